"""One measurement to be taken, the row that records it, and a figure that asv takes from such rows."""

import hashlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

from sdpbench.measuring.errors import Error
from sdpbench.support.errors import InputError

Row = dict[str, Any]

_LARGEST_NUMBER = 9 * 10**18  # The integers of the rows have 64 bits.
_MOST_RUNS = 10**6  # All jobs and rows are held in memory, at a few kilobytes each.

FAILED, SKIPPED = "failed", "skipped"  # A row has one of these, or the status of its result.
NOT_INSTALLED, DECLINED, UNREADABLE = "not-installed", "declined", "unreadable"  # why a run was skipped
MACHINE = "machine"  # A run with this `skip_cause` failed, but not through its solver's fault.
SKIP_CAUSES = (NOT_INSTALLED, DECLINED, UNREADABLE, MACHINE)
CUT_COLUMNS = ("cut", "mean_rounded", "positive_weights")  # A probe fills these. Older rows have them in `details`.
TRIAL = "tuning"  # the study of the runs that a search tries on its way
OPTIMUM = "optimum"  # the study of the tight solves against which errors are measured. No report shows them.
OWN_CODE = "+"  # In the column `code`, this stands between the hash of our source and that of a user's.


@dataclass(frozen=True)
class Case:
    """What is to be run, and under which conditions."""

    study: str
    solver: str
    instance: str
    eps: float
    seed: int = 0
    time_limit: float | None = 600.0
    threads: int = 1  # A thread count that changed with size would bend the slopes.
    budget: int | None = None  # of matvecs
    history: bool = False  # whether the points that the solver offers are judged and kept
    probe: Callable[..., Row] | None = None  # of the problem and the result; it measures more after the timed solve
    error: str = "gap"  # This one of `errors.ERRORS` is measured, with those that come for free with it.

    def __post_init__(self) -> None:
        _require_storable(budget=self.budget or 0, seed=self.seed, threads=self.threads)

    @property
    def label(self) -> str:
        budget = f" budget={self.budget}" if self.budget else ""
        return f"{self.study} {self.solver} {self.instance} eps={self.eps:g} seed={self.seed}{budget}"


@dataclass(frozen=True, kw_only=True)
class Tuning:
    """A search for one solver's best options within one budget, and the test of its result."""

    study: str
    solver: str = ""  # with the ranges of its options, as in "mixing:rank=4..64"
    instances: tuple[str, ...] = ()  # One setting is sought for all of them.
    budget: int = 0
    runs: int  # of the search
    fresh_seeds: int = 10
    seed: int = 0  # of the search
    tested_on: tuple[str, ...] = ()  # generated instances that take the place of `instances` in the test
    also_on: str | None = None  # a generated instance, on which the best setting is run once
    error: str = "gap"  # which the search makes small
    time_limit: float | None = 600.0

    def __post_init__(self) -> None:
        _require_storable(budget=self.budget)
        require_few_runs(self.all_runs)

    @property
    def all_runs(self) -> int:
        return self.runs * len(self.instances) + self.fresh_seeds * len(self.tested_on or self.instances)

    @property
    def instance(self) -> str:
        return " + ".join(self.instances)

    @property
    def tests(self) -> list[tuple[str, int]]:
        """The instances and the seeds on which the best setting is run."""
        fresh = product(self.tested_on or self.instances, range(self.fresh_seeds))
        return [*fresh, *([(self.also_on, 0)] if self.also_on else [])]

    @property
    def label(self) -> str:
        return f"{self.study} {self.solver} {self.instance} budget={self.budget}"


class Figure(NamedTuple):
    """asv tracks the median of `of(row)` over the seeds. A row that lacks what it needs is left out."""

    title: str
    unit: str
    of: Callable[[Row], float]

    @classmethod
    def of_error(cls, error: Error) -> "Figure":
        return cls(error.words.capitalize(), "of Σ|C|", lambda row: row[error.column])


def require_few_runs(runs: int) -> None:
    if runs > _MOST_RUNS:
        raise InputError(f"That makes {runs:,} runs, and the limit is {_MOST_RUNS:,}.")


def _require_storable(**numbers: int) -> None:
    for name, number in numbers.items():
        if number > _LARGEST_NUMBER:
            raise InputError(f"{name} must be at most {_LARGEST_NUMBER:.0e}.")


def plan_columns(work: Iterable[Case | Tuning]) -> Row:
    """Return the columns by which the rows of this work show whether all of them are there."""
    labels, runs = [], 0
    for one in work:
        labels.append(one.label)
        runs += len(one.tests) if isinstance(one, Tuning) else 1
    digest = hashlib.sha256(repr(sorted(labels)).encode()).hexdigest()[:12]
    # A spreadsheet could take bare digits for a number.
    return {"plan_digest": f"plan {digest}", "planned_runs": runs}
