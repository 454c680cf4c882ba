"""A relative tolerance is met, and a bracket that is wide beside its value gets a notice."""

import warnings

import pytest
from helpers import AWKWARD, BISECTION, assert_certified, phase_retrieval

import sdpbench


@pytest.mark.parametrize(
    ("problem", "solver", "rtol"),
    [
        (BISECTION, "mixing", 1e-5),
        (BISECTION, "trust-region", 1e-5),
        *((AWKWARD["signed"](0), solver, 0.02) for solver in ("annealed-scaling", "sketchy-cgal")),
    ],
)
def test_rtol_is_met(problem, solver, rtol):
    result = sdpbench.solve(problem, solver, rtol=rtol)
    assert_certified(problem, result)
    assert (result.status, result.rtol) == ("solved", rtol)
    assert result.relative_gap <= rtol


def test_with_eps_and_rtol_both_hold_and_rtol_alone_drops_the_default():
    problem = sdpbench.load("G11")
    assert sdpbench.solve(problem, eps=1e-6, rtol=0.1).gap <= 1e-6
    assert sdpbench.solve(problem, eps=0.1, rtol=1e-6).relative_gap <= 1e-6
    assert sdpbench.solve(problem, rtol=0.1).gap > 1e-4


def test_rtol_ends_where_the_optimum_is_zero():
    result = sdpbench.solve(sdpbench.Problem(phase_retrieval(60), "one"), rtol=1e-3)
    assert result.status == "inaccurate"
    assert result.gap < 1e-10


def test_a_wide_solved_bracket_gets_a_notice_and_a_narrow_one_none():
    with pytest.warns(sdpbench.Notice, match="--rtol"):
        assert sdpbench.solve(BISECTION).status == "solved"
    with warnings.catch_warnings(action="error"):
        sdpbench.solve(sdpbench.load("G11"))
        sdpbench.solve(sdpbench.load("G11"), rtol=0.2)
