"""The problem as an outside solver is given it, and its answer brought back."""

import math
from typing import Any

import numpy as np
import scipy.sparse as sp

from sdpbench.problems.maxcut import maxcut_from_upper
from sdpbench.problems.problem import Problem
from sdpbench.result import Candidate
from sdpbench.support.errors import Declined, SolverFailed
from sdpbench.support.memory_limit import free_bytes
from sdpbench.task import Task


class Exchange:
    """`problem` has no uncoupled rows, equality constraints where those lose nothing, and entries of order one."""

    def __init__(self, task: Task) -> None:
        self._task, scaled = task, task.scaled
        scaled.require_sparse()
        self._rows = np.sort(scaled.order)
        cost = scaled.problem.cost[self._rows][:, self._rows]
        # A power of two changes no digit, and is 1 for a graph with unit weights.
        self._unit = 2.0 ** round(math.log2(4 * np.abs(sp.triu(cost, 1).data).max()))
        self._left_out = float(scaled.offset.sum() - scaled.offset[self._rows].sum())
        self.problem = Problem(cost / self._unit, "at-most-one" if scaled.has_slack else "one")
        self.n = self.problem.n
        self._reported: dict[str, Any] = {}  # the fields of the candidate that only an outside program has

    def as_graph(self) -> Problem:
        """Return the Max-Cut problem whose cost has the same entries off its diagonal."""
        if self.problem.diagonal != "one":
            raise Declined("This program takes a graph, and a graph cannot say that X_ii ≤ 1.")
        return maxcut_from_upper(sp.triu(self.problem.cost, 1, format="csr") * -4)

    def claim(self, value: float, success: bool) -> None:
        """Record the solver's own word, which the certificate ignores."""
        as_posed = float(value * self._unit + self._left_out)
        self._reported.update(claimed_value=as_posed, claimed_solved=bool(success))

    def candidate(self, factor: np.ndarray, dual: np.ndarray | None = None) -> Candidate:
        scaled = self._task.scaled
        for array in (factor, dual):
            if array is not None and (len(array) != self.n or not np.isfinite(array).all()):
                raise SolverFailed(f"The solver's answer is not {self.n} rows of finite numbers.")
        by_order = np.searchsorted(self._rows, scaled.order)
        full_dual = None if dual is None else scaled.spread(dual[by_order] * self._unit, scaled.offset)
        vectors = factor[by_order] * np.sqrt(scaled.rho)[:, None]
        return Candidate(scaled.factor(vectors), full_dual, **self._reported)

    def dense_candidate(self, matrix: np.ndarray, dual: np.ndarray) -> Candidate:
        """Return the candidate for a dense X, of which only the lower triangle is read."""
        eigenvalues, vectors = np.linalg.eigh(matrix)
        kept = eigenvalues >= 1e-14 * abs(eigenvalues[-1])
        return self.candidate(vectors[:, kept] * np.sqrt(eigenvalues[kept]), dual)

    def no_answer(self) -> Candidate:
        """Return random vectors as a stand-in, so that the result is still a true bracket."""
        self._reported["has_solution"] = False
        return self.candidate(self._task.rng.standard_normal((self.n, 8)))


def check_memory(name: str, needed_bytes: float) -> None:
    if needed_bytes > (free := free_bytes()):
        raise Declined(f"{name} would need about {needed_bytes / 1e9:.1f} GB, and {free / 1e9:.1f} GB are free.")
