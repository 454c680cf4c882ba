"""Two solvers compared at equal ε, on the cases that both ran. A case is an instance, an ε and a seed."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import astuple
from functools import cached_property
from itertools import combinations, permutations, product
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import bdtr

from sdpbench.analysis import fits
from sdpbench.analysis.points import only_machine
from sdpbench.analysis.ratios import LEAST_GRAPHS, Lead, Ratio, is_clearly_below_one

CASE = ["instance", "eps", "seed"]
MEASURES = ("seconds", "matvecs")
_NAMES = ["solver", "other", "eps", "measure"]  # of one pair

# A pair is tested by its mean ratio, on each graph, and by how often it is certified. The first test says the most,
# and so gets the largest share of the pair's chance of a false verdict.
_SHARE_OF_THE_MEAN, _SHARE_OF_THE_GRAPHS, _SHARE_OF_SUCCESS = 0.6, 0.2, 0.2
# Two runs of one solver hardly ever differ by this factor, whether through their seeds or the machine's noise.
_BEYOND_NOISE = 4


class Pair(NamedTuple):
    """One solver beside another at one ε."""

    ratio: Ratio  # the first one's cost divided by the second one's
    solved: np.ndarray  # for each graph, the share of the seeds that the first certified, minus that of the second
    are_schedules: bool  # If both follow schedules, their costs say nothing, because their answers differ.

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
    """Every pair of solvers at every ε, by each measure of cost."""

    def __init__(self, rows: pd.DataFrame) -> None:
        self._costs = {eps: by_solver(at_eps) for eps, at_eps in costs(rows).groupby("eps", sort=False)}

    def of(self, solver: str, other: str, eps: float, measure: str) -> Pair:
        return pair(self._costs[eps][solver], self._costs[eps][other], measure)

    @cached_property
    def chance(self) -> float:
        """The chance of error that one pair may have, so that all of them together have 5%."""
        return fits.chance_for_each([both.differs_on_average for _, both in self._each(combinations)])

    def table(self) -> pd.DataFrame:
        """Return a line for each ordered pair that shares a case, with its interval over the graphs."""
        lines = []
        for names, both in self._each(permutations):
            if cases := sum(map(len, both.ratio.logs.values())):
                verdict = both.verdict(self.chance).value
                lines.append([*names, cases, *astuple(both.ratio.over_graphs()), len(both.ratio), verdict])
        return pd.DataFrame(lines, columns=[*_NAMES, "cases", "ratio", "low", "high", "graphs", "verdict"])

    def by_instance(self) -> pd.DataFrame:
        """Return the same ratios for each graph. An interval is over the seeds, and holds for that graph."""
        lines = [
            [*names, graph, len(both.ratio.logs[graph]), *astuple(ratio)]
            for names, both in self._each(permutations)
            for graph, ratio in both.ratio.on_each_graph().items()
        ]
        return pd.DataFrame(lines, columns=[*_NAMES, "instance", "cases", "ratio", "low", "high"])

    def _each(self, choose: Callable[..., Iterable[tuple[str, str]]]) -> Iterator[tuple[list[object], Pair]]:
        for eps, solvers in self._costs.items():
            for (solver, other), measure in product(choose(solvers, 2), MEASURES):
                yield [solver, other, eps, measure], self.of(solver, other, eps, measure)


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
    repeats = lines.groupby(["solver", *CASE], sort=False)  # Two studies may hold the same case.
    merged = {"certified": "all", "scheduled": "any", "limit": "max", "stopped": "any"}
    found = repeats.agg(merged | dict.fromkeys(MEASURES, "mean"))
    return found.assign(machine=only_machine(repeats)).reset_index()


def by_solver(lines: pd.DataFrame) -> dict[str, np.recarray]:
    """Return each solver's `costs`, with a number for each `case`. Arrays are paired far sooner than frames."""
    records = lines.assign(case=lines.groupby(CASE, sort=False).ngroup()).to_records(index=False)
    return {solver: records[records.solver == solver] for solver in lines["solver"].unique()}


def pair(own: np.recarray, theirs: np.recarray, measure: str) -> Pair:
    """Set two solvers' costs side by side."""
    are_schedules = bool(own.scheduled.any() and theirs.scheduled.any())
    _, in_own, in_theirs = np.intersect1d(own.case, theirs.case, return_indices=True)
    first, second = own[in_own].view(np.recarray), theirs[in_theirs].view(np.recarray)
    logs = first[measure] - second[measure]
    # A time limit is only a lower bound on a cost. It says something only if the other was certified in less.
    usable = (first.certified | (logs > 0)) & (second.certified | (logs < 0)) & ~np.isnan(logs)
    if measure == "seconds":
        usable &= (first.machine == second.machine) & pd.notna(first.machine)
    # A run that was stopped sooner than the other solver's would have been has not lost to it.
    unfair = (first.stopped & (first.limit < second.limit)) | (second.stopped & (second.limit < first.limit))
    wins = np.where(unfair, 0, first.certified.astype(int) - second.certified)
    graphs = {graph: first.instance == graph for graph in pd.unique(first.instance)}
    return Pair(
        ratio=Ratio({graph: logs[cases & usable] for graph, cases in graphs.items() if usable[cases].any()}),
        solved=np.array([wins[cases].mean() for cases in graphs.values()]),
        are_schedules=are_schedules,
    )
