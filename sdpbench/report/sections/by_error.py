"""Solvers side by side by one error: a sentence and a line of a table for each pair, and cost against the error."""

import math
from collections.abc import Collection

import pandas as pd
from matplotlib.artist import Artist

from sdpbench.measuring.errors import NO_ERROR, Error
from sdpbench.report import curves, doubts, leads, pairs, plots, ranking, tables
from sdpbench.report.charts import Canvas, Chart
from sdpbench.report.curves import COSTS
from sdpbench.report.fits import Estimate
from sdpbench.report.page import Page
from sdpbench.report.rows import chosen_error, geometric_mean
from sdpbench.report.text import as_plain_text, counted, escape, interval, number, wrapped

_UNDECIDED = (pairs.undecided(0), pairs.undecided(pairs.LEAST_GRAPHS))
_WITHIN_A_BUDGET = "Within a budget, a ratio is the solver's error divided by the other's."


def write(page: Page, rows: pd.DataFrame, error: Error, controls: Collection[str] = ()) -> None:
    """Add the whole comparison. The `controls` are fitted and drawn, but not paired."""
    page.heading(f"Comparison by the {error.words}")
    paired = rows[~rows["solver"].isin(controls)]
    page.add_to_opening(summary(paired, error))
    page.bullets(f"**{warning}**" for warning in ranking.time_warnings(rows))
    versus(page, paired, error)
    page.figure(CHART, rows.assign(judged_by=error.name))
    exponents(page, rows, error)


def versus(page: Page, rows: pd.DataFrame, error: Error, suffix: str = "") -> None:
    """Add the sentences and the tables that set each subject against each other solver."""
    ratios = leads.table(rows, error)
    page.bullets(findings(rows, error, ratios))
    by_level, by_budget = _compact(rows, error, ratios)
    page.table(f"versus{suffix}", by_level)
    page.table(f"within-budget{suffix}", by_budget)
    page.text(leads.RULE * (len(by_level) > 0), _WITHIN_A_BUDGET * (len(by_budget) > 0))
    page.table(f"pairs{suffix}", ratios, shown=_shown(ratios), folded=True)
    page.table(
        f"pairs-by-instance{suffix}",
        by_graph := leads.by_instance(rows, error),
        shown=_shown(by_graph),
        folded=True,
    )


def exponents(page: Page, rows: pd.DataFrame, error: Error) -> None:
    """Add the exponents of the costs in 1/error, and the points from which everything is taken."""
    fitted = curves.exponents(rows, error)
    if len(fitted):
        page.text(
            f"The cost grows as (1/{error.words})^b, with these exponents b. On each graph, every solver is fitted",
            "over the same values of ε and of the budget.",
        )
        shown = fitted[["solver"]].assign(
            matvecs=[Estimate(*ends) for ends in fitted[["exponent", "low", "high"]].to_numpy()],
            seconds=[
                Estimate(*ends) for ends in fitted[["seconds_exponent", "seconds_low", "seconds_high"]].to_numpy()
            ],
            graphs=fitted["instances"],
        )
        page.table("exponents-in-error", fitted, shown=shown)
    page.table("errors", _points(rows, error))


def summary(rows: pd.DataFrame, error: Error) -> str:
    """Return the compact tables and the sentences as plain text. Without any pair, the points take their place."""
    ratios = leads.table(rows, error)
    shown = [table for table in _compact(rows, error, ratios) if len(table)] or [_points(rows, error)]
    lines = [tables.as_text(table, {}) + "\n" for table in shown if len(table)]
    sentences = [
        *map(as_plain_text, findings(rows, error, ratios)),
        leads.RULE if ratios["level"].notna().any() else "",
    ]
    return "\n".join([*lines, *(wrapped(sentence) for sentence in sentences if sentence)])


