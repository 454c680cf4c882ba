"""The second question that the runs of the study `guarantee` answer: which schedule reaches an error soonest."""

from itertools import pairwise, product

import numpy as np
import pandas as pd

from sdpbench.paper import error_curves
from sdpbench.paper.claims import LEAST_POINTS
from sdpbench.paper.error_curves import MEASURES
from sdpbench.paper.studies import guarantee
from sdpbench.paper.study import Study
from sdpbench.paper.subjects import CHALLENGER, CONTROLS, PAPER
from sdpbench.report import fits
from sdpbench.report.page import Page
from sdpbench.report.text import escape, interval

_LEVELS = (0.05, 0.03, 0.02, 0.015, 0.01, 0.007, 0.005, 0.003, 0.002, 0.001, 0.0005)  # of the error


def leads(rows: pd.DataFrame) -> pd.DataFrame:
    """Return each solver's cost to reach an error, divided by the paper's, as a geometric mean over the graphs."""
    curves = dict(iter(error_curves.points(rows).groupby("solver", sort=False)))
    rivals = [solver for solver in curves if solver not in (PAPER, *CONTROLS) and PAPER in curves]
    lines = []
    for solver, measure, cost, level in product(rivals, MEASURES, ("matvecs", "seconds"), _LEVELS):
        theirs, ours = (error_curves.cost_to_reach(curves[name], level, cost, measure) for name in (solver, PAPER))
        logs = np.log(theirs / ours).dropna()
        if len(logs) >= LEAST_POINTS:
            mean = fits.mean(logs)
            lines.append([solver, measure, cost, level, len(logs), *np.exp([mean.value, mean.low, mean.high])])
    return pd.DataFrame(lines, columns=["solver", "measure", "cost", "error", "graphs", "ratio", "low", "high"])


def section(page: Page, rows: pd.DataFrame) -> None:
    table = leads(rows)
    if table.empty:
        page.text("Too few graphs have runs of two solvers at the same error.")
        return
    for solver, own in table[table["cost"] == "matvecs"].groupby("solver", sort=False):
        page.answer(
            f"Against {escape(solver)}",
            _comparison("By the proof error", own[own["measure"] == "proof_error"]),
            _comparison("Once rows are rescaled", own[own["measure"] == "rescaled_error"]),
        )
    panels = page.panels("three-errors", 2 * len(MEASURES), kinds=2 * len(MEASURES))
    for axes, (cost, measure) in zip(panels, product(("matvecs", "seconds"), MEASURES), strict=True):
        legend = error_curves.draw(page, axes, rows, cost, measure)
    page.figure(legend, "The same runs, judged by each of the three errors. Lower is better.")
    page.text(
        f"**How it was measured.** `{CHALLENGER}` is our own challenger. It uses the paper's iterate without the",
        "cheap steps, and it has no proof. The constants of all three schedules come from the same search, by the",
        "proof error and on other graphs. For each graph we fit a power law to a solver's errors, and read from",
        "it the matvecs that an error takes. Nothing is extrapolated, and the intervals are taken over the graphs.",
        "No schedule was tuned for the rescaled error.",
    )
    page.text(
        "**What would have gone against it.** We call a solver ahead at an error only if the interval of its ratio",
        "excludes 1. Either solver could have been ahead at any of the errors.",
    )


def _comparison(opening: str, lines: pd.DataFrame) -> str:
    """Say where the paper's algorithm is ahead and behind, and by how much at the finest error of most graphs."""
    if lines.empty:
        return ""
    ahead, behind = lines.loc[lines["low"] > 1, "error"], lines.loc[lines["high"] < 1, "error"]
    places = [f"{word} {_errors(levels)}" for word, levels in (("ahead", ahead), ("behind", behind)) if len(levels)]
    state = " and ".join(places) or f"neither clearly ahead nor behind {_errors(lines['error'])}"
    last = lines[lines["graphs"] > lines["graphs"].max() / 2].iloc[-1]
    text = (
        f"{opening}, the paper's algorithm is {state}. At {last['error']:g}, the rival needs "
        f"{interval(last['ratio'], last['low'], last['high'])} times its matvecs."
    )
    for coarser, finer in pairwise(lines.itertuples()):
        if (coarser.ratio > 1) != (finer.ratio > 1) and places:
            return f"{text} The two cross between {coarser.error:g} and {finer.error:g}."
    return text


def _errors(levels: pd.Series) -> str:
    if len(levels) == 1:
        return f"at an error of {levels.iloc[0]:g}"
    if _LEVELS.index(levels.min()) - _LEVELS.index(levels.max()) >= len(levels):  # They have a gap.
        return f"at errors of {', '.join(map('{:g}'.format, levels))}"
    return f"at errors from {levels.max():g} to {levels.min():g}"


def details(page: Page, rows: pd.DataFrame) -> None:
    table = leads(rows)
    if table.empty:
        return
    page.text("Each cell is the matvecs that a solver needs to reach an error, divided by those of the paper's.")
    counted = table[table["cost"] == "matvecs"]
    cells = counted.assign(cell=[interval(*ends) for ends in counted[["ratio", "low", "high"]].to_numpy()])
    grid = cells.pivot_table("cell", ["solver", "error"], "measure", aggfunc="first", sort=False)
    page.table("guarantee-leads", table, shown=grid.rename(columns=MEASURES).reset_index())


STUDY = Study(
    guarantee.NAME,
    "Is it better than Arora and Kale's method, and than our simpler challenger?",
    None,
    section=section,
    details=details,
)
