"""Reasons to doubt what rows seem to show: runs that are missing, uncertified, uncounted or unequally timed."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from sdpbench.analysis import pairs, ranking
from sdpbench.analysis.exponents import IN_EPS, IN_M
from sdpbench.analysis.ratios import LEAST_GRAPHS

# A product costs about a nanosecond for each nonzero, and some microseconds in Python.
# These allow a hundred times that.
_MOST_SECONDS_FOR_A_NONZERO, _MOST_SECONDS_FOR_A_CALL = 1e-7, 3e-4
_SECONDS_OF_SETUP = 0.1  # A run may also spend this long on other things.
# As ε falls or m grows, overheads make a counted operation quicker. The caches slow it by less than this power.
_MOST_EXCESS = 0.4
_NOISE_OF_A_TIME = 3  # On a busy machine, one time may be this multiple of another for the same work.
_SAME_WORK = 1.01  # Counts that differ by less than this factor differ only by chance.


class Doubt(NamedTuple):
    """A figure that is above its limit. The templates explain it under its name."""

    name: str
    value: float
    limit: float = 0


def missing_runs(rows: pd.DataFrame) -> int:
    """Return how many of the runs that were planned with these rows are not among them.

    Rows of versions before 0.6.0 do not record their plan, so none of theirs can be found missing.
    """
    plans = rows[rows["planned_runs"].notna()].groupby("plan_digest")["planned_runs"]
    return int((plans.max() - plans.size()).clip(lower=0).sum())


def about_solver(runs: pd.DataFrame) -> list[Doubt]:
    """Return the doubts about the finished runs of one solver in one study."""
    # A run within a budget need not reach its ε. Any other run whose answer is not certified is a wrong answer.
    found = [Doubt("uncertified", (runs["finished"] & runs["budget"].isna() & ~runs["certified"]).sum())]
    if (is_users := runs["finished"] & (runs["origin"] == "user") & (runs["matvecs"] > 0)).any():
        found += _about_counts(runs[is_users])
    return [doubt for doubt in found if doubt.value > doubt.limit]


def _about_counts(runs: pd.DataFrame) -> Iterator[Doubt]:
    """A user's solver counts its own matvecs, and only its seconds can show that it has left some out."""
    for_one = _MOST_SECONDS_FOR_A_CALL + _MOST_SECONDS_FOR_A_NONZERO * runs["m"]
    too_slow = runs["seconds"] > _SECONDS_OF_SETUP + runs["matvecs"] * for_one
    yield Doubt("too-slow", too_slow.groupby(runs["eps"]).mean().max(), 0.5)

    runs = runs[runs["budget"].isna()].assign(each=lambda own: own["seconds"] / own["work"])
    excess = IN_EPS.exponent(runs, "each")
    if excess.low > _MOST_EXCESS / 2:
        yield Doubt("uncounted-in-eps", excess.value, _MOST_EXCESS)
    # Uncounted work may be hidden by the counted work at a fine ε. So each ε is looked at alone.
    growth = [_excess_in_m(own) for _, own in runs[runs["each"] > 0].groupby(["family", "eps"])]
    yield Doubt("uncounted-in-m", max(growth, default=0), _MOST_EXCESS)

    curves = runs.groupby(["instance", "seed"]).filter(lambda own: own["eps"].nunique() > 1)
    work = curves.groupby(["instance", "seed"])["matvecs"]
    if len(curves) and (work.max() < _SAME_WORK * work.min()).all():
        yield Doubt("ignores-eps", curves["instance"].nunique())


def _excess_in_m(runs: pd.DataFrame) -> float:
    """Return the power of m by which an operation on the largest graph is slower than the quickest one."""
    each = runs.groupby("m")["each"].min()
    slowdown, larger = each.iloc[-1] / each.min(), each.index[-1] / each.idxmin()
    is_clear = slowdown > _NOISE_OF_A_TIME and larger >= IN_M.least_span  # Else the noise would be a huge power.
    return math.log(slowdown) / math.log(larger) if is_clear else 0


def about_times(rows: pd.DataFrame) -> list[Doubt]:
    """Return the reasons why the seconds of these runs cannot be compared."""
    timed = rows[rows["seconds"].notna()]
    found = [
        *(Doubt(column, timed[column].nunique(), 1) for column in ("host", "cpu", "versions")),
        Doubt("zero-seconds", (timed["seconds"] <= 0).sum()),
        Doubt("jobs", max(timed["jobs"].dropna(), default=1), 1),
        Doubt("threads", max(timed.groupby("study")["threads"].nunique(), default=1), 1),
    ]
    return [doubt for doubt in found if doubt.value > doubt.limit]


def about_ranks(rows: pd.DataFrame, ranks: pd.DataFrame) -> list[str]:
    """Return the name of each thing that the ranks of these runs do not show."""
    has_tie = "rank" in ranks and ranks.dropna(subset="rank").duplicated(["eps", "rank"]).any()
    schedules = rows.loc[rows["scheduled"], "solver"].nunique()
    time_limits = rows.fillna({"time_limit": np.inf}).groupby(pairs.CASE)["time_limit"].nunique()
    applies = {
        "groups": "group" in ranks,
        "too-few-graphs": has_tie and schedules < 2 and rows["instance"].nunique() < LEAST_GRAPHS,
        "no-counts": ranking.measure(rows) == "matvecs" and ranking.without_counts(rows),
        "schedules": schedules > 1,
        "time-limits": time_limits.max() > 1,
    }
    return [name for name, condition in applies.items() if condition]
