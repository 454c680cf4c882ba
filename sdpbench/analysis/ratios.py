"""The one summary of a ratio between two solvers, whether at equal ε, at equal error or within equal budgets.

The unit of evidence is the graph. Its seeds are averaged, because more seeds say nothing about other graphs.
"""

import math
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
import pandas as pd

from sdpbench.analysis import fits
from sdpbench.analysis.fits import CHANCE, Estimate

LEAST_GRAPHS = 3  # With fewer, the interval over the graphs is missing, or too wide to show anything.
_NEGLIGIBLE = 1.05  # However sure a smaller factor is, the rounding of a schedule can make it.


class Lead(StrEnum):
    """The values of the column `verdict`, in the frames that `sdpbench.pairs` returns."""

    LESS = "needs less"
    MORE = "needs more"
    LESS_ON_EACH = "needs less on each of these graphs"
    MORE_ON_EACH = "needs more on each of these graphs"
    SMALLER_ERROR = "smaller error"
    LARGER_ERROR = "larger error"
    MIXED = "differs on some graphs"
    NONE = "cannot be told apart"
    TOO_FEW_GRAPHS = "too few graphs to tell"
    UNEQUAL_ANSWERS = "not comparable without an error"


@dataclass(frozen=True)
class Ratio:
    """One solver's figure divided by another's. For each graph, `logs` has its logarithm with each seed."""

    logs: dict[str, np.ndarray]

    @classmethod
    def of(cls, logs: pd.Series) -> "Ratio":
        """Return the ratio that has one logarithm for each graph. Those that are NaN are left out."""
        return cls({graph: np.array([log]) for graph, log in logs.dropna().items()})

    def __len__(self) -> int:
        return len(self.logs)

    def inverse(self) -> "Ratio":
        return Ratio({graph: -seeds for graph, seeds in self.logs.items()})

    def over_graphs(self, chance: float = CHANCE) -> Estimate:
        """Return the geometric mean over the graphs, with an interval that misses with the given chance."""
        return fits.mean(np.array([seeds.mean() for seeds in self.logs.values()]), chance).exp()

    def on_each_graph(self, chance: float = CHANCE) -> dict[str, Estimate]:
        """Return each graph's geometric mean, with its interval over the seeds."""
        return {graph: fits.mean(seeds, chance).exp() for graph, seeds in self.logs.items()}

    def is_clear(self, chance: float) -> bool:
        """Tell whether either solver is clearly ahead on average."""
        return any(is_clearly_below_one(side.over_graphs(chance)) for side in (self, self.inverse()))

    def is_always_below(self, limit: float) -> bool:
        return all((seeds < math.log(limit)).all() for seeds in self.logs.values())

    def no_lead(self) -> Lead:
        """Return the verdict for the case that neither solver is ahead."""
        return Lead.TOO_FEW_GRAPHS if len(self) < LEAST_GRAPHS else Lead.NONE


def is_clearly_below_one(ratio: Estimate) -> bool:
    """Tell whether a ratio's whole interval lies below 1, and the ratio itself far enough below to matter."""
    return bool(ratio.high < 1 and ratio.value < 1 / _NEGLIGIBLE)


def within_budgets(own: pd.DataFrame, theirs: pd.DataFrame) -> dict[float, Ratio]:
    """Return the ratio of the errors that two solvers' points reached, for each budget from the smallest up.

    Runs are paired whatever their ε. But where the two have some ε in common, only those count.
    """
    both = own.merge(theirs, on=["instance", "budget"])
    is_equal = both["eps_x"] == both["eps_y"]
    both = both[is_equal | ~is_equal.groupby([both["instance"], both["budget"]], dropna=False).transform("any")]
    both = both.assign(log=np.log(both["reached_x"] / both["reached_y"]))
    return {
        budget: Ratio.of(within.groupby("instance", sort=False)["log"].mean())
        for budget, within in both.groupby("budget")
    }
