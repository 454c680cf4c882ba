"""Each solver's error and cost against m."""

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from sdpbench.measuring.errors import Error
from sdpbench.report import curves, exponents, fits, looks, plots, tables
from sdpbench.report.charts import Canvas, Chart
from sdpbench.report.fits import Estimate
from sdpbench.report.page import Page
from sdpbench.report.rows import chosen_error, geometric_mean

_COSTS = ("work", "seconds")  # Each has a panel, after that of the error.
_NO_FAMILY = "graphs of no one family"


def write(page: Page, rows: pd.DataFrame) -> None:
    """Add the figure for the runs at each ε and budget that was run at several sizes."""
    error = chosen_error(rows)
    if len(rows := _at_several_sizes(rows, error)):
        page.heading("Accuracy and cost against m")
        page.figure(CHART, rows)
        if len(growth := exponents.of_error_in_m(rows, error)):
            page.text(f"The {error.words} grows as a power of m, with these exponents.")
            estimates = [Estimate(*ends) for ends in growth[["exponent", "low", "high"]].to_numpy()]
            page.table("error-in-m", growth, shown=growth[["solver", "family"]].assign(exponent=estimates))
        page.text(exponents.without_family(rows))
        page.table("against-m", tables.of_points(rows), folded=True)


def _at_several_sizes(rows: pd.DataFrame, error: Error) -> pd.DataFrame:
    rows = rows[rows[error.column].notna()]
    return rows[rows.groupby(fits.curves_of(rows, "m"))["m"].transform("nunique") > 1]


def _draw(canvas: Canvas, every: pd.DataFrame) -> None:
    """Draw a row of panels for each family. A colour is a solver, and a marker is an ε with its budget."""
    error = chosen_error(every)
    if (every := _at_several_sizes(every, error)).empty:
        return
    every = every.sort_values(["eps", "budget"], ascending=[False, True], kind="stable")
    every = every.assign(demand=list(map(_demand, every["eps"], every["budget"])))
    every[error.column] = every[error.column].clip(lower=every["error_uncertainty"].fillna(plots.SMALLEST_GAP))
    markers = {demand: looks.marker(place) for place, demand in enumerate(every["demand"].unique())}
    in_family = (every["family"] != "") & (every.groupby(["family", "demand"])["m"].transform("nunique") > 1)
    families = dict(iter(every.groupby(every["family"].where(in_family, _NO_FAMILY), sort=False)))
    panels = iter(canvas.panels((1 + len(_COSTS)) * len(families), kinds=1 + len(_COSTS)))
    solvers: dict[str, Artist] = {}
    guides: dict[str, Artist] = {}
    for title, rows in families.items():
        for y, axes in zip((error.column, *_COSTS), panels, strict=False):
            for (solver, demand), own in rows.groupby(["solver", "demand"], sort=False):
                look = canvas.looks[solver] | {
                    "marker": markers[demand],
                    "linestyle": "" if title == _NO_FAMILY else "-",
                }
                solvers[f"{solver}, {demand}"] = plots.curve(axes, own, "m", y, look)
            if y == error.column:
                guides |= _levels(axes, rows, is_family=title != _NO_FAMILY) | _growth(canvas, axes, rows, error)
            elif title != _NO_FAMILY:
                guides |= plots.guide(axes, rows, "m", y, 1)
            plots.finish(axes, "m", y, title)
    hollow = "" if every["certified"].all() else " A hollow mark has a run that was not certified."
    canvas.finish(solvers | guides, f"The {error.words}, the work and the seconds against m.{hollow}")


def _demand(eps: float, budget: float) -> str:
    return f"ε = {eps:g}" if pd.isna(budget) else f"ε = {eps:g}, {budget:,} matvecs"


def _levels(axes: Axes, rows: pd.DataFrame, is_family: bool) -> dict[str, Artist]:
    """Draw the error that was asked for, and that which costs nothing."""
    lines: dict[str, Artist] = {}
    for eps in rows.loc[rows["budget"].isna(), "eps"].unique():
        lines["requested ε"] = axes.axhline(eps, color=plots.GREY, linewidth=0.8)
    if is_family and len(free := rows[rows["identity_error"] > 0].groupby("m")["identity_error"].median()):
        (lines["error of X = I, for no work"],) = axes.plot(free, color=plots.GREY, linestyle=":")
    return lines


def _growth(canvas: Canvas, axes: Axes, rows: pd.DataFrame, error: Error) -> dict[str, Artist]:
    """Draw the power of m that is fitted to each solver's error, through the middle of each of its curves."""
    lines: dict[str, Artist] = {}
    for fit in exponents.of_error_in_m(rows, error).itertuples():
        runs = curves.judged(rows[(rows["solver"] == fit.solver) & (rows["family"] == fit.family)], error)
        for _, curve in runs.groupby("demand"):
            ends = np.array([curve["m"].min(), curve["m"].max()])
            fitted = geometric_mean(curve[error.column]) * (ends / geometric_mean(curve["m"])) ** fit.exponent
            name = f"{fit.solver}, error ∝ m^{fit.exponent:z.2f} on {fit.family}"
            (lines[name],) = axes.plot(ends, fitted, "--", color=canvas.looks[fit.solver]["color"], linewidth=0.8)
    return lines


CHART = Chart("accuracy-vs-m", _draw, "runs on instances of several sizes")
