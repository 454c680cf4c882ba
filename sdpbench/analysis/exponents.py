"""Each solver's exponents: of its cost in 1/ε, in m and in the error that it reached, and of that error in m."""

import math
from collections.abc import Iterator
from dataclasses import astuple
from typing import NamedTuple

import pandas as pd

from sdpbench.analysis import fits
from sdpbench.analysis.fits import Estimate
from sdpbench.analysis.points import COSTS, DEMAND, judged, on_one_machine
from sdpbench.analysis.rows import note_on_times
from sdpbench.measuring.errors import SMALLEST_ERROR, Error

FITTED_COLUMNS = ["exponent", "low", "high", "seconds_exponent", "seconds_low", "seconds_high"]

_DECIMALS = 10  # Further digits are the rounding error of the fit, which would print an exact 2 as 1.99…9.
# Over a shorter span of ε or of a cost, the rounding of counts and the noise of the clock make most of a slope.
_LEAST_SPAN = 1.2


class Sweep(NamedTuple):
    """A quantity against which cost is fitted."""

    name: str  # of its table
    x: str  # the column that varies
    curves: list[str]  # the columns that are constant along one curve
    counted: str  # the column of the cost that does not depend on the machine
    least_span: float  # the factor by which `x` must vary along one curve

    def along_curves(self, runs: pd.DataFrame) -> pd.DataFrame:
        """Return the runs whose curve has more than one point."""
        return runs[runs.groupby(self.curves, dropna=False)[self.x].transform("nunique") > 1]

    def span(self, runs: pd.DataFrame) -> float:
        """Return the widest factor by which the finished runs of one curve differ in `x`."""
        curves = runs[runs["finished"]].groupby(self.curves, dropna=False)[self.x]
        return max(curves.max() / curves.min(), default=1.0)

    def exponent(self, runs: pd.DataFrame, y: str) -> Estimate:
        """Return the exponent of a column, over the runs of one solver that finished."""
        is_timed = y in ("seconds", "each")  # Each machine has its own speed, and so its own curves.
        return fits.slope(runs[runs["finished"]], y, self.x, [*self.curves, *["machine"] * is_timed])


IN_EPS = Sweep("exponents-in-eps", "inverse_eps", ["instance"], "matvecs", _LEAST_SPAN)
# Graphs of nearly one size, such as G11 to G13, differ more by their structure than by m.
IN_M = Sweep("exponents-in-m", "m", ["eps", "budget"], "work", least_span=1.9)


def wide_enough(rows: pd.DataFrame, sweep: Sweep) -> Iterator[pd.DataFrame]:
    """Yield each solver's runs wherever they span enough for a fit, including those that were cut short.

    Studies are never pooled. Nor are families of graphs in a fit in m, where any other difference between the
    graphs would enter the slope.
    """
    rows = rows[rows["family"] != ""] if sweep.x == "m" else rows.assign(family="")
    for _, in_study in rows.groupby("study", sort=False):
        for _, runs in in_study.groupby(["solver", "family"], sort=False):
            if sweep.span(runs := sweep.along_curves(runs)) >= sweep.least_span:
                yield runs


def of_cost(rows: pd.DataFrame, sweep: Sweep) -> pd.DataFrame:
    """Return a line for each solver and family, from the first study that has them."""
    lines: dict[tuple[str, str], dict[str, object]] = {}
    for runs in wide_enough(rows, sweep):
        if (key := (runs["solver"].iloc[0], runs["family"].iloc[0])) not in lines:
            lines[key] = _line(runs, sweep)
    return pd.DataFrame(lines.values()).round(dict.fromkeys(FITTED_COLUMNS, _DECIMALS))


def _line(runs: pd.DataFrame, sweep: Sweep) -> dict[str, object]:
    counted, timed = (sweep.exponent(runs, cost) for cost in (sweep.counted, "seconds"))
    fitted = runs[runs["finished"]]
    on_times, known = note_on_times(fitted), [fit for fit in (counted, timed) if not math.isnan(fit.value)]
    notes = {
        "matvecs were not counted": math.isnan(counted.value),
        "too few points for an interval": any(math.isnan(fit.low) for fit in known),
        "seconds are fitted within each machine and number of threads": fitted["machine"].nunique() > 1,
        on_times: bool(on_times),
    }
    return {
        "solver": runs["solver"].iloc[0],
        **dict(zip(FITTED_COLUMNS, astuple(counted) + astuple(timed), strict=True)),
        "study": runs["study"].iloc[0],
        "runs": len(runs),
        "fitted": len(fitted),
        "certified": fitted["certified"].sum(),
        "instances": fitted["instance"].nunique(),
        "eps_min": fitted["eps"].min(),
        "eps_max": fitted["eps"].max(),
        "m_min": fitted["m"].min(),
        "m_max": fitted["m"].max(),
        "note": "; ".join(note for note, applies in notes.items() if applies),
        "family": runs["family"].iloc[0],
    }


