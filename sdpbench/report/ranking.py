"""Solvers ranked on the same runs: success by the certificate, then time."""

import numpy as np
import pandas as pd

from sdpbench.report import page, plots
from sdpbench.report.rows import prepare

SHIFT = 0.1  # seconds; it keeps the noise of very short runs out of the mean
FORMATS = {"success": ".0%"}


def table(rows: pd.DataFrame) -> pd.DataFrame:
    rows = attempted(rows)
    # A limit that was never set is replaced by the longest run, so that failing fast earns nothing.
    limit = rows["time_limit"].fillna(rows["total_seconds"].max())
    rows = rows.assign(
        log_time=np.log(rows["total_seconds"].where(rows["certified"], limit) + SHIFT),
        claimed=rows["claimed_solved"].str.lower().map({"true": 1.0, "false": 0.0}),
    )
    groups = rows.groupby(["eps", "solver"])
    ranked = pd.DataFrame(
        {
            "runs": groups.size(),
            "solved": groups["certified"].sum(),
            "claimed": groups["claimed"].sum(min_count=1),
            "success": groups["certified"].mean(),
            "shifted mean s": np.exp(groups["log_time"].mean()) - SHIFT,
            "median s": groups["total_seconds"].median(),
            "worst gap": groups["gap"].max(),
            "peak MB": groups["peak_mb"].max(),
        }
    ).reset_index()
    ranked = ranked.sort_values(["eps", "success", "shifted mean s"], ascending=[False, False, True])
    ranked.insert(1, "rank", ranked.groupby("eps").cumcount() + 1)
    return ranked if ranked["claimed"].notna().any() else ranked.drop(columns="claimed")


def attempted(rows: pd.DataFrame) -> pd.DataFrame:
    """Without the instances that every solver skipped, such as files that are no graphs."""
    tried = (rows["status"] != "skipped").groupby(rows["instance"]).transform("any")
    return rows[tried] if tried.any() else rows


def time_warnings(rows: pd.DataFrame) -> list[str]:
    timed = rows[rows["seconds"].notna()]
    differing = [
        f"{timed[column].nunique()} {what}"
        for column, what in (("host", "hosts"), ("cpu", "CPU models"), ("versions", "sets of library versions"))
        if timed[column].nunique() > 1
    ]
    warnings = [f"Times are not comparable: they come from {' and '.join(differing)}."] if differing else []
    if (shared := timed["jobs"].fillna(1) > 1).any():
        most = timed["jobs"].max()
        warnings.append(f"Times are not comparable: {shared.sum()} runs shared their host among up to {most} jobs.")
    if (timed.groupby("study")["threads"].nunique() > 1).any():
        warnings.append("Times are not comparable: the runs of one study had different thread counts.")
    return warnings


def as_text(measurements: pd.DataFrame) -> str:
    return page.as_text(table(prepare(measurements)), FORMATS)


def remarks(measurements: pd.DataFrame) -> list[str]:
    """For the terminal: why runs have no result, and what limits the comparison."""
    causes = measurements[measurements["reason"] != ""].groupby(["solver", "status", "reason"]).size()
    lines = [f"{solver}: {count} {status}. {reason}" for (solver, status, reason), count in causes.items()]
    return [*map(plots.printable, lines), *time_warnings(measurements)]
