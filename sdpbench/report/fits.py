"""Exponents, by least squares on logarithms."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import stdtrit

CHANCE = 0.05  # that an interval misses its quantity
_QUANTILE = 1 - CHANCE / 2
# Two graphs differ in more than m, and only a third one shows how much that matters.
_LEAST_GRAPHS_FOR_INTERVAL_IN_M = 3


@dataclass(frozen=True)
class Estimate:
    """An estimate, such as a fitted exponent, and its 95% interval. What the points cannot determine is NaN."""

    value: float = math.nan
    low: float = math.nan
    high: float = math.nan

    def exp(self) -> list[float]:
        """Return the value and the two ends of the quantity whose logarithm this estimates."""
        return np.exp([self.value, self.low, self.high]).tolist()

    def __str__(self) -> str:
        if math.isnan(self.value):
            return "no fit"
        if math.isnan(self.low):
            return f"{self.value:z.2f} (no interval)"
        return f"{self.value:z.2f} [{self.low:z.2f}, {self.high:z.2f}]"


def curves_of(rows: pd.DataFrame, x: str) -> pd.Series:
    """Return what is constant along each row's curve: the graph as ε varies, and ε and the budget as m varies."""
    if x == "inverse_eps":
        return rows["instance"]
    return rows.groupby([name for name in ("eps", "budget") if name in rows], dropna=False).ngroup()


def exponent(rows: pd.DataFrame, y: str, x: str) -> Estimate:
    """Fit y = c·xᵃ to the finished runs, with a constant c for each curve, and return a."""
    points = _log_points(rows, y, x)
    found = slope(points, y, x, curves=["curve"])
    if x != "inverse_eps" and points["instance"].nunique() < _LEAST_GRAPHS_FOR_INTERVAL_IN_M:
        return Estimate(found.value)
    return found


def slope(points: pd.DataFrame, y: str, x: str, beside: Sequence[str] = (), curves: Sequence[str] = ()) -> Estimate:
    """Return the slope of column `y` in column `x`, with its interval over the graphs in the column `instance`.

    The columns `beside` get slopes of their own. Each combination of the columns `curves` gets its own constant.
    """
    constants = pd.get_dummies(points.groupby(list(curves)).ngroup()) if curves else np.ones(len(points))
    design = np.column_stack([points[[x, *beside]], constants]).astype(float)
    if len(points) < 2 or np.linalg.matrix_rank(design) < design.shape[1]:
        return Estimate()
    values = points[y].to_numpy(float)
    solution = np.linalg.lstsq(design, values)[0]
    value = float(solution[0])
    if len(points) == design.shape[1]:  # No residual is left to tell the error.
        return Estimate(value)
    radius = _residual_radius(design, values - design @ solution)
    if points["instance"].nunique() > 1:  # Each graph has its own slope, so more points on it add little.
        radius = np.maximum(radius, _jackknife_radius(design, values, points["instance"]))
    return Estimate(value, value - radius, value + radius)


def mean(values: pd.Series | np.ndarray, chance: float = CHANCE) -> Estimate:
    """Return the mean of independent values. Its t-interval needs two, and misses with the given chance."""
    known = np.asarray(values, float)
    known = known[~np.isnan(known)]
    if len(known) < 2:
        return Estimate(*known.tolist())
    radius = stdtrit(len(known) - 1, 1 - chance / 2) * known.std(ddof=1) / math.sqrt(len(known))
    return Estimate(known.mean(), known.mean() - radius, known.mean() + radius)


def welch_radius(variances: pd.Series, counts: pd.Series) -> float:
    """Return the half-width of the interval for a sum or difference of means, which have these variances."""
    if (counts < 2).any():
        return math.nan
    if variances.sum() == 0:
        return 0.0
    freedom = variances.sum() ** 2 / (variances**2 / (counts - 1)).sum()  # Welch and Satterthwaite
    return float(stdtrit(freedom, _QUANTILE) * math.sqrt(variances.sum()))


def local_slopes(rows: pd.DataFrame, y: str) -> pd.DataFrame:
    """Return the `slope` in 1/ε of each of one solver's runs, from the next coarser ε on its instance and seed.

    The slope to a run that has not `finished` is a lower bound. The slope from such a run says nothing.
    """
    runs = rows[rows[y] > 0].groupby(["instance", "seed", "inverse_eps", "eps"], as_index=False)
    points = runs.agg({y: "mean", "finished": "all"})
    coarser = points.groupby(["instance", "seed"])[[y, "eps", "finished"]].shift()
    slopes = np.log(points[y] / coarser[y]) / np.log(coarser["eps"] / points["eps"])
    return points.assign(slope=slopes, coarser=coarser["eps"])[coarser["finished"].eq(True)]


def _log_points(rows: pd.DataFrame, y: str, x: str) -> pd.DataFrame:
    """Return the logarithms of the finished runs' positive values, averaged over the seeds."""
    values = rows[[y, x]].astype(float)
    usable = rows["finished"] & ((values > 0) & np.isfinite(values)).all(axis=1)
    points = rows[["instance"]].assign(curve=curves_of(rows, x))[usable].join(np.log(values[usable]))
    points = points.groupby(["instance", "curve", x], as_index=False)[y].mean()
    return points[points.groupby("curve")[x].transform("nunique") > 1]  # One point says nothing of a slope.


def _residual_radius(design: np.ndarray, residuals: np.ndarray) -> float:
    """Return the half-width of the slope's t-interval."""
    freedom = design.shape[0] - design.shape[1]
    variance = np.sum(residuals**2) / freedom
    return float(stdtrit(freedom, _QUANTILE) * np.sqrt(variance * np.linalg.pinv(design.T @ design)[0, 0]))


def _jackknife_radius(design: np.ndarray, logs: np.ndarray, graphs: pd.Series) -> float:
    """Return the half-width of the slope's interval, from the fits that each leave one graph out.

    It is NaN if one of those fits has no slope, because the whole slope then rests on a single graph.
    """
    subsets = [(graphs != graph).to_numpy() for graph in graphs.unique()]
    if any(np.linalg.matrix_rank(design[kept]) == np.linalg.matrix_rank(design[kept, 1:]) for kept in subsets):
        return math.nan
    slopes = [np.linalg.lstsq(design[kept], logs[kept])[0][0] for kept in subsets]
    freedom = len(subsets) - 1
    return float(stdtrit(freedom, _QUANTILE) * np.sqrt(freedom * np.var(slopes)))
