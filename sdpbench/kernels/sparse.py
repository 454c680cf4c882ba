"""The sparse matrix that kernels take, and the products of a block with it and with a low-rank term."""

from typing import Any, NamedTuple

import numpy as np
from numba import prange

from sdpbench.kernels.jit import Threadable, helper, reassociating_kernel
from sdpbench.kernels.lanes import CHUNK, ONE_LINE, fma, load, prefetch, store, zero_row

LOOKAHEAD = 24  # entries between a prefetch and its use
_PREFETCH_ROWS = 30_000  # Fewer rows stay in cache, where prefetching only costs.
_THREADED_WORK = 100_000  # entries plus rows; below this, starting threads costs more than they gain
_PARTS = 48  # Most counts of threads divide this, so they get equal shares.

_ZERO, _ONE, _TWO = map(np.uint64, range(3))  # Unsigned indices spare Numba its test for negative ones.


class Matrix(NamedTuple):
    """CSR arrays, without the diagonal.

    `parts` cuts the rows into ranges of equal work. It depends on the matrix alone, and sums are taken part
    by part, so no result depends on the number of threads.
    """

    indptr: np.ndarray
    indices: np.ndarray
    data: np.ndarray
    parts: np.ndarray


def pack(indptr: np.ndarray, indices: np.ndarray, data: np.ndarray) -> Matrix:
    """Return CSR arrays as a `Matrix`, with its rows cut into parts if there is enough work for threads."""
    rows = len(indptr) - 1
    parts = np.array([0, rows])
    if len(data) + rows >= _THREADED_WORK:
        work = indptr + 2 * np.arange(rows + 1)
        parts = np.searchsorted(work, np.linspace(0, work[-1], _PARTS + 1))
    padded = np.zeros(len(indices) + LOOKAHEAD, np.uint32)  # Prefetching reads past the last entry.
    padded[: len(indices)] = indices
    return Matrix(indptr.astype(np.uint32), padded, data, parts.astype(np.uint64))


@helper
def gather(matrix: Matrix, row: int, block: np.ndarray) -> Any:
    """Return row `row` of matrix @ block, for a block that is one cache line wide."""
    return gather_chunk(matrix, row, block, ONE_LINE, _ONE, _ZERO)


@helper
def gather_chunk(
    matrix: Matrix, row: int, chunks: np.ndarray, lines: tuple[int, ...], width: np.uint64, chunk: Any
) -> Any:
    """Return one chunk of row `row` of matrix @ block, where each row of the block is `width` rows of `chunks`."""
    indices, data = matrix.indices, matrix.data
    entry, stop = np.uint64(matrix.indptr[row]), np.uint64(matrix.indptr[row + _ONE])
    if len(chunks) >= _PREFETCH_ROWS:
        for ahead in range(entry + np.uint64(LOOKAHEAD), stop + np.uint64(LOOKAHEAD)):
            prefetch(chunks, indices[ahead] * width + chunk, lines)
    even = odd = zero_row(chunks, lines)  # Two sums hide the latency of the multiply-add.
    while entry + _ONE < stop:
        even = fma(data[entry], load(chunks, indices[entry] * width + chunk, lines), even)
        odd = fma(data[entry + _ONE], load(chunks, indices[entry + _ONE] * width + chunk, lines), odd)
        entry += _TWO
    if entry < stop:
        even = fma(data[entry], load(chunks, indices[entry] * width + chunk, lines), even)
    return even + odd


@Threadable
def multiply(matrix: Matrix, gain: float, diagonal: np.ndarray, block: np.ndarray, out: np.ndarray) -> None:
    """Set out = (gain·matrix + diag(diagonal)) @ block."""
    for part in prange(len(matrix.parts) - 1):
        for row in range(matrix.parts[part], matrix.parts[part + 1]):
            own = diagonal[row] * load(block, row, ONE_LINE)
            store(out, row, fma(gain, gather(matrix, row, block), own))


@Threadable
def multiply_chunks(matrix: Matrix, diagonal: np.ndarray, chunks: np.ndarray, out: np.ndarray) -> None:
    """Set out = (matrix + diag(diagonal)) @ block, for a block of any width reshaped to one chunk in a row."""
    width = np.uint64(len(chunks) // len(diagonal))
    for part in prange(len(matrix.parts) - 1):
        for row in range(matrix.parts[part], matrix.parts[part + 1]):
            for chunk in range(width):
                place, others = row * width + chunk, gather_chunk(matrix, row, chunks, CHUNK, width, chunk)
                store(out, place, fma(diagonal[row], load(chunks, place, CHUNK), others))


@reassociating_kernel
def add_off_diagonal(
    vectors: np.ndarray, weights: np.ndarray, gain: float, block: np.ndarray, out: np.ndarray
) -> None:
    """Add gain·A @ block to `out`, where A is vectors·diag(weights)·vectorsᵀ with its diagonal set to zero."""
    rows, columns = block.shape
    for k in range(len(weights)):
        sums = np.zeros(columns)
        for row in range(rows):
            entry = vectors[row, k]
            for column in range(columns):
                sums[column] += entry * block[row, column]
        for row in range(rows):
            entry = vectors[row, k]
            for column in range(columns):
                out[row, column] += gain * weights[k] * entry * (sums[column] - entry * block[row, column])
