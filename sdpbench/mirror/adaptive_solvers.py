"""Algorithms 1 and 4 in the loop of `adaptive.py`, which runs them until they are certified.

Algorithm 1 keeps the proportions of its fixed schedule, at a working accuracy that falls by √2 with each level.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from sdpbench.mirror.adaptive import FIRST_STEP, AdaptiveDescent, halving
from sdpbench.mirror.arora_kale import TEXTBOOK, arora_kale_chebyshev
from sdpbench.mirror.descent import LastOrMean
from sdpbench.mirror.exponential import TOLERANCE, ChebyExp
from sdpbench.mirror.lee_padmanabhan import Update, algorithm_1, epoch, estimator_for, schedule_blocks
from sdpbench.mirror.projections import Probes, RandProj, whole_blocks
from sdpbench.mirror.schedule import schedule_matvecs, working_accuracy
from sdpbench.mirror.update import UpdateEstimator
from sdpbench.problems.problem import Problem
from sdpbench.result import Candidate
from sdpbench.support.options import Count, Positive
from sdpbench.task import Task

# Algorithm 1 falls back on a schedule of shorter steps. It is dearer, which leaves the levels time to work.
_FALLBACK: dict[str, Any] = {
    "margin": 0.8,
    "step_constant": 10.0,
    "projection_constant": 0.16,
    "inner_constant": 0.16,
}


def adaptive_algorithm_1(
    task: Task,
    rand_proj: RandProj,
    estimator: UpdateEstimator | None,
    *,
    first_step: float = FIRST_STEP,
    step_rule: Callable[[int, float], float] | None = None,
    iterate: LastOrMean = "last",
) -> Candidate:
    """Run the paper's Algorithm 1 with the given estimators until it is certified.

    This is the loop of `lee-padmanabhan-adaptive`, so a better estimator shows as fewer matvecs. It returns what a
    solver returns.

    Args:
        task: The task.
        rand_proj: It makes the accurate estimate that begins each epoch. Its projections are also the answer,
            unless it has a `factor` of its own, which is then called for each answer that is looked at.
        estimator: It updates the estimate in each cheap step. With None, the estimate stays as it is.
        first_step: The step size at the first level. Each further level halves it.
        step_rule: A function `(level, beta)` that returns the size of the next step, in place of that halving.
        iterate: What is returned: last, or the mean of the last quarter of the steps. Each look at the mean
            costs a fresh sketch.
    """
    descent = AdaptiveDescent(task, rand_proj, step_rule or halving(first_step), iterate)

    def diagonals() -> Iterator[np.ndarray]:
        while True:
            cheap_steps = 2 ** (descent.level + 1) - 1
            x = descent.accurate_estimate()
            yield from epoch(x, descent.iterate, lambda: descent.last_step, estimator, cheap_steps)

    def schedule() -> Candidate:
        return algorithm_1(task, rand_proj, estimator, iterate=iterate, **_FALLBACK)

    return descent.descend(diagonals(), schedule, partial(_fallback_matvecs, task, rand_proj, estimator))


def _fallback_matvecs(task: Task, rand_proj: RandProj, estimator: UpdateEstimator | None) -> float:
    """Return a low estimate of what the fallback schedule costs."""
    e = working_accuracy(task, _FALLBACK["margin"])
    steps, cheap_steps = 1 / (_FALLBACK["step_constant"] * e**3), round(_FALLBACK["inner_constant"] / e**2)
    blocks = schedule_blocks(steps, cheap_steps, _FALLBACK["projection_constant"] / e**2, estimator)
    return schedule_matvecs(task, e, rand_proj.exponential, blocks)


def lee_padmanabhan_adaptive(
    problem: Problem,
    task: Task,
    *,
    first_step: Positive = FIRST_STEP,
    update: Update = "paper",
    invsqrt_terms: Count = 2,
    tolerance: Positive = TOLERANCE,
    probes: Probes = "signs",
) -> Candidate:
    """The paper's algorithm, run until certified. It finds its working accuracy by doubling.

    Args:
        first_step: The step size at the first level. Each further level halves it.
        update: What a cheap step adds to the estimate: the paper's update, or as a control zero or wrong-sign.
        invsqrt_terms: The number of terms in the series of InvSqrt.
        tolerance: The error at which the exponential's series is cut.
        probes: The random vectors: signs or gaussian.
    """
    rand_proj = RandProj(ChebyExp(task, tolerance), probes)
    return adaptive_algorithm_1(
        task, rand_proj, estimator_for(update, rand_proj, invsqrt_terms), first_step=first_step
    )


def arora_kale_adaptive(
    problem: Problem,
    task: Task,
    *,
    first_step: Positive = FIRST_STEP,
    tolerance: Positive = TOLERANCE,
    probes: Probes = "signs",
) -> Candidate:
    """Matrix multiplicative weights with a Chebyshev series, run until certified.

    Args:
        first_step: The step size at the first level. Each further level halves it.
        tolerance: The error at which the exponential's series is cut.
        probes: The random vectors: signs or gaussian.
    """
    rand_proj = RandProj(ChebyExp(task, tolerance), probes)
    descent = AdaptiveDescent(task, rand_proj, halving(first_step))

    def diagonals() -> Iterator[np.ndarray]:
        while True:
            yield descent.accurate_estimate()

    def schedule() -> Candidate:
        constants = {
            "margin": TEXTBOOK.margin,
            "step_constant": TEXTBOOK.step,
            "projection_constant": TEXTBOOK.projections,
        }
        return arora_kale_chebyshev(problem, task, **constants, tolerance=tolerance, probes=probes)

    def its_matvecs() -> float:
        e = working_accuracy(task, TEXTBOOK.margin)
        blocks = whole_blocks(TEXTBOOK.projections / e**2) / (TEXTBOOK.step * e**2)
        return schedule_matvecs(task, e, rand_proj.exponential, blocks)

    return descent.descend(diagonals(), schedule, its_matvecs)
