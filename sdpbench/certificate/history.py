"""The convergence history: certified brackets for some of the points that a solver offers on its way."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sdpbench.certificate.accuracy import Accuracy
from sdpbench.certificate.deadline import TimeLimit
from sdpbench.certificate.judge import Judge
from sdpbench.problems.scaled import ScaledProblem
from sdpbench.result import Candidate, Implicit

_SPACING = 1.4  # This gives seven points to each decade of a logarithmic axis.
# Judging is off the clock, but somebody waits for it. It may take this long, and then as long as the solver.
_FREE_SECONDS = 5.0
_FIRST_GLANCE_SECONDS = 1.5  # just before a progress display appears
_GLANCE_SPACING = 1.3
_GLANCE_SHARE = 0.04  # of the solver's time, so that a solve still ends close to its time limit
_MOST_ROWS_GLANCED_AT = 200_000  # A glance copies the factor, which would raise the peak memory of a larger solve.


class Point(NamedTuple):
    seconds: float
    matvecs: int
    bracket: tuple[float, float]  # the lower and the upper bound
    implicit: Implicit | None = None


class History:
    """Each point gets a judge of its own, so that neither the solver nor its final bound gains from it."""

    def __init__(
        self, scaled: ScaledProblem, accuracy: Accuracy, rng: np.random.Generator, watch: Callable[[Point], None]
    ) -> None:
        self.rng = rng
        self._scaled, self._accuracy, self._watch = scaled, accuracy, watch
        self._offers, self._next_offer = 0, 1.0
        self._seconds_spent = 0.0

    def wants_next(self, solver_seconds: Callable[[], float]) -> bool:
        """Count one more offer, and return whether it should be judged."""
        self._offers += 1
        return self._offers >= self._next_offer and self._seconds_spent <= _FREE_SECONDS + solver_seconds()

    def record(self, candidate: Candidate, seconds: float, matvecs: int) -> None:
        started = time.perf_counter()
        judge = Judge(self._scaled, self._accuracy, self.rng, TimeLimit(self._seconds_for(seconds), lambda: 0.0))
        judge.examine(replace(candidate, factor=np.array(candidate.factor)))  # The solver still needs its own.
        self._next_offer = _SPACING * self._offers
        self._watch(Point(seconds, int(matvecs), (judge.value, judge.upper_bound), candidate.implicit))
        self._seconds_spent += time.perf_counter() - started

    def _seconds_for(self, solver_seconds: float) -> float | None:
        """Return how long the judge may take over one point."""
        return None


class Glances(History):
    """A history for somebody who watches the solve. Its points are few, and their bounds are found in haste."""

    _next_seconds = _FIRST_GLANCE_SECONDS

    def wants_next(self, solver_seconds: Callable[[], float]) -> bool:
        if self._scaled.n > _MOST_ROWS_GLANCED_AT:
            return False
        return solver_seconds() >= max(self._next_seconds, self._seconds_spent / _GLANCE_SHARE)

    def record(self, candidate: Candidate, seconds: float, matvecs: int) -> None:
        super().record(candidate, seconds, matvecs)
        self._next_seconds = _GLANCE_SPACING * seconds

    def _seconds_for(self, solver_seconds: float) -> float:
        return _GLANCE_SHARE * solver_seconds * (1 - 1 / _GLANCE_SPACING)  # a share of the time since the last
