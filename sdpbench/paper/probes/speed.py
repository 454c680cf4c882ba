"""Times to set beside that of a solve: the same work in SciPy, and the whole command."""

import math
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp

from sdpbench.kernels.lanes import WIDTH, new_block
from sdpbench.kernels.series import apply_series
from sdpbench.problems.problem import Problem
from sdpbench.problems.scaled import ScaledProblem
from sdpbench.result import Result
from sdpbench.support.threads import available_threads, thread_limit

DEGREE = 15  # typical of a solve
ROUNDS = 25  # On a shared machine, a few rounds may never find both cores free.
_ENTRIES_IN_A_ROUND = 100_000  # enough calls on a small graph to hide the cost of setting the threads


class Recurrence:
    """One Chebyshev series of Ĉ on one block of 16 columns, computed both ways."""

    def __init__(self, problem: Problem, degree: int = DEGREE) -> None:
        scaled = ScaledProblem(problem)
        self._matrix, self._diagonal = scaled.matrix32, scaled.diagonal.astype(np.float32)
        self._sparse = sp.csr_array(scaled.off_diagonal() + sp.diags_array(scaled.diagonal))
        self._coefficients = np.full((1, degree + 1), 1 / degree)
        self._blocks = new_block(4 * scaled.n).reshape(4, -1, WIDTH)
        self._start = np.random.default_rng(0).standard_normal((scaled.n, WIDTH))
        self._blocks[0] = self._start

    def fused(self, threads: int = 1, calls: int = 1) -> np.ndarray:
        block, work, out = self._blocks[0], self._blocks[1:3], self._blocks[3:]
        with thread_limit(threads):
            for _ in range(calls):
                apply_series(self._matrix, 1.0, self._diagonal, True, self._coefficients, block, work, out)
        return out[0]

    def scipy(self) -> np.ndarray:
        weights = self._coefficients[0]
        older, old = self._start, self._sparse @ self._start
        total = weights[0] * older + weights[1] * old
        for weight in weights[2:]:
            new = self._sparse @ old
            new *= 2
            new -= older
            total += weight * new
            older, old = old, new
        return total


def best_seconds(contenders: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """Return the least time of each, taken in turns so that a noisy moment does not fall on one alone."""
    best = dict.fromkeys(contenders, np.inf)
    for _ in range(rounds):
        for name, contender in contenders.items():
            contender()  # It finds its data in cache, as it would in a solve.
            started = time.perf_counter()
            contender()
            best[name] = min(best[name], time.perf_counter() - started)
    return best


def step_seconds(problem: Problem, result: Result) -> dict[str, Any]:
    """Time one term of the series. `kernel_step` is the bare kernel, at the degree with which the solve ended."""
    recurrence = Recurrence(problem)
    contenders: dict[str, Callable[[], object]] = {"scipy_step": recurrence.scipy, "fused_step": recurrence.fused}
    if available_threads() > 1:
        contenders["threaded_step"] = lambda: recurrence.fused(threads=2)
    steps = {name: seconds / DEGREE for name, seconds in best_seconds(contenders, ROUNDS).items()}
    degree, calls = result.details.get("degree", DEGREE), math.ceil(_ENTRIES_IN_A_ROUND / problem.m)
    bare = best_seconds({"kernel": partial(Recurrence(problem, degree).fused, calls=calls)}, ROUNDS)
    return steps | {"kernel_step": bare["kernel"] / (calls * degree)}


def product_seconds(problem: Problem, _: Result | None = None) -> dict[str, Any]:
    """Time SciPy's product of the cost with 32 columns: a unit in which solves on different machines compare."""
    block = np.random.default_rng(0).standard_normal((problem.n, 32))
    return best_seconds({"scipy_product": lambda: problem.cost @ block}, rounds=5)


def command_seconds(problem: Problem, result: Result) -> dict[str, Any]:
    """Time the whole `sdpbench solve FILE` process, which is how the outside programs are timed."""
    from sdpbench.formats import writing  # It imports pandas, which the other probes do not need.

    with tempfile.TemporaryDirectory(prefix="sdpbench-") as folder:
        writing.write(problem, path := Path(folder, "graph.txt"))
        words = [sys.executable, "-m", "sdpbench", "solve", str(path), f"--eps={result.eps}", "--threads=1"]
        return best_seconds({"command_seconds": partial(subprocess.run, words, check=True, capture_output=True)}, 1)
