"""Two solvers compared at equal ε, on the cases that both ran. A case is an instance, an ε and a seed."""

from collections.abc import Iterator
from dataclasses import astuple
from itertools import combinations, permutations, product
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import bdtr

from sdpbench.analysis import fits
from sdpbench.analysis.ratios import LEAST_GRAPHS, Lead, Ratio, is_clearly_below_one

CASE = ["instance", "eps", "seed"]
MEASURES = ("seconds", "matvecs")

# A pair is tested by its mean ratio, on each graph, and by how often it is certified. The first test says the most,
# and so gets the largest share of the pair's chance of a false verdict.
_SHARE_OF_THE_MEAN, _SHARE_OF_THE_GRAPHS, _SHARE_OF_SUCCESS = 0.6, 0.2, 0.2
# Two runs of one solver hardly ever differ by this factor, whether through their seeds or the machine's noise.
_BEYOND_NOISE = 4


class Pair(NamedTuple):
    """One solver beside another at one ε.

    Attributes:
        ratio: The first one's cost divided by the second one's.
        solved: For each graph, the share of the seeds that the first certified, minus that of the second.
        are_schedules: Whether both follow schedules. Their costs then say nothing, because their answers differ.
    """

    ratio: Ratio
    solved: np.ndarray
    are_schedules: bool

    def reversed(self) -> "Pair":
        return Pair(self.ratio.inverse(), -self.solved, self.are_schedules)

    def is_better(self, chance: float) -> bool:
        """Tell whether the first solver is certified more often, or else as often and for less."""
        won, lost = (self.solved > 0).sum(), (self.solved < 0).sum()
        by_sign_test = won > lost and bdtr(lost, won + lost, 0.5) <= _SHARE_OF_SUCCESS * chance / 2
        if by_sign_test or (won > 0 and (self.solved == 1).all()):
            return True
        return bool(won >= lost and self.verdict(chance) in (Lead.LESS, Lead.LESS_ON_EACH))

    def differs_on_average(self, chance: float) -> bool:
        return self.ratio.is_clear(_SHARE_OF_THE_MEAN * chance)

    def verdict(self, chance: float) -> Lead:
        if self.are_schedules:
            return Lead.UNEQUAL_ANSWERS
        if not self.ratio:
            return Lead.TOO_FEW_GRAPHS
        if self.differs_on_average(chance):
            return Lead.LESS if self.ratio.over_graphs().value < 1 else Lead.MORE
        verdict = self.ratio.no_lead()
        for side, lead in ((self.ratio, Lead.LESS_ON_EACH), (self.ratio.inverse(), Lead.MORE_ON_EACH)):
            on_graphs = side.on_each_graph(_SHARE_OF_THE_GRAPHS * chance / len(side))
            is_less = list(map(is_clearly_below_one, on_graphs.values()))
            if side.is_always_below(1 / _BEYOND_NOISE) or (len(side) < LEAST_GRAPHS and all(is_less)):
                return lead
            if any(is_less):
                verdict = Lead.MIXED
        return verdict


