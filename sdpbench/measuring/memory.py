"""The memory of a run's process: how it is allocated, and its peak."""

import ctypes
import math
import platform
import re
import sys
from contextlib import suppress
from pathlib import Path

import psutil

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3  # from malloc.h
_LARGEST_REUSED_BYTES = 2**25  # This is where glibc's own threshold stops rising.


def keep_freed_pages() -> None:
    """Have glibc reuse freed memory, as it learns to in a process that has been running for a while.

    A new process would hand each large array back to the system, and pay a page fault for every page of the next.
    """
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(_M_MMAP_THRESHOLD, _LARGEST_REUSED_BYTES)
        ctypes.CDLL(None).mallopt(_M_TRIM_THRESHOLD, 2 * _LARGEST_REUSED_BYTES)


def restart_peak() -> float:
    """Forget the peak so far, and return the new one in MB. Only Linux allows that, so elsewhere return NaN."""
    with suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")
        return peak_mb()
    return math.nan


def peak_mb() -> float:
    """Return the peak in MB, or NaN if the system does not tell it."""
    # Linux's ru_maxrss starts from the parent's memory and cannot be reset.
    if (peak := _status_mb("VmHWM")) > 0:
        return peak
    with suppress(ImportError):
        import resource  # POSIX only

        if peak := resource.getrusage(resource.RUSAGE_SELF).ru_maxrss:
            return peak * (1 if sys.platform == "darwin" else 1024) / 1e6
    with suppress(AttributeError, OSError, psutil.Error):
        return psutil.Process().memory_info().peak_wset / 1e6  # type: ignore[attr-defined]  # Windows only
    return math.nan


def library_mb() -> float:
    """Return how much of the resident memory is mapped from files, which is nearly all the code of libraries."""
    return _status_mb("RssFile")


def _status_mb(field: str) -> float:
    """Return one of Linux's figures for this process, or NaN on another system."""
    with suppress(OSError):
        if found := re.search(rf"{field}:\s*(\d+) kB", Path("/proc/self/status").read_text()):
            return int(found[1]) * 1024 / 1e6
    return math.nan
