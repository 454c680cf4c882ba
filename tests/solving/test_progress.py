"""A solve reports progress that never goes back, and Ctrl-C ends it with an answer."""

import signal

import numpy as np
import pytest

import sdpbench


@pytest.mark.parametrize("solver", ["mixing", "annealed-scaling", "sketchy-cgal", "lee-padmanabhan"])
def test_progress_never_goes_back(solver):
    fractions = []
    eps = {"mixing": 1e-7, "lee-padmanabhan": 0.1}.get(solver, 0.005)
    sdpbench.solve(sdpbench.load("torus:n=100,weights=pm1"), solver, eps, progress=fractions.append)
    assert len(fractions) > 3
    assert fractions == sorted(fractions)


def test_progress_stays_when_a_solver_starts_over():
    def starts_over(problem, task):
        for fraction in (0.5, 0.2, 0.7):
            task.progress(fraction)
        return np.eye(problem.n)

    sdpbench.register_solver("mine", starts_over)
    fractions = []
    sdpbench.solve(sdpbench.load("torus:n=16"), "mine", progress=fractions.append)
    assert fractions == [0.5, 0.5, 0.7]


def test_ctrl_c_is_reported_and_can_stop_a_loop():
    def presses_ctrl_c(problem, task):
        signal.raise_signal(signal.SIGINT)
        return np.eye(problem.n)

    sdpbench.register_solver("mine", presses_ctrl_c)
    problem = sdpbench.load("torus:n=16")
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.warns(sdpbench.Notice, match="Ctrl-C ended"):
            assert sdpbench.solve(problem, "mine").interrupted
        with pytest.raises(KeyboardInterrupt) as stopped:
            sdpbench.solve(problem, "mine", on_interrupt="raise")
    finally:
        signal.signal(signal.SIGINT, before)
    assert stopped.value.result.value == 16
