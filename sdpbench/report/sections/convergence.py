"""The certified gap along each run, against seconds and against matvecs."""

import pandas as pd

from sdpbench.report import history, plots, tables
from sdpbench.report.page import Page
from sdpbench.report.rows import bracket_columns, instances_shown, some_instances

_MOST_PANELS = 12  # four rows of three fill a printed page


def write(page: Page, rows: pd.DataFrame) -> None:
    """Add history.csv, and the convergence plots if any run has a history."""
    points = history.points(rows)
    page.tables[history.FILE_NAME] = tables.for_csv(points[[*history.COLUMNS, *bracket_columns(rows)]])
    points = points[points["gap"].notna()]
    if points.empty:
        return
    runs = rows.loc[points.index.unique()]
    runs = runs.sort_values(["eps", "seed"], kind="stable").drop_duplicates(["solver", "instance"]).sort_index()
    graphs = some_instances(runs, _MOST_PANELS)
    page.heading("Convergence")
    page.text(
        "Each curve is one run: that of the solver's finest ε on the graph, with its first seed. The large mark is",
        "its answer, and the dashed line is its ε. The points are certified off the solver's clock, and a solver",
        "that offers none has only its answer. Each gap is taken to the run's best dual bound so far.",
        instances_shown(graphs, runs),
        f"[{history.FILE_NAME}]({history.FILE_NAME}) has the points of all runs.",
    )
    shown = points[points.index.isin(runs.index) & points["instance"].isin(graphs)]
    for cost in ("seconds", "matvecs"):
        _figure(page, shown[shown[cost] > 0], cost)


def _figure(page: Page, points: pd.DataFrame, cost: str) -> None:
    if points.empty:
        return
    graphs = points.groupby("instance", sort=False)
    panels = page.panels(f"convergence-{cost}", len(graphs))
    legend = {}
    for axes, (graph, on_graph) in zip(panels, graphs, strict=True):
        for solver, own in on_graph.groupby("solver", sort=False):
            x, gaps = own[cost].to_numpy(), own["gap"].clip(lower=plots.SMALLEST_GAP).to_numpy()
            axes.plot(x, gaps, **page.looks[solver], markersize=2.5)
            (legend[solver],) = axes.plot(x[-1], gaps[-1], **page.looks[solver], markersize=7)
        for eps in on_graph["eps"].unique():
            axes.axhline(eps, color=plots.GREY, linestyle="--", linewidth=1)
        plots.finish(axes, cost, "gap", graph)
    page.figure(legend, f"The certified gap against {cost}.")
