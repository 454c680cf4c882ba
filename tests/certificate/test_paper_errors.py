"""The paper's three errors against dense algebra, and the schedules and controls that they judge."""

import dataclasses
import tracemalloc
from itertools import permutations

import numpy as np
import pytest
import scipy.linalg
import scipy.sparse as sp
from helpers import AWKWARD, random_symmetric

import sdpbench
from sdpbench import toolkit
from sdpbench.certificate import paper_errors as judge
from sdpbench.certificate.iterate_sample import IterateSample, Record
from sdpbench.problems.scaled import ScaledProblem
from sdpbench.solvers.registry import resolve
from sdpbench.solving.paper_errors import PaperJudge
from sdpbench.solving.solve import solve_variant
from sdpbench.task import Settings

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


def with_a_hub(n):
    """Signed weights, a vertex that is joined to a third of the others, and a negative diagonal under X_ii ≤ 1."""
    rng = np.random.default_rng(0)
    upper = sp.lil_array(sp.triu(sdpbench.load(f"erdos-renyi:n={n},weights=pm1").cost, 1))
    upper[0, 1::3] = rng.choice([-0.25, 0.25], len(range(1, n, 3)))
    return sdpbench.Problem(upper + upper.T - sp.diags_array(rng.uniform(0, 1, n)), "at-most-one")


@pytest.mark.slow
def test_the_errors_are_exact_on_3000_rows_with_a_hub():
    problem = with_a_hub(3000)
    result, optimum = sdpbench.solve(problem, "lee-padmanabhan", 0.1), sdpbench.solve(problem).upper_bound
    errors = sdpbench.paper_errors(problem, result, optimum=optimum)
    assert list(errors) == pytest.approx(by_dense_algebra(problem, result, optimum), rel=1e-4)


def test_a_sketch_is_within_its_uncertainty_and_is_used_only_where_it_is_cheaper():
    problem = with_a_hub(1200)
    scaled, optimum = ScaledProblem(problem), sdpbench.solve(problem).upper_bound

    def judged(eps, seeds, care):
        y = sdpbench.solve(problem, "lee-padmanabhan", eps).implicit.Y[scaled.order][:, scaled.order]
        return [judge.errors_of(scaled, y, optimum, np.random.default_rng(seed), care)[:2] for seed in range(seeds)]

    ((exact, no_noise),) = judged(0.2, 1, judge._FOR_AN_ANSWER)
    sketches = judged(0.2, 40, judge.FOR_ONE_OF_MANY)
    assert no_noise == 0 < min(noise for _, noise in sketches)
    assert np.mean([abs(found.proof - exact.proof) <= 2.4 * noise for found, noise in sketches]) >= 0.85
    assert np.mean([found.proof for found, _ in sketches]) == pytest.approx(exact.proof, rel=0.02)
    assert judged(0.06, 1, judge._Care(0.35, 256))[0][1] == 0  # So small an error needs more columns than rows.


def test_a_sample_gives_every_step_the_same_chance():
    weights = np.zeros(50)
    for seed in range(2000):
        sample = IterateSample(np.random.default_rng(seed), n=100)
        for step in range(50):
            sample.add(Record(step, np.zeros(1), None, {}, 0))
        for stratum in sample.strata():
            weights[int(stratum.beta)] += stratum.steps / 2000
    assert weights == pytest.approx(np.ones(50), abs=0.3)


@pytest.mark.parametrize("budget", [None, 20_000])
def test_the_expected_and_the_late_error_are_means_over_the_iterates(budget):
    problem, every = AWKWARD["signed"](0), []
    optimum = sdpbench.solve(problem, eps=1e-7).upper_bound
    found = []
    for seed in range(10):
        every.clear()
        sample = IterateSample(np.random.default_rng(seed), problem.n)

        def keep(record, sample=sample):
            every.append((record.beta, record.d.copy()))
            sample.add(record)

        result = solve_variant(problem, resolve("lee-padmanabhan"), Settings(0.06, budget=budget, recorder=keep))
        found.append(PaperJudge(problem, 0, optimum).of_the_iterates(sample, result))
    assert len(every) == result.iterations
    assert result.value == sdpbench.solve(problem, "lee-padmanabhan", 0.06, budget=budget).value
    scaled = ScaledProblem(problem)
    answers = [toolkit.Iterate(beta, d, 0).candidate(scaled, np.ones((scaled.n, 1))) for beta, d in every]
    errors = [by_dense_algebra(problem, answer, optimum)[0] for answer in answers]
    exact = np.mean(errors)
    assert np.mean([one.late for one in found]) == pytest.approx(np.mean(errors[len(errors) // 2 :]), rel=0.05)
    print(f"\nexact {exact:.5f}, sampled {np.round(found, 5).tolist()}")
    assert np.mean([error for error, _, _ in found]) == pytest.approx(exact, rel=0.03)
    assert sum(abs(error - exact) <= 2 * noise for error, noise, _ in found) >= 8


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


def test_the_result_of_another_problem_of_the_same_size_is_refused():
    cost = random_symmetric(20, 0.3, 0) - 3 * np.eye(20)
    problems = [sdpbench.Problem(cost), sdpbench.Problem(cost, "one"), sdpbench.Problem(cost, "one", sense="min")]
    problems += [sdpbench.Problem(2 * cost), sdpbench.Problem(cost[::-1, ::-1])]
    for solved, other in permutations(problems, 2):
        with pytest.raises(sdpbench.InputError, match="not one of this problem"):
            sdpbench.paper_errors(other, sdpbench.solve(solved, "lee-padmanabhan", 0.1))


@pytest.mark.parametrize("cost", [[[2.0]], [[-2.0]], [[0.0]], [[1, 0], [0, -1]]])
def test_a_diagonal_cost_has_no_error(cost):
    problem = sdpbench.Problem(cost)
    assert sdpbench.paper_errors(problem, sdpbench.solve(problem, "lee-padmanabhan")) == (0, 0, 0)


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


@pytest.mark.slow
def test_a_y_with_entries_outside_the_cost_is_judged_rightly_on_a_graph_that_is_cut_into_levels():
    side = 160
    problem = sdpbench.load(f"torus:n={side**2}")
    result = sdpbench.solve(problem, "lee-padmanabhan", eps=0.3)
    cost, waves = problem.cost - sp.eye_array(problem.n), np.cos(2 * np.pi * np.arange(side) / side)
    spectrum = -(waves[:, None] + waves) / 2
    weights = np.exp(4 * spectrum + 3 * spectrum**2)
    shift = np.log(weights.mean() / 0.9)  # Each X_ii is then 0.9.
    y = sp.csr_array(4 * cost + 3 * cost @ cost - shift * sp.eye_array(problem.n))
    wide = dataclasses.replace(result, implicit=result.implicit._replace(Y=y))
    right = (1 - (spectrum * weights).mean() / np.exp(shift)) / 2
    assert sdpbench.paper_errors(problem, wide, optimum=2.0 * problem.n).proof == pytest.approx(right, rel=0.02)
