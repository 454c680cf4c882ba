"""The mean of the late iterates, however a run ends."""

import numpy as np
import pytest

import sdpbench
from sdpbench import toolkit
from sdpbench.mirror.answer import LateMean

GRAPH = "regular:n=60,degree=4"


def y_of(result):
    return result.implicit.Y.toarray()


@pytest.mark.parametrize(("steps", "planned"), [(1, 1), (2, 9), (7, 7), (1000, 1000), (1000, 10**9), (333, None)])
def test_the_late_mean_is_over_the_last_quarter(steps, planned):
    late = LateMean(1, planned)
    for step in range(1, steps + 1):
        late.add(np.array([step]))
    first = 2 * late.mean()[0] - steps  # The mean of consecutive numbers lies halfway between their ends.
    assert first == 3 * steps // 4 + 1 if steps == planned else 0.71 * steps <= first <= 0.75 * steps + 1


@pytest.mark.parametrize("limits", [{}, {"budget": 30_000}, {"time_limit": 0.5}])
def test_the_mean_is_that_of_the_iterates_that_were_made(limits, ticking_clock):
    iterates = []

    def solver(problem, task):
        def diagonals():
            while True:
                yield projections.diagonal(descent.iterate.exponent(), 16)
                iterates.append(descent.iterate.candidate(task.scaled, np.ones((60, 1))).implicit.Y.toarray())

        projections = toolkit.RandProj(toolkit.ChebyExp(task))
        descent = toolkit.MirrorDescent(task, 1e-3 if limits else 0.05, 0.1)
        answer = descent.descend(diagonals(), lambda mean: mean.sketch(projections), "mean")
        last = descent.iterate.candidate(task.scaled, np.ones((60, 1))).implicit.Y.toarray()
        iterates[task.iterations - 1 :] = [last]
        return answer

    result = sdpbench.solve(sdpbench.load(GRAPH), solver, 0.05, **limits)
    steps = result.iterations
    assert 20 < steps < 10_000
    firsts = range(int(0.71 * steps), 3 * steps // 4 + 1) if limits else [3 * steps // 4]
    assert any(np.allclose(y_of(result), np.mean(iterates[first:], axis=0)) for first in firsts)


@pytest.mark.parametrize("solver", ["lee-padmanabhan", "arora-kale-chebyshev", "averaged-scaling"])
def test_the_mean_has_the_smaller_error_at_a_fine_eps(solver):
    problem = sdpbench.load("regular:n=200,degree=6")
    last, mean = (sdpbench.solve(problem, solver, 0.02, iterate=iterate) for iterate in ("last", "mean"))
    assert mean.iterations == last.iterations
    assert sdpbench.paper_errors(problem, mean).proof < sdpbench.paper_errors(problem, last).proof


def test_the_adaptive_loop_returns_a_mean_too():
    def solver(problem, task, *, iterate: str = "last"):
        projections = toolkit.RandProj(toolkit.ChebyExp(task))
        return toolkit.adaptive_algorithm_1(task, projections, None, iterate=iterate, step_rule=lambda *_: 0.5)

    mean = sdpbench.solve(sdpbench.load(GRAPH), solver, 0.01, iterate="mean")
    assert mean.status == "solved"
    assert mean.details["beta"] / (0.5 * mean.iterations) == pytest.approx(7 / 8, abs=0.04)
    with pytest.raises(sdpbench.InputError, match="Unknown iterate"):
        sdpbench.solve(sdpbench.load(GRAPH), solver, iterate="random")


def test_the_challenger_returns_its_mean_when_a_budget_ends_it():
    problem = sdpbench.load("regular:n=200")
    endless = {"eps": 0.01, "budget": 400_000, "hold_constant": 1000, "settling": 1000}
    mean, last = (
        sdpbench.paper_errors(
            problem, sdpbench.solve(problem, "averaged-scaling", iterate=iterate, **endless)
        ).proof
        for iterate in ("mean", "last")
    )
    assert mean < last / 2
