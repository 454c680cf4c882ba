"""The paper's scaled problem (its Lemma 1), on which every solver and the certificate work."""

from functools import cached_property

import numpy as np
import scipy.sparse as sp

from sdpbench.kernels import structure
from sdpbench.kernels.sparse import Matrix, pack
from sdpbench.kernels.tiling import Tiling, tiling
from sdpbench.problems.ordering import order_rows
from sdpbench.problems.problem import Problem
from sdpbench.support.errors import Declined
from sdpbench.support.threads import allowed_threads

_TINY_SQUARED_NORM = 1e-60  # It keeps a zero row from being divided by zero, and its scaling within float32.
_LIGHTEST_ROW = 1e-20  # of the heaviest. A lighter row adds nothing to a float64 sum, and underflows in float32.
_FINEST_ACCURACY = 1e-100  # Nothing finer can be reached, and plans that divide by it would overflow.


class ScaledProblem:
    """Maximise Ĉ • X with X_ii ≤ ρ_i, where Ĉ = ρ^−½·C′·ρ^−½ has norm at most 1 and Σρ = n.

    C′ is C without the part of its diagonal that only adds a constant (`offset`), and without the rows that
    no entry joins to another. The rest are listed in `order`, which is chosen for speed.
    In the methods, `vectors` is a factor of the scaled problem, which need not be feasible.

    Attributes:
        problem: The problem as posed.
        offset: For each row as posed, the part of C_ii that only adds a constant to the optimum.
        order: For each row of the scaled problem, its row in the problem as posed.
        schedule: The stages in which a sweep may visit the rows.
        n: The number of rows of the scaled problem.
        row_sums: Σ_j |C′_ij| for each row, which is ρ in the units of C. It is only a bound with a low-rank
            term, and in a row so light that it cannot matter.
        weight: Σ|C′_ij|.
        rho: The bounds ρ on the diagonal of X.
        diagonal: The diagonal of Ĉ, which is never positive.
        has_slack: Whether some X_ii may stay below ρ_i at the optimum, which needs a negative diagonal entry.
        matrix: The sparse part of Ĉ off the diagonal, in the form that the kernels take.
        low_rank: None, or a pair (U, s) such that the rest of Ĉ is U·diag(s)·Uᵀ without its diagonal.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        arrays = problem.cost.indptr, problem.cost.indices, problem.cost.data
        diagonal, coupling = structure.split_rows(*arrays)
        lengths = np.diff(problem.cost.indptr) - (diagonal != 0)
        if problem.low_rank is not None:
            diagonal += problem.low_rank.diagonal()
            coupling += problem.low_rank.row_bounds()
        if problem.diagonal == "one":
            self.offset = diagonal
        else:  # A negative C_ii is no constant: it rewards a shorter vector.
            self.offset = np.maximum(diagonal, 0)
        penalty = self.offset - diagonal
        self._wants_full_norm = penalty == 0

        self.order, self.schedule, self._levels = order_rows(problem.cost, np.flatnonzero(coupling), lengths)
        self.n = len(self.order)
        self._tilings: dict[int, Tiling] = {}

        self.row_sums = (coupling + penalty)[self.order]
        self.row_sums = np.maximum(self.row_sums, _LIGHTEST_ROW * self.row_sums.max(initial=0))
        self.weight = float(self.row_sums.sum())
        self.rho = self.row_sums / (self.weight or 1) * self.n
        self.diagonal = -penalty[self.order] / self.row_sums
        self.has_slack = bool(self.diagonal.any())
        self.matrix: Matrix = pack(*structure.reorder(*arrays, self.order, self.row_sums**-0.5))
        self.low_rank = problem.low_rank and problem.low_rank.scaled(self.row_sums**-0.5, self.order)

    @cached_property
    def matrix32(self) -> Matrix:
        """A float32 copy of `matrix`, made on first use."""
        return self.matrix._replace(data=self.matrix.data.astype(np.float32))

    @property
    def product_work(self) -> int:
        """The cost of one pass over `matrix`, counted in entries. A row's own arithmetic costs about four."""
        low_rank = 0 if self.low_rank is None else 4 * self.low_rank.vectors.size  # two passes, in float64
        return len(self.matrix.data) + 4 * self.n + low_rank

    def require_sparse(self) -> None:
        """Decline the problem if it has a low-rank term. This is for a solver that needs all of Ĉ in `matrix`."""
        if self.low_rank is not None:
            raise Declined(
                "This solver needs the cost as one sparse matrix, and cannot take a low-rank term. "
                "Use mixing, trust-region or lee-padmanabhan."
            )

    def off_diagonal(self) -> sp.csr_array:
        """Return the part of Ĉ off the diagonal as a new SciPy array."""
        self.require_sparse()
        indptr, indices, data, _ = self.matrix
        columns = indices[: len(data)].astype(np.int32)  # The kernels' indices are padded for prefetching.
        return sp.csr_array((data.copy(), columns, indptr.astype(np.int32)), shape=(self.n, self.n))

    def accuracy(self, eps: float) -> float:
        """Return the error `eps`·Σ|C_ij| as a fraction of Σ|C′_ij|, which is also the slack in an eigenvalue."""
        return max(eps * self.problem.scale / self.weight, _FINEST_ACCURACY)

    def row_scaling(self, vectors: np.ndarray) -> np.ndarray:
        """Return the paper's S for `vectors`: 1/√max(ρ_i, X_ii), or 1/√X_ii where a longer row costs nothing."""
        floor = np.where(self.diagonal < 0, self.rho, _TINY_SQUARED_NORM)
        return np.maximum(squared_norms(vectors), floor) ** -0.5

    def row_values(self, vectors: np.ndarray) -> np.ndarray:
        """Return diag(Ĉ·X)/ρ for the feasible X that rescaling `vectors` gives. At the optimum it is the dual z."""
        scaling = self.row_scaling(vectors)
        values = structure.row_values(*self.matrix[:3], vectors, scaling * np.sqrt(self.rho)) / self.rho
        if self.low_rank is not None:
            term = self.low_rank.scaled(scaling * np.sqrt(self.rho))
            values += (term.row_values(vectors) - term.diagonal() * squared_norms(vectors)) / self.rho
        if self.has_slack:
            values += self.diagonal * squared_norms(vectors) * scaling**2
        return values

    def factor(self, vectors: np.ndarray) -> np.ndarray:
        """Convert `vectors` to a feasible factor of the problem as posed."""
        factor = np.zeros((self.problem.n, vectors.shape[1]), vectors.dtype)
        factor[:, 0] = self._wants_full_norm
        factor[self.order] = vectors
        factor *= self.spread(self.row_scaling(vectors), 1.0).astype(vectors.dtype)[:, None]
        return factor

    def vectors(self, factor: np.ndarray, rows: slice = slice(None)) -> np.ndarray:
        """Convert a `factor` of the problem as posed to one of the scaled problem, and return those `rows`."""
        return factor[self.order[rows]] * np.sqrt(self.rho[rows])[:, None]

    def value(self, row_values: np.ndarray) -> float:
        """Return the objective of the problem as posed, from what the method `row_values` has returned."""
        return float(self.offset.sum() + self.row_sums @ row_values)

    def dual(self, multipliers: np.ndarray) -> np.ndarray:
        """Convert the `multipliers` z to the dual y as posed, so that diag(y) − C ⪰ 0 if diag(z) − Ĉ ⪰ 0."""
        dual = self.offset.copy()
        # Rounding up keeps y feasible even where the offset swallows the rest.
        dual[self.order] = np.nextafter(dual[self.order] + self.row_sums * multipliers, np.inf)
        return dual

    def multipliers(self, dual: np.ndarray) -> np.ndarray:
        """Convert the `dual` y of the problem as posed to the multipliers z. It undoes the method `dual`."""
        return (dual - self.offset)[self.order] / self.row_sums

    def spread(self, values: np.ndarray, elsewhere: float | np.ndarray) -> np.ndarray:
        """Return a vector for the problem as posed, with the `values` in the rows of the scaled problem.

        The other rows take their entries from `elsewhere`, which is a number or a full vector.
        """
        result = np.full(self.problem.n, elsewhere, float)
        result[self.order] = values
        return result

    def uncoupled_scaling(self) -> np.ndarray:
        """Return √X_ii at the optimum, for the rows that are not in `order`."""
        return self._wants_full_norm.astype(float)


