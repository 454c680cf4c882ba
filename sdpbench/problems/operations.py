"""Operations on blocks, which the solvers and the certificate share."""

import math
from collections.abc import Callable

import numpy as np

from sdpbench.kernels.blocks import fill_signs
from sdpbench.kernels.lanes import CHUNK, LINE_BYTES, WIDTH, new_block
from sdpbench.kernels.series import apply_series
from sdpbench.kernels.sparse import add_off_diagonal, multiply, multiply_chunks, pack
from sdpbench.kernels.sweep import sweep_with_low_rank, sweeps
from sdpbench.problems.problem import Problem
from sdpbench.problems.scaled import ScaledProblem, tiling_of
from sdpbench.support.errors import InputError

FLOAT32_GAP = 1e-6  # A smaller gap, in scaled units, is lost in the rounding of float32.
_DENSE_ROWS = 40  # On a matrix this small, Lanczos has too little room, and would save no products.
_CHUNK_BYTES = len(CHUNK) * LINE_BYTES
_WORK_BETWEEN_STOPS = 2e8  # multiply-adds, which take some tens of milliseconds
_FEWEST_COLUMNS = 8  # The kernel always works on 16 columns or more, so SciPy is faster for a narrower block.


def new_vectors(rows: int, rank: int, dtype: type) -> np.ndarray:
    """Return zeros that `sweep` accepts. There may be more than `rank` columns; sweeps leave a zero column zero."""
    chunks = math.ceil(rank * np.dtype(dtype).itemsize / _CHUNK_BYTES)
    return new_block(rows, dtype, chunks * len(CHUNK))


