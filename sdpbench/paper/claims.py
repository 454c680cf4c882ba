"""What a verdict is, and the limits that the rules of several studies share."""

import math
from typing import NamedTuple

import pandas as pd

from sdpbench.measuring.errors import GAP, Error
from sdpbench.report.fits import Estimate, curves_of

SUPPORTED, NOT_SUPPORTED, INCONCLUSIVE = "supported", "not-supported", "inconclusive"

CLAIMED_IN_EPS = 3.5  # The paper claims a cost of Õ(m/ε^3.5).
# Õ hides logarithms. Between ε = 0.03 and 0.003, a factor of log(1/ε) adds about a quarter to a fitted exponent.
LIMIT_IN_EPS = CLAIMED_IN_EPS + 0.25
LEAST_POINTS = 3  # Two points always lie on a line, and only a third can show a bend.

_ANSWERS = {SUPPORTED: "yes", NOT_SUPPORTED: "no", INCONCLUSIVE: "these runs cannot tell"}


class Claim(NamedTuple):
    """A verdict. All but its `finding`, which gives the reason in a sentence, is a row of claims.csv."""

    claim: str
    expected: float
    measured: float
    low: float
    high: float
    verdict: str
    solver: str = ""
    error: str = GAP.name  # by which the runs were judged
    finding: str = ""


def decide(
    name: str,
    expected: float,
    measured: Estimate,
    *,
    holds: bool,
    fails: bool,
    finding: str = "",
    error: Error = GAP,
) -> Claim:
    """Return a claim with its verdict. Evidence against it prevails, and without any it is inconclusive."""
    verdict = INCONCLUSIVE
    if fails:
        verdict = NOT_SUPPORTED
    elif holds:
        verdict = SUPPORTED
    return Claim(
        name, expected, measured.value, measured.low, measured.high, verdict, error=error.name, finding=finding
    )


def answer(claims: list[Claim]) -> str:
    """Return, in words, whether all of these claims hold."""
    verdicts = {claim.verdict for claim in claims}
    return next(_ANSWERS[worst] for worst in (NOT_SUPPORTED, INCONCLUSIVE, SUPPORTED) if worst in verdicts)


def largest(estimates: list[Estimate]) -> Estimate:
    """Return the estimate with the largest value, or an empty one if none has a value."""
    known = [estimate for estimate in estimates if not math.isnan(estimate.value)]
    return max(known, key=lambda estimate: estimate.value, default=Estimate())


def spans(runs: pd.DataFrame, x: str, factor: float) -> bool:
    """Tell whether one curve has enough points that X = I does not meet, spread over this factor in column `x`."""
    runs = runs[runs["finished"] & ~runs["trivial"]]
    curves = runs.groupby(curves_of(runs, x))[x]
    return any(xs.nunique() >= LEAST_POINTS and xs.max() >= factor * xs.min() for _, xs in curves)
