"""Extreme requests get a quick answer or a clear refusal."""

import gc
import resource

import pytest

import sdpbench
from sdpbench.solvers.registry import SOLVERS
from sdpbench.support import memory_limit, progress


@pytest.mark.parametrize("solver", [name for name, solver in SOLVERS.items() if solver.origin == "built-in"])
@pytest.mark.parametrize("eps", [1e-300, 5e-324])
def test_an_absurd_accuracy(solver, eps, ticking_clock):
    problem = sdpbench.load("torus:n=25,weights=pm1")
    if SOLVERS[solver].scheduled:
        with pytest.raises(sdpbench.InputError, match="Use a larger ε"):
            sdpbench.solve(problem, solver, eps)
    else:
        result = sdpbench.solve(problem, solver, eps, time_limit=0.05)
        assert result.status in ("time-limit", "inaccurate")
        assert result.value <= result.upper_bound


def test_the_time_left_may_be_millions_of_years(command, monkeypatch, ticking_clock):
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    status, out, error = command(
        "solve", "torus:n=25", "--solver", "lee-padmanabhan", "--eps", 1e-5, "--time-limit", 0.05
    )
    assert (status, "time-limit" in out, "years left" in error) == (1, True, True)


@pytest.mark.parametrize(
    ("membership", "files"),
    [
        ("0::/batch/job\n", {"batch/job/memory.max": "max", "batch/memory.max": "100000000"}),
        ("5:cpu:/\n4:memory:/hidden/job\n", {"memory/memory.limit_in_bytes": "100000000"}),
    ],
)
def test_the_limit_of_a_cgroup_is_obeyed(tmp_path, monkeypatch, membership, files):
    for name, text in {"own": membership, **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(memory_limit, "_OWN_GROUPS", tmp_path / "own")
    monkeypatch.setattr(memory_limit, "_GROUPS", tmp_path)
    assert sdpbench.load("regular:n=20000").n == 20_000
    with pytest.raises(sdpbench.InputError, match=r"more than the 0\.1 GB that the cgroup allows"):
        sdpbench.load("regular:n=1000000")


def test_ulimit_is_obeyed(start):
    process = start(
        *("-m", "sdpbench", "solve", "regular:n=10000000"),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (4 * 10**9, resource.RLIM_INFINITY)),
    )
    assert "that ulimit leaves" in process.communicate()[1]
    assert process.returncode == 2


@pytest.mark.parametrize("solver", ["mixing", "lee-padmanabhan-adaptive"])
def test_a_solve_frees_its_matrices_without_the_garbage_collector(solver):
    problem = sdpbench.load("G11")
    sdpbench.solve(problem, solver, rtol=0.01)  # Loading the kernels makes cycles of Numba's own.
    gc.collect()
    gc.disable()
    try:
        before = sum(isinstance(thing, sdpbench.toolkit.Task) for thing in gc.get_objects())
        sdpbench.solve(problem, solver, rtol=0.01, time_limit=1e6)
        assert sum(isinstance(thing, sdpbench.toolkit.Task) for thing in gc.get_objects()) == before
    finally:
        gc.enable()
