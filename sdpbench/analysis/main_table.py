"""The main table of a paper: a line for each graph, a column for each solver, and their ratios below."""

from dataclasses import astuple

import numpy as np
import pandas as pd

from sdpbench.analysis import ranking
from sdpbench.analysis.frames import Analysis
from sdpbench.analysis.points import judged
from sdpbench.analysis.ratios import Ratio
from sdpbench.measuring.errors import GAP

RATIO_LINES = ["ratio", "95% low", "95% high"]


def budgets(analysis: Analysis) -> list[float]:
    return sorted(analysis.rows["budget"].dropna().astype(float).unique())


def figures(analysis: Analysis, budget: float | None) -> pd.DataFrame:
    """Return each solver's mean over the seeds on each graph, at its finest ε. The least is the best.

    That is its error, within the budget if there is one. Without a budget, every certified run has reached the same
    gap, so there it is its cost. A cell is empty unless each of its runs has the figure.
    """
    runs = analysis.rivals[analysis.rivals["budget"].astype(float).fillna(0) == (budget or 0)]
    is_cost = budget is None and analysis.error is GAP
    runs = runs[runs["eps"] == (runs["eps"].min() if is_cost else runs.groupby("solver")["eps"].transform("min"))]
    if is_cost:
        cost = "total_seconds" if ranking.measure(runs) == "seconds" else "matvecs"
        values = runs[cost].where(runs["certified"])
    else:
        values = judged(runs, analysis.error)[analysis.error.column].reindex(runs.index)
    means = values.groupby([runs["instance"], runs["solver"]]).agg(lambda own: own.mean(skipna=False))
    return means.unstack().reindex(index=runs["instance"].unique(), columns=runs["solver"].unique())


def with_ratios(table: pd.DataFrame) -> pd.DataFrame:
    """Add each column divided by the first: the geometric mean over the graphs that both have, and its interval."""
    logs = np.log(table.where(table > 0))
    ratios = {solver: astuple(Ratio.of(own - logs.iloc[:, 0]).over_graphs()) for solver, own in logs.items()}
    below = pd.DataFrame(ratios, RATIO_LINES)
    below.iloc[1:, :1] = np.nan  # A solver's ratio to itself has no interval.
    return pd.concat([table, below]).rename_axis(index="graph", columns=None)
