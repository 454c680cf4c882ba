"""Cost against the error that was reached.

A *point* is one solver on one graph at one ε and budget, with its seeds averaged. A *curve* is one solver's points
on one graph. The error is much noisier than the cost, so it is always the error that is fitted to the cost.
"""

import math
from collections.abc import Sequence
from dataclasses import astuple

import numpy as np
import pandas as pd
from scipy.optimize import isotonic_regression

from sdpbench.measuring.errors import Error
from sdpbench.report import fits
from sdpbench.report.fits import Estimate
from sdpbench.report.rows import machines

COSTS = ("matvecs", "seconds")
DEMAND = ["eps", "budget"]  # These tell the points of a curve apart.

_SMALLEST_ERROR = 1e-16  # An error of zero has no logarithm.
_LEAST_SPAN = 1.2  # If the cost of a curve varies by less than this factor, its slope is only noise.


def judged(rows: pd.DataFrame, error: Error) -> pd.DataFrame:
    """Return the runs that ended by themselves within any budget, and have this error.

    An error that is smaller than its own uncertainty cannot be told from that, and is raised to it.
    """
    overspent = (rows["matvecs"] > rows["budget"].astype(float)).to_numpy(bool)
    runs = rows[rows["finished"] & rows[error.column].notna() & ~overspent]
    floor = runs["error_uncertainty"].fillna(0) * (error.column != "gap")
    return runs.assign(**{error.column: runs[error.column].clip(lower=floor.clip(lower=_SMALLEST_ERROR))})


def points(rows: pd.DataFrame, error: Error) -> pd.DataFrame:
    """Return a line for each point, with its mean costs and the mean error that it `reached`."""
    runs = judged(rows, error)
    runs = runs[["solver", "instance", "eps", "m", "seed"]].assign(
        budget=runs["budget"].astype(float),
        reached=runs[error.column],
        machine=machines(runs),
        **{cost: runs[cost].where(runs[cost] > 0) for cost in COSTS},
    )
    by_point = runs.groupby(["solver", "instance", *DEMAND], sort=False, dropna=False)
    found = {
        "m": by_point["m"].max(),
        "seeds": by_point["seed"].nunique(),
        **{column: by_point[column].mean() for column in (*COSTS, "reached")},
        "machine": by_point["machine"].first().where(by_point["machine"].nunique() == 1),
    }
    return pd.DataFrame(found).reset_index()


def in_one_range(every: pd.DataFrame) -> pd.DataFrame:
    """Return the points that all curves on their graph have.

    A slope depends on the range over which it is taken.
    """
    curves = every[every.groupby(["solver", "instance"])["reached"].transform("size") > 1]
    solvers = curves.groupby("instance")["solver"].transform("nunique")
    return curves[curves.groupby(["instance", *DEMAND], dropna=False)["solver"].transform("size") == solvers]


def rates(own: pd.DataFrame, cost: str) -> pd.Series:
    """Return, for each graph of one solver's points, the r for which its error falls as cost^−r."""
    found = {}
    for graph, curve in own.dropna(subset=cost).groupby("instance", sort=False):
        if curve[cost].max() >= _LEAST_SPAN * curve[cost].min():
            found[graph] = -np.polyfit(np.log(curve[cost]), np.log(curve["reached"]), 1)[0]
    return pd.Series(found, dtype=float)


def exponent(own: pd.DataFrame, cost: str) -> Estimate:
    """Return the b for which one solver's cost grows as (1/error)^b, with its interval over the graphs.

    It is 1/r for the mean of the graphs' `rates`. So it is infinite where the error does not fall.
    """
    rate = fits.mean(rates(own, cost))
    return Estimate(*(math.inf if r <= _SMALLEST_ERROR else 1 / r for r in (rate.value, rate.high, rate.low)))


def exponents(rows: pd.DataFrame, error: Error) -> pd.DataFrame:
    """Return a line for each solver that has a curve, with the exponents of both its costs over a shared range."""
    lines = []
    for solver, own in in_one_range(points(rows, error)).groupby("solver", sort=False):
        counted, timed = (exponent(own, cost) for cost in COSTS)
        if not (math.isnan(counted.value) and math.isnan(timed.value)):
            covered = (
                own["instance"].nunique(),
                *own["eps"].agg(["min", "max"]),
                *own["reached"].agg(["min", "max"]),
            )
            note = "its error may not fall at all" if math.inf in (counted.value, counted.high) else ""
            lines.append([solver, *astuple(counted), *astuple(timed), *covered, note])
    fitted = ["exponent", "low", "high", "seconds_exponent", "seconds_low", "seconds_high"]
    covers = ["instances", "eps_min", "eps_max", "error_min", "error_max"]
    return pd.DataFrame(lines, columns=["solver", *fitted, *covers, "note"])


def falling(curve: pd.DataFrame, cost: str) -> tuple[np.ndarray, np.ndarray]:
    """Return the logarithms of a curve's costs in rising order, and of the nearest errors that never rise.

    Neighbouring points whose noise makes the error rise are merged into one.
    """
    curve = curve.dropna(subset=cost).sort_values(cost)
    costs, errors = np.log(curve[cost].to_numpy(float)), np.log(curve["reached"].to_numpy(float))
    if len(curve) == 0:
        return costs, errors
    fitted = isotonic_regression(errors, increasing=False)
    starts = fitted.blocks[:-1]
    return np.add.reduceat(costs, starts) / np.diff(fitted.blocks), fitted.x[starts]


def log_costs_to_reach(curve: tuple[np.ndarray, np.ndarray], levels: Sequence[float]) -> np.ndarray:
    """Return the logarithm of the cost at which a `falling` curve reaches each error, or NaN beyond its ends."""
    costs, errors = curve
    if len(costs) < 2:
        return np.full(len(levels), math.nan)
    return np.interp(np.log(levels), errors[::-1], costs[::-1], left=math.nan, right=math.nan)
