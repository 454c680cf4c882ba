"""What a solver is given besides the problem."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from sdpbench import clock
from sdpbench.certificate.judge import Judge
from sdpbench.problem import Problem
from sdpbench.scaled import ScaledProblem

Progress = Callable[[float], None]


class Run:
    """One solve: its accuracy `eps`, random numbers `rng`, deadline, and counts of `matvecs` and `iterations`."""

    def __init__(
        self,
        problem: Problem,
        eps: float,
        seed: int = 0,
        time_limit: float | None = None,
        threads: int | None = None,
        progress: Progress | None = None,
    ) -> None:
        self.started = clock.now()
        self._deadline = self.started + (time_limit or math.inf)
        self.progress: Progress = progress or (lambda fraction: None)
        self.eps, self.seed, self.threads = eps, seed, threads
        # The bound on the certificate's error needs its random numbers to be independent of the solver's.
        self.rng, judge_rng = np.random.default_rng(seed).spawn(2)
        self.matvecs = self.iterations = 0
        self.interrupted = False
        self.details: dict[str, Any] = {}
        self.scaled = ScaledProblem(problem)
        self.judge = Judge(self.scaled, eps, judge_rng, self.expired)

    def seconds_left(self) -> float:
        return self._deadline - clock.now()

    def expired(self) -> bool:
        """Whether the time is up or Ctrl-C was pressed. The solver should then return what it has."""
        return self.interrupted or self.seconds_left() <= 0
