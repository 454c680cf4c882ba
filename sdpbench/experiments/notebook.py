"""`pairs`, `table`, `exponents` and `plot`: the report's tables and figures, without the report."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Literal

import matplotlib
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sdpbench.analysis import exponents as fitting
from sdpbench.analysis import main_table
from sdpbench.analysis.exponents import IN_EPS, IN_M
from sdpbench.analysis.frames import Analysis
from sdpbench.analysis.rows import prepare, unlimited, untuned
from sdpbench.measuring import errors, measurements
from sdpbench.measuring.case import TRIAL
from sdpbench.paper.findings import Findings
from sdpbench.report import page, tables, views, wording
from sdpbench.report.figures import catalogue, comparisons
from sdpbench.report.figures.panels import Panel
from sdpbench.report.figures.render import Renderer
from sdpbench.report.labels import checked as checked_labels
from sdpbench.report.labels import of as labels_of
from sdpbench.support.errors import InputError, unknown
from sdpbench.support.options import Count, convert
from sdpbench.support.output import write_text

_SHORT_NAMES = {"convergence": "convergence-seconds", "profile": "performance-profile"}


def pairs(rows: pd.DataFrame, by: Literal["instance"] | None = None, *, error: str | None = None) -> pd.DataFrame:
    """Return the ratios of each two solvers' seconds and matvecs, on the cases that both ran.

    Args:
        rows: What `compare` or `study` returns, a part of it, or a `measurements.csv` that pandas has read.
        by: With "instance", each graph has its own line. By the gap, its interval is over the seeds.
        error: With any but "gap", the ratios are those of the costs of reaching one `level` of that error. By
            default it is the error that `compare` or `study` was given.

    Returns:
        The report's `tables/pairs.csv`, whose 95% intervals are over the graphs, or its `pairs-by-instance.csv`.
    """
    by = convert("by", by, Literal["instance"] | None)
    findings = _findings(rows, "pairs", error)
    if by_error := _by_error(findings):
        return by_error.leads_by_instance if by else by_error.leads_by_error
    compared = findings.compared  # Without a user's runs, the report pairs those of the race.
    if not compared:
        race = findings.outcomes.get("race")
        compared = race.analysis if race else Analysis(unlimited(findings.everything.rows))
    return compared.ratios_by_instance if by else compared.ratios


def table(
    rows: pd.DataFrame,
    *,
    error: str | None = None,
    budget: int | None = None,
    labels: Mapping[str, str] | None = None,
    tex: str | os.PathLike[str] | None = None,
) -> pd.DataFrame:
    """Return the main table of a paper, with a row for each graph and a column for each solver.

    Args:
        rows: As for `pairs`. Of a search, only the tests of its best setting count.
        error: As for `pairs`. A cell has the mean of this error over the seeds, at the solver's finest ε. By the
            gap and without a budget, it has the seconds to be certified, or on several machines the matvecs.
        budget: The budget whose runs are shown. The default is the largest.
        labels: As for `compare`.
        tex: A file for the table as LaTeX, with the best cell of each row in bold. It needs the package booktabs.

    Returns:
        The report's `tables/main.csv`. Its last rows have each solver's ratio to the first, as a geometric mean
        over the graphs, and the ends of its 95% interval. A cell is NaN if one of its runs has no result.
    """
    every = _findings(rows, "table", error).everything
    analysis = every.tuned_methods if len(every.tuned) else every
    budgets = main_table.budgets(analysis)
    if budget is not None and convert("budget", budget, Count) not in budgets:
        raise InputError(f"These rows have no runs within a budget of {budget} matvecs.")
    _require(analysis.error, analysis.rows)
    named = labels_of(every.rows) | checked_labels(labels, set(analysis.rows["solver"]))
    found = views.main(analysis, float(budget) if budget else max(budgets, default=None), named)
    if tex is not None:
        write_text(Path(tex), tables.as_latex(views.with_the_best_marked(found), {}, is_narrow=True))
    return found


def exponents(rows: pd.DataFrame, *, error: str | None = None) -> pd.DataFrame:
    """Return the exponents with which each solver's cost grows, in 1/ε and in m, with their 95% intervals.

    Args:
        rows: As for `pairs`.
        error: As for `pairs`. With any but "gap", the cost is fitted in 1/error, and that error in m.

    Returns:
        The lines of the report's `exponents-in-eps.csv` and `exponents-in-m.csv`. The column `against` is "eps" or
        "m". With an error, they are the lines of `tables/exponents-in-error.csv` and `tables/error-in-m.csv`, and
        `against` is "error" or "m". There are none if the runs do not span enough of either.
    """
    findings = _findings(rows, "exponents", error)
    if by_error := _by_error(findings):
        in_error = by_error.exponents_in_error.assign(against="error")
        in_m = fitting.of_error_in_m(untuned(findings.everything.rows), by_error.error).assign(against="m")
        found = [table for table in (in_error, in_m) if len(table)] or [in_error]
        return pd.concat(found, ignore_index=True).assign(error=by_error.error.name)
    is_fitted = any(len(findings.to_fit(sweep)) for sweep in (IN_EPS, IN_M))  # A study's report may fit none.
    found = []
    for name, sweep in (("eps", IN_EPS), ("m", IN_M)):
        runs = findings.to_fit(sweep) if is_fitted else unlimited(findings.everything.rows)
        found.append(fitting.of_cost(runs, sweep).assign(against=name))
    empty = pd.DataFrame(columns=["solver", "exponent", "low", "high", "against"])
    return pd.concat([table for table in found if len(table)] or [empty], ignore_index=True)


def plot(
    rows: pd.DataFrame,
    kind: str,
    ax: Axes | None = None,
    *,
    error: str | None = None,
    labels: Mapping[str, str] | None = None,
) -> Figure:
    """Return one of the report's figures. Nothing is written.

    Args:
        rows, error: As for `pairs`. For the kind "trace", the rows are what `trace` returns.
        kind: The name of any file in the report's `figures/`, such as "runtime-vs-eps", or else "trace".
            "convergence" and "profile" are short for "convergence-seconds" and "performance-profile".
        ax: Axes of your own to draw on. They get the figure's first panel, with the curves of all the graphs.
        labels: As for `compare`.

    Returns:
        A Matplotlib figure, which a notebook shows and its `savefig` saves. It has your `figure.figsize`, if you
        have set one.
    """
    if ax is not None and not isinstance(ax, Axes):
        raise InputError(f"ax must be one Matplotlib Axes, not {type(ax).__name__}.")
    renderer, panels = _of_a_trace(rows, labels) if kind == "trace" else _of_rows(rows, str(kind), error, labels)
    if ax is not None:
        return renderer.on_axes(panels, ax)
    size = matplotlib.rcParams["figure.figsize"]
    is_chosen = list(size) != list(matplotlib.rcParamsDefault["figure.figsize"])
    return renderer.on_new_figure(panels, size if is_chosen else None)


def _of_rows(rows: pd.DataFrame, kind: str, error: str | None, labels: object) -> tuple[Renderer, list[Panel]]:
    findings, name = _findings(rows, "plot", error), _SHORT_NAMES.get(kind, kind)
    every = findings.everything
    if error is not None:
        _require(every.error, every.rows)
    renderer = page.renderer(findings, checked_labels(labels, {*every.rows["solver"], *every.tuned["method"]}))
    if (plain := name.removesuffix(catalogue.OF_OUR_STUDIES)) not in catalogue.NAMES:
        raise unknown("kind of figure", name, [*catalogue.NAMES, "trace"])
    if not (panels := catalogue.find(name, findings)):
        needs = wording.of("figures.j2").needs.get(plain, "the runs of its study")
        raise InputError(f"The figure {name} needs {needs}.")
    return renderer, panels


def _of_a_trace(lines: pd.DataFrame, labels: object) -> tuple[Renderer, list[Panel]]:
    needed = {"solver", "instance", "eps", "seed", "step", "proof_error", "diagonal_error", "estimate_error"}
    is_trace = isinstance(lines, pd.DataFrame) and needed <= set(lines)
    if not (panels := list(comparisons.trace(lines.reset_index(drop=True))) if is_trace else []):
        raise InputError("The figure trace needs the DataFrame that sdpbench.trace returns, or several joined.")
    solvers = list(lines["solver"].unique())
    return Renderer(solvers, wording.of("figures.j2").words, checked_labels(labels, set(solvers))), panels


def _by_error(findings: Findings) -> Analysis | None:
    """Return the runs that are compared by an error, if they are: a user's, or else those of one study."""
    every = findings.everything
    if not Analysis(untuned(every.rows)).is_compared_by_error:
        return None
    _require(every.error, untuned(every.rows))
    parts = findings.users, *(outcome.analysis for outcome in findings.outcomes.values())
    first = next(own for own in parts if untuned(own.rows)[every.error.column].notna().any())
    return Analysis(untuned(first.rows), every.error, first.controls)


def _require(error: errors.Error, rows: pd.DataFrame) -> None:
    if rows[error.column].isna().all():
        raise InputError(f"These rows have no {error.words}. Measure them with error={error.name!r}.")


def _findings(rows: pd.DataFrame, function: str, error: str | None) -> Findings:
    if not isinstance(rows, pd.DataFrame):
        raise InputError(f"{function} takes the DataFrame that compare returns.")
    if rows.empty:
        raise InputError(f"{function} was given no rows.")
    try:
        typed = measurements.typed(rows)
    except InputError as fault:
        raise InputError(f"{function} takes the DataFrame that compare returns, not this one. {fault}") from None
    prepared = prepare(typed[typed["study"] != TRIAL])
    prepared = prepared if error is None else prepared.assign(judged_by=errors.named(error).name)
    return Findings(prepared, typed[typed["study"] == TRIAL])
