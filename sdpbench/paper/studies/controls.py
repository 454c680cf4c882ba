"""A solver that runs until it is certified, beside the paper's algorithm with two broken estimators."""

from collections.abc import Iterator
from functools import partial
from itertools import product

import pandas as pd

from sdpbench.measuring.case import Case
from sdpbench.paper import claims
from sdpbench.paper.claims import CLAIMED_IN_EPS, Claim
from sdpbench.paper.study import AsvClass, Study
from sdpbench.paper.subjects import ADAPTIVE, CLIQUES, SIX_GRAPHS
from sdpbench.report.charts import Chart
from sdpbench.report.fits import Estimate
from sdpbench.report.page import Page
from sdpbench.report.sections import against_eps
from sdpbench.report.text import escape

NAME = "controls"
CONTROLS = (f"{ADAPTIVE}:update=zero", f"{ADAPTIVE}:update=wrong-sign")

_SEEDS = 3
_MORE_WORK = 10  # A control has failed only if it had this many times the matvecs that the solver needed.
_COUNTS = ["real", "zero", "wrong sign"]


def cases(full: bool, solver: str) -> Iterator[Case]:
    """Yield runs on both sides of the ε at which the controls begin to fail."""
    graphs, accuracies = (SIX_GRAPHS, (0.02, 0.006, 0.002)) if full else ((CLIQUES,), (0.02, 0.002))
    budget = 4_000_000 if full else 1_000_000  # over ten times what the real estimator needs on any of the graphs
    for graph, eps, seed, name in product(graphs, accuracies, range(_SEEDS), (solver, *CONTROLS)):
        yield Case(NAME, name, graph, eps, seed, budget=budget)


def verdicts(rows: pd.DataFrame, solver: str) -> list[Claim]:
    """What is measured is the cheaper control's matvecs divided by the solver's, where that ratio is largest."""
    outcomes = _outcomes(rows, solver)
    ratio = claims.largest([Estimate(line.least, line.least, line.greatest) for line in outcomes.itertuples()])
    enough = outcomes[outcomes["seeds"] >= _SEEDS]
    failed = enough[(enough["apart"] == enough["seeds"]) & (enough["least"] >= _MORE_WORK)]
    places = [f"{escape(line.instance)} at ε = {line.eps:g}" for line in failed.itertuples()]
    finding = (
        f"We tried {len(outcomes)} combinations of a graph and an ε. In "
        f"{(outcomes[_COUNTS[1:]].min(axis=1) == outcomes['seeds']).sum()} of them, both broken estimators were "
        f"still certified with every seed. Both failed with every seed on {', '.join(places) or 'none'}. "
        f"In {(outcomes['greatest'] < 1).sum()}, a broken estimator even needed fewer matvecs with every seed."
    )
    fails = len(enough) > 0 and outcomes["apart"].sum() == 0
    return [claims.decide("updates-matter", _MORE_WORK, ratio, holds=len(failed) > 0, fails=fails, finding=finding)]


def section(page: Page, rows: pd.DataFrame) -> None:
    page.figure(_CHART, rows)
    outcomes = _outcomes(rows, ADAPTIVE)
    if outcomes.empty:
        return
    limit = f"{rows['time_limit'].max():g} seconds"
    if rows["budget"].notna().all():
        limit = f"{rows['budget'].max():,} matvecs"
    page.text(
        "**How it was measured.** One control ignores the cheap updates, and the other subtracts them. Each cell",
        f"counts the seeds, of {outcomes['seeds'].max()}, that were certified within {limit}: first with the real",
        "updates, then without any, and then with the wrong sign.",
    )
    counts = outcomes.assign(cell=outcomes[_COUNTS].astype(str).agg(", ".join, axis=1))
    grid = counts.pivot(index="instance", columns="eps", values="cell").sort_index(axis=1, ascending=False)
    page.table(NAME, outcomes, shown=grid.rename(columns="ε = {:g}".format).reset_index())
    page.text(
        "**What would have gone against it.** The answer is no if no run tells the solver from the controls. A yes",
        "needs one graph and ε at which, with every seed, the solver is certified and neither control is, although",
        f"the controls had {_MORE_WORK} times its matvecs. It does not say that the updates help everywhere.",
    )


def _outcomes(rows: pd.DataFrame, solver: str) -> pd.DataFrame:
    """Return a line for each graph and ε at which the solver and both controls were run.

    It counts the `seeds`, those with which each of the three is certified, and those that tell them `apart`. It has
    the `least` and the `greatest` ratio of the cheaper control's matvecs to the solver's.
    """
    three, lines = [solver, *CONTROLS], []
    for (instance, eps), runs in rows[rows["solver"].isin(three)].groupby(["instance", "eps"]):
        if runs["solver"].nunique() < len(three):
            continue
        by_seed = runs.groupby(["seed", "solver"])
        certified = by_seed["certified"].all().unstack(fill_value=False)[three]
        apart = certified[solver] & ~certified[list(CONTROLS)].any(axis=1)
        matvecs = by_seed["matvecs"].min().unstack()
        ratio = matvecs[list(CONTROLS)].min(axis=1, skipna=False) / matvecs[solver]
        lines.append(
            [instance, eps, len(apart), *certified.sum(), apart.sum(), ratio.min(skipna=False), ratio.max()]
        )
    return pd.DataFrame(lines, columns=["instance", "eps", "seeds", *_COUNTS, "apart", "least", "greatest"])


_CHART = Chart(NAME, partial(against_eps.draw, cost="matvecs", slope=CLAIMED_IN_EPS))
STUDY = Study(
    NAME,
    "Is there a graph on which the solver is certified, and broken estimators are not?",
    cases,
    verdicts,
    section,
    charts=(_CHART,),
    solver=ADAPTIVE,
    controls=CONTROLS,
    sample=lambda case: case.eps == 0.02 and case.seed == 0,
    asv=(AsvClass("Ablations", "the adaptive solver and its broken versions"),),
)
