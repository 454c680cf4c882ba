"""The loop of a solver that has no schedule, and ends on the certificate."""

from collections.abc import Callable, Iterator

import numpy as np

from sdpbench.result import Candidate
from sdpbench.task import Task, within_budget

_CHECK_GROWTH = 1.2  # With checks this far apart, a run overshoots by a tenth on average.


def until_certified(
    task: Task, steps: Iterator[np.ndarray], factor: Callable[[], np.ndarray], max_iterations: int | None = None
) -> Candidate:
    """Take steps until the answer is certified or the `task` has expired, and return what a solver returns.

    Args:
        steps: A generator that takes one step for each item, and yields the scaled dual vector z.
        factor: A function that returns the current factor of the scaled problem.
        max_iterations: It stops after this many steps, if that is given.
    """

    def answer() -> Candidate:
        return Candidate(task.scaled.factor(factor()), task.scaled.dual(z))

    z = np.zeros(task.scaled.n)  # A budget may be too small for the first step.
    next_check = 3.0
    with within_budget():
        for z in steps:
            task.iterations += 1
            task.offer(answer)
            if task.expired() or task.iterations == max_iterations:
                break
            if task.iterations >= next_check:
                check = task.check(factor(), z, scaled=True)
                if check.certified:
                    break
                task.progress(min(task.eps / max(check.gap, task.eps), 1) ** 2)
                next_check = task.iterations * _CHECK_GROWTH + 2
    return answer()
