"""`solve` under threads, forks and joblib, and on systems that lack something."""

import os
import threading
import time

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import sdpbench
from sdpbench.support import clock

PATIENCE = 600  # seconds. It only ends a wait for an event that will never come.

# The first graph is large enough for threaded kernels. The second is also reordered, and joblib maps it to a file.
CONCURRENT_SOLVES = """
import multiprocessing
from concurrent.futures import ThreadPoolExecutor
import joblib, sdpbench

def value(problem):
    return sdpbench.solve(problem, eps=1e-3, threads=2).value

if __name__ == "__main__":
    problem = sdpbench.load("regular:n=2600,degree=40")
    values = [value(problem)]
    with ThreadPoolExecutor(3) as threads:
        values += threads.map(value, [problem] * 6)
    with multiprocessing.get_context("fork").Pool(1) as children:
        values.append(children.apply_async(value, [problem]).get())
    assert len(set(values)) == 1
    if {joblib}:
        large = sdpbench.load("torus:n=25600")
        assert joblib.Parallel(2, max_nbytes=1000)([joblib.delayed(value)(large)]) == [value(large)]
"""

WITHOUT_POSIX = """
import os, signal, sys
import numba, pandas, psutil, scipy.stats, threadpoolctl, typer  # These choose their own parts by platform.
sys.modules.update(dict.fromkeys(["resource", "fcntl", "termios", "pwd", "grp"]))
del os.killpg, os.register_at_fork, os.fork, signal.SIGKILL, signal.SIGUSR1
from sdpbench import *
assert solve(load("torus:n=16")).status == "solved"
compare(["G1"])
"""


@pytest.mark.parametrize("layer", ["workqueue", "default"])
@pytest.mark.slow
def test_threads_forks_and_joblib_all_give_one_answer(start, tmp_path, layer):
    (tmp_path / "program.py").write_text(CONCURRENT_SOLVES.format(joblib=layer == "default"))
    process = start("program.py", env=os.environ | {"NUMBA_THREADING_LAYER": layer})
    _, error = process.communicate()
    assert process.returncode == 0, error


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


def test_without_the_compiler_there_is_a_clear_error(start):
    process = start("-m", "sdpbench", "solve", "G11", env=os.environ | {"NUMBA_DISABLE_JIT": "1"})
    _, error = process.communicate()
    assert (process.returncode, error.count("\n")) == (2, 1)
    assert "Unset NUMBA_DISABLE_JIT" in error


def test_solve_needs_no_posix_and_compare_says_that_it_does(start):
    _, error = start("-c", WITHOUT_POSIX).communicate()
    assert "compare needs Linux, macOS" in error.splitlines()[-1]
