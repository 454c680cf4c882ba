"""The verdicts on accuracy and cost follow from made-up measurements with known exponents."""

import numpy as np
import pytest
from helpers import LADDER, judged, made_up


def verdicts(frame):
    return {name: claim.verdict for name, claim in judged(frame).items()}


def test_the_claimed_exponents_are_recovered_and_supported():
    found = judged(made_up())
    for name, expected in {"cost-vs-eps": 3.5, "cost-vs-m": 1, "accuracy": 0.6}.items():
        assert (found[name].measured, found[name].verdict) == (pytest.approx(expected, abs=0.03), "supported")


@pytest.mark.parametrize(
    ("change", "claim", "verdict"),
    [
        ({"exponent": 5}, "cost-vs-eps", "not-supported"),
        ({"in_m": 2}, "cost-vs-m", "not-supported"),
        *(({"gap": 1.2}, claim, "not-supported") for claim in ("accuracy", "cost-vs-eps", "cost-vs-m")),
        ({"gap": 1.2, "status": "solved"}, "accuracy", "not-supported"),
        *(({"ladder": LADDER[:2]}, c, "inconclusive") for c in ("cost-vs-eps", "cost-vs-m")),
        ({"exponent": 3.75, "noise": 0.5}, "cost-vs-eps", "inconclusive"),
        ({"status": "time-limit"}, "accuracy", "inconclusive"),
        ({"identity_value": 0.999, "scale": 1}, "accuracy", "inconclusive"),
        ({"identity_value": 0.999, "scale": 1}, "cost-vs-eps", "inconclusive"),
        ({"study": "compare"}, "cost-vs-eps", "supported"),
        ({"study": "compare"}, "cost-vs-m", "inconclusive"),  # These graphs are of no family.
    ],
)
def test_verdicts(change, claim, verdict):
    assert verdicts(made_up(**change))[claim] == verdict


def test_seconds_can_refute_a_claim_that_the_counts_support():
    frame = made_up()
    assert verdicts(frame.assign(seconds=frame["eps"] ** -5))["cost-vs-eps"] == "not-supported"


def test_one_failed_run_withholds_support():
    frame = made_up()
    frame.loc[0, ["status", "gap"]] = "failed", np.nan
    assert verdicts(frame)["accuracy"] == verdicts(frame)["cost-vs-eps"] == "inconclusive"
