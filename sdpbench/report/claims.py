"""The paper's claims, and the rules that give each a verdict."""

import math
from typing import NamedTuple

import pandas as pd

from sdpbench.report.fits import Exponent, exponent
from sdpbench.report.rows import ad_hoc, select, with_details
from sdpbench.rounding import GUARANTEE
from sdpbench.studies.grids import CHEBYSHEV, PAPER, TAYLOR

SUPPORTED, NOT_SUPPORTED, INCONCLUSIVE = "supported", "not-supported", "inconclusive"
EPS_EXPONENTS = {PAPER: 3.5, CHEBYSHEV: 4.5, TAYLOR: 5.0}

# Õ hides logarithms, which look like a small power over a finite range.
_LOG_ALLOWANCE = {"inverse_eps": 0.25, "m": 0.2}
_LEAST_SPAN = {"inverse_eps": 2, "m": 10}
_LEAST_POINTS = 3

RULES = [
    f"**accuracy** is the worst certified gap over ε among all runs of `{PAPER}`. One finished run above 1 refutes "
    f"it. Support needs every run finished, and {_LEAST_POINTS} of them at an ε that X = I does not meet.",
    "**cost** is matvecs (times m, against m), and **seconds** is the solver's time. The claim is an upper bound: "
    f"it is supported when the whole interval is at most the expected exponent plus {_LOG_ALLOWANCE['inverse_eps']} "
    f"(in 1/ε) or {_LOG_ALLOWANCE['m']} (in m) for logarithms, and refuted when the whole interval is above that, or "
    f"when a run's gap is above ε. Support needs every run finished, and {_LEAST_POINTS} points below the level of "
    f"X = I that span a factor of {_LEAST_SPAN['inverse_eps']} in ε or {_LEAST_SPAN['m']} in m. Of the two ways to "
    "grow m, the steeper counts.",
    "**beats** is the exponent in 1/ε of the rival's matvecs over the paper's, on the same graphs and ε. It is "
    "supported when the interval is above 0 and the rival needs more matvecs at the finest shared ε, and refuted "
    "when the interval is at or below 0 or the paper's gap is above ε.",
    f"**rounding** is the least ratio of the mean rounded cut, before local search, to (1 − ε)·{GUARANTEE} times "
    f"the relaxation's optimum, for `{PAPER}` on graphs with positive weights. It must be at least 1.",
]


class Claim(NamedTuple):
    claim: str
    expected: float
    measured: float
    low: float
    high: float
    verdict: str

    @property
    def exponent(self) -> Exponent:
        return Exponent(self.measured, self.low, self.high)


def judge(rows: pd.DataFrame) -> dict[str, Claim]:
    """Without the asv studies, any other runs of the same solvers are the evidence."""
    by_eps = select(rows, "eps") if len(select(rows, "eps")) else ad_hoc(rows)
    by_m = select(rows, ("size", "density")) if len(select(rows, ("size", "density"))) else ad_hoc(rows)
    ours, ours_by_eps, ours_by_m = (part[part["solver"] == PAPER] for part in (rows, by_eps, by_m))
    claims = [
        _accuracy(ours),
        _at_most("cost-vs-eps", EPS_EXPONENTS[PAPER], ours_by_eps, "matvecs", "inverse_eps"),
        _at_most("seconds-vs-eps", EPS_EXPONENTS[PAPER], ours_by_eps, "seconds", "inverse_eps"),
        _at_most("cost-vs-m", 1, ours_by_m, "work", "m"),
        _at_most("seconds-vs-m", 1, ours_by_m, "seconds", "m"),
        _beats(by_eps, TAYLOR),
        _beats(by_eps, CHEBYSHEV),
        _rounding(ours),
    ]
    return {claim.claim: claim for claim in claims}


def cost_ratios(rows: pd.DataFrame, rival: str, cost: str) -> pd.DataFrame:
    """The paper's runs, with `ratio`: the rival's cost over theirs on the same graph, ε and seed."""
    done, keys = rows[rows["finished"]], ["instance", "eps", "seed"]
    theirs = done[done["solver"] == rival].groupby(keys)[cost].mean().rename("theirs")
    pairs = done[done["solver"] == PAPER].join(theirs, on=keys, how="inner").reset_index(drop=True)
    return pairs.assign(ratio=pairs["theirs"] / pairs[cost])


def corollary_ratios(rows: pd.DataFrame) -> pd.Series:
    cuts = with_details(rows[rows["finished"]], "mean_rounded", "positive_weights")
    cuts = cuts[cuts["positive_weights"].astype(bool)]
    return cuts["mean_rounded"].astype(float) / ((1 - cuts["eps"]) * GUARANTEE * cuts["optimum_high"])


def _accuracy(rows: pd.DataFrame) -> Claim:
    gaps = rows.loc[rows["finished"], "gap_over_eps"]
    enough = rows["certified"].all() and (~rows["trivial"]).sum() >= _LEAST_POINTS
    return Claim("accuracy", 1, gaps.max(), gaps.min(), gaps.max(), _verdict(enough, _missed(rows)))


def _at_most(name: str, expected: float, rows: pd.DataFrame, y: str, x: str) -> Claim:
    fits = [(exponent(part, y, x), _spans(part, x)) for _, part in rows.groupby("study")]
    fits = [(fit, spans) for fit, spans in fits if not math.isnan(fit.value)] or [(Exponent(), False)]
    limit = expected + _LOG_ALLOWANCE[x]
    holds = rows["certified"].all() and all(spans and fit.high <= limit for fit, spans in fits)
    fails = _missed(rows) or any(spans and fit.low > limit for fit, spans in fits)
    steepest = max((fit for fit, _ in fits), key=lambda fit: fit.value)
    return Claim(name, expected, steepest.value, steepest.low, steepest.high, _verdict(holds, fails))


def _beats(rows: pd.DataFrame, rival: str) -> Claim:
    pairs = cost_ratios(rows, rival, "matvecs")
    fit, enough = exponent(pairs, "ratio", "inverse_eps"), _spans(pairs, "inverse_eps")
    finest = pairs[pairs["eps"] == pairs["eps"].min()]
    holds = enough and fit.low > 0 and finest["ratio"].median() > 1
    fails = _missed(pairs) or (enough and fit.high <= 1e-9)
    expected = EPS_EXPONENTS[rival] - EPS_EXPONENTS[PAPER]
    return Claim(f"beats-{rival}", expected, fit.value, fit.low, fit.high, _verdict(holds, fails))


def _rounding(rows: pd.DataFrame) -> Claim:
    ratios = corollary_ratios(rows).dropna()
    verdict = _verdict(len(ratios) >= _LEAST_POINTS, (ratios < 1).any())
    return Claim("rounding", 1, ratios.min(), ratios.min(), ratios.max(), verdict)


def _missed(rows: pd.DataFrame) -> bool:
    return bool((rows["finished"] & (rows["gap"] > rows["eps"])).any())


def _spans(rows: pd.DataFrame, x: str) -> bool:
    curves = rows[rows["finished"] & ~rows["trivial"]].groupby("instance" if x == "inverse_eps" else "eps")[x]
    return any(xs.nunique() >= _LEAST_POINTS and xs.max() >= _LEAST_SPAN[x] * xs.min() for _, xs in curves)


def _verdict(holds: bool, fails: bool) -> str:
    return NOT_SUPPORTED if fails else SUPPORTED if holds else INCONCLUSIVE
