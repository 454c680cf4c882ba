"""The ladder: ε is halved until a solver's work has grown a thousandfold. Each ε on it is a *rung*.

A schedule that is too cheap keeps up at first, and its error stalls only far down. So the test needs this depth.
"""

import math
from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd

from sdpbench.analysis import fits
from sdpbench.analysis.frames import Analysis
from sdpbench.measuring.errors import GAP
from sdpbench.mirror.schedule import FIRST_RUNG
from sdpbench.paper.subjects import BROKEN, NEGATIVE_DIAGONAL, TOO_CHEAP

SPAN_OF_THE_WORK = 1000  # Over less, a schedule that costs ε^-2.5 cannot be told from the paper's.
RUNGS_JUDGED = 3  # The finest rungs decide. Two points always lie on a line, and only a third can show a bend.
COARSEST = 0.06  # At a coarser ε the step size is at its cap, which would flatten every slope.
# The paper's schedule spans its factor of 1,000 on four rungs. The broken estimators fail on the first three.
RUNGS_OF_THE_PAPER = 4
RUNGS_OF_THE_CONTROLS = dict.fromkeys(BROKEN, RUNGS_JUDGED) | {TOO_CHEAP: RUNGS_OF_THE_PAPER}

_MOST_RUNGS = 16  # The last is at ε = 1.2e-6. Below that, the optima are not known well enough.
_USERS_GRAPHS = 6  # With fewer, the interval over the graphs is often too wide for a verdict.
# The three controls take this many matvecs on a graph, and each takes about this long for a nonzero.
_MATVECS_OF_THE_CONTROLS, _SECONDS_FOR_A_NONZERO = 6e7, 1.5e-10
_OVERSHOOT = 1.5  # All the rungs together cost about this multiple of the work that the last one must reach.


def rungs(count: int, first: float = FIRST_RUNG) -> list[float]:
    return [first / 2**halvings for halvings in range(count)]


def finest_rungs(points: pd.DataFrame, least_span: float = SPAN_OF_THE_WORK) -> pd.DataFrame:
    """Return the rungs that decide, on each graph where one solver's points go deep enough.

    An ε that X = I already meets shows nothing, and is no rung.
    """
    points = points[(points["working_eps"] <= COARSEST) & ~points["trivial"].astype(bool)].sort_values("eps")
    graphs = points.groupby("instance")["matvecs"]
    is_deep = (graphs.transform("size") >= RUNGS_JUDGED) & (graphs.transform(fits.span) >= least_span)
    return points[is_deep].groupby("instance").head(RUNGS_JUDGED)


def graphs_to_climb(runs: pd.DataFrame) -> list[str]:
    """Return the graphs that are meant for a ladder, which have its first rung, or else the smallest ones."""
    is_negative = runs["instance"].str.startswith(NEGATIVE_DIAGONAL)  # These have that ε in the breadth.
    if len(meant := runs.loc[(runs["eps"] == FIRST_RUNG) & ~is_negative, "instance"].unique()):
        return list(meant)
    return list(runs.groupby("instance", sort=False)["m"].max().dropna().nsmallest(_USERS_GRAPHS).index)


def next_runs(analysis: Analysis, solver: str) -> Iterator[tuple[str, str, float]]:
    """Yield the solver, graph and ε of what to run next: one more rung where it is due, and the controls."""
    runs, points = analysis.runs_of(solver), analysis.points(GAP, solver)
    graphs, deep = graphs_to_climb(runs), set(finest_rungs(points)["instance"])
    for graph in graphs:
        own = runs[runs["instance"] == graph]
        climbed = points[(points["instance"] == graph) & points["eps"].isin(rungs(_MOST_RUNGS))]
        waiting = [eps for eps in rungs(_MOST_RUNGS) if eps not in set(own["eps"])]
        # A run that failed, or that did not count its work, gives no reason to try a finer ε.
        may_go_on = graph not in deep and waiting and (own["finished"] & (own["matvecs"] > 0)).all()
        if may_go_on and _seconds_at(waiting[0], climbed) <= own["time_limit"].min():
            yield solver, graph, waiting[0]
    for graph, (control, count) in product(graphs, RUNGS_OF_THE_CONTROLS.items()):
        yield from ((control, graph, eps) for eps in rungs(count))


def seconds_to_climb(analysis: Analysis, solver: str) -> float:
    """Return roughly how long the whole ladder will take, from a solver's runs at a coarse ε."""
    points = analysis.points(GAP, solver).dropna(subset=["matvecs", "seconds"]).sort_values("eps", ascending=False)
    seconds = 0.0
    for _, own in points[points["instance"].isin(graphs_to_climb(analysis.runs_of(solver)))].groupby("instance"):
        at_first = np.exp(np.interp(-np.log(FIRST_RUNG), -np.log(own["eps"]), np.log(own["matvecs"])))
        finest = own.iloc[-1]
        seconds += _OVERSHOOT * SPAN_OF_THE_WORK * at_first * finest["seconds"] / finest["matvecs"]
        seconds += _MATVECS_OF_THE_CONTROLS * _SECONDS_FOR_A_NONZERO * finest["m"]
    return seconds


def _seconds_at(eps: float, climbed: pd.DataFrame) -> float:
    """Foresee the seconds of a rung. They follow the matvecs, which grow as they did on the last two rungs."""
    if len(climbed) < 2:
        return 0.0
    last, before = (rung for _, rung in climbed.nsmallest(2, "eps").iterrows())
    return last["seconds"] * (last["matvecs"] / before["matvecs"]) ** math.log2(last["eps"] / eps)
