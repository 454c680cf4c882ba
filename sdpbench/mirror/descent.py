"""The paper's Algorithm 3, approximate lazy mirror descent, with its iterate Y.

Every solver that follows it minimises f(X) = −Ĉ • X + Σ(X_ii − ρ_i)⁺, whose gradient needs only the
diagonal of X. It supplies a generator of estimates of that diagonal, and the loop takes a gradient step for each.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np
import scipy.sparse as sp

from sdpbench.certificate.paper_errors import as_matrix
from sdpbench.kernels.blocks import add_where_above
from sdpbench.mirror.answer import LateMean, final_sketch, with_better_lengths
from sdpbench.mirror.exponential import Exponent
from sdpbench.mirror.projections import RandProj
from sdpbench.mirror.schedule import require_finite_schedule
from sdpbench.problems.scaled import ScaledProblem, diagonal_error, squared_norms
from sdpbench.result import Candidate, Implicit
from sdpbench.support.errors import InputError
from sdpbench.support.options import convert
from sdpbench.task import Task, within_budget

_TRACE_MARGIN = 0.5  # The trace is estimated, and one step old.
Returned = Literal["last", "mean", "random"]
LastOrMean = Literal["last", "mean"]  # Without a fixed number of steps, no random one can be chosen in advance.


class Step(NamedTuple):
    """One step of mirror descent, Δ = eta·Ĉ − diag(d).

    Attributes:
        eta: The step size.
        d: A vector whose entries are 0 or `eta`.
    """

    eta: float
    d: np.ndarray


@dataclass
class Iterate:
    """The matrix Y = beta·Ĉ − diag(d), which stands for X = exp(Y).

    Attributes:
        beta: The multiple of Ĉ, the cost of the scaled problem.
        d: The diagonal that is subtracted.
        log_trace: An estimate of log Tr exp(Y), which bounds the eigenvalues of Y.
    """

    beta: float
    d: np.ndarray
    log_trace: float

    @classmethod
    def zero(cls, n: int) -> "Iterate":
        """Return Y = 0, which stands for X = I.

        Args:
            n: The number of rows of the scaled problem.
        """
        return cls(0.0, np.zeros(n), math.log(n))

    def observe_trace(self, trace: float) -> None:
        """Take in a new estimate of the trace, which keeps the degree of the exponential's series low.

        Args:
            trace: The sum of an estimate of the diagonal of exp(Y).
        """
        self.log_trace = math.log(max(trace, 1.0))

    def exponent(self) -> Exponent:
        """Return Y in the form that the estimators take."""
        return Exponent.bounded(self.beta, self.d, self.log_trace + _TRACE_MARGIN)

    def sketch(self, rand_proj: RandProj) -> np.ndarray:
        """Return a random factor of exp(Y). It has 2β columns, which lose a small share of the accuracy 1/β.

        Under a budget it is as wide as the rest of the budget allows, and exact if that comes to n columns.

        Args:
            rand_proj: The estimator that makes the products.
        """
        return final_sketch(rand_proj, self.exponent(), columns=2 * self.beta)

    def sparse(self, scaled: ScaledProblem) -> sp.csr_array:
        """Return Y as a SciPy matrix.

        Args:
            scaled: The scaled problem.
        """
        return as_matrix(scaled, self.beta, self.d)

    def multipliers(self, scaled: ScaledProblem) -> np.ndarray:
        """Return the scaled dual vector that comes for free: d/β, plus log(ρ_i)/β in heavy rows.

        exp(Y)_ii ≈ ρ_i gives Y an eigenvalue of log ρ_i or more. Left in, that of one hub would shift every row.

        Args:
            scaled: The scaled problem.
        """
        return (self.d + np.log(np.maximum(scaled.rho, 1))) / (self.beta or 1)

    def candidate(self, scaled: ScaledProblem, vectors: np.ndarray) -> Candidate:
        """Return the answer for the problem as posed.

        Args:
            scaled: The scaled problem.
            vectors: A factor of exp(Y).
        """
        implicit = self._implicit(scaled, vectors) if scaled.low_rank is None else None  # Else Y would be dense.
        return Candidate(scaled.factor(vectors), scaled.dual(self.multipliers(scaled)), implicit)

    def _implicit(self, scaled: ScaledProblem, vectors: np.ndarray) -> Implicit:
        entries = self.sparse(scaled).tocoo()
        places = scaled.order[entries.row], scaled.order[entries.col]
        return Implicit(
            Y=sp.csr_array((entries.data, places), shape=scaled.problem.cost.shape),
            S=sp.diags_array(scaled.spread(scaled.row_scaling(vectors), scaled.uncoupled_scaling())),
        )


def take_step(task: Task, iterate: Iterate, step: Step, diagonal: np.ndarray) -> None:
    """Set Y ← Y − η·∇f(X), where ∇f(X) = diag(1[X_ii ≥ ρ_i]) − Ĉ. `step` gives η, and receives the step's d."""
    if np.shape(diagonal) != iterate.d.shape:
        raise InputError(f"An estimate of the diagonal needs {len(iterate.d)} entries, not {np.shape(diagonal)}.")
    add_where_above(np.asarray(diagonal, float), task.scaled.rho, step.eta, step.d, iterate.d)
    iterate.beta += step.eta
    iterate.log_trace += step.eta  # Δ ⪯ η·I
    task.iterations += 1


