"""The verdicts on rows like those that version 0.4.0 stored for `guarantee` and `accuracy-vs-m`."""

import math
from itertools import product

import numpy as np
import pytest
from helpers import judged

import sdpbench
from sdpbench.measuring import measurements
from sdpbench.paper.subjects import ARORA_KALE, CONTROLS, PAPER

SOLVED = {"status": "solved", "gap": 0, "seconds": 1, "n": 100, "m": 1000, "value": 0, "upper_bound": 0, "scale": 1}


def errors(error):
    return {"proof_error": error, "theorem_error": error, "details": {"rescaled_error": error}}


def schedules(power=3.3, floor=0.0, control_floor=0.04):
    """The error is half of ε, down to a floor. The rival costs ε^-4.3, and the same as the paper's at ε = 0.05."""
    rng = np.random.default_rng(0)
    solvers = {PAPER: (power, floor), ARORA_KALE: (4.3, 0)} | dict.fromkeys(CONTROLS, (3.3, control_floor))
    cases = product(solvers.items(), range(5), (0.2, 0.1, 0.05, 0.02, 0.01, 0.005), range(3))
    return measurements.to_frame(
        SOLVED
        | {"study": "guarantee", "solver": solver, "instance": f"graph {graph}", "eps": eps, "seed": seed}
        | {"matvecs": 1e5 * (0.05 / eps) ** exponent}
        | errors(max(eps / 2, least) * rng.lognormal(0, 0.05))
        for (solver, (exponent, least)), graph, eps, seed in cases
    )


@pytest.mark.parametrize(
    ("change", "accuracy", "cost"),
    [
        ({}, "supported", "supported"),
        ({"floor": 0.008}, "not-supported", "not-supported"),
        ({"power": 4.5}, "supported", "not-supported"),
        ({"control_floor": 0}, "inconclusive", "inconclusive"),  # A broken estimator passes too.
    ],
)
def test_the_guarantee(change, accuracy, cost):
    found = judged(schedules(**change))
    assert (found["accuracy"].verdict, found["cost-vs-eps"].verdict) == (accuracy, cost)


def test_the_exponent_is_recovered_and_a_lost_run_withholds_support():
    rows = schedules()
    assert judged(rows)["cost-vs-eps"].measured == pytest.approx(3.3, abs=0.1)
    rows.loc[0, ["status", "proof_error"]] = "time-limit", math.nan
    assert judged(rows)["cost-vs-eps"].verdict == "inconclusive"


def test_the_lead_grows_from_where_the_curves_cross():
    leads = sdpbench.pairs(schedules(), error="proof").query("solver == @ARORA_KALE and measure == 'matvecs'")
    assert len(leads) > 5
    assert list(leads["ratio"]) == pytest.approx(list(0.025 / leads["level"]), rel=0.15)


def sizes(error, matvecs=lambda m: 1e5, largest=7):
    rng = np.random.default_rng(0)
    return measurements.to_frame(
        SOLVED
        | {"study": "accuracy-vs-m", "solver": PAPER, "instance": f"regular:n={m // 10}", "m": m, "eps": 0.05}
        | {"seed": 0, "matvecs": matvecs(m)}
        | errors(error(m) * rng.lognormal(0, 0.02))
        for m in (round(10**power) for power in np.linspace(2.5, largest, 8))
    )


@pytest.mark.parametrize(
    ("rows", "verdict"),
    [
        (sizes(lambda m: 0.01 * math.log(m) ** 0.5), "supported"),
        (sizes(lambda m: 0.001 * m**0.2), "not-supported"),
        (sizes(lambda m: 0.01, matvecs=lambda m: m**0.2), "not-supported"),
        (sizes(lambda m: 0.01, largest=3.5), "inconclusive"),
    ],
)
def test_a_logarithm_of_m_is_allowed_and_a_power_is_not(rows, verdict):
    assert judged(rows)["cost-vs-m"].verdict == verdict
