"""Both of the paper's loops use every public method of the parts that a user gives them."""

from collections import Counter

import numpy as np
import pytest
import scipy.linalg

import sdpbench
from sdpbench import toolkit

PARTS = (toolkit.ChebyExp, toolkit.RandProj, toolkit.UpdateEstimator)
METHODS = [(part, name) for part in PARTS for name in dir(part) if not name.startswith("_") or name == "__call__"]
LOOPS = [toolkit.algorithm_1, toolkit.adaptive_algorithm_1]


def solve(loop, replaced=None, eps=0.03, budget=None, **options):
    exponential, rand_proj, estimator = (
        replaced if replaced and issubclass(replaced, part) else part for part in PARTS
    )

    def solver(problem, task):
        projector = rand_proj(exponential(task))
        return loop(task, projector, estimator(projector), **options)

    return sdpbench.solve(sdpbench.load("regular:n=60,degree=4"), solver, eps, budget=budget)


@pytest.mark.parametrize("loop", LOOPS)
@pytest.mark.parametrize(("part", "name"), METHODS)
@pytest.mark.parametrize("budget", [None, 20_000])
def test_a_replaced_method_is_used(loop, part, name, budget):
    calls = Counter()

    def counted(self, *arguments, **options):
        calls[name] += 1
        return getattr(part, name)(self, *arguments, **options)

    result = solve(loop, type("Mine", (part,), {name: counted}), budget=budget)
    assert calls[name] > 0
    assert result.matvecs <= budget if budget else result.status == "solved"


@pytest.mark.parametrize("loop", LOOPS)
def test_an_exponential_of_ones_own_does_all_the_work(loop):
    class Dense(toolkit.ChebyExp):
        def __call__(self, y, block, time=1.0):
            exponent = toolkit.Iterate(y.beta, y.d, 0).sparse(self.task.scaled).toarray()
            return scipy.linalg.expm(time * exponent) @ block

    ours, dense = solve(loop, eps=0.05), solve(loop, Dense, eps=0.05)
    assert (dense.status, dense.matvecs < ours.matvecs / 4) == ("solved", True)


def test_a_diagonal_made_from_projections_still_gets_its_answer_for_nothing():
    class ByHand(toolkit.RandProj):
        def diagonal(self, y, projections):
            return np.mean([np.square(self.project(y)).mean(axis=1) for _ in range(projections // 16)], axis=0)

    loop = toolkit.adaptive_algorithm_1
    assert solve(loop, ByHand).matvecs == pytest.approx(solve(loop).matvecs, rel=0.3)


def test_the_adaptive_loop_follows_a_diagonal_that_uses_no_projection():
    class Exact(toolkit.RandProj):
        def diagonal(self, y, projections):
            exponent = toolkit.Iterate(y.beta, y.d, 0).sparse(self.exponential.task.scaled).toarray()
            return scipy.linalg.expm(exponent).diagonal()

    result = solve(toolkit.adaptive_algorithm_1, Exact, eps=0.01)
    assert (result.status, result.details["ran_schedule"]) == ("solved", False)


@pytest.mark.parametrize("loop", LOOPS)
def test_blocks_of_ones_own_may_be_plain_arrays(loop):
    class Plain(toolkit.RandProj):
        width = 16

        def draw(self):
            return self.exponential.task.rng.standard_normal((60, self.width))

        def project(self, y):
            return super().project(y).astype(float)

    assert solve(loop, Plain).status == "solved"
    with pytest.raises(sdpbench.InputError, match=r"shape \(60, 16\)"):
        solve(loop, type("Narrow", (Plain,), {"width": 8}))


def test_a_step_rule_replaces_the_halving():
    loop, seen = toolkit.adaptive_algorithm_1, []
    result = solve(loop, step_rule=lambda level, beta: seen.append(beta) or 0.25)
    assert seen == [step / 4 for step in range(result.iterations)]
    assert solve(loop, step_rule=lambda level, beta: 2 / 2**level).value == solve(loop).value
    with pytest.raises(sdpbench.InputError, match="positive step size"):
        solve(loop, step_rule=lambda level, beta: 0)
