"""The paper's iteration with the exact diagonal of exp(Y): the noise-free reference."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from sdpbench.mirror.descent import Iterate, MirrorDescent, Returned
from sdpbench.mirror.schedule import MARGIN_FOR_THE_GAP, forecast, working_accuracy
from sdpbench.problems.problem import Problem
from sdpbench.problems.scaled import ScaledProblem
from sdpbench.result import Candidate
from sdpbench.support.errors import Declined
from sdpbench.support.options import Count, Positive
from sdpbench.task import Task

_SHORT_WORK = 1e11  # in units of n³. No machine takes a minute over less, so such a schedule is not even timed.
_ROWS_OF_OVERHEAD = 100  # A smaller problem spends its steps in Python.


def exact_mirror_descent(
    problem: Problem,
    task: Task,
    *,
    margin: Positive = MARGIN_FOR_THE_GAP,
    step_constant: Positive = 1.0,
    iterate: Returned = "last",
    max_n: Count = 2000,
) -> Candidate:
    """Mirror descent with a dense eigendecomposition in every step.

    Args:
        margin: The working accuracy e is this share of ε.
        step_constant: The step size is this multiple of e.
        iterate: What is returned: last, the mean of the last quarter of the steps, or random as in the paper.
        max_n: It declines a problem with more rows.
    """
    if task.scaled.n > max_n:
        raise Declined(
            f"exact-mirror-descent takes n³ time in every step, and n = {task.scaled.n} is above max_n = {max_n}."
        )
    e = working_accuracy(task, margin)
    descent = MirrorDescent(task, e, eta=step_constant * e)
    if descent.steps * max(task.scaled.n, _ROWS_OF_OVERHEAD) ** 3 > _SHORT_WORK:
        forecast(task, descent.steps, partial(exact_factor, task.scaled, replace(descent.iterate, beta=1.0)))

    def diagonals() -> Iterator[np.ndarray]:
        while True:
            yield np.square(exact_factor(task.scaled, descent.iterate)).sum(axis=1)

    return descent.descend(diagonals(), partial(exact_factor, task.scaled), iterate)


def exact_factor(scaled: ScaledProblem, iterate: Iterate) -> np.ndarray:
    """Return V with V·Vᵀ = exp(Y)."""
    eigenvalues, eigenvectors = np.linalg.eigh(iterate.sparse(scaled).toarray())
    return eigenvectors * np.exp(eigenvalues / 2)
