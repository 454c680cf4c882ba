"""Work against the error that was reached. A *curve* is one solver on one graph, with a point for each ε."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from sdpbench.paper.claims import LEAST_POINTS
from sdpbench.report import fits, plots
from sdpbench.report.charts import Canvas
from sdpbench.report.fits import Estimate
from sdpbench.report.rows import geometric_mean

MEASURES = {"proof_error": "proof error", "theorem_error": "theorem error", "rescaled_error": "rescaled error"}
# Above this ε an estimate has only one block of probes, and an epoch hardly a cheap step, so no power of ε shows.
COARSEST_FITTED = 0.05

_SMALLEST_ERROR = 1e-6  # The optimum is known to this accuracy.


def measured(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the finished runs that have the paper's errors, with a column for each of the three."""
    runs = rows[rows["finished"] & rows["proof_error"].notna()]
    runs = runs.assign(rescaled_error=[details.get("rescaled_error", math.nan) for details in runs["details"]])
    return runs.assign(**{name: runs[name].astype(float).clip(lower=_SMALLEST_ERROR) for name in MEASURES})


def points(rows: pd.DataFrame) -> pd.DataFrame:
    """Return a line for each solver, graph and ε. The theorem is about the mean error, so seeds are averaged."""
    means = dict.fromkeys(["matvecs", "seconds", *MEASURES], "mean")
    return (
        measured(rows)
        .groupby(["solver", "instance", "eps"], sort=False, as_index=False)
        .agg(means | {"gap": "max"})
    )


def _power_laws(curves: pd.DataFrame, cost: str, measure: str) -> Iterator[tuple[str, np.ndarray, np.ndarray]]:
    """Yield each graph of one solver's points, with the logarithms of its costs and of the errors fitted to them.

    The error is the noisy one of the two, so it is fitted to the cost, and not the other way round.
    """
    fitted = curves[(curves["eps"] <= COARSEST_FITTED) & (curves[cost] > 0)]
    for graph, curve in fitted.groupby("instance", sort=False):
        if curve[cost].nunique() >= LEAST_POINTS:
            costs = np.log(curve[cost].to_numpy())
            ends = np.array([costs.min(), costs.max()])
            yield graph, ends, np.polyval(np.polyfit(costs, np.log(curve[measure]), 1), ends)


def slopes(curves: pd.DataFrame, cost: str, measure: str = "proof_error") -> pd.Series:
    """Return each graph's exponent of the cost in 1/error. A curve whose error does not fall has none."""
    found = {}
    for graph, (cheapest, dearest), (first_error, last_error) in _power_laws(curves, cost, measure):
        found[graph] = (dearest - cheapest) / (first_error - last_error) if last_error < first_error else math.nan
    return pd.Series(found, dtype=float)


def exponent(curves: pd.DataFrame, cost: str, measure: str = "proof_error") -> Estimate:
    """Return the mean of the graphs' exponents with its interval, or nothing if one of them has none."""
    by_graph = slopes(curves, cost, measure)
    return Estimate() if by_graph.isna().any() else fits.mean(by_graph)


def costs_to_reach(curves: pd.DataFrame, levels: Sequence[float], cost: str, measure: str) -> pd.DataFrame:
    """Return the cost at which each of one solver's fitted curves falls to each error, without extrapolating.

    The table has a row for each graph and a column for each level of the error.
    """
    found = {
        graph: np.exp(np.interp(np.log(levels), errors[::-1], costs[::-1], left=math.nan, right=math.nan))
        for graph, costs, errors in _power_laws(curves, cost, measure)
        if errors[1] <= errors[0]
    }
    return pd.DataFrame(list(found.values()), index=list(found), columns=list(levels), dtype=float)


def cost_between_points(curves: pd.DataFrame, level: float, cost: str, measure: str) -> pd.Series:
    """Return the cost of one error without a fit: where the line through each curve's points first falls to it."""
    found = {}
    for graph, curve in curves[curves[cost] > 0].sort_values(cost).groupby("instance", sort=False):
        errors, costs = np.log(curve[measure].to_numpy()), np.log(curve[cost].to_numpy())
        below = np.flatnonzero(errors <= math.log(level))
        if len(below) and below[0] > 0:
            ends = [below[0], below[0] - 1]
            found[graph] = math.exp(np.interp(math.log(level), errors[ends], costs[ends]))
    return pd.Series(found, dtype=float)


def mean_lines(rows: pd.DataFrame) -> pd.DataFrame:
    """Return each solver's geometric means at each ε. They are all over the graphs that were run furthest."""
    means = points(rows)
    runs_on_graph = means.groupby("instance")["eps"].transform("size")
    furthest = means[runs_on_graph == runs_on_graph.max()]
    columns = ["matvecs", "seconds", *MEASURES]
    return furthest.groupby(["solver", "eps"], sort=False, as_index=False)[columns].agg(geometric_mean)


def draw(canvas: Canvas, axes: Axes, rows: pd.DataFrame, cost: str, measure: str) -> dict[str, Artist]:
    """Draw a dot for each run, and each solver's mean line."""
    legend: dict[str, Artist] = {}
    runs = measured(rows)
    for solver, line in mean_lines(rows).dropna(subset=cost).groupby("solver", sort=False):
        look, dots = canvas.looks[solver], runs[(runs["solver"] == solver) & (runs[cost] > 0)]
        axes.plot(dots[measure], dots[cost], ".", color=look["color"], markersize=5, alpha=0.3, markeredgewidth=0)
        (legend[solver],) = axes.plot(line[measure], line[cost], **look)
    plots.finish(axes, MEASURES[measure], cost)
    axes.xaxis.set_inverted(True)  # A harder target lies to the right, as it does against 1/ε.
    return legend
