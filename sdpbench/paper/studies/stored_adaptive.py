"""Rows of the adaptive solvers that version 0.1.0 stored. It judged their growth in ε and in m as one claim."""

import pandas as pd

from sdpbench.paper import claims
from sdpbench.paper.claims import NOT_SUPPORTED, SUPPORTED, Claim
from sdpbench.paper.studies import runtime_vs_eps, stored_schedule
from sdpbench.paper.studies.stored_schedule import LIMIT_IN_M
from sdpbench.paper.study import Study
from sdpbench.paper.subjects import ADAPTIVE, ADAPTIVE_RIVAL
from sdpbench.report import fits
from sdpbench.report.exponents import IN_EPS, IN_M
from sdpbench.report.fits import Estimate
from sdpbench.report.page import Page
from sdpbench.report.sections import against_m

_BY_EPS, _BY_M = "certify-eps", ("certify-regular", "certify-delaunay")


def verdicts(rows: pd.DataFrame, solver: str) -> list[Claim]:
    """Judge the growth in ε as `runtime-vs-eps` does, and the growth in m by a fitted exponent."""
    (in_eps,) = runtime_vs_eps.verdicts(rows[~rows["study"].isin(_BY_M)], solver)
    by_m = rows[(rows["study"] != _BY_EPS) & (rows["solver"] == solver)]
    families = stored_schedule.families(by_m, _BY_M)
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


def section(page: Page, rows: pd.DataFrame) -> None:
    if len(by_m := rows[rows["study"].isin(_BY_M) & rows["solver"].isin([ADAPTIVE, ADAPTIVE_RIVAL])]):
        against_m.figure(page, by_m)
    if len(by_eps := rows[rows["study"] == _BY_EPS]):
        runtime_vs_eps.section(page, by_eps)


STUDY = Study(
    _BY_EPS,
    "Run until it is certified, does the paper's algorithm cost no more than m/ε^3.5?",
    None,
    verdicts,
    section,
    solver=ADAPTIVE,
    stored_as=_BY_M,
    fitted=(IN_EPS, IN_M),
)
