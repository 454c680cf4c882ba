"""All that some rows show: the analysis of a user's own runs, and the outcome of each study that has rows."""

from collections.abc import Iterator
from dataclasses import astuple
from functools import cached_property

import pandas as pd

from sdpbench.analysis import exponents, pairs
from sdpbench.analysis.exponents import IN_EPS, IN_M, Sweep
from sdpbench.analysis.frames import Analysis
from sdpbench.analysis.rows import prepare, unlimited, untuned
from sdpbench.measuring.errors import EXPECTED, PROOF
from sdpbench.paper import studies
from sdpbench.paper.checks import Verdict
from sdpbench.paper.study import Outcome, Study

CLAIM_COLUMNS = ["claim", "expected", "measured", "low", "high", "verdict", "solver", "error"]


class Findings:
    """The rows of one report, which `prepare` has returned, divided among its sections."""

    def __init__(self, rows: pd.DataFrame, trials: pd.DataFrame | None = None) -> None:
        self.everything, self._trials = Analysis(rows), rows[:0] if trials is None else trials
        by_study = [(study, study.own(rows)) for study in studies.STUDIES.values()]
        by_study.sort(key=lambda found: _is_an_early_form(*found))
        self.outcomes = {study.name: Outcome(study, own) for study, own in by_study if len(own)}
        # The rows of `compare` and `tune` belong to no study.
        self.outside = Analysis(rows.drop([place for _, own in by_study for place in own.index]))
        self.users = Analysis(untuned(self.outside.rows))  # those of them whose options no search has chosen

    @cached_property
    def trials(self) -> Analysis:
        """The runs that a user's searches tried on their way."""
        of_studies = {space for outcome in self.outcomes.values() for space in outcome.analysis.rows["space"]}
        own = self._trials[~self._trials["space"].isin(of_studies - set(self.outside.rows["space"]))]
        return Analysis(prepare(own) if len(own) else self.outside.rows[:0])

    @cached_property
    def main(self) -> list[Outcome]:
        """The outcomes of those studies that belong on the first page."""
        return [self.outcomes[name] for name in studies.MAIN if name in self.outcomes]

    @property
    def has_two_pages(self) -> bool:
        """Whether the rows answer the main questions, so that all else goes on a second page."""
        return set(studies.MAIN) - {"laws"} <= set(self.outcomes)  # Rows from before version 0.6.0 have no laws.

    @cached_property
    def compared(self) -> Analysis:
        """A user's runs, with those of our studies on the same cases, unless the user has run that solver too."""
        users, ours = self.users.rows, unlimited(self.everything.rows).drop(self.users.rows.index, errors="ignore")

        def is_among_users(columns: list[str]) -> pd.Series:
            return ours.set_index(columns).index.isin(users.set_index(columns).index)

        beside = ours[is_among_users(pairs.CASE) & ~is_among_users([*pairs.CASE, "solver"])]
        return Analysis(pd.concat([users, beside])) if len(beside) else self.users

    @cached_property
    def claims(self) -> pd.DataFrame:
        """The lines of claims.csv. If two studies make one claim, the first decides. An untested one is open."""
        lines = []
        for outcome in self.outcomes.values():
            for claim in outcome.claims:
                expected = outcome.study.claims.get(claim.name, claim.checks[0].limit)
                figures = astuple(claim.checks[0].estimate)
                lines.append([claim.name, expected, *figures, claim.verdict.value, claim.solver, claim.error.name])
        tested = {line[0] for line in lines}
        for study in studies.STUDIES.values():
            for name in (name for name in study.claims if name not in tested):
                lines.append([name, study.claims[name], None, None, None, Verdict.OPEN.value, study.solver, None])
        return pd.DataFrame(lines, columns=CLAIM_COLUMNS).drop_duplicates(["claim", "solver"])

    @cached_property
    def firmness(self) -> pd.DataFrame:
        """Each main claim, judged again on parts of the rows and by other errors. That shows how firm it is."""
        lines = []
        for whole in self.main:
            solvers = [answer.solver for answer in whole.answers]
            lines += [
                [claim.name, claim.solver, kind, value, claim.verdict.value, claim.checks[0].estimate.value]
                for kind, value, part in _parts(whole)
                for claim in part.claims
                if claim.solver in solvers
            ]
        return pd.DataFrame(lines, columns=["claim", "solver", "kind", "value", "verdict", "measured"])

    @cached_property
    def exponents(self) -> dict[str, pd.DataFrame]:
        """The exponents of the costs in 1/ε and in m, by the names of their tables. An empty one is left out."""
        tables = {sweep.name: exponents.of_cost(self.to_fit(sweep), sweep) for sweep in (IN_EPS, IN_M)}
        return {name: table for name, table in tables.items() if len(table)}

    def to_fit(self, sweep: Sweep) -> pd.DataFrame:
        """Return the runs to which the report fits exponents."""
        ours = [outcome.analysis.rows for outcome in self.outcomes.values() if sweep in outcome.study.fitted]
        return pd.concat([*ours, unlimited(self.outside.rows)])


def _parts(whole: Outcome) -> Iterator[tuple[str, str, Outcome]]:
    """Yield the outcome of all rows and of each part, with the kind of the part and any error that judges it."""
    yield "all", "", whole
    rows = whole.analysis.rows
    is_small = rows["m"] <= rows.groupby("instance")["m"].max().median()
    is_gset = rows["family"].str.startswith("gset").astype(bool)
    halves = {"smaller": is_small, "larger": ~is_small, "gset": is_gset, "not-gset": ~is_gset}
    parts = [(kind, "", rows[is_kept]) for kind, is_kept in halves.items()]
    parts += [("error", error.name, rows.assign(judged_by=error.name)) for error in whole.study.other_errors]
    for kind, value, own in parts:
        if len(own) and not own.equals(rows):  # The rest of the plan is left out on purpose, and is not missing.
            yield kind, value, Outcome(whole.study, own.assign(planned_runs=pd.NA))


def _is_an_early_form(study: Study, rows: pd.DataFrame) -> bool:
    """Tell whether rows have a study's former name, or only the errors of version 0.4.0. Such rows come last."""
    has_later_errors = rows[[EXPECTED.column, "error_uncertainty"]].notna().any(axis=None)
    return study.name not in set(rows["study"]) or bool(rows[PROOF.column].notna().any() and not has_later_errors)
