"""Who may use threads. Numba's pool and the thread count of BLAS belong to the process, and solves share them."""

import multiprocessing
import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, ExitStack, contextmanager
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


def run_kernel(threaded: Callable[..., Any], serial: Callable[..., Any], *arguments: Any) -> Any:
    """Call the threaded form of a kernel where that is allowed and safe, and else the serial form."""
    return _kernel_pool.run(threaded, serial, *arguments)


def in_threads(function: Callable[[int], None], items: range) -> None:
    """Call a function for each item, in as many of Python's threads as are allowed. Kernels release the GIL."""
    if allowed_threads() == 1:
        for item in items:
            function(item)
        return
    with ThreadPoolExecutor(allowed_threads()) as pool:
        list(pool.map(function, items))


def serial_blas() -> AbstractContextManager[None]:
    """Keep BLAS to one thread inside the block."""
    return _serial_blas.held()


class _KernelPool:
    """Numba's threads, lent to one caller at a time. Everybody else runs the serial kernel, with the same result.

    Numba's workqueue layer aborts the process when two threads enter it at once. Its OpenMP layer aborts a process
    that was forked after the pool had started.
    """

    def __init__(self, inherited: bool) -> None:
        self._lock, self._inherited = threading.Lock(), inherited

    def run(self, threaded: Callable[..., Any], serial: Callable[..., Any], *arguments: Any) -> Any:
        if self._inherited or _limit.threads == 1 or available_threads() == 1:
            return serial(*arguments)
        usual = numba.get_num_threads()
        wanted = min(_limit.threads or usual, available_threads())
        if wanted == 1 or not self._lock.acquire(blocking=False):
            return serial(*arguments)
        try:
            numba.set_num_threads(wanted)
            return threaded(*arguments)
        finally:
            numba.set_num_threads(usual)
            self._lock.release()


class _SerialBlas:
    """One thread for BLAS, from the start of the first solve that is under way to the end of the last."""

    def __init__(self) -> None:
        self._lock, self._solves, self._restore = threading.Lock(), 0, ExitStack()

    @contextmanager
    def held(self) -> Iterator[None]:
        with self._lock:
            if self._solves == 0:
                self._restore.enter_context(_blas_libraries().limit(limits=1, user_api="blas"))
            self._solves += 1
        try:
            yield
        finally:
            with self._lock:
                self._solves -= 1
                if self._solves == 0:
                    self._restore.close()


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
    global _kernel_pool, _serial_blas
    _kernel_pool, _serial_blas = _KernelPool(inherited=pool_has_started()), _SerialBlas()


# A child of `multiprocessing` may be the first to import this, after its parent's own code started the pool.
_kernel_pool = _KernelPool(inherited=multiprocessing.parent_process() is not None and pool_has_started())
_serial_blas = _SerialBlas()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_start_afresh_in_child)
