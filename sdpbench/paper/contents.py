"""The sections of the report, in the order in which they appear, and the rows that each is given."""

import math
from collections.abc import Iterator

import pandas as pd

from sdpbench.measuring.errors import ERRORS, GAP, Error
from sdpbench.paper import claims, firmness, gap_rules, verdicts
from sdpbench.paper.claims import CLAIMED_IN_EPS, Claim
from sdpbench.paper.grid import figures
from sdpbench.paper.proof_cost import proof_cost
from sdpbench.paper.studies import MAIN, guarantee, race
from sdpbench.paper.study import Study
from sdpbench.report import doubts, pairs, tables
from sdpbench.report.charts import Chart
from sdpbench.report.exponents import IN_EPS, IN_M, Sweep
from sdpbench.report.page import Page
from sdpbench.report.ranking import time_warnings
from sdpbench.report.rows import chosen_error, unlimited, untuned
from sdpbench.report.sections import (
    against_eps,
    against_m,
    by_error,
    comparison,
    convergence,
    power_laws,
    runs,
    tuning,
)
from sdpbench.report.text import escape
from sdpbench.support.errors import InputError


def write(page: Page, rows: pd.DataFrame) -> None:
    """Write every section that the rows can support. The first heading is the page's title."""
    page.tables["claims.csv"] = pd.DataFrame(verdicts.judge(rows)).drop(columns="finding")
    outside = verdicts.outside_studies(rows)
    users = untuned(outside)

    if is_compared_by_error(users):
        by_error.write(page, users, chosen_error(users))
    else:
        comparison.write(page, pd.concat([users, _ours_beside(users, rows)]))
    against_eps.write(page, unlimited(users), CLAIMED_IN_EPS)
    against_m.write(page, users)
    convergence.write(page, rows)
    tuning.write(page, outside)

    if len(outside) < len(rows):
        _studies(page, rows.drop(outside.index))
    elif not is_compared_by_error(users):
        _verdicts_of_comparison(page, rows)
    power_laws.write(page, to_fit(rows, IN_EPS), to_fit(rows, IN_M), folded=users.empty)
    runs.write(page, rows)
    if page.second_page:
        page.insert_contents()


def is_compared_by_error(rows: pd.DataFrame) -> bool:
    """Tell whether these runs are to be compared by the error that they reached.

    Within a budget, they always are.
    """
    within_a_budget = (rows["study"] == "compare") & rows["budget"].notna()
    return len(rows) > 0 and (chosen_error(rows) is not GAP or within_a_budget.all())


def charts(rows: pd.DataFrame) -> Iterator[tuple[Chart, pd.DataFrame]]:
    """Yield each chart with the rows that the report gives it. Those of a user's runs come before the studies'."""
    outside = verdicts.outside_studies(rows)
    users = untuned(outside)
    yield from comparison_charts(users, beside=_ours_beside(users, rows))
    yield from ((chart, rows) for chart in convergence.CHARTS)
    yield tuning.CHART, outside
    for study in verdicts.REPORTED:
        if len(own := study.own(rows)):
            yield from ((chart, own) for chart in study.charts)


def comparison_charts(
    rows: pd.DataFrame, beside: pd.DataFrame | None = None
) -> Iterator[tuple[Chart, pd.DataFrame]]:
    """Yield the charts that suit any solvers on any graphs. The runs `beside` them join only the ranking's."""
    yield from ((chart, pd.concat([rows, beside])) for chart in (comparison.PROFILES, comparison.GAP_AGAINST_TIME))
    yield from ((chart.of(against_eps.fitted), unlimited(rows)) for chart in against_eps.charts(CLAIMED_IN_EPS))
    yield against_m.CHART, rows
    yield by_error.CHART, rows


def _studies(page: Page, rows: pd.DataFrame) -> None:
    """Add our studies. If the rows answer all of the main questions, everything else goes on a second page."""
    page.heading("Does m/ε^3.5 hold?")
    page.text(
        "Lee and Padmanabhan's paper gives an algorithm for semidefinite programs such as the relaxation of",
        "Max-Cut: maximise Σ C_ij·X_ij over positive semidefinite X with X_ii ≤ 1. It adds *cheap updates* to an",
        "older method by Arora and Kale, and it promises an error of at most ε at a cost of m/ε^3.5, apart from",
        "logarithms. Here m is the number of nonzeros in C. The paper has no experiments, and these are ours.",
    )
    page.text(
        "We count work in *matvecs*, which are products of C with one vector, and cost about m operations each.",
        "Every error is a share of Σ|C_ij|. A pair [low, high] after a number is its 95% confidence interval.",
        "The algorithm's answer has a diagonal that is only nearly right, so there are several ways to judge it:",
    )
    page.bullets(
        [
            "The *proof error* is the distance from the optimum, plus a penalty for each diagonal entry that is "
            "too large. Tracking the diagonal cheaply is the paper's whole idea, so we test it by this error.",
            "The *expected proof error* is its mean over all the iterates of a run. The paper returns a random "
            "iterate, and this is the error that its proof bounds.",
            "The *theorem error* is what remains once the rows that are too long are rescaled, as in the "
            "statement of the paper's theorem.",
            "The *true error* is what remains once all rows are rescaled. It is what matters to a user, and our "
            "*certificate* proves a bound on it.",
        ]
    )
    page.bullets(time_warnings(rows))
    page.figure(figures.BOTH, guarantee.STUDY.own(rows))
    present = [study for study in verdicts.REPORTED if len(study.own(rows)) and study.section]
    main = MAIN if all(study in present for study in MAIN) else []
    firm = {study.question: firmness.table(study.own(rows), study) for study in MAIN if study in present}
    for study in main:
        write_study(page, rows, study, firm[study.question])
    if main:
        _limits(page)
        page.text(
            f"[The second page]({page.second_name}) has the tables, the further studies and the hardware.",
            "To put a variant of your own through the first two questions, run",
            "`sdpbench study guarantee --load FILE --solver NAME`. sdpbench's own README shows such a file.",
        )
        page.turn("Tables, further studies and provenance")
    for study in present:
        if study not in main:
            write_study(page, rows, study, firm.get(study.question))
        else:
            page.heading(f"Tables: {study.question}")
        if study in MAIN:
            firmness.write_table(page, study.charts[0].name, firm[study.question])
        if study.details:
            study.details(page, study.own(rows))
    if not main:
        _limits(page)


