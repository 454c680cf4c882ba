"""A study has the runs that answer a question, and the claims that they decide. Its outcome is what they show."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import pandas as pd

from sdpbench.analysis import doubts
from sdpbench.analysis.exponents import Sweep
from sdpbench.analysis.frames import Analysis
from sdpbench.analysis.rows import chosen_error
from sdpbench.measuring.case import Case, Figure, Tuning
from sdpbench.measuring.errors import GAP, PROOF, Error
from sdpbench.paper.checks import Check, Claim, Verdict, completeness, worst
from sdpbench.problems.problem import Problem

Work = Case | Tuning
_CLOSING_CHECKS = ("graphs", "controls", "complete")  # These are shared, and stand at the end of a table.
CHOICES = ("solvers", "instances", "eps", "seeds", "baselines", "error")  # what a user may give to a study


class AsvClass(NamedTuple):
    """A class under which asv tracks some of a study's cases."""

    name: str  # It stays as it was released.
    subject: str  # what it measures, for the title of each of its figures
    # Each of asv's parameters is an attribute of a case, an option in its graph's name, or one of its `own_values`.
    # Without any, the parameters are the solver, the instance and ε, or else the case's label.
    parameters: tuple[str, ...] = ()
    takes: Callable[[Any], bool] = lambda case: True  # whether it takes a case that no earlier class has taken
    own_values: Callable[[Work], Mapping[str, object]] = lambda case: {}


def has_budget(case: Work) -> bool:
    return bool(case.budget)


class Climb(NamedTuple):
    """The cases of a study whose depth depends on the solver and the graphs, for when a user has chosen those."""

    first_cases: Callable[[bool, str], Iterable[Work]]  # These take the place of the study's `cases`.
    next_cases: Callable[[Analysis, str], Iterable[Case]]  # what a solver runs after these rows, until none is new
    seconds: Callable[[Analysis, str], float]  # roughly how long all of that will take


@dataclass(frozen=True)
class Study:
    """All that asv, `sdpbench study` and the report need to know of one study. Its template has its words.

    `cases(full, solver)` yields the runs of the solver on trial and of the baselines beside it, in the full profile
    or the default one. `judge(analysis, solver)` returns the claims about one solver, from this study's rows alone.
    If it has no `tables`, the report lists its runs.
    """

    name: str  # what the user calls it, and what its rows have in their column `study`
    cases: Callable[[bool, str], Iterable[Work]]
    claims: Mapping[str, float] = field(default_factory=dict)  # each with the figure that claims.csv expects
    judge: Callable[[Analysis, str], list[Claim]] = lambda analysis, solver: []
    tables: Mapping[str, Callable[[Analysis], pd.DataFrame]] = field(default_factory=dict)  # by their names
    figures: tuple[str, ...] = ()  # by their names in the report's catalogue
    solver: str = "lee-padmanabhan"  # This one of ours is on trial. A user's solver is put on trial beside it.
    controls: tuple[str, ...] = ()  # Its claims need these broken solvers, whichever baselines a user chooses.
    may_miss: tuple[str, ...] = ()  # These solvers need not be certified for asv to track their costs.
    fixed: tuple[str, ...] = ()  # the `CHOICES` that a user cannot make, because its question depends on them
    problems: Mapping[str, Callable[[], Problem]] = field(default_factory=dict)  # those that `load` does not know
    stored_as: tuple[str, ...] = ()  # the names under which earlier versions stored rows that it reads
    fitted: tuple[Sweep, ...] = ()  # the quantities in which the report fits exponents to its rows
    other_errors: tuple[Error, ...] = ()  # The report judges its claims again by these, to show how firm they are.
    climb: Climb | None = None  # how it goes deeper for a user, if it does
    searches: Callable[[bool], Iterable[Tuning]] | None = None  # Every method gets these, and so may a user's.
    is_published: bool = True  # whether `make report` and `make full-report` run it
    asv: tuple[AsvClass, ...] = ()  # A case that none of these classes takes is run only by `sdpbench study`.
    tracked: dict[str, Figure] = field(default_factory=dict)  # further figures for asv

    def own(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Return the rows that belong to this study."""
        return rows[rows["study"].isin([self.name, *self.stored_as])]

    def our_cases(self, full: bool) -> list[Work]:
        """Return the cases of our own solvers. A baseline that is also on trial is run once."""
        return list(dict.fromkeys(self.cases(full, self.solver)))

    def asv_classes(self, full: bool) -> dict[AsvClass, list[Work]]:
        """Return our cases, by the class under which asv tracks them."""
        classes: dict[AsvClass, list[Work]] = {}
        for case in self.our_cases(full):
            if home := next((home for home in self.asv if home.takes(case)), None):
                classes.setdefault(home, []).append(case)
        return classes


class Answer(NamedTuple):
    """A study's answer for one solver, with its claims and their checks by name."""

    solver: str
    verdict: Verdict
    claims: dict[str, Claim]
    checks: dict[str, Check]


class Outcome:
    """What a study's own rows show."""

    def __init__(self, study: Study, rows: pd.DataFrame) -> None:
        self.study, self.analysis = study, Analysis(rows, controls=study.controls)

    @cached_property
    def claims(self) -> list[Claim]:
        """The claims about our solver, and then about each that a user has put on trial."""
        solvers = self.analysis.on_trial
        if not solvers or len(self.analysis.runs_of(self.study.solver)):  # Baselines may have taken its place.
            solvers = list(dict.fromkeys([self.study.solver, *solvers]))
        missing = doubts.missing_runs(self.analysis.rows)
        return [
            claim._replace(checks=claim.checks + completeness(claim, missing))
            for solver in solvers
            for claim in self.study.judge(self.analysis, solver)
        ]

    @cached_property
    def answers(self) -> list[Answer]:
        """The answers for the solvers on trial. Beside a user's, ours has one only if these rows decide it."""
        on_trial, answers = self.analysis.on_trial, []
        for solver in dict.fromkeys([*on_trial, *(claim.solver for claim in self.claims)]):
            own = {claim.name: claim for claim in self.claims if claim.solver == solver}
            verdict = worst(claim.verdict for claim in own.values())
            if own and (solver in on_trial or not on_trial or verdict != Verdict.OPEN):
                answers.append(Answer(solver, verdict, own, _distinct_checks(own.values())))
        return answers

    @cached_property
    def comparison(self) -> Analysis | None:
        """The rows as a comparison, if a user has chosen an error, or has given a solver with a proof error."""
        rows = self.analysis.rows
        has_proof_errors = rows.loc[rows["solver"].isin(self.analysis.on_trial), PROOF.column].notna().any()
        error = chosen_error(rows, PROOF if has_proof_errors else GAP)
        return None if error is GAP or len(self.analysis.tuned) else Analysis(rows, error, self.study.controls)

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        made = {name: make(self.analysis) for name, make in self.study.tables.items()}
        return made or {self.study.name: self.analysis.overview}


def _distinct_checks(claims: Iterable[Claim]) -> dict[str, Check]:
    """Return a check that several claims have only once: with its worst outcome."""
    found: dict[str, Check] = {}
    for check in (check for claim in claims for check in claim.checks):
        earlier = found.get(check.name, check)
        found[check.name] = check if check.outcome == worst([check.outcome, earlier.outcome]) else earlier
    return dict(sorted(found.items(), key=lambda named: named[0] in _CLOSING_CHECKS))
