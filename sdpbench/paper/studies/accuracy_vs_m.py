"""The accuracy and the work of a solver that runs until it is certified, as the graphs grow."""

from collections.abc import Iterator
from itertools import product

import pandas as pd

from sdpbench.measuring.case import Case
from sdpbench.paper import claims
from sdpbench.paper.claims import Claim
from sdpbench.paper.studies.stored_schedule import LIMIT_IN_M
from sdpbench.paper.study import Study
from sdpbench.paper.subjects import ADAPTIVE, ADAPTIVE_RIVAL, seeds
from sdpbench.report import fits
from sdpbench.report.exponents import IN_M
from sdpbench.report.page import Page
from sdpbench.report.sections import against_m

NAME = "accuracy-vs-m"


def cases(full: bool, solver: str) -> Iterator[Case]:
    sizes = (100, 300, 1000, 3000, 10_000, 30_000, 100_000) if full else (100, 300, 1000, 3000, 10_000)
    for family, n, eps, seed in product(("regular", "delaunay"), sizes, (0.03, 0.005), seeds(full)):
        for name in (solver, ADAPTIVE, ADAPTIVE_RIVAL):
            yield Case(NAME, name, f"{family}:n={n},seed=1", eps, seed, time_limit=300)


def verdicts(rows: pd.DataFrame, solver: str) -> list[Claim]:
    runs = rows[rows["solver"] == solver]
    in_m = [fits.exponent(family, "work", "m") for _, family in runs.groupby("family")]
    holds = runs["certified"].all() and claims.spans(runs, "m", 30) and all(fit.high <= LIMIT_IN_M for fit in in_m)
    fails = any(fit.low > LIMIT_IN_M for fit in in_m)
    finding = f"Its work has an exponent of up to {claims.largest(in_m)} in m. The limit is {LIMIT_IN_M}."
    return [claims.decide("accuracy-vs-m", 1, claims.largest(in_m), holds=holds, fails=fails, finding=finding)]


def section(page: Page, rows: pd.DataFrame) -> None:
    against_m.figure(page, rows)


STUDY = Study(
    NAME,
    "Does the solver's accuracy hold as m grows?",
    cases,
    verdicts,
    section,
    solver=ADAPTIVE,
    fitted=(IN_M,),
    asv_class="AgainstM",
)