class Pairs:
    """Every pair of solvers at every ε, by each measure of cost.

    Attributes:
        chance: The chance of error that one of these may have, so that all of them together have 5%.
    """

    def __init__(self, rows: pd.DataFrame) -> None:
        self._solvers, self._pairs = {}, {}
        for eps, at_eps in costs(rows).groupby("eps", sort=False):
            solvers = self._solvers[eps] = dict(iter(at_eps.groupby("solver", sort=False)))
            for (solver, other), measure in product(combinations(solvers, 2), MEASURES):
                self._pairs[solver, other, eps, measure] = pair(solvers[solver], solvers[other], measure)
        self.chance = fits.chance_for_each([both.differs_on_average for both in self._pairs.values()])

    def table(self) -> pd.DataFrame:
        """Return a line for each ordered pair that shares a case, with its interval over the graphs."""
        lines = []
        for names, both in self._in_order():
            cases, verdict = sum(map(len, both.ratio.logs.values())), both.verdict(self.chance).value
            lines.append([*names, cases, *astuple(both.ratio.over_graphs()), len(both.ratio), verdict])
        columns = ["solver", "other", "eps", "measure", "cases", "ratio", "low", "high", "graphs", "verdict"]
        return pd.DataFrame(lines, columns=columns)

    def by_instance(self) -> pd.DataFrame:
        """Return the same ratios for each graph. An interval is over the seeds, and holds for that graph."""
        lines = [
            [*names, graph, len(both.ratio.logs[graph]), *astuple(ratio)]
            for names, both in self._in_order()
            for graph, ratio in both.ratio.on_each_graph().items()
        ]
        columns = ["solver", "other", "eps", "measure", "instance", "cases", "ratio", "low", "high"]
        return pd.DataFrame(lines, columns=columns)

    def of(self, solver: str, other: str, eps: float, measure: str) -> Pair:
        return self._pairs.get((solver, other, eps, measure)) or self._pairs[other, solver, eps, measure].reversed()

    def _in_order(self) -> Iterator[tuple[list[object], Pair]]:
        for eps, solvers in self._solvers.items():
            for (solver, other), measure in product(permutations(solvers, 2), MEASURES):
                if (both := self.of(solver, other, eps, measure)).ratio:
                    yield [solver, other, eps, measure], both


def costs(rows: pd.DataFrame) -> pd.DataFrame:
    """Return a line for each solver and case, with the logarithms of what it cost to be certified."""
    # A limit that was never set is replaced by the longest run, so that failing fast earns nothing.
    limit = rows["time_limit"].fillna(rows["total_seconds"].max())
    seconds = rows["total_seconds"].where(rows["seconds"] > 0).where(rows["certified"], limit)
    lines = rows[["solver", *CASE, "certified", "scheduled", "machine"]].assign(
        limit=limit,
        stopped=rows["status"] == "time-limit",
        seconds=np.log(seconds.where(seconds > 0)),  # A time of zero was not measured, and has no ratio.
        matvecs=np.log(rows["matvecs"].where(rows["certified"] & (rows["matvecs"] > 0))),
    )
    repeats = lines.groupby(["solver", *CASE], sort=False, as_index=False)  # Two studies may hold the same case.
    return repeats.agg(
        {
            "certified": "all",
            "scheduled": "any",
            "limit": "max",
            "stopped": "any",
            "seconds": "mean",
            "matvecs": "mean",
            "machine": _only_machine,
        }
    )


def pair(own: pd.DataFrame, theirs: pd.DataFrame, measure: str) -> Pair:
    """Set two solvers' `costs` side by side."""
    both = own.merge(theirs, on=CASE)
    first, second = both["certified_x"].to_numpy(bool), both["certified_y"].to_numpy(bool)
    logs = (both[f"{measure}_x"] - both[f"{measure}_y"]).to_numpy(float)
    # A time limit is only a lower bound on a cost. It says something only if the other was certified in less.
    usable = (first | second) & (first | (logs > 0)) & (second | (logs < 0)) & ~np.isnan(logs)
    if measure == "seconds":
        usable &= ((both["machine_x"] == both["machine_y"]) & both["machine_x"].notna()).to_numpy(bool)
    # A run that was stopped sooner than the other solver's would have been has not lost to it.
    unfair = (both["stopped_x"] & (both["limit_x"] < both["limit_y"])) | (
        both["stopped_y"] & (both["limit_y"] < both["limit_x"])
    )
    wins = np.where(unfair, 0, first.astype(int) - second)
    graphs = both.groupby("instance", sort=False).indices
    return Pair(
        ratio=Ratio({graph: logs[cases][usable[cases]] for graph, cases in graphs.items() if usable[cases].any()}),
        solved=np.array([wins[cases].mean() for cases in graphs.values()]),
        are_schedules=bool(own["scheduled"].any() and theirs["scheduled"].any()),
    )


def _only_machine(names: pd.Series) -> str | None:
    return names.iloc[0] if names.nunique() == 1 else None
