"""Times to set beside that of a solve: the same work in SciPy and in MKL, and the whole command."""

import math
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.linalg.blas import saxpy

from sdpbench.kernels.lanes import WIDTH, new_block
from sdpbench.kernels.series import apply_series
from sdpbench.kernels.sparse import Matrix
from sdpbench.paper.probes import mkl
from sdpbench.problems.problem import Problem
from sdpbench.problems.scaled import ScaledProblem, tiling_of
from sdpbench.result import Result
from sdpbench.support.threads import available_threads, thread_limit

DEGREE = 15  # This is typical of a solve.
_MOST_ROUNDS, _FEWEST_ROUNDS = 25, 3  # On a shared machine, a few rounds may never find both cores free.
_ENTRIES_IN_ALL_ROUNDS = 2_000_000  # This lets a large graph have fewer rounds.
_ENTRIES_IN_A_ROUND = 100_000  # This many calls on a small graph hide the cost of making one.
_ROWS_IN_THE_CACHE = 1024  # A block of this many rows takes 64 KB.


class Recurrence:
    """One Chebyshev series of Ĉ on one block of 16 columns, computed in several ways."""

    def __init__(self, problem: Problem, degree: int = DEGREE) -> None:
        scaled = self._scaled = ScaledProblem(problem)
        self._diagonal = scaled.diagonal.astype(np.float32)
        self._sparse = sp.csr_array(scaled.off_diagonal() + sp.diags_array(scaled.diagonal))
        self._doubled = (2 * self._sparse).astype(np.float32)
        self._coefficients = np.full((1, degree + 1), 1 / degree)
        self._blocks = new_block(4 * scaled.n).reshape(4, -1, WIDTH)
        self._blocks[0] = np.random.default_rng(0).standard_normal((scaled.n, WIDTH))
        self._in_mkl: dict[int, mkl.Series] = {}

    def fused(self, threads: int = 1, calls: int = 1, matrix: Matrix | None = None) -> np.ndarray:
        block, work, out = self._blocks[0], self._blocks[1:3], self._blocks[3:]
        with thread_limit(threads):
            tiling = tiling_of(self._scaled, matrix)
            for _ in range(calls):
                apply_series(*tiling, 1.0, self._diagonal, True, self._coefficients, block, work, out)
        return out[0]

    @cached_property
    def with_near_neighbours(self) -> Matrix:
        """The same matrix with every neighbour moved into the first rows, where it is always found in the cache."""
        matrix = self._scaled.matrix32
        return matrix._replace(indices=matrix.indices % np.uint32(_ROWS_IN_THE_CACHE))

    def mkl(self, threads: int = 1, calls: int = 1) -> np.ndarray:
        if threads not in self._in_mkl:
            self._in_mkl[threads] = mkl.Series(self._sparse, threads)
        for _ in range(calls):
            self._in_mkl[threads].apply(self._coefficients[0], self._blocks[0], self._blocks[1:3], self._blocks[3])
        return self._blocks[3]

    def scipy(self) -> np.ndarray:
        """Like the others, it has float32, and makes no pass over a block that it can avoid."""
        weights, block = self._coefficients[0].astype(np.float32), self._blocks[0]
        older, old = block, self._doubled @ block / 2
        total = weights[0] * older + weights[1] * old
        for weight in weights[2:]:
            new = self._doubled @ old
            new -= older
            saxpy(new.ravel(), total.ravel(), a=weight)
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
    recurrence, calls = Recurrence(problem), math.ceil(_ENTRIES_IN_A_ROUND / problem.m)
    contenders: dict[str, Callable[[], object]] = {
        "scipy_step": lambda: [recurrence.scipy() for _ in range(calls)],
        "fused_step": partial(recurrence.fused, 1, calls),
        "cached_step": partial(recurrence.fused, 1, calls, recurrence.with_near_neighbours),
    }
    if not mkl.why_missing():
        contenders["mkl_step"] = partial(recurrence.mkl, 1, calls)
    if available_threads() > 1:
        contenders["threaded_step"] = partial(recurrence.fused, 2, calls)
        if not mkl.why_missing():
            contenders["threaded_mkl_step"] = partial(recurrence.mkl, 2, calls)
    rounds = min(max(_ENTRIES_IN_ALL_ROUNDS // (calls * problem.m), _FEWEST_ROUNDS), _MOST_ROUNDS)
    steps = {name: seconds / (calls * DEGREE) for name, seconds in best_seconds(contenders, rounds).items()}
    degree = result.details.get("degree") or DEGREE
    bare = best_seconds({"kernel": partial(Recurrence(problem, degree).fused, calls=calls)}, rounds)
    steps["kernel_step"] = bare["kernel"] / (calls * degree)
    return {**steps, "no_mkl": mkl.why_missing(), "precision": "float32"}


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
