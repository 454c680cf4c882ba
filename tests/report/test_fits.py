"""Fitted exponents and local slopes, on made-up rows with known exponents."""

import numpy as np
import pandas as pd
import pytest
from helpers import made_up

from sdpbench.report import fits
from sdpbench.report.rows import prepare


def test_intervals_cover_the_true_exponent():
    found = [fits.exponent(prepare(made_up(noise=0.3, seed=s)), "matvecs", "inverse_eps") for s in range(40)]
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
    fit = fits.exponent(rows.assign(work=unit * rows["work"], finished=True), "work", "m")
    assert (fit.value, np.isnan(fit.low)) == (pytest.approx(1, abs=0.01), True)
