"""UpdateEstimator (Algorithm 2): the change in √(diag exp(Y) + 1) over one step Y → Y + Δ."""

import math
from typing import Literal, NamedTuple

import numpy as np

from sdpbench.estimators.exponential import Exponent
from sdpbench.estimators.inv_sqrt import inv_sqrt, samples_needed
from sdpbench.estimators.rand_proj import RandProj
from sdpbench.kernels.blocks import add_row_products, half_mean_squares
from sdpbench.kernels.lanes import WIDTH
from sdpbench.kernels.sparse import multiply
from sdpbench.kernels.vectors import combine

Reading = Literal["corrected", "printed"]


class Step(NamedTuple):
    """Δ = eta·Ĉ − diag(d), where each d_i is 0 or eta."""

    eta: float
    d: np.ndarray


class UpdateEstimator:
    """`line4="printed"` keeps the paper's two misprints, for the ablation: see docs/method.md."""

    def __init__(self, rand_proj: RandProj, terms: int = 2, line4: Reading = "corrected") -> None:
        self._rand_proj, self._exp, self._run = rand_proj, rand_proj.exponential, rand_proj.exponential.run
        self._terms, self._printed = terms, line4 == "printed"
        n = self._run.scaled.n
        self._samples = np.empty((2 * math.ceil(samples_needed(terms) / 2), n), np.float32)
        self._pair, self._single = self._exp.new_blocks(2), self._exp.new_blocks(1)
        self._delta_diagonal = np.empty(n, np.float32)
        self.trace = float(n)  # of exp(Y_s), from the latest sketch

    def __call__(self, after: Exponent, delta: Step) -> np.ndarray:
        """θ̂ for the step Δ that ended at `after`."""
        s, tau = self._run.rng.random(), self._run.rng.random()  # line 2
        if not self._printed:
            tau = (1 + tau) / 2  # The same mean as τ in [0, 1], and no negative power of exp(Y).
        back = (1 - s) * delta.eta
        y_s = Exponent(after.beta - back, after.d - (1 - s) * delta.d, after.bottom, after.top + back)
        return self.theta1(y_s) * self.theta2(y_s, delta, tau)  # line 5

    def theta1(self, y: Exponent) -> np.ndarray:
        """Line 3: θ̂₁ ≈ (diag exp(Y) + 1)^−½. Each half of a block gives one sample."""
        for first in range(0, len(self._samples), 2):
            half_mean_squares(self._rand_proj.project(y), self._samples[first : first + 2])
        self.trace = float(self._samples.sum()) / len(self._samples)
        return inv_sqrt(self._samples + 1, self._terms)

    def theta2(self, y: Exponent, delta: Step, tau: float) -> np.ndarray:
        """Line 4: θ̂₂ = ½·(exp((1−τ)Y)·Δ·exp((τ−½)Y)·ζ) ∘ (exp(Y/2)·ζ), averaged over a block of ζ."""
        inner, outer = (1 - tau, tau - 0.5) if self._printed else (tau - 0.5, 1 - tau)
        zeta, scaled = self._rand_proj.draw(), self._run.scaled
        if inner <= 0.5:
            self._exp(y, (0.5, inner), zeta, self._pair)
            root, image = self._pair
        else:
            self._exp(y, (inner, 0.5), zeta, self._pair)
            image, root = self._pair
        combine(delta.eta, scaled.diagonal, delta.d, 0.0, 1.0, self._delta_diagonal)
        multiply(scaled.matrix32, delta.eta, self._delta_diagonal, image, zeta)
        self._run.matvecs += WIDTH
        self._exp(y, (outer,), zeta, self._single)
        theta = np.zeros(scaled.n)
        add_row_products(self._single[0], root, 0.5 / WIDTH, theta)
        return theta
