"""Telling the user that the kernels are being compiled, since nothing else happens for that long."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from sdpbench.support.errors import say

announced = threading.Event()
cache_is_temporary = threading.Event()
_is_forbidden = threading.Event()


@contextmanager
def forbidden() -> Iterator[None]:
    """Inside the block, a kernel that is not on disk raises `RuntimeError`, and is not compiled."""
    _is_forbidden.set()
    try:
        yield
    finally:
        _is_forbidden.clear()


def announce() -> None:
    """Say on standard error that compilation has begun, once in a process."""
    if _is_forbidden.is_set():
        raise RuntimeError("This kernel has not been compiled yet.")
    if announced.is_set():
        return
    announced.set()
    outlook = "Later runs load them from disk."
    if cache_is_temporary.is_set():
        outlook = "To keep them for later runs, set NUMBA_CACHE_DIR to a folder that you can write to."
    say(f"Compiling sdpbench's kernels that this run is the first to need, for up to half a minute. {outlook}")
