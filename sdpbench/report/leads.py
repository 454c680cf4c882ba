"""Two solvers compared by an error: by what each pays to reach one *level* of it, and by what one budget buys.

As in `pairs.py`, the unit of evidence is the graph.
"""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from sdpbench.measuring.errors import Error
from sdpbench.report import curves, fits, pairs
from sdpbench.report.curves import COSTS, DEMAND
from sdpbench.report.fits import CHANCE

RULE = (
    "A ratio is the solver's cost to reach the level, divided by the other's, as a geometric mean over the graphs "
    "with its 95% interval. On each graph the cost is read off between two runs, and never extrapolated. A star "
    "marks a difference that stands even after allowing for all the comparisons that were made."
)

_LEVELS = [float(f"{digits}e{power}") for power in range(-1, -10, -1) for digits in (7, 5, 3, 2, 1.5, 1)]
# The lines that the compact table shows are chosen without looking at their ratios. They get this share of the
# chance of a false verdict, and all the other lines share the rest.
_SHARE_OF_THE_MAIN_LINES = 0.8


class _Line(NamedTuple):
    """One comparison of two solvers, at one level or within one budget."""

    solver: str
    other: str
    measure: str
    level: float
    budget: float
    logs: pd.Series  # For each graph, this is the logarithm of the ratio.
    is_main: bool


def subjects(rows: pd.DataFrame) -> list[str]:
    """Return the solvers that a comparison is about: those on trial, or else the user's own, or else the first."""
    for chosen in (rows["on_trial"] == "True", rows["origin"] == "user"):
        if chosen.any():
            return list(rows.loc[chosen, "solver"].unique())
    return list(rows["solver"][:1])


def table(rows: pd.DataFrame, error: Error) -> pd.DataFrame:
    """Return the ratios for each ordered pair of solvers. Each pair of a subject has one `main` line a measure."""
    lines = list(_lines(rows, error))
    main = sum(line.is_main for line in lines)
    chances = {
        True: CHANCE * _SHARE_OF_THE_MAIN_LINES / max(main, 1),
        False: CHANCE * (1 - _SHARE_OF_THE_MAIN_LINES) / max(len(lines) - main, 1),
    }
    cells = [
        [
            *line[:5],
            *fits.mean(line.logs).exp(),
            len(line.logs),
            _verdict(line, chances[line.is_main]),
            line.is_main,
        ]
        for line in _both_ways(lines)
    ]
    columns = [*_Line._fields[:5], "ratio", "low", "high", "graphs", "verdict", "main"]
    return pd.DataFrame(cells, columns=columns).assign(error=error.name)


def by_instance(rows: pd.DataFrame, error: Error) -> pd.DataFrame:
    """Return the same ratios for each graph. They have no interval, because a curve is made of all the seeds."""
    lines = _both_ways(list(_lines(rows, error)))
    cells = [[*line[:5], graph, np.exp(log)] for line in lines for graph, log in line.logs.items()]
    return pd.DataFrame(cells, columns=[*_Line._fields[:5], "instance", "ratio"]).assign(error=error.name)


def _lines(rows: pd.DataFrame, error: Error) -> Iterator[_Line]:
    about = subjects(rows)
    by_solver = curves.points(rows, error).groupby("solver", sort=False)
    for (solver, own), (other, theirs) in combinations(by_solver, 2):
        is_shown = solver in about or other in about
        by_level = {cost: _at_each_level(own, theirs, cost) for cost in COSTS}
        for cost, logs in by_level.items():
            main = _main_level(by_level["matvecs"], logs)
            for level, on_graphs in logs.items():
                yield _Line(solver, other, cost, level, np.nan, on_graphs.dropna(), is_shown and level == main)
        both = own.merge(theirs, on=["instance", *DEMAND]).dropna(subset="budget")
        both = both.assign(log=np.log(both["reached_x"] / both["reached_y"]))
        for budget, within in both.groupby("budget"):
            logs = within.groupby("instance", sort=False)["log"].mean()
            yield _Line(solver, other, "error", np.nan, budget, logs, is_shown and budget == both["budget"].max())


def _at_each_level(own: pd.DataFrame, theirs: pd.DataFrame, cost: str) -> pd.DataFrame:
    """Return the logarithm of the ratio of two solvers' costs, for each graph and each level that both reach."""
    both = {}
    others = dict(iter(theirs.groupby("instance")))
    for graph, curve in own.groupby("instance", sort=False):
        if graph in others:
            machines = pd.concat([curve["machine"], others[graph]["machine"]])
            if cost != "seconds" or (machines.notna().all() and machines.nunique() == 1):
                both[graph] = curves.falling(curve, cost), curves.falling(others[graph], cost)

    def at(levels: list[float]) -> pd.DataFrame:
        logs = [
            curves.log_costs_to_reach(a, levels) - curves.log_costs_to_reach(b, levels) for a, b in both.values()
        ]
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


def _both_ways(lines: list[_Line]) -> list[_Line]:
    return [*lines, *(line._replace(solver=line.other, other=line.solver, logs=-line.logs) for line in lines)]


def _verdict(line: _Line, chance: float) -> str:
    less, more = ("smaller error", "larger error") if line.measure == "error" else (pairs.LESS, pairs.MORE)
    if pairs.is_clearly_below_one(fits.mean(line.logs, chance)):
        return less
    if pairs.is_clearly_below_one(fits.mean(-line.logs, chance)):
        return more
    return pairs.undecided(len(line.logs))
