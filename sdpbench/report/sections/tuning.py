"""The frontier of each tuned solver, for `tune` and for the study `tuned` alike."""

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from sdpbench.measuring.errors import GAP
from sdpbench.report import frontiers, plots, tables
from sdpbench.report.charts import Canvas, Chart
from sdpbench.report.page import Page
from sdpbench.report.rows import chosen_error, geometric_mean, instances_shown, some_instances, titles
from sdpbench.report.sections import by_error

_MOST_PANELS = 12  # four rows of three fill a printed page


def write(page: Page, rows: pd.DataFrame) -> None:
    """Add the best settings and their gaps, if any solver was tuned."""
    runs = frontiers.runs(rows)
    if runs.empty:
        return
    page.heading("Solvers with equal tuning")
    page.open_with(
        tables.as_text(
            frontiers.settings(rows)[["instance", "budget", "setting", "eps", frontiers.column_of(runs)]], {}
        )
    )
    page.text(method(runs), instances_shown(some_instances(runs, _MOST_PANELS), runs))
    page.figure(CHART, rows)
    if runs["method"].nunique() > 1 and (runs["judged_by"] != "").any():
        by_error.versus(page, runs.assign(solver=runs["method"], eps=0.0), chosen_error(runs), suffix="-tuned")
    settings(page, runs)


def method(runs: pd.DataFrame) -> str:
    """Return the sentences that say how the runs of `frontiers.runs` came about."""
    return (
        f"Each search tried {runs['tuning_runs'].max()} settings of one solver, for the least "
        f"{chosen_error(runs).words} within one budget of matvecs. "
        f"Its best setting was then run on {runs['seed'].nunique()} fresh seeds. Of these {len(runs)} runs, "
        f"{(~runs['within_budget']).sum()} failed or overspent, and {runs['out_of_time'].sum()} hit the time limit."
    )


def settings(page: Page, runs: pd.DataFrame) -> None:
    """Add the tables of what was searched, and of what was chosen."""
    page.table("tuned-ranges", frontiers.choices(runs))
    page.table("tuned-settings", frontiers.settings(runs).rename(columns=lambda name: name.replace("_", " ")))


def _draw_graphs(canvas: Canvas, rows: pd.DataFrame) -> None:
    if len(runs := frontiers.runs(rows)):
        draw_groups(
            canvas,
            {
                title: runs[runs["instance"] == graph]
                for graph, title in titles(some_instances(runs, _MOST_PANELS)).items()
            },
        )


def draw_groups(canvas: Canvas, groups: dict[str, pd.DataFrame]) -> None:
    """Draw a panel for each group of runs, whose name is the panel's title."""
    panels = canvas.panels(len(groups))
    legend: dict[str, Artist] = {}
    for axes, (title, runs) in zip(panels, groups.items(), strict=True):
        legend |= _draw(canvas, axes, runs, title)
    canvas.finish(legend, f"The {chosen_error(runs).words} within each budget. A band is the range over the seeds.")


def _draw(canvas: Canvas, axes: Axes, runs: pd.DataFrame, title: str) -> dict[str, Artist]:
    """Draw each method's frontier as a geometric mean over the graphs, and return the entries of a legend."""
    legend: dict[str, Artist] = {}
    has_errors = (
        chosen_error(runs) is GAP and (runs["error"] > 0).groupby(runs["instance"]).any().all()
    )  # Both means need the same graphs.
    for method, own in runs.groupby("method", sort=False):
        look = canvas.looks[method]
        by_seed = np.exp(own.pivot_table("log_error", "budget", "seed"))
        (legend[method],) = axes.plot(by_seed.apply(geometric_mean, axis=1), **look)
        axes.fill_between(by_seed.index, by_seed.min(axis=1), by_seed.max(axis=1), color=look["color"], alpha=0.15)
        if has_errors:
            axes.plot(own.groupby("budget")["error"].agg(geometric_mean), color=look["color"], linestyle=":")
    if has_errors:
        (legend["true error"],) = axes.plot([], [], color=plots.GREY, linestyle=":")
    plots.finish(axes, "budget of matvecs", chosen_error(runs).column, title)
    return legend


CHART = Chart("tuned", _draw_graphs, "the runs of a search, as tune stores them")
