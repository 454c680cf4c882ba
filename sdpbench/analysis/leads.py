"""Two solvers compared by an error: by what each pays to reach one *level* of it, and by what one budget buys."""

from collections.abc import Iterator, Sequence
from dataclasses import astuple
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy  # It loads `optimize` on first use, which most reports never make.

from sdpbench.analysis import fits
from sdpbench.analysis.fits import CHANCE
from sdpbench.analysis.points import COSTS
from sdpbench.analysis.ratios import Lead, Ratio, within_budgets

UNDECIDED = [Lead.NONE.value, Lead.TOO_FEW_GRAPHS.value]

_LEVELS = [float(f"{digits}e{power}") for power in range(-1, -10, -1) for digits in (7, 5, 3, 2, 1.5, 1)]
# The main lines are chosen without looking at their ratios. They get this share of the chance of a false verdict,
# and all the other lines share the rest.
_SHARE_OF_THE_MAIN_LINES = 0.8
_Curve = tuple[np.ndarray, np.ndarray]  # the logarithms of rising costs, and of the errors that they bought


class _Line(NamedTuple):
    """One comparison of two solvers, at one level or within one budget."""

    solver: str
    other: str
    measure: str
    level: float
    budget: float
    ratio: Ratio
    is_main: bool

    def inverse(self) -> "_Line":
        return self._replace(solver=self.other, other=self.solver, ratio=self.ratio.inverse())

    def verdict(self, chance: float) -> Lead:
        if not self.ratio.is_clear(chance):
            return self.ratio.no_lead()
        less, more = (Lead.SMALLER_ERROR, Lead.LARGER_ERROR) if self.measure == "error" else (Lead.LESS, Lead.MORE)
        return less if self.ratio.over_graphs().value < 1 else more


class Leads:
    """All the comparisons of the solvers that have these points. Each pair with a subject has main ones."""

    def __init__(self, points: pd.DataFrame, subjects: list[str]) -> None:
        self._points, self._subjects = points, subjects
        lines = list(_lines(points, subjects))
        main = [line.ratio.is_clear for line in lines if line.is_main]
        others = [line.ratio.is_clear for line in lines if not line.is_main]
        self._main_chance = fits.chance_for_each(main, _SHARE_OF_THE_MAIN_LINES * CHANCE)
        self._other_chance = fits.chance_for_each(others, (1 - _SHARE_OF_THE_MAIN_LINES) * CHANCE)
        self._lines = lines + [line.inverse() for line in lines]

    def table(self) -> pd.DataFrame:
        """Return the ratios for each ordered pair of solvers, with their intervals over the graphs."""
        cells = []
        for line in self._lines:
            verdict = line.verdict(self._main_chance if line.is_main else self._other_chance).value
            cells.append([*line[:5], *astuple(line.ratio.over_graphs()), len(line.ratio), verdict, line.is_main])
        return pd.DataFrame(cells, columns=[*_Line._fields[:6], "low", "high", "graphs", "verdict", "main"])

    def by_instance(self) -> pd.DataFrame:
        """Return the same ratios for each graph. They have no interval, since a curve is made of all seeds."""
        cells = [
            [*line[:5], graph, ratio.value]
            for line in self._lines
            for graph, ratio in line.ratio.on_each_graph().items()
        ]
        return pd.DataFrame(cells, columns=[*_Line._fields[:5], "instance", "ratio"])

    def pairs_of_subjects(self) -> list[tuple[str, str]]:
        """Return each subject with each other solver. Two subjects make one pair."""
        present = list(self._points["solver"].unique())
        about = [solver for solver in self._subjects if solver in present] or present[:1]
        return [(one, other) for n, one in enumerate(about, 1) for other in present if other not in about[:n]]


