"""`plot`: one of the report's figures, without the report."""

from functools import partial
from typing import Literal

import pandas as pd
from matplotlib.figure import Figure

from sdpbench.measuring import measurements
from sdpbench.paper.claims import CLAIMED_IN_EPS
from sdpbench.report.page import Page, Sections
from sdpbench.report.rows import prepare
from sdpbench.report.sections import against_eps, against_m, comparison, convergence
from sdpbench.support.errors import InputError
from sdpbench.support.options import convert

Kind = Literal["runtime-vs-eps", "accuracy-vs-m", "convergence", "profile"]

# For each kind: the section that draws it, its name in the report, and the runs that it needs.
_FIGURES: dict[str, tuple[Sections, str, str]] = {
    "runtime-vs-eps": (
        partial(against_eps.write, slope=CLAIMED_IN_EPS),
        "runtime-vs-eps",
        "runs of one solver on one instance at several ε",
    ),
    "accuracy-vs-m": (against_m.write, "accuracy-vs-m", "runs on instances of several sizes"),
    "convergence": (convergence.write, "convergence-seconds", "runs with a history, such as those of compare"),
    "profile": (comparison.write, "performance-profile", "runs of solvers that are installed"),
}


def plot(rows: pd.DataFrame, kind: Kind) -> Figure:
    """Return one of the report's figures. Nothing is written.

    Args:
        rows: What `compare` returns, a part of it, or a `measurements.csv` that pandas has read.
        kind: "runtime-vs-eps", "accuracy-vs-m", "convergence" or "profile".

    Returns:
        A Matplotlib figure, which a notebook shows and its `savefig` saves.

    Raises:
        InputError: The rows are not measurements, or do not have the runs that the figure needs.
    """
    section, name, needed = _FIGURES[convert("kind of figure", kind, Kind)]
    if not isinstance(rows, pd.DataFrame) or not set(measurements.REQUIRED) <= set(rows):
        raise InputError("plot takes the DataFrame that compare returns, with all its columns.")
    figures = Page.written(prepare(measurements.typed(rows.reset_index(drop=True))), section).figures
    if name not in figures:
        raise InputError(f"The figure {kind} needs {needed}.")
    return figures[name]
