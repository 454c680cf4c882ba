"""From a candidate to a certified bracket.

The value is always that of the solver's own factor. For the upper bound, the judge tries up to three dual vectors
of rising cost: the solver's, that of a smoothed copy of the factor, and a local lift of the latter.
"""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from sdpbench.certificate.accuracy import Accuracy
from sdpbench.certificate.deadline import TimeLimit
from sdpbench.certificate.feasibility import diagonal_values, feasible_factor
from sdpbench.certificate.lanczos import expected_steps
from sdpbench.certificate.lift import lifts
from sdpbench.certificate.shift import Prover, ShiftedDual
from sdpbench.certificate.smoothing import SWEEPS, smoothed_multipliers
from sdpbench.problems.matrices import checked
from sdpbench.problems.operations import FLOAT32_GAP, PositiveFilter
from sdpbench.problems.scaled import ScaledProblem
from sdpbench.result import Candidate, Proof
from sdpbench.support import clock

# A check aims at this share of the allowed gap, and passes at the slightly larger share below. The rest is room
# for rounding, since the final value is computed again from a float64 copy of the factor.
_AIM = 0.999
_PASS = 0.9995
# The trivial bound may pass a check too. `examine` then improves it, unless it is within this share of ε, as it is
# on a bipartite graph.
_TIGHT = 0.1
_FUTILE = 1.1  # A lift is not worth its time if it can remove less than a tenth of the gap.
_FIXED_PRODUCTS = 100  # Copying and valuing a factor of rank 100 takes as long as this many products with a block.


class Check(NamedTuple):
    """Whether an answer would be `certified` if the solver returned it now, and an estimate of its `gap`."""

    certified: bool
    gap: float


