"""One search, by the tree-structured Parzen estimator (Bergstra and others, 2011) as Optuna implements it."""

import math
import statistics
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import optuna

from sdpbench.experiments.space import Space
from sdpbench.measuring.case import TRIAL, Case, Row, Tuning
from sdpbench.measuring.errors import ERRORS, GAP, NO_ERROR, Error
from sdpbench.measuring.jobs import Instance, Version, make_job
from sdpbench.measuring.store import Store
from sdpbench.solvers.registry import Variant
from sdpbench.support.errors import InputError, SolverFailed

FIRST_TUNING_SEED = 1_000_000  # The fresh seeds count from 0, so the search never sees one of them.
_SMALLEST_ERROR = 1e-16  # An error of zero has no logarithm.
# The score is the logarithm of the error, which is below 1. These rank the runs that do not count after all others.
_OVER_BUDGET, _NO_ANSWER = 100.0, 1000.0


class _NoSuccess(InputError, SolverFailed):
    """No run of a search gave an answer. The command ends with the status of a solver that has failed."""


def search_and_test(
    tuning: Tuning,
    space: Space,
    instances: Mapping[str, Instance],
    store: Store,
    after_each_run: Callable[[], None] = lambda: None,
    plan: Row | None = None,
) -> tuple[list[Row], list[Row]]:
    """Return the rows of the search, and those of its best setting on the fresh seeds.

    The search is seeded, and depends on nothing but the rows that it is given. So stored rows resume it. A name
    that is not among the `instances` is that of a generated graph. The fresh runs get the columns of the `plan`.
    """
    version, error = Version.of(space.solver), ERRORS[tuning.error]
    columns: Row = {
        "space": tuning.solver,
        "tuning_runs": tuning.runs,
        "judged_by": "" if error is GAP else error.name,
    }

    def measure(study: str, variant: Variant, eps: float, name: str, seed: int, **more: Any) -> Row:
        case = Case(study, variant.name, name, eps, seed, tuning.time_limit, budget=tuning.budget, error=error.name)
        (row,) = store.rows(
            [make_job(case, variant, instances.get(name) or Instance(name), version, **columns, **more)]
        )
        after_each_run()
        return row

    trials, scores = [], []
    with _quiet():
        study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=tuning.seed, multivariate=True))
        for _ in range(tuning.runs):
            trial = study.ask()
            setting = space.draw(trial)
            rows = [measure(TRIAL, *setting, name, FIRST_TUNING_SEED + tuning.seed) for name in tuning.instances]
            score = statistics.fmean(_score(row, error) for row in rows)  # Every instance counts alike.
            study.tell(trial, score)
            trials += rows
            scores.append((score, setting))
    for name in tuning.instances:
        _require_success(tuning, [row for row in trials if row["instance"] == name], error)
    best = min(scores, key=lambda scored: scored[0])[1]
    return trials, [measure(tuning.study, *best, name, seed, **plan or {}) for name, seed in tuning.tests]


def _require_success(tuning: Tuning, rows: list[Row], error: Error) -> None:
    """Raise an error if no run of a search gave an answer within the budget, since it then has no best setting."""
    answered = [row for row in rows if "gap" in row]
    if answered and not any(error.column in row for row in answered):
        raise InputError(
            f"{tuning.solver} cannot be tuned by the {error.words}. {answered[0]['details'].get(NO_ERROR)}"
        )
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
    return math.log(max(row[error.column], _SMALLEST_ERROR))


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
