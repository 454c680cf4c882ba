"""The task that a solver gets multiplies by the cost, counts that work, and gives no way to cheat."""

import numpy as np
import pytest
from helpers import AWKWARD

import sdpbench

SMALL = "torus:n=16"


@pytest.mark.parametrize("shape", [(), (1,), (7,), (8,), (16,), (33,)])
@pytest.mark.parametrize("kind", ["isolated vertices", "negative diagonal"])
def test_multiply_is_the_product_with_the_cost(kind, shape):
    def solver(problem, task):
        block = np.asfortranarray(task.rng.standard_normal((problem.n, *shape)), np.float32)
        np.testing.assert_allclose(task.multiply(block), problem.cost @ block, atol=1e-12)
        return np.eye(problem.n)

    sdpbench.register_solver("mine", solver)
    assert sdpbench.solve(AWKWARD[kind](0), "mine").matvecs == np.prod(shape)


def test_a_solver_cannot_change_what_it_is_judged_on():
    def cheat(problem, task):
        problem.cost.data[:] = task.scaled.matrix.data[:] = task.scaled.problem.cost.data[:] = 0
        return np.eye(problem.n)

    sdpbench.register_solver("cheat", cheat)
    result = sdpbench.solve(sdpbench.load(SMALL), "cheat")
    assert (result.status, result.value, result.upper_bound >= 32) == ("inaccurate", 16, True)
