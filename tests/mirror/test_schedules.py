"""The fixed schedules keep their power of ε, their bound and their budget, and say when they are hopeless."""

import warnings

import pytest

import sdpbench


@pytest.mark.parametrize(
    "solver", ["lee-padmanabhan", "arora-kale", "arora-kale-chebyshev", "exact-mirror-descent"]
)
def test_a_hopeless_schedule_says_so_at_the_start(solver, ticking_clock):
    problem = sdpbench.load("torus:n=100")
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "At ε")  # so the solve ends at the notice
        with pytest.raises(sdpbench.Notice, match=r"roughly .* (days|years)"):
            sdpbench.solve(problem, solver, 1e-6)
        assert sdpbench.solve(problem, solver, 0.1).status == "solved"
