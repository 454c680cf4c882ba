"""A row's seconds leave out the warm-up and the judging of offers, and its memory is known or missing."""

import sys
import time

import numpy as np
import pytest
from helpers import measured

import sdpbench
from sdpbench.support import clock

SMALL = "torus:n=16"


def test_an_offer_is_judged_off_the_clock(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(time, "perf_counter", lambda: now[0])

    def solver(problem, task):
        def dear_factor():
            now[0] += 0.25
            return task.multiply(np.eye(problem.n))

        for _ in range(10):
            now[0] += 1
            task.offer(dear_factor)
        return np.eye(problem.n)

    sdpbench.register_solver("mine", solver)
    row = measured("mine", SMALL, 0.1, history=True, warm_up=False)
    assert now[0] > 11
    assert (row["seconds"], "matvecs" in row) == (pytest.approx(10), False)


def test_the_first_call_of_a_solver_is_not_the_timed_one(monkeypatch):
    calls = []
    monkeypatch.setattr(clock.Clock, "now", lambda self: 100.0 if calls else 0.0)
    sdpbench.register_solver("mine", lambda problem, task: calls.append(problem.n) or np.eye(problem.n))
    assert measured("mine", SMALL, 0.1)["seconds"] == 0
    assert calls == [64, 16]


def test_a_memory_that_the_system_does_not_tell_is_missing(monkeypatch, tmp_path):
    monkeypatch.setattr("sdpbench.measuring.memory.Path", lambda _: tmp_path / "no proc" / "file")  # as on macOS
    row = measured("mixing", SMALL, 0.1)
    assert row["process_mb"] > 0 and "peak_mb" not in row
    monkeypatch.setitem(sys.modules, "resource", None)
    assert not {"process_mb", "peak_mb"} & set(measured("mixing", SMALL, 0.1))
