"""Searches by the tree-structured Parzen estimator (Bergstra and others, 2011), as Optuna implements it."""

import math
import statistics
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import optuna
from optuna.samplers import RandomSampler, TPESampler

from sdpbench.experiments.space import Space
from sdpbench.measuring.case import TRIAL, Case, Row, Tuning
from sdpbench.measuring.errors import ERRORS, GAP, NO_ERROR, SMALLEST_ERROR, Error
from sdpbench.measuring.jobs import Instance, Job, Version, make_job
from sdpbench.measuring.store import Store
from sdpbench.solvers.registry import OURS, Variant
from sdpbench.support.errors import InputError, SolverFailed
from sdpbench.task import Progress

FIRST_TUNING_SEED = 1_000_000  # The fresh seeds count from 0, so the search never sees one of them.
_RANDOM_TRIALS = 10  # Optuna draws this many settings at random, before it has enough to learn from.
_MOST_DRAWS = 10_000  # If none of this many random settings is new, there is no other.
# The score is the logarithm of the error, which is below 1. These rank the runs that do not count after all others.
_OVER_BUDGET, _NO_ANSWER = 100.0, 1000.0


class _NoSuccess(InputError, SolverFailed):
    """No run of a search gave an answer. The command ends with the status of a solver that has failed."""


class Search:
    """One search. It is seeded, and depends on nothing but the rows that it is told. So stored rows resume it.

    A name that is not among the `instances` is that of a generated graph.
    """

    def __init__(self, tuning: Tuning, space: Space, instances: Mapping[str, Instance]) -> None:
        self.tuning, self.space, self.trials = replace(tuning, solver=space.spec), space, list[Row]()
        self._instances, self._version, self._error = instances, Version.of(space.solver), ERRORS[tuning.error]
        self._runs = int(min(tuning.runs, space.size))
        self._scores: dict[tuple[str, float], tuple[float, Variant]] = {}  # by the setting's name and ε
        with _quiet():
            self._learner = TPESampler(n_startup_trials=_RANDOM_TRIALS, seed=tuning.seed, multivariate=True)
            self._dice = RandomSampler(tuning.seed + 1)
            self._study = optuna.create_study(sampler=self._learner)

    def ask(self) -> list[Job]:
        """Return the jobs of a setting that has not been tried, or none if the search is over."""
        with _quiet():
            for draw in range(_MOST_DRAWS if len(self._scores) < self._runs else 0):
                # The learner would repeat itself, so chance replaces a setting that has been tried.
                self._study.sampler = self._dice if draw else self._learner
                trial = self._study.ask()
                variant, eps = self.space.draw(trial)
                if (variant.name, eps) not in self._scores:
                    self._asked = trial, variant, eps
                    seed = FIRST_TUNING_SEED + self.tuning.seed
                    return [self._job(TRIAL, variant, eps, name, seed) for name in self.tuning.instances]
                self._study.tell(trial, state=optuna.trial.TrialState.FAIL)  # The learner ignores such a trial.
        self._runs = len(self._scores)
        return []

    def tell(self, rows: list[Row]) -> None:
        """Take the rows of the jobs that `ask` has returned. Every instance counts alike."""
        if rows:
            trial, variant, eps = self._asked
            score = statistics.fmean(_score(row, self._error) for row in rows)
            with _quiet():
                self._study.tell(trial, score)
            self._scores[variant.name, eps] = score, variant
            self.trials += rows

    @property
    def best(self) -> tuple[Variant, float]:
        """The best setting so far, with its ε."""
        (_, eps), (_, variant) = min(self._scores.items(), key=lambda tried: tried[1][0])
        return variant, eps

    def test(self, plan: Row) -> list[Job]:
        """Return the jobs of the best setting on the fresh seeds. Their rows get the columns of the `plan`."""
        for name in self.tuning.instances:
            _require_success(self.tuning, [row for row in self.trials if row["instance"] == name], self._error)
        return [self._job(self.tuning.study, *self.best, name, seed, **plan) for name, seed in self.tuning.tests]

    def _job(self, study: str, variant: Variant, eps: float, name: str, seed: int, **columns: Any) -> Job:
        tuning, instance, error = self.tuning, self._instances.get(name) or Instance(name), self._error.name
        case = Case(study, variant.name, name, eps, seed, tuning.time_limit, budget=tuning.budget, error=error)
        columns |= {"space": tuning.solver, "tuning_runs": self._runs, "searched_on": tuning.instance}
        columns["searched_with"] = f"optuna {optuna.__version__}"  # Versions choose differently from one seed.
        judged_by = "" if self._error is GAP else error
        return make_job(case, variant, instance, self._version, judged_by, **columns)


def search_with_ours(tunings: list[Tuning], store: Store, progress: Progress | None, plan: Row) -> list[Row]:
    """Run a study's own searches, which have our solvers and generated graphs."""
    return search_and_test([Search(one, Space(OURS + one.solver), {}) for one in tunings], store, progress, plan)


def search_and_test(searches: Sequence[Search], store: Store, progress: Progress | None, plan: Row) -> list[Row]:
    """Return the rows of the searches' best settings on the fresh seeds, and then those of their trials.

    In each round every search tries one setting. So several jobs can run at a time, and change no result.
    """
    planned = sum(search.tuning.all_runs for search in searches)

    def show(rows: list[Row], _: float) -> None:
        if progress:
            progress(min((sum(len(search.trials) for search in searches) + len(rows)) / planned, 1))

    while any(asked := [search.ask() for search in searches]):
        rows = iter(store.rows([job for jobs in asked for job in jobs], show))
        for search, jobs in zip(searches, asked, strict=True):
            search.tell([next(rows) for _ in jobs])
    tests = store.rows([job for search in searches for job in search.test(plan)], show)
    if progress:
        progress(1.0)
    return tests + [row for search in searches for row in search.trials]


def _require_success(tuning: Tuning, rows: list[Row], error: Error) -> None:
    """Raise an error if no run of a search gave an answer within the budget, since it then has no best setting."""
    answered = [row for row in rows if "gap" in row]
    if answered and not any(error.column in row for row in answered):
        cause = answered[0]["details"].get(NO_ERROR)
        raise InputError(f"{tuning.solver} cannot be tuned by the {error.words}. {cause}")
    counted = [row["matvecs"] for row in answered if "matvecs" in row]
    if any(matvecs <= tuning.budget for matvecs in counted):
        return
    if answered and not counted:
        raise InputError(
            f"{answered[0]['solver']} counted no matvecs, so it cannot be held to a budget. A solver of your own "
            "should multiply through task.multiply, or add its products to task.matvecs."
        )
    cause = f"The cheapest took {min(counted):,} matvecs." if counted else rows[0]["reason"]
    raise _NoSuccess(
        f"No run of {tuning.solver} on {rows[0]['instance']} gave an answer within {tuning.budget:,} matvecs. "
        f"{cause}"
    )


def _score(row: Row, error: Error) -> float:
    if "matvecs" not in row or error.column not in row:  # It failed, was declined, or did not count.
        return _NO_ANSWER
    if row["matvecs"] > row["budget"]:
        return _OVER_BUDGET + math.log(row["matvecs"] / row["budget"])
    return math.log(max(row[error.column], SMALLEST_ERROR))


@contextmanager
def _quiet() -> Iterator[None]:
    """Hold back Optuna's log and its warnings."""
    before = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
            yield
    finally:
        optuna.logging.set_verbosity(before)
