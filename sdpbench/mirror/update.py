"""Algorithm 2, UpdateEstimator: the change in √(diag exp(Y) + 1) over one step Y → Y + Δ. And InvSqrt.

Line 1 of the algorithm sets two numbers: a sample has eight projections, and InvSqrt has `terms` terms.
"""

import math
from typing import Literal

import numpy as np

from sdpbench.kernels.blocks import add_row_products, combine, half_mean_squares, inverse_root_series
from sdpbench.kernels.lanes import WIDTH
from sdpbench.mirror.descent import Step
from sdpbench.mirror.exponential import Exponent, multiplier, new_blocks
from sdpbench.mirror.projections import RandProj, checked_block, projected
from sdpbench.problems.operations import product
from sdpbench.support.errors import InputError
from sdpbench.support.options import Count, convert
from sdpbench.task import require_budget

Reading = Literal["corrected", "printed"]

_MOST_TERMS = 100_000  # The samples grow as the square of the terms, and more would fit in no memory.


class UpdateEstimator:
    """The paper's Algorithm 2. Its estimate is θ̂₁·θ̂₂; a subclass may replace `theta1` or `theta2`.

    Args:
        rand_proj: The source of probes and of exponentials.
        terms: The number of terms in the series of InvSqrt.
        line4: "corrected", or "printed" to keep the two misprints in line 4 of the algorithm.

    Attributes:
        trace: An estimate of the trace of exp(Y), from the latest `samples`.
    """

    def __init__(self, rand_proj: RandProj, terms: int = 2, line4: Reading = "corrected") -> None:
        self._rand_proj, self._task = rand_proj, rand_proj.exponential.task
        self._apply_exponential = multiplier(rand_proj.exponential)
        terms = self._terms = convert("terms", terms, Count)
        if terms > _MOST_TERMS:
            raise InputError(f"InvSqrt can have at most {_MOST_TERMS:,} terms, not {terms:,}.")
        self._printed = convert("line4", line4, Reading) == "printed"
        n = self._task.scaled.n
        self._samples = np.empty((2 * math.ceil(samples_needed(terms) / 2), n), np.float32)
        self._pairs_of_samples = np.split(self._samples, len(self._samples) // 2)  # One block makes two samples.
        self._pair, self._times_delta = new_blocks(self._task, 2), new_blocks(self._task, 1)[0]
        self._delta_diagonal = np.empty(n, np.float32)
        self.trace = float(n)

    def __call__(self, after: Exponent, delta: Step) -> np.ndarray:
        """Return an estimate of how much one step changed √(diag exp(Y) + 1).

        Args:
            after: Y after the step.
            delta: The step.
        """
        s, tau = self._task.rng.random(), self._task.rng.random()  # line 2
        if not self._printed:
            tau = (1 + tau) / 2  # The same mean as τ in [0, 1], and no negative power of exp(Y).
        back = (1 - s) * delta.eta
        # Line 2 also forms Y_s = Y + s·Δ. Its X̃_s is made by `samples`, and its ζ is drawn by `theta2`.
        y_s = Exponent(after.beta - back, after.d - (1 - s) * delta.d, after.bottom, after.top + back)
        return self.theta1(y_s) * self.theta2(y_s, delta, tau)  # line 5

    def samples(self, y: Exponent) -> np.ndarray:
        """Return independent estimates of the diagonal of exp(Y), one in each row, each from eight probes.

        Args:
            y: The exponent.
        """
        total = 0.0
        for pair in self._pairs_of_samples:
            total += half_mean_squares(projected(self._rand_proj, y), pair)
        self.trace = total / len(self._samples)
        return self._samples

    def theta1(self, y: Exponent) -> np.ndarray:
        """Return θ̂₁ of line 3, which estimates (diag exp(Y) + 1)^−½ by InvSqrt.

        Args:
            y: A random point on the step.
        """
        return inv_sqrt(self.samples(y) + 1, self._terms)

    def theta2(self, y: Exponent, delta: Step, tau: float) -> np.ndarray:
        """Return θ̂₂ of line 4, which is ½·(exp((1−τ)Y)·Δ·exp((τ−½)Y)·ζ) ∘ (exp(Y/2)·ζ) averaged over 16 probes ζ.

        Args:
            y: A random point on the step.
            delta: The step Δ.
            tau: A random τ, from ½ to 1.
        """
        inner, outer = tau - 0.5, 1 - tau
        if self._printed:
            inner, outer = outer, inner
        scaled = self._task.scaled
        zeta = checked_block(self._rand_proj.draw(), scaled.n)
        # One series gives both `root` = exp(Y/2)·ζ and `image` = exp(inner·Y)·ζ. The longer time goes first.
        if inner <= 0.5:
            self._apply_exponential(y, (0.5, inner), zeta, self._pair)
            root, image = self._pair[:1], self._pair[1:]
        else:
            self._apply_exponential(y, (inner, 0.5), zeta, self._pair)
            image, root = self._pair[:1], self._pair[1:]
        require_budget(self._task, WIDTH)
        combine(delta.eta, scaled.diagonal, delta.d, 0.0, 1.0, self._delta_diagonal)
        product(scaled, delta.eta, self._delta_diagonal, image[0], self._times_delta)
        self._task.matvecs += WIDTH
        self._apply_exponential(y, (outer,), self._times_delta, image)
        theta = np.zeros(scaled.n)
        add_row_products(image[0], root[0], 0.5 / WIDTH, theta)
        return theta


def inv_sqrt(samples: np.ndarray, terms: int) -> np.ndarray:
    """InvSqrt: return a nearly unbiased estimate of (E x)^−½, from independent samples of x in the rows.

    It is the Taylor series of u^−½ about the first row, with a fresh row for every factor. Independent factors make
    each term unbiased, which plugging one sample into u^−½ would not be.
    """
    if len(samples) < samples_needed(terms):
        raise ValueError(f"{terms} terms need {samples_needed(terms)} samples, not {len(samples)}.")
    return inverse_root_series(samples, terms)


def samples_needed(terms: int) -> int:
    """Return how many samples InvSqrt takes: one for the centre of its series, and k for the k-th term."""
    return 1 + terms * (terms - 1) // 2
