"""A study: a question, the runs that answer it, the rules that judge them, and its section of the report."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import pandas as pd

from sdpbench.measuring.case import Case, Tuning
from sdpbench.measuring.errors import Error
from sdpbench.measuring.figure import Figure
from sdpbench.paper.claims import INCONCLUSIVE, SUPPORTED, Claim
from sdpbench.problems.problem import Problem
from sdpbench.report import doubts
from sdpbench.report.charts import Chart
from sdpbench.report.exponents import Sweep
from sdpbench.report.page import Page

Work = Case | Tuning
CHOICES = ("solvers", "instances", "eps", "seeds", "baselines", "error")  # what a user may give to a study


class AsvClass(NamedTuple):
    """A class under which asv tracks some of a study's cases.

    Attributes:
        name: Its name, which stays as it was released.
        subject: What it measures. This stands in the title of each of its figures.
        parameters: asv's parameters. Each is an attribute of a case, an option in its graph's name, or one of its
            `own_values`. Without any, the parameters are the solver, the instance and ε, or else the case's label.
        takes: Whether it takes a case that no earlier class of the study has taken.
        own_values: Further values of parameters for a case, by their names.
    """

    name: str
    subject: str
    parameters: tuple[str, ...] = ()
    takes: Callable[[Any], bool] = lambda case: True
    own_values: Callable[[Work], Mapping[str, object]] = lambda case: {}


@dataclass(frozen=True)
class Study:
    """All that asv, `sdpbench study` and the report need to know of one study.

    Attributes:
        name: What the user calls it, and what its rows have in their column `study`.
        question: What it asks. This is the heading of its section.
        cases: `cases(full, solver)` yields the runs of the solver on trial, and those of the baselines beside it.
            `full` is true in the full profile. With None, it only reads rows that are already there.
        verdicts: `verdicts(rows, solver)` judges one solver on trial. It sees only this study's rows.
        section: `section(page, rows)` adds the figures and the words. It too sees only this study's rows.
        details: The same for its further tables.
        charts: The figures that those two add, so that `plot` can find them. Each is given this study's rows.
        solver: The solver of ours that is on trial. A user's solver is put on trial beside it.
        controls: The broken solvers that its verdicts need. They stay when a user chooses other baselines.
        may_miss: Its other solvers that need not be certified, so that asv tracks their costs all the same.
        fixed: Those of the `CHOICES` that a user cannot make, because its question depends on them.
        problems: A function that builds each of its instances that `load` does not know, by its name.
        stored_as: The names under which earlier versions stored rows that this study reads.
        fitted: The quantities in which the report fits exponents to its rows.
        reads: Which of the rows with its name it judges, if not all.
        other_errors: The errors by which the report repeats its verdicts, to show how firm they are.
        repeated: What the report repeats on parts of the rows in place of `verdicts`, if anything.
        asv: The classes under which asv tracks its cases. A case that none takes is run only by `sdpbench study`.
        sample: Whether asv's default profile runs a case. It keeps its time for the first page's questions.
        tracked: Further figures for asv.
    """

    name: str
    question: str
    cases: Callable[[bool, str], Iterable[Work]] | None
    verdicts: Callable[[pd.DataFrame, str], list[Claim]] = lambda rows, solver: []
    section: Callable[[Page, pd.DataFrame], None] | None = None
    details: Callable[[Page, pd.DataFrame], None] | None = None
    charts: tuple[Chart, ...] = ()
    solver: str = "lee-padmanabhan"
    controls: tuple[str, ...] = ()
    may_miss: tuple[str, ...] = ()
    fixed: tuple[str, ...] = ()
    problems: Mapping[str, Callable[[], Problem]] = field(default_factory=dict)
    stored_as: tuple[str, ...] = ()
    fitted: tuple[Sweep, ...] = ()
    reads: Callable[[pd.DataFrame], pd.Series] | None = None
    other_errors: tuple[Error, ...] = ()
    repeated: Callable[[pd.DataFrame, str], list[Claim]] | None = None
    asv: tuple[AsvClass, ...] = ()
    sample: Callable[[Any], bool] = lambda case: True
    tracked: Mapping[str, Figure] = field(default_factory=dict)

    def own(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Return the rows that belong to this study."""
        named = rows[rows["study"].isin([self.name, *self.stored_as])]
        return named[self.reads(named)] if self.reads else named

    def judge(self, rows: pd.DataFrame) -> list[Claim]:
        """Return the verdicts on our solver, and then on each solver that a user has put on trial."""
        rows = self.own(rows)
        on_trial = list(rows.loc[rows["on_trial"] == "True", "solver"].unique())
        if not on_trial or self.solver in set(rows["solver"]):  # Other baselines may have taken its place.
            on_trial = list(dict.fromkeys([self.solver, *on_trial]))
        return [claim for solver in on_trial for claim in self._judge_one(rows, solver)]

    def _judge_one(self, rows: pd.DataFrame, solver: str) -> list[Claim]:
        """Apply the study's rules, and then withhold their support from a solver whose rows are in doubt."""
        is_doubted = bool(doubts.about(rows[rows["solver"] == solver]))
        return [
            claim._replace(
                solver=solver, verdict=INCONCLUSIVE if is_doubted and claim.verdict == SUPPORTED else claim.verdict
            )
            for claim in self.verdicts(rows, solver)
        ]

    def judge_again(self, part: pd.DataFrame) -> list[Claim]:
        """Return the verdicts on a part of the rows: for a user's first solver on trial, or else for ours."""
        solver = next(iter(part.loc[part["on_trial"] == "True", "solver"]), self.solver)
        return replace(self, verdicts=self.repeated or self.verdicts)._judge_one(part, solver)

    def our_cases(self, full: bool) -> list[Work]:
        """Return the cases of our own solvers. A baseline that is also on trial is run once."""
        return list(dict.fromkeys(self.cases(full, self.solver))) if self.cases else []

    def asv_classes(self, full: bool) -> dict[AsvClass, list[Work]]:
        """Return our cases, by the class under which asv tracks them."""
        classes: dict[AsvClass, list[Work]] = {}
        for case in filter(None if full else self.sample, self.our_cases(full)):
            if home := next((home for home in self.asv if home.takes(case)), None):
                classes.setdefault(home, []).append(case)
        return classes
