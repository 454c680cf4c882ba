"""The points: what each solver paid, and which error it reached.

A *point* is one solver on one graph at one ε and budget, with its seeds averaged. A *curve* is one solver's points
on one graph.
"""

import pandas as pd
from pandas.api.typing import DataFrameGroupBy

from sdpbench.measuring.errors import NO_ERROR, SMALLEST_ERROR, Error

COSTS = ("matvecs", "seconds")
DEMAND = ["eps", "budget"]  # These tell the points of a curve apart.


def judged(rows: pd.DataFrame, error: Error) -> pd.DataFrame:
    """Return the runs that ended by themselves within any budget, and have this error.

    An error that is smaller than its own uncertainty cannot be told from that, and is raised to it.
    """
    overspent = (rows["matvecs"] > rows["budget"].astype(float)).to_numpy(bool)
    runs = rows[rows["finished"] & rows[error.column].notna() & ~overspent]
    floor = runs["error_uncertainty"].fillna(0) * (error.column != "gap")
    return runs.assign(**{error.column: runs[error.column].clip(lower=floor.clip(lower=SMALLEST_ERROR))})


def unjudged(rows: pd.DataFrame, error: Error) -> pd.DataFrame:
    """Return a line for each solver that has runs without the error: how many, and a run of the commonest kind."""
    runs = rows.drop(judged(rows, error).index)
    runs = runs.assign(
        is_overspent=runs["finished"] & runs[error.column].notna(),
        reason=runs["reason"].mask(runs["finished"], runs["details"].map(lambda own: own.get(NO_ERROR, ""))),
    )
    kinds = runs.value_counts(["solver", "status", "finished", "is_overspent", "reason"]).reset_index()
    kinds = kinds.drop_duplicates("solver").drop(columns="count")
    counts = {"missing": runs["solver"].value_counts(), "runs": rows["solver"].value_counts()}
    return kinds.assign(**{name: kinds["solver"].map(count) for name, count in counts.items()})


def points(rows: pd.DataFrame, error: Error) -> pd.DataFrame:
    """Return a line for each point, with its mean costs and the mean error that it `reached`."""
    runs = judged(rows, error)
    runs = runs[["solver", "instance", "eps", "working_eps", "family", "m", "seed", "trivial", "machine"]].assign(
        budget=runs["budget"].astype(float),
        reached=runs[error.column],
        **{cost: runs[cost].where(runs[cost] > 0) for cost in COSTS},
    )
    by_point = runs.groupby(["solver", "instance", *DEMAND], sort=False, dropna=False)
    found = by_point.agg(
        working_eps=("working_eps", "max"),
        family=("family", "first"),
        m=("m", "max"),
        seeds=("seed", "nunique"),
        trivial=("trivial", "any"),
        **{column: (column, "mean") for column in (*COSTS, "reached")},
    )
    return found.assign(machine=only_machine(by_point)).reset_index()


def only_machine(groups: DataFrameGroupBy) -> pd.Series:
    """Return the machine of each group of runs, unless it has several."""
    return groups["machine"].first().where(groups["machine"].nunique() == 1)


def on_one_machine(points: pd.DataFrame) -> pd.DataFrame:
    """Return one solver's points or runs, without the seconds of the graphs that were timed on several machines."""
    machines = points.groupby("instance")["machine"].transform("nunique", dropna=False)
    return points.assign(seconds=points["seconds"].where(points["machine"].notna() & (machines == 1)))


def overview(rows: pd.DataFrame) -> pd.DataFrame:
    """Return a line for each solver, graph and ε that counts failed runs too: medians, and worst errors."""
    columns = {
        "m": ("m", "max"),
        "runs": ("seed", "size"),
        "certified": ("certified", "sum"),
        "seconds, with checks": ("total_seconds", "median"),
        "matvecs": ("matvecs", "median"),
        "gap / ε": ("gap_over_eps", "max"),
        "true error": ("error", "max"),
        "error of X = I": ("identity_error", "max"),
        "peak MB": ("peak_mb", "max"),
    }
    return rows.groupby(["solver", "instance", "eps"], sort=False).agg(**columns).reset_index()
