"""Rows from which a wrong number could come without a word."""

import numpy as np
import pandas as pd
import pytest

import sdpbench
from sdpbench.analysis.frames import Analysis
from sdpbench.analysis.rows import prepare
from sdpbench.measuring import measurements

RUN = {
    "study": "compare",
    "solver": "a",
    "instance": "g",
    "n": 10,
    "m": 90,
    "eps": 0.01,
    "seed": 0,
    "status": "solved",
}
RUN |= {"value": 1000.25, "upper_bound": 1005.25, "scale": 1000, "gap": 0.005, "seconds": 1, "matvecs": 100}


def on_graphs(solver, seconds, **changes):
    """A run on each graph of a family whose sizes double."""
    sizes = [100 * 2**place for place in range(len(seconds))]
    return [
        RUN | {"solver": solver, "instance": f"regular:n={n}", "n": n, "m": 9 * n, "seconds": time} | changes
        for n, time in zip(sizes, seconds, strict=True)
    ]


@pytest.mark.parametrize("elsewhere", [{"host": "server"}, {"cpu": "newer"}, {"threads": 8}])
def test_seconds_are_fitted_and_paired_only_within_one_machine(elsewhere):
    slow, quick = on_graphs("a", 2.0 ** np.arange(8)), on_graphs("a", 2.0 ** np.arange(8) / 5, **elsewhere)
    (line,) = sdpbench.exponents(measurements.to_frame(slow[:4] + quick[4:])).itertuples()
    assert (line.seconds_exponent, "within each machine" in line.note) == (pytest.approx(1), True)
    rivals = measurements.to_frame(slow + [run | {"solver": "b"} for run in quick])
    assert set(sdpbench.pairs(rivals)["measure"]) == {"matvecs"}


@pytest.mark.parametrize("change", [{"jobs": 4}, {"versions": "newer"}])
def test_the_frames_say_what_the_page_warns_of(change):
    rows = measurements.to_frame(on_graphs("a", [1, 2, 4, 8]) + on_graphs("b", [2, 4, 8, 16], **change))
    for pairs in (sdpbench.pairs(rows), sdpbench.pairs(rows, by="instance")):
        assert list(pairs["note"].str.contains("not comparable")) == list(pairs["measure"] == "seconds")


def test_a_solver_that_often_fails_is_not_ranked_above_one_that_never_does():
    noise = np.exp(np.random.default_rng(0).normal(0, 0.01, 8))
    failing = on_graphs("c", [0.05] * 8)
    failing[3:] = [run | {"status": "failed", "gap": None} for run in failing[3:]]
    rows = measurements.to_frame(on_graphs("a", noise) + on_graphs("b", 2 / noise) + failing)
    ranks = Analysis(prepare(rows)).ranks.set_index("solver")["rank"]
    assert list(ranks.index) == ["a", "b", "c"] and ranks["a"] < ranks["b"] <= ranks["c"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        *(({name: -0.01}, "cannot be negative") for name in ("proof_error", "late_proof_error", "error")),
        *(({name: -0.01}, "cannot be negative") for name in ("expected_proof_error", "error_uncertainty")),
        ({"proof_error": 0.01, "theorem_error": 0.02}, "below its theorem_error"),
        ({"theorem_error": -np.inf}, "must be finite"),
        ({"gap": 0.001}, "contradicts its bounds"),
        ({"gap": 0.0}, "contradicts its bounds"),
    ],
)
def test_an_impossible_error_is_refused(change, message):
    with pytest.raises(sdpbench.InputError, match=message):
        sdpbench.pairs(pd.DataFrame([RUN | change]))


@pytest.mark.parametrize("change", [{"proof_error": -1e-9}, {"value": 1000, "upper_bound": 1010}])
def test_rounding_is_no_contradiction(change):
    assert len(measurements.typed(pd.DataFrame([RUN | change]))) == 1
