"""The second question that the runs of the study `guarantee` answer: which schedule reaches an error soonest."""

from itertools import pairwise, product

import numpy as np
import pandas as pd

from sdpbench.paper import error_curves
from sdpbench.paper.claims import LEAST_POINTS
from sdpbench.paper.error_curves import MEASURES
from sdpbench.paper.studies import guarantee
from sdpbench.paper.study import Study
from sdpbench.paper.subjects import ARORA_KALE, CONTROLS, PAPER, described, in_words
from sdpbench.report import fits, plots
from sdpbench.report.charts import Canvas, Chart
from sdpbench.report.looks import Look
from sdpbench.report.page import Page
from sdpbench.report.text import interval, intervals

_LEVELS = (0.05, 0.03, 0.02, 0.015, 0.01, 0.007, 0.005, 0.003, 0.002, 0.001, 0.0005, 0.0003)  # of the error
_MOST = 0.75  # The text quotes the finest error that this share of the graphs reached.
_SHOWN = ("proof_error", "rescaled_error")


def leads(rows: pd.DataFrame) -> pd.DataFrame:
    """Return each solver's cost to reach an error, divided by the paper's, as a geometric mean over the graphs."""
    curves = dict(iter(error_curves.points(rows).groupby("solver", sort=False)))
    rivals = [solver for solver in curves if solver not in (PAPER, *CONTROLS) and PAPER in curves]
    lines = []
    for solver, measure, cost in product(rivals, MEASURES, ("matvecs", "seconds")):
        theirs, ours = (
            error_curves.costs_to_reach(curves[name], _LEVELS, cost, measure) for name in (solver, PAPER)
        )
        by_level = np.log(theirs / ours).dropna(axis="columns", thresh=LEAST_POINTS)
        for level, logs in by_level.items():
            # One of many levels could stand out by chance.
            strict = fits.mean(logs, fits.CHANCE / len(by_level.columns))
            ratio = fits.mean(logs).exp()
            lines.append([solver, measure, cost, level, logs.count(), *ratio, strict.low > 0, strict.high < 0])
    columns = ["solver", "measure", "cost", "error", "graphs", "ratio", "low", "high", "ahead", "behind"]
    return pd.DataFrame(lines, columns=columns)


def section(page: Page, rows: pd.DataFrame) -> None:
    table = leads(rows).query("cost == 'matvecs'")
    if table.empty:
        page.answer("These runs cannot tell", "Too few graphs have runs of two solvers at the same error.")
        return
    for solver, own in table.groupby("solver", sort=False):
        by_proof, rescaled = (own[own["measure"] == measure] for measure in _SHOWN)
        page.answer(
            f"Against {in_words(solver)}: {_verdict(by_proof)}",
            _comparison("By the proof error", by_proof),
            _comparison("Once rows are rescaled, but with constants still chosen for the proof error", rescaled),
        )
    page.figure(_LEADS, rows)
    page.text(
        "**How it was measured.** These are the runs of the first question. Our challenger drops the cheap",
        "updates, and instead averages many noisy corrections of the diagonal. It has no proof. All three methods",
        "got their constants from the same search, which used the proof error on other graphs. On each graph we",
        "fit a power law to a method's errors, and read from it the matvecs that an error takes. Nothing is",
        "extrapolated, so the finest errors rest on fewer graphs.",
    )
    _how_firm(page, rows, table[table["solver"] == ARORA_KALE])
    page.text(
        "**What would have gone against it.** We call a method ahead at an error only if the interval of the ratio",
        "excludes 1, even after it is widened to allow for the number of errors that we tried.",
        "Either method could have been ahead at any error.",
    )


def _how_firm(page: Page, rows: pd.DataFrame, against_arora_kale: pd.DataFrame) -> None:
    """Give the comparison with Arora and Kale's method by other choices than ours."""
    by_proof, by_theorem = (
        against_arora_kale[against_arora_kale["measure"] == measure] for measure in ("proof_error", "theorem_error")
    )
    if by_proof.empty:
        return
    level, curves = _quoted(by_proof)["error"], dict(iter(error_curves.points(rows).groupby("solver")))
    theirs, ours = (
        error_curves.cost_between_points(curves[name], level, "matvecs", "proof_error")
        for name in (ARORA_KALE, PAPER)
    )
    unfitted = interval(*fits.mean(np.log(theirs / ours)).exp())
    page.text(
        "**How firm the comparison with Arora and Kale is.** The fit smooths the noise of single runs. Without it,",
        f"the ratio at a proof error of {level:g} is {unfitted}.",
        f"By the theorem error, the paper's algorithm is {_state(by_theorem)}." if len(by_theorem) else "",
        "A lead in the rescaled error may reverse when the constants are chosen for that error.",
    )


