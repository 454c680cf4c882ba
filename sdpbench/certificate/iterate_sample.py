"""A few iterates of a run, from which the mean error of all its iterates, and of the late ones, is estimated.

The steps are cut into *strata*, and one iterate is drawn uniformly from each. The error falls about as 1/step, so
the strata widen in proportion to the step. The number of steps need not be known in advance.
"""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from sdpbench.support.errors import InputError

_EARLY_GROWTH = 1.25  # Within one stratum the error then changes by at most a fifth.
# An iterate's error is a sum over the rows, so its noise falls as they grow. The last half of the steps gets enough
# strata to make up this many rows, within these limits.
_LATE_ROWS, _FEWEST_LATE, _MOST_LATE = 8000, 3, 30
# Along one descent β hardly falls. A β that is smaller by this factor begins another, and an answer whose β is
# larger by this factor comes from elsewhere.
_JUMP = 2


class Record(NamedTuple):
    """What a solver has shown in one step: Y = beta·Ĉ − diag(d), and more. It may change the arrays afterwards."""

    beta: float
    d: np.ndarray
    estimate: np.ndarray | None
    figures: Mapping[str, Any]
    matvecs: int


class Stratum(NamedTuple):
    """Some consecutive steps, and the iterate Y = beta·Ĉ − diag(d) after one of them."""

    steps: int
    beta: float
    d: np.ndarray


class IterateSample:
    """The sample of each descent of a solve. It has its own random numbers, and so changes no solver's path."""

    def __init__(self, rng: np.random.Generator, n: int) -> None:
        self._rng = rng
        self._growth = 2 ** (1 / min(max(_LATE_ROWS / n, _FEWEST_LATE), _MOST_LATE))
        self._descents: list[_Descent] = []

    def add(self, record: Record) -> None:
        if not self._descents or _JUMP * record.beta < self._descents[-1].latest[0]:
            self._descents.append(_Descent(self._rng, self._growth))
        self._descents[-1].add(record.beta, record.d)

    def strata(self, answer: tuple[float, np.ndarray] | None = None) -> list[Stratum]:
        """Return the strata of the descent that led to an answer's β and d. Any other was thrown away."""
        if not self._descents:
            raise InputError("It never called task.record, so it has no iterates over which to take a mean error.")
        if answer is None:
            if len(self._descents) > 1:
                raise InputError("It made several descents, and its answer has no Y that shows which is its own.")
            return self._descents[0].strata()
        nearest = min(self._descents, key=lambda descent: descent.distance(*answer))
        if answer[0] > _JUMP * nearest.latest[0]:
            raise InputError("Its answer has a far larger β than its recorded iterates, so it is not theirs.")
        return nearest.strata()


class _Descent:
    def __init__(self, rng: np.random.Generator, growth: float) -> None:
        self._rng, self._growth = rng, growth
        self._drawn: list[tuple[int, float, np.ndarray]] = []  # For each stratum, the steps before it and its Y
        self._steps = self._next_stratum = self._next_draw = 0

    def add(self, beta: float, d: np.ndarray) -> None:
        self.latest = beta, np.array(d)
        if self._steps == self._next_stratum:
            self._drawn.append((self._steps, *self.latest))
            self._next_stratum, self._next_draw = math.floor(self._growth * self._steps) + 1, self._steps
        if self._steps == self._next_draw:
            before = self._drawn[-1][0]
            self._drawn[-1] = before, *self.latest
            # The k-th iterate of a stratum replaces the drawn one with a chance of 1/k.
            # This skips to the next such.
            self._next_draw = before + math.floor((self._steps - before + 1) / (1 - self._rng.random()))
        self._steps += 1

    def distance(self, beta: float, d: np.ndarray) -> float:
        """Return how near an answer is to the kept iterates. It may be a mean of them, or an early one."""
        kept = [self.latest, *(drawn[1:] for drawn in self._drawn)]
        return min(abs(own_beta - beta) + float(np.abs(own_d - d).mean()) for own_beta, own_d in kept)

    def strata(self) -> list[Stratum]:
        """Return the strata in order. Only now is it known which are early, and so need not be narrow."""
        ends = [*(before for before, _, _ in self._drawn[1:]), self._steps]
        strata: list[Stratum] = []
        start = 0  # of the latest stratum that is returned
        for (before, beta, d), end in zip(self._drawn, ends, strict=True):
            if strata and end <= min(_EARLY_GROWTH * start, self._steps / 2):
                # It joins the one before. Each of their steps keeps the same chance of being the drawn one.
                replaces = self._rng.random() < (end - before) / (end - start)
                drawn = (beta, d) if replaces else strata[-1][1:]
                strata[-1] = Stratum(end - start, *drawn)
            else:
                strata.append(Stratum(end - before, beta, d))
                start = before
        return strata