def findings(rows: pd.DataFrame, error: Error, ratios: pd.DataFrame) -> list[str]:
    """Return a sentence of Markdown for each subject and other solver, and for each solver with missing runs."""
    points, sentences = curves.points(rows, error), []
    for solver, other in _shown_pairs(rows, points):
        lines = ratios[(ratios["solver"] == solver) & (ratios["other"] == other)]
        said = [_at_a_level(line, error) for line in _quoted(lines[lines["level"].notna()])]
        within = [_within_a_budget(line, error) for line in _quoted(lines[lines["budget"].notna()])]
        if not said and (not within or points["budget"].nunique() > 1):
            said = [_nothing_shared(points, solver, other, error)]
        sentences += [*said, *within]
    for solver, own in points[points["matvecs"] < points["budget"] / 2].groupby("solver", sort=False):
        sentences.append(
            f"At {counted(len(own), 'point')}, {escape(solver)} ended by itself with over half of its budget left. "
            "A smaller ε would let it spend the rest."
        )
    for solver, runs in rows.groupby("solver", sort=False):
        if doubted := [*filter(None, (doubts.uncertified(runs), doubts.uncounted(runs)))]:
            sentences.append(" ".join([f"Take care with {escape(solver)}.", *doubted]))
    return sentences + _missing(rows, error)


def _shown_pairs(rows: pd.DataFrame, points: pd.DataFrame) -> list[tuple[str, str]]:
    present = list(points["solver"].unique())
    about = [solver for solver in leads.subjects(rows) if solver in present] or present[:1]
    return [
        (solver, other) for place, solver in enumerate(about, 1) for other in present if other not in about[:place]
    ]


def _quoted(lines: pd.DataFrame) -> list[pd.Series]:
    """Choose the lines of one pair to quote: one for each side that is ever ahead, or else the main one."""
    if lines.empty:
        return []
    lines = lines[lines["measure"] == lines["measure"].iloc[0]]  # Matvecs come first, if both counted them.
    lines = lines.sort_values(["main", "graphs"], ascending=False, kind="stable")
    decided = lines[~lines["verdict"].isin(_UNDECIDED)].drop_duplicates("verdict")
    return [line for _, line in (decided if len(decided) else lines[:1]).iterrows()]


def _at_a_level(line: pd.Series, error: Error) -> str:
    return (
        f"To bring the {error.words} down to {line['level']:g}, {escape(line['solver'])} needs {_ratio(line)} "
        "times the "
        f"{line['measure']} of {escape(line['other'])}, on {counted(line['graphs'], 'graph')}.{_doubt(line)}"
    )


def _within_a_budget(line: pd.Series, error: Error) -> str:
    return (
        f"Within {line['budget']:,.0f} matvecs, the {error.words} of {escape(line['solver'])} is {_ratio(line)} "
        f"times that of {escape(line['other'])}, on {counted(line['graphs'], 'graph')}.{_doubt(line)}"
    )


def _ratio(line: pd.Series) -> str:
    return interval(*line[["ratio", "low", "high"]])


def _doubt(line: pd.Series) -> str:
    if line["verdict"] not in _UNDECIDED:
        return ""
    if line["graphs"] < pairs.LEAST_GRAPHS:
        return " That is too few graphs to establish a difference."
    return " Allowing for all the comparisons, that does not establish a difference."


def _nothing_shared(points: pd.DataFrame, solver: str, other: str, error: Error) -> str:
    first, second = (points[points["solver"] == name] for name in (solver, other))
    opening = f"{escape(solver)} and {escape(other)} cannot be paired, because"
    if min(own.groupby("instance").size().max() for own in (first, second)) < 2:
        return f"{opening} the cost of reaching an error is read off between two runs. Give a second ε or budget."
    ranges = (f"{number(own['reached'].max())} to {number(own['reached'].min())}" for own in (first, second))
    return (
        f"{opening} on no graph did their runs pass through the same {error.words}. The first reached errors from "
        f"{next(ranges)}, and the second from {next(ranges)}. Widen the range of ε or of the budget."
    )


def _missing(rows: pd.DataFrame, error: Error) -> list[str]:
    """Return a sentence for each solver that has runs without the error, with the most common cause."""
    left_out = rows.drop(curves.judged(rows, error).index)
    sentences = []
    for solver, own in left_out.groupby("solver", sort=False):
        causes = pd.Series([_cause(run, error) for _, run in own.iterrows()])
        share = f"{len(own)} of the {counted((rows['solver'] == solver).sum(), 'run')}"
        sentences.append(f"There is no {error.words} for {share} of {escape(solver)}. {escape(causes.mode()[0])}")
    return sentences


