"""From candidates to the best certified bracket."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from sdpbench import clock
from sdpbench.certificate.cholesky import BandCholesky
from sdpbench.certificate.lanczos import LanczosBracket, expected_steps
from sdpbench.errors import InputError
from sdpbench.kernels.structure import row_values
from sdpbench.problem import Problem
from sdpbench.result import Candidate, Implicit, Proof
from sdpbench.scaled import ScaledProblem

FAILURE_PROBABILITY = 1e-9
_TIGHTNESS = 0.02  # A final bound adds at most this fraction to the gap,
_FINEST_GAP = 1e-7  # unless ε and the gap are so far apart that nobody needs it.
_NEGLIGIBLE_WORK = 2e6  # about a millisecond
_MAX_FACTORISED_ENTRIES = 2_000_000
_MAX_STEPS = 200_000


class Judge:
    """Keeps the best feasible factor and the best feasible dual vector among the candidates it is shown."""

    def __init__(
        self, scaled: ScaledProblem, eps: float, rng: np.random.Generator, hurry: Callable[[], bool]
    ) -> None:
        self._scaled, self._problem = scaled, scaled.problem
        self._eps, self._rng, self._hurry = eps, rng, hurry
        self._lanczos_runs = 0
        self.seconds = 0.0
        self.value = -np.inf
        self.factor = np.empty((0, 0))
        self.implicit: Implicit | None = None
        self.dual = scaled.dual(np.ones(scaled.n))  # ‖Ĉ‖ ≤ 1: diag(y) − C is diagonally dominant.
        self.upper_bound = float(self.dual.sum())
        self.proof = Proof.FACTORISATION

    @property
    def gap(self) -> float:
        return max(self.upper_bound - self.value, 0.0) / (self._problem.scale or 1)

    @property
    def solved(self) -> bool:
        return self.gap <= self._eps

    def examine(self, candidate: Candidate, *, tight: bool) -> float:
        """Judge a candidate, and return an estimate of its gap from below.

        Unless `tight`, the bound is only made good enough to tell whether the gap is within ε.
        """
        started = clock.now()
        factor = feasible_factor(self._problem, candidate.factor)
        values = diagonal_values(self._problem, factor)
        if values.sum() > self.value:
            self.value, self.factor, self.implicit = float(values.sum()), factor, candidate.implicit
        estimate = 0.0
        if self._scaled.n:
            # By complementary slackness, y = diag(C·X) at the optimum.
            dual = values if candidate.dual is None else _checked(candidate.dual, "dual", self._problem.n, 1)
            estimate = self._bound(self._scaled.multipliers(self._signed(dual)), tight)
        self.seconds += clock.now() - started
        return estimate

    def _bound(self, multipliers: np.ndarray, tight: bool) -> float:
        """z + λ is dual feasible for every λ ≥ λ_max(Ĉ − diag z). Find a small one."""
        scaled = self._scaled
        multipliers = np.clip(multipliers, -1e3, 1e3)  # Useful ones lie in [0, 1]; wild ones would overflow.
        diagonal = scaled.diagonal - multipliers
        allowed = scaled.accuracy(self._eps)
        closed = (self.value - scaled.dual(multipliers).sum()) / scaled.weight  # the λ that leaves no gap
        target = closed + 0.999 * allowed

        self._lanczos_runs += 1
        share = 1 / (self._lanczos_runs * (self._lanczos_runs + 1))  # These shares sum to one.
        bracket = LanczosBracket(scaled.matrix, diagonal, FAILURE_PROBABILITY * share, self._rng)
        step_work = len(scaled.matrix.data) + 4 * scaled.n
        full_work = step_work * expected_steps(scaled.n, allowed / 2)
        factorise = not tight and self._can_factorise(full_work)

        while bracket.steps < _MAX_STEPS:
            bracket.narrow()
            width, gap = bracket.upper - bracket.lower, bracket.lower - closed
            decided = bracket.upper <= target or bracket.lower > target or width <= _TIGHTNESS**2 * allowed
            narrow = width <= max(_TIGHTNESS * gap, min(_TIGHTNESS * allowed, _FINEST_GAP))
            if (decided and (narrow or not tight)) or width <= 4 * bracket.rounding:
                break
            if self._hurry() and (not tight or width <= gap / 2 or bracket.steps >= 500):
                break
            if factorise and bracket.steps * step_work >= self._cholesky.work / 4:
                if not self._cholesky.proves(diagonal, target):
                    bracket.lower = target
                    break
                self._accept(multipliers + target, Proof.FACTORISATION)
                return gap / allowed * self._eps

        bound = bracket.upper + 100 * bracket.rounding
        wanted = tight or bound <= target
        proved = (
            wanted and self._can_factorise(bracket.steps * step_work / 4) and self._cholesky.proves(diagonal, bound)
        )
        self._accept(multipliers + bound, Proof.FACTORISATION if proved else Proof.PROBABILISTIC)
        return (bracket.lower - closed) / allowed * self._eps

    def _accept(self, multipliers: np.ndarray, proof: Proof) -> None:
        dual = self._signed(self._scaled.dual(multipliers))
        if dual.sum() < self.upper_bound:
            self.dual, self.upper_bound, self.proof = dual, float(dual.sum()), proof

    def _signed(self, dual: np.ndarray) -> np.ndarray:
        return dual if self._problem.diagonal == "one" else np.maximum(dual, 0)

    def _can_factorise(self, work: float) -> bool:
        small = len(self._scaled.matrix.data) <= _MAX_FACTORISED_ENTRIES
        return small and self._cholesky.work <= max(work, _NEGLIGIBLE_WORK)

    @cached_property
    def _cholesky(self) -> BandCholesky:
        return BandCholesky(self._scaled.off_diagonal())


def feasible_factor(problem: Problem, proposed: np.ndarray) -> np.ndarray:
    """A float64 copy whose rows have length 1, or at most 1."""
    factor = _checked(proposed, "factor", problem.n, 2)
    norms = np.sqrt(np.einsum("ij,ij->i", factor, factor))
    if problem.diagonal == "one":
        lost = (norms < 1e-150) | np.isinf(norms)  # Their squares have no accurate sum.
        factor[lost], norms[lost] = np.eye(1, factor.shape[1]), 1
    else:
        norms = np.maximum(norms, 1)
    factor /= norms[:, None]
    return factor


def diagonal_values(problem: Problem, factor: np.ndarray) -> np.ndarray:
    """diag(C·V·Vᵀ), whose sum is the objective."""
    return row_values(problem.cost.indptr, problem.cost.indices, problem.cost.data, factor)


def _checked(proposed: np.ndarray, what: str, rows: int, dimensions: int) -> np.ndarray:
    array = np.asarray(proposed)
    if array.dtype.kind not in "iuf" or array.ndim != dimensions or len(array) != rows or array.size == 0:
        raise InputError(
            f"The {what} must be a real {dimensions}-D array with {rows} rows, "
            f"not {array.dtype} of shape {array.shape}."
        )
    if not np.isfinite(array).all():
        raise InputError(f"The {what} holds NaN or infinity.")
    return np.array(array, np.float64, order="C")
