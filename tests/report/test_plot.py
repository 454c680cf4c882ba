"""`plot`, `exponents` and `pairs` give a report's figures and tables in Python."""

import io

import matplotlib
import numpy as np
import pandas as pd
import pytest
from helpers import PUBLISHED, runs
from matplotlib.figure import Figure

import sdpbench
from sdpbench.measuring import measurements

KINDS = [
    *("runtime-vs-eps", "matvecs-vs-eps", "accuracy-vs-m", "gap-vs-time"),
    *("convergence", "convergence-matvecs", "profile"),
]


@pytest.fixture
def rows():
    more = {"history": [[1, 1, 0, 1]], "scale": 1}
    return measurements.to_frame([*runs("a", [1, 2], **more), *runs("a", [3, 4], eps=0.06, **more)])


@pytest.mark.parametrize("kind", KINDS)
def test_a_figure_by_itself_or_on_a_users_axes(kind, rows, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    figure = sdpbench.plot(rows[::-1], kind)
    assert figure.axes[0].lines
    assert figure._repr_png_().startswith(b"\x89PNG")
    assert not list(tmp_path.iterdir())

    left, right = (own := Figure()).subplots(1, 2)
    assert sdpbench.plot(rows, kind, ax=right) is own
    assert (len(own.axes), bool(left.lines), bool(right.lines)) == (2, False, True)
    assert "a" in " ".join(text.get_text() for text in right.get_legend().get_texts()).replace(",", " ").split()
    assert right.get_ylabel() == figure.axes[0].get_ylabel()


def test_a_figure_has_the_users_size_and_no_type_3_font(rows):
    with matplotlib.rc_context({"figure.figsize": (7, 3), "pdf.fonttype": 3}):
        figure = sdpbench.plot(rows, "runtime-vs-eps")
        figure.savefig(pdf := io.BytesIO(), format="pdf")
    assert list(figure.get_size_inches()) == [7, 3]
    assert (b"/Type3" in pdf.getvalue(), b"/FontFile2" in pdf.getvalue()) == (False, True)


def test_a_figure_that_the_rows_cannot_give(rows):
    with pytest.raises(sdpbench.InputError, match="needs runs on instances of several sizes"):
        sdpbench.plot(rows[:1], "accuracy-vs-m")
    with pytest.raises(sdpbench.InputError, match="Did you mean 'gap-vs-time'"):
        sdpbench.plot(rows, "gap-time")


def test_exponents_are_those_of_the_rows(rows):
    assert sdpbench.exponents(rows[:1]).empty
    (line,) = sdpbench.exponents(rows).itertuples()
    assert (line.solver, line.against) == ("a", "eps")
    assert line.exponent == pytest.approx(np.log(6) / 2 / np.log(0.1 / 0.06))


@pytest.mark.slow
def test_the_published_rows_give_the_published_tables_and_every_figure():
    rows = pd.read_csv(PUBLISHED / "measurements.csv", low_memory=False)
    pd.testing.assert_frame_equal(
        sdpbench.pairs(rows), pd.read_csv(PUBLISHED / "tables/pairs.csv"), check_dtype=False
    )
    in_eps = sdpbench.exponents(rows).query("against == 'eps'")
    assert list(in_eps["exponent"]) == pytest.approx(
        list(pd.read_csv(PUBLISHED / "exponents-in-eps.csv")["exponent"])
    )
    for path in PUBLISHED.glob("figures/*.png"):
        assert sdpbench.plot(rows, path.stem).axes[0].lines