def _draw_leads(canvas: Canvas, rows: pd.DataFrame) -> None:
    if (table := leads(rows).query("cost == 'matvecs'")).empty:
        return
    panels, legend = canvas.panels(len(_SHOWN), kinds=len(_SHOWN), height=3.2), {}
    for axes, measure in zip(panels, _SHOWN, strict=True):
        for solver, own in table[table["measure"] == measure].groupby("solver", sort=False):
            look = canvas.looks[solver]
            (legend[described(solver)],) = axes.plot(own["error"], own["ratio"], **look)
            undecided = own[~(own["ahead"] | own["behind"])]
            hollow: Look = look | {"linestyle": "", "markerfacecolor": "white", "zorder": 3}
            axes.plot(undecided["error"], undecided["ratio"], **hollow)
            axes.vlines(own["error"], own["low"], own["high"], color=look["color"], linewidth=1)
        legend[described(PAPER)] = axes.axhline(1, color=canvas.looks[PAPER]["color"])
        plots.finish(axes, MEASURES[measure], "matvecs, divided by the paper's")
        axes.set_xticks(table.loc[table["measure"] == measure, "error"].unique())
        axes.tick_params("x", labelsize="small")
        axes.xaxis.set_inverted(True)
    canvas.finish(
        legend,
        "The matvecs that each rival needs to reach an error, divided by those of the paper's algorithm. Above 1, "
        "the paper's algorithm is ahead. A bar is the 95% interval over the graphs. At a hollow mark, neither is "
        "ahead by the rule below.",
    )


def _verdict(lines: pd.DataFrame) -> str:
    ahead, behind = lines["ahead"], lines["behind"]
    if ahead.any() and behind.any():
        return "it depends on the error"
    if ahead.any():
        return "yes" if ahead.all() else "yes, but only at some errors"
    return "no" if behind.any() else "these runs cannot tell"


def _state(lines: pd.DataFrame) -> str:
    """Say at which errors the paper's algorithm is ahead, and at which it is behind."""
    places = [
        f"{word} {_errors(lines.loc[lines[word], 'error'])}" for word in ("ahead", "behind") if lines[word].any()
    ]
    return " and ".join(places) or f"neither clearly ahead nor behind {_errors(lines['error'])}"


def _comparison(opening: str, lines: pd.DataFrame) -> str:
    """Say where the paper's algorithm is ahead or behind, by how much, and where the two cross."""
    if lines.empty:
        return ""
    last = _quoted(lines)
    dearer, cheaper, ratio = "the rival", "the paper's algorithm", last[["ratio", "low", "high"]].tolist()
    if last["ratio"] < 1:
        dearer, cheaper, ratio = cheaper, dearer, [1 / last[name] for name in ("ratio", "high", "low")]
    text = (
        f"{opening}, the paper's algorithm is {_state(lines)}. To reach {last['error']:g}, {dearer} needs "
        f"{interval(*ratio)} times the matvecs of {cheaper}."
    )
    for coarser, finer in pairwise(lines.itertuples()):
        if (coarser.ratio > 1) != (finer.ratio > 1) and (lines["ahead"] | lines["behind"]).any():
            return f"{text} The two are level between {coarser.error:g} and {finer.error:g}."
    return text


def _quoted(lines: pd.DataFrame) -> pd.Series:
    return lines[lines["graphs"] >= _MOST * lines["graphs"].max()].iloc[-1]


def _errors(levels: pd.Series) -> str:
    if len(levels) == 1:
        return f"at an error of {levels.iloc[0]:g}"
    if _LEVELS.index(levels.min()) - _LEVELS.index(levels.max()) >= len(levels):  # They have a gap.
        return f"at errors of {', '.join(map('{:g}'.format, levels))}"
    return f"at errors from {levels.max():g} to {levels.min():g}"


def _draw_three_errors(canvas: Canvas, rows: pd.DataFrame) -> None:
    if error_curves.measured(rows).empty:
        return
    panels = canvas.panels(2 * len(MEASURES), kinds=2 * len(MEASURES))
    for axes, (cost, measure) in zip(panels, product(("matvecs", "seconds"), MEASURES), strict=True):
        drawn = error_curves.draw(canvas, axes, rows, cost, measure)
    canvas.finish(
        {described(solver): line for solver, line in drawn.items()},
        "The work against each of the three errors.",
    )


def details(page: Page, rows: pd.DataFrame) -> None:
    table = leads(rows)
    if table.empty:
        return
    page.figure(_THREE_ERRORS, rows)
    page.text("Each cell is the matvecs that a solver needs to reach an error, divided by those of the paper's.")
    counted = table[table["cost"] == "matvecs"]
    cells = counted.assign(cell=intervals(counted))
    grid = cells.pivot_table("cell", ["solver", "error"], "measure", aggfunc="first", sort=False)
    page.table("guarantee-leads", table, shown=grid.rename(columns=MEASURES).reset_index())


_LEADS, _THREE_ERRORS = Chart("rivals", _draw_leads), Chart("three-errors", _draw_three_errors)
STUDY = Study(
    guarantee.NAME,
    "Is it better than Arora and Kale's method, and than our simpler challenger?",
    None,
    section=section,
    details=details,
    charts=(_LEADS, _THREE_ERRORS),
)
