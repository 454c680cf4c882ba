"""The Chebyshev series of `speed.py` in Intel's MKL, which PyPI's package `mkl` provides on x86-64."""

import ctypes
import os
import platform
from collections.abc import Callable
from functools import cache
from importlib import metadata

import numpy as np
import scipy.sparse as sp

from sdpbench.kernels.in_mkl import GENERAL, NOT_TRANSPOSED, ROW_MAJOR, add_terms
from sdpbench.kernels.lanes import WIDTH

_EXPECTED_CALLS = 100_000  # This tells MKL that any preparation of the matrix will pay.


class _Description(ctypes.Structure):
    _fields_ = [("type", ctypes.c_int), ("mode", ctypes.c_int), ("diag", ctypes.c_int)]


def why_missing() -> str:
    """Return the reason why MKL cannot be timed here, or nothing if it can."""
    if platform.machine() != "x86_64" or platform.system() != "Linux":
        return "We time MKL only on Linux with an x86-64 processor."
    return "" if _path() else "MKL is not installed. It comes with `pip install '.[mkl]'`."


class Series:
    """One matrix with one optimised handle, for a fixed number of threads."""

    def __init__(self, matrix: sp.csr_array, threads: int) -> None:
        self._mkl, self._threads, self._handle = _library(), threads, ctypes.c_void_p()
        self._add_terms: Callable[..., int] | None = None
        matrix = matrix.sorted_indices()
        indptr = matrix.indptr.astype(np.int32)
        # The handle points into these arrays.
        self._arrays = indptr[:-1], indptr[1:], matrix.indices.astype(np.int32), matrix.data.astype(np.float32)
        self._mkl.MKL_Set_Num_Threads(threads)
        pointers = [array.ctypes for array in self._arrays]
        self._call("mkl_sparse_s_create_csr", ctypes.byref(self._handle), 0, *matrix.shape, *pointers)
        product = NOT_TRANSPOSED, _Description(GENERAL), ROW_MAJOR, WIDTH
        self._call("mkl_sparse_set_mm_hint", self._handle, *product, _EXPECTED_CALLS)
        self._call("mkl_sparse_optimize", self._handle)

    def apply(self, weights: np.ndarray, block: np.ndarray, work: np.ndarray, out: np.ndarray) -> None:
        """Set out = Σ_k weights[k]·T_k(matrix) @ block. One call of MKL makes each term, and one more adds it."""
        self._mkl.MKL_Set_Num_Threads(self._threads)
        work[0] = block
        np.multiply(block, np.float32(weights[0]), out=out)
        arguments = self._mkl.mkl_sparse_s_mm, self._mkl.cblas_saxpy, self._handle.value, weights, work, out
        # Numba would work out the types of MKL's functions in each call, which costs more than a small series.
        if self._add_terms is None:
            self._add_terms = add_terms.compile(tuple(map(add_terms.typeof_pyval, arguments)))
        if status := self._add_terms(*arguments):
            raise RuntimeError(f"MKL's mkl_sparse_s_mm failed with the status {status}.")

    def _call(self, name: str, *arguments: object) -> None:
        if status := getattr(self._mkl, name)(*arguments):
            raise RuntimeError(f"MKL's {name} failed with the status {status}.")


@cache
def _path() -> str:
    try:
        files = metadata.files("mkl") or []
    except metadata.PackageNotFoundError:
        return ""
    return next((str(file.locate()) for file in files if file.name.startswith("libmkl_rt.so")), "")


@cache
def _library() -> ctypes.CDLL:
    # MKL's idle threads would otherwise spin for 0.2 s, on the cores that the next contender needs.
    os.environ["KMP_BLOCKTIME"] = "1"
    library = ctypes.CDLL(_path())
    library.MKL_Set_Dynamic(0)  # It then uses as many threads as it is given.
    whole, wide, real, array = ctypes.c_int, ctypes.c_int64, ctypes.c_float, ctypes.c_void_p
    matrix = wide, wide, whole  # its handle, and the two registers of its description
    library.mkl_sparse_s_mm.argtypes = whole, real, *matrix, whole, array, whole, whole, real, array, whole
    library.cblas_saxpy.argtypes, library.cblas_saxpy.restype = (whole, real, array, whole, array, whole), None
    return library
