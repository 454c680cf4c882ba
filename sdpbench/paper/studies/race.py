"""One race of all the solvers that run until they are certified."""

from collections.abc import Iterator
from itertools import product

import pandas as pd

from sdpbench.measuring.case import Case
from sdpbench.paper import claims
from sdpbench.paper.claims import Claim
from sdpbench.paper.studies.runtime_vs_eps import at_first_level
from sdpbench.paper.study import AsvClass, Study
from sdpbench.paper.subjects import ADAPTIVE, MIXING, PAPER, SIX_GRAPHS, UNTIL_CERTIFIED
from sdpbench.report import coverage, pairs, plots, ranking
from sdpbench.report.charts import Canvas, Chart
from sdpbench.report.exponents import IN_EPS
from sdpbench.report.fits import Estimate
from sdpbench.report.looks import Look
from sdpbench.report.page import Page
from sdpbench.report.sections import comparison
from sdpbench.report.text import counted, escape, interval, intervals, number

NAME = "race"

_SECONDS = 20  # for each run. Many would not finish in any time that we can wait.


def cases(full: bool, solver: str) -> Iterator[Case]:
    """Yield the runs. The solvers take turns, so that the machine's noise falls on all alike."""
    graphs, accuracies = (SIX_GRAPHS, (0.01, 0.003, 0.001)) if full else (SIX_GRAPHS[1:5], (0.01,))
    for eps, graph, name in product(accuracies, graphs, (solver, *UNTIL_CERTIFIED)):
        yield Case(NAME, name, graph, eps, time_limit=_SECONDS)


def _outcome(rows: pd.DataFrame) -> tuple[pd.DataFrame, list[str], pd.DataFrame] | None:
    """Return the runs at the finest ε, the solvers from the best down, and their paired ratios, if any."""
    rows = ranking.attempted(rows)
    if rows.empty:
        return None
    finest = rows[rows["eps"] == rows["eps"].min()]
    costs = pairs.costs(finest).groupby("solver")[["certified", "seconds"]].mean()
    order = list(costs.sort_values(["certified", "seconds"], ascending=[False, True]).index)
    ratios = pairs.table(finest, others=(order[0], ADAPTIVE))
    return (finest, order, ratios) if (ratios["other"] == order[0]).any() else None


def _is_clear(order: list[str], ratios: pd.DataFrame) -> bool:
    seconds = ratios[(ratios["other"] == order[0]) & (ratios["measure"] == "seconds")]
    return len(seconds) == len(order) - 1 and bool((seconds["low"] > 1).all())


def _mixing_is_quickest(rows: pd.DataFrame, solver: str) -> list[Claim]:
    """What is measured is the least ratio of another solver's seconds to those of the quickest."""
    if (outcome := _outcome(rows)) is None:
        return []
    _, order, ratios = outcome
    least = ratios.loc[(ratios["other"] == order[0]) & (ratios["measure"] == "seconds"), "ratio"].min()
    of_mixing = ratios[
        (ratios["solver"] == MIXING) & (ratios["other"] == order[0]) & (ratios["measure"] == "seconds")
    ]
    holds, fails = order[0] == MIXING and _is_clear(order, ratios), (of_mixing["low"] > 1).any()
    return [claims.decide("mixing-is-quickest", 1, Estimate(least), holds=holds, fails=fails)]


def section(page: Page, rows: pd.DataFrame) -> None:
    if (outcome := _outcome(rows)) is None:
        return
    _answer(page, *outcome)
    page.text(coverage.sentences(outcome[0]))
    page.figure(_CHART, rows)
    page.text(
        f"**How it was measured.** Each solver runs on one thread, for at most {_SECONDS} seconds, until our",
        "certificate proves that its rescaled answer is within ε. Its seconds include that certificate. The",
        f"paper's algorithm takes part as `{ADAPTIVE}`, which stops in this way too.",
        at_first_level(outcome[0]),
        "The solver `mixing` is the low-rank method of Wang, Chang and Kolter, and is sdpbench's default.",
        "Our challenger follows a fixed schedule, so its relative `annealed-scaling` races in its place.",
    )
    page.text(
        "**What would have gone against it.** We name the solver that is certified most often, and among those the",
        "quickest. It counts as the winner only if the interval of every other solver's ratio of seconds lies",
        "above 1. The ratios are geometric means over the graphs.",
    )


