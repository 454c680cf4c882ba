"""A relative tolerance, a warm start and the time limit."""

import json
import warnings

import numpy as np
import pytest
from helpers import AWKWARD, assert_certified, bisection, phase_retrieval

import sdpbench
from sdpbench.certificate.deadline import TimeLimit
from sdpbench.support import clock

BISECTION = sdpbench.Problem(bisection(60), "one")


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


@pytest.mark.parametrize("instance", ["G1", "G11", "G55", "collaboration:n=3000"])
def test_a_solved_start_is_only_checked_and_a_tighter_one_saves_work(instance):
    problem = sdpbench.load(instance)
    first = sdpbench.solve(problem, eps=1e-5)
    kept = first.factor.copy()
    again = sdpbench.solve(problem, eps=1e-5, seed=1, start=first)
    assert (again.status, again.matvecs < first.matvecs / 5) == ("solved", True)
    assert again.value == pytest.approx(first.value, rel=1e-12)
    assert sdpbench.solve(problem, eps=1e-6, start=first.factor).status == "solved"
    assert np.array_equal(first.factor, kept)


@pytest.mark.parametrize("solver", ["mixing", "trust-region"])
def test_a_start_that_is_a_stationary_point_is_left(solver):
    problem = sdpbench.load("G14")
    cut = sdpbench.round_cut(problem, sdpbench.solve(problem).factor).sides[:, None]
    for start in (cut, np.ones((problem.n, 3)), np.zeros((problem.n, 2))):
        assert sdpbench.solve(problem, solver, start=start).status == "solved"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"solver": "lee-padmanabhan", "rtol": 0.1}, "schedule"),
        ({"solver": "arora-kale", "start": np.ones((60, 1))}, "schedule"),
        ({"solver": "sketchy-cgal", "start": np.ones((60, 1))}, "no start"),
        ({"start": np.ones((59, 2))}, "60 rows"),
        ({"start": np.full((60, 2), np.nan)}, "NaN"),
        ({"rtol": 0}, "rtol must be positive"),
    ],
)
def test_what_cannot_be_honoured_is_refused(arguments, message):
    with pytest.raises(sdpbench.InputError, match=message):
        sdpbench.solve(BISECTION, **arguments)


def test_a_users_own_option_named_rtol_still_reaches_the_solver():
    seen = []
    sdpbench.register_solver("own", lambda problem, task, *, rtol=1.0: seen.append(rtol) or np.eye(problem.n))
    assert sdpbench.solve(BISECTION, "own", rtol=0.25).rtol is None
    assert seen == [0.25]


def test_rtol_and_start_on_the_command_line(command):
    status, out, _ = command("solve", "G11", "--rtol", 1e-5, "--out", "first.npz")
    assert (status, "relative gap" in out, "rtol = 1e-05" in out) == (0, True, True)
    assert command("verify", "G11", "first.npz")[0] == 0
    again = json.loads(command("solve", "G11", "--rtol", 1e-5, "--start", "first.npz", "--json")[1])
    assert (again["status"], again["matvecs"]) == ("solved", 0)
    assert command("solve", "G22", "--start", "first.npz")[0] == 2


@pytest.mark.parametrize(("predicted", "solver_gets"), [(0.1, 10), (2.5, 8), (100, 5)])
def test_the_solver_stops_in_time_for_the_certificate(monkeypatch, predicted, solver_gets):
    now = [0.0]
    monkeypatch.setattr(clock.Clock, "now", lambda self: now[0])
    limit = TimeLimit(10, lambda: predicted)
    moments = [solver_gets - 0.01, solver_gets + 0.01, 10.49, 10.51]
    seen = [(limit.solver_must_stop(), limit.certificate_must_stop()) for now[0] in moments]
    assert seen == [(False, False), (True, False), (True, False), (True, True)]
