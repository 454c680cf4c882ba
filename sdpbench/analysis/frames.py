"""`Analysis`: some rows, and every frame that is made from them. Each is computed once, when it is first needed."""

from collections.abc import Collection
from functools import cached_property

import numpy as np
import pandas as pd

from sdpbench.analysis import doubts, exponents, history, points, ranking, tuning
from sdpbench.analysis.doubts import Doubt
from sdpbench.analysis.leads import Leads
from sdpbench.analysis.pairs import Pairs
from sdpbench.analysis.rows import chosen_error, note_on_times, unlimited
from sdpbench.measuring.errors import GAP, TRUE, Error


class Analysis:
    """The frames of rows that `rows.prepare` has returned."""

    def __init__(self, rows: pd.DataFrame, error: Error | None = None, controls: Collection[str] = ()) -> None:
        self.rows, self.error = rows, error or chosen_error(rows)  # The rows are judged by this error.
        self.controls = controls  # These solvers are broken on purpose. They are fitted, but never compared.
        self._points: dict[Error, pd.DataFrame] = {}

    def __len__(self) -> int:
        return len(self.rows)

    def runs_of(self, *solvers: str) -> pd.DataFrame:
        return self.rows[self.rows["solver"].isin(solvers)]

    def points(self, error: Error | None = None, solver: str | None = None) -> pd.DataFrame:
        """Return the points by an error, for all solvers or for one."""
        if (error := error or self.error) not in self._points:
            self._points[error] = points.points(self.rows, error)
        found = self._points[error]
        return found if solver is None else found[found["solver"] == solver]

    @cached_property
    def on_trial(self) -> list[str]:
        """The solvers that a user has given to a study."""
        return list(self.rows.loc[self.rows["on_trial"] == "True", "solver"].unique())

    @cached_property
    def overview(self) -> pd.DataFrame:
        return points.overview(self.rows)

    @cached_property
    def history(self) -> pd.DataFrame:
        return history.history_of(self.rows)

    @cached_property
    def doubts(self) -> dict[str, list[Doubt]]:
        """The doubts about each solver."""
        return {solver: doubts.about_solver(runs) for solver, runs in self.rows.groupby("solver", sort=False)}

    def _with_notes(self, ratios: pd.DataFrame) -> pd.DataFrame:
        """Add a column `note` to a frame of ratios, if those of the seconds need one."""
        note = note_on_times(self.rows)
        return ratios.assign(note=np.where(ratios["measure"] == "seconds", note, "")) if note else ratios

    # Solvers compared at equal ε

    @cached_property
    def attempted(self) -> pd.DataFrame:
        return ranking.attempted(self.rows)

    @cached_property
    def pairs(self) -> Pairs:
        return Pairs(self.attempted)

    @cached_property
    def ranks(self) -> pd.DataFrame:
        return ranking.table(self.attempted, self.pairs.chance)

    @cached_property
    def ratios(self) -> pd.DataFrame:
        return self._with_notes(self.pairs.table())

    @cached_property
    def ratios_by_instance(self) -> pd.DataFrame:
        return self._with_notes(self.pairs.by_instance())

    # Solvers compared by an error

    @cached_property
    def is_compared_by_error(self) -> bool:
        """Whether the solvers are compared by the error that they reached. Within a budget, they always are."""
        within_a_budget = (self.rows["study"] == "compare") & self.rows["budget"].notna()
        return len(self) > 0 and (self.error is not GAP or within_a_budget.all())

    @cached_property
    def rivals(self) -> pd.DataFrame:
        """The rows without those of the controls."""
        return self.rows[~self.rows["solver"].isin(self.controls)]

    @cached_property
    def leads(self) -> Leads:
        """The comparisons are about the solvers on trial, or else the user's own, or else the first."""
        users = list(self.rivals.loc[self.rivals["origin"] == "user", "solver"].unique())
        found = self.points()
        subjects = self.on_trial or users or list(self.rivals["solver"][:1])
        return Leads(found[~found["solver"].isin(self.controls)], subjects)

    @cached_property
    def leads_by_error(self) -> pd.DataFrame:
        return self._with_notes(self.leads.table().assign(error=self.error.name))

    @cached_property
    def by_the_true_error(self) -> "Analysis":
        return Analysis(self.rows, TRUE, self.controls)

    @cached_property
    def leads_by_instance(self) -> pd.DataFrame:
        return self._with_notes(self.leads.by_instance().assign(error=self.error.name))

    @cached_property
    def unjudged(self) -> pd.DataFrame:
        return points.unjudged(self.rivals, self.error)

    @cached_property
    def underspent(self) -> pd.Series:
        """For each solver, the number of points at which it ended by itself with over half of its budget left."""
        found = self.points()
        return found.loc[found["matvecs"] < found["budget"] / 2, "solver"].value_counts()

    # Exponents

    @cached_property
    def at_several_eps(self) -> pd.DataFrame:
        """The runs without a budget, of the solvers that finished at several ε on one graph."""
        return pd.concat([*exponents.wide_enough(unlimited(self.rows), exponents.IN_EPS)] or [self.rows[:0]])

    @cached_property
    def local_slopes(self) -> pd.DataFrame:
        return exponents.between_neighbours(self.at_several_eps)

    @cached_property
    def at_several_sizes(self) -> pd.DataFrame:
        """The runs that have the error, at each ε and budget that was run at several sizes."""
        return exponents.IN_M.along_curves(self.rows[self.rows[self.error.column].notna()])

    @cached_property
    def error_in_m(self) -> pd.DataFrame:
        return exponents.of_error_in_m(self.rows, self.error)

    @cached_property
    def exponents_in_error(self) -> pd.DataFrame:
        return exponents.of_cost_in_error(self.points(), note_on_times(self.rows))

    # Searches

    @cached_property
    def tuned(self) -> pd.DataFrame:
        return tuning.runs(self.rows)

    @cached_property
    def settings(self) -> pd.DataFrame:
        return tuning.settings(self.rows)

    @cached_property
    def ranges(self) -> pd.DataFrame:
        return tuning.choices(self.tuned)

    @cached_property
    def tuned_methods(self) -> "Analysis":
        """The tuned runs under the names of their methods."""
        return Analysis(self.tuned.assign(solver=self.tuned["method"], space=""), self.error)
