"""The loop of the low-rank solvers: improve the factor, ask the certificate, and find out why a check failed."""

import math

import numpy as np

from sdpbench.certificate.judge import Check
from sdpbench.result import Candidate
from sdpbench.solvers.low_rank.factor import Factor
from sdpbench.solvers.low_rank.newton import NewtonSteps
from sdpbench.solvers.low_rank.sweeps import Sweeps
from sdpbench.task import Task

# The gap is an eigenvalue of Ĉ − diag(z). An unfinished search adds to it a few hundredths of its residual,
# so a plain check is likely to pass once the residual is this many times the allowed gap.
_PLAIN_CHECK = 8.0
# After a local lift the gap is about the square of the residual. A check is tried when that is this share
# of the allowed gap,
_LIFTED_CHECK = 0.25
# but not before the search has cost about as much as the check will, which is this many sweeps over √gap.
_CHECK_SWEEPS = 1.6
_CHECK_SPACING = 1.6  # Spacing the checks by this ratio keeps the failed ones to a fixed share of the time.
_FROM_RESIDUAL = 0.2  # An unfinished search explains a gap of at most this share of its residual.
_FIRST_REVIEW = 128  # Most problems are solved in fewer sweeps. The later reviews follow at each doubling.
_FIRST_CRAWL = 512  # Before this many sweeps, slow progress may still be ω finding its value.
_CRAWL = 0.75  # Even on a mesh, doubling the sweeps cuts the residual to less than this share.
_LONGEST_SETTLING = 200  # sweeps


def search(task: Task, rank: int, method_class: type[Sweeps | NewtonSteps], max_iterations: int) -> Candidate:
    """Improve a factor of this first rank until it is certified. Sweeps that crawl give way to the trust region."""
    factor = Factor(task, rank)
    method = method_class(task, factor)
    if task.start is not None and task.check(task.start, task.start_dual).certified:
        task.details["rank"] = task.start.shape[1]
        return Candidate(task.start)
    _Search(task, factor, method).until_certified(max_iterations)
    task.details["rank"] = factor.rank
    return Candidate(task.scaled.factor(factor.used))


class _Search:
    def __init__(self, task: Task, factor: Factor, method: Sweeps | NewtonSteps) -> None:
        self._task, self._factor, self._method = task, factor, method
        self._begin_rank(settling=0)

    def until_certified(self, max_iterations: int) -> None:
        task = self._task
        while task.iterations < max_iterations:
            wanted = min(_PLAIN_CHECK * self._allowed, self._failed_residual / 2, 0.1)
            self._method.advance(wanted)
            task.progress(math.log(min(max(self._method.residual, wanted), 1)) / math.log(wanted))
            task.offer(lambda: task.scaled.factor(self._factor.used))
            if task.expired():
                return
            if self._method.age < self._settled_at:
                continue
            if self._check_is_due(wanted):
                check = self._check()
                if check.certified or task.expired() or not self._recover(check):
                    return
            elif self._method.age >= self._next_review:
                self._review()

    @property
    def _allowed(self) -> float:
        return self._task.scaled.accuracy(self._task.eps)

    @property
    def _exhausted(self) -> bool:
        return self._method.residual <= self._method.noise

    def _begin_rank(self, settling: int) -> None:
        """Just after growing, the factor is near a saddle, where the residual is small and says nothing."""
        self._settled_at = settling
        self._failed_residual, self._failed_at = math.inf, 0
        self._reviewed_residual, self._next_review = math.inf, _FIRST_REVIEW

    def _check_is_due(self, wanted: float) -> bool:
        residual, age, allowed = self._method.residual, self._method.age, self._allowed
        if self._exhausted or residual <= wanted:
            return True
        lift_may_pass = residual**2 <= _LIFTED_CHECK * allowed
        return lift_may_pass and age >= max(_CHECK_SWEEPS / math.sqrt(allowed), _CHECK_SPACING * self._failed_at)

    def _check(self) -> Check:
        method = self._method
        if method.residual > _PLAIN_CHECK * self._allowed:
            method.polish()
        # A check that passes narrowly takes long. While the search still improves, it is cheaper to go on.
        converged = self._exhausted or _FROM_RESIDUAL * method.residual < self._allowed / 2
        check = self._task.check(self._factor.vectors, scaled=True, give_up=1.0 if converged else 0.8)
        self._failed_residual, self._failed_at = method.residual, method.age
        return check

    def _recover(self, check: Check) -> bool:
        """After a failed check, remove what holds the search back. Return whether it is worth going on."""
        explained = _FROM_RESIDUAL * self._method.residual + self._allowed / 2
        gap = self._task.scaled.accuracy(check.gap)
        if gap > explained and self._grow_if_rank_is_the_cause(explained, math.inf):
            return True
        if not self._exhausted:
            return True
        if self._factor.vectors.dtype == np.float32:
            self._factor.use_float64()
            return True
        return False

    def _review(self) -> None:
        """Look for a cause of slow progress, whatever ε is, so that a tight ε does not put off the cure."""
        task, method = self._task, self._method
        crawling = method.age >= _FIRST_CRAWL and method.residual > _CRAWL * self._reviewed_residual
        self._reviewed_residual, self._next_review = method.residual, 2 * method.age
        task.observe(task.scaled.value(task.scaled.row_values(self._factor.vectors)))
        explained = _FROM_RESIDUAL * method.residual + self._allowed
        if self._grow_if_rank_is_the_cause(explained, max_steps=method.age / 3):
            return
        if crawling and isinstance(method, Sweeps):
            self._method = NewtonSteps(task, self._factor)
            self._begin_rank(settling=0)
            task.details["trust_region_after"] = task.iterations

    def _grow_if_rank_is_the_cause(self, explained: float, max_steps: float) -> bool:
        gap = self._factor.gap_from_rank(explained, max_steps)
        if gap:
            self._factor.grow(gap)
            self._begin_rank(settling=min(self._method.age, _LONGEST_SETTLING))
            self._method.restart()
        return gap > 0
