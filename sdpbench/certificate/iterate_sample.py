"""A few iterates of a run, from which the mean error of all its iterates, and of the late ones, is estimated.

The steps are cut into *strata*, and one iterate is drawn uniformly from each. The error falls about as 1/step, so
the strata widen in proportion to the step. The number of steps need not be known in advance.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

import numpy as np

_EARLY_GROWTH = 1.25  # Within one stratum the error then changes by at most a fifth.
# An iterate's error is a sum over the rows, so its noise falls as they grow. The last half of the steps gets enough
# strata to make up this many rows, within these limits.
_LATE_ROWS, _FEWEST_LATE, _MOST_LATE = 8000, 3, 30


class Stratum(NamedTuple):
    """Some consecutive steps, and the iterate Y = beta·Ĉ − diag(d) after one of them."""

    steps: int
    beta: float
    d: np.ndarray


class IterateSample:
    """It has random numbers of its own, so that the solver's path does not depend on whether it is sampled."""

    def __init__(self, rng: np.random.Generator, n: int) -> None:
        self._rng = rng
        self._growth = 2 ** (1 / min(max(_LATE_ROWS / n, _FEWEST_LATE), _MOST_LATE))
        self.restart()

    def restart(self) -> None:
        """Forget all iterates, because the solver begins again from Y = 0."""
        self._drawn: list[tuple[int, float, np.ndarray]] = []  # For each stratum, the steps before it and its Y
        self._steps = self._next_stratum = self._next_draw = 0

    def add(self, beta: float, d: np.ndarray) -> None:
        """Take in the iterate after one more step."""
        if self._steps == self._next_stratum:
            self._drawn.append((self._steps, beta, d))
            self._next_stratum, self._next_draw = math.floor(self._growth * self._steps) + 1, self._steps
        if self._steps == self._next_draw:
            before = self._drawn[-1][0]
            self._drawn[-1] = before, beta, d.copy()
            # The k-th iterate of a stratum replaces the drawn one with a chance of 1/k.
            # This skips to the next such.
            self._next_draw = before + math.floor((self._steps - before + 1) / (1 - self._rng.random()))
        self._steps += 1

    def strata(self) -> list[Stratum]:
        """Return the strata in order. Only now is it known which are early, and so need not be narrow."""
        ends = [*(before for before, _, _ in self._drawn[1:]), self._steps]
        strata: list[Stratum] = []
        start = 0  # of the latest stratum that is returned
        for (before, beta, d), end in zip(self._drawn, ends, strict=False):
            if strata and end <= min(_EARLY_GROWTH * start, self._steps / 2):
                # It joins the one before. Each of their steps keeps the same chance of being the drawn one.
                replaces = self._rng.random() < (end - before) / (end - start)
                drawn = (beta, d) if replaces else strata[-1][1:]
                strata[-1] = Stratum(end - start, *drawn)
            else:
                strata.append(Stratum(end - before, beta, d))
                start = before
        return strata


# The toolkit's loops find the sample here. It is kept out of the `Task`, all of which is public.
wanted_sample: ContextVar[IterateSample | None] = ContextVar("wanted_sample", default=None)


@contextmanager
def sampling(sample: IterateSample | None) -> Iterator[None]:
    """Have the solve inside the block hand its iterates to this sample, or with None to nobody."""
    token = wanted_sample.set(sample)
    try:
        yield
    finally:
        wanted_sample.reset(token)
