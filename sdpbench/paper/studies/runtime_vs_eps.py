"""The work that a solver needs until its answer is certified, as ε falls."""

from collections.abc import Iterator
from itertools import product

import pandas as pd

from sdpbench.measuring.case import Case
from sdpbench.paper import claims
from sdpbench.paper.claims import CLAIMED_IN_EPS, LIMIT_IN_EPS, Claim
from sdpbench.paper.study import AsvClass, Study
from sdpbench.paper.subjects import ADAPTIVE, ADAPTIVE_RIVAL, SIX_GRAPHS, seeds
from sdpbench.report import fits, pairs
from sdpbench.report.exponents import IN_EPS
from sdpbench.report.page import Page
from sdpbench.report.sections import against_eps

NAME = "runtime-vs-eps"
LEAST_SPAN = 30  # in ε. Above ε = 0.01 even a broken estimator is certified, so the runs must go well below that.

_LADDER = (0.1, 0.03, 0.01, 0.003, 0.001, 0.0003)
_SECONDS, _MATVECS = against_eps.charts(CLAIMED_IN_EPS)


def cases(full: bool, solver: str) -> Iterator[Case]:
    """Yield the runs of the solver and of both adaptive solvers. The default profile leaves out the finest ε."""
    ladder, seconds = (_LADDER, 300) if full else (_LADDER[:-1], 30)  # Both limits are five times our longest run.
    for graph, eps, seed, name in product(SIX_GRAPHS, ladder, seeds(full), (solver, ADAPTIVE, ADAPTIVE_RIVAL)):
        yield Case(NAME, name, graph, eps, seed, time_limit=seconds)


def verdicts(rows: pd.DataFrame, solver: str) -> list[Claim]:
    """Judge the slopes between neighbouring ε. One line through all the runs would hide a steep end."""
    runs = rows[rows["solver"] == solver]
    slopes = fits.local_slopes(runs, "matvecs")
    steps = [step.groupby("instance")["slope"] for _, step in slopes.groupby(["coarser", "eps"])]
    over_graphs = [fits.mean(step.mean()) for step in steps]
    over_seeds = [fits.mean(on_graph) for step in steps for _, on_graph in step]
    holds = (
        runs["certified"].all()
        and len(over_graphs) > 0
        and claims.spans(runs, "inverse_eps", LEAST_SPAN)
        and all(slope.high <= LIMIT_IN_EPS for slope in over_graphs)
        and all(slope.value <= LIMIT_IN_EPS for slope in over_seeds)
    )
    fails = any(slope.low > LIMIT_IN_EPS for slope in over_graphs + over_seeds)
    steepest = claims.largest(over_graphs)
    overall = fits.exponent(runs, "matvecs", "inverse_eps")
    finding = f"{runs['certified'].sum()} of its {len(runs)} runs were certified."
    if over_graphs:
        finding += (
            f" Over the whole range, its matvecs grow as (1/ε)^b with b = {overall}. Between the two neighbouring "
            f"ε where they grow fastest, b = {steepest}, and on the worst graph "
            f"b = {claims.largest(over_seeds).value:.2f}. The limit is {LIMIT_IN_EPS}."
        )
    else:
        finding += " It has no counts of matvecs at two neighbouring ε, and so no exponent."
    if not claims.spans(runs, "inverse_eps", LEAST_SPAN):
        finding += f" A yes needs three or more ε that X = I does not meet, falling by a factor of {LEAST_SPAN}."
    return [claims.decide("work-to-certify", CLAIMED_IN_EPS, steepest, holds=holds, fails=fails, finding=finding)]


def section(page: Page, rows: pd.DataFrame) -> None:
    page.figure(_MATVECS, rows)
    page.text(
        f"**How it was measured.** `{ADAPTIVE}` is the paper's algorithm, and `{ADAPTIVE_RIVAL}` is the same loop",
        "without the cheap steps. Each run stops as soon as its answer is certified. The certificate first",
        "rescales the rows of the answer, which repairs its diagonal. So this study shows the cost of a usable",
        "answer, and does not test the paper's proof.",
        at_first_level(rows),
    )
    page.text(
        "**What would have gone against it.** The answer is no if, between two neighbouring ε, the interval of the",
        f"exponent lies above {LIMIT_IN_EPS}, over the graphs or over the seeds of one graph. That limit is the",
        f"paper's {CLAIMED_IN_EPS} plus an allowance for logarithms. A yes needs every run certified, every",
        f"exponent within the limit, and ε falling by a factor of {LEAST_SPAN}.",
    )
    page.figure(_SECONDS, rows)
    against_eps.local_slopes(page, rows)
    if len(duels := _duels(rows)):
        page.text(
            f"We compared the two adaptive solvers on {len(duels)} combinations of a graph and an ε. Beyond the",
            f"noise of the seeds, the paper's algorithm needed more matvecs in {duels['loses'].sum()} of them, and",
            f"fewer in {duels['wins'].sum()}. Chance alone would set apart about one combination in twenty.",
        )
        page.table("adaptive-pairs", duels, folded=True)


def at_first_level(rows: pd.DataFrame) -> str:
    """Return the sentences that say how little the adaptive runs use the paper's mechanism."""
    levels = [details.get("level") for details in rows.loc[rows["solver"] == ADAPTIVE, "details"]]
    if 2 * levels.count(0) <= len(levels):
        return ""
    return (
        f"In {levels.count(0)} of its {len(levels)} runs, `{ADAPTIVE}` was certified while it still made only one "
        "cheap update after each full estimate of the diagonal. So these runs hardly use the paper's idea."
    )


def _duels(rows: pd.DataFrame) -> pd.DataFrame:
    """Compare the adaptive solvers' matvecs on each graph and ε that was run with several seeds."""
    ratios = pairs.by_instance(rows)
    ratios = ratios[(ratios["solver"] == ADAPTIVE_RIVAL) & (ratios["other"] == ADAPTIVE)]
    ratios = ratios[(ratios["measure"] == "matvecs") & ratios["low"].notna()]
    duels = ratios[["instance", "eps", "ratio"]].assign(wins=ratios["low"] > 1, loses=ratios["high"] < 1)
    return duels.rename(columns={"ratio": "their matvecs / the paper's"})


STUDY = Study(
    NAME,
    f"Run until it is certified, does the solver's work grow no faster than 1/ε^{CLAIMED_IN_EPS}?",
    cases,
    verdicts,
    section,
    charts=(_MATVECS, _SECONDS),
    solver=ADAPTIVE,
    fitted=(IN_EPS,),
    sample=lambda case: case.instance == "G14" and case.eps >= 0.03,
    asv=(AsvClass("AgainstEps", "the adaptive solvers until they are certified"),),
)
