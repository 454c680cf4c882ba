"""The frames of the analysis as a page shows them: fewer lines and columns, with each interval beside its value."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any

import pandas as pd

from sdpbench.analysis import history as histories
from sdpbench.analysis import main_table, tuning
from sdpbench.analysis.fits import Estimate
from sdpbench.analysis.frames import Analysis
from sdpbench.analysis.leads import UNDECIDED, most_telling
from sdpbench.analysis.ratios import LEAST_GRAPHS
from sdpbench.measuring.errors import GAP, TRUE
from sdpbench.paper.checks import Check
from sdpbench.paper.study import Answer
from sdpbench.report import labels, tables
from sdpbench.report.text import number

_MOST_SOLVERS_IN_ALL_PAIRS = 4  # With more, only the first solver's pairs are shown. The CSV file has them all.


def as_text(table: pd.DataFrame, formats: tables.Formats | None = None) -> str:
    """Return a table for the terminal, between fences that keep its lines as they are."""
    return f"\n\n```\n{tables.as_text(table, formats or {})}\n```\n\n" if len(table) else ""


def with_intervals(table: pd.DataFrame, value: str, prefix: str = "") -> pd.DataFrame:
    """Return the table with the columns `low` and `high` taken into that of their value."""
    ends = [prefix + value, f"{prefix}low", f"{prefix}high"]
    estimates = [Estimate(*line) for line in table[ends].to_numpy(float)]
    return table.assign(**{ends[0]: estimates}).drop(columns=ends[1:])


def pairs(ratios: pd.DataFrame) -> pd.DataFrame:
    """Return each pair of solvers once."""
    place = {solver: place for place, solver in enumerate(ratios["solver"].unique())}
    shown = ratios[ratios["solver"].map(place) < ratios["other"].map(place)]
    if len(place) > _MOST_SOLVERS_IN_ALL_PAIRS:
        shown = shown[shown["solver"].map(place) == 0]
    return with_intervals(shown, "ratio").drop(columns="note", errors="ignore")  # The page has it as a warning.


def exponents(fitted: pd.DataFrame, counted: str, *beside: str) -> pd.DataFrame:
    shown = with_intervals(with_intervals(fitted, "exponent"), "exponent", "seconds_")
    shown = shown.rename(columns={"exponent": counted, "seconds_exponent": "seconds", "instances": "graphs"})
    return shown[["solver", *beside, counted, "seconds", "graphs"]]


def points(analysis: Analysis) -> pd.DataFrame:
    shown = analysis.points().drop(columns=["working_eps", "family", "trivial", "machine"])
    return shown.rename(columns={"reached": analysis.error.words}).dropna(axis="columns", how="all")


def main(analysis: Analysis, budget: float | None, named: Mapping[str, str]) -> pd.DataFrame:
    """Return the main table, with the solvers under their labels."""
    table = main_table.with_ratios(main_table.figures(analysis, budget))
    return table.rename(columns=labels.short(table.columns) | dict(named))


def with_the_best_marked(table: pd.DataFrame) -> pd.DataFrame:
    """Return a main table as it is printed. Cells that round to the least of their line are all the best."""
    graphs = table[: -len(main_table.RATIO_LINES)]
    is_best = graphs.map(number).eq(graphs.min(axis="columns").map(number), axis="index") & graphs.notna()
    marked = graphs.astype(object).mask(is_best, graphs.map(tables.Best))
    return pd.concat([marked, table[len(graphs) :].astype(object)]).reset_index(allow_duplicates=True)


def _starred(analysis: Analysis) -> pd.DataFrame:
    """Return the ratios by an error. In its `cell`, a star marks one that is clear."""
    ratios = with_intervals(analysis.leads_by_error, "ratio")
    is_clear = ~ratios["verdict"].isin(UNDECIDED)
    cells = [number(ratio) + " *" * clear for ratio, clear in zip(ratios["ratio"], is_clear, strict=True)]
    return ratios.assign(is_clear=is_clear, has_few_graphs=ratios["graphs"] < LEAST_GRAPHS, cell=cells)


def comparisons(analysis: Analysis) -> Iterator[dict[str, Any]]:
    """Yield what there is to say of each subject beside each other solver."""
    ratios = _starred(analysis)
    for solver, other in analysis.leads.pairs_of_subjects():
        lines = ratios[(ratios["solver"] == solver) & (ratios["other"] == other)]
        at_levels, within = lines[lines["level"].notna()], lines[lines["budget"].notna()]
        own, theirs = analysis.points(solver=solver), analysis.points(solver=other)
        yield {
            "solver": solver,
            "other": other,
            "lines": lines,
            "quoted": pd.concat([most_telling(at_levels), most_telling(within)]).to_dict("records"),
            "crossings": [
                (before, after)
                for before, after in pairwise(within.itertuples())
                if (before.ratio.value < 1) != (after.ratio.value < 1)
            ],
            "is_unpaired": at_levels.empty and within.empty,
            "has_curves": all(found["instance"].duplicated().any() for found in (own, theirs)),
            "errors": [found["reached"].agg(["max", "min"]).tolist() for found in (own, theirs)],
        }


def versus(analysis: Analysis, named: Mapping[str, str] | None = None) -> dict[str, pd.DataFrame]:
    """Return a table with a line for each level that a sentence quotes, and one with a line for each budget."""
    short = labels.short(analysis.rivals["solver"].unique()) | dict(named or {})
    by_level, by_budget, error = [], [], analysis.error.words
    true = {
        (line.solver, line.other, line.budget): {f"{TRUE.words} ratio": line.cell}
        for line in (_starred(analysis.by_the_true_error).itertuples() if main_table.budgets(analysis) else ())
    }
    for pair in comparisons(analysis):
        names, lines = {"solver": short[pair["solver"]], "against": short[pair["other"]]}, pair["lines"]
        for quoted in pair["quoted"]:
            if len(own := lines[lines["level"] == quoted["level"]]):
                cells = dict(zip(own["measure"] + " ratio", own["cell"], strict=True))
                by_level.append(names | {error: quoted["level"], "graphs": quoted["graphs"]} | cells)
        for line in lines[lines["budget"].notna()].itertuples():
            cells = {f"{error} ratio": line.cell} | true.get((pair["solver"], pair["other"], line.budget), {})
            by_budget.append(names | {"budget": line.budget, "graphs": line.graphs} | cells)
    return {"versus": pd.DataFrame(by_level), "within-budget": pd.DataFrame(by_budget)}


def _bracket(rows: pd.DataFrame) -> list[str]:
    """Where all rows maximise, the lower bound would repeat the value."""
    return ["value", "upper_bound", *(["lower_bound"] if (rows["sense"] == "min").any() else [])]


def history(analysis: Analysis) -> pd.DataFrame:
    """Return the points of history.csv. They have the error that a user has chosen, if any."""
    errors = [] if analysis.error is GAP else [histories.column_of(analysis.error)]
    return tables.for_csv(analysis.history[[*histories.COLUMNS, *_bracket(analysis.rows), *errors]])


def runs(rows: pd.DataFrame) -> pd.DataFrame:
    columns = ["instance", "solver", "eps", "seed", "status", *_bracket(rows), "claimed_value", "gap"]
    return rows[[*columns, "total_seconds", "peak_mb"]].dropna(axis=1, how="all")


def aimed(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the runs that should have been certified. One within a budget need not reach its ε."""
    return rows[rows["budget"].isna() | rows["gap"].isna()]


