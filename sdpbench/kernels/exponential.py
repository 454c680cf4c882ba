"""The coefficients of the exponential's series. On a small graph, SciPy's would cost more than the series."""

import math

import numpy as np

from sdpbench.kernels.jit import kernel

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
    weights = series_weights(chebyshev, longer * radius, 2)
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
