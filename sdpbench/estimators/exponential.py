"""exp(t·Y) times a block, for Y = β·Ĉ − diag(d)."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, ive, xlogy

from sdpbench.kernels.lanes import WIDTH, new_block
from sdpbench.kernels.polynomial import apply_series
from sdpbench.kernels.vectors import combine
from sdpbench.run import Run

TOLERANCE = 1e-3


class Exponent(NamedTuple):
    """Y = beta·Ĉ − diag(d), whose spectrum lies in [bottom, top]."""

    beta: float
    d: np.ndarray
    bottom: float
    top: float

    @classmethod
    def bounded(cls, beta: float, d: np.ndarray, log_trace: float = math.inf) -> "Exponent":
        """Bounds from ‖Ĉ‖ ≤ 1 and from λ_max ≤ log Tr exp(Y), the paper's key to a degree of ε^−½."""
        return cls(beta, d, -beta - d.max(), min(beta - d.min(), log_trace))


class Exponential:
    """A truncated series in A, which is Y mapped onto [−1, 1]: exp(t·Y) = exp(t·top)·exp(z·(A − I))."""

    chebyshev: bool

    def __init__(self, run: Run, tolerance: float = TOLERANCE) -> None:
        self.run = run
        self._tolerance = tolerance
        self._work = new_block(2 * run.scaled.n).reshape(2, -1, WIDTH)
        self._diagonal = np.empty(run.scaled.n, np.float32)
        self.degree = 0  # of the latest series

    @staticmethod
    def weights(orders: np.ndarray, z: float) -> np.ndarray:
        """The coefficients of exp(z·(x − 1)). They are positive and sum to one."""
        raise NotImplementedError

    def new_blocks(self, count: int) -> np.ndarray:
        return new_block(count * self.run.scaled.n).reshape(count, -1, WIDTH)

    def __call__(self, y: Exponent, times: tuple[float, ...], block: np.ndarray, out: np.ndarray) -> None:
        """out[s] = exp(times[s]·Y) @ block for one or two times, the largest first, to an absolute tolerance."""
        if times[0] < 0:
            return self(Exponent(-y.beta, -y.d, -y.top, -y.bottom), (-times[0],), block, out)
        # Rounding the interval outwards lets nearby iterates share their coefficients.
        top = math.ceil(4 * y.top) / 4
        radius = max(math.ceil(2 * (top - y.bottom)), 1) / 4
        coefficients = _series(self.weights, self.chebyshev, times[0], radius, top, self._tolerance)
        if len(times) == 2:
            shorter = self.weights(np.arange(coefficients.size), times[1] * radius) * math.exp(times[1] * top)
            coefficients = np.concatenate([coefficients, shorter[None]])
        scaled = self.run.scaled
        combine(y.beta, scaled.diagonal, y.d, top - radius, radius, self._diagonal)
        apply_series(
            scaled.matrix32,
            y.beta / radius,
            self._diagonal,
            self.chebyshev,
            coefficients,
            block,
            self._work,
            out,
        )
        self.degree = coefficients.size // len(times) - 1
        self.run.matvecs += WIDTH * self.degree


class ChebyExp(Exponential):
    """Sachdeva and Vishnoi's approximation. The degree grows as the square root of the spectral width."""

    chebyshev = True

    @staticmethod
    def weights(orders: np.ndarray, z: float) -> np.ndarray:
        weights = 2 * ive(orders, z)
        weights[0] /= 2
        return weights


class TaylorExp(Exponential):
    """The Taylor series about the centre of the spectrum. The degree grows as the spectral width.

    About that point the coefficients are Poisson probabilities and ‖A^k‖ ≤ 1, so nothing overflows or
    cancels, and the series needs no splitting into segments.
    """

    chebyshev = False

    @staticmethod
    def weights(orders: np.ndarray, z: float) -> np.ndarray:
        return np.exp(xlogy(orders, z) - z - gammaln(orders + 1))


@lru_cache(maxsize=256)
def _series(
    law: Callable[[np.ndarray, float], np.ndarray],
    chebyshev: bool,
    time: float,
    radius: float,
    top: float,
    tolerance: float,
) -> np.ndarray:
    """One row of coefficients, cut where the remaining ones sum to less than `tolerance`."""
    z, size = time * radius, math.exp(time * top)
    allowed = max(tolerance / size, 1e-9)  # float32 cannot do better
    digits = max(-math.log(allowed), 1)
    # The weights are the law of a Skellam or Poisson variable, so Bernstein's bound gives enough of them.
    enough = (0 if chebyshev else z) + math.sqrt(2 * z * digits) + digits / 2 + 2
    weights = law(np.arange(enough), z)
    degree = max(int(np.count_nonzero(weights.cumsum() < 1 - allowed)), 1)
    return size * weights[None, : degree + 1]
