"""Rounding and local search find good cuts and assignments, as brute force and published values show."""

import itertools

import numpy as np
import pytest
from helpers import AWKWARD, random_symmetric

import sdpbench
from sdpbench.instances.gset import catalogue


def all_signs(n):
    return np.array([*itertools.product((1, -1), repeat=n)])


def quadratic(vectors, matrix):
    return np.sum(vectors @ matrix * vectors, axis=1)


def round_blindly(problem, seed=0, **options):
    """Round a random factor, which leaves all the work to the annealing."""
    return sdpbench.round_cut(problem, np.random.default_rng(0).standard_normal((problem.n, 3)), seed, **options)


@pytest.mark.parametrize("name", ["G1", "G6", "G11", "G14", "G18", "G22", "G32", "G55"])
def test_cuts_come_close_to_the_published_ones(name):
    problem = sdpbench.load(name)
    result = sdpbench.solve(problem)
    cut = sdpbench.round_cut(problem, result.factor)
    assert cut.value == cut.sides @ problem.cost @ cut.sides
    assert 0.99 * catalogue()[name].published_cut <= cut.value <= result.upper_bound


@pytest.mark.parametrize("kind", AWKWARD)
def test_local_search_ends_where_no_flip_helps(kind):
    problem = AWKWARD[kind](0)
    factor = sdpbench.solve(problem).factor
    plain, cut = (sdpbench.round_cut(problem, factor, local_search=search) for search in (False, True))
    flips = cut.sides * (1 - 2 * np.eye(problem.n))
    slack = 1e-12 * problem.scale
    assert quadratic(flips, problem.cost).max() <= cut.value + slack
    assert cut.value == pytest.approx(cut.sides @ problem.cost @ cut.sides, abs=slack)
    assert plain.mean_rounded - slack <= plain.value <= cut.value + slack


def test_the_mean_rounded_cut_is_goemans_and_williamsons_expectation():
    weights = abs(random_symmetric(10, 0.6, 0))
    problem = sdpbench.maxcut(weights)
    factor = sdpbench.solve(problem).factor
    cut = sdpbench.round_cut(problem, factor, hyperplanes=20_000)
    angles = np.arccos(np.clip(factor @ factor.T, -1, 1))
    assert cut.mean_rounded == pytest.approx(np.sum(weights * angles) / 2 / np.pi, rel=0.005)
    assert cut.value == pytest.approx(quadratic(all_signs(10), problem.cost).max())


@pytest.mark.parametrize("sense", ["min", "max"])
@pytest.mark.parametrize("kind", ["plain", "eight orders", "conflicts", "penalty"])
@pytest.mark.parametrize("n", [1, 2, 7, 14])
@pytest.mark.filterwarnings("ignore::sdpbench.Notice")
def test_small_qubos_agree_with_brute_force(n, kind, sense):
    rng = np.random.default_rng(n)
    plain = rng.standard_normal((n, n))
    Q = {
        "plain": plain,
        "eight orders": plain * 10 ** rng.uniform(-4, 4, (n, n)),
        "conflicts": abs(plain) - 2 * np.diag(abs(plain.diagonal())),
        "penalty": plain + 100 * (1 - 6 * np.eye(n)),  # This is 100·(Σx − 3)², less a constant.
    }[kind]
    problem = sdpbench.qubo(Q, sense=sense)
    x = sdpbench.round_cut(problem, sdpbench.solve(problem).factor).assignment
    values = quadratic((all_signs(n) + 1) // 2, Q)
    assert x @ Q @ x == pytest.approx(values.min() if sense == "min" else values.max())


@pytest.mark.parametrize("n", [1, 2, 7, 14])
@pytest.mark.filterwarnings("ignore::sdpbench.Notice")
def test_small_ising_models_agree_with_brute_force(n):
    rng = np.random.default_rng(n)
    J, h, spins = rng.standard_normal((n, n)), rng.standard_normal(n), all_signs(n)
    problem = sdpbench.ising(J, h)
    s = sdpbench.round_cut(problem, sdpbench.solve(problem).factor).assignment
    assert s @ J @ s + h @ s == pytest.approx((quadratic(spins, J) + spins @ h).min())


@pytest.mark.parametrize("density", [0, 0.3])
@pytest.mark.parametrize("n", [14, 150])
def test_a_low_rank_term_is_searched_like_the_matrix_it_stands_for(n, density):
    sparse = random_symmetric(n, density, 0)
    vectors, weights = np.random.default_rng(1).standard_normal((n, 3)), np.array([0.2, -0.5, 0.1])
    dense = sparse + vectors * weights @ vectors.T
    cut = round_blindly(sdpbench.Problem(sparse, "one", low_rank=(vectors, weights)))
    rivals = all_signs(n) if n < 20 else cut.sides * (1 - 2 * np.eye(n))
    assert cut.value == pytest.approx(cut.sides @ dense @ cut.sides)
    assert quadratic(rivals, dense).max() <= cut.value + 1e-9


def test_groups_turn_where_single_flips_cannot():
    """Every edge of a path can be cut, but a light edge between heavy ones only by turning a whole side."""
    weights = 10 ** np.random.default_rng(0).uniform(0, 2, 200)
    cut = round_blindly(sdpbench.maxcut(np.diag(weights, 1) + np.diag(weights, -1)))
    assert cut.value == pytest.approx(weights.sum())


def test_the_cut_depends_on_the_seed_and_not_on_the_scale():
    weights = random_symmetric(300, 0.03, 0)

    def sides(scale, seed):
        return round_blindly(sdpbench.maxcut(scale * weights), seed, effort=0.01).sides

    assert np.array_equal(sides(2.0**-100, 0), sides(2.0**100, 0))
    assert not np.array_equal(sides(1, 0), sides(1, 1))


def test_more_effort_finds_a_better_cut():
    problem = sdpbench.load("G32")
    least, little, default = (round_blindly(problem, effort=effort).value for effort in (1e-300, 0.02, 1))
    assert least < little < default


def test_the_cut_is_never_worse_than_the_empty_one():
    problem = sdpbench.maxcut(-np.eye(300, k=1) - np.eye(300, k=-1))
    assert round_blindly(problem, effort=1e-9).value == 0


@pytest.mark.parametrize("n", [1, 5])
def test_a_zero_cost_is_rounded(n):
    cut = round_blindly(sdpbench.Problem(np.zeros((n, n))))
    assert cut.value == 0
    assert np.array_equal(abs(cut.sides), np.ones(n))
