"""Annealed matrix scaling: the paper's iterate and estimators, with a smooth update in place of the sign gradient.

As in Sinkhorn's scaling, d is moved until diag exp(β·Ĉ − diag d) = ρ, while β rises. This is close to the method
of Lindsey, "Fast Randomized Entropically Regularized Semidefinite Programming" (2023). Its rate is observed, not
proved. One solver here runs until it is certified. The other follows a schedule, and aims at the paper's own error.
"""

import math
from collections.abc import Callable

import numpy as np

from sdpbench.kernels.lanes import WIDTH
from sdpbench.mirror.answer import LateMean, final_sketch, most_columns
from sdpbench.mirror.descent import Iterate, LastOrMean, final_answer
from sdpbench.mirror.exponential import TOLERANCE, ChebyExp
from sdpbench.mirror.projections import Probes, RandProj
from sdpbench.mirror.schedule import forecast_exponentials, require_finite_schedule, working_accuracy
from sdpbench.problems.problem import Problem
from sdpbench.result import Candidate
from sdpbench.support.options import Count, Positive
from sdpbench.task import Task, within_budget

_MAX_BETA = 1e6  # float32 cannot resolve the top of a wider spectrum.
_GOAL_GROWTH = 1.4  # The work grows about as β, so each failed check adds less than half.
_LOWEST_RATIO = 0.1  # A smaller estimate of X_ii/ρ_i is mostly noise, and its logarithm would be huge.
_HIGHEST_RATIO = 4.0  # Sixteen probes overestimate by this much once in ten million times, so the cut adds no bias.
_FULL_GAIN = 0.5  # as annealed-scaling's damping
_FEWEST_HELD = 16  # steps. With fewer, d has not caught up with β.


def annealed_scaling(
    problem: Problem,
    task: Task,
    *,
    damping: Positive = 0.5,
    hold: Count = 20,
    tolerance: Positive = TOLERANCE,
    probes: Probes = "signs",
) -> Candidate:
    """The paper's iterate with a smooth update, run until certified.

    Args:
        damping: The share of Sinkhorn's full correction that a step takes.
        hold: The number of steps at the final β, over which d is averaged.
        tolerance: The error at which the exponential's series is cut.
        probes: The random vectors: signs or gaussian.
    """
    rand_proj = RandProj(ChebyExp(task, tolerance), probes)
    annealing = _Annealing(task, rand_proj, min(damping, _MAX_BETA), _logarithm)
    scaled, y = task.scaled, annealing.y
    goal = min(max(1 / scaled.accuracy(task.eps), 1) * 2, _MAX_BETA)
    with within_budget():
        while True:
            annealing.rise_to(goal)
            annealing.hold(hold, gain=lambda step: damping)
            if task.expired() or goal == _MAX_BETA:
                break
            vectors = rand_proj.factor(y.exponent(), annealing.columns())
            if task.check(vectors, y.multipliers(scaled), scaled=True).certified or task.expired():
                return y.candidate(scaled, vectors)
            goal = min(_GOAL_GROWTH * goal, _MAX_BETA)
    return annealing.answer()


def averaged_scaling(
    problem: Problem,
    task: Task,
    *,
    margin: Positive = 0.96,
    hold_constant: Positive = 0.123,
    settling: Positive = 35.3,
    iterate: LastOrMean = "mean",
    tolerance: Positive = TOLERANCE,
    probes: Probes = "signs",
) -> Candidate:
    """Annealed scaling with an unbiased update and averaging, on a schedule that costs ε^-2.5. It has no proof.

    Args:
        margin: The working accuracy e is this share of ε. The run ends at β = 1/e.
        hold_constant: At that β, it takes this many steps, divided by e², and averages d over them.
        settling: The number of those steps after which their gain begins to fall.
        iterate: What is returned: that mean, or the last iterate, which shows what the averaging is worth.
        tolerance: The error at which the exponential's series is cut.
        probes: The random vectors: signs or gaussian.
    """
    e = working_accuracy(task, margin)
    require_finite_schedule(task, share_of_a_step=e**2 / hold_constant)
    rand_proj = RandProj(ChebyExp(task, tolerance), probes)
    steps = _FEWEST_HELD + round(hold_constant / e**2)
    forecast_exponentials(task, e, rand_proj.exponential, steps)
    annealing = _Annealing(task, rand_proj, _FULL_GAIN, _excess)
    with within_budget():
        annealing.rise_to(min(1 / e, _MAX_BETA))
        # The average removes the noise (Polyak and Juditsky, 1992). The slowest error in d fades only once the
        # gains have summed to about β. So over β² steps the gain may fall as 1/√step, and any faster fall stalls
        # the error.
        annealing.hold(steps, lambda step: _FULL_GAIN / math.sqrt(1 + step / settling), average=iterate == "mean")
    return final_answer(task, annealing.y, annealing.y.sketch(rand_proj))


