"""Solvers side by side on the same cases: a ranking, performance profiles, and certified gap against time."""

import numpy as np
import pandas as pd

from sdpbench.report import pairs, plots, ranking
from sdpbench.report.charts import Canvas, Chart
from sdpbench.report.page import Page
from sdpbench.report.rows import bracket_columns
from sdpbench.report.text import escape

_MARKS_ON_A_PROFILE = 12  # enough to tell the lines apart without colour


def write(page: Page, rows: pd.DataFrame) -> None:
    """Add the ranking and its figures, if the rows hold a comparison."""
    if rows.empty:
        return
    page.heading("Comparison of solvers")
    page.open_with(ranking.summary(rows))
    page.bullets(f"**{warning}**" for warning in ranking.time_warnings(rows))
    missing = ranking.not_installed(rows)
    page.bullets(f"Not installed, and so not ranked: {escape(name)}. {escape(missing[name])}" for name in missing)
    ranked = ranking.attempted(rows)
    if ranked.empty:
        return
    _ranking(page, ranked)
    _pairs(page, ranked)
    page.figure(PROFILES, rows)
    page.figure(GAP_AGAINST_TIME, rows)
    columns = ["instance", "solver", "eps", "seed", "status", *bracket_columns(rows), "claimed_value", "gap"]
    every = rows[[*columns, "total_seconds", "peak_mb"]].dropna(axis=1, how="all")
    page.table("runs", every, dict.fromkeys((*bracket_columns(rows), "claimed_value"), ".9g"))


def performance_ratios(rows: pd.DataFrame, measure: str = "seconds") -> pd.DataFrame:
    """Return each solver's cost over the best on the same case, or infinity where it is not certified.

    The result has a row for each case and a column for each solver. The ratios are Dolan and Moré's (2002).
    """
    costs = pairs.costs(rows).set_index([*pairs.CASE, "solver"])
    logs = costs[measure].where(costs["certified"]).unstack("solver")
    return np.exp(logs.sub(logs.min(axis=1), axis=0)).fillna(np.inf)


def _ranking(page: Page, rows: pd.DataFrame) -> None:
    table = ranking.table(rows)
    notes = [
        f"At each ε, the solvers are ranked by {ranking.measure(rows)}, on the instances and seeds that they",
        "all ran. Those that cannot be told apart share a rank. A run is solved when its certified gap is at most",
        f"ε. Times include the certificate. Their mean is geometric, shifted by {ranking.SHIFT} s, and counts a",
        "run that is not solved as the time limit. Matvecs are the geometric mean of the solved runs. Memory is",
        "the largest peak above that of an idle process.",
    ]
    notes += map(escape, ranking.limits(rows, table))
    if "claimed" in table:
        notes.append("“Claimed” counts the runs that an outside solver itself called solved.")
    page.table("ranking", table, ranking.FORMATS)
    page.text(*notes)


def _pairs(page: Page, rows: pd.DataFrame) -> None:
    if len(ratios := pairs.table(rows)):
        page.text(pairs.RULE)
        page.table("pairs", ratios, shown=ranking.shown_pairs(ratios))
        page.text(ranking.BY_GRAPH)
        page.table("pairs-by-instance", by_graph := pairs.by_instance(rows), shown=ranking.shown_pairs(by_graph))


def _profiles(canvas: Canvas, rows: pd.DataFrame) -> None:
    """Draw a Dolan–Moré performance profile for each ε."""
    rows = ranking.attempted(rows)
    measure = ranking.measure(rows)
    if measure == "matvecs":
        rows = rows[~rows["solver"].isin(ranking.without_counts(rows))]
    groups = list(ranking.groups(rows))
    if not groups:
        return
    panels = canvas.panels(len(groups))
    legend = {}
    for axes, runs in zip(panels, groups, strict=True):
        ratios = performance_ratios(runs, measure)
        values = ratios.to_numpy()
        end = 2 * max(values[np.isfinite(values)], default=1)  # Past the last step, so that its level shows.
        for solver, own in ratios.items():
            steps = np.unique([1, *own[np.isfinite(own)], end])
            shares = [(own <= step).mean() for step in steps]
            spacing = max(len(steps) // _MARKS_ON_A_PROFILE, 1)
            (legend[solver],) = axes.step(steps, shares, where="post", **canvas.looks[solver], markevery=spacing)
        axes.set_ylim(-0.03, 1.03)
        title = f"ε = {runs['eps'].iloc[0]:g}"
        plots.finish(axes, f"{measure} / the best solver's", "share of cases solved", title, log="x")
    canvas.finish(legend, "The share of cases solved within a factor of the best solver.")


def _gap_against_time(canvas: Canvas, rows: pd.DataFrame) -> None:
    rows = rows[rows["gap"].notna() & (rows["total_seconds"] > 0)]
    if rows.empty or ranking.measure(rows) != "seconds":
        return
    (axes,) = canvas.panels(1)
    legend = {}
    for solver, runs in rows.groupby("solver"):
        gaps = runs["gap"].clip(lower=plots.SMALLEST_GAP)
        (legend[solver],) = axes.plot(runs["total_seconds"], gaps, **canvas.looks[solver], linestyle="")
    for eps in rows["eps"].unique():
        legend["requested ε"] = axes.axhline(eps, color=plots.GREY, linestyle="--")
    levels = rows["identity_error"][rows["identity_error"] > 0]
    if len(levels):
        legend["X = I (median)"] = axes.axhline(levels.median(), color=plots.GREY, linestyle=":")
    plots.finish(axes, "total_seconds", "gap")
    canvas.finish(legend, "The certified gap against time, with one mark for each run.")


PROFILES = Chart("performance-profile", _profiles, "runs of solvers that are installed")
GAP_AGAINST_TIME = Chart("gap-vs-time", _gap_against_time, "runs with a gap, all on one machine")
