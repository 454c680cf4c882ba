"""Checking the matrices that users give."""

from contextlib import suppress
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import scipy.sparse as sp

from sdpbench.support.errors import InputError
from sdpbench.support.memory_limit import memory_limit

MAX_VERTICES = 100_000_000
MAX_ENTRIES = 2_000_000_000  # The kernels index with 32 bits.
_ASYMMETRY_FROM_ROUNDING = 1e-12  # relative to the largest entry
_BYTES_PER_VERTEX, _BYTES_PER_ENTRY = 200, 50  # a rough estimate of the memory that a problem needs
_SMALL_BYTES = 1e7  # Looking up the limits would take longer than making so small a problem.


def as_array(given: Any) -> np.ndarray:
    """Return `numpy.asarray`, with floats in place of numbers that NumPy does not know, such as fractions."""
    array = np.asarray(given)
    if array.dtype == object and all(isinstance(entry, Real | Decimal) for entry in array.flat):
        with suppress(OverflowError):
            return array.astype(float)
    return array


def square_matrix(matrix: Any, what: str, may_be_complex: bool = False) -> sp.csr_array:
    """Return a canonical CSR copy of `matrix` in double precision, or refuse it if it is not finite and square."""
    try:
        if not sp.issparse(matrix):
            matrix = as_array(matrix)
    except ValueError as error:
        raise InputError(f"The {what} is not a matrix: {error}") from None
    is_complex = matrix.dtype.kind == "c"
    if is_complex and not may_be_complex:
        raise InputError(f"The {what} is complex; it must be real.")
    if matrix.dtype.kind not in "biufc":
        raise InputError(f"The {what} must hold numbers, not {matrix.dtype}.")
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or matrix.shape[0] == 0:
        raise InputError(f"The {what} must be square and not empty, but its shape is {matrix.shape}.")
    check_size(matrix.shape[0], matrix.size)
    result = sp.csr_array(matrix.astype(complex if is_complex else float, copy=sp.issparse(matrix)))
    result.sum_duplicates()
    if not np.isfinite(result.data).all():
        raise InputError(f"The {what} holds NaN or infinity.")
    result.eliminate_zeros()
    return result


def check_size(vertices: int, entries: float) -> None:
    """Refuse a problem that is beyond our limits or would not fit in memory, before anything is allocated."""
    if vertices > MAX_VERTICES:
        raise InputError(f"{vertices:,} vertices are above the limit of {MAX_VERTICES:,}.")
    if entries > MAX_ENTRIES:
        raise InputError(f"{entries:,.0f} entries are above the limit of {MAX_ENTRIES:,}.")
    needed = _BYTES_PER_VERTEX * vertices + _BYTES_PER_ENTRY * entries
    if needed > _SMALL_BYTES and needed > (limit := memory_limit()).bytes:
        raise InputError(
            f"{vertices:,} vertices and {entries:,.0f} entries need about {needed / 1e9:.1f} GB of memory, "
            f"which is more than the {limit.bytes / 1e9:.1f} GB that {limit.source}."
        )


def hermitian(matrix: sp.csr_array, what: str) -> sp.csr_array:
    """Return `matrix` made exactly symmetric or Hermitian, or refuse it if more than rounding is amiss."""
    is_complex = matrix.dtype.kind == "c"
    mirrored = matrix.T.conj(copy=False)
    difference = (matrix - mirrored).tocoo()
    if difference.nnz == 0:
        return matrix
    worst = np.abs(difference.data).argmax()
    if abs(difference.data[worst]) <= _ASYMMETRY_FROM_ROUNDING * np.abs(matrix.data).max():
        return square_matrix(matrix / 2 + mirrored / 2, what, is_complex)
    i, j = difference.row[worst], difference.col[worst]
    found = f"entry ({i}, {j}) is {matrix[i, j]:g}" + (f" and ({j}, {i}) is {matrix[j, i]:g}" if i != j else "")
    if is_complex:
        raise InputError(f"The {what} is not Hermitian: {found}. Pass (A + A.conj().T) / 2.")
    raise InputError(f"The {what} is not symmetric: {found}. Pass (A + A.T) / 2, or A + A.T for one triangle.")


def checked(proposed: Any, what: str, rows: int, dimensions: int, may_be_complex: bool = False) -> np.ndarray:
    """Return a factor or a vector as an array, or raise `InputError` unless it is finite and of the right shape."""
    array = np.asarray(proposed)
    kinds, kind_in_words = ("iufc", "real or complex") if may_be_complex else ("iuf", "real")
    if array.dtype.kind not in kinds or array.ndim != dimensions or len(array) != rows or array.size == 0:
        raise InputError(
            f"The {what} must be a {kind_in_words} {dimensions}-D array with {rows} rows, "
            f"not {array.dtype} of shape {array.shape}."
        )
    # The extremes show any NaN or infinity in a real array, without a temporary copy of a large one.
    if not np.isfinite(array if array.dtype.kind == "c" else [array.min(), array.max()]).all():
        raise InputError(f"The {what} holds NaN or infinity.")
    return array
