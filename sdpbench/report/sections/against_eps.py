"""Each solver's cost against ε."""

import math
from functools import partial

import pandas as pd
from matplotlib.artist import Artist

from sdpbench.report import exponents, fits, plots, tables
from sdpbench.report.charts import Canvas, Chart
from sdpbench.report.page import Page
from sdpbench.report.rows import instances_shown, some_instances, titles

_MOST_PANELS = 9  # three rows of three fill a screen


def write(page: Page, rows: pd.DataFrame, slope: float) -> None:
    """Add the figures and slopes of the solvers that finished at several ε on one graph."""
    if len(runs := fitted(rows)):
        page.heading("Cost against ε")
        for chart in charts(slope):
            page.figure(chart, runs)
        page.text("For a solver with a fixed schedule, this is the schedule's cost, and not what the method needs.")
        local_slopes(page, runs)


def fitted(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the runs of the solvers that finished at several ε on one graph."""
    return pd.concat([fit.runs for fit in exponents.fit_all(rows, exponents.IN_EPS)] or [rows.iloc[:0]])


def charts(slope: float) -> tuple[Chart, Chart]:
    """Return the charts of the seconds and of the matvecs, with a line of this slope."""
    needs = "runs of one solver on one instance at several ε"
    return (
        Chart("runtime-vs-eps", partial(draw, cost="seconds", slope=slope), needs),
        Chart("matvecs-vs-eps", partial(draw, cost="matvecs", slope=slope), needs),
    )


def draw(canvas: Canvas, rows: pd.DataFrame, cost: str, slope: float) -> None:
    """Draw the column `cost` against 1/ε, with a panel for each graph and a line of the given slope."""
    rows = rows[rows[cost] > 0]
    if rows.empty:
        return
    graphs = some_instances(rows, _MOST_PANELS)
    panels = canvas.panels(len(graphs))
    names = {solver: _with_slope(solver, own, cost) for solver, own in rows.groupby("solver")}
    legend: dict[str, Artist] = {}
    for axes, graph in zip(panels, graphs, strict=True):
        runs = rows[rows["instance"] == graph]
        for solver, own in runs.groupby("solver", sort=False):
            legend[names[solver]] = plots.curve(axes, own, "inverse_eps", cost, canvas.looks[solver])
        legend |= plots.guide(axes, runs, "inverse_eps", cost, slope)
        plots.finish(axes, "inverse_eps", cost, titles(graphs)[graph])
    sentences = [f"The solver's own {cost} against 1/ε, as geometric means over the seeds, which a bar spans."]
    if not rows["certified"].all():
        sentences.append("A hollow mark has a run that was not certified, and so is a lower bound.")
    canvas.finish(legend, " ".join([*sentences, instances_shown(graphs, rows)]).strip())


def local_slopes(page: Page, rows: pd.DataFrame) -> None:
    """Add the slopes between neighbouring ε, and the table of the points."""
    lines = []
    for solver, own in rows.groupby("solver", sort=False):
        in_matvecs = fits.local_slopes(own, "matvecs")
        for (coarser, eps), timed in fits.local_slopes(own, "seconds").groupby(["coarser", "eps"], sort=False):
            counted = in_matvecs[(in_matvecs["coarser"] == coarser) & (in_matvecs["eps"] == eps)]
            by_graph = counted.groupby("instance")["slope"].mean()
            lines.append(
                {
                    "solver": solver,
                    "from ε": coarser,
                    "to ε": eps,
                    "matvecs": fits.mean(by_graph),
                    "steepest graph": by_graph.max(),
                    "seconds": timed["slope"].mean(),
                    "unfinished": (~timed["finished"]).sum(),
                }
            )
    page.text(
        "A local slope is the exponent between two neighbouring ε, as a mean over the graphs. It is a lower bound",
        "where runs are unfinished.",
    )
    page.table("local-slopes-in-eps", pd.DataFrame(lines), dict.fromkeys(("steepest graph", "seconds"), ".2f"))
    page.table("against-eps", tables.of_points(rows), folded=True)


def _with_slope(solver: str, runs: pd.DataFrame, cost: str) -> str:
    slope = fits.exponent(runs, cost, "inverse_eps").value
    if math.isnan(slope) or not runs["finished"].all():  # A fit without the dearest runs would flatter the solver.
        return solver
    return f"{solver}, slope {slope:z.2f}"
