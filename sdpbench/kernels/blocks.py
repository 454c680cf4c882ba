"""Entrywise steps on blocks and vectors, between the products. In NumPy they would cost as much as the products."""

import numpy as np

from sdpbench.kernels.jit import kernel
from sdpbench.kernels.lanes import ONE_LINE, WIDTH, load, signs, store, total

_FIRST_HALF = (np.arange(WIDTH) < WIDTH // 2).astype(np.float32).reshape(1, WIDTH)


@kernel
def fill_signs(bits: np.ndarray, block: np.ndarray) -> None:
    """Fill each row of `block` with ±1, according to the sixteen bits of its entry in `bits`."""
    for row in range(len(block)):
        store(block, row, signs(bits[row]))


@kernel
def add_row_products(first: np.ndarray, second: np.ndarray, weight: float, out: np.ndarray) -> None:
    """Add weight · ⟨first[i], second[i]⟩ to out[i], for each row i."""
    for row in range(len(out)):
        out[row] += weight * total(load(first, row, ONE_LINE) * load(second, row, ONE_LINE))


@kernel
def set_row_squares(block: np.ndarray, out: np.ndarray) -> None:
    """Set out[i] to the sum of the squares in row i."""
    for row in range(len(out)):
        values = load(block, row, ONE_LINE)
        out[row] = total(values * values)


@kernel
def add_in_order(rows: np.ndarray, weight: float, out: np.ndarray) -> None:
    """Add weight · rows[b] to `out`, one b after another, so that no batching of the rows changes the sum."""
    for row in rows:
        for i in range(len(out)):
            out[i] += weight * row[i]


@kernel
def half_mean_squares(block: np.ndarray, out: np.ndarray) -> float:
    """Set out[0, i] and out[1, i] to the mean squares of the two halves of row i, and return the sum of all."""
    mask, everything = load(_FIRST_HALF, 0, ONE_LINE), 0.0
    for row in range(len(block)):
        values = load(block, row, ONE_LINE)
        squares = values * values * (2 / WIDTH)
        out[0, row] = total(squares * mask)
        out[1, row] = total(squares * (1 - mask))
        everything += out[0, row] + out[1, row]
    return everything


@kernel
def add_outer_products(indptr: np.ndarray, indices: np.ndarray, block: np.ndarray, out: np.ndarray) -> None:
    """Add the diagonal of block·blockᵀ to the start of `out`, and after it the entries that a sparse matrix has."""
    n = len(block)
    for row in range(n):
        own = load(block, row, ONE_LINE)
        out[row] += total(own * own)
        for entry in range(np.uint32(indptr[row]), np.uint32(indptr[row + 1])):
            out[n + entry] += total(own * load(block, np.uint32(indices[entry]), ONE_LINE))


@kernel
def combine(
    gain: float, base: np.ndarray, minus: np.ndarray, offset: float, divisor: float, out: np.ndarray
) -> None:
    """Set out = (gain·base − minus − offset) / divisor."""
    inverse = 1 / divisor
    for i in range(len(out)):
        out[i] = (gain * base[i] - minus[i] - offset) * inverse


@kernel
def extremes(values: np.ndarray) -> tuple[float, float]:
    """Return the least and the greatest entry."""
    least = greatest = values[0]
    for value in values:
        least, greatest = min(least, value), max(greatest, value)
    return least, greatest


@kernel
def add_where_above(values: np.ndarray, bounds: np.ndarray, size: float, step: np.ndarray, out: np.ndarray) -> None:
    """Set `step` to `size` where values ≥ bounds, and to zero elsewhere. Then add it to `out`."""
    for i in range(len(out)):
        step[i] = size if values[i] >= bounds[i] else 0.0
        out[i] += step[i]


@kernel
def inverse_root_series(samples: np.ndarray, terms: int) -> np.ndarray:
    """Return Σ_{k<terms} g⁽ᵏ⁾(x₀)/k! · Π_{j≤k} (x_kj − x₀) for g(u) = u^−½, in each column of `samples`."""
    centre = samples[0]
    inverse = 1 / centre
    series = np.ones_like(centre)
    coefficient, used = 1.0, 1
    for k in range(1, terms):
        coefficient *= (0.5 - k) / k
        term = np.full_like(centre, coefficient)
        for sample in range(used, used + k):
            for i in range(len(term)):
                term[i] *= samples[sample, i] * inverse[i] - 1
        series += term
        used += k
    return series * np.sqrt(inverse)
