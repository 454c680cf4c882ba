"""Entrywise steps that run between the block products. In NumPy they would cost as much as the products."""

import numpy as np

from sdpbench.kernels.jit import kernel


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
