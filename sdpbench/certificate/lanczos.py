"""An upper bound on the largest eigenvalue that is wrong with a stated probability.

A Ritz value is only a lower bound. But the Lanczos polynomials also bound how much of each start vector can
lie in eigenspaces above any point. For eight Gaussian starts, the squared length along the top eigenvector is
χ² with eight degrees of freedom; a point above which there is less than its p-quantile is an upper bound,
except with probability p. That event concerns the starts alone, so the run may stop at any step.
The idea is van Dorsselaer, Hochstenbach and van der Vorst's (2000), here pooled over the starts.
"""

import math

import numpy as np
from scipy.special import gammaincinv

from sdpbench.kernels import lanczos
from sdpbench.kernels.lanczos import STARTS
from sdpbench.kernels.lanes import new_block
from sdpbench.kernels.sparse import add_off_diagonal, multiply
from sdpbench.problems.low_rank import LowRank
from sdpbench.problems.scaled import ScaledProblem

MAX_STEPS = 200_000  # A bracket that has not closed by then is given up.
_FEWEST_BATCH_STEPS = 16  # The bounds are searched for after each batch, which a shorter one would not repay.
_BATCH_DIVISOR = 8  # A batch adds an eighth to the steps so far, which limits the steps wasted at the end.
_BISECTION_PARTS = 1000  # The bounds are located to this fraction of the distance between them.
_ROUNDING = 1e-13  # the error allowed for in an eigenvalue, relative to the norm
_MAX_BATCH_WORK = 10_000_000  # entries visited between two looks at the clock: some tens of milliseconds


class LanczosBracket:
    """Bounds `lower` ≤ λ_max(A) ≤ `upper`, which each call of `narrow` brings closer.

    A is Ĉ with its diagonal replaced by `diagonal`. The upper bound is wrong with probability at most `failure`.
    """

    def __init__(
        self, scaled: ScaledProblem, diagonal: np.ndarray, failure: float, rng: np.random.Generator
    ) -> None:
        self._scaled, self._diagonal = scaled, diagonal
        self._quantile = 2 * gammaincinv(STARTS / 2, failure)  # of χ² with STARTS degrees of freedom
        self._vectors = new_block(2 * len(diagonal), np.float64).reshape(2, -1, STARTS)
        start = rng.standard_normal(out=self._vectors[0])
        self._alpha = np.empty((0, STARTS))
        self._beta = np.sqrt(np.einsum("ij,ij->j", start, start))[None]
        self.lower = float(diagonal.max())
        self.upper = self.lower + 1
        self.rounding = _ROUNDING * (1 + float(np.abs(diagonal).max()))

    @property
    def steps(self) -> int:
        return len(self._alpha)

    @property
    def estimate(self) -> float:
        """A guess at λ_max, which is not a bound.

        At the edge of a dense spectrum the Ritz value's error falls as 1/steps². What is left of it is therefore a
        third of the gain since half as many steps.
        """
        first_half = self._alpha[: self.steps // 2], self._beta
        earlier = lanczos.first_point_below(*first_half, np.inf, self.lower - 1, self.lower, self.rounding)
        return min(self.lower + (self.lower - earlier) / 3, self.upper)

    def narrow(self) -> None:
        """Take another batch of Lanczos steps, and tighten both bounds."""
        done = self.steps
        wanted = max(_FEWEST_BATCH_STEPS, done // _BATCH_DIVISOR)
        batch = min(wanted, math.ceil(_MAX_BATCH_WORK / self._scaled.product_work))
        room = np.empty((batch, STARTS))
        alpha = self._alpha = np.concatenate([self._alpha, room])
        beta = self._beta = np.concatenate([self._beta, room])
        if self._scaled.low_rank is None:
            lanczos.advance(self._scaled.matrix, self._diagonal, self._vectors, alpha, beta, done, done + batch)
        else:
            self._advance_with(self._scaled.low_rank, range(done, done + batch))
        resolution = max((self.upper - self.lower) / _BISECTION_PARTS, self.rounding)
        self.upper = lanczos.first_point_below(alpha, beta, self._quantile, self.lower, self.upper, resolution)
        above_ritz = lanczos.first_point_below(alpha, beta, np.inf, self.lower, self.upper, resolution)
        self.lower = max(self.lower, above_ritz - resolution)

    def _advance_with(self, low_rank: LowRank, steps: range) -> None:
        """Take the steps of `lanczos.advance`, whose single pass has no place for a low-rank term."""
        alpha, beta, image = self._alpha, self._beta, new_block(self._scaled.n, np.float64)
        for k in steps:
            current, other = self._vectors[k % 2], self._vectors[1 - k % 2]
            multiply(self._scaled.matrix, 1.0, self._diagonal, current, image)
            add_off_diagonal(*low_rank, 1.0, current, image)
            other *= -beta[k] / beta[k - 1] if k else 0
            other += image / beta[k]
            alpha[k] = np.einsum("ij,ij->j", current, other) / beta[k]
            other -= alpha[k] / beta[k] * current
            beta[k + 1] = np.maximum(np.sqrt(np.einsum("ij,ij->j", other, other)), lanczos.BREAKDOWN)


def expected_steps(n: int, slack: float) -> float:
    """Estimate how many steps bring `upper` within `slack` of the eigenvalue.

    The form log(n)/√slack is that of Chebyshev's bound. The constants affect only the planning of work.
    """
    return math.log(100 * n) / 3 / math.sqrt(slack)
