"""The test of m/ε^3.5 says yes only to the right schedules, and its ladder goes as deep as they need."""

import math

import numpy as np
import pytest
from helpers import answer_of, judged, page_of, unpassed
from simulated_schedules import CONTROLS, SCHEDULES, rows_of, schedule, verdicts

import sdpbench
from sdpbench.analysis.rows import prepare
from sdpbench.instances.gset import catalogue
from sdpbench.paper import ladder, subjects
from sdpbench.paper.findings import Findings
from sdpbench.paper.studies import guarantee
from sdpbench.paper.subjects import ARORA_KALE, CHEAPER, PAPER, TOO_CHEAP
from sdpbench.solvers.registry import resolve

YES, NO, OPEN = "supported", "not-supported", "inconclusive"


def made_up(solver=None, **size):
    return rows_of(solver or schedule(), np.random.default_rng(1), **{"ladder_graphs": 9} | size)


def faults(rows):
    return unpassed(answer_of(rows, "guarantee"))


@pytest.mark.parametrize("name", SCHEDULES)
def test_the_rule_is_calibrated(name):
    assert set(verdicts(name, trials=3, ladder_graphs=9)) <= SCHEDULES[name][1]


def test_many_points_near_the_bound_refute_nothing():
    rows = made_up(SCHEDULES["the paper's, at 0.97ε everywhere"][0], copies=10)
    assert (rows["late_proof_error"] > 1.1 * rows["eps"])[rows["solver"] == "mine"].sum() > 10
    assert faults(rows) == {}


@pytest.mark.parametrize(
    ("change", "check", "refuted"),
    [
        ({"drift": 0.6}, "late-in-eps", {"accuracy", "cost-vs-eps"}),
        ({"in_m": 2.5}, "late-in-m", {"error-vs-m", "cost-vs-m"}),
        ({"cost": 4.5}, "count-in-eps", {"cost-vs-eps"}),
        ({"cost_in_m": 0.25}, "count-in-m", {"cost-vs-m"}),
        ({"hidden": 1}, "seconds-in-eps", {"cost-vs-eps"}),
        ({"hidden_in_m": 0.7}, "seconds-in-m", {"cost-vs-m"}),
    ],
)
def test_each_fault_fails_its_check_and_refutes_only_its_claims(change, check, refuted):
    rows = made_up(schedule(**change))
    assert faults(rows)[check] == NO
    assert {name for name, claim in judged(rows, "mine").items() if claim.verdict == NO} == refuted


def test_the_papers_own_output_is_checked_beside_the_late_error():
    rows = made_up()
    rows["expected_proof_error"] = rows["expected_proof_error"].clip(lower=0.1)
    assert faults(rows)["expected-in-eps"] == NO and judged(rows, "mine")["accuracy"].verdict == YES


def test_the_exponents_are_recovered_and_signed_weights_do_not_enter_them():
    rows = made_up()
    is_signed = rows["n"] >= 1000
    rows["details"] = [f'{{"working_eps": {eps}}}' for eps in rows["eps"]]
    rows.loc[is_signed, "eps"] *= 2
    found = judged(rows, "mine")
    assert (found["cost-vs-m"].measured, found["cost-vs-eps"].measured) == pytest.approx((1, 3.5))


def test_nothing_is_supported_if_a_control_keeps_up_or_fails_on_other_graphs():
    assert faults(made_up(controls=CONTROLS | {TOO_CHEAP: schedule()})) == {"controls": OPEN}
    rows = made_up()
    rows.loc[rows["solver"] == TOO_CHEAP, "instance"] += ", another"
    assert faults(rows) == {"controls": OPEN}


def test_the_controls_are_judged_by_their_late_error_whichever_is_chosen():
    rows = made_up().assign(judged_by="true", error=lambda rows: 0.1 * rows["eps"])
    assert faults(rows) == {} and judged(rows, "mine")["accuracy"].error == "true"


@pytest.mark.parametrize("solver", [schedule(), schedule(drift=1), schedule(cost=4.5)])
def test_a_shallow_ladder_cannot_tell(solver):
    answer = answer_of(made_up(solver).query("eps >= 0.01"), "guarantee")
    assert (answer.verdict, unpassed(answer)["ladder"]) == (OPEN, OPEN)


def test_a_run_that_is_lost_or_missing_withholds_support():
    rows = made_up()
    rows = rows.assign(plan_digest="plan", planned_runs=len(rows))
    assert faults(rows) == {}
    assert faults(rows[1:]) == faults(rows.assign(status=rows["status"].mask(rows.index == 0, "time-limit")))
    assert faults(rows[1:]) == {"complete": OPEN}


