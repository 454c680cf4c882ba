"""One race of all the solvers that run until they are certified."""

from collections.abc import Iterator
from itertools import product

import pandas as pd

from sdpbench.analysis.exponents import IN_EPS
from sdpbench.analysis.fits import Estimate
from sdpbench.analysis.frames import Analysis
from sdpbench.analysis.pairs import MEASURES
from sdpbench.measuring.case import Case
from sdpbench.paper.checks import Claim, Verdict, above, each_above_one
from sdpbench.paper.study import AsvClass, Study
from sdpbench.paper.subjects import ADAPTIVE, MIXING, SIX_GRAPHS, UNTIL_CERTIFIED

NAME = "race"

_SECONDS = 20  # for each run. Many would not finish in any time that we can wait.


def cases(full: bool, solver: str) -> Iterator[Case]:
    """Yield the runs. The solvers take turns, so that the machine's noise falls on all alike."""
    accuracies = (0.01, 0.003, 0.001) if full else (0.003,)  # At 0.01, the certificate is most of a run.
    for eps, graph, name in product(accuracies, SIX_GRAPHS, (solver, *UNTIL_CERTIFIED)):
        yield Case(NAME, name, graph, eps, time_limit=_SECONDS)


def final(analysis: Analysis) -> pd.DataFrame:
    """Return the runs that decide, which are those at the finest ε."""
    return analysis.attempted[analysis.attempted["eps"] == analysis.attempted["eps"].min()]


def standings(analysis: Analysis) -> pd.DataFrame:
    """Return the solvers from the best down, with their costs divided by those of the best.

    The best is the one that is certified most often, and among those the quickest.
    """
    runs = final(analysis)
    if runs.empty:
        return pd.DataFrame(columns=["solver", "certified", "runs", *MEASURES])
    order = analysis.ranks[analysis.ranks["eps"] == runs["eps"].min()]
    order = order.reindex(columns=["solver", "success", "shifted mean s", "matvecs"])
    best, *others = order.sort_values(list(order)[1:], ascending=[False, True, True])["solver"]
    lines = runs.groupby("solver")["certified"].agg(certified="sum", runs="size").loc[[best, *others]]
    for measure in MEASURES:
        ratios = [analysis.pairs.of(other, best, runs["eps"].min(), measure).ratio for other in others]
        lines[measure] = [Estimate.exactly(1), *(ratio.over_graphs() for ratio in ratios)]
    return lines.reset_index()


def judge(analysis: Analysis, solver: str) -> list[Claim]:
    """Judge whether a solver on trial is quicker than every other. Our own claim is that `mixing` is."""
    name, solver = ("quickest", solver) if solver in analysis.on_trial else ("mixing-is-quickest", MIXING)
    runs = final(analysis)
    others = list(runs["solver"].unique()) if solver in set(runs["solver"]) else [solver]
    others.remove(solver)
    pairs = {other: analysis.pairs.of(other, solver, runs["eps"].min(), "seconds") for other in others}
    leads = each_above_one({other: pair.ratio.over_graphs for other, pair in pairs.items()})
    closest = min(
        (check._replace(name="closest-rival", where=other) for other, check in leads.items()),
        key=lambda check: (list(Verdict).index(check.outcome), check.estimate.value),
        default=above("closest-rival", Estimate(), 1),
    )
    return [Claim(name, solver, (closest,), runs[runs["solver"] == solver])]


STUDY = Study(
    NAME,
    cases,
    {"mixing-is-quickest": 1},
    judge,
    tables={"standings": standings},
    figures=(NAME,),
    solver=ADAPTIVE,
    may_miss=tuple(name for name in UNTIL_CERTIFIED if name != MIXING),  # The time limit stops many of them.
    fitted=(IN_EPS,),
    asv=(AsvClass("Frontier", "each solver until it is certified", ("solver", "instance", "eps")),),
)
