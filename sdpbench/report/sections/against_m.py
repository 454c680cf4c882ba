"""Each solver's accuracy and cost against m."""

from itertools import cycle

import pandas as pd
from matplotlib.artist import Artist

from sdpbench.report import exponents, plots, tables
from sdpbench.report.charts import Canvas, Chart
from sdpbench.report.page import Page

_COLUMNS = ("gap", "work", "total_seconds")  # one for each panel in a row
_NO_FAMILY = "graphs of no one family"
_LINE_STYLES = ("-", "--", "-.")  # These tell the ε apart.


def write(page: Page, rows: pd.DataFrame) -> None:
    """Add the figure for the runs at each ε that was run at several sizes."""
    if len(rows := _at_several_sizes(rows)):
        page.heading("Accuracy and cost against m")
        page.figure(CHART, rows)
        page.text(exponents.without_family(rows))
        page.table("against-m", tables.of_points(rows), folded=True)


def _at_several_sizes(rows: pd.DataFrame) -> pd.DataFrame:
    rows = rows[rows["gap"].notna()]
    return rows[rows.groupby("eps")["m"].transform("nunique") > 1]


def _draw(canvas: Canvas, every: pd.DataFrame) -> None:
    """Draw a row of panels for each family. Graphs that form no family are not joined by lines."""
    if (every := _at_several_sizes(every)).empty:
        return
    in_family = (every["family"] != "") & (every.groupby(["family", "eps"])["m"].transform("nunique") > 1)
    families = dict(iter(every.groupby(every["family"].where(in_family, _NO_FAMILY), sort=False)))
    panels = canvas.panels(len(_COLUMNS) * len(families), kinds=len(_COLUMNS))
    styles = dict(zip(sorted(every["eps"].unique(), reverse=True), cycle(_LINE_STYLES)))
    solvers: dict[str, Artist] = {}
    guides: dict[str, Artist] = {}
    next_panel = iter(panels)
    for title, rows in families.items():
        rows = rows.assign(gap=rows["gap"].clip(lower=plots.SMALLEST_GAP))
        for y, axes in zip(_COLUMNS, next_panel, strict=False):
            for (solver, eps), own in rows.groupby(["solver", "eps"], sort=False):
                look = canvas.looks[solver] | {"linestyle": "" if title == _NO_FAMILY else styles[eps]}
                solvers[f"{solver}, ε = {eps:g}"] = plots.curve(axes, own, "m", y, look)
            if y == "gap":
                for eps in rows["eps"].unique():
                    guides["requested ε"] = axes.axhline(eps, color=plots.GREY, linewidth=0.8)
                if title != _NO_FAMILY and len(
                    free := rows[rows["identity_error"] > 0].groupby("m")["identity_error"].median()
                ):
                    (guides["error of X = I, for no work"],) = axes.plot(free, color=plots.GREY, linestyle=":")
            elif title != _NO_FAMILY:
                guides |= plots.guide(axes, rows, "m", y, 1)
            plots.finish(axes, "m", y, title)
    hollow = "" if every["certified"].all() else " A hollow mark has a run that was not certified."
    canvas.finish(solvers | guides, f"The certified gap, the work and the seconds against m.{hollow}")


CHART = Chart("accuracy-vs-m", _draw, "runs on instances of several sizes")