class Judge:
    """Keeps the best feasible dual vector that it has seen, and values the solver's final factor."""

    def __init__(
        self, scaled: ScaledProblem, accuracy: Accuracy, rng: np.random.Generator, limit: TimeLimit
    ) -> None:
        self._scaled, self._problem = scaled, scaled.problem
        self._accuracy, self._limit = accuracy, limit
        # The failure probability holds only if the Lanczos starts are independent of the duals that they test.
        self._prover = Prover(scaled, rng)
        (self._heuristic_rng,) = rng.spawn(1)
        self._bound_is_final = False  # as long as it certifies the final value
        self.seconds = 0.0
        self.value = self.latest_value = -np.inf
        self.factor = np.empty((0, 0))
        self.dual = scaled.dual(np.ones(scaled.n))  # ‖Ĉ‖ ≤ 1, so diag(y) − C is diagonally dominant.
        self.upper_bound = float(self.dual.sum())
        self.proof = Proof.FACTORISATION
        # The ε to reach. With a relative tolerance it follows the latest value, and at first the trivial bound.
        self.eps = max(accuracy.eps_near(self.upper_bound), accuracy.eps_near(scaled.weight - accuracy.offset))

    @property
    def gap(self) -> float:
        return self._gap_above(self.value)

    @property
    def solved(self) -> bool:
        return self._accuracy.is_met(self.value, self.upper_bound)

    def observe(self, value: float) -> None:
        """Let a relative tolerance follow the latest value."""
        self.latest_value, self.eps = value, self._accuracy.eps_near(value)

    def check(self, vectors: np.ndarray, multipliers: np.ndarray | None = None, give_up: float = 1.0) -> Check:
        """Say whether a factor of the scaled problem would be certified, for a solver that runs until it is.

        The bound is only made good enough to decide that. A dual is abandoned once its gap is seen to exceed
        `give_up`·ε: near ε, improving the factor can be cheaper than deciding.
        """
        started = clock.now()
        row_values = self._scaled.row_values(vectors)
        value = self._scaled.value(row_values)
        self.observe(value)
        likely_gap = self._gap_above(value)
        if not self._passes(value):
            proposed = row_values if multipliers is None else multipliers
            likely_gap = min(likely_gap, self._try_duals(vectors, proposed, value, give_up))
            self._bound_is_final = True
        elif likely_gap <= _TIGHT * self.eps:
            self._bound_is_final = True
        self.seconds += clock.now() - started
        return Check(self._passes(value), likely_gap)

    def examine(self, candidate: Candidate) -> None:
        """Judge the final answer. The bound is made tight, unless a check has already certified it."""
        started = clock.now()
        self.factor = feasible_factor(self._problem, candidate.factor)
        values = diagonal_values(self._problem, self.factor)
        self.value = float(values.sum())
        self.observe(self.value)
        if self._scaled.n and not (self._bound_is_final and self.solved):
            # By complementary slackness, y = diag(C·X) at the optimum.
            proposed = values if candidate.dual is None else checked(candidate.dual, "dual", self._problem.n, 1)
            best = self._most_promising_dual(self._scaled.multipliers(proposed))
            self._prover.tighten(best, _AIM * self._allowed, self._limit.certificate_must_stop)
            self._accept(best)
        self.seconds += clock.now() - started

    def predicted_seconds(self) -> float:
        """Return about how long `examine` takes if it has to go down to ε, from the time of a few products."""
        if self._scaled.n == 0:
            return 0.0
        scaled, probe = self._scaled, PositiveFilter(self._scaled, np.random.default_rng(0))
        times = []
        for _ in range(2):  # The first product also pays for fresh memory.
            started = clock.now()
            probe.apply(np.ones(scaled.n), 1)
            times.append(clock.now() - started)
        # A sweep costs about four such products. The lift and all the Lanczos runs cost about four whole runs.
        products = 4 * SWEEPS + 4 * expected_steps(scaled.n, self._allowed) + _FIXED_PRODUCTS
        return products * min(times)

    def _try_duals(self, vectors: np.ndarray, proposed: np.ndarray, value: float, give_up: float) -> float:
        """Try dual vectors until one certifies `value`. Return the smallest gap that any seemed able to prove."""
        target, likely_gap = _AIM * self._allowed, np.inf
        for multipliers in self._duals(vectors, proposed, value):
            dual = self._prover.start(multipliers, value)
            self._prover.decide(dual, target, give_up * target, partial(self._must_abandon, dual))
            self._accept(dual)
            likely_gap = min(likely_gap, dual.likely_gap / self._scaled.accuracy(1))
            del dual  # Its blocks need not share the memory with those of the next step.
            if self._passes(value) or self._limit.solver_must_stop():
                break
        return likely_gap

    def _duals(self, vectors: np.ndarray, proposed: np.ndarray, value: float) -> Iterator[np.ndarray]:
        """Yield the multipliers that a check tries, and stop as soon as none can succeed."""
        yield proposed
        scaled, limit = self._scaled, self._limit
        rows_of = vectors.__getitem__
        smoothed = smoothed_multipliers(scaled, rows_of, self._allowed, self._heuristic_rng, limit.solver_must_stop)
        room = self._allowed - (scaled.value(smoothed) - value) / scaled.weight
        if room <= 0:  # The copy is feasible too, and better than the solver's factor by more than ε.
            return
        yield smoothed
        if room < FLOAT32_GAP:
            return
        lift = None
        for lift in lifts(scaled, smoothed, room, self._heuristic_rng, limit.left_for_certificate):
            if lift.cost > room or limit.solver_must_stop():
                return
        if lift is not None and lift.cost > 0:
            yield lift.multipliers

    def _most_promising_dual(self, proposed: np.ndarray) -> ShiftedDual:
        """Survey the proposed, smoothed and lifted multipliers as far as time allows, and return the best."""
        scaled, hurry = self._scaled, self._limit.certificate_must_stop
        best = self._surveyed(proposed)
        if hurry():
            return best
        rows_of = partial(scaled.vectors, self.factor)
        smoothed = smoothed_multipliers(scaled, rows_of, self._allowed, self._heuristic_rng, hurry)
        if hurry():
            return best
        best = min(best, self._surveyed(smoothed), key=lambda dual: dual.likely_gap)
        certain_error = (scaled.value(smoothed) - self.value) / scaled.weight
        # A lift is for a check that fails, and cannot help where the solver's value makes up most of the gap.
        if hurry() or best.likely_gap <= max(_AIM * self._allowed, FLOAT32_GAP, _FUTILE * certain_error):
            return best
        lifted = self._final_lift(smoothed, max(self._allowed - certain_error, certain_error / 10))
        if hurry():
            return best
        return min(best, self._surveyed(lifted), key=lambda dual: dual.likely_gap)

    def _final_lift(self, multipliers: np.ndarray, finest_level: float) -> np.ndarray:
        """Lift while that pays, and leave two thirds of the time for the bound, which takes twice as long."""
        kept_seconds = min(self._limit.left_for_certificate(), 1e300) * 2 / 3

        def seconds_left() -> float:
            return self._limit.left_for_certificate() - kept_seconds

        lifted = multipliers
        for lift in lifts(self._scaled, multipliers, finest_level, self._heuristic_rng, seconds_left):
            lifted = lift.multipliers
            if lift.level <= lift.cost:
                break
        return lifted

    def _surveyed(self, multipliers: np.ndarray) -> ShiftedDual:
        dual = self._prover.start(multipliers, self.value)
        self._prover.survey(dual, self._allowed, self._limit.certificate_must_stop)
        self._accept(dual)
        return dual

    def _must_abandon(self, dual: ShiftedDual) -> bool:
        """Once the solver's time is up, only a check that is about to pass may use the certificate's."""
        if dual.is_half_decided(_AIM * self._allowed):
            return self._limit.certificate_must_stop()
        return self._limit.solver_must_stop()

    def _accept(self, shifted: ShiftedDual) -> None:
        multipliers, proof = shifted.feasible()
        dual = self._scaled.dual(multipliers)
        if self._problem.diagonal == "at-most-one":
            dual = np.maximum(dual, 0)
        if dual.sum() <= self.upper_bound:
            self.dual, self.upper_bound, self.proof = dual, float(dual.sum()), proof

    @property
    def _allowed(self) -> float:
        """The allowed gap in scaled units."""
        return self._scaled.accuracy(self.eps)

    def _passes(self, value: float) -> bool:
        return self._gap_above(value) <= _PASS * self.eps

    def _gap_above(self, value: float) -> float:
        return max(self.upper_bound - value, 0.0) / (self._problem.scale or 1)
