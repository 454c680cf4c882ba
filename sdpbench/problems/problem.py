"""The problem as its user poses it: optimise C • X over X ⪰ 0, with X_ii ≤ 1 or X_ii = 1."""

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
import scipy.sparse as sp

from sdpbench.problems.labels import aligned
from sdpbench.problems.low_rank import LowRank
from sdpbench.problems.matrices import hermitian, square_matrix
from sdpbench.support.errors import InputError
from sdpbench.support.options import convert

Diagonal = Literal["at-most-one", "one"]
Sense = Literal["max", "min"]
Model = Literal["qubo", "ising"]

_SMALLEST_SCALE, _LARGEST_SCALE = 1e-280, 1e300  # These leave float64 room to multiply by ε or by n.
_ENTRIES_AT_ONCE = 2**16  # Summing in parts avoids a temporary copy of all the entries.


class Problem:
    """A semidefinite program: optimise C • X over X ⪰ 0, with a constraint on each diagonal entry of X.

    Args:
        cost: The real symmetric or complex Hermitian matrix C, as a SciPy sparse matrix or anything that NumPy
            reads. It is copied. With a complex cost, X is complex too. A DataFrame is matched by its labels.
        diagonal: "at-most-one" for the constraints X_ii ≤ 1, or "one" for X_ii = 1.
        sense: "max" to maximise, or "min" to minimise.
        low_rank: A pair (U, s) of an n × r matrix and r real numbers. C is then `cost` + U·diag(s)·Uᴴ, and is
            never formed.

    Attributes:
        cost: C without any low-rank term, as a SciPy CSR array of float64 or complex128.
        diagonal, sense: As given.
        low_rank: The pair (U, s), or None.
        n: The number of rows of C.
        m: The number of nonzero entries of `cost`.
        scale: Σ|C_ij|. An accuracy of ε means an additive error of ε times this. A low-rank term adds
            Σ|s_k|·‖u_k‖₁² to it, for the columns u_k of U.
        is_graph: Whether this is the Max-Cut relaxation of a graph, such as `maxcut` makes.
        model: "qubo" or "ising" if one of those functions made this problem, and otherwise None.
        offset: The constant that was given to a model. It is a part of C's last entry, but not of `scale`.
        labels: A name for each row, such as the graph's own names for its vertices.
        file_format: What the problem's file was read as, such as "edge list", or None if it came from no file.
    """

    labels: Sequence[Any]
    # A problem that was pickled before these attributes existed has these values.
    sense: Sense = "max"
    low_rank: LowRank | None = None
    model: Model | None = None
    offset: float = 0.0
    _without_offset: float | None = None  # C's last entry, before adding the offset rounded its digits away
    file_format: str | None = None

    def __init__(
        self, cost: Any, diagonal: Diagonal = "at-most-one", *, sense: Sense = "max", low_rank: Any = None
    ) -> None:
        diagonal, self.sense = convert("diagonal", diagonal, Diagonal), convert("sense", sense, Sense)
        cost, labels = aligned(cost, "cost matrix")
        cost = hermitian(square_matrix(cost, "cost matrix", may_be_complex=True), "cost matrix")
        term = None if low_rank is None else LowRank.checked(low_rank, labels or range(cost.shape[0]))
        if term is not None and term.vectors.dtype.kind == "c":
            cost = cost.astype(complex)
        self._adopt(cost, diagonal, term)
        if labels:
            self.labels = labels

    @classmethod
    def _of_checked(cls, cost: sp.csr_array, diagonal: Diagonal, low_rank: LowRank | None = None) -> "Problem":
        """Return a problem for parts that are already checked, without copying them."""
        problem = cls.__new__(cls)
        problem._adopt(cost, diagonal, low_rank)
        return problem

    def _adopt(self, cost: sp.csr_array, diagonal: Diagonal, low_rank: LowRank | None) -> None:
        # One index type means one compiled version of each kernel.
        cost.indices = cost.indices.astype(np.int32, copy=False)
        cost.indptr = cost.indptr.astype(np.int32, copy=False)
        self.cost, self.diagonal, self.low_rank = cost, diagonal, low_rank
        self.n: int = self.cost.shape[0]
        self.m: int = self.cost.nnz
        parts = np.array_split(cost.data, self.m // _ENTRIES_AT_ONCE + 1)
        with np.errstate(over="ignore", invalid="ignore"):
            self.scale = float(sum(np.abs(part).sum() for part in parts))
            if low_rank is not None:
                self.scale += float(low_rank.row_bounds().sum())
        if not (self.scale == 0 or _SMALLEST_SCALE < self.scale < _LARGEST_SCALE):
            raise InputError("The entries are too large or too small to sum in float64. Rescale them.")
        self.is_graph = False
        self.labels = range(self.n)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """joblib sends large arrays as read-only maps of a file, which some of SciPy's routines refuse."""
        vars(self).update(state)
        if not all(array.flags.writeable for array in (self.cost.data, self.cost.indices, self.cost.indptr)):
            self.cost = self.cost.copy()

    def __repr__(self) -> str:
        sense = ", sense='min'" if self.sense == "min" else ""
        return f"Problem(n={self.n}, m={self.m}, diagonal={self.diagonal!r}{sense})"


def is_complex(problem: Problem) -> bool:
    return problem.cost.dtype.kind == "c"


def trace(problem: Problem) -> float:
    """Return the trace of C, which is the objective at X = I."""
    low_rank = 0.0 if problem.low_rank is None else problem.low_rank.diagonal().sum()
    return float(problem.cost.trace().real + low_rank)


def require_problem(problem: object) -> None:
    if not isinstance(problem, Problem):
        raise InputError(f"Expected a Problem, from load, maxcut or Problem, not {type(problem).__name__}.")
