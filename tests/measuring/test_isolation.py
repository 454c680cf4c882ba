"""A run has a process of its own, and its row says what that run did."""

import errno
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import psutil
import pytest
from helpers import wait_for

import sdpbench
from sdpbench.support.processes import megabytes_below
from sdpbench.support.threads import available_threads

SMALL = "torus:n=16"


def rows_of(function, **options):
    sdpbench.register_solver("mine", function)
    return sdpbench.compare([SMALL], ["mine"], 0.1, **options)


@pytest.mark.real_workers
def test_no_run_sees_the_state_of_another():
    def remembers(problem, task):
        task.details.update(seen=hasattr(np, "left_behind"), draw=np.random.random())
        if problem.n == 16:
            np.left_behind = np.ones(10**7)
        return np.eye(problem.n)

    details = pd.DataFrame(map(json.loads, rows_of(remembers, seeds=3)["details"]))
    assert not details["seen"].any()
    assert details["draw"].nunique() == 3


@pytest.mark.real_workers
def test_a_run_imports_the_same_copy_of_a_module_as_its_caller(tmp_path, monkeypatch):
    for folder, columns in (("installed", 1), ("edited", 2)):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "twice.py").write_text(
            f"def solve(problem, task):\n    task.matvecs = {columns}\n    return [[1.0]] * problem.n\n"
        )
    monkeypatch.setenv("PYTHONPATH", f"{tmp_path / 'installed'}{os.pathsep}{os.environ['PYTHONPATH']}")
    monkeypatch.syspath_prepend(tmp_path / "edited")
    assert list(rows_of(__import__("twice").solve)["matvecs"]) == [2]


def test_one_thread_means_one_for_a_users_own_libraries():
    def counts_threads(problem, task):
        import numba
        import threadpoolctl

        counts = [pool["num_threads"] for pool in threadpoolctl.threadpool_info()]
        task.matvecs = max(numba.get_num_threads(), *counts)
        return np.eye(problem.n)

    assert list(rows_of(counts_threads, threads=1)["matvecs"]) == [1]
    assert sdpbench.solve(sdpbench.load(SMALL), "mine", threads=1).matvecs == 1
    assert sdpbench.solve(sdpbench.load(SMALL), "mine").matvecs > 1 or available_threads() == 1


def test_the_memory_of_a_solvers_own_processes_counts():
    def delegates(problem, task):
        if problem.n == 16:
            program = "x = b'x' * 300_000_000; print(flush=True); input()"
            helper = subprocess.Popen(
                [sys.executable, "-c", program], stdin=subprocess.PIPE, stdout=subprocess.PIPE
            )
            helper.stdout.readline()
            # The supervisor looks at the memory after each read of the log. Once it has read more than twice what
            # a pipe holds, it has looked.
            print("x" * 2**22)
            helper.communicate(b"\n")
        return np.eye(problem.n)

    assert 290 < rows_of(delegates)["peak_mb"][0] < 400


@pytest.mark.slow
def test_the_compilers_memory_is_in_no_row(start, tmp_path):
    package = Path(sdpbench.__file__).parent
    shutil.copytree(package, tmp_path / "sdpbench", ignore=shutil.ignore_patterns("krylov.*.nb?"))
    shutil.copytree(package.parent / "datasets", tmp_path / "datasets")
    program = """
import sdpbench
def late(problem, task):  # The warm-up does not reach its kernel.
    if problem.n == 16:
        sdpbench.toolkit.Krylov(task, task.scaled.diagonal, 2)
    return [[1.0]] * problem.n
sdpbench.register_solver("late", late)
print(*sdpbench.compare("torus:n=16", "late", seeds=2)["peak_mb"])
"""
    path = f"{tmp_path}{os.pathsep}{os.environ['PYTHONPATH']}"
    out, _ = start("-c", program, env=os.environ | {"PYTHONPATH": path}).communicate()
    first, second = map(float, out.split())
    assert first < second + 15  # The compiler takes more than 30 MB.


def test_the_code_of_libraries_is_in_no_row(tmp_path):
    (tmp_path / "library").write_bytes(b"x" * 100_000_000)

    def maps_a_file(problem, task):
        if problem.n == 16:
            np.mapped = np.memmap(tmp_path / "library", mode="r")
            task.matvecs = int(np.mapped.max())
        return np.eye(problem.n)

    assert rows_of(maps_a_file)["peak_mb"][0] < 50


