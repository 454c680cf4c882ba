"""What every solver is given besides the problem, and how it keeps to a budget. Ours and a user's get the same."""

import copy
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from sdpbench.certificate.deadline import TimeLimit
from sdpbench.certificate.history import History, Point
from sdpbench.certificate.iterate_sample import Record
from sdpbench.certificate.judge import Check, Judge
from sdpbench.problems.matrices import checked
from sdpbench.problems.operations import CostProduct
from sdpbench.problems.scaled import ScaledProblem
from sdpbench.result import Candidate, as_candidate
from sdpbench.support import clock
from sdpbench.support.errors import InputError

Progress = Callable[[float], None]

_SPENDABLE = 0.9  # A solver's steps may use this share of a budget. The rest is for forming the answer.
_enforced = ContextVar("enforced", default=False)  # A user's own loop does not expect to be interrupted.


@dataclass(frozen=True)
class Settings:
    """What the caller asks of one solve."""

    eps: float | None
    rtol: float | None = None
    seed: int = 0
    time_limit: float | None = None
    threads: int | None = None
    start: Candidate | None = None
    progress: Progress | None = None
    watch: Callable[[Point], None] | None = None  # It is told of each point of the convergence history.
    show_bracket: Callable[[float, float], None] | None = None  # It is told of any bounds that come cheaply.
    budget: int | None = None  # of matvecs
    recorder: Callable[[Record], None] | None = None  # It is shown what the solver gives to `Task.record`.


