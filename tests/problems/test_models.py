"""Minimisation, QUBO, Ising, complex and low-rank costs, checked by brute force and by dense algebra."""

import itertools
import json
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from helpers import random_symmetric

import sdpbench
from sdpbench.solvers.registry import SOLVERS

TAKE_LOW_RANK = [
    *("mixing", "trust-region", "annealed-scaling", "averaged-scaling", "mirror-prox"),
    *("lee-padmanabhan", "arora-kale", "arora-kale-chebyshev", "lee-padmanabhan-adaptive", "arora-kale-adaptive"),
]
BUILT_IN = [name for name, solver in SOLVERS.items() if solver.origin == "built-in"]


def posed(seed, n=30, is_complex=False, rank=0, sense="max", diagonal="one"):
    """Return a random problem and its dense cost."""
    rng = np.random.default_rng(seed)
    sparse = random_symmetric(n, 0.15, seed) + np.diag(rng.normal(size=n))
    vectors, weights = rng.normal(size=(n, rank)), np.array([-0.3, 0.05, -0.01][:rank])
    if is_complex:
        upper = np.triu(random_symmetric(n, 0.15, seed + 1))
        sparse, vectors = sparse + 1j * (upper - upper.T), vectors + 1j * rng.normal(size=(n, rank))
    problem = sdpbench.Problem(sparse, diagonal, sense=sense, low_rank=(vectors, weights))
    return problem, sparse + vectors * weights @ vectors.conj().T


def assert_proves(problem, cost, result):
    sign, tolerance = (1 if problem.sense == "max" else -1), 1e-10 * problem.scale
    x = result.factor @ result.factor.conj().T
    assert x.diagonal().real.max() <= 1 + 1e-12
    assert x.diagonal().real.min() >= 1 - 1e-12 if problem.diagonal == "one" else (sign * result.dual).min() >= 0
    assert np.trace(cost @ x) == pytest.approx(result.value, abs=tolerance)
    assert np.linalg.eigvalsh(sign * (np.diag(result.dual) - cost))[0] >= -tolerance / problem.n
    ends = [result.value, result.dual.sum()][::sign]
    assert [result.lower_bound, result.upper_bound] == pytest.approx(ends, abs=tolerance)
    assert result.status == "solved"
    assert result.gap * problem.scale == pytest.approx(ends[1] - ends[0], abs=tolerance)
    assert result.gap <= result.eps


@pytest.mark.parametrize("sense", ["min", "max"])
@pytest.mark.parametrize("seed", range(8))
@pytest.mark.filterwarnings("ignore:The diagonal of J")
def test_qubo_and_ising_agree_with_brute_force(seed, sense):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(1, 12))
    matrix, fields = rng.integers(-9, 10, (n, n)) * (rng.random((n, n)) < 0.6), rng.normal(size=n)
    for problem, values, objective in [
        (sdpbench.qubo(matrix, sense=sense), (0, 1), lambda x: x @ matrix @ x),
        (sdpbench.ising(matrix, fields, sense=sense), (-1, 1), lambda s: s @ matrix @ s + fields @ s),
        (sdpbench.ising(sp.csr_array(matrix), sense=sense), (-1, 1), lambda s: s @ matrix @ s),
    ]:
        every = [objective(np.array(x)) for x in itertools.product(values, repeat=n)]
        result = sdpbench.solve(problem)
        cut = sdpbench.round_cut(problem, result.factor, seed)
        assert set(cut.assignment) <= set(values)
        assert cut.value == pytest.approx(objective(cut.assignment))
        assert cut.value == pytest.approx(min(every) if sense == "min" else max(every))
        assert (
            result.lower_bound <= min(every) + 1e-9 if sense == "min" else result.upper_bound >= max(every) - 1e-9
        )


def test_models_as_mappings():
    problem = sdpbench.qubo({("a", "a"): -3, ("b", "b"): -4, ("a", "b"): 2, ("c", "b"): 5, ("c", "c"): -1})
    cut = sdpbench.round_cut(problem, sdpbench.solve(problem).factor)
    assert (cut.value, dict(zip(problem.labels, cut.assignment, strict=False))) == (-5, {"a": 1, "b": 1, "c": 0})
    problem = sdpbench.ising({(7, 2): 1}, {2: 0.5, 4: -2})
    cut = sdpbench.round_cut(problem, sdpbench.solve(problem).factor)
    assert (cut.value, problem.labels[:3], list(cut.assignment)) == (-3.5, [2, 4, 7], [-1, 1, 1])


