"""Lee and Padmanabhan's algorithm, on its fixed schedule and run until certified. The toolkit has its loops."""

from typing import Literal

import numpy as np

from sdpbench.problems.problem import Problem
from sdpbench.result import Candidate
from sdpbench.support.options import Count, Positive
from sdpbench.toolkit.adaptive import FIRST_STEP
from sdpbench.toolkit.descent import Returned
from sdpbench.toolkit.epochs import INNER, MARGIN, PROJECTIONS, adaptive_algorithm_1, algorithm_1
from sdpbench.toolkit.estimators.exponential import TOLERANCE, ChebyExp, Exponent
from sdpbench.toolkit.estimators.rand_proj import Probes, RandProj
from sdpbench.toolkit.estimators.update import Reading, Step, UpdateEstimator
from sdpbench.toolkit.task import Task

Update = Literal["paper", "zero", "wrong-sign"]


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
        task, rand_proj, _estimator(update, rand_proj, invsqrt_terms), first_step=first_step
    )


def _estimator(
    update: Update, rand_proj: RandProj, terms: int, line4: Reading = "corrected"
) -> UpdateEstimator | None:
    if update == "zero":
        return None
    return (UpdateEstimator if update == "paper" else _WrongSign)(rand_proj, terms, line4)


class _WrongSign(UpdateEstimator):
    def __call__(self, after: Exponent, delta: Step) -> np.ndarray:
        return -super().__call__(after, delta)


def lee_padmanabhan(
    problem: Problem,
    task: Task,
    *,
    margin: Positive = MARGIN,
    step_constant: Positive | None = None,
    projection_constant: Positive = PROJECTIONS,
    inner_constant: Positive = INNER,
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
        iterate: The iterate that is returned: last, or random as in the paper.
        resets: With false, only the first estimate is an accurate one.
        update: What a cheap step adds to the estimate: the paper's update, or as a control zero or wrong-sign.
        updates: With false, an epoch keeps its first estimate throughout, as with update=zero.
        line4: Line 4 of Algorithm 2: corrected, or printed with its two misprints.
    """
    rand_proj = RandProj(ChebyExp(task, tolerance), probes)
    return algorithm_1(
        task,
        rand_proj,
        _estimator(update if updates else "zero", rand_proj, invsqrt_terms, line4),
        margin=margin,
        step_constant=step_constant,
        projection_constant=projection_constant,
        inner_constant=inner_constant,
        projections=projections,
        inner_steps=inner_steps,
        stride=stride,
        resets=resets,
        iterate=iterate,
    )
