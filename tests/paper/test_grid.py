"""The grid's verdicts can be no: on made-up rows, and on the published rows when they are spoiled."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from helpers import PUBLISHED, RELEASED, judged

from sdpbench.instances.gset import catalogue
from sdpbench.measuring import measurements
from sdpbench.paper import firmness
from sdpbench.paper.studies import guarantee
from sdpbench.paper.subjects import CONTROLS, PAPER
from sdpbench.report import coverage
from sdpbench.report.page import Page
from sdpbench.report.rows import prepare

YES, NO, OPEN = "supported", "not-supported", "inconclusive"
CLAIMS = ("cost-vs-eps", "cost-vs-m", "accuracy", "expected-accuracy", "error-vs-m")
ERRORS = ("proof_error", "expected_proof_error")


def made_up(sizes=(100, 1000, 10_000, 100_000)):
    """The cost is m/ε^3.5, and each error is half of its bound. On meshes, ε means half as much working ε."""
    rng, rows = np.random.default_rng(0), []
    cases = product((PAPER, *CONTROLS), ("regular", "delaunay"), sizes, (0.05, 0.03, 0.02), range(2))
    for solver, family, n, working, seed in cases:
        eps = working * (2 if family == "delaunay" else 1)
        error = eps * (0.5 if solver == PAPER else 5) * rng.lognormal(0, 0.03)
        rows.append(
            {"study": "guarantee", "solver": solver, "instance": f"{family}:n={n}", "n": n, "m": 9 * n}
            | {"eps": eps, "seed": seed, "status": "solved", "gap": 0, "details": {"working_eps": working}}
            | {"matvecs": working**-3.5, "seconds": 1e-9 * n * working**-3.5, "error_uncertainty": 0}
            | {"proof_error": error, "theorem_error": error / 2, "expected_proof_error": -np.log(eps) * error}
        )
    return measurements.to_frame(rows)


def spoiled(rows, columns, factor, solvers=(PAPER,)):
    factors = np.where(rows["solver"].isin(solvers), factor(rows.astype({"m": float})), 1)
    return rows.assign(**{column: rows[column] * factors for column in columns})


def verdicts(rows):
    found = judged(rows)
    return tuple(found[claim].verdict for claim in CLAIMS)


def test_the_exponents_are_recovered_and_signed_weights_do_not_enter_them():
    found = judged(made_up())
    assert (found["cost-vs-m"].measured, found["cost-vs-eps"].measured) == pytest.approx((1, 3.5))
    assert verdicts(made_up()) == (YES,) * 5


SPOILED = {
    "a further 1/ε": (["matvecs"], lambda rows: 1 / rows["eps"], {"cost-vs-eps"}),
    "a further 1/ε² that only the seconds show": (["seconds"], lambda rows: 1 / rows["eps"] ** 2, {"cost-vs-eps"}),
    "a further m^0.25": (["matvecs"], lambda rows: rows["m"] ** 0.25, {"cost-vs-m"}),
    "an error that stalls within its bound": (
        ERRORS,
        lambda rows: 0.002 / rows["eps"],
        {"cost-vs-eps", "accuracy"},
    ),
    "an error that grows with m within its bound": (
        ERRORS,
        lambda rows: (rows["m"] / 2e6) ** 0.25,
        {"cost-vs-eps", "accuracy", "error-vs-m"},
    ),
    "an error above its bound on the largest graphs": (
        ERRORS[:1],
        lambda rows: np.where(rows["m"] > 8e5, 2.6, 1),
        {"cost-vs-eps", "accuracy", "error-vs-m"},
    ),
    "only a random iterate above its bound": (ERRORS[1:], lambda rows: 3, {"cost-vs-eps", "expected-accuracy"}),
}


@pytest.fixture(scope="module", params=["made up", "published"])
def rows(request):
    if request.param == "made up":
        return made_up()
    published = measurements.read(PUBLISHED / "measurements.csv")
    # G29 is above its bound as it is. Without it the verdicts are yes, so that only the spoiling can refute them.
    rows = published[(published["study"] == "guarantee") & (published["instance"] != "G29")]
    assert verdicts(rows) == (YES,) * 5
    return rows


@pytest.mark.parametrize("fault", SPOILED)
def test_spoiled_rows_are_not_supported(rows, fault):
    columns, factor, refuted = SPOILED[fault]
    found = dict(zip(CLAIMS, verdicts(spoiled(rows, columns, factor)), strict=True))
    assert {found[claim] for claim in refuted} == {NO}


def test_a_dear_schedule_keeps_its_accuracy():
    assert verdicts(spoiled(made_up(), ["matvecs"], lambda rows: rows["matvecs"] ** (1 / 3.5))) == (
        NO,
        YES,
        YES,
        YES,
        YES,
    )


def test_nothing_is_supported_if_the_controls_pass_or_a_run_is_lost():
    assert verdicts(spoiled(made_up(), ERRORS, lambda rows: 0.1, CONTROLS)) == (OPEN,) * 5
    rows = made_up()
    rows.loc[0, "status"] = "time-limit"
    assert verdicts(rows) == (OPEN,) * 5


def test_noise_excuses_no_erratic_solver():
    erratic = spoiled(made_up(), ERRORS, lambda rows: np.where(rows["seed"] == 0, 5, 0.2))
    assert YES not in verdicts(erratic)


def test_one_seed_a_little_above_the_bound_decides_nothing():
    rows = made_up().query("seed == 0")
    rows.loc[0, "proof_error"] = 1.1 * rows.loc[0, "eps"]
    assert judged(rows)["accuracy"].verdict == OPEN


def test_signed_weights_do_not_enter_the_exponent_of_m_at_one_eps():
    rows = made_up().query("eps == 0.05 and n < 10_000 or eps == 0.04 and n >= 10_000").assign(eps=0.05)
    assert judged(rows)["cost-vs-m"].measured == pytest.approx(1)


def test_rows_of_version_0_4_do_not_enter_the_grid():
    stored = measurements.read(RELEASED / "fce9282" / "studies" / "measurements.csv.gz").query(
        "study == 'guarantee'"
    )
    assert verdicts(pd.concat([stored, made_up()])) == (YES,) * 5


def test_graphs_of_one_size_give_no_verdict_in_m():
    assert verdicts(made_up(sizes=(100, 120, 150))) == (YES, OPEN, YES, YES, OPEN)


def test_an_answer_that_changes_on_a_part_says_so():
    rows = prepare(spoiled(made_up(), ["matvecs"], lambda rows: np.where(rows["m"] > 1e4, 0.05 / rows["eps"], 1)))
    table = firmness.table(rows, guarantee.STUDY)
    cost = table[table["claim"] == "cost-vs-eps"].set_index("part")["verdict"]
    assert (cost["the graphs with m up to 49,500"], cost["the larger graphs"]) == (YES, NO)
    firmness.write_changes(page := Page(rows), table)
    assert "With the graphs with m up to 49,500, the answer is yes for the cost in ε" in page.blocks[0].markdown


def test_an_eps_is_said_to_cover_only_the_graphs_that_reached_it():
    said = coverage.sentences(prepare(made_up().query("eps > 0.02 or n == 100")))
    assert "0.02 to 0.05 on 1 graph" in said and "0.03 to 0.05 on 3 graphs" in said


def test_the_full_grid_has_all_of_gset_and_a_million_nonzeros():
    cases = [case for case in guarantee.STUDY.our_cases(full=True) if case.solver == PAPER]
    assert all(len({case.eps for case in cases if case.instance == name}) >= 3 for name in catalogue())
    assert {"regular:n=120000,seed=1", "delaunay:n=150000,seed=1"} <= {c.instance for c in cases if c.eps == 0.03}
