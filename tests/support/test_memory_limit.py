"""An instance that is too large for a cgroup or for ulimit is refused."""

import resource
from types import SimpleNamespace
from unittest.mock import Mock

import psutil
import pytest

import sdpbench
from sdpbench.problems.matrices import check_size
from sdpbench.solvers.peers.exchange import check_memory
from sdpbench.support import memory_limit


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


@pytest.mark.parametrize(
    "reading", [Mock(return_value=SimpleNamespace(total=0, available=0)), Mock(side_effect=FileNotFoundError)]
)
def test_a_memory_that_cannot_be_read_refuses_nothing(monkeypatch, tmp_path, reading):
    monkeypatch.setattr(psutil, "virtual_memory", reading)
    monkeypatch.setattr(psutil.Process, "memory_info", Mock(side_effect=psutil.AccessDenied))
    monkeypatch.setattr(memory_limit, "_OWN_GROUPS", tmp_path / "missing")
    check_size(10**7, 10**8)
    check_memory("csdp", 10**12)