def most_telling(lines: pd.DataFrame) -> pd.DataFrame:
    """Choose among the lines of one pair: one for each side that is ever ahead, or else the main one."""
    lines = lines[lines["measure"].isin(lines["measure"][:1])]  # Matvecs come first, if both counted them.
    lines = lines.sort_values(["main", "graphs"], ascending=False, kind="stable")
    decided = lines[~lines["verdict"].isin(UNDECIDED)].drop_duplicates("verdict")
    return decided if len(decided) else lines[:1]


def _lines(points: pd.DataFrame, subjects: list[str]) -> Iterator[_Line]:
    for (solver, own), (other, theirs) in combinations(points.groupby("solver", sort=False), 2):
        has_subject = solver in subjects or other in subjects
        by_level = {cost: _at_each_level(own, theirs, cost) for cost in COSTS}
        for cost, logs in by_level.items():
            main = _main_level(by_level["matvecs"], logs)
            for level, on_graphs in logs.items():
                yield _Line(solver, other, cost, level, np.nan, Ratio.of(on_graphs), has_subject and level == main)
        by_budget = within_budgets(own, theirs)
        for budget, ratio in by_budget.items():
            yield _Line(solver, other, "error", np.nan, budget, ratio, has_subject and budget == max(by_budget))


def _at_each_level(own: pd.DataFrame, theirs: pd.DataFrame, cost: str) -> pd.DataFrame:
    """Return the logarithm of the ratio of two solvers' costs, for each graph and each level that both reach."""
    both = {}
    others = dict(iter(theirs.groupby("instance")))
    for graph, curve in own.groupby("instance", sort=False):
        if graph in others:
            machines = pd.concat([curve["machine"], others[graph]["machine"]])
            if cost != "seconds" or (machines.notna().all() and machines.nunique() == 1):
                both[graph] = _falling(curve, cost), _falling(others[graph], cost)

    def at(levels: list[float]) -> pd.DataFrame:
        logs = [_log_costs_to_reach(a, levels) - _log_costs_to_reach(b, levels) for a, b in both.values()]
        return pd.DataFrame(logs, index=list(both), columns=levels, dtype=float).dropna(axis="columns", how="all")

    # Short curves may share only errors between two round levels. So the level that most graphs share is tried too.
    shared = [(max(a[1][-1], b[1][-1]), min(a[1][0], b[1][0])) for a, b in both.values() if len(a[1]) and len(b[1])]
    middles = {float(f"{np.exp((low + high) / 2):.2g}") for low, _ in shared for _, high in shared if low < high}
    round_levels, between = at(_LEVELS), at(sorted(middles, reverse=True))
    if between.size and between.count().max() > max(round_levels.count(), default=0):
        return at(sorted([*_LEVELS, _main_level(between, between)], reverse=True))
    return round_levels


def _main_level(preferred: pd.DataFrame, logs: pd.DataFrame) -> float:
    """Return the middle one of the levels that most graphs reach. Both costs use the same one where they can."""
    for counts in (preferred.count(), logs.count()):
        widest = counts.index[counts == counts.max()]
        if len(widest) and widest[len(widest) // 2] in logs:
            return widest[len(widest) // 2]
    return np.nan


def _falling(curve: pd.DataFrame, cost: str) -> _Curve:
    """Return the nearest curve whose error never rises. Neighbours whose noise makes it rise are merged."""
    curve = curve.dropna(subset=cost).sort_values(cost)
    costs, errors = np.log(curve[cost].to_numpy(float)), np.log(curve["reached"].to_numpy(float))
    if len(curve) == 0:
        return costs, errors
    fitted = scipy.optimize.isotonic_regression(errors, increasing=False)
    starts = fitted.blocks[:-1]
    return np.add.reduceat(costs, starts) / np.diff(fitted.blocks), fitted.x[starts]


def _log_costs_to_reach(curve: _Curve, levels: Sequence[float]) -> np.ndarray:
    """Return the logarithm of the cost at which a curve reaches each error, or NaN beyond its ends."""
    costs, errors = curve
    if len(costs) < 2:
        return np.full(len(levels), np.nan)
    return np.interp(np.log(levels), errors[::-1], costs[::-1], left=np.nan, right=np.nan)
