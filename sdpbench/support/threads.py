"""Who may use threads. Numba's pool and the thread count of BLAS belong to the process, and solves share them."""

import multiprocessing
import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any

import numba
from threadpoolctl import ThreadpoolController

from sdpbench.support import clock


def available_threads() -> int:
    """Return the most threads that Numba can use in this process."""
    return numba.config.NUMBA_NUM_THREADS


def thread_variables(threads: int) -> dict[str, str]:
    """Return the environment that holds the programs and libraries that are started later to this many threads."""
    # Numba is left out: once its pool has started, it refuses to compile if NUMBA_NUM_THREADS has changed.
    names = [f"{library}_NUM_THREADS" for library in ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMEXPR", "RAYON")]
    return dict.fromkeys([*names, "VECLIB_MAXIMUM_THREADS"], str(threads))  # The last is for Apple's Accelerate.


class _Limit(threading.local):
    threads: int | None = None


_limit = _Limit()


@contextmanager
def thread_limit(threads: int | None) -> Iterator[None]:
    """Let the kernels that this thread calls use at most this many threads. None leaves the limit as it is."""
    before = _limit.threads
    _limit.threads = threads or before
    try:
        yield
    finally:
        _limit.threads = before


@contextmanager
def foreign_thread_limit(threads: int | None) -> Iterator[None]:
    """Hold a user's own Numba, BLAS and OpenMP code to this many threads. None sets no limit."""
    with ExitStack() as restore:
        if threads is not None:
            with clock.untimed():
                restore.callback(numba.set_num_threads, numba.get_num_threads())
                numba.set_num_threads(min(threads, available_threads()))
                # A fresh look also finds the libraries that the user has imported since the first solve.
                restore.enter_context(ThreadpoolController().limit(limits={"openmp": threads, "blas": 1}))
        yield


def allowed_threads() -> int:
    """Return how many threads the calling thread's kernels may use at most. This starts none."""
    return min(_limit.threads or available_threads(), available_threads())


def in_threads(function: Callable[[int], None], items: range) -> None:
    """Call a function for each item, in as many of Python's threads as are allowed. Kernels release the GIL."""
    if allowed_threads() == 1:
        for item in items:
            function(item)
        return
    with ThreadPoolExecutor(allowed_threads()) as pool:
        list(pool.map(function, items))


class _Shared:
    """What all the threads of one process share."""

    def __init__(self, pool_is_inherited: bool) -> None:
        self.pool_lock, self.pool_is_inherited = threading.Lock(), pool_is_inherited
        self.blas_lock, self.solves, self.restore_blas = threading.Lock(), 0, ExitStack()


def run_kernel(threaded: Callable[..., Any], serial: Callable[..., Any], *arguments: Any) -> Any:
    """Lend Numba's threads to one caller at a time. Everybody else runs the serial kernel, with the same result.

    Numba's workqueue layer aborts the process when two threads enter it at once. Its OpenMP layer aborts a process
    that was forked after the pool had started.
    """
    shared = _shared
    if shared.pool_is_inherited or allowed_threads() == 1:
        return serial(*arguments)
    usual = numba.get_num_threads()
    wanted = min(_limit.threads or usual, available_threads())
    if wanted == 1 or not shared.pool_lock.acquire(blocking=False):
        return serial(*arguments)
    try:
        numba.set_num_threads(wanted)
        return threaded(*arguments)
    finally:
        numba.set_num_threads(usual)
        shared.pool_lock.release()


@contextmanager
def serial_blas() -> Iterator[None]:
    """Keep BLAS to one thread, from the start of the first solve that is under way to the end of the last."""
    shared = _shared  # If the solve forks, the child has another by the end.
    with shared.blas_lock:
        if shared.solves == 0:
            shared.restore_blas.enter_context(_blas_libraries().limit(limits=1, user_api="blas"))
        shared.solves += 1
    try:
        yield
    finally:
        with shared.blas_lock:
            shared.solves -= 1
            if shared.solves == 0:
                shared.restore_blas.close()


@cache
def _blas_libraries() -> ThreadpoolController:
    return ThreadpoolController()


def pool_has_started() -> bool:
    try:
        numba.threading_layer()
    except ValueError:
        return False
    return True


def _start_afresh_in_child() -> None:
    """A forked child has none of its parent's other threads, so it must not wait for their locks."""
    global _shared
    _shared = _Shared(pool_is_inherited=pool_has_started())


# A child of `multiprocessing` may be the first to import this, after its parent's own code started the pool.
_shared = _Shared(pool_is_inherited=multiprocessing.parent_process() is not None and pool_has_started())
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_start_afresh_in_child)
