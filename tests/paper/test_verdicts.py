"""The verdicts can say no: on made-up rows, and on the rows of a release when they are spoiled."""

import math
from itertools import product

import numpy as np
import pytest
from helpers import RELEASED, answer_of, judged, unpassed

from sdpbench.measuring import measurements
from sdpbench.paper.studies.controls import CONTROLS
from sdpbench.paper.subjects import ADAPTIVE, PAPER

LADDER = (0.1, 0.03, 0.01, 0.003, 0.001)
SOLVED = {"solver": ADAPTIVE, "status": "solved", "gap": 0, "seconds": 1}


def verdict(frame, claim):
    return judged(frame)[claim].verdict


def runs(ladder=LADDER):
    """Runs whose matvecs grow as 1/ε²."""
    rng = np.random.default_rng(0)
    cases = [("runtime-vs-eps", f"graph {graph}", 1000, eps) for graph, eps in product(range(6), ladder)]
    return measurements.to_frame(
        SOLVED
        | {"study": study, "instance": instance, "m": m, "eps": eps, "seed": seed}
        | {"matvecs": rng.lognormal(0, 0.05) / eps**2}
        for (study, instance, m, eps), seed in product(cases, range(3))
    )


def spoiled(frame, where, factor=1, **changes):
    frame, chosen = frame.copy(), frame.eval(where).astype(bool)
    frame["matvecs"] *= np.where(chosen, frame.eval(str(factor)), 1).astype(float)
    for column, value in changes.items():
        frame.loc[chosen, column] = value
    return frame


def test_work_that_grows_as_the_square_is_supported():
    claim = judged(runs())["work-to-certify"]
    assert (claim.measured, claim.verdict) == (pytest.approx(2, abs=0.1), "supported")
    assert verdict(runs(LADDER[:3]), "work-to-certify") == "inconclusive"


@pytest.mark.parametrize(
    ("where", "factor", "changes", "expected"),
    [
        ("eps == 0.001", 20, {}, "not-supported"),  # One fitted line would still have a slope below 3.5.
        ("eps == 0.001 and instance == 'graph 2'", 20, {}, "not-supported"),
        ("eps == 0.001 and seed == 0 and instance == 'graph 2'", 1000, {}, "inconclusive"),
        ("eps == 0.001 and seed == 0", 1, {"status": "time-limit"}, "inconclusive"),
        ("eps == 0.001", 20, {"status": "time-limit"}, "not-supported"),  # A lower bound can refute.
        ("instance == 'graph 5' and eps == 0.1", 1, {"status": "failed"}, "inconclusive"),
        ("eps == 0.01", 1, {"gap": 0.02}, "inconclusive"),
    ],
)
def test_work_to_certify(where, factor, changes, expected):
    assert verdict(spoiled(runs(), where, factor, **changes), "work-to-certify") == expected


def controls(seeds=3):
    """At the fine ε, the controls are stopped after twenty times the work of the real estimator."""
    stopped = {"status": "time-limit", "gap": 0.1, "matvecs": 2000}
    return measurements.to_frame(
        SOLVED
        | {
            "study": "controls",
            "solver": solver,
            "instance": "graph",
            "m": 9,
            "eps": eps,
            "seed": seed,
            "matvecs": 100,
        }
        | (stopped if solver in CONTROLS and eps < 0.01 else {})
        for solver, eps, seed in product((ADAPTIVE, *CONTROLS), (0.02, 0.002), range(seeds))
    )


@pytest.mark.parametrize(
    ("where", "factor", "changes", "expected"),
    [
        ("eps > 1", 1, {}, "supported"),
        (f"solver == '{CONTROLS[0]}'", 1, {"status": "solved", "gap": 0}, "not-supported"),
        (f"solver == '{ADAPTIVE}'", 1, {"status": "time-limit"}, "not-supported"),
        (f"solver == '{CONTROLS[1]}'", 0.25, {}, "inconclusive"),
        (f"solver == '{CONTROLS[1]}'", 1, {"status": "failed", "matvecs": np.nan}, "inconclusive"),
        ("seed == 0", 1, {"status": "solved", "gap": 0}, "inconclusive"),
    ],
)
def test_updates_matter(where, factor, changes, expected):
    assert verdict(spoiled(controls(), where, factor, **changes), "updates-matter") == expected


def test_one_seed_gives_no_verdict_on_the_updates():
    assert verdict(controls(seeds=1), "updates-matter") == "inconclusive"


@pytest.fixture(scope="module")
def published():
    return measurements.read(RELEASED / "f82712c" / "studies" / "measurements.csv.gz")


@pytest.fixture(scope="module")
def unspoiled(published):
    return judged(published)


@pytest.mark.parametrize(
    ("claim", "where", "factor", "changes"),
    [
        ("work-to-certify", f"solver == '{ADAPTIVE}' and eps < 0.001", 100, {}),
        ("updates-matter", f"solver == '{CONTROLS[1]}'", 1, {"status": "solved", "gap": 0}),
        ("cost-vs-m", f"solver == '{PAPER}' and study == 'guarantee'", "m ** 0.5", {}),
        ("rounding", f"solver == '{PAPER}' and instance == 'G14'", 1, {"mean_rounded": 1}),
        ("mixing-is-quickest", "solver == 'mixing' and study == 'race'", 1, {"seconds": 1e5}),
    ],
)
def test_spoiling_the_published_rows_refutes_a_claim(published, unspoiled, claim, where, factor, changes):
    assert unspoiled[claim].verdict != "not-supported"
    assert verdict(spoiled(published, where, factor, **changes), claim) == "not-supported"


def test_failed_runs_withhold_support_from_the_rounding(published, unspoiled):
    rows = published[published["study"] == "gset"].copy()
    failed = rows.index[rows["solver"] == PAPER][3:]
    rows.loc[failed, "status"] = "failed"
    assert unspoiled["rounding"].verdict == unspoiled["mixing-is-quickest"].verdict == "supported"
    answer = answer_of(rows, "gset")
    assert (unpassed(answer), answer.checks["complete"].estimate.value) == ({"complete": "inconclusive"}, 68)


def sizes(error, matvecs=lambda m: 1e5, largest=7):
    rng = np.random.default_rng(0)
    return measurements.to_frame(
        SOLVED
        | {"study": "accuracy-vs-m", "solver": PAPER, "instance": f"regular:n={m // 10}", "m": m, "eps": 0.05}
        | {"seed": 0, "matvecs": matvecs(m), "proof_error": error(m) * rng.lognormal(0, 0.02)}
        for m in (round(10**power) for power in np.linspace(2.5, largest, 8))
    )


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (sizes(lambda m: 0.01 * math.log(m) ** 0.5), "supported"),
        (sizes(lambda m: 0.001 * m**0.2), "not-supported"),
        (sizes(lambda m: 0.01, matvecs=lambda m: m**0.2), "not-supported"),
        (sizes(lambda m: 0.01, largest=3.5), "inconclusive"),
    ],
)
def test_a_logarithm_of_m_is_allowed_and_a_power_is_not(rows, expected):
    assert verdict(rows, "cost-vs-m") == expected
