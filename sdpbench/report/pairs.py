"""Two solvers compared on the cases that both ran. A case is an instance, an ε and a seed.

The unit of evidence is the graph. Its seeds are averaged, because more seeds say nothing about other graphs.
"""

import math
from collections.abc import Collection, Iterator
from itertools import permutations
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import bdtr

from sdpbench.report import fits
from sdpbench.report.fits import CHANCE, Estimate
from sdpbench.report.rows import machines

CASE = ["instance", "eps", "seed"]
MEASURES = ("seconds", "matvecs")
LEAST_GRAPHS = 3  # With fewer, the interval over the graphs is missing, or too wide to show anything.
RULE = (
    "A ratio is the solver's cost divided by the other's, as a geometric mean over the graphs, with a 95% interval "
    "over the graphs. The verdicts allow for the number of tests. For seconds, a run that "
    "is not certified counts as its time limit. For matvecs, only the cases that both certified count."
)

LESS, MORE = "needs less", "needs more"

_UNEQUAL_ANSWERS = "not comparable without an error"
_NEGLIGIBLE = math.log(1.05)  # However sure a smaller difference is, the rounding of a schedule can make it.
# A pair is tested by its mean ratio, on each graph, and by how often it is certified. The first test says the most,
# and so gets the largest share of the pair's chance of a false verdict.
_SHARE_OF_THE_MEAN, _SHARE_OF_THE_GRAPHS, _SHARE_OF_SUCCESS = 0.6, 0.2, 0.2
# Two runs of one solver hardly ever differ by this factor, whether through their seeds or the machine's noise.
_BEYOND_NOISE = math.log(4)


class Pair(NamedTuple):
    """One solver beside another at one ε.

    Attributes:
        logs: For each graph, the logarithms of the ratios of their costs, with one for each seed.
        solved: For each graph, the share of the seeds that the first certified, minus that of the second.
        are_schedules: Whether both follow schedules. Their costs then say nothing, because their answers differ.
    """

    logs: dict[str, np.ndarray]
    solved: np.ndarray
    are_schedules: bool

    def log_ratio(self, chance: float = CHANCE) -> Estimate:
        """Return the mean over the graphs, with an interval that misses with the given chance."""
        return fits.mean(np.array([seeds.mean() for seeds in self.logs.values()]), chance)

    def reversed(self) -> "Pair":
        return Pair({graph: -seeds for graph, seeds in self.logs.items()}, -self.solved, self.are_schedules)

    def is_better(self, chance: float) -> bool:
        """Tell whether the first solver is certified more often, or else as often and for less."""
        won, lost = (self.solved > 0).sum(), (self.solved < 0).sum()
        by_sign_test = won > lost and bdtr(lost, won + lost, 0.5) <= _SHARE_OF_SUCCESS * chance / 2
        if by_sign_test or (won > 0 and (self.solved == 1).all()):
            return True
        return bool(won >= lost and self.needs_less(chance))

    def needs_less(self, chance: float) -> bool:
        """Tell whether the first solver needs less on average, or clearly needs less on every graph."""
        if self.are_schedules or not self.logs:
            return False
        if self._needs_less_on_average(chance) or all(
            (seeds < -_BEYOND_NOISE).all() for seeds in self.logs.values()
        ):
            return True
        return len(self.logs) < LEAST_GRAPHS and all(self._needs_less_on_each_graph(chance))

    def verdict(self, chance: float) -> str:
        """Return what the ratios show, in words."""
        if self.are_schedules:
            return _UNEQUAL_ANSWERS
        sides = self, self.reversed()
        for side, words in zip(sides, (LESS, MORE), strict=True):
            if side.needs_less(chance):
                return words if side._needs_less_on_average(chance) else f"{words} on each of these graphs"
        if any(any(side._needs_less_on_each_graph(chance)) for side in sides):
            return "differs on some graphs"
        return undecided(len(self.logs))

    def _needs_less_on_average(self, chance: float) -> bool:
        return is_clearly_below_one(self.log_ratio(_SHARE_OF_THE_MEAN * chance))

    def _needs_less_on_each_graph(self, chance: float) -> list[bool]:
        for_each = _SHARE_OF_THE_GRAPHS * chance / len(self.logs)
        return [is_clearly_below_one(fits.mean(seeds, for_each)) for seeds in self.logs.values()]


