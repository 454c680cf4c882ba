"""The solvers that run mirror descent until it is certified, their controls, and answers within a budget."""

import numpy as np
import pytest
import scipy.linalg
from helpers import AWKWARD, assert_certified, random_symmetric

import sdpbench
from sdpbench import toolkit

PAPER, ARORA_KALE = "lee-padmanabhan-adaptive", "arora-kale-adaptive"
SCHEDULES = {PAPER: "lee-padmanabhan", ARORA_KALE: "arora-kale-chebyshev"}
FALLBACKS = {
    PAPER: "margin=0.8,step_constant=10,projection_constant=0.16,inner_constant=0.16",
    ARORA_KALE: "margin=0.8,step_constant=1,projection_constant=0.16",
}
CLIQUES = "weighted-cliques:n=50,seed=1"
both = pytest.mark.parametrize("solver", SCHEDULES)


@both
def test_g14_takes_little_work_and_few_checks(solver):
    result = sdpbench.solve(sdpbench.load("G14"), solver, 0.01)
    assert result.status == "solved"
    assert result.matvecs <= 30_000
    assert result.details["checks"] <= 3


@pytest.mark.parametrize("update", ["zero", "wrong-sign"])
def test_a_control_fails_with_ten_times_the_work(update):
    problem = sdpbench.load(CLIQUES)
    real = sdpbench.solve(problem, PAPER, 0.002)
    control = sdpbench.solve(problem, PAPER, 0.002, update=update, budget=12 * real.matvecs)
    assert (real.status, control.status) == ("solved", "inaccurate")
    assert control.matvecs >= 10 * real.matvecs


def test_a_users_estimator_gets_the_same_loop():
    def mine(problem, task):
        rand_proj = toolkit.RandProj(toolkit.ChebyExp(task))
        return toolkit.adaptive_algorithm_1(task, rand_proj, toolkit.UpdateEstimator(rand_proj))

    sdpbench.register_solver("mine", mine)
    ours, theirs = (sdpbench.solve(sdpbench.load(CLIQUES), name, 0.003) for name in (PAPER, "mine"))
    assert (ours.value, ours.matvecs) == (theirs.value, theirs.matvecs)


@both
def test_noise_makes_it_take_the_next_level(solver):
    result = sdpbench.solve(sdpbench.load("torus:n=100,weights=pm1"), solver, 0.002, first_step=6)
    assert (result.status, result.details["ran_schedule"]) == ("solved", False)
    assert result.details["level"] >= 1


@both
@pytest.mark.parametrize("eps", [0.3, 0.1])
def test_a_run_that_gets_nowhere_falls_back_on_the_schedule(solver, eps):
    problem = sdpbench.load("torus:n=100,weights=pm1")
    result = sdpbench.solve(problem, solver, eps, first_step=1e-6)
    scheduled = sdpbench.solve(problem, f"{SCHEDULES[solver]}:{FALLBACKS[solver]}", eps)
    assert (result.status, result.details["ran_schedule"]) == ("solved", True)
    assert 1.4 * scheduled.matvecs < result.matvecs <= 2 * scheduled.matvecs


@both
def test_a_relative_tolerance(solver):
    result = sdpbench.solve(sdpbench.load("G11"), solver, rtol=0.02)
    assert result.status == "solved"
    assert result.relative_gap <= 0.02


@both
def test_every_kind_of_cost(solver):
    real, vectors = random_symmetric(30, 0.3, 0), np.random.default_rng(0).standard_normal((30, 2))
    imaginary = np.triu(random_symmetric(30, 0.3, 1))
    for problem in (
        sdpbench.Problem(real, "one", sense="min"),
        sdpbench.Problem(real + 1j * (imaginary - imaginary.T), "one"),
        sdpbench.Problem(real, "one", low_rank=(vectors, [0.3, -0.3])),
        sdpbench.qubo(real),
    ):
        assert sdpbench.verify(problem, sdpbench.solve(problem, solver, 0.01))


@both
@pytest.mark.parametrize("kind", AWKWARD)
def test_awkward_problems_reach_a_fine_accuracy(solver, kind):
    problem = AWKWARD[kind](3)
    result = sdpbench.solve(problem, solver, 0.01)
    assert_certified(problem, result)
    assert result.status == "solved"


@pytest.mark.parametrize("solver", [*SCHEDULES, *SCHEDULES.values()])
def test_the_diagonal_before_rescaling_is_recorded(solver):
    result = sdpbench.solve(sdpbench.load("regular:n=100"), solver, 0.1)
    before = result.implicit.S.diagonal() ** -2  # On a regular graph every target is 1.
    assert result.details["diagonal_error"] == pytest.approx(np.abs(before - 1).mean(), rel=1e-6)


@pytest.mark.parametrize(
    "solver",
    [
        *SCHEDULES,
        *SCHEDULES.values(),
        *("lee-padmanabhan:stride=8,inner_steps=1,projections=16", "arora-kale:stride=8,projections=16"),
        *("annealed-scaling", "mirror-prox", "rank-one-sketch", "compressed-leader"),
        *("sketchy-cgal", "frank-wolfe", "garber-hazan", "klein-lu"),
    ],
)
def test_no_budget_is_too_small_to_keep(solver):
    problem = sdpbench.load("torus:n=36,weights=pm1")
    for budget in (1, 15, 16, 40, 100, 170, 333, 700, 1500, 5000):
        result = sdpbench.solve(problem, solver, 1e-5, budget=budget)
        assert result.matvecs <= budget
        assert_certified(problem, result)


@pytest.mark.parametrize(
    "solver",
    [
        "lee-padmanabhan:stride=0.5,inner_steps=2,projections=64",
        "arora-kale-chebyshev:stride=0.2,projections=64",
        *SCHEDULES,
    ],
)
def test_within_a_budget_the_answer_is_as_good_as_its_iterate(solver):
    problem = sdpbench.load("weighted-cliques:n=200,seed=1")
    result = sdpbench.solve(problem, solver, 1e-5, budget=300_000)
    exact = scipy.linalg.expm(result.implicit.Y.toarray())
    lengths = np.sqrt(np.diag(exact))
    iterates_value = np.sum(problem.cost.toarray() * exact / np.outer(lengths, lengths))
    assert (iterates_value - result.value) / problem.scale < 0.05 * result.gap
