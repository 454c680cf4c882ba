"""Over-relaxed block coordinate ascent on Σ A_ij·⟨u_i, u_j⟩ with ‖u_i‖ ≤ radius_i."""

import numpy as np
from numba import prange

from sdpbench.kernels.jit import Threadable, helper
from sdpbench.kernels.lanes import fma, load, store, total, zero_row
from sdpbench.kernels.sparse import Matrix, gather

_PIECES = 8  # of a large colour class, to share among threads
_PIECE_WORK = 4000


@Threadable
def sweeps(
    matrix: Matrix,
    colour_starts: np.ndarray,
    penalty: np.ndarray,
    radius: np.ndarray,
    block: np.ndarray,
    lines: tuple[int, ...],
    omega: float,
    steps: np.ndarray,
) -> None:
    """One sweep for each item of `steps`, which is set to the sweep's Σ‖best u_i − u_i‖².

    A = matrix − diag(penalty). Rows of one colour do not read each other, so threads do not change the result.
    """
    sums = np.zeros(_PIECES)
    for sweep in range(len(steps)):
        steps[sweep] = 0
        for colour in range(len(colour_starts) - 1):
            start, stop = np.int64(colour_starts[colour]), np.int64(colour_starts[colour + 1])
            if len(matrix.parts) == 2 or matrix.indptr[stop] - matrix.indptr[start] < _PIECES * _PIECE_WORK:
                steps[sweep] += _ascend(matrix, start, stop, penalty, radius, block, lines, omega)
                continue
            for piece in prange(_PIECES):
                first, last = _split(matrix, start, stop, piece), _split(matrix, start, stop, piece + 1)
                sums[piece] = _ascend(matrix, first, last, penalty, radius, block, lines, omega)
            for piece in range(_PIECES):
                steps[sweep] += sums[piece]


@helper
def _split(matrix: Matrix, start: int, stop: int, piece: int) -> int:
    """The first row of a piece, by bisection, for pieces with equally many entries."""
    begin, end = np.int64(matrix.indptr[start]), np.int64(matrix.indptr[stop])
    wanted = begin + (end - begin) * np.int64(piece) // _PIECES
    while start < stop:
        middle = (start + stop) // 2
        start, stop = (middle + 1, stop) if matrix.indptr[middle] < wanted else (start, middle)
    return start


@helper
def _ascend(
    matrix: Matrix,
    start: int,
    stop: int,
    penalty: np.ndarray,
    radius: np.ndarray,
    block: np.ndarray,
    lines: tuple[int, ...],
    omega: float,
) -> float:
    squares = zero_row(block, lines)
    for row in range(np.uint64(start), np.uint64(stop)):
        pull, old = gather(matrix, row, block, lines), load(block, row, lines)
        multiplier = np.sqrt(total(pull * pull)) / radius[row]
        if multiplier > 1e-15:
            step = pull * np.reciprocal(max(multiplier, penalty[row])) - old
            squares = fma(step, step, squares)
            new = fma(omega, step, old)
            shrink = radius[row] / np.sqrt(total(new * new))
            store(block, row, new * shrink if multiplier >= penalty[row] or shrink < 1 else new)
        elif penalty[row] > 0:
            store(block, row, pull)
    return total(squares)
