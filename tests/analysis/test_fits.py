"""Fitted exponents and local slopes, on made-up rows with known exponents."""

import numpy as np
import pandas as pd
import pytest
from helpers import made_up

from sdpbench.analysis import fits
from sdpbench.analysis.exponents import IN_EPS, IN_M
from sdpbench.analysis.rows import prepare


def test_intervals_cover_the_true_exponent():
    found = [IN_EPS.exponent(prepare(made_up(noise=0.3, seed=s)), "matvecs") for s in range(40)]
    assert sum(fit.low <= 3.5 <= fit.high for fit in found) >= 36
    assert np.median([fit.high - fit.low for fit in found]) < 1


def test_local_slopes_show_a_bend():
    frame = prepare(made_up(noise=0).query("study == 'eps' and solver == 'lee-padmanabhan'"))
    frame["matvecs"] = np.maximum(frame["inverse_eps"] ** 2, frame["inverse_eps"] ** 4 / 400)
    slopes = fits.local_slopes(frame, "matvecs").groupby("inverse_eps")["slope"].mean()
    assert list(slopes) == pytest.approx([2, 2, 4, 4])


@pytest.mark.parametrize("unit", [1, 1000])
def test_a_slope_that_rests_on_one_graph_has_no_interval(unit):
    rows = pd.DataFrame({"instance": list("abcd"), "m": [10, 10, 10, 100], "work": [9, 10, 11, 100], "eps": 0.1})
    fit = IN_M.exponent(rows.assign(work=unit * rows["work"], finished=True, budget=None), "work")
    assert (fit.value, np.isnan(fit.low)) == (pytest.approx(1, abs=0.01), True)


@pytest.mark.parametrize(
    ("p_values", "found"), [([0.01, 0.016, 0.024, 0.06], 3), ([0.013, 0.013, 0.013, 0.013], 0), ([0.001, 0.049], 2)]
)
def test_holms_rule_steps_down_until_a_test_finds_nothing(p_values, found):
    chance = fits.chance_for_each([lambda chance, p=p: p <= chance for p in p_values])
    assert sum(p <= chance for p in p_values) == found


def test_a_slope_beside_another_quantity():
    points = pd.DataFrame({"instance": list("abcde"), "m": [1, 2, 4, 8, 16], "other": [1, 3, 2, 9, 7]})
    points["y"] = points["m"] ** 1.5 * points["other"] ** 3
    assert fits.slope(points, "y", "m", beside=["other"]).value == pytest.approx(1.5)
