"""The points that solvers offered on their way to an answer, and the certified gap along each run."""

import json
from functools import partial

import numpy as np
import pandas as pd

from sdpbench.report import plots, tables
from sdpbench.report.charts import Canvas, Chart
from sdpbench.report.page import Page
from sdpbench.report.rows import bracket_columns, instances_shown, some_instances, titles
from sdpbench.support.errors import InputError

FILE_NAME = "history.csv"
_RUN = ["solver", "instance", "eps", "seed"]
COLUMNS = [*_RUN, "seconds", "matvecs"]  # and then those of the bracket
_POINT = ["seconds", "matvecs", "lower_bound", "upper_bound"]
_MOST_PANELS = 12  # four rows of three fill a printed page


def history_of(rows: pd.DataFrame) -> pd.DataFrame:
    """Return one line for each point, with its `value` and its certified `gap`. Its index is that of its run.

    The gap is taken to the run's best dual bound so far. The certificate of an answer stops as soon as it shows
    ε, so its own bound can be looser than an earlier one, which still holds.
    """
    histories = [_parse(text) for text in rows["history"]]
    runs = rows.loc[rows.index.repeat([len(history) for history in histories]), [*_RUN, "scale", "sense"]]
    numbers = np.vstack([np.empty((0, len(_POINT))), *histories])
    table = runs.assign(**dict(zip(_POINT, numbers.T, strict=True)))
    lower, upper, maximises = table["lower_bound"], table["upper_bound"], table["sense"] == "max"
    width = np.where(maximises, upper.groupby(level=0).cummin() - lower, upper - lower.groupby(level=0).cummax())
    return table.assign(value=np.where(maximises, lower, upper), gap=width / table["scale"])


def _parse(text: str) -> np.ndarray:
    """Return the cell's points as the rows of an array. Matvecs that were not counted are NaN."""
    try:
        listed = json.loads(text or "[]")
        return np.array(listed, dtype=float).reshape(len(listed), len(_POINT))
    except (ValueError, TypeError, OverflowError):
        raise InputError(f"A history in the measurements is not a list of [{', '.join(_POINT)}].") from None


def write(page: Page, rows: pd.DataFrame) -> None:
    """Add history.csv, and the convergence plots if any run has a history."""
    points = history_of(rows)
    page.tables[FILE_NAME] = tables.for_csv(points[[*COLUMNS, *bracket_columns(rows)]])
    shown, left_out = _shown_runs(rows)
    if shown.empty:
        return
    page.heading("Convergence")
    page.text(
        "Each curve is one run: that of the solver's finest ε on the graph, with its first seed. The large mark is",
        "its answer, and the dashed line is its ε. The points are certified off the solver's clock, and a solver",
        "that offers none has only its answer. Each gap is taken to the run's best dual bound so far.",
        left_out,
        f"[{FILE_NAME}]({FILE_NAME}) has the points of all runs.",
    )
    for chart in CHARTS:
        page.figure(chart, rows)


def _shown_runs(rows: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """Return the run that is drawn for each solver and graph, and a sentence on any graphs that are left out."""
    points = history_of(rows)
    runs = rows.loc[points.index[points["gap"].notna()].unique()]
    runs = runs.sort_values(["eps", "seed"], kind="stable").drop_duplicates(["solver", "instance"]).sort_index()
    graphs = some_instances(runs, _MOST_PANELS)
    return runs[runs["instance"].isin(graphs)], instances_shown(graphs, runs)


def _draw(canvas: Canvas, rows: pd.DataFrame, cost: str) -> None:
    points = history_of(_shown_runs(rows)[0])
    points = points[points["gap"].notna() & (points[cost] > 0)]
    if points.empty:
        return
    graphs = points.groupby("instance", sort=False)
    panels = canvas.panels(len(graphs))
    legend = {}
    for axes, (graph, on_graph) in zip(panels, graphs, strict=True):
        for solver, own in on_graph.groupby("solver", sort=False):
            x, gaps = own[cost].to_numpy(), own["gap"].clip(lower=plots.SMALLEST_GAP).to_numpy()
            axes.plot(x, gaps, **canvas.looks[solver], markersize=2.5)
            (legend[solver],) = axes.plot(x[-1], gaps[-1], **canvas.looks[solver], markersize=7)
        for eps in on_graph["eps"].unique():
            axes.axhline(eps, color=plots.GREY, linestyle="--", linewidth=1)
        plots.finish(axes, cost, "gap", titles(graphs.groups)[graph])
    canvas.finish(legend, f"The certified gap against {cost}.")


CHARTS = [
    Chart(f"convergence-{cost}", partial(_draw, cost=cost), "runs with a history, as compare's have")
    for cost in ("seconds", "matvecs")
]
