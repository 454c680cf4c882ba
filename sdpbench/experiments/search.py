"""One search, by the tree-structured Parzen estimator (Bergstra and others, 2011) as Optuna implements it."""

import math
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

import optuna

from sdpbench.experiments.space import Space
from sdpbench.measuring.case import TRIAL, Case, Row, Tuning
from sdpbench.measuring.jobs import Instance, Version, make_job
from sdpbench.measuring.store import Store
from sdpbench.solvers.registry import Variant
from sdpbench.support.errors import InputError, SolverFailed

FIRST_TUNING_SEED = 1_000_000  # The fresh seeds count from 0, so the search never sees one of them.
_SMALLEST_GAP = 1e-16  # A gap of zero has no logarithm.
# The score is the logarithm of the gap, which is below 1. These rank the runs that do not count after all others.
_OVER_BUDGET, _NO_ANSWER = 10.0, 100.0


class _NoSuccess(InputError, SolverFailed):
    """No run of a search gave an answer. The command ends with the status of a solver that has failed."""


def search_and_test(
    tuning: Tuning,
    space: Space,
    instance: Instance,
    store: Store,
    after_each_run: Callable[[], None] = lambda: None,
) -> tuple[list[Row], list[Row]]:
    """Return the rows of the search, and those of its best setting on the fresh seeds.

    The search is seeded, and depends on nothing but the rows that it is given. So stored rows resume it.
    """
    version = Version.of(space.solver)

    def measure(case: Case, variant: Variant, on: Instance = instance) -> Row:
        job = make_job(case, variant, on, version, space=tuning.solver, tuning_runs=tuning.runs)
        (row,) = store.rows([job])
        after_each_run()
        return row

    trials = []
    with quiet():
        study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=tuning.seed, multivariate=True))
        for _ in range(tuning.runs):
            trial = study.ask()
            variant, eps = space.draw(trial)
            seed = FIRST_TUNING_SEED + tuning.seed
            case = Case(TRIAL, variant.name, tuning.instance, eps, seed, tuning.time_limit, budget=tuning.budget)
            row = measure(case, variant)
            study.tell(trial, _score(row))
            trials.append((case, variant, row))
    best, variant, _ = min(trials, key=lambda trial: _score(trial[2]))
    _require_success(tuning, [row for _, _, row in trials])
    tests = [measure(replace(best, study=tuning.study, seed=seed), variant) for seed in range(tuning.fresh_seeds)]
    if tuning.also_on:
        larger = replace(best, study=tuning.study, instance=tuning.also_on, seed=0)
        tests.append(measure(larger, variant, Instance(tuning.also_on)))
    return [row for _, _, row in trials], tests


def _require_success(tuning: Tuning, rows: list[Row]) -> None:
    """Raise an error if no run of a search gave an answer within the budget, since it then has no best setting."""
    answered = [row for row in rows if "gap" in row]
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
        f"No run of {tuning.solver} on {tuning.instance} gave an answer within {tuning.budget:,} matvecs. {cause}"
    )


def _score(row: Row) -> float:
    if "matvecs" not in row:  # It failed, was declined, or did not count.
        return _NO_ANSWER
    if row["matvecs"] > row["budget"]:
        return _OVER_BUDGET + math.log(row["matvecs"] / row["budget"])
    return math.log(max(row["gap"], _SMALLEST_GAP))


@contextmanager
def quiet() -> Iterator[None]:
    """Hold back Optuna's log and its warnings."""
    before = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
            yield
    finally:
        optuna.logging.set_verbosity(before)