def _answer(page: Page, runs: pd.DataFrame, order: list[str], ratios: pd.DataFrame) -> None:
    best, to_best = order[0], ratios[ratios["other"] == order[0]]

    def cost_of(solver: str) -> str:
        lines = to_best[to_best["solver"] == solver].itertuples()
        parts = [f"{interval(line.ratio, line.low, line.high)} times its {line.measure}" for line in lines]
        missed = (~runs.loc[runs["solver"] == solver, "certified"]).sum()
        failures = f", and failed in {counted(missed, 'run')}" if missed else ""
        return f"{escape(solver)} needs {' and '.join(parts) or 'more'}{failures}"

    seconds, is_clear = to_best[to_best["measure"] == "seconds"], _is_clear(order, ratios)
    named = dict.fromkeys([ADAPTIVE, *runs.loc[runs["on_trial"] == "True", "solver"]])
    page.answer(
        f"Use {escape(best)}" if is_clear else f"Probably {escape(best)}, but these runs cannot tell for sure",
        f"It was the quickest of {len(order)} solvers to reach ε = {runs['eps'].min():g}, on",
        f"{counted(runs['instance'].nunique(), 'graph')} with {counted(runs['seed'].nunique(), 'seed')} each.",
        f"On average, every other solver needs at least {number(seconds['ratio'].min())} times its seconds.",
        *(f"The solver {cost_of(solver)}." for solver in named if solver in order[1:]),
    )
    to_paper = ratios[(ratios["other"] == ADAPTIVE) & (ratios["ratio"] < 1)]
    uncertified = runs.loc[~runs["certified"], "solver"]
    fewer = to_paper[(to_paper["measure"] == "matvecs") & ~to_paper["solver"].isin(uncertified)]["solver"]
    if len(fewer):
        page.text(
            f"Seconds and matvecs need not agree. `{ADAPTIVE}` multiplies many vectors at once, which makes each",
            "matvec quicker. Of the solvers that were always certified, these needed fewer matvecs than it:",
            f"{escape(', '.join(fewer))}.",
        )


def _draw(canvas: Canvas, rows: pd.DataFrame) -> None:
    if (outcome := _outcome(rows)) is None:
        return
    runs, order, ratios = outcome
    panels, legend = canvas.panels(2, kinds=2, height=0.26 * len(order) + 0.5), {}
    places = {solver: -place for place, solver in enumerate(order)}
    for axes, measure, column in zip(panels, pairs.MEASURES, ("total_seconds", "matvecs"), strict=True):
        of_best = runs[runs["solver"] == order[0]].groupby("instance")[column].mean()
        dots = runs.assign(ratio=runs[column] / runs["instance"].map(of_best), place=runs["solver"].map(places))
        for label, is_certified, mark in (
            ("one graph", True, "o"),
            ("not certified, so at least this", False, ">"),
        ):
            if len(own := dots[dots["certified"] == is_certified]):
                look: Look = {"color": plots.GREY, "alpha": 0.5, "markersize": 4}
                (legend[label],) = axes.plot(own["ratio"], own["place"], mark, **look)
        means = ratios[(ratios["other"] == order[0]) & (ratios["measure"] == measure)]
        colour, heights = canvas.looks[PAPER]["color"], means["solver"].map(places)
        axes.hlines(heights, means["low"], means["high"], color=colour)
        (legend["mean and its interval"],) = axes.plot(means["ratio"], heights, "D", color=colour)
        plots.finish(axes, plots.label(f"{measure}, divided by {canvas.label(order[0])}'s", width=60), "", log="x")
        axes.set_yticks(
            list(places.values()), [plots.label(canvas.label(name)) * (axes is panels[0]) for name in order]
        )
    canvas.finish(
        legend, f"Each solver's cost to reach ε = {runs['eps'].min():g}, relative to the quickest solver's."
    )


def details(page: Page, rows: pd.DataFrame) -> None:
    rows = ranking.attempted(rows)
    if rows.empty:
        return
    page.figure(comparison.PROFILES, rows)
    ratios = pairs.table(rows)
    shown = ratios[(ratios["other"] == ADAPTIVE) & (ratios["eps"] == rows["eps"].min())]
    if len(shown):
        page.text(
            f"At ε = {rows['eps'].min():g}, these are the costs divided by those of `{ADAPTIVE}`.", pairs.RULE
        )
        cells = shown.assign(cell=intervals(shown))
        grid = cells.sort_values("ratio").pivot_table("cell", "solver", "measure", aggfunc="first", sort=False)
        page.table("pairs", ratios, shown=grid.reset_index())
    page.table("ranking", ranking.table(rows), ranking.FORMATS, folded=True)


_CHART = Chart(NAME, _draw)
STUDY = Study(
    NAME,
    "Which solver should I use?",
    cases,
    section=section,
    details=details,
    charts=(_CHART, comparison.PROFILES),
    solver=ADAPTIVE,
    may_miss=tuple(name for name in UNTIL_CERTIFIED if name != MIXING),  # The time limit stops many of them.
    fitted=(IN_EPS,),
    repeated=_mixing_is_quickest,
    asv=(AsvClass("Frontier", "each solver until it is certified", ("solver", "instance", "eps")),),
)
