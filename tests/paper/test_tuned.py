"""The verdicts on tuned methods and the range of their best options, from made-up measurements."""

from itertools import product

import numpy as np
import pytest
from helpers import judged

from sdpbench.analysis import tuning
from sdpbench.analysis.rows import prepare
from sdpbench.measuring import measurements
from sdpbench.paper.studies import tuned

ORDINARY, CLIQUES = tuned.STUDY.claims


def made_up(ours=2.0, theirs=3.0, crossing=1e5, noise=0.03, graphs=5, seeds=10):
    """Each method needs (1/gap)^exponent matvecs, and both have a gap of 0.01 at the budget `crossing`."""
    rng = np.random.default_rng(0)
    instances = [*tuned.ORDINARY[:graphs], *tuned.CLIQUES[:graphs]]
    methods = {tuned.PAPER: ours, tuned.ARORA_KALE: theirs}
    return measurements.to_frame(
        {"study": "tuned", "solver": f"{method}:stride=1", "space": f"{method}:stride=0.1..1", "instance": instance}
        | {"budget": budget, "matvecs": budget, "seed": seed, "eps": 1e-5, "status": "inaccurate", "tuning_runs": 5}
        | {"gap": 0.01 * (crossing / budget) ** (1 / methods[method]) * rng.lognormal(0, noise)}
        for method, instance, budget, seed in product(methods, instances, (10**4, 3 * 10**5, 10**6), range(seeds))
    )


def verdicts(frame):
    found = judged(frame)
    return found[ORDINARY].verdict, found[CLIQUES].verdict


@pytest.mark.parametrize(
    ("change", "verdict"),
    [
        ({}, "supported"),
        ({"ours": 3, "theirs": 2}, "not-supported"),
        ({"crossing": 1e7}, "not-supported"),
        ({"ours": 3, "noise": 0}, "inconclusive"),
        ({"ours": 2.99, "noise": 0.5}, "inconclusive"),
        ({"graphs": 2}, "inconclusive"),
        ({"seeds": 9}, "inconclusive"),
    ],
)
def test_verdicts(change, verdict):
    assert verdicts(made_up(**change)) == (verdict, verdict)


def test_spoiled_data_change_the_verdict():
    frame = made_up()
    ours = frame["space"].str.startswith(tuned.PAPER)
    on_cliques, on_one = ours & frame["instance"].isin(tuned.CLIQUES), ours & (frame["instance"] == "G11")
    assert verdicts(frame.assign(gap=frame["gap"].mask(on_cliques, 2 * frame["gap"]))) == (
        "supported",
        "not-supported",
    )
    assert verdicts(frame.assign(gap=frame["gap"].mask(on_one, 4 * frame["gap"])))[0] == "inconclusive"
    assert verdicts(frame.assign(status=frame["status"].mask(on_one, "time-limit")))[0] == "inconclusive"
    assert verdicts(frame.assign(matvecs=frame["matvecs"] + ours)) == ("not-supported",) * 2
    assert verdicts(frame.assign(gap=frame["gap"].mask(ours))) == ("not-supported",) * 2


def test_the_range_of_the_best_values_is_reported():
    frame = made_up()
    frame.loc[frame["instance"] == "G11", "solver"] += "0"
    lines = tuning.choices(tuning.runs(prepare(frame)))
    assert lines.iloc[0].tolist() == [tuned.PAPER, "stride", "0.1..1", 1, 1, 10]
