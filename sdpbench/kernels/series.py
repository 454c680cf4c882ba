"""The exponential's series: its coefficients, and its product with a block, fused in one pass for each term.

On a small graph, SciPy's coefficients would cost more than the series.
"""

import math
from typing import Any

import numpy as np
from numba import prange

from sdpbench.kernels.blocks import combine, fill_signs, set_row_squares
from sdpbench.kernels.jit import Threadable, helper, kernel
from sdpbench.kernels.lanes import ONE_LINE, fma, load, store
from sdpbench.kernels.sparse import Matrix, gather

_RESCALE_ABOVE = 1e100  # Only the ratios of the terms matter, and they must stay within float64.


@kernel
def allowed_error(tolerance: float, size: float) -> float:
    """Return the error allowed in a series whose sum is then multiplied by `size`."""
    return max(tolerance / size, 1e-9)  # float32 cannot do better


@kernel
def enough_terms(chebyshev: bool, z: float, allowed: float) -> float:
    """The weights are the law of a Skellam or Poisson variable, so Bernstein's bound gives enough of them."""
    digits = max(-math.log(allowed), 1.0)
    return (0.0 if chebyshev else z) + math.sqrt(2 * z * digits) + digits / 2 + 2


@kernel
def series_weights(chebyshev: bool, z: float, least: int) -> np.ndarray:
    """Return `least` or more coefficients of exp(z·(x − 1)) in Chebyshev polynomials, or else in powers of x.

    They are 2·e^−z·I_k(z), with half of that for k = 0, or else e^−z·z^k/k!. Both sum to one, so they can be found
    by a recurrence that runs backwards from a negligible term (Miller's algorithm), and then normalised.
    """
    count = max(int(enough_terms(chebyshev, z, 1e-16)), least) + 2
    weights = np.zeros(count)
    if z < 1e-30:
        weights[0] = 1
        return weights
    inverse = 1 / z
    later, current = 0.0, 1.0
    for k in range(count - 1, 0, -1):
        weights[k] = current
        later, current = current, later + 2 * k * inverse * current if chebyshev else k * inverse * current
        if current > _RESCALE_ABOVE:
            weights[k:] /= current
            later, current = later / current, 1.0
    weights[0] = current / 2 if chebyshev else current
    weights *= 1 / weights.sum()
    return weights


@kernel
def coefficients(
    chebyshev: bool, longer: float, shorter: float, count: int, top: float, radius: float, tolerance: float
) -> np.ndarray:
    """Return the series of exp(longer·Y), and with a `count` of two that of exp(shorter·Y) below it.

    The spectrum of Y lies within [top − 2·radius, top]. Both series are cut where the coefficients that the first
    leaves out sum to less than `tolerance`.
    """
    size = math.exp(longer * top)
    weights = series_weights(chebyshev, longer * radius, np.int64(2))
    wanted = 1 - allowed_error(tolerance, size)
    degree, total = 1, weights[0] + weights[1]
    while total < wanted and degree < len(weights) - 1:
        degree += 1
        total += weights[degree]
    rows = np.empty((count, degree + 1))
    for row in range(count):
        if row == 1:
            size, weights = math.exp(shorter * top), series_weights(chebyshev, shorter * radius, degree + 1)
        for k in range(degree + 1):
            rows[row, k] = size * weights[k]
    return rows


@Threadable
def apply_series(
    matrix: Matrix,
    tiles: np.ndarray,
    depth: int,
    gain: float,
    diagonal: np.ndarray,
    chebyshev: bool,
    series: np.ndarray,
    block: np.ndarray,
    work: np.ndarray,
    out: np.ndarray,
) -> None:
    """Set out[s] = Σ_k series[s, k] · P_k(A) @ block, where A = gain·matrix + diag(diagonal).

    P_k is the Chebyshev polynomial T_k, or else the power A^k. The series share one recurrence, of degree
    one or more. `work` is two blocks of scratch space, and `block` is left as it is. `tiling.py` explains the
    `tiles` and the `depth`, which decide only the order of the work, and never its result.
    """
    degree, parts = series.shape[1] - 1, len(matrix.parts) - 1
    for first in range(1, degree + 1, depth):
        terms = min(depth, degree + 1 - first)
        for seams in range(2 if terms > 1 else 1):  # First come the tiles, and then the seams between them.
            for tile in prange(len(tiles) - 1 - seams):
                low, high = tiles[tile + seams], tiles[tile + 1]
                shrink = -1 if seams else 1  # With each term, a tile loses a part at each inner end to its seams.
                for wave in range(low, high + 2 * terms):
                    for j in range(terms):
                        part = wave - j
                        if (low + shrink * j if low else 0) <= part < (high - shrink * j if high < parts else high):
                            _step(matrix, part, gain, diagonal, chebyshev, series, first + j, block, work, out)


