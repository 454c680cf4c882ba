"""Over-relaxed block coordinate ascent on Σ A_ij·⟨u_i, u_j⟩ with ‖u_i‖ ≤ radius_i.

A row of the block is handled in chunks of two cache lines. Their number is an ordinary argument, so one compiled
kernel serves every width.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import prange

from sdpbench.kernels.jit import Threadable, helper, kernel
from sdpbench.kernels.lanes import CHUNK, fma, load, store, total, zero_row
from sdpbench.kernels.sparse import Matrix, gather_chunk

_NO_PULL = 1e-15  # A smaller pull has no direction that float32 can normalise.


class Schedule(NamedTuple):
    """The order of a sweep, as stages that follow each other.

    Each row of `pieces` is a range (start, stop) of the matrix's rows. Stage s consists of the pieces from
    `stage_starts[s]` up to `stage_starts[s + 1]`. No entry of the matrix joins two pieces of one stage, so
    threads can share a stage without changing the result.
    """

    pieces: np.ndarray
    stage_starts: np.ndarray


@Threadable
def sweeps(
    matrix: Matrix,
    schedule: Schedule,
    penalty: np.ndarray,
    radius: np.ndarray,
    chunks: np.ndarray,
    omegas: np.ndarray,
    scratch: np.ndarray,
) -> np.ndarray:
    """Make one sweep for each over-relaxation factor in `omegas`, and return each one's Σ‖best u_i − u_i‖².

    A = matrix − diag(penalty). `chunks` is the block, reshaped to one chunk in each row. `scratch` has the
    shape (pieces, chunks in a row of the block, numbers in a chunk).
    """
    pieces, stage_starts = schedule.pieces, schedule.stage_starts
    sums, steps = np.empty(len(pieces)), np.empty(len(omegas))
    for sweep in range(len(omegas)):
        omega = omegas[sweep]
        for stage in range(len(stage_starts) - 1):
            first, last = stage_starts[stage], stage_starts[stage + 1]
            if last - first == 1:  # Waking the threads would cost more than the piece.
                sums[first] = _ascend(matrix, pieces[first], penalty, radius, chunks, omega, scratch[first])
                continue
            for piece in prange(first, last):
                sums[piece] = _ascend(matrix, pieces[piece], penalty, radius, chunks, omega, scratch[piece])
        steps[sweep] = 0
        for piece in range(len(pieces)):
            steps[sweep] += sums[piece]
    return steps


@helper
def _ascend(
    matrix: Matrix,
    piece: np.ndarray,
    penalty: np.ndarray,
    radius: np.ndarray,
    chunks: np.ndarray,
    omega: float,
    scratch: np.ndarray,
) -> float:
    """Update the rows of one piece in turn, and return the sum of their squared plain steps."""
    steps, one, width = zero_row(chunks, CHUNK), np.uint64(1), np.uint64(len(scratch))
    if width == one:  # This is the usual width. As a constant, it lets LLVM remove the loops over the chunks.
        for row in range(piece[0], piece[1]):
            steps = _ascend_row(matrix, row, None, penalty, radius, chunks, one, omega, scratch, steps)
    else:
        for row in range(piece[0], piece[1]):
            steps = _ascend_row(matrix, row, None, penalty, radius, chunks, width, omega, scratch, steps)
    return total(steps)


@helper
def _ascend_row(
    matrix: Matrix,
    row: int,
    outside: np.ndarray | None,
    penalty: np.ndarray,
    radius: np.ndarray,
    chunks: np.ndarray,
    width: np.uint64,
    omega: float,
    scratch: np.ndarray,
    step_squares: Any,
) -> Any:
    """Update one row, and return `step_squares` with its own added. `outside` is a pull beyond the matrix's."""
    squares = zero_row(chunks, CHUNK)
    for chunk in range(width):
        pull = gather_chunk(matrix, row, chunks, CHUNK, width, chunk)
        if outside is not None:
            pull += load(outside, chunk, CHUNK)
        store(scratch, chunk, pull)
        squares = fma(pull, pull, squares)
    multiplier = np.sqrt(total(squares)) / radius[row]
    if multiplier <= _NO_PULL:
        if penalty[row] > 0:
            for chunk in range(width):
                store(chunks, row * width + chunk, zero_row(chunks, CHUNK))
        return step_squares

    # The best u_i is the pull over the larger of the constraint's multiplier and the penalty.
    to_best = np.reciprocal(max(multiplier, penalty[row]))
    squares = zero_row(chunks, CHUNK)
    for chunk in range(width):
        old = load(chunks, row * width + chunk, CHUNK)
        step = load(scratch, chunk, CHUNK) * to_best - old
        step_squares = fma(step, step, step_squares)
        new = fma(omega, step, old)
        store(scratch, chunk, new)
        squares = fma(new, new, squares)

    to_sphere = radius[row] / np.sqrt(total(squares))
    stays_inside = multiplier < penalty[row] and to_sphere >= 1
    for chunk in range(width):
        new = load(scratch, chunk, CHUNK)
        store(chunks, row * width + chunk, new if stays_inside else new * to_sphere)
    return step_squares


@kernel
def sweep_with_low_rank(
    matrix: Matrix,
    vectors: np.ndarray,
    weights: np.ndarray,
    penalty: np.ndarray,
    radius: np.ndarray,
    block: np.ndarray,
    chunks: np.ndarray,
    omega: float,
    scratch: np.ndarray,
) -> float:
    """Make one sweep, with vectors·diag(weights)·vectorsᵀ added to A off its diagonal.

    That term joins all rows, so they are updated one after the other. `block` and `chunks` are two views of the
    same numbers, and `scratch` has room for two rows of the block.
    """
    rows, columns = block.shape
    sums = np.zeros((len(weights), columns))  # vectorsᵀ·block, kept up to date in float64
    for row in range(rows):
        _add_row(vectors, row, 1.0, block, sums)
    work, pull = scratch[0], scratch[1]
    outside, width = pull.reshape(columns), np.uint64(len(pull))
    steps = zero_row(chunks, CHUNK)
    for row in range(np.uint64(rows)):
        _add_row(vectors, row, -1.0, block, sums)  # A row does not pull itself.
        outside[:] = 0
        for k in range(len(weights)):
            strength = weights[k] * vectors[row, k]
            for column in range(columns):
                outside[column] += strength * sums[k, column]
        steps = _ascend_row(matrix, np.uint64(row), pull, penalty, radius, chunks, width, omega, work, steps)
        _add_row(vectors, row, 1.0, block, sums)
    return total(steps)


@helper
def _add_row(vectors: np.ndarray, row: int, sign: float, block: np.ndarray, sums: np.ndarray) -> None:
    for k in range(len(sums)):
        entry = sign * vectors[row, k]
        for column in range(block.shape[1]):
            sums[k, column] += entry * block[row, column]
