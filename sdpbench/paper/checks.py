"""A claim is a tuple of checks, and a check sets one estimate against one limit."""

import math
from collections.abc import Callable, Iterable, Mapping
from enum import StrEnum
from typing import Literal, NamedTuple

import pandas as pd

from sdpbench.analysis import doubts, fits
from sdpbench.analysis.fits import CHANCE, Estimate
from sdpbench.analysis.points import judged
from sdpbench.measuring.errors import GAP, Error

Estimator = Callable[[float], Estimate]  # It takes the chance with which its interval may miss.
End = Literal["high", "value", "low"]


class Verdict(StrEnum):
    """The outcome of a check or of a claim, from the worst to the best, as claims.csv spells it."""

    NO = "not-supported"
    OPEN = "inconclusive"
    YES = "supported"


def worst(verdicts: Iterable[Verdict]) -> Verdict:
    """One no makes a no, and a yes needs all. Without any verdict, the answer is open."""
    return min(verdicts, key=list(Verdict).index, default=Verdict.OPEN)


class Check(NamedTuple):
    """One test. The templates say what it measures, under its name."""

    name: str
    estimate: Estimate
    limit: float
    outcome: Verdict
    is_upper: bool = True  # whether the estimate should lie below the limit, and not above it
    where: str = ""  # the graph, family or solver from which the estimate comes, if it is the worst of several


class Claim(NamedTuple):
    """A statement about one solver. Its first check gives the figures of its line in claims.csv."""

    name: str
    solver: str
    checks: tuple[Check, ...]
    runs: pd.DataFrame  # It rests on these, and is not supported unless they are complete.
    error: Error = GAP  # by which they are judged

    @property
    def verdict(self) -> Verdict:
        return worst(check.outcome for check in self.checks)


def at_most(
    name: str, estimate: Estimate, limit: float, *, can_fail: bool = True, passes_by: End = "high"
) -> Check:
    """Pass if the interval lies within the limit, and fail if it lies above. Anything else is open.

    A lenient check `passes_by` the value, or even by the low end of the interval.
    """
    outcome = Verdict.YES if getattr(estimate, passes_by) <= limit else Verdict.OPEN
    return Check(name, estimate, limit, Verdict.NO if can_fail and estimate.low > limit else outcome)


def above(name: str, estimate: Estimate, limit: float, *, can_fail: bool = True) -> Check:
    """Pass if the interval lies above the limit, and fail if it lies below. Anything else is open."""
    outcome = Verdict.YES if estimate.low > limit else Verdict.OPEN
    return Check(name, estimate, limit, Verdict.NO if can_fail and estimate.high < limit else outcome, False)


def needs(name: str, value: float, least: float, *, can_fail: bool = False) -> Check:
    """Require enough of something, such as graphs. Too little leaves the claim open."""
    shortfall = Verdict.NO if can_fail and value < least else Verdict.OPEN
    return Check(name, Estimate.exactly(value), least, Verdict.YES if value >= least else shortfall, False)


def each_at_most(
    name: str, estimators: Mapping[str, Estimator], limit: float, *, can_fail: bool = True, passes_by: End = "high"
) -> Check:
    """Return the worst of several checks against one limit. By Holm's rule, they share the chance of a false no."""
    # One failure is enough, so only the first step of that rule is needed.
    found = {where: estimator(CHANCE / len(estimators)) for where, estimator in estimators.items()}
    ends = {where: estimate.low for where, estimate in found.items() if estimate.low > limit}
    if not ends:  # A pass needs every one to pass, so those chances do not add up.
        found, can_fail = {where: estimator(CHANCE) for where, estimator in estimators.items()}, False
        ends = {where: getattr(estimate, passes_by) for where, estimate in found.items()}
    where = max(ends, key=lambda where: (math.isnan(ends[where]), ends[where]), default="")
    check = at_most(name, found.get(where, Estimate()), limit, can_fail=can_fail, passes_by=passes_by)
    return check._replace(where=where)


def each_above_one(ratios: Mapping[str, Estimator], *, can_fail: bool = True) -> dict[str, Check]:
    """Check of each ratio that it is above 1. By Holm's rule, all of them share one chance of a false outcome."""

    def decides(ratio: Estimator) -> Callable[[float], bool]:
        return lambda chance: above("", ratio(chance), 1).outcome != Verdict.OPEN

    chance = fits.chance_for_each([decides(ratio) for ratio in ratios.values()])
    return {name: above(name, ratio(chance), 1, can_fail=can_fail) for name, ratio in ratios.items()}


def completeness(claim: Claim, missing: int) -> tuple[Check, ...]:
    """Return the checks that every claim shares. `missing` runs were planned for its study, and have no row."""
    lost = missing + len(claim.runs) - len(judged(claim.runs, claim.error))
    found = [doubts.Doubt("complete", lost), *doubts.about_solver(claim.runs[claim.runs["solver"] == claim.solver])]
    return tuple(at_most(name, Estimate.exactly(value), limit, can_fail=False) for name, value, limit in found)
