"""From a candidate to a certified bracket."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sdpbench import clock
from sdpbench.certificate.cholesky import BandCholesky
from sdpbench.certificate.feasibility import checked, diagonal_values, feasible_factor
from sdpbench.certificate.lanczos import MAX_STEPS, LanczosBracket, expected_steps
from sdpbench.result import Candidate, Proof
from sdpbench.scaled import ScaledProblem

FAILURE_PROBABILITY = 1e-9
_TIGHTNESS = 0.02  # A final bound adds at most this fraction to the gap,
_FINEST_GAP = 1e-7  # unless ε and the gap are so far apart that nobody needs it.
_NEGLIGIBLE_WORK = 2e6  # about a millisecond
_MAX_FACTORISED_ENTRIES = 2_000_000


class Check(NamedTuple):
    certified: bool
    gap: float  # an estimate, in the units of ε


class Judge:
    """Keeps the best feasible dual vector that it has seen, and values the solver's final factor."""

    def __init__(
        self, scaled: ScaledProblem, eps: float, rng: np.random.Generator, hurry: Callable[[], bool]
    ) -> None:
        self._scaled, self._problem = scaled, scaled.problem
        self._eps, self._rng, self._hurry = eps, rng, hurry
        self._lanczos_runs = 0
        self.seconds = 0.0
        self.value = -np.inf
        self.factor = np.empty((0, 0))
        self.dual = scaled.dual(np.ones(scaled.n))  # ‖Ĉ‖ ≤ 1: diag(y) − C is diagonally dominant.
        self.upper_bound = float(self.dual.sum())
        self.proof = Proof.FACTORISATION

    @property
    def gap(self) -> float:
        return self._gap_above(self.value)

    @property
    def solved(self) -> bool:
        return self.gap <= self._eps

    def check(self, vectors: np.ndarray, multipliers: np.ndarray | None = None, give_up: float = 1.0) -> Check:
        """Whether a factor of the scaled problem would be certified, for a solver that runs until it is.

        The bound is only made good enough to decide that, and is abandoned once the gap is seen to exceed
        `give_up`·ε, unless it is half done by then: near ε, improving the factor can be cheaper than deciding.
        """
        started, scaled = clock.now(), self._scaled
        values = scaled.row_values(vectors)
        value = float(scaled.offset.sum() + scaled.row_sums @ values)
        estimate = self._gap_above(value)
        if estimate > 0.9995 * self._eps:
            estimate = self._bound(values if multipliers is None else multipliers, value, give_up)
        self.seconds += clock.now() - started
        return Check(self._gap_above(value) <= 0.9995 * self._eps, estimate)

    def examine(self, candidate: Candidate) -> None:
        """Judge the final answer. The bound is made tight, unless a check has already certified it."""
        started = clock.now()
        self.factor = feasible_factor(self._problem, candidate.factor)
        values = diagonal_values(self._problem, self.factor)
        self.value = float(values.sum())
        if self._scaled.n and not (self._lanczos_runs and self.solved):
            # By complementary slackness, y = diag(C·X) at the optimum.
            dual = values if candidate.dual is None else checked(candidate.dual, "dual", self._problem.n, 1)
            self._bound(self._scaled.multipliers(dual), self.value, give_up=None)
        self.seconds += clock.now() - started

    def _bound(self, multipliers: np.ndarray, value: float, give_up: float | None) -> float:
        """z + λ is dual feasible for every λ ≥ λ_max(Ĉ − diag z). Find a small one, and estimate the gap."""
        scaled, tight = self._scaled, give_up is None
        multipliers = np.clip(multipliers, -1e3, 1e3)  # Useful ones lie in [0, 1]; wild ones would overflow.
        multipliers = np.where(scaled.diagonal < 0, np.maximum(multipliers, 0), multipliers)
        diagonal = scaled.diagonal - multipliers
        allowed = scaled.accuracy(self._eps)
        closed = (value - scaled.dual(multipliers).sum()) / scaled.weight  # the λ that leaves no gap
        target = closed + 0.999 * allowed
        costly = closed + 0.999 * allowed * (give_up or 1)

        self._lanczos_runs += 1
        share = 1 / (self._lanczos_runs * (self._lanczos_runs + 1))  # These shares sum to one.
        bracket = LanczosBracket(scaled.matrix, diagonal, FAILURE_PROBABILITY * share, self._rng)
        step_work = len(scaled.matrix.data) + 4 * scaled.n
        full_work = step_work * expected_steps(scaled.n, allowed)

        while bracket.steps < MAX_STEPS:
            bracket.narrow()
            width, gap = bracket.upper - bracket.lower, bracket.lower - closed
            half_done = width <= 4 * (target - bracket.lower)  # The width falls as 1/steps².
            abandoned = bracket.lower > costly and not half_done
            decided = bracket.upper <= target or abandoned or width <= _TIGHTNESS**2 * allowed
            narrow = width <= max(_TIGHTNESS * gap, min(_TIGHTNESS * allowed, _FINEST_GAP))
            if (decided and (narrow or not tight)) or width <= 4 * bracket.rounding:
                break
            if self._hurry() and (not tight or width <= gap / 2 or bracket.steps >= 200):
                break
            # A factorisation decides at once. Lanczos goes first, because it may fail the check for less.
            if not tight and self._can_factorise(min(full_work, 4 * bracket.steps * step_work)):
                if not self._cholesky.proves(diagonal, target):
                    return (max(bracket.estimate, target) - closed) / allowed * self._eps
                self._accept(multipliers + target, Proof.FACTORISATION)
                return gap / allowed * self._eps

        bound = bracket.upper + 10 * bracket.rounding
        worth_proving = (tight or bound <= target) and self._can_factorise(bracket.steps * step_work / 4)
        proved = worth_proving and self._cholesky.proves(diagonal, bound)
        self._accept(multipliers + bound, Proof.FACTORISATION if proved else Proof.PROBABILISTIC)
        return (bracket.estimate - closed) / allowed * self._eps

    def _accept(self, multipliers: np.ndarray, proof: Proof) -> None:
        dual = self._scaled.dual(multipliers)
        if self._problem.diagonal == "at-most-one":
            dual = np.maximum(dual, 0)
        if dual.sum() < self.upper_bound:
            self.dual, self.upper_bound, self.proof = dual, float(dual.sum()), proof

    def _gap_above(self, value: float) -> float:
        return max(self.upper_bound - value, 0.0) / (self._problem.scale or 1)

    def _can_factorise(self, work: float) -> bool:
        small = len(self._scaled.matrix.data) <= _MAX_FACTORISED_ENTRIES
        return small and self._cholesky.work <= max(work, _NEGLIGIBLE_WORK)

    @cached_property
    def _cholesky(self) -> BandCholesky:
        return BandCholesky(self._scaled.off_diagonal())
