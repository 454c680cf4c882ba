"""The two plots that the suite exists for: the seconds against ε, and the errors against m."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from sdpbench.measuring.errors import EXPECTED, PROOF, THEOREM, Error
from sdpbench.paper.claims import CLAIMED_IN_EPS
from sdpbench.paper.grid import rules
from sdpbench.paper.subjects import CONTROLS, NEGATIVE_DIAGONAL, PAPER
from sdpbench.report import plots
from sdpbench.report.charts import Canvas, Chart
from sdpbench.report.looks import Look
from sdpbench.report.rows import geometric_mean
from sdpbench.report.text import escape

_GSET, _OTHERS = "Gset", "other graphs"
_COLOURS = {_GSET: "#009E73", _OTHERS: "#888888"}
_OF_THE_EXPECTED = "#0072B2"
_PANELS = {
    "regular": "random graphs",
    "delaunay": "meshes",
    "power-law": "graphs with hubs",
    "erdos-renyi": "random graphs of growing degree",
    NEGATIVE_DIAGONAL: "X_ii ≤ 1 and a negative diagonal",
}
_NAMES = dict(zip(CONTROLS, ("broken: updates ignored", "broken: updates reversed"), strict=True))
_OUTPUTS = {PROOF: "returned iterate: bound ε", EXPECTED: "random iterate: bound ε·ln(1/ε)"}
_STEEPER = CLAIMED_IN_EPS + 1  # This is the exponent of Arora and Kale's schedule.
_SHARE = "error ÷ its bound"


def subject(rows: pd.DataFrame) -> str:
    """Return the solver whose seconds are drawn: the first that a user has put on trial, or else the paper's."""
    return next(iter(rows.loc[rows["on_trial"] == "True", "solver"]), PAPER)


def _timed(rows: pd.DataFrame) -> pd.DataFrame:
    found = rules.points(rows[rows["solver"] == subject(rows)]).dropna(subset="seconds").sort_values("working")
    return found.assign(inverse_eps=1 / found["working"].astype(float), each=found["seconds"] / found["m"])


def _seconds(axes: Axes, found: pd.DataFrame, column: str) -> dict[str, Artist]:
    """Draw a line for each graph, and the claimed slope through the middle of the coarsest points."""
    legend: dict[str, Artist] = {}
    for _, own in found.groupby("instance"):
        kind = _GSET if own["family"].iloc[0].startswith("gset") else _OTHERS
        look: Look = {"color": _COLOURS[kind], "linewidth": 0.7, "markersize": 2.5, "alpha": 0.6}
        (legend[kind],) = axes.plot(own["inverse_eps"], own[column], "o-", **look)
    coarsest = found.drop_duplicates("instance", keep="last")
    x, y = geometric_mean(coarsest["inverse_eps"]), geometric_mean(coarsest[column])
    ends = found["inverse_eps"].agg(["min", "max"]).to_numpy()
    for slope, style, words in ((CLAIMED_IN_EPS, "-", "as claimed"), (_STEEPER, ":", "which would refute it")):
        (legend[f"slope {slope}, {words}"],) = axes.plot(ends, y * (ends / x) ** slope, style, color="black")
    plots.finish(axes, "1/ε (the working ε)", "seconds" if column == "seconds" else "seconds ÷ m")
    return legend


def _draw_seconds(canvas: Canvas, rows: pd.DataFrame) -> None:
    if (found := _timed(rows)).empty:
        return
    whole, divided = canvas.panels(2, kinds=2, height=3.3)
    _seconds(divided, found, "each")
    canvas.finish(
        _seconds(whole, found, "seconds"),
        f"Left: the seconds of {escape(subject(rows))} against 1/ε, with a line for each graph. Right: the same "
        "seconds divided by m. If the claim is true, these lines fall onto one with the solid black line's slope.",
    )


