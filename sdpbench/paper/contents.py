"""The sections of the report, in the order in which they appear, and the rows that each is given."""

import pandas as pd

from sdpbench.paper import claims, verdicts
from sdpbench.paper.claims import CLAIMED_IN_EPS
from sdpbench.paper.proof_cost import proof_cost
from sdpbench.paper.studies import STUDIES, race
from sdpbench.paper.study import Study
from sdpbench.report import pairs, tables
from sdpbench.report.exponents import IN_EPS, IN_M, Sweep
from sdpbench.report.page import Page
from sdpbench.report.ranking import time_warnings
from sdpbench.report.rows import untuned
from sdpbench.report.sections import against_eps, against_m, comparison, convergence, power_laws, runs, tuning
from sdpbench.report.text import escape


def write(page: Page, rows: pd.DataFrame) -> None:
    """Write every section that the rows can support. The first heading is the page's title."""
    page.tables["claims.csv"] = pd.DataFrame(verdicts.judge(rows)).drop(columns="finding")
    outside = verdicts.outside_studies(rows)
    users = untuned(outside)

    write_comparison(page, users, beside=_ours_beside(users, rows))
    convergence.write(page, rows)
    tuning.write(page, outside)

    contents_place = None
    if len(outside) < len(rows):
        contents_place = _studies(page, rows.drop(outside.index))
    else:
        _verdicts_of_comparison(page, rows)
    power_laws.write(page, to_fit(rows, IN_EPS), to_fit(rows, IN_M), folded=users.empty)
    runs.write(page, rows)
    if contents_place is not None:
        page.insert_contents(contents_place)


def write_comparison(page: Page, rows: pd.DataFrame, beside: pd.DataFrame | None = None) -> None:
    """Write the sections that suit any solvers on any graphs. The runs `beside` them join only the ranking."""
    comparison.write(page, pd.concat([rows, beside]))
    against_eps.write(page, rows, CLAIMED_IN_EPS)
    against_m.write(page, rows)


def _studies(page: Page, rows: pd.DataFrame) -> int:
    """Add our studies, and return the place after their opening."""
    page.heading("Does m/ε^3.5 hold?")
    page.text(
        "Lee and Padmanabhan maximise C • X over positive semidefinite X with X_ii ≤ 1, by adding cheap updates to",
        "Arora and Kale's method. They claim an error of ε·Σ|C_ij| at a cost of Õ(m/ε^3.5), where C has m",
        "nonzeros. A matvec is a product of C with one vector. A gap is a certified bound on the error, divided by",
        "Σ|C_ij|. Two numbers in square brackets are a 95% confidence interval.",
    )
    page.bullets(time_warnings(rows))
    after_opening = len(page.blocks)
    for study in STUDIES:
        if len(study.own(rows)):
            write_study(page, rows, study)
    page.heading("Limits")
    page.bullets(
        [
            "We test the paper's powers of ε, with constants of our own. Those of its proof ask for "
            f"{proof_cost(800, 0.1).matvecs:.0e} matvecs on G1 at ε = 0.1.",
            "These graphs are not the worst case, and no range of sizes can rule out a very small power of m.",
            "The rivals are our adaptations, and a lead may come from constants that we chose.",
        ]
    )
    return after_opening


def _verdicts_of_comparison(page: Page, rows: pd.DataFrame) -> None:
    """A comparison that includes the paper's solver tests no claim, unless it is wide enough to decide one."""
    decided = [claim for claim in verdicts.of_comparison(rows) if claim.verdict != claims.INCONCLUSIVE]
    if {claim.claim for claim in decided} - {"accuracy"}:
        page.heading("Verdicts")
        page.bullets(
            f"**{claim.claim}: {claim.verdict}** for `{claim.solver}`. {claim.finding}" for claim in decided
        )


def write_study(page: Page, rows: pd.DataFrame, study: Study) -> None:
    """Add a study's question, the answer for each solver on trial, and the rest of its section."""
    if study.section is None:
        return
    page.heading(study.question)
    found = study.judge(rows)
    for solver in dict.fromkeys(claim.solver for claim in found):
        own = [claim for claim in found if claim.solver == solver]
        page.answer(f"{escape(solver)}: {claims.answer(own)}", *(claim.finding for claim in own))
    study.section(page, study.own(rows))
    if study.details:
        study.details(page, study.own(rows))


def answers(rows: pd.DataFrame, study: Study) -> str:
    """Return a study's answers as plain text, or the table of its runs if it gives none."""

    def sections(page: Page, rows: pd.DataFrame) -> None:
        for part in STUDIES:
            if part.name == study.name:
                write_study(page, rows, part)

    page = Page.written(rows, sections)
    return page.opening or tables.as_text(tables.of_points(study.own(rows)), {})


def to_fit(rows: pd.DataFrame, sweep: Sweep) -> pd.DataFrame:
    """Return the runs to which the report fits exponents."""
    users = untuned(verdicts.outside_studies(rows))
    return pd.concat([*(study.own(rows) for study in STUDIES if sweep in study.fitted), users])


def compared(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the runs that the report compares in pairs: a user's, or else the race's. Without either, all."""
    if len(users := untuned(verdicts.outside_studies(rows))):
        return pd.concat([users, _ours_beside(users, rows)])
    return raced if len(raced := race.STUDY.own(rows)) else untuned(rows)


def _ours_beside(users: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """Return the runs of our studies on a user's cases, except where the user has run that solver too."""
    ours = rows[rows["budget"].isna()].drop(users.index, errors="ignore")

    def is_among_users(columns: list[str]) -> pd.Series:
        return ours.set_index(columns).index.isin(users.set_index(columns).index)

    return ours[is_among_users(pairs.CASE) & ~is_among_users([*pairs.CASE, "solver"])]