@pytest.mark.parametrize("refused", ["memory_full_info", "memory_info"])
def test_the_memory_of_a_helper_that_macos_will_not_show_is_not_zero(monkeypatch, refused):
    def refuse():
        raise psutil.AccessDenied

    helper = SimpleNamespace(memory_full_info=refuse, memory_info=lambda: SimpleNamespace(rss=7e6))
    setattr(helper, refused, refuse)
    monkeypatch.setattr(psutil.Process, "children", lambda *_, **__: [helper])
    np.testing.assert_equal(megabytes_below(os.getpid()), 7 if refused == "memory_full_info" else np.nan)


def test_a_full_disk_is_not_the_solvers_failure(tmp_path):
    def saves_a_checkpoint(problem, task):
        if not (tmp_path / "room").exists():
            raise OSError(errno.ENOSPC, "No space left on device")
        return np.eye(problem.n)

    assert list(rows_of(saves_a_checkpoint, out=tmp_path / "out")["status"]) == ["failed"]
    (tmp_path / "room").touch()
    assert list(rows_of(saves_a_checkpoint, out=tmp_path / "out")["status"]) == ["inaccurate"]


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="There is no full device to write to.")
def test_a_full_disk_is_an_error_without_a_traceback(start):
    with open("/dev/full", "w") as full:
        process = start("-m", "sdpbench", "solve", SMALL, stdout=full)
        error = process.communicate()[1]
    assert (process.returncode, "Traceback" in error) == (2, False)
    assert error.endswith("Error: [Errno 28] No space left on device\n")


def test_any_message_survives_in_the_table(tmp_path, command):
    def fails(problem, task):
        raise ValueError('50%\r100%\0 "done"')

    rows_of(fails, out=tmp_path / "out")
    assert command("report", "--from", "out/measurements.csv", "--out", "again")[0] == 0
    assert list(pd.read_csv("again/measurements.csv")["reason"]) == ['ValueError: 50%\r100%\\x00 "done"']


@pytest.mark.parametrize("words", [["solve"], ["tune", "--budget", 100, "--runs", 1, "--seeds", 1, "--out", "out"]])
def test_a_solver_that_exits_has_failed(command, words):
    Path("mine.py").write_text("import sys, sdpbench\nsdpbench.register_solver('quits', lambda *_: sys.exit(0))\n")
    status, _, error = command(*words, SMALL, "--load", "mine.py", "--solver", "quits")
    assert (status, "sys.exit" in error) == (1, True)


@pytest.mark.parametrize("victim", ["compare", "worker"])
@pytest.mark.slow
def test_a_kill_also_ends_a_run_that_holds_the_gil(start, tmp_path, victim):
    (tmp_path / "mine.py").write_text(
        "import ctypes, os, sdpbench\n"
        "def stuck(problem, task):\n"
        "    ctypes.PyDLL(None).system(f'echo {os.getpid()} > pid; sleep 3600'.encode())\n"
        "sdpbench.register_solver('stuck', stuck)\n"
    )
    compare = start("-m", "sdpbench", "compare", SMALL, "--load", "mine.py", "--solver", "stuck", "--out", "out")
    wait_for(lambda: (tmp_path / "pid").exists() and (tmp_path / "pid").read_text())
    run = psutil.Process(int((tmp_path / "pid").read_text()))
    (compare if victim == "compare" else run.parent()).kill()
    wait_for(
        lambda: not any(p.pid == run.pid and p.info["status"] != "zombie" for p in psutil.process_iter(["status"]))
    )


def test_a_true_error_is_never_negative():
    assert sdpbench.compare("G11", "mixing", 1e-10)["error"][0] >= 0


def _raises(problem, task):
    raise ValueError("no")


def test_a_traceback_names_no_folder_of_the_machine():
    sdpbench.register_solver("raises", _raises)
    (log,) = sdpbench.compare("torus:n=9", "raises")["log"]
    assert 'File "sdpbench/solving/attempt.py"' in log and 'File "test_isolation.py"' in log
    assert 'File "/' not in log


@pytest.mark.parametrize("ending", ["returns", "crashes"])
def test_a_child_in_a_session_of_its_own_ends_with_the_run(ending, tmp_path):
    def solver(problem, task):
        if problem.n == 16:  # The shell ends at once, and leaves an orphan.
            subprocess.run(["sh", "-c", f"sleep 999 & echo $! > {tmp_path}/pid"], start_new_session=True, env={})
            if ending == "crashes":
                os._exit(3)
        return [[1.0]] * problem.n

    sdpbench.compare("torus:n=16", solver)
    assert not psutil.pid_exists(int((tmp_path / "pid").read_text()))