def not_certified(rows: pd.DataFrame) -> pd.DataFrame:
    columns = ["study", "solver", "instance", "eps", "seed", "status", "gap", "seconds", "reason", "log"]
    return aimed(rows).query("not certified")[columns]


def failures(rows: pd.DataFrame) -> pd.Series:
    """Return the number of runs without a result, for each solver, status and reason."""
    return rows[rows["reason"] != ""].groupby(["solver", "status", "reason"]).size()


def best_settings(analysis: Analysis) -> pd.DataFrame:
    error = tuning.column_of(analysis.tuned)
    if is_held_out(analysis):  # One setting stands for all the graphs, and the main table has its errors.
        return analysis.settings.drop_duplicates(["budget", "method"])[["budget", "setting", "eps", "tuning_runs"]]
    columns = ["instance", "budget", "setting", "eps", error, "seeds", "within_budget", "out_of_time"]
    return analysis.settings[columns]


def is_held_out(analysis: Analysis) -> bool:
    """Tell whether the best settings were tested only on graphs that their searches had not seen."""
    runs = analysis.tuned.itertuples()
    return all(run.searched_on and f" + {run.instance} + " not in f" + {run.searched_on} + " for run in runs)


def provenance(rows: pd.DataFrame) -> pd.DataFrame:
    sources = rows.assign(commit=rows["commit"].str[:10], date=rows["date"].str[:10])
    origins = sources.groupby(["host", "cpu", "commit", "versions"], dropna=False, as_index=False)
    return origins.agg(date=("date", "max"), runs=("date", "size"), most_threads=("threads", "max"))


def measure(check: Check, measures: Mapping[str, str]) -> str:
    return measures[check.name].format(where=check.where).replace(" ()", "")


def checks(answer: Answer, measures: Mapping[str, str], outcomes: Mapping[str, str]) -> pd.DataFrame:
    """Return an answer's table of checks, in the words that a template has for their names and outcomes."""
    lines = []
    for check in answer.checks.values():
        limit = f"{'≤' if check.is_upper else '≥'} {number(check.limit)}"
        lines.append([measure(check, measures), check.estimate, limit, outcomes[check.outcome]])
    return pd.DataFrame(lines, columns=["check", "measured", "limit", "outcome"])


def firmness(table: pd.DataFrame, parts: Mapping[str, str], verdicts: Mapping[str, str]) -> pd.DataFrame:
    """Return a line for each claim and a column for each part, in the words that a template has for them."""
    cells = table.assign(
        part=[parts[line.kind].format(line.value) for line in table.itertuples()],
        cell=[f"{verdicts[line.verdict]} ({number(line.measured, 'z.2f')})" for line in table.itertuples()],
    )
    shown = cells.pivot_table("cell", ["claim", "solver"], "part", aggfunc="first", sort=False).fillna("–")
    return shown.reset_index()


def in_words(table: pd.DataFrame, words: Mapping[str, Mapping[str, str]]) -> pd.DataFrame:
    """Return the table with the values of some columns replaced by a template's words for them."""
    return table.assign(**{name: [own.get(cell, cell) for cell in table[name]] for name, own in words.items()})