@pytest.mark.parametrize("solver", BUILT_IN)
def test_every_solver_minimises_a_complex_cost(solver):
    problem, cost = posed(0, is_complex=True, sense="min")
    result = sdpbench.solve(problem, solver, 0.1)
    assert (problem.scale, result.factor.dtype) == (pytest.approx(np.abs(cost).sum()), complex)
    assert_proves(problem, cost, result)


@pytest.mark.parametrize("diagonal", ["one", "at-most-one"])
@pytest.mark.parametrize("sense", ["max", "min"])
@pytest.mark.parametrize(("is_complex", "rank"), [(False, 0), (True, 0), (False, 3), (True, 2)])
def test_solving_verifying_restarting_and_rounding(is_complex, rank, sense, diagonal):
    problem, cost = posed(1, 30, is_complex, rank, sense, diagonal)
    result = sdpbench.solve(problem, eps=1e-8)
    assert_proves(problem, cost, result)

    found = sdpbench.verify(problem, result)
    assert found
    assert (found.lower_bound, found.upper_bound) == pytest.approx((result.lower_bound, result.upper_bound))
    sign = 1 if sense == "max" else -1
    assert sdpbench.verify(problem, result.factor, result.dual - sign * 1e-3).status == "invalid"
    assert sdpbench.solve(problem, eps=1e-7, start=result).iterations == 0

    plain, cut = (sdpbench.round_cut(problem, result.factor, local_search=search) for search in (False, True))
    for answer in (plain, cut):
        assert np.abs(answer.assignment) == pytest.approx(1)
        assert answer.value == pytest.approx(answer.assignment.conj() @ cost @ answer.assignment)
    ranked = sign * np.array([plain.mean_rounded, plain.value, cut.value, result.dual.sum()])
    assert (np.diff(ranked) >= -1e-9).all()


@pytest.mark.parametrize("solver", TAKE_LOW_RANK)
def test_solvers_that_take_a_low_rank_term(solver):
    problem, cost = posed(2, rank=3)
    assert_proves(problem, cost, sdpbench.solve(problem, solver, 0.1 if SOLVERS[solver].scheduled else 0.005))


@pytest.mark.parametrize("solver", [*sorted(set(BUILT_IN) - set(TAKE_LOW_RANK)), "scs"])
def test_the_others_decline_it(solver):
    with pytest.raises(sdpbench.InputError, match="cannot take a low-rank term"):
        sdpbench.solve(posed(2, rank=1)[0], solver)


@pytest.mark.parametrize(
    ("vector", "weight", "optimum"),
    [
        (np.ones(9), -1, 0),
        (np.arange(9), 2, 2 * 36**2),
        (np.array([1e8, 1, 1]), -1, -((1e8 - 2) ** 2)),
        ([3], 1, 9),
    ],
)
def test_a_cost_that_is_low_rank_alone(vector, weight, optimum):
    problem = sdpbench.Problem(np.zeros((len(vector),) * 2), "one", low_rank=(vector, weight))
    result = sdpbench.solve(problem, eps=1e-9)
    assert (result.status, problem.scale) == ("solved", abs(weight) * np.sum(vector) ** 2)
    assert result.lower_bound - 1e-13 * problem.scale <= optimum <= result.upper_bound


def test_a_users_solver_multiplies_by_the_whole_standard_cost():
    problem, cost = posed(3, rank=2, sense="min")

    def mine(problem, task):
        assert task.multiply(np.eye(problem.n)) == pytest.approx(-cost)
        return np.eye(problem.n)

    sdpbench.register_solver("mine", mine)
    assert sdpbench.solve(problem, "mine").value == pytest.approx(np.trace(cost))


