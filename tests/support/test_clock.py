"""Each thread's solve has a clock of its own."""

import threading
import time

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import sdpbench
from sdpbench.support import clock

PATIENCE = 600  # seconds. It only ends a wait for an event that will never come.


def test_a_pause_in_one_thread_stops_no_clock_in_another(monkeypatch):
    now, paused, done = [0.0], threading.Event(), threading.Event()

    def pauses(problem, task):
        with clock.untimed():
            paused.set()
            assert done.wait(PATIENCE)
        return np.eye(problem.n)

    def works(problem, task):
        now[0] += 2
        return np.eye(problem.n)

    problem = sdpbench.load("torus:n=16")
    sdpbench.register_solver("pauses", pauses)
    sdpbench.register_solver("works", works)
    monkeypatch.setattr(time, "perf_counter", lambda: now[0])
    with threadpool_limits(2, "blas"):
        blas = threadpool_info()
        other = threading.Thread(target=sdpbench.solve, args=(problem, "pauses"))
        other.start()
        try:
            assert paused.wait(PATIENCE)
            seconds = sdpbench.solve(problem, "works").seconds
        finally:
            done.set()
            other.join()
        assert seconds == pytest.approx(2)
        assert [entry for entry in threadpool_info() if entry["user_api"] == "blas"] == [
            entry for entry in blas if entry["user_api"] == "blas"
        ]
