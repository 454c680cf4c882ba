"""The paper's three errors against dense algebra, and the schedules and controls that they judge."""

import tracemalloc

import numpy as np
import pytest
import scipy.linalg
from helpers import AWKWARD, random_symmetric

import sdpbench
from sdpbench.certificate import paper_errors as judge

SCHEDULES = ["lee-padmanabhan", "arora-kale-chebyshev", "averaged-scaling"]


def by_dense_algebra(problem, result, optimum):
    """The definitions in docs/method.md, for a real maximisation."""
    cost = problem.cost.toarray()
    offset = cost.diagonal().copy() if problem.diagonal == "one" else np.maximum(cost.diagonal(), 0)
    rest = cost - np.diag(offset)
    kept = np.ix_(*[np.abs(cost - np.diag(cost.diagonal())).sum(axis=1) > 0] * 2)
    rest, x = rest[kept], scipy.linalg.expm(result.implicit.Y.toarray()[kept])
    sums = np.abs(rest).sum(axis=1)
    rho = sums / sums.mean()

    def value(lengths):
        return offset.sum() + np.sum(rest * x / np.sqrt(np.outer(lengths, lengths)))

    longer = np.maximum(x.diagonal(), rho)
    proof = value(rho) - sums.mean() * (longer - rho).sum()
    rescaled = value(np.where(rest.diagonal() < 0, longer, x.diagonal()))
    return [(optimum - found) / problem.scale for found in (proof, value(longer), rescaled)]


def mean_proof_error(problem, solver, eps, seeds=3):
    optimum = sdpbench.solve(problem, eps=1e-6).upper_bound
    results = [sdpbench.solve(problem, solver, eps, seed) for seed in range(seeds)]
    return np.mean([sdpbench.paper_errors(problem, result, optimum=optimum).proof for result in results])


@pytest.mark.parametrize("solver", ["lee-padmanabhan", "lee-padmanabhan:update=wrong-sign", "annealed-scaling"])
@pytest.mark.parametrize("kind", [kind for kind in AWKWARD if kind != "eight orders"])
def test_the_errors_are_those_of_dense_algebra_and_obey_lemma_1(kind, solver):
    problem = AWKWARD[kind](1)
    result, optimum = sdpbench.solve(problem, solver, 0.05), sdpbench.solve(problem, eps=1e-7).upper_bound
    errors = sdpbench.paper_errors(problem, result)
    assert list(errors) == pytest.approx(by_dense_algebra(problem, result, optimum), rel=1e-4, abs=2e-6)
    assert errors.proof >= errors.theorem - 1e-12
    assert min(errors) >= -1e-9  # Both of the repaired matrices are feasible.


def test_a_minimisation_has_the_errors_of_its_negation():
    cost = random_symmetric(30, 0.3, 0)
    posed, negated = sdpbench.Problem(cost, "one", sense="min"), sdpbench.Problem(-cost, "one")
    result, minimum = sdpbench.solve(posed, "lee-padmanabhan"), sdpbench.solve(posed, eps=1e-7).lower_bound
    expected = by_dense_algebra(negated, result, -minimum)
    assert list(sdpbench.paper_errors(posed, result, optimum=minimum)) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("kind", ["signed", "negative diagonal"])
def test_the_sketch_agrees_with_the_exact_errors(kind, monkeypatch):
    problem = AWKWARD[kind](0)
    result = sdpbench.solve(problem, "lee-padmanabhan", 0.1)
    exact = sdpbench.paper_errors(problem, result)
    monkeypatch.setattr(judge, "LARGEST_EXACT", 0)
    sketched = sdpbench.paper_errors(problem, result)
    assert sketched != exact
    assert list(sketched) == pytest.approx(list(exact), abs=0.2 * exact.proof)


def test_the_sketch_takes_memory_in_proportion_to_m():
    problem = sdpbench.load("regular:n=6000,degree=4")
    result = sdpbench.solve(problem, "lee-padmanabhan", 0.2)
    sdpbench.paper_errors(problem, result, optimum=problem.scale)  # The compiler's memory does not count.
    tracemalloc.start()
    sdpbench.paper_errors(problem, result, optimum=problem.scale)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 400 * problem.m  # A dense matrix, or a sketch that was kept whole, takes many times that.


def test_what_cannot_be_judged_is_refused():
    problem = sdpbench.load("torus:n=16")
    with pytest.raises(sdpbench.InputError, match="mixing has no implicit"):
        sdpbench.paper_errors(problem, sdpbench.solve(problem))
    with pytest.raises(sdpbench.InputError, match="not one of this problem"):
        sdpbench.paper_errors(sdpbench.load("torus:n=25"), sdpbench.solve(problem, "lee-padmanabhan"))


@pytest.mark.parametrize("solver", SCHEDULES)
@pytest.mark.parametrize("kind", ["signed", "eight orders", "negative diagonal", "negative diagonal, equalities"])
@pytest.mark.parametrize("eps", [0.2, 0.05, 0.03])
def test_the_default_schedules_keep_the_proof_error_within_eps(kind, solver, eps):
    assert mean_proof_error(AWKWARD[kind](5), solver, eps) <= eps


@pytest.mark.parametrize("update", ["zero", "wrong-sign"])
def test_a_control_is_certified_although_its_proof_error_is_not(update):
    problem, solver = sdpbench.load("regular:n=128,degree=8"), f"lee-padmanabhan:update={update}"
    assert sdpbench.solve(problem, solver, 0.02).status == "solved"
    assert mean_proof_error(problem, solver, 0.02) > 0.02


def test_the_challenger_does_not_stall():
    assert mean_proof_error(sdpbench.load("torus:n=36,weights=pm1"), "averaged-scaling", 0.002, seeds=1) < 0.0015