def tiling_of(scaled: ScaledProblem, matrix: Matrix | None = None) -> Tiling:
    """Return the tiling of `matrix32` for the threads that are allowed, or that of a matrix with its pattern."""
    threads = allowed_threads()
    if matrix is not None:
        return tiling(matrix, scaled._levels, threads)
    if threads not in scaled._tilings:
        scaled._tilings[threads] = tiling(scaled.matrix32, scaled._levels, threads)
    return scaled._tilings[threads]


def diagonal_error(scaled: ScaledProblem, diagonal: np.ndarray) -> float:
    """Return Σ|X_ii − ρ_i|/n for an X whose rows have not been rescaled. The paper's guarantee is about this.

    A shortfall does not count in a row whose X_ii may stay below ρ_i at the optimum.
    """
    excess = diagonal - scaled.rho
    return float(np.where(scaled.diagonal < 0, np.maximum(excess, 0), np.abs(excess)).mean())


def squared_norms(vectors: np.ndarray) -> np.ndarray:
    """Return the squared length of each row, in float64."""
    if vectors.dtype == np.float32 and vectors.flags.c_contiguous:  # NumPy is slow to widen these as it sums.
        return structure.row_squares(vectors)
    return np.einsum("ij,ij->i", vectors, vectors, dtype=float)
