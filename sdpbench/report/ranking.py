"""Solvers ranked on the cases that they share. Those that cannot be told apart share a rank."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
import pandas as pd

from sdpbench.measuring.case import DECLINED, MACHINE, NOT_INSTALLED
from sdpbench.report import doubts, pairs, tables
from sdpbench.report.rows import geometric_mean, machines
from sdpbench.report.text import counted, intervals, printable, wrapped

FORMATS = {"success": ".0%"}
SHIFT = 0.1  # seconds; it keeps the noise of very short runs out of the mean
BY_GRAPH = "These are the ratios on each graph. Their intervals are over the seeds."

_GROUPS = "Solvers in different groups have no case in common to all, and are not ranked against each other."
_TOO_FEW = "A shared rank is not a tie here: there are too few graphs to tell those solvers apart."
_UNCOUNTED = "A solver that counts no matvecs has no rank, because seconds from several machines do not compare."
_SCHEDULES = (
    "A schedule spends what ε dictates, whatever error it reaches, so two schedules are not ranked by their "
    "costs. To "
    "pair them by the cost of reaching one error, give two or more ε and choose that error, as with --error proof."
)
_UNEQUAL_LIMITS = "Warning: the solvers had different time limits, so their shares of solved runs do not compare."
_MOST_LINES_BY_GRAPH = 24  # on the terminal. The report has them all.
_MOST_SOLVERS_IN_ALL_PAIRS = 4  # With more, only the first solver's pairs are shown. The CSV file has them all.


def measure(rows: pd.DataFrame) -> str:
    """Return the cost by which the runs can be compared. Counts carry over between machines, and seconds do not."""
    return "matvecs" if machines(rows).nunique() > 1 else "seconds"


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


def table(rows: pd.DataFrame) -> pd.DataFrame:
    """Return a line for each solver at each ε. Its rank is one more than the number of solvers that are better."""
    rows = attempted(rows)
    cost, chance = measure(rows), pairs.chance_for_each(rows)
    ranked = pd.concat([_ranked(runs, cost, chance).assign(group=place) for place, runs in enumerate(groups(rows))])
    ranked["group"] = ranked.groupby("eps")["group"].rank(method="dense").astype(int)
    if ranked["group"].max() == 1:
        ranked = ranked.drop(columns="group")
    else:  # A solver that shares no case with the others is neither above nor below them.
        ranked["rank"] = ranked["rank"].where(ranked.groupby(["eps", "group"])["rank"].transform("size") > 1)
    if measure(rows) == "matvecs":
        ranked = ranked.drop(columns=["shifted mean s", "median s"])
    return ranked.dropna(axis=1, how="all").reset_index(drop=True)


def _ranked(runs: pd.DataFrame, cost: str, chance: float) -> pd.DataFrame:
    costs = dict(iter(pairs.costs(runs).groupby("solver")))
    ranks = dict.fromkeys(costs, 1)
    for first, second in combinations(costs, 2):
        both = pairs.pair(costs[first], costs[second], cost)
        ranks[first] += both.reversed().is_better(chance)
        ranks[second] += both.is_better(chance)
    lines = pd.DataFrame(
        {
            "eps": own["eps"].iloc[0],
            "rank": ranks[solver],
            "solver": solver,
            "runs": len(costs[solver]),  # A case that was run again counts once.
            "solved": costs[solver]["certified"].sum(),
            "claimed": own["claimed_solved"].str.lower().map({"true": 1.0, "false": 0.0}).sum(min_count=1),
            "success": costs[solver]["certified"].mean(),
            "shifted mean s": geometric_mean(np.exp(costs[solver]["seconds"]) + SHIFT) - SHIFT,
            "median s": own["total_seconds"].dropna().median(),
            "matvecs": np.exp(costs[solver]["matvecs"].mean()),
            "worst gap": own["gap"].max(),
            "peak MB": own["peak_mb"].max(),
        }
        for solver, own in runs.groupby("solver")
    )
    lines["shifted mean s"] = lines["shifted mean s"].where(lines["solved"] > 0)  # Or else it is the time limit.
    lines["rank"] = lines["rank"].where(~lines["solver"].isin(without_counts(runs) if cost == "matvecs" else []))
    order = ["rank", "success", "shifted mean s" if cost == "seconds" else "matvecs"]
    return lines.sort_values(order, ascending=[True, False, True])


def shown_pairs(ratios: pd.DataFrame) -> pd.DataFrame:
    """Return the lines of a table of paired ratios that are shown: each pair once, with its interval as text."""
    place = {solver: place for place, solver in enumerate(ratios["solver"].unique())}
    shown = ratios[ratios["solver"].map(place) < ratios["other"].map(place)]
    if len(place) > _MOST_SOLVERS_IN_ALL_PAIRS:
        shown = shown[shown["solver"].map(place) == 0]
    return shown.drop(columns=["low", "high"]).assign(ratio=intervals(shown))


def limits(rows: pd.DataFrame, ranks: pd.DataFrame) -> list[str]:
    """Return a sentence for each thing that the ranks of these runs do not show."""
    has_tie = "rank" in ranks and ranks.dropna(subset="rank").duplicated(["eps", "rank"]).any()
    schedules = rows.loc[rows["scheduled"], "solver"].nunique()
    too_few = has_tie and schedules < 2 and rows["instance"].nunique() < pairs.LEAST_GRAPHS
    uncounted = measure(rows) == "matvecs" and without_counts(rows)
    time_limits = rows.fillna({"time_limit": np.inf}).groupby(pairs.CASE)["time_limit"].nunique()
    applies = {
        _GROUPS: "group" in ranks,
        _TOO_FEW: too_few,
        _UNCOUNTED: uncounted,
        _SCHEDULES: schedules > 1,
        _UNEQUAL_LIMITS: time_limits.max() > 1,
    }
    uncounted_work = {solver: doubts.uncounted(runs) for solver, runs in rows.groupby("solver", sort=False)}
    applies |= {f"Take care with {printable(solver)}. {doubt}": doubt for solver, doubt in uncounted_work.items()}
    return [sentence for sentence, condition in applies.items() if condition]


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
    rows = rows[
        ~rows["skip_cause"].isin([NOT_INSTALLED, MACHINE]) & ~rows["solver"].isin(list(not_installed(rows)))
    ]
    reached = (rows["status"] != "skipped") | (rows["skip_cause"] == DECLINED)
    if not reached.any():
        return rows
    return rows[reached.groupby(rows["instance"]).transform("any")]


def time_warnings(rows: pd.DataFrame) -> list[str]:
    """Return a sentence for each reason why the runs' times cannot be compared."""
    timed = rows[rows["seconds"].notna()]
    differing = [
        f"{timed[column].nunique()} {what}"
        for column, what in (("host", "hosts"), ("cpu", "CPU models"), ("versions", "sets of library versions"))
        if timed[column].nunique() > 1
    ]
    warnings = []
    if differing:
        warnings.append(f"Times are not comparable: they come from {' and '.join(differing)}. Counts are.")
    if zeros := (timed["seconds"] <= 0).sum():
        warnings.append(
            f"A time of zero cannot be a measurement. Ratios of seconds leave out {counted(zeros, 'such run')}."
        )
    shared = timed["jobs"].fillna(1) > 1
    if shared.any():
        most = timed["jobs"].max()
        warnings.append(f"Times are not comparable: {shared.sum()} runs shared their host among up to {most} jobs.")
    if (timed.groupby("study")["threads"].nunique() > 1).any():
        warnings.append("Times are not comparable: the runs of one study had different thread counts.")
    return warnings