def test_one_graph_on_which_the_error_vanishes_spoils_no_verdict():
    rows = made_up()
    rows.loc[rows["instance"] == "tiny 0", "late_proof_error"] = 100 * rows["eps"] ** 4
    assert faults(rows) == {}


def test_a_solver_without_iterates_is_judged_by_its_answer():
    rows = made_up()
    rows.loc[rows["solver"] == "mine", ["late_proof_error", "expected_proof_error"]] = math.nan
    answer = answer_of(rows, "guarantee")
    assert (answer.verdict, {claim.error.name for claim in answer.claims.values()}) == (YES, {"proof"})


def test_an_answer_is_judged_again_on_parts_of_the_rows():
    rows = made_up(copies=2)
    rows.loc[rows["m"] > 2000, "matvecs"] *= (rows["m"] / 2000) ** 0.5
    table = Findings(prepare(rows)).firmness.query("claim == 'cost-vs-m'").set_index("kind")["verdict"]
    assert (table["larger"], table["smaller"]) == (NO, OPEN)


def test_a_users_report_is_about_the_users_solver(tmp_path):
    page = page_of(made_up(), tmp_path)
    assert page.splitlines()[2] == "# mine on trial"
    assert not [words for words in ("our constants", "Arora", "challenger") if words in page]


def test_the_full_profile_has_all_of_gset_a_million_nonzeros_and_a_deep_ladder():
    cases = guarantee.STUDY.our_cases(full=True)
    ours = [case for case in cases if case.solver == PAPER]
    assert all(len({case.eps for case in ours if case.instance == name}) >= 3 for name in catalogue())
    assert {"regular:n=120000,seed=1", "delaunay:n=150000,seed=1"} <= {c.instance for c in ours if c.eps == 0.03}
    deep = [catalogue()[name] for name in {case.instance for case in ours if case.eps < 0.01} & set(catalogue())]
    assert len(deep) >= 5 and any(one.n == 3000 for one in deep) and any("pm1" in one.family for one in deep)
    assert len({case.instance for case in ours if case.eps == 0.0025}) == 2
    assert {case.solver for case in cases} == {PAPER, ARORA_KALE, *CHEAPER, *subjects.CONTROLS}
    assert all(resolve(name).name == name for name in (*CHEAPER, *subjects.CONTROLS))


@pytest.mark.parametrize(
    ("solver", "plain", "exponent"),
    [(CHEAPER[0], PAPER, 3), (CHEAPER[1], ARORA_KALE, 3.5), (TOO_CHEAP, ARORA_KALE, 2.5)],
)
def test_a_cheaper_schedule_starts_from_its_methods_constants(solver, plain, exponent):
    problem = sdpbench.load("regular:n=16,degree=3")
    first, second = (sdpbench.solve(problem, solver, eps).matvecs for eps in ladder.rungs(2))
    assert first == sdpbench.solve(problem, plain, ladder.FIRST_RUNG).matvecs
    assert math.log2(second / first) == pytest.approx(exponent, abs=0.2)


def counted_as(power):
    def solver(problem, task):
        task.matvecs += round(1000 * task.eps**-power)
        return np.eye(problem.n) + 0.01

    return solver


@pytest.fixture
def no_controls(monkeypatch):
    monkeypatch.setattr(ladder, "RUNGS_OF_THE_CONTROLS", {})


@pytest.mark.parametrize(("power", "finest"), [(3.5, 0.005), (2, 0.00125), (0.1, 0.04 / 2**15)])
def test_a_users_ladder_is_on_the_smallest_graphs_and_as_deep_as_the_solver_needs(
    power, finest, no_controls, monkeypatch, capsys
):
    monkeypatch.setattr(ladder, "_USERS_GRAPHS", 1)
    graphs, shown = ["regular:n=20,degree=3", "regular:n=10,degree=3"], []
    rows = sdpbench.study(
        "guarantee", counted_as(power), instances=graphs, baselines="mixing", progress=shown.append
    )
    reached = rows[rows["solver"] == "solver"].groupby("instance")["eps"].min()
    assert list(reached[graphs]) == [0.02, finest]
    assert shown == sorted(shown) and shown[-1] == 1
    assert "may take about" in capsys.readouterr().err
    assert set(rows["planned_runs"]) == {len(rows)}


@pytest.mark.slow
def test_on_real_runs_a_schedule_without_the_papers_idea_is_refuted():
    graphs = [graph.name for graph in guarantee._QUICK_LADDERS]
    rows = sdpbench.study("guarantee", f"{ARORA_KALE}:projections=112", instances=graphs, baselines="mixing")
    found = faults(rows)
    assert (found["late-in-eps"], "controls" in found, "ladder" in found) == (NO, False, False)