def test_a_low_rank_term_is_never_formed():
    n = 5000
    sparse = sdpbench.load(f"regular:n={n}").cost
    sdpbench.solve(posed(0, rank=1)[0])  # The compiler's memory is not the solver's.
    tracemalloc.start()
    problem = sdpbench.Problem(sparse, "one", low_rank=(np.ones(n), -1 / n))
    result = sdpbench.solve(problem, eps=0.01)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.status == "solved"
    assert peak < n * n * 8 / 4


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: sdpbench.Problem([[0, 1j], [1j, 0]]), "not Hermitian"),
        (lambda: sdpbench.Problem([[1j]]), "not Hermitian"),
        (lambda: sdpbench.Problem(np.eye(3), sense="least"), "Unknown sense"),
        (lambda: sdpbench.Problem(np.eye(3), low_rank=(np.ones((2, 3)), [1, 1])), r"shape \(3, r\)"),
        (lambda: sdpbench.Problem(np.eye(3), low_rank=(np.ones((3, 2)), [1])), r"shape \(3, r\)"),
        (lambda: sdpbench.Problem(np.eye(3), low_rank=np.ones(3)), "a pair"),
        (lambda: sdpbench.Problem(np.eye(3), low_rank=(np.ones(3), 1j)), "Hermitian"),
        (lambda: sdpbench.Problem(np.eye(3), low_rank=(np.ones(3), np.nan)), "NaN"),
        (lambda: sdpbench.Problem(np.eye(3), low_rank=(np.full(3, 1e200), 1)), "too large"),
        (lambda: sdpbench.maxcut([[0, 1j], [-1j, 0]]), "complex"),
        (lambda: sdpbench.qubo(np.ones((2, 3))), "square"),
        (lambda: sdpbench.qubo({0: 1}), "pair"),
        (lambda: sdpbench.ising(np.eye(3), [1, 2]), "each of the 3 spins"),
        (lambda: sdpbench.ising(np.eye(2), {5: 1}), "no row of J"),
    ],
)
def test_bad_models_are_refused(make, message):
    with pytest.raises(sdpbench.InputError, match=message):
        make()


def test_compare_keeps_each_problem_in_its_own_units(tmp_path):
    problems = {"most": posed(0, rank=1)[0], "least": posed(0, rank=1, sense="min")[0]}
    rows = sdpbench.compare(problems, "mixing", 1e-6, out=tmp_path).set_index("instance")
    points = pd.read_csv(tmp_path / "history.csv")
    for name, problem in problems.items():
        result = sdpbench.solve(problem, eps=1e-6)
        for column in ("sense", "value", "lower_bound", "upper_bound"):
            assert rows[column][name] == getattr(result, column)
        own = points[points["instance"] == name]
        assert own["lower_bound"].max() <= own["upper_bound"].min()
        assert own["value"].iloc[-1] == pytest.approx(result.value)


def test_the_commands_on_a_qubo(command):
    Path("q.csv").write_text("-3,2,0\n0,-4,5\n0,0,-1\n")
    reading = "q.csv", "--as", "qubo", "--format", "dense"
    fields = json.loads(command("solve", *reading, "--json", "--out", "x.npz", "--cut", "x.csv")[1])
    assert fields["lower_bound"] <= fields["value"] == fields["upper_bound"] <= fields["best"] + 1e-3
    assert (fields["best"], "cut" in fields) == (-5, False)
    assert list(pd.read_csv("x.csv")["value"]) == [1, 1, 0]
    status, out, _ = command("verify", reading[0], "x.npz", *reading[1:])
    assert (status, "lower bound" in out) == (0, True)
    Path("ones.txt").write_text("1 1 1\n")
    for file, value in (("x.csv", -5), ("ones.txt", -1)):
        assert json.loads(command("score", reading[0], file, *reading[1:], "--json")[1])["best"] == value
    assert json.loads(command("solve", *reading, "--sense", "max", "--json")[1])["best"] == 0


def test_the_commands_on_a_complex_cost(command):
    problem, cost = posed(0, is_complex=True, sense="min")
    np.save("cost.npy", cost)
    flags = "--diagonal", "one", "--sense", "min"
    fields = json.loads(command("solve", "cost.npy", *flags, "--json", "--out", "x.npz", "--cut", "x.csv")[1])
    phases = np.array([complex(cell.lstrip("'")) for cell in pd.read_csv("x.csv", dtype=str)["value"]])
    assert phases.conj() @ cost @ phases == pytest.approx(fields["best"])
    assert command("verify", "cost.npy", "x.npz", *flags)[0] == 0
    assert sdpbench.verify(problem, "x.npz").lower_bound == pytest.approx(fields["lower_bound"])
