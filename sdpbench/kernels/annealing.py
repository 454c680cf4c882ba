"""Flipping single signs of x to raise xᵀAx, for A = sparse + U·diag(s)·Uᵀ.

The sparse part is symmetric with a zero diagonal.
The loss of row i is x_i·Σ A_ij·x_j over j ≠ i. Flipping x_i lowers xᵀAx by four times that.
"""

from typing import NamedTuple

import numpy as np

from sdpbench.kernels.jit import helper, kernel

# Metropolis's rule accepts a loss below the temperature times an exponential variate. Looking up one of these
# quantiles is much faster than taking a logarithm, and they fit in the processor's first cache.
_QUANTILE_BITS = 11
_EXPONENTIAL_QUANTILES = -np.log((np.arange(2**_QUANTILE_BITS) + 0.5) / 2**_QUANTILE_BITS)
_MULTIPLIER, _INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)  # Knuth's MMIX generator


class Arrays(NamedTuple):
    """A matrix whose sparse part comes as SciPy's CSR arrays."""

    indptr: np.ndarray
    indices: np.ndarray
    data: np.ndarray
    vectors: np.ndarray  # U, which may have no columns
    weights: np.ndarray  # s


@kernel
def anneal(a: Arrays, signs: np.ndarray, hot: float, cold: float, sweeps: int, seed: int) -> None:
    """Make Metropolis sweeps that cool geometrically, and leave in `signs` the best that any sweep ended with."""
    current, fields, sums = np.empty(len(signs)), np.zeros(len(signs)), np.zeros(len(a.weights))
    for row in range(len(signs)):
        current[row] = signs[row]
        _add_to_fields(a, row, current[row], fields)
        _add_to_sums(a, row, current[row], sums)

    state, gain, best_gain = np.uint64(seed), 0.0, -np.inf
    for sweep in range(sweeps):
        temperature = hot * (cold / hot) ** ((sweep + 1) / sweeps)
        for row in range(len(signs)):
            sign = current[row]
            loss = sign * fields[row] + _low_rank_loss(a, row, sign, sums)
            state = state * _MULTIPLIER + _INCREMENT
            if loss < temperature * _EXPONENTIAL_QUANTILES[state >> np.uint64(64 - _QUANTILE_BITS)]:
                current[row] = -sign
                gain -= loss
                _add_to_fields(a, row, -2 * sign, fields)
                _add_to_sums(a, row, -2 * sign, sums)
        if gain > best_gain:
            best_gain = gain
            for row in range(len(signs)):
                signs[row] = current[row]


@kernel
def descend(a: Arrays, signs: np.ndarray, tolerances: np.ndarray) -> np.ndarray:
    """Flip `signs` in place until no row gains more than its tolerance, and return the loss of each row."""
    losses, improved = np.empty(len(signs)), True
    while improved:
        improved = False
        # Every sum is taken afresh, so that rounding errors cannot build up beyond the tolerances.
        sums = np.zeros(len(a.weights))
        for row in range(len(signs)):
            _add_to_sums(a, row, float(signs[row]), sums)
        for row in range(len(signs)):
            sign, field = float(signs[row]), 0.0
            for entry in range(np.uint32(a.indptr[row]), np.uint32(a.indptr[row + 1])):
                field += a.data[entry] * signs[np.uint32(a.indices[entry])]
            losses[row] = sign * field + _low_rank_loss(a, row, sign, sums)
            if losses[row] < -tolerances[row]:
                signs[row], improved = -signs[row], True
                _add_to_sums(a, row, -2 * sign, sums)
    return losses


@helper
def _add_to_fields(a: Arrays, row: int, change: float, fields: np.ndarray) -> None:
    """Update `fields`, the product of x with the sparse part, for a change of x in one row."""
    for entry in range(np.uint32(a.indptr[row]), np.uint32(a.indptr[row + 1])):
        fields[np.uint32(a.indices[entry])] += change * a.data[entry]


@helper
def _add_to_sums(a: Arrays, row: int, change: float, sums: np.ndarray) -> None:
    """Update `sums`, which is Uᵀx, for a change of x in one row."""
    for column in range(len(sums)):
        sums[column] += change * a.vectors[row, column]


@helper
def _low_rank_loss(a: Arrays, row: int, sign: float, sums: np.ndarray) -> float:
    loss = 0.0
    for column in range(len(sums)):
        loss += a.weights[column] * a.vectors[row, column] * (sign * sums[column] - a.vectors[row, column])
    return loss