def _cause(run: pd.Series, error: Error) -> str:
    if not run["finished"]:
        return run["reason"] or f"Their status is {run['status']}."
    if not math.isnan(run[error.column]):
        return "They went over their budget."
    return str(run["details"].get(NO_ERROR, f"It was not measured. Repeat the command with --error {error.name}."))


def _compact(rows: pd.DataFrame, error: Error, ratios: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return a table with a line for each pair that the sentences quote, and one with a line for each budget."""
    by_level, by_budget = [], []
    bare = (
        rows["solver"].drop_duplicates().str.partition(":")[0]
    )  # Options would make the table too wide for a page.
    short = dict(zip(rows["solver"].unique(), bare.mask(bare.duplicated(keep=False), rows["solver"]), strict=True))
    for solver, other in _shown_pairs(rows, curves.points(rows, error)):
        lines = ratios[(ratios["solver"] == solver) & (ratios["other"] == other)]
        names = {"solver": short[solver], "against": short[other]}
        for quoted in _quoted(lines[lines["level"].notna()]):
            cells = {
                f"{line['measure']} ratio": _cell(line)
                for _, line in lines[lines["level"] == quoted["level"]].iterrows()
            }
            by_level.append(names | {error.words: quoted["level"], "graphs": quoted["graphs"]} | cells)
        for _, line in lines[lines["budget"].notna()].iterrows():
            by_budget.append(
                names | {"budget": line["budget"], "graphs": line["graphs"], f"{error.words} ratio": _cell(line)}
            )
    return pd.DataFrame(by_level), pd.DataFrame(by_budget)


def _cell(line: pd.Series) -> str:
    return _ratio(line) + " *" * (line["verdict"] not in _UNDECIDED)


def _shown(table: pd.DataFrame) -> pd.DataFrame:
    return table.drop(columns=["main", "error"], errors="ignore").dropna(axis="columns", how="all")


def _points(rows: pd.DataFrame, error: Error) -> pd.DataFrame:
    points = curves.points(rows, error).drop(columns="machine").rename(columns={"reached": error.words})
    return points.dropna(axis="columns", how="all")


def _draw(canvas: Canvas, rows: pd.DataFrame) -> None:
    """Draw a dot for each point, and for each solver the geometric mean over its longest curves."""
    error = chosen_error(rows)
    points = curves.points(rows, error)
    if points.empty:
        return
    slopes = curves.exponents(rows, error).set_index("solver")["exponent"]
    legend: dict[str, Artist] = {}
    for axes, cost in zip(canvas.panels(len(COSTS), kinds=len(COSTS), height=3.2), COSTS, strict=True):
        for solver, own in points.dropna(subset=cost).groupby("solver", sort=False):
            look, length = canvas.looks[solver], own.groupby("instance")["eps"].transform("size")
            axes.plot(own["reached"], own[cost], ".", color=look["color"], alpha=0.35, markeredgewidth=0)
            longest = own[length == length.max()].sort_values(cost)
            mean = longest.groupby(longest.groupby("instance").cumcount())[["reached", cost]].agg(geometric_mean)
            slope = f", b = {slopes[solver]:.2f}" if math.isfinite(slopes.get(solver, math.nan)) else ""
            (legend[solver + slope],) = axes.plot(mean["reached"], mean[cost], **look)
        plots.finish(axes, error.column, cost)
        axes.xaxis.set_inverted(True)  # A harder target lies to the right, as it does against 1/ε.
    canvas.finish(
        legend,
        f"The cost against the {error.words} that was reached, with smaller errors to the right. A dot is one "
        "graph, "
        "and a line is the mean over the graphs that have the most points. The matvecs grow as (1/error)^b.",
    )


CHART = Chart("cost-vs-error", _draw, "runs that were measured with that error")
