"""The report of `sdpbench compare`: a ranking, a performance profile, and certified gap against time."""

import textwrap
from collections.abc import Iterable

import numpy as np
import pandas as pd

from sdpbench.report import plots, ranking
from sdpbench.report.page import Page, as_text

_FLOOR = 1e-16  # where a gap of zero is drawn


def write(page: Page, rows: pd.DataFrame) -> str:
    """Returns the ranking as plain text."""
    table = ranking.table(rows)
    page.heading("Comparison of solvers", 2 if page.blocks else 1)
    page.bullets(f"**{warning}**" for warning in ranking.time_warnings(rows))
    page.table("ranking", table, ranking.FORMATS)
    page.text(
        "A run is solved when the certificate shows a gap of at most ε·Σ|C_ij|.",
        "“Claimed” counts the runs that an outside solver itself called solved." * ("claimed" in table),
        f"Times include the certificate. The mean is geometric, shifted by {ranking.SHIFT} s, and counts a run",
        "that is not solved as the time limit; the median takes each run's own time. Memory is the largest peak",
        "above that of an idle process.",
    )
    _profile(page, ranking.attempted(rows))
    _gap_against_time(page, rows)
    columns = ["instance", "solver", "eps", "seed", "status", "value", "upper_bound", "claimed_value", "gap"]
    every = rows[[*columns, "total_seconds", "peak_mb"]].dropna(axis=1, how="all")
    page.table("runs", every, dict.fromkeys(("value", "upper_bound", "claimed_value"), ".9g"))
    return as_text(table, ranking.FORMATS)


def performance_ratios(rows: pd.DataFrame) -> pd.DataFrame:
    """Dolan and Moré (2002): each solver's time over the best on the same case, or infinity."""
    rows = rows.assign(time=rows["total_seconds"].clip(lower=1e-6).where(rows["certified"], np.inf))
    times = rows.groupby(["instance", "eps", "seed", "solver"], dropna=False)["time"].min().unstack("solver")
    return times.div(times.min(axis=1).replace(np.inf, 1), axis=0).fillna(np.inf)


def _profile(page: Page, rows: pd.DataFrame) -> None:
    ratios = performance_ratios(rows)
    end = 2 * max(ratios.to_numpy()[np.isfinite(ratios.to_numpy())], default=1)
    figure, ((axes,),) = plots.panels(1, 1, width=8, height=4)
    lines = []
    for solver, own in ratios.items():
        steps = np.unique([1, *own[np.isfinite(own)], end])
        shares = [(own <= step).mean() for step in steps]
        lines += axes.step(steps, shares, where="post", **page.looks[solver], markevery=max(len(steps) // 12, 1))
    axes.set_ylim(-0.03, 1.03)
    plots.finish(axes, "time over the fastest solver's", "share of cases solved", "Performance profile", False, "x")
    figure.legend(lines, _labels(ratios.columns), loc="outside right upper", frameon=False)
    page.figure("performance-profile", figure, "Dolan–Moré performance profile")


def _gap_against_time(page: Page, rows: pd.DataFrame) -> None:
    rows = rows[rows["gap"].notna() & (rows["total_seconds"] > 0)]
    if rows.empty:
        return
    figure, ((axes,),) = plots.panels(1, 1, width=8, height=4)
    marks = {
        solver: axes.plot(
            runs["total_seconds"], runs["gap"].clip(lower=_FLOOR), **page.looks[solver], linestyle=""
        )[0]
        for solver, runs in rows.groupby("solver")
    }
    for eps in rows["eps"].unique():
        marks["ε "] = axes.axhline(eps, color=plots.GREY, linestyle="--")
    if len(levels := rows["identity_error"][rows["identity_error"] > 0]):
        marks["X = I (median)"] = axes.axhline(levels.median(), color=plots.GREY, linestyle=":")
    plots.finish(axes, "total_seconds", "certified gap / Σ|C|", "One mark for each run", legend=False)
    figure.legend(list(marks.values()), _labels(marks), loc="outside right upper", frameon=False)
    page.figure("gap-vs-time", figure, "Certified gap against time")


def _labels(names: Iterable[str]) -> list[str]:
    """Wrapped, and with a space first because Matplotlib hides a label that starts with an underscore."""
    return [" " + "\n ".join(textwrap.wrap(plots.printable(name), 40)) for name in names]
