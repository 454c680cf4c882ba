"""Lanczos recurrences in float64, without reorthogonalisation: eight in the lanes of a block, or a single one."""

import numpy as np
from numba import prange

from sdpbench.kernels.jit import Threadable, helper, kernel, reassociating_kernel
from sdpbench.kernels.lanes import ONE_LINE, fma, load, store, zero_row
from sdpbench.kernels.sparse import Matrix, gather

STARTS = 8
BREAKDOWN = 1e-30  # Keeps the recurrence finite once a Krylov space is exhausted.
_HUGE = 1e60  # A lane stops growing here, long before its squares would overflow.


@Threadable
def advance(
    matrix: Matrix,
    diagonal: np.ndarray,
    vectors: np.ndarray,
    alpha: np.ndarray,
    beta: np.ndarray,
    start: int,
    stop: int,
) -> None:
    """Take the Lanczos steps from `start` to `stop` − 1 on A = matrix + diag(diagonal).

    Before step k, vectors[k % 2] is beta[k]·q_k and the other block is beta[k−1]·q_{k−1}; normalising them
    would cost one more pass. The step sets alpha[k] and beta[k + 1].
    """
    parts = len(matrix.parts) - 1
    sums = np.empty((parts, STARTS))
    weights = np.zeros((3, STARTS))
    for k in range(start, stop):
        current, other = vectors[k % 2], vectors[1 - k % 2]
        for lane in range(STARTS):
            weights[0, lane] = 1 / beta[k, lane]
            weights[1, lane] = -beta[k, lane] / beta[k - 1, lane] if k else 0.0
        for part in prange(parts):
            _expand(matrix, part, diagonal, weights, current, other, sums)
        for lane in range(STARTS):
            alpha[k, lane] = _column_sum(sums, lane) / beta[k, lane]
            weights[2, lane] = -alpha[k, lane] / beta[k, lane]
        for part in prange(parts):
            _orthogonalise(matrix, part, weights, current, other, sums)
        for lane in range(STARTS):
            beta[k + 1, lane] = max(np.sqrt(_column_sum(sums, lane)), BREAKDOWN)


@helper
def _expand(
    matrix: Matrix,
    part: int,
    diagonal: np.ndarray,
    weights: np.ndarray,
    current: np.ndarray,
    other: np.ndarray,
    sums: np.ndarray,
) -> None:
    """Put A·q_k − β_k·q_{k−1} in `other` on one part's rows, and its inner product with `current` in `sums`."""
    normalise, carry = load(weights, 0, ONE_LINE), load(weights, 1, ONE_LINE)
    inner = zero_row(current, ONE_LINE)
    for row in range(matrix.parts[part], matrix.parts[part + 1]):
        own = load(current, row, ONE_LINE)
        product = fma(diagonal[row], own, gather(matrix, row, current))
        new = fma(normalise, product, carry * load(other, row, ONE_LINE))
        store(other, row, new)
        inner = fma(own, new, inner)
    store(sums, part, inner)


@helper
def _orthogonalise(
    matrix: Matrix, part: int, weights: np.ndarray, current: np.ndarray, other: np.ndarray, sums: np.ndarray
) -> None:
    """Subtract α_k·q_k from `other` on one part's rows, and put its squared length in `sums`."""
    weight = load(weights, 2, ONE_LINE)
    squares = zero_row(current, ONE_LINE)
    for row in range(matrix.parts[part], matrix.parts[part + 1]):
        new = fma(weight, load(current, row, ONE_LINE), load(other, row, ONE_LINE))
        store(other, row, new)
        squares = fma(new, new, squares)
    store(sums, part, squares)


@helper
def _column_sum(sums: np.ndarray, lane: int) -> float:
    """Add up one lane over the parts, in an order that does not depend on the threads."""
    result = 0.0
    for part in range(len(sums)):
        result += sums[part, lane]
    return result


@kernel
def mass_above(alpha: np.ndarray, beta: np.ndarray, point: float) -> float:
    """Bound the squared length of the start vectors in eigenspaces at or above `point`, over all lanes.

    It is Σ_lanes beta[0]² / Σ_k p_k(point)² for the Lanczos polynomials p_k (the Christoffel function), and
    infinite when a Ritz value lies above `point`, which shows as a change of sign in p_k.
    """
    older, old, squares = np.zeros(STARTS), np.ones(STARTS), np.ones(STARTS)
    for k in range(len(alpha)):
        lowest = 1.0
        for lane in range(STARTS):
            new = ((point - alpha[k, lane]) * old[lane] - beta[k, lane] * older[lane]) / beta[k + 1, lane]
            settled = squares[lane] > _HUGE  # Stopping a lane early is safe: every prefix gives a bound.
            new = 1.0 if settled else new
            older[lane], old[lane] = old[lane], new
            squares[lane] += new * new
            lowest = min(lowest, new)
        if lowest <= 0:
            return np.inf
    return np.sum(beta[0] ** 2 / squares)


@kernel
def first_point_below(
    alpha: np.ndarray, beta: np.ndarray, mass: float, low: float, high: float, resolution: float
) -> float:
    """Bisect [low, high] for a point from which `mass_above` is less than `mass`. If none, return `high`."""
    while high - low > resolution:
        middle = (low + high) / 2
        if mass_above(alpha, beta, middle) < mass:
            high = middle
        else:
            low = middle
    return high


@reassociating_kernel
def tridiagonalise(
    matrix: Matrix, diagonal: np.ndarray, basis: np.ndarray, alpha: np.ndarray, beta: np.ndarray
) -> int:
    """Extend the unit vector basis[0] for A = matrix + diag(diagonal), and return the number of steps taken.

    This is the single recurrence. It keeps its basis, for the methods that work with one vector.
    """
    indptr, indices, data = matrix.indptr, matrix.indices, matrix.data
    for k in range(len(alpha)):
        current, new = basis[k], basis[k + 1]
        for row in range(len(new)):
            product = diagonal[row] * current[row]
            entry, stop = np.uint64(indptr[row]), np.uint64(indptr[row + 1])
            while entry < stop:
                product += data[entry] * current[indices[entry]]
                entry += np.uint64(1)
            new[row] = product
        previous, carry = (basis[k - 1], beta[k - 1]) if k else (current, 0.0)
        inner = squares = 0.0
        for row in range(len(new)):
            new[row] -= carry * previous[row]
            inner += new[row] * current[row]
        for row in range(len(new)):
            new[row] -= inner * current[row]
            squares += new[row] * new[row]
        alpha[k], beta[k] = inner, np.sqrt(squares)
        if beta[k] < 1e-10:  # The Krylov space is exhausted, up to rounding.
            return k + 1
        new *= 1 / beta[k]
    return len(alpha)
