"""The errors of X = exp(Y) as the paper judges it, before the certificate's rescaling has repaired its diagonal.

All three need only the diagonal of X, and its entries where the cost has one.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from sdpbench.kernels.blocks import add_entry_products, add_row_products, fill_signs
from sdpbench.kernels.lanes import WIDTH, new_block
from sdpbench.kernels.series import apply_series, coefficients
from sdpbench.kernels.sparse import pack
from sdpbench.problems.scaled import ScaledProblem
from sdpbench.support.errors import InputError, notify

LARGEST_EXACT = 2000  # rows. A dense eigendecomposition of this size takes about two seconds.

# With k columns, a sketch's diagonal has a relative noise of √(2/k), which makes the proof error look larger. A
# sketch is widened until that noise is at most this share of the error. The bias is then a few percent.
_NOISE_SHARE = 0.35
_FEWEST_COLUMNS, _MOST_COLUMNS = 1024, 2**17
_SERIES_TOLERANCE = 1e-5  # far below the noise of the widest sketch
_LARGEST_EIGENVALUE = 60  # of Y. The rows of exp(Y/2) must have squares that float32 can hold.


class PaperErrors(NamedTuple):
    """How far the matrix X = exp(Y) is from the optimum, by three measures. Each is a share of Σ|C_ij|.

    Attributes:
        proof: The error of Ĉ • X − Σ(X_ii − ρ_i)⁺, which is the objective that the paper's proof bounds.
        theorem: The error once the rows that are too long are shrunk, as in the paper's Theorem 1.
        rescaled: The error once the rows that are too short are also stretched, as the certificate does.
    """

    proof: float
    theorem: float
    rescaled: float


def errors_of(scaled: ScaledProblem, y: sp.csr_array, optimum: float, rng: np.random.Generator) -> PaperErrors:
    """Return the errors of exp(Y), where Y has the rows of the scaled problem."""
    if scaled.n == 0:  # C is diagonal, and its offset is the optimum.
        return PaperErrors(0.0, 0.0, 0.0)
    cost = scaled.off_diagonal()
    if scaled.n <= LARGEST_EXACT:
        return _errors(scaled, cost, *_exact_entries(y, cost), optimum)
    for columns, diagonal, entries in _sketched_entries(scaled, y, cost, rng):
        errors = _errors(scaled, cost, diagonal, entries, optimum)
        noise = math.sqrt(2 / columns) * scaled.weight / scaled.problem.scale
        if noise <= _NOISE_SHARE * errors.proof:
            return errors
    notify(f"Even a sketch of {_MOST_COLUMNS:,} columns is too noisy for errors this small, and overstates them.")
    return errors


def _errors(
    scaled: ScaledProblem, cost: sp.csr_array, diagonal: np.ndarray, entries: np.ndarray, optimum: float
) -> PaperErrors:
    """Return the errors of the X that has this `diagonal`, and these `entries` in the places of those of `cost`."""
    products = sp.csr_array((cost.data * entries, cost.indices, cost.indptr), shape=cost.shape)

    def objective(bound: np.ndarray) -> float:
        """Return Ĉ • X, after each X_ii has been multiplied by ρ_i/bound_i."""
        scaling = np.sqrt(scaled.rho / np.maximum(bound, np.finfo(float).tiny ** 0.5))
        return scaling @ (products @ scaling) + scaled.diagonal @ (diagonal * scaling**2)

    shrunk = np.maximum(diagonal, scaled.rho)
    values = (
        objective(scaled.rho) - np.maximum(diagonal - scaled.rho, 0).sum(),  # −f(X)
        objective(shrunk),  # Lemma 1
        objective(np.where(scaled.diagonal < 0, shrunk, diagonal)),  # as `ScaledProblem.row_scaling`
    )
    posed = scaled.offset.sum() + np.array(values) * scaled.weight / scaled.n
    return PaperErrors(*((optimum - posed) / scaled.problem.scale).tolist())


def _exact_entries(y: sp.csr_array, cost: sp.csr_array) -> tuple[np.ndarray, np.ndarray]:
    eigenvalues, vectors = np.linalg.eigh(y.toarray())
    _require_moderate(eigenvalues[-1])
    x = (vectors * np.exp(eigenvalues)) @ vectors.T
    places = cost.tocoo()
    return x.diagonal(), x[places.row, places.col]


def _sketched_entries(
    scaled: ScaledProblem, y: sp.csr_array, cost: sp.csr_array, rng: np.random.Generator
) -> Iterator[tuple[int, np.ndarray, np.ndarray]]:
    """Yield a growing number of columns, with the estimates from that many. Only one block is held at a time."""
    others = sp.csr_array(y - sp.diags_array(y.diagonal()))
    # Gershgorin's bound holds with any positive weights. With these it is tight for Y = β·Ĉ − diag(d).
    weights = np.sqrt(scaled.rho)
    bottom = (y.diagonal() - abs(others) @ weights / weights).min()
    top = _top_of_spectrum(y, bottom, rng)
    radius = (top - bottom) / 2
    matrix = pack(others.indptr, others.indices, others.data.astype(np.float32))
    centred = ((y.diagonal() - (top - radius)) / radius).astype(np.float32)
    series = coefficients(True, 0.5, 0.5, 1, top, radius, _SERIES_TOLERANCE)

    blocks = new_block(4 * scaled.n).reshape(4, -1, WIDTH)
    probes, work, image = blocks[0], blocks[1:3], blocks[3:]
    diagonal, entries = np.zeros(scaled.n), np.zeros(cost.nnz)
    for columns in range(WIDTH, _MOST_COLUMNS + 1, WIDTH):
        fill_signs(rng.integers(0, 2**WIDTH, scaled.n, np.uint16), probes)
        apply_series(matrix, 1 / radius, centred, True, series, probes, work, image)
        add_row_products(image[0], image[0], 1.0, diagonal)
        add_entry_products(cost.indptr, cost.indices, image[0], entries)
        if columns % _FEWEST_COLUMNS == 0:
            yield columns, diagonal / columns, entries / columns


def _top_of_spectrum(y: sp.csr_array, bottom: float, rng: np.random.Generator) -> float:
    """Return the largest eigenvalue of Y, plus one. Lanczos finds it to well within that margin."""
    from scipy.sparse.linalg import eigsh  # It takes a while to import.

    lift = 1 - bottom  # ARPACK's tolerance is relative, so the eigenvalue must not lie near zero.
    start, lifted = rng.standard_normal(y.shape[0]), y + lift * sp.eye_array(y.shape[0])
    (top,) = eigsh(lifted, 1, which="LA", v0=start, tol=0.1 / max(lift, 10), return_eigenvectors=False) - lift
    _require_moderate(top)
    return float(top) + 1


def _require_moderate(top: float) -> None:
    if not top <= _LARGEST_EIGENVALUE:
        raise InputError(f"Y has the eigenvalue {top:.3g}, so exp(Y) is nowhere near a feasible matrix.")
