"""The errors of X = exp(Y) as the paper judges it, before the certificate's rescaling has repaired its diagonal.

They need only the diagonal of X, and its entries where the cost has one. Both are sums over the columns of
V = exp(Y/2)·G, which are made one block at a time. If G holds the n unit vectors, they are exact. If it holds
random signs, they are a *sketch*. The judge takes whichever needs fewer columns.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from sdpbench.certificate.iterate_sample import Stratum
from sdpbench.kernels.blocks import add_outer_products, fill_signs
from sdpbench.kernels.lanes import WIDTH, new_block
from sdpbench.kernels.series import apply_series, coefficients
from sdpbench.kernels.sparse import pack
from sdpbench.kernels.tiling import tiling
from sdpbench.problems.operations import top_of_spectrum
from sdpbench.problems.scaled import ScaledProblem, tiling_of
from sdpbench.support.errors import InputError
from sdpbench.support.threads import in_threads, thread_limit

_GROUPS = 8  # A sketch is kept in this many independent groups, whose differences show its noise and its bias.
_ROWS_FOR_THREADS = 300  # With fewer, starting the threads takes about as long as the work.
_TRIAL_COLUMNS = 256  # This is enough to see how many are needed.
_MOST_COLUMNS = 2**17  # A wider sketch would take hours. The uncertainty says what this limit costs.
_SERIES_TOLERANCE = 1e-6  # This is about the rounding of float32.
_LARGEST_EIGENVALUE = 60  # If Y had a larger one, the rows of exp(Y/2) would have squares beyond float32.


class _Care(NamedTuple):
    """How wide a sketch must be. With k columns, its diagonal has a relative noise of √(2/k)."""

    noise_share: float  # That noise may be this share of the proof error.
    fewest_columns: int  # A problem with fewer rows than this is always judged exactly.


_FOR_AN_ANSWER = _Care(0.35, 4096)
FOR_ONE_OF_MANY = _Care(0.7, _TRIAL_COLUMNS)  # The noise of many iterates averages out.


class PaperErrors(NamedTuple):
    """How far the matrix X = exp(Y) is from the optimum, by three measures. Each is a share of Σ|C_ij|."""

    proof: float  # the error of Ĉ • X − Σ(X_ii − ρ_i)⁺, which is the objective that the paper's proof bounds
    theorem: float  # the error once the rows that are too long are shrunk, as in the paper's Theorem 1
    rescaled: float  # the error once the rows that are too short are also stretched, as the certificate does


class MeanErrors(NamedTuple):
    """The mean proof error over all the iterates of a run, with its standard error, and over their last half."""

    expected: float
    uncertainty: float
    late: float


class Judged(NamedTuple):
    """The errors of one exp(Y) and its diagonal, each with its standard error. Without a sketch, those are zero."""

    errors: PaperErrors
    noise: float
    diagonal: np.ndarray
    diagonal_noise: float = 0.0


def as_matrix(scaled: ScaledProblem, beta: float, d: np.ndarray) -> sp.csr_array:
    """Return Y = beta·Ĉ − diag(d)."""
    return sp.csr_array(beta * scaled.off_diagonal() + sp.diags_array(beta * scaled.diagonal - d))


def exact_diagonal(scaled: ScaledProblem, y: sp.csr_array) -> np.ndarray:
    return _Columns(scaled, y, sp.csr_array(y.shape)).exact()


def errors_of(
    scaled: ScaledProblem, y: sp.csr_array, optimum: float, rng: np.random.Generator, care: _Care = _FOR_AN_ANSWER
) -> Judged:
    """Judge exp(Y), where Y has the rows of the scaled problem."""
    if scaled.n == 0:  # C is diagonal, and its offset is the optimum.
        return Judged(PaperErrors(0.0, 0.0, 0.0), 0.0, np.empty(0))
    cost = sp.csr_array(sp.triu(scaled.off_diagonal()))  # X is symmetric, so half of its entries will do.
    columns = _Columns(scaled, y, cost)

    def errors_from(sums: np.ndarray) -> np.ndarray:
        return np.array(_errors(scaled, cost, sums[: scaled.n], sums[scaled.n :], optimum))

    groups = np.zeros((_GROUPS, 1))
    done, needed = 0, care.fewest_columns
    while needed < scaled.n:
        blocks = math.ceil(((needed - done) if done else _TRIAL_COLUMNS) / (_GROUPS * WIDTH))
        groups = groups + columns.random(blocks, rng)
        done += blocks * _GROUPS * WIDTH
        # The noise makes the errors look larger by about 1/columns.
        # The jackknife removes that, and finds the noise.
        total = groups.sum(axis=0)
        without_one = np.array([errors_from((total - group) / (done - done / _GROUPS)) for group in groups])
        errors = _GROUPS * errors_from(total / done) - (_GROUPS - 1) * without_one.mean(axis=0)
        allowed_noise = care.noise_share * max(errors[0], _SERIES_TOLERANCE) * scaled.problem.scale / scaled.weight
        needed = max(math.ceil(min(2 / allowed_noise**2, _MOST_COLUMNS)), care.fewest_columns)
        if needed <= done:
            noise = float(math.sqrt(_GROUPS - 1) * without_one.std(axis=0).max())
            diagonal_noise = math.sqrt(_GROUPS) * groups[:, : scaled.n].std(axis=0, ddof=1).mean() / done
            return Judged(PaperErrors(*errors.tolist()), noise, total[: scaled.n] / done, float(diagonal_noise))
    sums = columns.exact()
    return Judged(PaperErrors(*errors_from(sums).tolist()), 0.0, sums[: scaled.n])


def mean_errors(
    scaled: ScaledProblem, strata: list[Stratum], optimum: float, rng: np.random.Generator
) -> MeanErrors:
    """Estimate the mean errors of a run from one iterate of each stratum."""
    judged = (errors_of(scaled, as_matrix(scaled, *one[1:]), optimum, rng, FOR_ONE_OF_MANY) for one in strata)
    errors, noise = np.array([(found.errors.proof, found.noise) for found in judged]).T
    steps = np.array([stratum.steps for stratum in strata])
    # One draw does not show how much a stratum varies. Half the squared step from its neighbour is a safe stand-in.
    variances = np.where(steps > 1, np.diff(errors, prepend=errors[0]) ** 2 / 2, 0) + noise**2
    weights = steps / steps.sum()
    late_weights = 2 * np.clip(weights.cumsum() - 0.5, 0, weights)  # One stratum lies partly in the last half.
    return MeanErrors(float(weights @ errors), math.sqrt(weights**2 @ variances), float(late_weights @ errors))


def _errors(
    scaled: ScaledProblem, cost: sp.csr_array, diagonal: np.ndarray, entries: np.ndarray, optimum: float
) -> PaperErrors:
    """Return the errors of the X with this `diagonal`, and these `entries` where Ĉ's upper triangle has one."""
    products = sp.csr_array((2 * cost.data * entries, cost.indices, cost.indptr), shape=cost.shape)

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

    def __init__(self, scaled: ScaledProblem, y: sp.csr_array, cost: sp.csr_array) -> None:
        self._n, self._cost = scaled.n, cost
        others = sp.csr_array(y - sp.diags_array(y.diagonal()))
        # Gershgorin's bound holds with any positive weights. With these it is tight for Y = β·Ĉ − diag(d).
        weights = np.sqrt(scaled.rho)
        bottom = (y.diagonal() - abs(others) @ weights / weights).min()
        top = top_of_spectrum(y.dot, scaled.n, bottom)
        if not top <= _LARGEST_EIGENVALUE:
            raise InputError(f"Y has an eigenvalue near {top:.3g}, so exp(Y) is nowhere near a feasible matrix.")
        radius = (top - bottom) / 2
        matrix = pack(others.indptr, others.indices, others.data.astype(np.float32))
        # The levels of C serve only a Y that joins no other rows than C does.
        is_like_the_cost = ((others != 0) > (scaled.off_diagonal() != 0)).nnz == 0
        with thread_limit(1):
            self._tiling = tiling_of(scaled, matrix) if is_like_the_cost else tiling(matrix, None, 1)
        centred = ((y.diagonal() - (top - radius)) / radius).astype(np.float32)
        self._series = 1 / radius, centred, True, coefficients(True, 0.5, 0.5, 1, top, radius, _SERIES_TOLERANCE)

    def random(self, blocks: int, rng: np.random.Generator) -> np.ndarray:
        """Return a sum for each group, over this many blocks of random signs."""
        streams = rng.spawn(_GROUPS)
        return self._for_each_group(lambda group: self._signs(blocks, streams[group]))

    def exact(self) -> np.ndarray:
        """Return the sum over all unit vectors."""
        return self._for_each_group(self._unit_vectors).sum(axis=0)

    def _signs(self, blocks: int, rng: np.random.Generator) -> Iterator[np.ndarray]:
        probes = new_block(self._n)
        for _ in range(blocks):
            fill_signs(rng.bit_generator.random_raw(len(probes) // 4 + 1).view(np.uint16), probes)
            yield probes

    def _unit_vectors(self, group: int) -> Iterator[np.ndarray]:
        probes = new_block(self._n)
        for first in range(group * WIDTH, len(probes), _GROUPS * WIDTH):
            square = probes[first : first + WIDTH]
            np.fill_diagonal(square, 1)
            yield probes
            np.fill_diagonal(square, 0)

    def _for_each_group(self, probes_of: Callable[[int], Iterator[np.ndarray]]) -> np.ndarray:
        """The threads share out whole groups. Each group has its own sum, so their number changes nothing."""
        n, cost = self._n, self._cost
        sums = np.zeros((_GROUPS, n + cost.nnz))

        def add_up(group: int) -> None:
            work, image = np.split(new_block(3 * n).reshape(3, -1, WIDTH), [2])
            with thread_limit(1):
                for probes in probes_of(group):
                    apply_series(*self._tiling, *self._series, probes, work, image)
                    add_outer_products(cost.indptr, cost.indices, image[0], sums[group])

        with thread_limit(1 if n < _ROWS_FOR_THREADS else None):
            in_threads(add_up, range(_GROUPS))
        return sums
