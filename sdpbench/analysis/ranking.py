"""Solvers ranked on the cases that they share. Those that cannot be told apart share a rank."""

from collections.abc import Iterator
from itertools import permutations

import numpy as np
import pandas as pd

from sdpbench.analysis import fits, pairs
from sdpbench.analysis.rows import geometric_mean
from sdpbench.measuring.case import DECLINED, MACHINE, NOT_INSTALLED

SHIFT = 0.1  # seconds; it keeps the noise of very short runs out of the mean


def measure(rows: pd.DataFrame) -> str:
    """Return the cost by which the runs can be compared. Counts carry over between machines, and seconds do not."""
    return "matvecs" if rows["machine"].nunique() > 1 else "seconds"


def without_counts(rows: pd.DataFrame) -> list[str]:
    """Return the solvers that were certified, and counted no matvecs."""
    counts = rows[rows["certified"]].groupby("solver")["matvecs"].count()
    return list(counts.index[counts == 0])


def groups(rows: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """Yield the runs of groups of solvers, each on the cases that all its members ran. Most ε have one group."""
    for _, waiting in rows.sort_values("eps", ascending=False, kind="stable").groupby("eps", sort=False):
        waiting = waiting.assign(case=waiting.groupby(pairs.CASE, dropna=False).ngroup())
        while len(waiting):
            shared, members = set(waiting["case"]), []
            for solver, cases in waiting.groupby("solver", sort=False)["case"]:
                if shared & set(cases):
                    shared &= set(cases)
                    members.append(solver)
            is_member = waiting["solver"].isin(members)
            yield waiting[is_member & waiting["case"].isin(shared)]
            waiting = waiting[~is_member]


def table(rows: pd.DataFrame, chance: float) -> pd.DataFrame:
    """Return a line for each solver at each ε. Its rank is one more than the number of solvers that are better."""
    cost = measure(rows)
    ranked = pd.concat([_ranked(runs, cost, chance).assign(group=place) for place, runs in enumerate(groups(rows))])
    ranked["group"] = ranked.groupby("eps")["group"].rank(method="dense").astype(int)
    if ranked["group"].max() == 1:
        ranked = ranked.drop(columns="group")
    else:  # A solver that shares no case with the others is neither above nor below them.
        ranked["rank"] = ranked["rank"].where(ranked.groupby(["eps", "group"])["rank"].transform("size") > 1)
    if cost == "matvecs":
        ranked = ranked.drop(columns=["shifted mean s", "median s"])
    return ranked.dropna(axis=1, how="all").reset_index(drop=True)


def _ranked(runs: pd.DataFrame, cost: str, chance: float) -> pd.DataFrame:
    costs = pairs.by_solver(pairs.costs(runs))
    ranks = dict.fromkeys(costs, 1)
    for solver, other in permutations(costs, 2):
        ranks[solver] += pairs.pair(costs[other], costs[solver], cost).is_better(chance)
    solved = {solver: own.certified.sum() for solver, own in costs.items()}
    # A solver that often fails has few costs to lose by. That must not lift it above one that solves more.
    ranks = {
        solver: max(ranks[other] for other in costs if other == solver or solved[other] > solved[solver])
        for solver in costs
    }
    lines = pd.DataFrame(
        {
            "eps": own["eps"].iloc[0],
            "rank": ranks[solver],
            "solver": solver,
            "runs": len(costs[solver]),  # A case that was run again counts once.
            "solved": solved[solver],
            "claimed": own["claimed_solved"].str.lower().map({"true": 1.0, "false": 0.0}).sum(min_count=1),
            "success": costs[solver].certified.mean(),
            "shifted mean s": geometric_mean(np.exp(costs[solver].seconds) + SHIFT) - SHIFT,
            "median s": own["total_seconds"].dropna().median(),
            "matvecs": np.exp(fits.mean(costs[solver].matvecs).value),
            "worst gap": own["gap"].max(),
            "peak MB": own["peak_mb"].max(),
        }
        for solver, own in runs.groupby("solver")
    )
    lines["shifted mean s"] = lines["shifted mean s"].where(lines["solved"] > 0)  # Or else it is the time limit.
    lines["rank"] = lines["rank"].where(~lines["solver"].isin(without_counts(runs) if cost == "matvecs" else []))
    order = ["rank", "success", "shifted mean s" if cost == "seconds" else "matvecs"]
    return lines.sort_values(order, ascending=[True, False, True])


def performance_ratios(rows: pd.DataFrame, cost: str = "seconds") -> pd.DataFrame:
    """Return each solver's cost divided by the best on the same case, or infinity where it is not certified.

    The result has a row for each case and a column for each solver. The ratios are Dolan and Moré's (2002).
    """
    costs = pairs.costs(rows).set_index([*pairs.CASE, "solver"])
    logs = costs[cost].where(costs["certified"]).unstack("solver")
    return np.exp(logs.sub(logs.min(axis=1), axis=0)).fillna(np.inf)


def not_installed(rows: pd.DataFrame) -> dict[str, str]:
    """Return the solvers that never ran because they are not installed, each with the reason it gave."""
    ran = rows.loc[rows["status"] != "skipped", "solver"]
    missing = rows[(rows["skip_cause"] == NOT_INSTALLED) & ~rows["solver"].isin(ran)]
    return dict(zip(missing["solver"], missing["reason"], strict=True))


def attempted(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the runs that count for or against their solver.

    A solver that declines a problem has not solved it. One that is not installed has not been tried. Neither has
    a run that the machine lost, or an instance that reached no solver, such as a file that is no graph.
    """
    is_missing = rows["solver"].isin(list(not_installed(rows)))
    rows = rows[~rows["skip_cause"].isin([NOT_INSTALLED, MACHINE]) & ~is_missing]
    reached = (rows["status"] != "skipped") | (rows["skip_cause"] == DECLINED)
    if not reached.any():
        return rows
    return rows[reached.groupby(rows["instance"]).transform("any")]
