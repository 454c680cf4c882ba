"""The machine and the code that a row was measured with."""

import hashlib
import os
import platform
import subprocess
from contextlib import suppress
from datetime import UTC, datetime
from functools import cache
from importlib.metadata import version
from pathlib import Path

from sdpbench import __version__
from sdpbench.measuring import sources
from sdpbench.measuring.case import Case, Row


def describe(case: Case) -> Row:
    """Return the columns that say what was run, and where, when and with what."""
    settings = {name: value for name, value in vars(case).items() if name not in ("probe", "history", "error")}
    return settings | {
        "jobs": 1,
        "host": _host(),
        "cpu": _cpu(),
        "commit": _own_commit(),
        "versions": versions(),
        "date": datetime.now(UTC).isoformat(timespec="seconds"),
    }


def commit_at(folder: Path) -> str:
    """Return the commit that is checked out around a folder, or "" if there is none."""
    with suppress(OSError, subprocess.CalledProcessError):
        command = ["git", "rev-parse", "HEAD"]
        return subprocess.check_output(command, cwd=folder, text=True, stderr=subprocess.DEVNULL).strip()
    return ""


def machine_hash() -> str:
    """Return a hash of the host, its processor and the versions of the libraries."""
    machine = platform.node(), _host(), _cpu(), versions()  # Several machines may be given one name for the rows.
    return hashlib.sha256(repr(machine).encode()).hexdigest()[:12]


@cache
def _own_commit() -> str:
    """Return the commit of the checkout that sdpbench runs from, or "" if it is installed from a wheel."""
    return commit_at(sources.PACKAGE) if (sources.PACKAGE.parent / ".git").exists() else ""


def _host() -> str:
    return os.environ.get("SDPBENCH_HOST") or platform.node()


@cache
def versions() -> str:
    libraries = (f"{name} {version(name)}" for name in ("numba", "llvmlite", "numpy", "scipy", "pandas"))
    return ", ".join([f"python {platform.python_version()}", f"sdpbench {__version__}", *libraries])


@cache
def _cpu() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
