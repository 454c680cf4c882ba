"""Estimates with their intervals: a mean, a pooled slope, the slopes of single graphs, and local slopes.

Every slope is that of one logarithm against another, and so is an exponent.
"""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import stdtrit

Columns = Sequence[str]

CHANCE = 0.05  # that an interval misses its quantity
_ROUNDING = 1e-9  # Logarithms that differ by less than this are equal.


@dataclass(frozen=True)
class Estimate:
    """A value and its interval. What the points cannot determine is NaN."""

    value: float = math.nan
    low: float = math.nan
    high: float = math.nan

    @classmethod
    def exactly(cls, value: float) -> "Estimate":
        """Return a figure that has no uncertainty, such as a count."""
        return cls(value, value, value)

    def exp(self) -> "Estimate":
        """Return the estimate of the quantity whose logarithm this one estimates."""
        with np.errstate(over="ignore"):  # Two graphs and a tiny chance give an interval without an end.
            return Estimate(*np.exp([self.value, self.low, self.high]).tolist())


def mean(values: pd.Series | np.ndarray, chance: float = CHANCE) -> Estimate:
    """Return the mean of independent values. Its t-interval needs two, and misses with the given chance."""
    known = np.asarray(values, float)
    known = known[~np.isnan(known)]
    if len(known) < 2:
        return Estimate(*known.tolist())
    radius = stdtrit(len(known) - 1, 1 - chance / 2) * known.std(ddof=1) / math.sqrt(len(known))
    return Estimate(known.mean(), known.mean() - radius, known.mean() + radius)


def chance_for_each(tests: Collection[Callable[[float], bool]], chance: float = CHANCE) -> float:
    """Return the chance of error that each test may have, if all of them together may have `chance`.

    A test tells whether it finds a difference at a given chance. By Holm's rule (1979), the chance is shared
    equally among the tests that have found none, until no further test finds one.
    """
    while True:
        each = chance / max(len(tests), 1)
        undecided = [test for test in tests if not test(each)]
        if len(undecided) in (0, len(tests)):
            return each
        tests = undecided


def slope(
    points: pd.DataFrame, y: str, x: str, curves: Columns = (), beside: Columns = (), chance: float = CHANCE
) -> Estimate:
    """Fit y = c·xᵃ to all the points, and return a, with its interval over the graphs.

    Each combination of the columns `curves` has its own c. The columns `beside` get powers of their own.
    """
    curve = points.groupby(list(curves), dropna=False).ngroup() if curves else 0
    logs = _logarithms(points, [y, x, *beside]).assign(curve=curve).dropna()
    logs = logs.groupby(["instance", "curve", x, *beside], as_index=False)[y].mean()  # The seeds are averaged.
    logs = logs[logs.groupby("curve")[x].transform("nunique") > 1]  # One point says nothing of a slope.
    if logs.empty:
        return Estimate()
    values, on_curve = logs[[y, x, *beside]].to_numpy(float), pd.factorize(logs["curve"])[0]
    value, variance, freedom = _least_squares(values, on_curve)
    radius = stdtrit(freedom, 1 - chance / 2) * math.sqrt(variance)
    # Each graph has a slope of its own, so more points on it add little. The jackknife leaves out whole graphs. It
    # has no result if the slope rests on a single one.
    on_graph, graphs = pd.factorize(logs["instance"])
    others = [on_graph != graph for graph in range(len(graphs))]
    if (freedom := len(others) - 1) > 0:
        without_one = [_least_squares(values[kept], on_curve[kept])[0] for kept in others]
        radius = np.maximum(radius, stdtrit(freedom, 1 - chance / 2) * np.sqrt(freedom * np.var(without_one)))
    return Estimate(value, value - radius, value + radius)


def slopes(points: pd.DataFrame, y: str, x: str) -> pd.Series:
    """Fit y = c·xᵃ to each graph alone, and return its a."""
    graphs = _logarithms(points, [y, x]).dropna().groupby("instance", sort=False)
    found = {name: np.polyfit(own[x], own[y], 1)[0] for name, own in graphs if own[x].nunique() > 1}
    return pd.Series(found, dtype=float)


def local_slopes(rows: pd.DataFrame, y: str) -> pd.DataFrame:
    """Return the `slope` in 1/ε of each of one solver's runs, from the next coarser ε on its instance and seed.

    The slope to a run that has not `finished` is a lower bound. The slope from such a run says nothing.
    """
    runs = rows[rows[y] > 0].groupby(["instance", "seed", "inverse_eps", "eps"], as_index=False)
    points = runs.agg({y: "mean", "finished": "all"})
    coarser = points.groupby(["instance", "seed"])[[y, "eps", "finished"]].shift()
    found = np.log(points[y] / coarser[y]) / np.log(coarser["eps"] / points["eps"])
    return points.assign(slope=found, coarser=coarser["eps"])[coarser["finished"].eq(True)]


def span(values: pd.Series) -> float:
    """Return the factor between the least and the greatest value."""
    return values.max() / values.min() if values.notna().any() else 1.0


def _logarithms(points: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    values = points[columns].astype(float).to_numpy()
    logs = np.log(np.where((values > 0) & np.isfinite(values), values, np.nan))
    return pd.DataFrame(logs, points.index, columns).assign(instance=points["instance"])


def _least_squares(values: np.ndarray, on_curve: np.ndarray) -> tuple[float, float, int]:
    """Return the slope of the first column in the second, its variance, and the degrees of freedom."""
    sizes = np.bincount(on_curve)
    means = np.array([np.bincount(on_curve, column) / np.maximum(sizes, 1) for column in values.T]).T
    centred = values - means[on_curve]  # This takes the place of a constant for each curve.
    others = centred[:, 2:][:, np.abs(centred[:, 2:]).max(axis=0) > _ROUNDING]
    explained = others @ np.linalg.lstsq(others, centred[:, :2])[0]
    y, x = (centred[:, :2] - explained).T
    if np.abs(x).max() <= _ROUNDING:
        return math.nan, math.nan, 0
    value = float(x @ y / (x @ x))
    freedom = len(values) - np.count_nonzero(sizes) - others.shape[1] - 1
    return value, np.sum((y - value * x) ** 2) / freedom / (x @ x) if freedom > 0 else math.nan, int(freedom)
