"""`pairs`, `exponents` and `plot`: the report's tables and figures, without the report."""

from collections.abc import Mapping
from typing import Literal

import matplotlib
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sdpbench.measuring import errors, measurements
from sdpbench.measuring.case import TRIAL
from sdpbench.paper import contents, verdicts
from sdpbench.report import curves, frontiers, leads, looks, plots, ranking
from sdpbench.report import exponents as fitting
from sdpbench.report import pairs as pairing
from sdpbench.report.charts import OF_OUR_STUDIES, Canvas
from sdpbench.report.exponents import IN_EPS, IN_M
from sdpbench.report.rows import chosen_error, prepare, unlimited, untuned
from sdpbench.support.errors import InputError, unknown
from sdpbench.support.options import convert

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

    Raises:
        InputError: The rows are not measurements.
    """
    by = convert("by", by, Literal["instance"] | None)
    prepared = _prepared(rows, "pairs", error)
    if contents.is_compared_by_error(untuned(prepared)):
        runs, controls = contents.with_error(prepared, chosen := chosen_error(prepared))
        return (leads.by_instance if by else leads.table)(runs[~runs["solver"].isin(controls)], chosen)
    compared = ranking.attempted(contents.compared(prepared))
    return pairing.by_instance(compared) if by else pairing.table(compared)


def exponents(rows: pd.DataFrame, *, error: str | None = None) -> pd.DataFrame:
    """Return the exponents with which each solver's cost grows, in 1/ε and in m, with their 95% intervals.

    Args:
        rows: As for `pairs`.
        error: As for `pairs`. With any but "gap", the exponents are those of the cost in 1/error, and of that error
            in m.

    Returns:
        The lines of the report's `exponents-in-eps.csv` and `exponents-in-m.csv`. The column `against` is "eps" or
        "m". With an error, they are the lines of `tables/exponents-in-error.csv` and `tables/error-in-m.csv`, and
        `against` is "error" or "m". There are none if the runs do not span enough of either.

    Raises:
        InputError: The rows are not measurements.
    """
    prepared = _prepared(rows, "exponents", error)
    if contents.is_compared_by_error(untuned(prepared)):
        chosen = chosen_error(prepared)
        in_error = curves.exponents(contents.with_error(prepared, chosen)[0], chosen).assign(against="error")
        in_m = fitting.of_error_in_m(untuned(prepared), chosen).assign(against="m")
        found = [table for table in (in_error, in_m) if len(table)] or [in_error]
        return pd.concat(found, ignore_index=True).assign(error=chosen.name)
    runs = {sweep: contents.to_fit(prepared, sweep) for sweep in (IN_EPS, IN_M)}
    if all(own.empty for own in runs.values()):  # A study's report may fit none.
        runs = dict.fromkeys(runs, unlimited(prepared))
    tables = [
        fitting.table(fits).assign(against=name)
        for name, sweep in (("eps", IN_EPS), ("m", IN_M))
        if (fits := fitting.fit_all(runs[sweep], sweep))
    ]
    empty = pd.DataFrame(columns=["solver", "exponent", "low", "high", "against"])
    return pd.concat(tables or [empty], ignore_index=True)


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
        rows: As for `pairs`.
        kind: The name of any file in the report's `figures/`, such as "runtime-vs-eps", "accuracy-vs-m" or
            "cost-vs-error".
            "convergence" and "profile" are short for "convergence-seconds" and "performance-profile".
        ax: Axes of your own to draw on. They get the figure's first panel, with the curves of all the graphs.
        error: As for `pairs`, in the figures that show an error.
        labels: What to call solvers in the figure, as in {"mine": "Our method"}.

    Returns:
        A Matplotlib figure, which a notebook shows and its `savefig` saves. It has your `figure.figsize`, if you
        have set one.

    Raises:
        InputError: The rows are not measurements, or do not have the runs that the figure needs.
    """
    prepared, name = _prepared(rows, "plot", error), _SHORT_NAMES.get(str(kind), str(kind))
    if ax is not None and not isinstance(ax, Axes):
        raise InputError(f"ax must be one Matplotlib Axes, not {type(ax).__name__}.")
    if error is not None:
        contents.with_error(prepared.assign(space=""), chosen_error(prepared))  # It says so if they have none.
    figure = _drawn(prepared, name, Canvas(looks.of(prepared), ax, _checked_labels(labels, prepared)))
    size = matplotlib.rcParams["figure.figsize"]
    if ax is None and list(size) != list(matplotlib.rcParamsDefault["figure.figsize"]):
        figure.set_size_inches(size)
    return figure


def _drawn(rows: pd.DataFrame, name: str, canvas: Canvas) -> Figure:
    """Draw the first chart of this name that the rows can support."""
    # Where the report has no such figure, the rows of a study can still be drawn as those of a comparison.
    charts = [*contents.charts(rows), *contents.comparison_charts(unlimited(rows))]
    if name.endswith(OF_OUR_STUDIES):
        charts = list(contents.charts(rows.drop(verdicts.outside_studies(rows).index)))
    named = [(chart, own) for chart, own in charts if chart.name == name.removesuffix(OF_OUR_STUDIES)]
    if not named:
        raise unknown("kind of figure", name, [chart.name for chart, _ in charts])
    for chart, own in named:
        with plots.style():
            chart.draw(canvas, own)
        if canvas.figure is not None:
            return canvas.figure
    raise InputError(f"The figure {name} needs {named[0][0].needs}.")


def _checked_labels(labels: object, rows: pd.DataFrame) -> dict[str, str]:
    if not isinstance(labels, Mapping | None):
        raise InputError('labels must map names of solvers to their labels, as in {"mine": "Our method"}.')
    solvers = {*rows["solver"], *frontiers.runs(rows)["method"]}
    checked = {}
    for name, label in (labels or {}).items():
        # A name needs its options only where they tell two solvers apart.
        meant = {name} & solvers or {solver for solver in solvers if solver.partition(":")[0] == name}
        if len(meant) != 1:
            raise unknown("solver in labels", name, sorted(solvers))
        checked[meant.pop()] = str(label)
    return checked


def _prepared(rows: pd.DataFrame, function: str, error: str | None) -> pd.DataFrame:
    if not isinstance(rows, pd.DataFrame):
        raise InputError(f"{function} takes the DataFrame that compare returns.")
    if rows.empty:
        raise InputError(f"{function} was given no rows.")
    try:
        typed = measurements.typed(rows)
    except InputError as fault:
        raise InputError(
            f"{function} takes the DataFrame that compare returns, and cannot use this one. {fault}"
        ) from None
    prepared = prepare(typed[typed["study"] != TRIAL])
    return prepared if error is None else prepared.assign(judged_by=errors.named(error).name)
