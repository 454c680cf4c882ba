"""Child processes: reading their output without blocking, measuring their memory, and ending them."""

import ctypes
import math
import os
import select
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import psutil

from sdpbench.support.errors import Declined

_KEPT_BYTES = 2**20
_LONGEST_LINE = 300  # characters, so that the line fits in a cell of a table
_DYING_SECONDS = 5  # for a killed process to release its memory
_PR_SET_CHILD_SUBREAPER = 36  # from linux/prctl.h


class Pipe:
    """The output of a child process. `tail` keeps its last bytes, and `closed` says whether it has ended."""

    def __init__(self, descriptor: int) -> None:
        self._descriptor = descriptor
        self.tail = b""
        self.closed = False

    def fileno(self) -> int:
        return self._descriptor

    def read(self, timeout: float) -> bytes:
        """Wait up to `timeout` seconds for output, and return what has arrived, which may be nothing."""
        if self.closed or not select.select([self._descriptor], [], [], timeout)[0]:
            return b""
        chunk = os.read(self._descriptor, _KEPT_BYTES)
        self.closed = not chunk
        self.tail = self.tail[-_KEPT_BYTES:] + chunk
        return chunk

    def last_line(self) -> str:
        """Return the end of the last line of output, which usually says why a process failed."""
        text = self.tail.decode(errors="replace").strip()
        return text.rpartition("\n")[2][-_LONGEST_LINE:]


def megabytes_below(pid: int) -> float:
    """Return the memory of all the processes that a process has started, or NaN if it cannot be read."""
    total = 0
    try:
        for process in psutil.Process(pid).children(recursive=True):
            with suppress(psutil.NoSuchProcess):  # It may have just ended.
                total += _own_bytes(process)
    except psutil.NoSuchProcess:
        return 0.0
    except psutil.Error:
        return math.nan
    return total / 1e6


def _own_bytes(process: psutil.Process) -> int:
    """Leave out what the process shares with others, if the system tells that. macOS tells it only to root."""
    with suppress(psutil.AccessDenied):
        return process.memory_full_info().uss
    return process.memory_info().rss


@contextmanager
def ending_new_processes() -> Iterator[None]:
    """On leaving, kill each process that this one has meanwhile started, and all that those have started.

    A process may leave its group, and its parent may die. On Linux this process then adopts it, and so finds it.
    """
    own = psutil.Process()
    before = set(own.children(recursive=True))
    _adopt_orphans(True)
    try:
        yield
    finally:
        killed: set[psutil.Process] = set()
        while left := set(own.children(recursive=True)) - before - killed:  # They may be starting more.
            for process in left:
                with suppress(psutil.Error):
                    process.kill()
            psutil.wait_procs(left, timeout=_DYING_SECONDS)
            killed |= left
        _adopt_orphans(False)


def _adopt_orphans(adopt: bool) -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, ctypes.c_ulong(adopt), 0, 0, 0)


def require_posix(what: str) -> None:
    """Watching and ending other processes takes pipes that can be polled, process groups and signals."""
    if not hasattr(os, "killpg"):
        raise Declined(f"{what} needs Linux, macOS or another POSIX system. On Windows, use WSL.")
