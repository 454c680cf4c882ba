"""The judge believes nothing, and its bounds hold however they are found."""

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from helpers import AWKWARD, assert_certified

import sdpbench
from sdpbench.certificate import feasibility
from sdpbench.certificate.cholesky import BandCholesky
from sdpbench.certificate.lanczos import LanczosBracket
from sdpbench.certificate.lift import lifts
from sdpbench.certificate.shift import Prover
from sdpbench.problems.maxcut import edge_weights
from sdpbench.problems.scaled import ScaledProblem


def top_eigenvalue(scaled, diagonal):
    return np.linalg.eigvalsh(scaled.off_diagonal().toarray() + np.diag(diagonal))[-1]


@pytest.mark.parametrize("kind", AWKWARD)
def test_lanczos_and_cholesky_bracket_the_top_eigenvalue(kind):
    scaled, rng = ScaledProblem(AWKWARD[kind](0)), np.random.default_rng(0)
    diagonal = -rng.random(scaled.n)
    truth = top_eigenvalue(scaled, diagonal)
    bracket = LanczosBracket(scaled, diagonal, 1e-9, rng)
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
        bracket = LanczosBracket(scaled, diagonal, 0.2, np.random.default_rng(seed))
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
    scaled = ScaledProblem(problem)
    prover = Prover(scaled, np.random.default_rng(0))
    multipliers = scaled.row_values(scaled.vectors(rough.factor))
    surveyed, dual = (prover.start(multipliers, rough.value) for _ in range(2))
    prover.tighten(surveyed, 1.0e-9, hurry=lambda: False)
    target = surveyed.lanczos_gap / gap_over_eps
    prover.decide(dual, target, give_up * target, hurry=lambda: False)
    assert (dual.lanczos_gap <= target) == certified


def test_a_lift_pays_for_one_bad_cluster_locally():
    scaled = ScaledProblem(sdpbench.load("torus:n=900"))
    multipliers = np.ones(scaled.n)  # the optimum of a bipartite graph
    multipliers[0] = 0.2
    *_, lift = lifts(scaled, multipliers, 1e-3, np.random.default_rng(0), lambda: np.inf)
    before, after = (top_eigenvalue(scaled, -z) for z in (multipliers, lift.multipliers))
    assert lift.cost == pytest.approx(np.mean(lift.multipliers - multipliers))
    assert lift.cost + after < before / 10


def _cliques_beside_a_light_bipartite_graph():
    light = nx.to_scipy_sparse_array(nx.bipartite.gnmk_random_graph(340, 340, 2720, seed=0)) * 0.01
    return sdpbench.maxcut(sp.block_diag([sp.csr_array(1 - np.eye(6))] * 10 + [light]))


def _nearly_negative_definite():
    weights = edge_weights(sdpbench.load("regular:n=100,degree=8,weights=pm1")).toarray()
    weights += weights.T
    return sdpbench.Problem(weights - 0.9 * np.linalg.eigvalsh(weights)[-1] * np.eye(100), "at-most-one")


@pytest.mark.parametrize(
    ("build", "eps"), [(_cliques_beside_a_light_bipartite_graph, 0.05), (_nearly_negative_definite, 0.025)]
)
@pytest.mark.slow
def test_the_papers_solver_is_certified_where_its_own_dual_is_loose(build, eps):
    problem = build()
    result = sdpbench.solve(problem, "lee-padmanabhan", eps)
    assert result.status == "solved"
    assert_certified(problem, result)


def test_smoothing_improves_the_bound_and_never_the_value():
    problem = sdpbench.load("G14")
    factor = np.random.default_rng(0).standard_normal((problem.n, 20))
    sdpbench.register_solver("random", lambda problem, task: factor)
    result = sdpbench.solve(problem, "random")
    assert_certified(problem, result)
    assert np.allclose(result.factor, factor / np.linalg.norm(factor, axis=1, keepdims=True))
    assert result.upper_bound < 1.01 * 3191.567


def test_a_large_factor_is_widened_without_change(monkeypatch):
    monkeypatch.setattr(feasibility, "_LARGE", 0)
    factor = np.random.default_rng(0).random((101, 3), np.float32) / 2
    expected = factor.astype(float)
    assert np.array_equal(feasibility.feasible_factor(sdpbench.Problem(np.eye(101)), factor), expected)