def summary(rows: pd.DataFrame) -> str:
    """Return the ranking and the paired ratios of prepared rows as plain text, with what limits them."""
    lines = []
    if len(ranked := attempted(rows)):
        lines.append(tables.as_text(ranks := table(ranked), FORMATS))
        lines += [wrapped(limit) for limit in limits(ranked, ranks)]
        if len(ratios := pairs.table(ranked)):
            lines += [
                "",
                tables.as_text(shown_pairs(ratios), {}),
                wrapped(pairs.RULE),
                "",
            ]
            by_graph = shown_pairs(pairs.by_instance(ranked))
            if len(by_graph) <= _MOST_LINES_BY_GRAPH:
                lines += [BY_GRAPH, tables.as_text(by_graph, {})]
            else:
                lines.append("The report has the ratios on each graph.")
    lines += [f"Not installed, and so not ranked: {printable(name)}" for name in not_installed(rows)]
    return "\n".join(lines)


def remarks(measurements: pd.DataFrame) -> list[str]:
    """Return lines for the terminal that say why runs have no result, and what limits the comparison."""
    causes = measurements[measurements["reason"] != ""].groupby(["solver", "status", "reason"]).size()
    lines = [f"{solver}: {count} {status}. {reason}" for (solver, status, reason), count in causes.items()]
    return [*map(printable, lines), *time_warnings(measurements)]