def _limits(page: Page) -> None:
    page.heading("Limits")
    page.bullets(
        [
            "We keep the paper's powers of ε, with constants of our own. The constants of its proof would ask for "
            f"10^{math.log10(proof_cost(800, 0.1).matvecs):.0f} matvecs on a graph of 800 vertices at ε = 0.1.",
            "Our graphs are not the worst case, and no range of sizes can rule out a very small power of m.",
            "Our constants were chosen on six generated graphs that no study has. The bounds ε and ε·ln(1/ε) have "
            "the constant 1 by our own choice.",
            "Many Gset graphs were made by one recipe, so an interval over the graphs is narrower than it would be "
            "for unrelated ones.",
            "We wrote the rivals too, so a lead may come from how we built them.",
        ]
    )


def _verdicts_of_comparison(page: Page, rows: pd.DataFrame) -> None:
    """A comparison that includes the paper's solver tests no claim, unless it is wide enough to decide one."""
    decided = [claim for claim in gap_rules.of_comparison(rows) if claim.verdict != claims.INCONCLUSIVE]
    if {claim.claim for claim in decided} - {"accuracy"}:
        page.heading("Verdicts")
        page.bullets(
            f"**{claim.claim}: {claim.verdict}** for `{claim.solver}`, by the certified gap. {claim.finding}"
            for claim in decided
        )


def write_study(page: Page, rows: pd.DataFrame, study: Study, firm: pd.DataFrame | None = None) -> None:
    """Add a study's question, the answer for each solver on trial, its figure and method, and how `firm` it is."""
    if study.section is None or study.own(rows).empty:
        return
    page.heading(study.question)
    found, rows = study.judge(rows), study.own(rows)
    on_trial = rows.loc[rows["on_trial"] == "True", "solver"]
    for solver in dict.fromkeys([*on_trial, *(claim.solver for claim in found)]):
        _answer(page, solver, [claim for claim in found if claim.solver == solver], rows[rows["solver"] == solver])
    study.section(page, rows)
    if firm is not None:
        firmness.write_changes(page, firm)
    if chosen_error(rows) is not GAP and not study.other_errors:  # Such a study compares by its errors itself.
        by_error.write(page, rows, chosen_error(rows), study.controls)


def _answer(page: Page, solver: str, found: list[Claim], runs: pd.DataFrame) -> None:
    doubted = doubts.about(runs)
    findings = [line for claim in found for line in claim.finding.splitlines()]
    if findings:
        errors = " and the ".join(dict.fromkeys(ERRORS[claim.error].words for claim in found))
        verdict = f"By the {errors}, for {escape(solver)}: {claims.answer(found)}"
        in_line, listed = (findings, []) if len(findings) == 1 else ([], findings)
        page.answer(verdict, *doubted, *in_line, listed=listed)
    elif doubted:
        page.answer(f"The figures for {escape(solver)} are in doubt", *doubted)


def answers(rows: pd.DataFrame, study: Study) -> str:
    """Return a study's answers as plain text, or the table of its runs if it gives none."""

    def sections(page: Page, rows: pd.DataFrame) -> None:
        for part in verdicts.REPORTED:
            if part.name == study.name:
                write_study(page, rows, part)

    page = Page.written(rows, sections)
    return page.opening or tables.as_text(tables.of_points(study.own(rows)), {})


def to_fit(rows: pd.DataFrame, sweep: Sweep) -> pd.DataFrame:
    """Return the runs to which the report fits exponents."""
    users = unlimited(verdicts.outside_studies(rows))
    return pd.concat([*(study.own(rows) for study in verdicts.REPORTED if sweep in study.fitted), users])


def compared(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the runs that the report compares in pairs: a user's, or else the race's. Without either, all."""
    if len(users := untuned(verdicts.outside_studies(rows))):
        return pd.concat([users, _ours_beside(users, rows)])
    return raced if len(raced := race.STUDY.own(rows)) else unlimited(rows)


def with_error(rows: pd.DataFrame, error: Error) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """Return the runs that are compared by an error, and which of their solvers are controls.

    They are a user's, or else those of the first study that has that error. Studies are never pooled.
    """
    users = untuned(verdicts.outside_studies(rows))
    for own, controls in [(users, ()), *((study.own(rows), study.controls) for study in verdicts.REPORTED)]:
        if untuned(own)[error.column].notna().any():
            return untuned(own), controls
    raise InputError(f"These rows have no {error.words}. Measure them with error={error.name!r}.")


def _ours_beside(users: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """Return the runs of our studies on a user's cases, except where the user has run that solver too."""
    ours = rows[rows["budget"].isna()].drop(users.index, errors="ignore")

    def is_among_users(columns: list[str]) -> pd.Series:
        return ours.set_index(columns).index.isin(users.set_index(columns).index)

    return ours[is_among_users(pairs.CASE) & ~is_among_users([*pairs.CASE, "solver"])]