def _logarithm(ratios: np.ndarray) -> np.ndarray:
    """Return Sinkhorn's correction for the estimates of X_ii/ρ_i. The logarithm of a noisy estimate is biased."""
    return np.log(np.maximum(ratios, _LOWEST_RATIO))


def _excess(ratios: np.ndarray) -> np.ndarray:
    """Return a correction whose mean is zero exactly where X_ii = ρ_i."""
    return np.minimum(ratios, _HIGHEST_RATIO) - 1


class _Annealing:
    def __init__(
        self, task: Task, rand_proj: RandProj, damping: float, correction: Callable[[np.ndarray], np.ndarray]
    ) -> None:
        self._task, self._rand_proj, self._damping, self._correction = task, rand_proj, damping, correction
        self._floor = np.where(task.scaled.diagonal < 0, 0, -np.inf)  # X_ii may stay below ρ_i in these rows.
        self.y = Iterate.zero(task.scaled.n)

    def rise_to(self, goal: float) -> None:
        """Raise β to `goal`, in steps small enough for d to follow. One step is taken even if time is up."""
        y = self.y
        while y.beta < goal and not (y.beta and self._task.expired()):
            self._rescale(min(y.beta + max(0.5, math.sqrt(y.beta) / 4), goal), self._damping)
            self._task.progress(y.beta / goal)

    def hold(self, steps: int, gain: Callable[[int], float], average: bool = True) -> None:
        """Average d over steps at a fixed β, which removes most of the estimator's noise."""
        late = LateMean(len(self.y.d), steps, early_share=0.25)  # In the first quarter, d is still catching up.
        try:
            while len(late) < steps and not self._task.expired():
                self._rescale(self.y.beta, gain(len(late)))
                late.add(self.y.d)
        finally:  # A budget ends the loop by an exception, and the run still answers with its mean.
            if len(late) and average:
                self.y.d = late.mean()

    def answer(self) -> Candidate:
        """Return the answer of a run that ends without being certified."""
        return self.y.candidate(self._task.scaled, final_sketch(self._rand_proj, self.y.exponent(), self.columns()))

    def columns(self) -> float:
        if self._task.expired():
            return WIDTH
        return min(self.y.beta / 2, most_columns(self._task.scaled.n))

    def _rescale(self, beta: float, gain: float) -> None:
        """Move to this β, and then move d towards diag exp(Y) = ρ."""
        y, scaled = self.y, self._task.scaled
        if y.beta:
            ratio = beta / y.beta
            y.d, y.log_trace = y.d * ratio, y.log_trace * ratio
        else:
            y.log_trace += beta
        y.beta = beta
        x = self._rand_proj.diagonal(y.exponent(), WIDTH)
        self._task.record(y, x)
        change = gain * self._correction(x / scaled.rho)
        # Where ρ_i is below the series' tolerance x_i cannot follow, and only the ceiling stops d_i.
        y.d = np.clip(y.d + change, self._floor, 1.5 * beta + 2 * math.log(scaled.n))
        y.observe_trace(x.sum())
        y.log_trace -= min(change.min(), 0)
        self._task.iterations += 1
        self._task.offer(self.answer)
