"""The errors of X = exp(Y) as the paper judges it, before the certificate's rescaling has repaired its diagonal.

They need only the diagonal of X, and its entries where the cost has one. Both are sums over the columns of
V = exp(Y/2)·G, which are made one block at a time. If G holds the n unit vectors, they are exact. If it holds
random signs, they are a *sketch*. The judge takes whichever needs fewer columns.
"""

import math
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from sdpbench.certificate.iterate_sample import Stratum
from sdpbench.kernels.blocks import add_entry_products, add_row_products, fill_signs
from sdpbench.kernels.lanes import WIDTH, new_block
from sdpbench.kernels.series import apply_series, coefficients
from sdpbench.kernels.sparse import pack
from sdpbench.problems.operations import top_of_spectrum
from sdpbench.problems.scaled import ScaledProblem
from sdpbench.support.errors import InputError

_GROUPS = 8  # A sketch is kept in this many independent groups, whose differences show its noise and its bias.
_TRIAL_COLUMNS = 256  # This is enough to see how many are needed.
_MOST_COLUMNS = 2**17  # A wider sketch would take hours. The uncertainty says what this limit costs.
_SERIES_TOLERANCE = 1e-6  # This is about the rounding of float32.
_LARGEST_EIGENVALUE = 60  # If Y had a larger one, the rows of exp(Y/2) would have squares beyond float32.


class _Care(NamedTuple):
    """How wide a sketch must be. With k columns, its diagonal has a relative noise of √(2/k).

    Attributes:
        noise_share: That noise may be this share of the proof error.
        fewest_columns: It has at least this many. So a problem with fewer rows is always judged exactly.
    """

    noise_share: float
    fewest_columns: int


_FOR_AN_ANSWER = _Care(0.35, 4096)
_FOR_A_STRATUM = _Care(0.7, _TRIAL_COLUMNS)  # The noise of many strata averages out.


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


def errors_of(
    scaled: ScaledProblem, y: sp.csr_array, optimum: float, rng: np.random.Generator, care: _Care = _FOR_AN_ANSWER
) -> tuple[PaperErrors, float]:
    """Return the errors of exp(Y), where Y has the rows of the scaled problem, and their standard error."""
    if scaled.n == 0:  # C is diagonal, and its offset is the optimum.
        return PaperErrors(0.0, 0.0, 0.0), 0.0
    cost = scaled.off_diagonal()
    columns = _Columns(scaled, y, cost, rng)

    def errors_from(sums: np.ndarray) -> np.ndarray:
        return np.array(_errors(scaled, cost, sums[: scaled.n], sums[scaled.n :], optimum))

    groups = np.zeros((_GROUPS, scaled.n + cost.nnz))
    done, needed = 0, care.fewest_columns
    while needed < scaled.n:
        blocks = math.ceil(((needed - done) if done else _TRIAL_COLUMNS) / (_GROUPS * WIDTH))
        for group in groups:
            columns.add_random(blocks, group)
        done += blocks * _GROUPS * WIDTH
        # The noise makes the errors look larger by about 1/columns.
        # The jackknife removes that, and finds the noise.
        total = groups.sum(axis=0)
        without_one = np.array([errors_from((total - group) / (done - done / _GROUPS)) for group in groups])
        errors = _GROUPS * errors_from(total / done) - (_GROUPS - 1) * without_one.mean(axis=0)
        allowed_noise = care.noise_share * max(errors[0], _SERIES_TOLERANCE) * scaled.problem.scale / scaled.weight
        needed = max(math.ceil(min(2 / allowed_noise**2, _MOST_COLUMNS)), care.fewest_columns)
        if needed <= done:
            return PaperErrors(*errors.tolist()), float(math.sqrt(_GROUPS - 1) * without_one.std(axis=0).max())
    return PaperErrors(*errors_from(columns.exact()).tolist()), 0.0


def expected_proof_error(
    scaled: ScaledProblem, strata: list[Stratum], optimum: float, rng: np.random.Generator
) -> tuple[float, float]:
    """Return an estimate of the mean proof error over all the iterates of a run, and its standard error."""
    cost = scaled.off_diagonal() + sp.diags_array(scaled.diagonal)
    iterates = (sp.csr_array(stratum.beta * cost - sp.diags_array(stratum.d)) for stratum in strata)
    judged = [errors_of(scaled, y, optimum, rng, _FOR_A_STRATUM) for y in iterates]
    errors, noise = np.array([(found.proof, noise) for found, noise in judged]).T
    steps = np.array([stratum.steps for stratum in strata])
    # One draw does not show how much a stratum varies. Half the squared step from its neighbour is a safe stand-in.
    variances = np.where(steps > 1, np.diff(errors, prepend=errors[0]) ** 2 / 2, 0) + noise**2
    weights = steps / steps.sum()
    return float(weights @ errors), math.sqrt(weights**2 @ variances)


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


class _Columns:
    """Sums of v·vᵀ over columns v = exp(Y/2)·g. A sum is one vector: its diagonal, and then the cost's entries."""

    def __init__(
        self, scaled: ScaledProblem, y: sp.csr_array, cost: sp.csr_array, rng: np.random.Generator
    ) -> None:
        self._n, self._cost, self._rng = scaled.n, cost, rng
        others = sp.csr_array(y - sp.diags_array(y.diagonal()))
        # Gershgorin's bound holds with any positive weights. With these it is tight for Y = β·Ĉ − diag(d).
        weights = np.sqrt(scaled.rho)
        bottom = (y.diagonal() - abs(others) @ weights / weights).min()
        top = top_of_spectrum(y.dot, scaled.n, bottom)
        if not top <= _LARGEST_EIGENVALUE:
            raise InputError(f"Y has an eigenvalue near {top:.3g}, so exp(Y) is nowhere near a feasible matrix.")
        radius = (top - bottom) / 2
        self._series = (
            pack(others.indptr, others.indices, others.data.astype(np.float32)),
            1 / radius,
            ((y.diagonal() - (top - radius)) / radius).astype(np.float32),
            True,
            coefficients(True, 0.5, 0.5, 1, top, radius, _SERIES_TOLERANCE),
        )
        self._blocks = new_block(4 * scaled.n).reshape(4, -1, WIDTH)

    def add_random(self, blocks: int, sums: np.ndarray) -> None:
        """Add the columns for this many blocks of random signs to `sums`."""
        for _ in range(blocks):
            fill_signs(self._rng.integers(0, 2**WIDTH, self._n, np.uint16), self._blocks[0])
            self._add(sums)

    def exact(self) -> np.ndarray:
        """Return the sum over all unit vectors."""
        sums = np.zeros(self._n + self._cost.nnz)
        for first in range(0, self._n, WIDTH):
            self._blocks[0] = np.eye(self._n, WIDTH, -first, np.float32)
            self._add(sums)
        return sums

    def _add(self, sums: np.ndarray) -> None:
        probes, work, image = self._blocks[0], self._blocks[1:3], self._blocks[3:]
        apply_series(*self._series, probes, work, image)
        add_row_products(image[0], image[0], 1.0, sums[: self._n])
        add_entry_products(self._cost.indptr, self._cost.indices, image[0], sums[self._n :])