def _series(rows: pd.DataFrame) -> Iterator[tuple[str, Error, pd.DataFrame]]:
    """Yield the points of the solvers on trial by each error, and those of the controls by the first."""
    on_trial = list(rows.loc[rows["on_trial"] == "True", "solver"].unique()) or [PAPER]
    for solver in dict.fromkeys([*CONTROLS, *on_trial]):
        runs = rows[rows["solver"] == solver]
        errors = rules.judged_errors(runs)
        for error in errors if solver in on_trial else errors[:1]:
            if len(found := rules.points(runs, error)):
                yield solver, error, found


def _shares(canvas: Canvas, axes: Axes, rows: pd.DataFrame, title: str = "") -> dict[str, Artist]:
    legend: dict[str, Artist] = {}
    for solver, error, found in _series(rows):
        look: Look = canvas.looks[solver] | {"linestyle": "", "markersize": 3.5, "alpha": 0.75}
        if error is EXPECTED:
            look |= {"color": _OF_THE_EXPECTED, "markerfacecolor": "none"}
        if solver in CONTROLS:
            look |= {"marker": "x+"[CONTROLS.index(solver)], "markersize": 5}
        output = _OUTPUTS.get(error, error.words)
        name = _NAMES.get(solver, f"{solver}, {output}")
        (legend[name],) = axes.plot(found["m"], found["share"], **look)
    legend["the bound"] = axes.axhline(1, color="black", linestyle="--")
    plots.finish(axes, "m", _SHARE, title)
    return legend


def _draw_errors(canvas: Canvas, rows: pd.DataFrame) -> None:
    if not any(_series(rows)):
        return
    found = rules.points(rows).drop_duplicates("instance")
    titles = found["family"].map(lambda family: _GSET if family.startswith("gset") else _PANELS.get(family))
    kinds = found.groupby(titles.fillna(_OTHERS))["instance"]
    panels = canvas.panels(len(kinds), height=2.8)
    legend: dict[str, Artist] = {}
    for axes, (title, graphs) in zip(panels, kinds, strict=True):
        legend |= _shares(canvas, axes, rows[rows["instance"].isin(graphs)], title)
    low, high = np.array([axes.get_ylim() for axes in panels]).T
    for axes in panels:
        axes.set_ylim(low.min(), high.max())
        plots.choose_ticks(axes.yaxis)
    canvas.finish(
        legend,
        "Each error divided by its bound, against m. A mark is one graph at one ε, with its seeds averaged. The "
        "broken estimators are judged by their last iterate.",
    )


def _draw_both(canvas: Canvas, rows: pd.DataFrame) -> None:
    if (found := _timed(rows)).empty or not any(_series(rows)):
        return
    cost, errors = canvas.panels(2, kinds=2, height=3.3)
    legend = _seconds(cost, found, "each") | _shares(canvas, errors, rows, "The error: is it within its bound?")
    cost.set_title("The cost: is it m/ε^3.5?")
    canvas.finish(
        legend,
        "Left: the seconds divided by m against 1/ε, with a line for each graph. Right: each error divided by its "
        "bound against m, with a mark for each graph and ε.",
    )


def _draw_three_errors(canvas: Canvas, rows: pd.DataFrame) -> None:
    by_error = {error: rules.points(rows, error) for error in (PROOF, EXPECTED, THEOREM)}
    by_error = {error: found for error, found in by_error.items() if len(found)}
    if not by_error:
        return
    legend: dict[str, Artist] = {}
    for axes, (error, found) in zip(canvas.panels(len(by_error), len(by_error), 3), by_error.items(), strict=True):
        for solver, own in found.groupby("solver", sort=False):
            look: Look = canvas.looks[solver] | {"linestyle": "", "markersize": 3, "alpha": 0.6}
            (legend[solver],) = axes.plot(1 / own["working"].astype(float), own["share"], **look)
        axes.axhline(1, color="black", linestyle="--")
        plots.finish(axes, "inverse_eps", f"{error.words} ÷ {rules.bound_in_words(error)}")
    canvas.finish(legend, "Each error divided by its bound, against 1/ε. A mark is one graph at one ε.")


SECONDS = Chart("guarantee", _draw_seconds)
ERRORS = Chart("errors-vs-m", _draw_errors)
BOTH = Chart("claim", _draw_both)
THREE_ERRORS = Chart("three-errors", _draw_three_errors)
