"""Rows of the paper's fixed schedule that version 0.1.0 stored. It judged them by the certified gap."""

import pandas as pd

from sdpbench.paper import claims
from sdpbench.paper.claims import CLAIMED_IN_EPS, LEAST_POINTS, LIMIT_IN_EPS, Claim
from sdpbench.paper.study import Study
from sdpbench.report import fits
from sdpbench.report.exponents import IN_EPS, IN_M
from sdpbench.report.fits import Estimate
from sdpbench.report.page import Page

LIMIT_IN_M = 1.2  # Over a finite range, the logarithms that Õ hides look like a small power.

_BY_EPS, _BY_M = "eps", ("size", "density")
_OTHERS = ("families", "fixed-work", "mechanism", "frontier", "ablation", "search", "reading")
# For each quantity: its symbol, the claimed exponent, its limit, and the range over which a wrong exponent would
# show.
_RULES = {"inverse_eps": ("1/ε", CLAIMED_IN_EPS, LIMIT_IN_EPS, 2), "m": ("m", 1, LIMIT_IN_M, 10)}


def verdicts(rows: pd.DataFrame, solver: str) -> list[Claim]:
    runs = rows[rows["solver"] == solver]
    by_eps, by_m = runs[~runs["study"].isin([*_BY_M, *_OTHERS])], runs[~runs["study"].isin([_BY_EPS, *_OTHERS])]
    return [
        _accuracy(runs),
        _cost("cost-vs-eps", by_eps, "matvecs", "inverse_eps"),
        _cost("cost-vs-m", by_m, "work", "m"),
    ]


def _accuracy(runs: pd.DataFrame) -> Claim:
    gaps = runs.loc[runs["finished"], "gap_over_eps"]
    return claims.decide(
        "accuracy",
        1,
        Estimate(gaps.max(), gaps.min(), gaps.max()),
        holds=runs["certified"].all() and (~runs["trivial"]).sum() >= LEAST_POINTS,
        fails=_missed(runs),
        finding=f"Its worst certified gap is {gaps.max():.2f}ε." if gaps.notna().any() else "No run finished.",
    )


def _cost(name: str, runs: pd.DataFrame, cost: str, x: str) -> Claim:
    """Judge the claim that the exponent of `cost` in `x` is at most the paper's. The seconds can refute it too."""
    symbol, claimed, limit, span = _RULES[x]
    sweeps = families(runs, _BY_M) if x == "m" else [part for _, part in runs.groupby("study")]
    wide = [part for part in sweeps if claims.spans(part, x, span)]
    within = [fits.exponent(part, cost, x).high <= limit for part in wide]
    steepest = claims.largest([fits.exponent(part, cost, x) for part in sweeps])
    return claims.decide(
        name,
        claimed,
        steepest,
        holds=runs["certified"].all() and 0 < sum(within) == len(sweeps),
        fails=_missed(runs)
        or any(fits.exponent(part, y, x).low > limit for part in wide for y in (cost, "seconds")),
        finding=f"The exponent of its work in {symbol} is {steepest}. The limit is {limit}.",
    )


def families(runs: pd.DataFrame, sweeps: tuple[str, ...]) -> list[pd.DataFrame]:
    """Return the runs on each family of graphs. Each of the stored `sweeps` is one family."""
    family = runs["study"].where(runs["study"].isin(sweeps), runs["family"])
    return [part for (_, name), part in runs.groupby([runs["study"], family]) if name]


def _missed(runs: pd.DataFrame) -> bool:
    """Tell whether a run finished with a gap above its ε."""
    return bool((runs["finished"] & (runs["gap"] > runs["eps"])).any())


def section(page: Page, rows: pd.DataFrame) -> None:
    page.text(
        "This does not test the paper. The schedule imposes the exponent in 1/ε, and a broken estimator is",
        "certified too, because the certificate rescales the rows of the answer.",
    )


STUDY = Study(
    _BY_EPS,
    "Is a fixed schedule with the paper's proportions certified?",
    None,
    verdicts,
    section,
    stored_as=(*_BY_M, *_OTHERS),
    fitted=(IN_EPS, IN_M),
)