_apply_series_serially = apply_series.serial


@kernel
def apply_exponential(
    fixed: tuple[Any, ...],
    beta: float,
    d: np.ndarray,
    top: float,
    radius: float,
    longer: float,
    shorter: float,
    block: np.ndarray,
    out: np.ndarray,
) -> int:
    """Form A and the coefficients, apply the series on one thread, and return its degree.

    On a small graph, a call from Python for each of these would cost more than its work. `fixed` has what stays
    the same throughout a solve.
    """
    arrays, tiles, base, chebyshev, tolerance, diagonal, work = fixed
    combine(beta, base, d, top - radius, radius, diagonal)
    series = coefficients(chebyshev, longer, shorter, len(out), top, radius, tolerance)
    _apply_series_serially(
        Matrix(*arrays), tiles, np.int64(1), beta / radius, diagonal, chebyshev, series, block, work, out
    )
    return series.shape[1] - 1


@Threadable
def project_signs(
    matrix: Matrix,
    tiles: np.ndarray,
    gain: float,
    diagonal: np.ndarray,
    chebyshev: bool,
    series: np.ndarray,
    bits: np.ndarray,
    scratch: np.ndarray,
    images: np.ndarray,
    squares: np.ndarray,
) -> None:
    """Apply one series to a block of signs for each row of `bits`. The threads share out whole blocks.

    Each thread has three blocks of `scratch`. The image of block b goes to images[b], if there is room for all, and
    else to the thread's own place there. The sums of squares of its rows go to squares[b].
    """
    threads, depth = len(scratch), np.int64(1)  # With a plain 1, Numba would compile the series once more.
    for thread in prange(threads):
        probes, work = scratch[thread, 0], scratch[thread, 1:]
        for b in range(np.int64(thread), len(bits), threads):
            place = b % len(images)
            fill_signs(bits[b], probes)
            _apply_series_serially(
                matrix, tiles, depth, gain, diagonal, chebyshev, series, probes, work, images[place : place + 1]
            )
            set_row_squares(images[place], squares[b])


@helper
def _step(
    matrix: Matrix,
    part: int,
    gain: float,
    diagonal: np.ndarray,
    chebyshev: bool,
    series: np.ndarray,
    k: int,
    block: np.ndarray,
    work: np.ndarray,
    out: np.ndarray,
) -> None:
    """Compute term k on the rows of one part. It takes the place of term k − 2."""
    current = block if k == 1 else work[k % 2]
    previous = block if k <= 2 else work[1 - k % 2]
    following = work[1 - k % 2]
    factor, carry = (np.float32(2), np.float32(-1)) if chebyshev and k > 1 else (np.float32(1), np.float32(0))
    start, stop = matrix.parts[part], matrix.parts[part + 1]
    # A step holds three consecutive terms in registers, so `out` is touched on every third step only.
    pending = k % 3 + 1 if k % 3 == 2 or k == series.shape[1] - 1 else 0
    if pending == 0:
        for row in range(start, stop):
            product = fma(gain, gather(matrix, row, current), diagonal[row] * load(current, row, ONE_LINE))
            store(following, row, fma(factor, product, carry * load(previous, row, ONE_LINE)))
        return
    first, last = out[0], out[-1]
    a, b = _last_three(series[0], k, pending), _last_three(series[-1], k, pending)
    for row in range(start, stop):
        older, old = load(previous, row, ONE_LINE), load(current, row, ONE_LINE)
        product = fma(gain, gather(matrix, row, current), diagonal[row] * old)
        new = fma(factor, product, carry * older)
        store(following, row, new)
        _add(first, row, fma(a[2], new, fma(a[1], old, a[0] * older)), k)
        if len(out) == 2:
            _add(last, row, fma(b[2], new, fma(b[1], old, b[0] * older)), k)


@helper
def _last_three(series: np.ndarray, k: int, pending: int) -> tuple[np.float32, np.float32, np.float32]:
    """Return the coefficients of the terms k − 2, k − 1 and k, with zero for those already added."""
    older = series[k - 2] if pending > 2 else 0.0
    old = series[k - 1] if pending > 1 else 0.0
    return np.float32(older), np.float32(old), np.float32(series[k])


@helper
def _add(out: np.ndarray, row: int, terms: np.ndarray, k: int) -> None:
    """Add `terms` to a row of `out`. The first sum, which comes at k ≤ 2, overwrites the row."""
    store(out, row, terms if k <= 2 else terms + load(out, row, ONE_LINE))
