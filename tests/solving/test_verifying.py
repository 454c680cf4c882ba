"""`verify` accepts a true solution in any form and refuses a forged one."""

import numpy as np
import pytest

import sdpbench


@pytest.mark.parametrize("instance", ["G14", "G55"])
def test_verify_accepts_a_solution_and_refuses_its_forgeries(instance):
    problem = sdpbench.load(instance)
    result = sdpbench.solve(problem)
    found = sdpbench.verify(problem, result)
    assert (found.value, found.upper_bound, found.gap) == pytest.approx(
        (result.value, result.upper_bound, result.gap)
    )
    assert "factor is not" in sdpbench.verify(problem, result.factor * 1.000001, result.dual).reason
    lowered = result.dual * (result.value / result.upper_bound)
    assert "dual vector is not" in sdpbench.verify(problem, result.factor, lowered).reason


def test_verify_reports_no_bound_below_the_optimum_when_one_weight_hides_the_rest():
    weights = np.zeros((4, 4))
    weights[0, 1], weights[2, 3] = -1e12, 1
    factor, dual = np.array([[1.0], [1], [1], [-1]]), np.array([-20, -20, 0.5, 0.5])
    assert sdpbench.verify(sdpbench.maxcut(weights + weights.T), factor, dual).upper_bound >= 1


def test_verify_in_python(command):
    problem = sdpbench.load("G11")
    result = sdpbench.solve(problem)
    command("solve", "G11", "--out", "solution.npz")
    for arguments in [(result,), ("solution.npz",), (result.factor, result.dual)]:
        found = sdpbench.verify(problem, *arguments)
        assert found
        assert (found.value, found.upper_bound) == pytest.approx((result.value, result.upper_bound))
    assert sdpbench.verify(problem, result, eps=1e-9).status == "inaccurate"
    forged = sdpbench.verify(problem, result.factor, result.dual * 0.99)
    assert (bool(forged), forged.status, forged.upper_bound) == (False, "invalid", None)
    with pytest.raises(sdpbench.InputError, match="its dual"):
        sdpbench.verify(problem, result.factor)
