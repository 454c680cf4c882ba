"""Approximate lazy mirror descent (the paper's Algorithm 3), shared by all the solvers that follow it.

They minimise f(X) = −Ĉ • X + Σ(X_ii − ρ_i)⁺, whose gradient needs only the diagonal of X. Each supplies a
generator of estimates of that diagonal, and the loop takes one gradient step for each.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Literal

import numpy as np

from sdpbench.kernels.vectors import add_where_above
from sdpbench.result import Candidate
from sdpbench.support.errors import Declined, InputError
from sdpbench.toolkit.budget import within_budget
from sdpbench.toolkit.estimators.update import Step
from sdpbench.toolkit.iterate import Iterate, diagonal_error
from sdpbench.toolkit.task import Task

Returned = Literal["last", "random"]

# The constants of the paper's proof cannot be run. Ours are the same for every graph; docs/method.md lists them.
MARGIN = 0.8  # The certified gap comes to about e or less, so this leaves room below ε.
# The default steps were chosen at ε = 0.05 and below, where they are shorter than this. A coarser ε gets no more.
LONGEST_STEP = 0.6
_COARSEST = 0.2  # A coarser schedule would have hardly any steps.
_MOST_STEPS = 1e50  # Far beyond any run, and still far from the range of float64.


def working_accuracy(task: Task, margin: float = MARGIN) -> float:
    """Return e, the accuracy in scaled units of which every schedule is a power.

    Args:
        task: The task, whose ε decides.
        margin: For Max-Cut with positive weights and ε ≤ 0.2, e is margin·ε.
    """
    return margin * min(task.scaled.accuracy(task.eps) / 2, _COARSEST)


def require_finite_schedule(task: Task, share_of_a_step: float) -> None:
    """Decline an ε at which one step is so small a share of the schedule that the steps cannot be counted."""
    if share_of_a_step < 1 / _MOST_STEPS:
        raise Declined(
            f"At ε = {task.eps:g} this solver's fixed schedule has more than {_MOST_STEPS:g} steps. "
            "Use a larger ε, or the solver mixing."
        )


def take_step(task: Task, iterate: Iterate, step: Step, diagonal: np.ndarray) -> None:
    """Set Y ← Y − η·∇f(X), where ∇f(X) = diag(1[X_ii ≥ ρ_i]) − Ĉ. `step` gives η, and receives the step's d."""
    if np.shape(diagonal) != iterate.d.shape:
        raise InputError(f"An estimate of the diagonal needs {len(iterate.d)} entries, not {np.shape(diagonal)}.")
    add_where_above(np.asarray(diagonal, float), task.scaled.rho, step.eta, step.d, iterate.d)
    iterate.beta += step.eta
    iterate.log_trace += step.eta  # Δ ⪯ η·I
    task.iterations += 1


class MirrorDescent:
    """The paper's Algorithm 3. Its schedule is fixed, and only a time limit, a budget or Ctrl-C cuts it short.

    Args:
        task: The task.
        e: The working accuracy. The descent ends at β = 1/e.
        eta: The step size. It is lowered a little, to make the number of steps whole.

    Attributes:
        steps: The number of steps.
        iterate: The current Y, which each step changes in place.
        last_step: The latest step Δ, which each step changes in place.
    """

    def __init__(self, task: Task, e: float, eta: float) -> None:
        require_finite_schedule(task, share_of_a_step=e * eta)
        self._task = task
        self.steps = math.ceil(1 / (e * eta))
        self.iterate = Iterate.zero(task.scaled.n)
        self.last_step = Step(1 / (e * self.steps), np.zeros(task.scaled.n))

    def descend(
        self,
        diagonals: Iterator[np.ndarray],
        factor_of: Callable[[Iterate], np.ndarray],
        returned: Returned = "last",
    ) -> Candidate:
        """Take all the steps, and return the answer for the problem as posed.

        Args:
            diagonals: Estimates of the diagonal of exp(Y). One is drawn before each step, for the current iterate.
            factor_of: A function that returns V with V·Vᵀ ≈ exp(Y) for an iterate, such as its `sketch`.
            returned: "last" for the last iterate, or "random" for a uniformly random one, as in the paper.
        """
        task, iterate = self._task, self.iterate
        answer, chosen_step = iterate, None
        if returned == "random":  # A spawned stream leaves the path the same for both choices.
            chosen_step = int(task.rng.spawn(1)[0].random() * self.steps) + 1

        def current() -> Candidate:
            return iterate.candidate(task.scaled, factor_of(iterate))

        with within_budget():
            for step, diagonal in zip(range(1, self.steps + 1), diagonals, strict=False):
                take_step(task, iterate, self.last_step, diagonal)
                if step == chosen_step:
                    answer = replace(iterate, d=iterate.d.copy())
                task.progress(step / self.steps)
                task.offer(current)
                if task.expired():
                    break
        factor = factor_of(answer)
        task.details.update(columns=factor.shape[1], diagonal_error=diagonal_error(task.scaled, factor))
        return answer.candidate(task.scaled, factor)