class Output:
    """It is shown the iterate after each step, and knows which one the run should return if it ended now.

    It also records each of those iterates: with its estimate once that has been made, and the last one without.
    """

    def __init__(self, task: Task, iterate: Iterate, returned: Returned, planned_steps: int | None = None) -> None:
        self._task, self._iterate, self._steps, self._recorded = task, iterate, 0, 0
        self._mean = LateMean(task.scaled.n + 2, planned_steps) if returned == "mean" else None
        self._random_step, self._random_iterate = 0, iterate
        if returned == "random" and planned_steps:  # A spawned stream leaves the path the same for every choice.
            self._random_step = int(task.rng.spawn(1)[0].random() * planned_steps) + 1

    def record(self, estimate: np.ndarray | None = None) -> None:
        if self._recorded < self._steps:
            self._recorded = self._steps
            self._task.record(self._iterate, estimate)

    def note_step(self) -> None:
        y = self._iterate
        self._steps += 1
        if self._mean is not None:
            self._mean.add(np.concatenate([y.d, (y.beta, y.log_trace)]))
        if self._steps == self._random_step:
            self._random_iterate = replace(y, d=y.d.copy())

    def chosen(self) -> Iterate:
        if self._mean is None or self._steps == 0:
            return self._random_iterate if self._random_step else self._iterate
        mean = self._mean.mean()
        # log Tr exp(Y) is convex, so the mean of its bounds is a bound at the mean of Y.
        return Iterate(beta=float(mean[-2]), d=mean[:-2], log_trace=float(mean[-1]))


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
        if not (e > 0 and eta >= 0):  # A step of zero is one that has underflowed, and is declined below.
            raise InputError(f"e and eta must be positive, not {e} and {eta}.")
        require_finite_schedule(task, share_of_a_step=e * eta)
        self._task = task
        self.steps = max(math.ceil(1 / (e * eta)), 1)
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
            returned: "last" for the last iterate, "mean" for the mean of Y over the last quarter of the steps that
                were taken, or "random" for a uniformly random iterate, as in the paper.
        """
        task, iterate = self._task, self.iterate
        output = Output(task, iterate, convert("iterate", returned, Returned), self.steps)

        def current() -> Candidate:
            shown = output.chosen() if returned == "mean" else iterate
            return shown.candidate(task.scaled, factor_of(shown))

        with within_budget():
            for step, diagonal in zip(range(1, self.steps + 1), diagonals, strict=False):
                output.record(diagonal)
                take_step(task, iterate, self.last_step, diagonal)
                output.note_step()
                task.progress(step / self.steps)
                task.offer(current)
                if task.expired():
                    break
        output.record()
        answer = output.chosen()
        factor = factor_of(answer)
        task.details.update(
            columns=factor.shape[1], diagonal_error=diagonal_error(task.scaled, squared_norms(factor))
        )
        return final_answer(task, answer, factor)


def final_answer(task: Task, iterate: Iterate, vectors: np.ndarray) -> Candidate:
    """Return the answer with which a schedule ends, from a sketch of its iterate."""
    answer = iterate.candidate(task.scaled, vectors)
    if not task.scaled.has_slack:
        return answer
    return replace(answer, factor=task.scaled.factor(with_better_lengths(task, vectors)))
