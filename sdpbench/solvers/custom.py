"""A user's own solver: `function(problem, task, *, options)`, which returns a factor or (factor, dual)."""

import copy
import functools
import hashlib
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cloudpickle
import numpy as np

from sdpbench import clock
from sdpbench.problem import Problem
from sdpbench.result import Candidate
from sdpbench.run import Run


@dataclass(frozen=True)
class Task:
    """What is asked: the accuracy, the seed, and whether the time is up."""

    eps: float
    seed: int
    expired: Callable[[], bool]


def adapted(function: Callable[..., Any]) -> Callable[..., Candidate]:
    @functools.wraps(function)
    def solver(problem: Problem, run: Run, **options: Any) -> Candidate:
        with clock.untimed.running():
            own_copy = copy.deepcopy(problem)  # The certificate must see the problem as it was posed.
        answer = function(own_copy, Task(run.eps, run.seed, run.expired), **options)
        factor, dual = answer if isinstance(answer, tuple) else (answer, None)
        return Candidate(np.array(factor), dual)

    return solver


def fingerprint(function: Callable[..., Any]) -> str:
    """It changes with the function's captured values, and with the source of its module or package."""
    digest = hashlib.sha256(cloudpickle.dumps(function))
    top = sys.modules.get(getattr(function, "__module__", "").partition(".")[0])
    sources = [path for folder in getattr(top, "__path__", []) for path in sorted(Path(folder).rglob("*.py"))]
    for path in sources or [Path(getattr(top, "__file__", None) or "")]:
        if path.is_file():
            digest.update(path.read_bytes())
    return digest.hexdigest()
