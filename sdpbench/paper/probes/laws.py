"""The four laws of the paper's proof sketch, each measured alone on the iterates of one real run.

Each law is a list of points (x, y), and has a control beside it that should not follow it.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from sdpbench.certificate.paper_errors import exact_diagonal
from sdpbench.mirror.descent import Iterate, Step, take_step
from sdpbench.mirror.exponential import ChebyExp, TaylorExp
from sdpbench.mirror.lee_padmanabhan import Moment, algorithm_1, epoch
from sdpbench.mirror.projections import RandProj
from sdpbench.mirror.schedule import working_accuracy
from sdpbench.mirror.update import UpdateEstimator
from sdpbench.problems.problem import Problem
from sdpbench.result import Result
from sdpbench.solving.attempt import Attempt
from sdpbench.support.threads import serial_blas, thread_limit
from sdpbench.task import Settings, Task

Point = tuple[str, bool, float, float, float]  # the law, whether it is the control's, x, the step size, and y

_BETAS = (16, 32, 64, 128, 256)  # These are about the β at which the ladder's runs end.
_USUAL_BETA = 64  # The laws that do not vary β are measured here.
_PRINTED_BETAS = _BETAS[:2]  # Beyond these, line 4 as it is printed overflows.
_PROJECTIONS = (16, 64, 256, 1024)
_CHEAP_STEPS, _STEP_SIZES = (4, 16, 64, 256), (0.002, 0.008, 0.032)
_SMALL_STEP = 0.01  # for the moments of θ̂
_ROWS_OF_ALL_SAMPLES, _FEWEST_SAMPLES = 4000, 10  # The rows of a large graph average out the noise of a sample.


def measure_laws(problem: Problem, result: Result) -> dict[str, Any]:
    task = Attempt(problem, Settings(result.eps, seed=result.seed)).task
    with thread_limit(1), serial_blas():
        path = _iterates(task)
        usual = path[_USUAL_BETA]
        points = [*_degrees(task, path), *_projections(task, usual), *_moments(task, path), *_tracking(task, usual)]
    return {"laws": points}


def _iterates(task: Task) -> dict[int, Iterate]:
    """Return the iterates of one run at each of the `_BETAS`. Its constants are lean, so that it is quick."""
    found: dict[int, Iterate] = {}

    def keep(moment: Moment) -> None:
        for beta in (beta for beta in _BETAS if beta not in found and moment.iterate.beta >= beta):
            found[beta] = replace(moment.iterate, d=moment.iterate.d.copy())

    rand_proj = RandProj(ChebyExp(task))
    margin = 1 / (working_accuracy(task, 1) * (_BETAS[-1] + 1))  # The run then ends just after the last β.
    estimator = UpdateEstimator(rand_proj)
    algorithm_1(task, rand_proj, estimator, margin=margin, projections=256, inner_steps=4, stride=1.0, watch=keep)
    return found


def _diagonal(task: Task, y: Iterate) -> np.ndarray:
    return exact_diagonal(task.scaled, y.sparse(task.scaled))


def _degrees(task: Task, path: dict[int, Iterate]) -> Iterator[Point]:
    for (beta, y), series in product(path.items(), (ChebyExp(task), TaylorExp(task))):
        RandProj(series).project(y.exponent())
        yield "degree", isinstance(series, TaylorExp), beta, 1, series.degree


class _SameProbes(RandProj):
    """The control of the projections: more of them bring nothing new."""

    _first: np.ndarray | None = None

    def draw(self) -> np.ndarray:
        if self._first is None:
            self._first = super().draw().copy()
        return self._first


def _projections(task: Task, y: Iterate) -> Iterator[Point]:
    truth = _diagonal(task, y)
    for rand_proj, count in product((RandProj(ChebyExp(task)), _SameProbes(ChebyExp(task))), _PROJECTIONS):
        is_control = isinstance(rand_proj, _SameProbes)
        estimates = [rand_proj.diagonal(y.exponent(), count) for _ in range(1 if is_control else _FEWEST_SAMPLES)]
        yield "projections", is_control, count, 1, float(np.abs(np.array(estimates) - truth).mean())


def _moments(task: Task, path: dict[int, Iterate]) -> Iterator[Point]:
    """Yield the mean of θ̂² divided by η², and the mean of θ̂ as a multiple of the change that it estimates."""
    samples = max(math.ceil(_ROWS_OF_ALL_SAMPLES / task.scaled.n), _FEWEST_SAMPLES)
    for beta, before in path.items():
        diagonal, after = _diagonal(task, before), replace(before, d=before.d.copy())
        take_step(task, after, step := Step(_SMALL_STEP, np.zeros(task.scaled.n)), diagonal)
        change = np.sqrt(_diagonal(task, after) + 1) - np.sqrt(diagonal + 1)
        for is_printed in (False, True) if beta in _PRINTED_BETAS else (False,):
            estimator = UpdateEstimator(RandProj(ChebyExp(task)), line4="printed" if is_printed else "corrected")
            thetas = np.array([estimator(after.exponent(), step) for _ in range(samples)])
            yield "moment", is_printed, beta, _SMALL_STEP, float(np.mean(thetas**2)) / _SMALL_STEP**2
            yield "mean", is_printed, beta, _SMALL_STEP, float(thetas.mean(axis=0) @ change / (change @ change))


def _tracking(task: Task, start: Iterate) -> Iterator[Point]:
    """Run epochs from the exact diagonal, and yield the estimate's error after each number of `_CHEAP_STEPS`."""
    exact = _diagonal(task, start)
    for eta, estimator in product(_STEP_SIZES, (UpdateEstimator(RandProj(ChebyExp(task))), None)):
        y, step = replace(start, d=start.d.copy()), Step(eta, np.zeros(task.scaled.n))
        for taken, x in enumerate(epoch(exact, y, lambda step=step: step, estimator, _CHEAP_STEPS[-1])):  # type: ignore[misc]
            if taken in _CHEAP_STEPS:
                yield "tracking", estimator is None, taken, eta, float(np.abs(x - _diagonal(task, y)).mean())
            take_step(task, y, step, x)
