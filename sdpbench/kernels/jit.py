"""How kernels are compiled, and when they use threads.

Numba's disk cache notices an edit to a kernel's own file only. After editing `lanes.py` or `sparse.py`, which
the others call, delete `kernels/__pycache__`.
"""

import types
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numba

kernel = numba.njit(cache=True, nogil=True, error_model="numpy")

# For code called from kernels only. It allocates nothing, so it can do without reference counts.
helper = numba.njit(error_model="numpy", forceinline=True, _nrt=False, no_cpython_wrapper=True)


class Threadable:
    """One source compiled twice, each on first use: small problems never start the thread pool.

    The first argument of the kernel is a `sparse.Matrix`, whose size decides.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        twin = types.FunctionType(function.__code__, function.__globals__)
        twin.__qualname__ = f"{function.__qualname__}_threaded"  # The name keys the disk cache.
        self._serial = kernel(function)
        self._threaded = numba.njit(cache=True, nogil=True, error_model="numpy", parallel=True)(twin)
        self.__doc__ = function.__doc__

    def __call__(self, matrix: Any, *arguments: Any) -> Any:
        threaded = len(matrix.parts) > 2 and numba.get_num_threads() > 1
        return (self._threaded if threaded else self._serial)(matrix, *arguments)


def available_threads() -> int:
    return numba.config.NUMBA_NUM_THREADS


@contextmanager
def thread_limit(threads: int | None) -> Iterator[None]:
    if threads is None:
        yield
        return
    before = numba.get_num_threads()
    numba.set_num_threads(min(threads, available_threads()))
    try:
        yield
    finally:
        numba.set_num_threads(before)
