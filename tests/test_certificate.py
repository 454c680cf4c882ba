"""The judge believes nothing, and neither does verify."""

import numpy as np
import pytest
from helpers import AWKWARD, assert_certified

import sdpbench
from sdpbench.certificate import feasibility
from sdpbench.certificate.cholesky import BandCholesky
from sdpbench.certificate.lanczos import LanczosBracket
from sdpbench.certificate.verify import Invalid, verify
from sdpbench.run import Run
from sdpbench.scaled import ScaledProblem


def top_eigenvalue(scaled, diagonal):
    return np.linalg.eigvalsh(scaled.off_diagonal().toarray() + np.diag(diagonal))[-1]


@pytest.mark.parametrize("kind", AWKWARD)
def test_lanczos_and_cholesky_bracket_the_top_eigenvalue(kind):
    scaled, rng = ScaledProblem(AWKWARD[kind](0)), np.random.default_rng(0)
    diagonal = -rng.random(scaled.n)
    truth = top_eigenvalue(scaled, diagonal)
    bracket = LanczosBracket(scaled.matrix, diagonal, 1e-9, rng)
    for _ in range(12):
        bracket.narrow()
        assert bracket.lower - 1e-11 <= truth <= bracket.upper + 1e-11
    assert bracket.upper - bracket.lower < 1e-6
    cholesky = BandCholesky(scaled.off_diagonal())
    assert cholesky.proves(diagonal, truth + 1e-9)
    assert not cholesky.proves(diagonal, truth - 1e-9)


def test_the_lanczos_bound_fails_no_more_often_than_stated():
    """One eigenvalue hides just above a dense spectrum, and the stated probability is large enough to observe."""
    scaled = ScaledProblem(sdpbench.load("torus:n=900"))
    diagonal = np.zeros(scaled.n)
    diagonal[0] = 0.5
    truth, failures = top_eigenvalue(scaled, diagonal), 0
    for seed in range(300):
        bracket = LanczosBracket(scaled.matrix, diagonal, 0.2, np.random.default_rng(seed))
        bracket.narrow()
        failures += bracket.upper < truth
    assert failures <= 0.2 * 300


@pytest.mark.parametrize(
    "answer",
    [
        lambda n: np.zeros((n, 2)),
        lambda n: (np.full((n, 1), 1e200), np.zeros(n)),
        lambda n: (np.random.default_rng(0).normal(size=(n, 3)) * 50, np.full(n, -1e300)),
    ],
)
@pytest.mark.parametrize("kind", ["signed", "negative diagonal"])
def test_nonsense_still_gets_a_true_bracket(kind, answer):
    problem = AWKWARD[kind](0)
    sdpbench.register_solver("nonsense", lambda problem, task: answer(problem.n))
    result = sdpbench.solve(problem, "nonsense", 1e-3)
    assert result.status == "inaccurate"
    assert_certified(problem, result)


def test_a_solver_cannot_change_the_problem_that_it_is_judged_on():
    def vandal(problem, task):
        problem.cost.data *= 10
        return np.eye(problem.n)

    sdpbench.register_solver("vandal", vandal)
    assert sdpbench.solve(sdpbench.load("torus:n=9"), "vandal").value == 9


def test_the_result_says_how_its_bound_is_known():
    assert sdpbench.solve(sdpbench.load("G11")).proof == "factorisation"
    assert sdpbench.solve(sdpbench.load("G55")).proof == "probabilistic"


@pytest.mark.parametrize(
    ("gap_over_eps", "give_up", "certified"), [(0.6, 0.5, True), (0.9, 0.3, False), (0.9, 1, True), (1.1, 1, False)]
)
def test_a_costly_check_is_abandoned_unless_it_is_half_done(gap_over_eps, give_up, certified):
    problem = sdpbench.load("G55")
    rough = sdpbench.solve(problem, eps=1e-9, rank=16, max_sweeps=50)
    run = Run(problem, rough.gap / gap_over_eps)
    assert run.judge.check(rough.factor[run.scaled.order], give_up=give_up).certified == certified


def test_a_large_factor_is_widened_without_change(monkeypatch):
    monkeypatch.setattr(feasibility, "_LARGE", 0)
    factor = np.random.default_rng(0).random((101, 3), np.float32) / 2
    expected = factor.astype(float)
    assert np.array_equal(feasibility.feasible_factor(sdpbench.Problem(np.eye(101)), factor), expected)


@pytest.mark.parametrize("instance", ["G14", "G55"])
def test_verify_accepts_a_solution_and_refuses_its_forgeries(instance):
    problem = sdpbench.load(instance)
    result = sdpbench.solve(problem)
    assert verify(problem, result.factor, result.dual)[:3] == pytest.approx(
        (result.value, result.upper_bound, result.gap)
    )
    with pytest.raises(Invalid, match="factor"):
        verify(problem, result.factor * 1.000001, result.dual)
    with pytest.raises(Invalid, match="dual"):
        verify(problem, result.factor, result.dual * (result.value / result.upper_bound))


def test_verify_reports_no_bound_below_the_optimum_when_one_weight_hides_the_rest():
    weights = np.zeros((4, 4))
    weights[0, 1], weights[2, 3] = -1e12, 1
    factor, dual = np.array([[1.0], [1], [1], [-1]]), np.array([-20, -20, 0.5, 0.5])
    assert verify(sdpbench.maxcut(weights + weights.T), factor, dual).upper_bound >= 1
