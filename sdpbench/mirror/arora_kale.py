"""Arora and Kale's matrix multiplicative weights (2007), as the paper restates it in its Algorithm 4.

ε^−2 steps, each with ε^−2 projections. Using Chebyshev polynomials is a remark of Allen-Zhu and Li (2017).
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from sdpbench.mirror.descent import Iterate, MirrorDescent, Returned
from sdpbench.mirror.exponential import TOLERANCE, ChebyExp, Exponential, TaylorExp
from sdpbench.mirror.projections import Probes, RandProj, whole_blocks
from sdpbench.mirror.schedule import (
    LONGEST_STEP,
    MARGIN_FOR_THE_GAP,
    forecast_exponentials,
    share_at_power,
    working_accuracy,
)
from sdpbench.problems.problem import Problem
from sdpbench.result import Candidate
from sdpbench.support.options import Count, Positive
from sdpbench.task import Task


class _Constants(NamedTuple):
    margin: float
    step: float
    projections: float


# These are the textbook's step of e, with one block of 16 projections at e = 0.1. They aim at the certified gap.
TEXTBOOK = _Constants(MARGIN_FOR_THE_GAP, 1.0, 0.16)
# With these the proof error stays within ε. docs/method.md says how they were found.
_SEARCHED = _Constants(0.68, 14.5, 0.13)


def _with_series(series: type[Exponential], defaults: _Constants, summary: str) -> Callable[..., Candidate]:
    """Return the solver that computes its exponentials by this series."""

    def solver(
        problem: Problem,
        task: Task,
        *,
        margin: Positive = defaults.margin,
        step_constant: Positive | None = None,
        projection_constant: Positive = defaults.projections,
        projections: Count | None = None,
        stride: Positive | None = None,
        tolerance: Positive = TOLERANCE,
        probes: Probes = "signs",
        iterate: Returned = "last",
        power: float = 2,
    ) -> Candidate:
        """{summary}

        Args:
            margin: The working accuracy e is this share of ε.
            step_constant: The step size is this multiple of e. By default it is {step:g}·e, but at most 0.6.
            projection_constant: An accurate estimate takes this many projections, divided by e².
            projections: A fixed number of projections, in place of that.
            stride: A fixed step size, by which β rises from one estimate to the next, in place of step_constant.
            tolerance: The error at which the exponential's series is cut.
            probes: The random vectors: signs or gaussian.
            iterate: What is returned: last, the mean of the last quarter of the steps, or random as in the paper.
            power: The projections grow as ε^-power, from their usual number at ε = 0.04.
        """
        e = working_accuracy(task, margin)
        eta = step_constant * e if step_constant else min(defaults.step * e, LONGEST_STEP)
        descent = MirrorDescent(task, e, eta=stride or eta)
        rand_proj = RandProj(series(task, tolerance), probes)
        count = projections or share_at_power(power, e, margin) * projection_constant / e**2
        forecast_exponentials(task, e, rand_proj.exponential, descent.steps * whole_blocks(count))
        estimates = _diagonals(descent.iterate, rand_proj, count)
        answer = descent.descend(estimates, lambda final: final.sketch(rand_proj), iterate)
        task.details["degree"] = rand_proj.exponential.degree
        return answer

    solver.__doc__ = (solver.__doc__ or "").format(summary=summary, step=defaults.step)
    return solver


arora_kale = _with_series(
    TaylorExp, TEXTBOOK, "Matrix multiplicative weights with a Taylor series. Its schedule costs ε^-5."
)
arora_kale_chebyshev = _with_series(
    ChebyExp, _SEARCHED, "Matrix multiplicative weights with a Chebyshev series. Its schedule costs ε^-4.5."
)


def _diagonals(y: Iterate, rand_proj: RandProj, projections: float) -> Iterator[np.ndarray]:
    """Yield estimates of the diagonal of exp(Y), scaled down to trace n when it is above that."""
    shift = 0.0  # The scaling is kept in Y, as −shift·I, so that the exponential cannot overflow.
    while True:
        x = rand_proj.diagonal(y.exponent(), projections)
        change = max(math.log(x.mean()), -shift)
        shift += change
        y.d += change
        x *= math.exp(-change)
        y.observe_trace(x.sum())
        yield x
