"""Exponents, by least squares on logarithms."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import stdtrit

METHOD = (
    "Exponents are least-squares slopes of logarithms over the finished runs, with seeds averaged at each point "
    "and one intercept for each curve. Brackets are 95% intervals: the wider of the t-interval from the "
    "residuals, which hold the seeds' noise, and the jackknife over graphs."
)


@dataclass(frozen=True)
class Exponent:
    value: float = math.nan
    low: float = math.nan
    high: float = math.nan

    def __str__(self) -> str:
        if math.isnan(self.value):
            return "too few points"
        interval = "(no interval)" if math.isnan(self.low) else f"[{self.low:.2f}, {self.high:.2f}]"
        return f"{self.value:.2f} {interval}"


def exponent(rows: pd.DataFrame, y: str, x: str) -> Exponent:
    """A curve against 1/ε belongs to one graph, and a curve against size to one ε."""
    return exponents(rows, y, [x], ["instance" if x == "inverse_eps" else "eps"])[0]


def exponents(rows: pd.DataFrame, y: str, xs: list[str], curves: Sequence[str] = ()) -> list[Exponent]:
    points = log_points(rows, y, xs, curves)
    design = np.column_stack([points[xs], _intercepts(points, curves)]).astype(float)
    if len(points) < 2 or np.linalg.matrix_rank(design) < design.shape[1]:
        return [Exponent() for _ in xs]
    logs = points[y].to_numpy()
    solution = np.linalg.lstsq(design, logs)[0]
    radius = np.full(len(xs), np.nan)
    if freedom := len(points) - design.shape[1]:
        variance = np.sum((logs - design @ solution) ** 2) / freedom
        radius = stdtrit(freedom, 0.975) * np.sqrt(variance * np.diag(np.linalg.pinv(design.T @ design))[: len(xs)])
    if freedom and (count := points["instance"].nunique()) >= 3:
        subsets = ((points["instance"] != graph).to_numpy() for graph in points["instance"].unique())
        slopes = np.array([np.linalg.lstsq(design[kept], logs[kept])[0][: len(xs)] for kept in subsets])
        radius = np.maximum(radius, stdtrit(count - 1, 0.975) * np.sqrt((count - 1) * slopes.var(axis=0)))
    return [
        Exponent(*map(float, (slope, slope - r, slope + r))) for slope, r in zip(solution, radius, strict=False)
    ]


def local_slopes(rows: pd.DataFrame, y: str, x: str) -> pd.Series:
    """For each x, the slope from the x before it, averaged over the curves that have both."""
    curve = "instance" if x == "inverse_eps" else "eps"
    points = log_points(rows, y, [x], [curve]).groupby([curve, x], as_index=False)[y].mean()
    steps = points.groupby(curve)[[x, y]].diff()
    return (steps[y] / steps[x]).groupby(np.exp(points[x])).mean().dropna()


def log_points(rows: pd.DataFrame, y: str, xs: list[str], curves: Sequence[str] = ()) -> pd.DataFrame:
    values = rows[[y, *xs]].astype(float)
    usable = rows["finished"] & ((values > 0) & np.isfinite(values)).all(axis=1)
    keys = list(dict.fromkeys(["instance", *curves]))
    points = rows.loc[usable, keys].join(np.log(values[usable]))
    return points.groupby([*keys, *xs], as_index=False)[y].mean()


def _intercepts(points: pd.DataFrame, curves: Sequence[str]) -> np.ndarray:
    curve = points.groupby(list(curves)).ngroup() if curves else pd.Series(0, points.index)
    return pd.get_dummies(curve).to_numpy()