class Task:
    """The second argument of a solver. sdpbench makes one for each solve.

    Attributes:
        seed: The seed of this solve.
        rng: A NumPy generator that follows from the seed.
        threads: The most threads that the solver should use, or None for no limit.
        start: A feasible factor to go on from, or None.
        start_dual: The dual vector that came with `start`, or None.
        budget: The most matvecs that the solver should use, or None for no limit.
        matvecs: The products of the cost with one vector so far. Add any that you make by other means.
        iterations: The steps so far. The solver counts these itself.
        details: Anything else to keep with the result. A row leaves out names that are its own, such as `cut`.
    """

    def __init__(
        self,
        settings: Settings,
        scaled: ScaledProblem,
        rng: np.random.Generator,
        judge: Judge,
        limit: TimeLimit,
        history: History | None,
        trusted: bool,
    ) -> None:
        self.seed, self.rng, self.threads = settings.seed, rng, settings.threads
        self.start = settings.start.factor if settings.start else None
        self.start_dual = settings.start.dual if settings.start else None
        self.budget = settings.budget
        self.matvecs = self.iterations = 0
        self.details: dict[str, Any] = {}
        self._scaled, self._judge, self._limit, self._history = scaled, judge, limit, history
        self._settings, self._trusted = settings, trusted
        self._fraction_done = 0.0
        self._matvecs_seen = self._longest_step = 0  # between two calls of `expired`

    @property
    def eps(self) -> float:
        """The ε to reach. Under a relative tolerance, it follows the latest value that was checked or observed."""
        return self._judge.eps

    @cached_property
    def scaled(self) -> ScaledProblem:
        """The paper's scaled problem, on which the toolkit works."""
        if self._trusted:
            return self._scaled
        with clock.untimed():  # Whatever a solver does to a copy, the certificate stays sound.
            return copy.deepcopy(self._scaled)

    def expired(self) -> bool:
        """Return whether the solver should now return what it has.

        That is so when the time is up, when Ctrl-C was pressed, or when the `budget` is nearly spent.
        """
        return self._budget_is_spent() or self._limit.solver_must_stop()

    def seconds_left(self) -> float:
        """Return the seconds until the task expires, which may be infinite."""
        return self._limit.left_for_solver()

    def multiply(self, block: np.ndarray) -> np.ndarray:
        """Multiply the cost, with any low-rank term, by a vector or a `block`. Each column counts as a matvec."""
        image = self._product(block)
        self.matvecs += image.size // len(image)
        return image

    def offer(self, factor: Any, dual: np.ndarray | None = None) -> None:
        """Offer a point for the convergence plots. It is judged off the clock, and never changes the result.

        Only some of the offers are judged, at a geometric spacing, so it is cheap to make one in every step.

        Args:
            factor: A factor V. Where that is dear to form, pass a function without arguments that returns what
                a solver would. It is only called for a point that is judged, and its work is not counted.
            dual: A dual vector. Without one, the certificate derives it from the factor.
        """
        history = self._history
        if history is None or not history.wants_next(self._solver_seconds):
            return
        with clock.untimed():
            kept = self.rng, self.matvecs, self.iterations
            self.rng = history.rng  # The solver's path must not depend on whether anybody watches.
            try:
                candidate = as_candidate(factor() if callable(factor) else (factor, dual))
            finally:
                self.rng, self.matvecs, self.iterations = kept
            history.record(candidate, self._solver_seconds(), self.matvecs)

    def record(self, iterate: Any, estimate: np.ndarray | None = None, **figures: Any) -> None:
        """Show the judge an iterate, once in each step. That changes nothing, and is nearly free if nobody watches.

        The expected and the late error are taken over these iterates, and `sdpbench.trace` lists their errors.

        Args:
            iterate: The current Y, as an `Iterate` or an `Exponent`.
            estimate: The solver's estimate of the diagonal of this exp(Y), if it has one.
            **figures: Anything else to show in a trace, such as a step size.
        """
        if self._settings.recorder is None:
            return
        with clock.untimed():
            shape = (self._scaled.n,)
            if not hasattr(iterate, "beta") or np.shape(getattr(iterate, "d", ())) != shape:
                raise InputError(f"task.record takes an Iterate or an Exponent, whose d has {shape[0]} entries.")
            if estimate is not None and np.shape(estimate) != shape:
                raise InputError(f"An estimate of the diagonal needs {shape[0]} entries, not {np.shape(estimate)}.")
            self._settings.recorder(Record(float(iterate.beta), iterate.d, estimate, figures, int(self.matvecs)))

    def check(
        self, factor: np.ndarray, dual: np.ndarray | None = None, *, scaled: bool = False, give_up: float = 1.0
    ) -> Check:
        """Return whether an answer would be `certified`, and an estimate of its `gap`, off the solver's clock.

        Args:
            factor: A factor V, which need not be feasible.
            dual: A dual vector. Without one, the certificate derives it from the factor.
            scaled: Whether both belong to the scaled problem, and not to the problem as posed.
            give_up: The check ends once the gap is seen to exceed this multiple of ε. A check that passes narrowly
                takes long, so a solver that is still improving fast may prefer a value below 1.
        """
        rows = self._scaled.n if scaled else self._scaled.problem.n
        factor = checked(factor, "factor", rows, 2)
        if dual is not None:
            dual = checked(dual, "dual", rows, 1).astype(float)
        if scaled:
            vectors = np.ascontiguousarray(factor, np.float32 if factor.dtype == np.float32 else float)
        else:
            vectors, dual = self._scaled.vectors(factor), None if dual is None else self._scaled.multipliers(dual)
        check = self._judge.check(vectors, dual, give_up)
        self._show_bracket()
        return check

    def observe(self, value: float) -> None:
        """Let `eps` follow the `value` reached so far, as a relative tolerance needs. Each `check` does so too."""
        self._judge.observe(value)
        if self._trusted:  # Nobody has checked this value.
            self._show_bracket()

    def progress(self, fraction: float) -> None:
        """Tell whoever is waiting which `fraction` of the work is done. What is shown never goes back."""
        if self._settings.progress is not None:
            self._fraction_done = max(self._fraction_done, fraction)
            self._settings.progress(self._fraction_done)

    def _budget_is_spent(self) -> bool:
        """Leave room for the answer, and never begin a step unless two such steps would still fit."""
        if self.budget is None:
            return False
        self._longest_step = max(self._longest_step, self.matvecs - self._matvecs_seen)
        self._matvecs_seen = self.matvecs
        return self.matvecs >= min(_SPENDABLE * self.budget, self.budget - 2 * self._longest_step)

    def _show_bracket(self) -> None:
        if self._settings.show_bracket is not None:
            self._settings.show_bracket(self._judge.latest_value, self._judge.upper_bound)

    def _solver_seconds(self) -> float:
        return self._limit.elapsed() - self._judge.seconds

    @cached_property
    def _product(self) -> CostProduct:
        return CostProduct(self._scaled.problem)


class _BudgetSpent(Exception):
    """The next products would go over the budget."""


@contextmanager
def within_budget() -> Iterator[None]:
    """End the block, without an error, at the first products that the budget cannot pay for.

    `Task.expired` can only judge by the steps that it has seen, and one step may cost more than the whole budget.
    So each estimator also asks `require_budget` before it multiplies.
    """
    token = _enforced.set(True)
    try:
        with suppress(_BudgetSpent):
            yield
    finally:
        _enforced.reset(token)


def require_budget(task: Task, matvecs: int) -> None:
    """Leave the enclosing `within_budget` block, if there is one, unless the budget has this many matvecs left."""
    if task.budget is not None and task.matvecs + matvecs > task.budget and _enforced.get():
        raise _BudgetSpent
