"""Algorithm 1 of Lee and Padmanabhan, "An Õ(m/ε^3.5)-Cost Algorithm for SDPs with Diagonal Constraints" (2020).

Each pass of its outer loop is an *epoch*: one accurate estimate of the diagonal, and then cheap updates of it.
There are ε^−1 epochs, each with ε^−2 projections and ε^−2 updates. `algorithm_1` is the paper's algorithm with any
estimators, and `lee_padmanabhan` is the solver that gives it the paper's own.
"""

import math
from collections.abc import Callable, Iterator
from typing import Literal, NamedTuple

import numpy as np

from sdpbench.mirror.descent import Iterate, MirrorDescent, Returned, Step
from sdpbench.mirror.exponential import TOLERANCE, ChebyExp, Exponent
from sdpbench.mirror.projections import Probes, RandProj, whole_blocks
from sdpbench.mirror.schedule import LONGEST_STEP, forecast_exponentials, share_at_power, working_accuracy
from sdpbench.mirror.update import Reading, UpdateEstimator
from sdpbench.problems.problem import Problem
from sdpbench.result import Candidate
from sdpbench.support.errors import InputError
from sdpbench.support.options import Count, Positive
from sdpbench.task import Task

Update = Literal["paper", "zero", "wrong-sign"]

# These stand in for the paper's Table 1, whose constants cannot be run. With them the proof error stays within ε.
# They are the same for every graph, and docs/method.md says how they were found.
_MARGIN = 0.54  # The working accuracy e is this share of ε.
_STEP = 774.0  # The step size η is this multiple of e².
_PROJECTIONS = 0.183  # The paper's T_jl is this, divided by e².
_INNER = 0.00596  # The paper's T_inner is this, divided by e².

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
    margin: float = _MARGIN,
    step_constant: float | None = None,
    projection_constant: float = _PROJECTIONS,
    inner_constant: float = _INNER,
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
        iterate: What is returned: last, the mean of the last quarter of the steps, or random as in the paper.
        watch: A function that is shown the state before each step.
    """
    settings = step_constant, projection_constant, inner_constant, projections, inner_steps, stride
    if not all(setting is None or 0 <= setting < math.inf for setting in settings):
        raise InputError("The constants and the counts of a schedule must be finite, and must not be negative.")
    e = working_accuracy(task, margin)
    cheap_steps = inner_steps or round(inner_constant / e**2)  # T_inner
    probes = projections or projection_constant / e**2  # T_jl
    eta = step_constant * e**2 if step_constant else min(_STEP * e**2, LONGEST_STEP)
    # The descent sets Y = 0, makes the gradient updates, and returns an iterate once β = 1/e. That sets T_outer.
    descent = MirrorDescent(task, e, eta=stride / (cheap_steps + 1) if stride else eta)
    if not resets:
        cheap_steps = descent.steps
    y = descent.iterate
    blocks = schedule_blocks(descent.steps, cheap_steps, probes, estimator)
    forecast_exponentials(task, e, rand_proj.exponential, blocks)

    def outer_loop() -> Iterator[np.ndarray]:
        while True:
            x = rand_proj.diagonal(y.exponent(), probes)  # ChebyExp, and the high-accuracy projection
            y.observe_trace(x.sum())
            yield from epoch(x, y, lambda: descent.last_step, estimator, cheap_steps)

    def watched() -> Iterator[np.ndarray]:
        for step, estimate in enumerate(outer_loop()):
            if watch is not None:
                watch(Moment(step, cheap_steps + 1, descent.last_step.eta, y, estimate))
            yield estimate

    answer = descent.descend(watched(), lambda final: final.sketch(rand_proj), iterate)
    task.details["degree"] = rand_proj.exponential.degree
    return answer


def epoch(
    x: np.ndarray, y: Iterate, last_step: Callable[[], Step], estimator: UpdateEstimator | None, cheap_steps: int
) -> Iterator[np.ndarray]:
    """Run one epoch from the accurate estimate `x`. At each `yield`, the descent makes a gradient update of `y`."""
    yield x
    root = np.sqrt(x + 1)
    for _ in range(cheap_steps):  # the inner loop
        if estimator is not None:
            root += estimator(y.exponent(), last_step())  # θ̂, from Algorithm 2
            x = root * root - 1  # the constant-accuracy projection
            y.observe_trace(estimator.trace)
        yield x


def schedule_blocks(steps: float, cheap_steps: int, probes: float, estimator: UpdateEstimator | None) -> float:
    """Return how many blocks a schedule multiplies by an exponential."""
    accurate_blocks = math.ceil(steps / (cheap_steps + 1)) * whole_blocks(probes)
    if estimator is None:
        return accurate_blocks
    return accurate_blocks + _BLOCKS_IN_A_CHEAP_STEP * steps


def lee_padmanabhan(
    problem: Problem,
    task: Task,
    *,
    margin: Positive = _MARGIN,
    step_constant: Positive | None = None,
    projection_constant: Positive = _PROJECTIONS,
    inner_constant: Positive = _INNER,
    projections: Count | None = None,
    inner_steps: Count | None = None,
    stride: Positive | None = None,
    invsqrt_terms: Count = 2,
    tolerance: Positive = TOLERANCE,
    probes: Probes = "signs",
    iterate: Returned = "last",
    resets: bool = True,
    update: Update = "paper",
    updates: bool = True,
    line4: Reading = "corrected",
    power: float = 2,
) -> Candidate:
    """The paper's algorithm: variance-reduced mirror descent. Its schedule costs ε^-3.5.

    Args:
        margin: The working accuracy e is this share of ε.
        step_constant: The step size is this multiple of e². By default it is 774·e², but at most 0.6.
        projection_constant: An accurate estimate takes this many projections, divided by e².
        inner_constant: An epoch has this many cheap steps, divided by e².
        projections: A fixed number of projections, in place of projection_constant.
        inner_steps: A fixed number of cheap steps, in place of inner_constant.
        stride: How far β rises from one accurate estimate to the next, in place of step_constant.
        invsqrt_terms: The number of terms in the series of InvSqrt.
        tolerance: The error at which the exponential's series is cut.
        probes: The random vectors: signs or gaussian.
        iterate: What is returned: last, the mean of the last quarter of the steps, or random as in the paper.
        resets: With false, only the first estimate is an accurate one.
        update: What a cheap step adds to the estimate: the paper's update, or as a control zero or wrong-sign.
        updates: With false, an epoch keeps its first estimate throughout, as with update=zero.
        line4: Line 4 of Algorithm 2: corrected, or printed with its two misprints.
        power: The projections, the cheap steps and 1/η grow as ε^-power, from their usual values at ε = 0.04.
    """
    share = share_at_power(power, working_accuracy(task, margin), margin)
    rand_proj = RandProj(ChebyExp(task, tolerance), probes)
    return algorithm_1(
        task,
        rand_proj,
        estimator_for(update if updates else "zero", rand_proj, invsqrt_terms, line4),
        margin=margin,
        step_constant=step_constant if share == 1 else (step_constant or _STEP) / share,
        projection_constant=projection_constant * share,
        inner_constant=inner_constant * share,
        projections=projections,
        inner_steps=inner_steps,
        stride=stride,
        resets=resets,
        iterate=iterate,
    )


def estimator_for(
    update: Update, rand_proj: RandProj, terms: int, line4: Reading = "corrected"
) -> UpdateEstimator | None:
    """Return the paper's estimator for the cheap steps, or one of the two broken ones that serve as controls."""
    if update == "zero":
        return None
    return (UpdateEstimator if update == "paper" else _WrongSign)(rand_proj, terms, line4)


class _WrongSign(UpdateEstimator):
    def __call__(self, after: Exponent, delta: Step) -> np.ndarray:
        return -super().__call__(after, delta)
