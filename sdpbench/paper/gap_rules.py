"""Verdicts on the paper's solvers from rows that have only a certified gap, and belong to none of our studies.

Such rows come from a user's comparison, or were stored by version 0.1.0. These rules do not depend on which graphs
were run. They say what an answer costs, and do not test the paper's proof.
"""

import pandas as pd

from sdpbench.paper import claims
from sdpbench.paper.claims import CLAIMED_IN_EPS, LEAST_POINTS, LIMIT_IN_EPS, NOT_SUPPORTED, SUPPORTED, Claim
from sdpbench.paper.studies import controls, runtime_vs_eps
from sdpbench.paper.study import Study
from sdpbench.paper.subjects import ADAPTIVE, ADAPTIVE_RIVAL, PAPER
from sdpbench.report import fits
from sdpbench.report.exponents import IN_EPS, IN_M
from sdpbench.report.fits import Estimate
from sdpbench.report.page import Page
from sdpbench.report.rows import unlimited
from sdpbench.report.sections import against_m

LIMIT_IN_M = 1.2  # Over a finite range, the logarithms that Õ hides look like a small power.
# For each quantity: its symbol, the claimed exponent, its limit, and the range over which a wrong exponent would
# show.
_RULES = {"inverse_eps": ("1/ε", CLAIMED_IN_EPS, LIMIT_IN_EPS, 2), "m": ("m", 1, LIMIT_IN_M, 10)}

# These are the names under which version 0.1.0 stored its runs of the fixed schedule, and of the adaptive solvers.
_BY_EPS, _BY_M = "eps", ("size", "density")
_OTHERS = ("families", "fixed-work", "mechanism", "frontier", "ablation", "search", "reading")
_ADAPTIVE_BY_EPS, _ADAPTIVE_BY_M = "certify-eps", ("certify-regular", "certify-delaunay")


def of_comparison(rows: pd.DataFrame) -> list[Claim]:
    """Return the verdicts on the paper's solvers from the rows of a comparison."""
    rules = (_of_adaptive, ADAPTIVE), (_of_schedule, PAPER), (controls.verdicts, ADAPTIVE)
    return [claim._replace(solver=solver) for rule, solver in rules for claim in rule(unlimited(rows), solver)]


def _of_adaptive(rows: pd.DataFrame, solver: str) -> list[Claim]:
    """Judge the growth in ε as `runtime-vs-eps` does, and the growth in m by a fitted exponent."""
    (in_eps,) = runtime_vs_eps.verdicts(rows[~rows["study"].isin(_ADAPTIVE_BY_M)], solver)
    by_m = rows[(rows["study"] != _ADAPTIVE_BY_EPS) & (rows["solver"] == solver)]
    families = _families(by_m, _ADAPTIVE_BY_M)
    in_m = [fits.exponent(runs, "work", "m") for runs in families]
    holds = (
        in_eps.verdict == SUPPORTED
        and by_m["certified"].all()
        and any(claims.spans(runs, "m", runtime_vs_eps.LEAST_SPAN) for runs in families)
        and all(fit.high <= LIMIT_IN_M for fit in in_m)
    )
    fails = in_eps.verdict == NOT_SUPPORTED or any(fit.low > LIMIT_IN_M for fit in in_m)
    finding = (
        f"{in_eps.finding} In m its work has an exponent of {claims.largest(in_m)}, and the limit is {LIMIT_IN_M}."
    )
    steepest = Estimate(in_eps.measured, in_eps.low, in_eps.high)
    return [claims.decide(in_eps.claim, in_eps.expected, steepest, holds=holds, fails=fails, finding=finding)]


def _of_schedule(rows: pd.DataFrame, solver: str) -> list[Claim]:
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
    sweeps = _families(runs, _BY_M) if x == "m" else [part for _, part in runs.groupby("study")]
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


def _families(runs: pd.DataFrame, sweeps: tuple[str, ...]) -> list[pd.DataFrame]:
    """Return the runs on each family of graphs. Each of the stored `sweeps` is one family."""
    family = runs["study"].where(runs["study"].isin(sweeps), runs["family"])
    return [part for (_, name), part in runs.groupby([runs["study"], family]) if name]


def _missed(runs: pd.DataFrame) -> bool:
    """Tell whether a run finished with a gap above its ε."""
    return bool((runs["finished"] & (runs["gap"] > runs["eps"])).any())


def _stored_by_size(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["study"].isin(_ADAPTIVE_BY_M) & rows["solver"].isin([ADAPTIVE, ADAPTIVE_RIVAL])]


def _stored_by_eps(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["study"] == _ADAPTIVE_BY_EPS]


def _stored_adaptive_section(page: Page, rows: pd.DataFrame) -> None:
    page.figure(against_m.CHART, _stored_by_size(rows))
    if len(by_eps := _stored_by_eps(rows)):
        runtime_vs_eps.section(page, by_eps)


def _stored_schedule_section(page: Page, rows: pd.DataFrame) -> None:
    page.text(
        "This does not test the paper. The schedule imposes the exponent in 1/ε, and a broken estimator is",
        "certified too, because the certificate rescales the rows of the answer.",
    )


# The report gives the rows of version 0.1.0 a section each, as if they were studies. They cannot be run.
STORED = [
    Study(
        _ADAPTIVE_BY_EPS,
        "Run until it is certified, does the paper's algorithm cost no more than m/ε^3.5?",
        None,
        _of_adaptive,
        _stored_adaptive_section,
        charts=(
            against_m.CHART.of(_stored_by_size),
            *(chart.of(_stored_by_eps) for chart in runtime_vs_eps.STUDY.charts),
        ),
        solver=ADAPTIVE,
        stored_as=_ADAPTIVE_BY_M,
        fitted=(IN_EPS, IN_M),
    ),
    Study(
        _BY_EPS,
        "Is a fixed schedule with the paper's proportions certified?",
        None,
        _of_schedule,
        _stored_schedule_section,
        stored_as=(*_BY_M, *_OTHERS),
        fitted=(IN_EPS, IN_M),
    ),
]
