"""A study: a question, the runs that answer it, the rules that judge them, and its section of the report."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

import pandas as pd

from sdpbench.measuring.case import Case, Row, Tuning
from sdpbench.paper.claims import INCONCLUSIVE, SUPPORTED, Claim
from sdpbench.problems.problem import Problem
from sdpbench.report import doubts
from sdpbench.report.charts import Chart
from sdpbench.report.exponents import Sweep
from sdpbench.report.page import Page

Work = Case | Tuning
CHOICES = ("solvers", "instances", "eps", "seeds", "baselines", "error")  # what a user may give to a study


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
        asv_class: The class under which asv tracks a case: a name, or a function of the case that returns one.
            By default it is made from `name`.
        tracked: Further figures for asv, each a function of a row.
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
    asv_class: str | Callable[[Work], str] = ""
    tracked: Mapping[str, Callable[[Row], float]] = field(default_factory=dict)

    def own(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Return the rows that belong to this study."""
        return rows[rows["study"].isin([self.name, *self.stored_as])]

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

    def our_cases(self, full: bool) -> list[Work]:
        """Return the cases of our own solvers. A baseline that is also on trial is run once."""
        return list(dict.fromkeys(self.cases(full, self.solver))) if self.cases else []

    def asv_classes(self, full: bool) -> dict[str, list[Work]]:
        """Return our cases, by the name of the class under which asv tracks them."""
        classes: dict[str, list[Work]] = {}
        for case in self.our_cases(full):
            name = self.asv_class(case) if callable(self.asv_class) else self.asv_class
            classes.setdefault(name or self.name.title().replace("-", ""), []).append(case)
        return classes
