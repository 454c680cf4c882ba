"""`solve` checks its arguments, starts from an earlier answer, frees its memory, and needs no POSIX."""

import gc

import numpy as np
import pytest
from helpers import BISECTION

import sdpbench

WITHOUT_POSIX = """
import os, signal, sys
import numba, pandas, psutil, scipy.stats, threadpoolctl, typer  # These choose their own parts by platform.
sys.modules.update(dict.fromkeys(["resource", "fcntl", "termios", "pwd", "grp"]))
del os.killpg, os.register_at_fork, os.fork, signal.SIGKILL, signal.SIGUSR1
from sdpbench import *
assert solve(load("torus:n=16")).status == "solved"
compare(["G1"])
"""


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


def living_tasks():
    """`isinstance` would raise on a dead weak proxy, which any library may leave behind."""
    return sum(issubclass(type(thing), sdpbench.toolkit.Task) for thing in gc.get_objects())


@pytest.mark.parametrize("solver", ["mixing", "lee-padmanabhan-adaptive"])
def test_a_solve_frees_its_matrices_without_the_garbage_collector(solver):
    problem = sdpbench.load("G11")
    sdpbench.solve(problem, solver, rtol=0.01)  # Loading the kernels makes cycles of Numba's own.
    gc.collect()
    gc.disable()
    try:
        before = living_tasks()
        sdpbench.solve(problem, solver, rtol=0.01, time_limit=1e6)
        assert living_tasks() == before
    finally:
        gc.enable()


def test_solve_needs_no_posix_and_compare_says_that_it_does(start):
    _, error = start("-c", WITHOUT_POSIX).communicate()
    assert "compare needs Linux, macOS" in error.splitlines()[-1]


@pytest.mark.parametrize(
    "bad", [{"eps": 0}, {"eps": -1}, {"eps": np.nan}, {"seed": -1}, {"time_limit": 0}, {"rank": 0}]
)
def test_bad_settings_are_refused(bad):
    with pytest.raises(sdpbench.InputError, match=next(iter(bad))):
        sdpbench.solve(sdpbench.load("torus:n=9"), **bad)