def is_clearly_below_one(log_ratio: Estimate) -> bool:
    """Tell whether a ratio's whole interval lies below 1, and the ratio itself far enough below to matter."""
    return bool(log_ratio.high < 0 and log_ratio.value < -_NEGLIGIBLE)


def undecided(graphs: int) -> str:
    """Return the verdict on a ratio that shows no difference."""
    return "too few graphs to tell" if graphs < LEAST_GRAPHS else "cannot be told apart"


def costs(rows: pd.DataFrame) -> pd.DataFrame:
    """Return a line for each solver and case, with the logarithms of what it cost to be certified."""
    # A limit that was never set is replaced by the longest run, so that failing fast earns nothing.
    limit = rows["time_limit"].fillna(rows["total_seconds"].max())
    seconds = rows["total_seconds"].where(rows["seconds"] > 0).where(rows["certified"], limit)
    lines = rows[["solver", *CASE, "certified", "scheduled"]].assign(
        limit=limit,
        stopped=rows["status"] == "time-limit",
        seconds=np.log(seconds.where(seconds > 0)),  # A time of zero was not measured, and has no ratio.
        matvecs=np.log(rows["matvecs"].where(rows["certified"] & (rows["matvecs"] > 0))),
        machine=machines(rows),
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
        logs={graph: logs[cases][usable[cases]] for graph, cases in graphs.items() if usable[cases].any()},
        solved=np.array([wins[cases].mean() for cases in graphs.values()]),
        are_schedules=bool(own["scheduled"].any() and theirs["scheduled"].any()),
    )


def chance_for_each(rows: pd.DataFrame) -> float:
    """Return the chance of error that one pair and measure may have, so that all have 5% (Bonferroni)."""
    solvers = rows.groupby("eps")["solver"].nunique()
    return CHANCE / max((solvers * (solvers - 1) // 2).sum(), 1) / len(MEASURES)


def table(rows: pd.DataFrame, others: Collection[str] = ()) -> pd.DataFrame:
    """Return the ratios at each ε, for each ordered pair of solvers that share a case, or only to `others`."""
    chance = chance_for_each(rows)
    lines = [
        [*names, sum(map(len, both.logs.values())), *both.log_ratio().exp(), len(both.logs), both.verdict(chance)]
        for names, both in _every_pair(rows, others)
    ]
    columns = ["solver", "other", "eps", "measure", "cases", "ratio", "low", "high", "graphs", "verdict"]
    return pd.DataFrame(lines, columns=columns)


def by_instance(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the same ratios for each graph. Their intervals are over the seeds, and hold for that graph alone."""
    lines = [
        [*names, graph, len(seeds), *fits.mean(seeds).exp()]
        for names, both in _every_pair(rows)
        for graph, seeds in both.logs.items()
    ]
    columns = ["solver", "other", "eps", "measure", "instance", "cases", "ratio", "low", "high"]
    return pd.DataFrame(lines, columns=columns)


def _every_pair(rows: pd.DataFrame, others: Collection[str] = ()) -> Iterator[tuple[list[object], Pair]]:
    for eps, at_eps in costs(rows).groupby("eps", sort=False):
        for (solver, own), (other, theirs) in permutations(at_eps.groupby("solver", sort=False), 2):
            for measure in MEASURES if other in others or not others else ():
                if (both := pair(own, theirs, measure)).logs:
                    yield [solver, other, eps, measure], both


def _only_machine(names: pd.Series) -> str | None:
    return names.iloc[0] if names.nunique() == 1 else None
