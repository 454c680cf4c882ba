"""The study `laws`: its derivation on made-up powers, and its measurements on small graphs."""

import json

import pandas as pd
import pytest
from helpers import answer_of

import sdpbench
from sdpbench.analysis.rows import prepare
from sdpbench.paper.findings import Findings
from sdpbench.paper.studies import laws


@pytest.mark.parametrize(
    ("change", "exponent"),
    [({}, 3.5), ({"steps": 1}, 4.5), ({"degree": 1}, 4), ({"moment": 1}, 4), ({"moment": -1}, 3.5)],
)
def test_the_papers_powers_give_its_exponent(change, exponent):
    powers = {name: power for name, (_, _, power) in laws._POWERS.items()} | change
    assert laws._derived(pd.DataFrame([powers]))[0] == exponent


@pytest.fixture(scope="module")
def rows():
    return sdpbench.study("laws", instances=[f"regular:n=40,degree=5,seed={seed}" for seed in range(6)])


@pytest.mark.slow
def test_the_laws_hold_and_their_controls_do_not(rows):
    table = Findings(prepare(rows)).outcomes["laws"].tables["laws"].set_index("quantity")
    measured, control = (table[name].map(lambda found: found.value) for name in ("measured", "control"))
    powers = ["degree", "projections", "steps", "step-size", "bias"]
    assert list(measured[powers]) == pytest.approx(list(table.loc[powers, "paper"]), abs=0.15)
    assert control["degree"] > 0.65 and control["projections"] == pytest.approx(0, abs=1e-3)
    assert control["moment"] > 5 and abs(control["bias"]) > 10 and control["steps"] > 0.85
    assert len(sdpbench.plot(rows, "laws").axes) == 4


@pytest.mark.slow
def test_updates_that_track_no_better_than_none_refute_the_derivation(rows):
    def without_a_gain(details):
        points = json.loads(details)["laws"]
        return json.dumps(
            {"laws": [[*one[:4], one[4] * (one[2] if one[0] == "tracking" else 1)] for one in points]}
        )

    assert answer_of(rows.assign(details=rows["details"].map(without_a_gain)), "laws").verdict == "not-supported"
