"""Algorithm 1 of Lee and Padmanabhan, "An Õ(m/ε^3.5)-Cost Algorithm for SDPs with Diagonal Constraints" (2020).

Each epoch is one accurate estimate of the diagonal, and then cheap updates of it. On the fixed schedule there are
ε^−1 epochs, each with ε^−2 projections and ε^−2 updates. The adaptive form keeps those proportions, at a working
accuracy that falls by √2 with each level.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from sdpbench.result import Candidate
from sdpbench.toolkit.adaptive import FIRST_STEP, AdaptiveDescent, halving
from sdpbench.toolkit.descent import LONGEST_STEP, MirrorDescent, Returned, working_accuracy
from sdpbench.toolkit.estimators.rand_proj import RandProj, whole_blocks
from sdpbench.toolkit.estimators.update import UpdateEstimator
from sdpbench.toolkit.forecast import forecast_exponentials, schedule_matvecs
from sdpbench.toolkit.iterate import Iterate
from sdpbench.toolkit.task import Task

# With these constants the proof error stays within ε. They come from the search in experiments/constants.py.
MARGIN, STEP, PROJECTIONS, INNER = 0.54, 774.0, 0.183, 0.00596
# The adaptive form falls back on a schedule of shorter steps. It is dearer, which leaves the levels time to work.
_FALLBACK: dict[str, Any] = {
    "margin": 0.8,
    "step_constant": 10.0,
    "projection_constant": 0.16,
    "inner_constant": 0.16,
}
_BLOCKS_IN_A_CHEAP_STEP = 2.7  # Algorithm 2 applies three exponentials, of which the last is shorter.


class Moment(NamedTuple):
    """The state of Algorithm 1 just before a step.

    Attributes:
        step: The number of steps taken so far.
        epoch_steps: The number of steps in an epoch, the accurate one included.
        eta: The step size.
        iterate: The current Y.
        estimate: The estimate of the diagonal of exp(Y) that the step will use.
    """

    step: int
    epoch_steps: int
    eta: float
    iterate: Iterate
    estimate: np.ndarray


def algorithm_1(
    task: Task,
    rand_proj: RandProj,
    estimator: UpdateEstimator | None,
    *,
    margin: float = MARGIN,
    step_constant: float | None = None,
    projection_constant: float = PROJECTIONS,
    inner_constant: float = INNER,
    projections: int | None = None,
    inner_steps: int | None = None,
    stride: float | None = None,
    resets: bool = True,
    iterate: Returned = "last",
    watch: Callable[[Moment], None] | None = None,
) -> Candidate:
    """Run the paper's Algorithm 1 with the given estimators, and return what a solver returns.

    Args:
        task: The task.
        rand_proj: It makes the accurate estimate that begins each epoch, and the final factor.
        estimator: It updates the estimate in each cheap step. With None, the estimate stays as it is.
        margin: The working accuracy e is this share of ε.
        step_constant: The step size is this multiple of e². By default it is 774·e², but at most 0.6.
        projection_constant: An accurate estimate takes this many projections, divided by e².
        inner_constant: An epoch has this many cheap steps, divided by e².
        projections: A fixed number of projections, in place of projection_constant.
        inner_steps: A fixed number of cheap steps, in place of inner_constant.
        stride: How far β rises from one accurate estimate to the next, in place of step_constant.
        resets: With False, only the first estimate is an accurate one.
        iterate: The iterate that is returned: last, or random as in the paper.
        watch: A function that is shown the state before each step.
    """
    e = working_accuracy(task, margin)
    cheap_steps = inner_steps or round(inner_constant / e**2)
    eta = step_constant * e**2 if step_constant else min(STEP * e**2, LONGEST_STEP)
    descent = MirrorDescent(task, e, eta=stride / (cheap_steps + 1) if stride else eta)
    if not resets:
        cheap_steps = descent.steps
    y, probes = descent.iterate, projections or projection_constant / e**2
    blocks = _schedule_blocks(descent.steps, cheap_steps, probes, estimator)
    forecast_exponentials(task, e, rand_proj.exponential, blocks)

    def diagonals() -> Iterator[np.ndarray]:
        while True:
            x = rand_proj.diagonal(y.exponent(), probes)
            y.observe_trace(x.sum())
            yield from _epoch(descent, x, estimator, cheap_steps)

    def watched() -> Iterator[np.ndarray]:
        for step, estimate in enumerate(diagonals()):
            if watch is not None:
                watch(Moment(step, cheap_steps + 1, descent.last_step.eta, y, estimate))
            yield estimate

    answer = descent.descend(watched(), lambda final: final.sketch(rand_proj), iterate)
    task.details["degree"] = rand_proj.exponential.degree
    return answer


def adaptive_algorithm_1(
    task: Task,
    rand_proj: RandProj,
    estimator: UpdateEstimator | None,
    *,
    first_step: float = FIRST_STEP,
    step_rule: Callable[[int, float], float] | None = None,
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
    """
    descent = AdaptiveDescent(task, rand_proj, step_rule or halving(first_step))

    def diagonals() -> Iterator[np.ndarray]:
        while True:
            cheap_steps = 2 ** (descent.level + 1) - 1
            yield from _epoch(descent, descent.accurate_estimate(), estimator, cheap_steps)

    def schedule() -> Candidate:
        return algorithm_1(task, rand_proj, estimator, **_FALLBACK)

    return descent.descend(diagonals(), schedule, partial(_fallback_matvecs, task, rand_proj, estimator))


def _epoch(
    descent: MirrorDescent | AdaptiveDescent, x: np.ndarray, estimator: UpdateEstimator | None, cheap_steps: int
) -> Iterator[np.ndarray]:
    """Run the inner loop of Algorithm 1, from the accurate estimate `x`. Each `yield` is one gradient step."""
    yield x
    root = np.sqrt(x + 1)
    for _ in range(cheap_steps):
        if estimator is not None:
            root += estimator(descent.iterate.exponent(), descent.last_step)  # constant accuracy
            x = root * root - 1
            descent.iterate.observe_trace(estimator.trace)
        yield x


def _fallback_matvecs(task: Task, rand_proj: RandProj, estimator: UpdateEstimator | None) -> float:
    """Return a low estimate of what the fallback schedule costs."""
    e = working_accuracy(task, _FALLBACK["margin"])
    steps, cheap_steps = 1 / (_FALLBACK["step_constant"] * e**3), round(_FALLBACK["inner_constant"] / e**2)
    blocks = _schedule_blocks(steps, cheap_steps, _FALLBACK["projection_constant"] / e**2, estimator)
    return schedule_matvecs(task, e, rand_proj.exponential, blocks)


def _schedule_blocks(steps: float, cheap_steps: int, probes: float, estimator: UpdateEstimator | None) -> float:
    """Return how many blocks a schedule multiplies by an exponential."""
    accurate_blocks = math.ceil(steps / (cheap_steps + 1)) * whole_blocks(probes)
    if estimator is None:
        return accurate_blocks
    return accurate_blocks + _BLOCKS_IN_A_CHEAP_STEP * steps