def as_chunks(vectors: np.ndarray) -> np.ndarray:
    """Return a view of `vectors` with one chunk in each row, which is the shape that the kernels take."""
    return vectors.reshape(-1, _CHUNK_BYTES // vectors.itemsize)


def product(scaled: ScaledProblem, gain: float, diagonal: np.ndarray, block: np.ndarray, out: np.ndarray) -> None:
    """Set out = A @ block for a float32 block of 16 columns. A is gain·Ĉ with its diagonal replaced."""
    multiply(scaled.matrix32, gain, diagonal, block, out)
    if scaled.low_rank is not None:
        add_off_diagonal(*scaled.low_rank, gain, block, out)


def series(
    scaled: ScaledProblem,
    gain: float,
    diagonal: np.ndarray,
    chebyshev: bool,
    coefficients: np.ndarray,
    block: np.ndarray,
    work: np.ndarray,
    out: np.ndarray,
) -> None:
    """Set out[s] = Σ_k coefficients[s, k]·P_k(A) @ block, for the A of `product`. P_k is T_k, or else the power."""
    if scaled.low_rank is None:
        apply_series(*tiling_of(scaled), gain, diagonal, chebyshev, coefficients, block, work, out)
        return
    # Each product with a low-rank term needs the whole block, so the steps cannot be fused into one pass.
    coefficients = coefficients.astype(np.float32)
    previous, current, following = work[0], work[1], new_block(scaled.n)
    current[:] = block
    out[:] = coefficients[:, 0, None, None] * block
    with np.errstate(over="ignore", invalid="ignore"):  # As in the kernel, an overflow shows in the result.
        for k in range(1, coefficients.shape[1]):
            product(scaled, gain, diagonal, current, following)
            if chebyshev and k > 1:
                following *= 2
                following -= previous
            for row in np.flatnonzero(coefficients[:, k]):
                out[row] += coefficients[row, k] * following
            previous, current, following = current, following, previous


def top_of_spectrum(multiply: Callable[[np.ndarray], np.ndarray], n: int, bottom: float) -> float:
    """Return the largest eigenvalue of a symmetric matrix, plus one. Lanczos finds it to well within that margin.

    `multiply` applies the matrix to a vector, and `bottom` is a lower bound on its eigenvalues.
    """
    from scipy.sparse.linalg import LinearOperator, eigsh  # It takes a while to import.

    if n <= _DENSE_ROWS:
        return float(np.linalg.eigvalsh([multiply(unit) for unit in np.eye(n)])[-1]) + 1
    lift = 1 - bottom  # ARPACK's tolerance is relative, so the eigenvalue must not lie near zero.
    lifted = LinearOperator((n, n), lambda vector: multiply(vector) + lift * vector, dtype=float)
    start = np.random.default_rng(0).standard_normal(n)
    (top,) = eigsh(lifted, 1, which="LA", v0=start, tol=0.1 / max(abs(lift), 10), return_eigenvectors=False)
    return float(top - lift) + 1


def sweep(scaled: ScaledProblem, vectors: np.ndarray, omegas: np.ndarray, stop: Callable[[], bool]) -> np.ndarray:
    """Make a sweep of the Mixing method in place for each over-relaxation factor, and return their residuals.

    The residual of a sweep is the root mean square of the steps that it would take without over-relaxation.
    When `stop()` is true the remaining sweeps are left out, but at least one is made.
    """
    dtype, chunks, pieces = vectors.dtype, as_chunks(vectors), len(scaled.schedule.pieces)
    matrix = scaled.matrix
    if dtype == np.float32:
        matrix = scaled.matrix32
    penalty, radius = (-scaled.diagonal).astype(dtype), np.sqrt(scaled.rho).astype(dtype)
    scratch = new_vectors(pieces + 1, vectors.shape[1], dtype.type).reshape(pieces + 1, -1, chunks.shape[1])
    at_once = math.ceil(_WORK_BETWEEN_STOPS / (scaled.product_work * vectors.shape[1]))
    squared_steps: list[float] = []
    for first in range(0, len(omegas), at_once):
        batch = omegas[first : first + at_once]
        if scaled.low_rank is None:
            squared_steps.extend(sweeps(matrix, scaled.schedule, penalty, radius, chunks, batch, scratch))
        else:
            fixed = matrix, *scaled.low_rank, penalty, radius, vectors, chunks
            squared_steps.extend(sweep_with_low_rank(*fixed, omega, scratch) for omega in batch)
        if stop():
            break
    return np.sqrt(np.array(squared_steps) / scaled.n)


def cooling(omega: float, count: int) -> np.ndarray:
    """Return `count` over-relaxation factors that fall from below `omega` to 1.

    Over-relaxation speeds up the slow, global errors but keeps local noise alive. Lowering it removes that noise.
    """
    return np.linspace(omega, 1, count + 1)[1:]


class PositiveFilter:
    """A `block` of 16 columns, at first random signs, in which eigenvectors of Ĉ − diag(z) can be amplified."""

    def __init__(self, scaled: ScaledProblem, rng: np.random.Generator) -> None:
        self._scaled = scaled
        self._blocks = new_block(4 * scaled.n).reshape(4, -1, WIDTH)  # the block, two for work, and its image
        self.block = self._blocks[0]
        fill_signs(rng.integers(0, 2**WIDTH, scaled.n, np.uint16), self.block)

    @staticmethod
    def radius(multipliers: np.ndarray) -> float:
        """Return r such that no eigenvalue of Ĉ − diag(z) lies below −2r."""
        return (1 + max(float(multipliers.max()), 0)) / 2

    def apply(self, multipliers: np.ndarray, degree: int) -> None:
        """Multiply the block by the Chebyshev polynomial of this degree for the interval [−2r, 0].

        No eigenvector with a negative eigenvalue grows. One with a small λ > 0 grows by cosh(degree·√(2λ/r)).
        """
        scaled, radius = self._scaled, self.radius(multipliers)
        diagonal = ((scaled.diagonal - multipliers + radius) / radius).astype(np.float32)
        only_last = np.eye(1, degree + 1, degree)  # the coefficients of the series T_degree
        work, image = self._blocks[1:3], self._blocks[3:]
        series(scaled, 1 / radius, diagonal, True, only_last, self.block, work, image)
        self.block[:] = image[0]


class CostProduct:
    """The product of the unscaled cost matrix with any block that a solver may have."""

    def __init__(self, problem: Problem) -> None:
        self._cost, self._low_rank = problem.cost, problem.low_rank
        self._matrix = pack(problem.cost.indptr, problem.cost.indices, problem.cost.data)
        self._no_diagonal = np.zeros(problem.n)  # The matrix holds its own.

    def __call__(self, block: np.ndarray) -> np.ndarray:
        block, n = np.asarray(block), len(self._no_diagonal)
        if block.ndim not in (1, 2) or len(block) != n or block.dtype.kind not in "biufc":
            raise InputError(f"A block must hold numbers in {n} rows, not {block.dtype} of shape {block.shape}.")
        image = self._sparse_product(block)
        return image if self._low_rank is None else image + self._low_rank @ block

    def _sparse_product(self, block: np.ndarray) -> np.ndarray:
        if block.ndim == 1 or block.shape[1] < _FEWEST_COLUMNS or block.dtype.kind == "c":
            return self._cost @ block
        columns = block.shape[1]
        image = new_vectors(len(block), columns, np.float64)
        if block.shape != image.shape:  # The kernel needs whole chunks.
            block = np.pad(block, [(0, 0), (0, image.shape[1] - columns)])
        chunks = as_chunks(np.require(block, np.float64, ["C", "W"]))
        multiply_chunks(self._matrix, self._no_diagonal, chunks, as_chunks(image))
        return np.ascontiguousarray(image[:, :columns])