def graphs_without_family(rows: pd.DataFrame) -> int:
    """Return how many graphs have no exponent in m only because they form no family."""
    others = rows[~rows["instance"].isin({name for runs in wide_enough(rows, IN_M) for name in runs["instance"]})]
    return others["instance"].nunique() if IN_M.span(others) >= IN_M.least_span else 0


def of_error_in_m(rows: pd.DataFrame, error: Error) -> pd.DataFrame:
    """Return the exponent with which each solver's error grows in m, within each family of graphs."""
    columns = ["solver", "family", "exponent", "low", "high", "study", "instances", "m_min", "m_max"]
    return of_cost(judged(rows, error), IN_M._replace(counted=error.column)).reindex(columns=columns)


def in_error(points: pd.DataFrame, cost: str) -> Estimate:
    """Return the b for which one solver's cost grows as (1/error)^b, with its interval over the graphs.

    The error is much noisier than the cost, so it is the error that is fitted, as cost^−r. Then b is 1/r for the
    mean r of the graphs, and is infinite where the error does not fall.
    """
    points = on_one_machine(points)
    wide = points[points.groupby("instance")[cost].transform(fits.span) >= _LEAST_SPAN]
    rate = fits.mean(-fits.slopes(wide, "reached", cost))
    return Estimate(*(math.inf if r <= SMALLEST_ERROR else 1 / r for r in (rate.value, rate.high, rate.low)))


def of_cost_in_error(points: pd.DataFrame, on_times: str) -> pd.DataFrame:
    """Return a line for each solver that has a curve, with the exponents of both its costs.

    A slope depends on the range over which it is taken. So only the points that all curves on a graph have count.
    """
    curves = points[points.groupby(["solver", "instance"])["reached"].transform("size") > 1]
    solvers = curves.groupby("instance")["solver"].transform("nunique")
    shared = curves[curves.groupby(["instance", *DEMAND], dropna=False)["solver"].transform("size") == solvers]
    lines = []
    for solver, own in shared.groupby("solver", sort=False):
        counted, timed = (in_error(own, cost) for cost in COSTS)
        if not (math.isnan(counted.value) and math.isnan(timed.value)):
            ranges = own[["eps", "reached"]].agg(["min", "max"]).to_numpy().T.ravel()
            stalls = "its error may not fall at all" if math.inf in (counted.value, counted.high) else ""
            note = "; ".join(filter(None, (stalls, on_times)))
            lines.append([solver, *astuple(counted), *astuple(timed), own["instance"].nunique(), *ranges, note])
    covers = ["instances", "eps_min", "eps_max", "error_min", "error_max"]
    return pd.DataFrame(lines, columns=["solver", *FITTED_COLUMNS, *covers, "note"])


def between_neighbours(rows: pd.DataFrame) -> pd.DataFrame:
    """Return each solver's local slopes between two neighbouring ε, as means over the graphs."""
    lines = []
    for solver, own in rows.groupby("solver", sort=False):
        in_matvecs, in_seconds = (fits.local_slopes(on_one_machine(own), cost) for cost in COSTS)
        for (coarser, eps), timed in in_seconds.groupby(["coarser", "eps"], sort=False):
            counted = in_matvecs[(in_matvecs["coarser"] == coarser) & (in_matvecs["eps"] == eps)]
            by_graph = counted.groupby("instance")["slope"].mean()
            seconds, unfinished = timed["slope"].mean(), (~timed["finished"]).sum()
            lines.append([solver, coarser, eps, fits.mean(by_graph), by_graph.max(), seconds, unfinished])
    columns = ["solver", "from ε", "to ε", "matvecs", "steepest graph", "seconds", "unfinished"]
    return pd.DataFrame(lines, columns=columns)
