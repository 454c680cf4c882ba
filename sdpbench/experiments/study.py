"""`study`: one of the published studies, with a user's solvers on trial beside ours."""

import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from sdpbench.experiments.running import Runner, report
from sdpbench.measuring import measurements
from sdpbench.measuring.case import TRIAL, Case, Row, Tuning
from sdpbench.measuring.jobs import Instance, Job, Version, make_job
from sdpbench.measuring.store import Store
from sdpbench.paper.studies import runnable
from sdpbench.paper.study import Study
from sdpbench.solvers.registry import OURS, Variant, resolve, resolve_all
from sdpbench.support.errors import InputError, unknown
from sdpbench.support.options import convert, listed


def study(
    name: str,
    solvers: str | Callable[..., Any] | Iterable[str | Callable[..., Any]] | None = None,
    out: str | os.PathLike[str] | None = None,
    *,
    full: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
    rerun: str | None = None,
    progress: Callable[[float], None] | None = None,
) -> pd.DataFrame:
    """Run one of the published studies, and return one certified row for each run.

    Args:
        name: A name from `sdpbench list studies`, such as "runtime-vs-eps".
        solvers: Names of solvers, or functions, to put on trial. They run beside the study's own, and get its
            figures and verdicts.
        out: A folder for the report, which keeps the other studies that were run into it. Rows are stored there as
            they finish, and a repeated call runs only what is missing.
        full: Whether to run the full profile, which is the published one, and not the short default.
        jobs: As for `compare`.
        scheduler: As for `compare`.
        rerun: As for `compare`.
        progress: As for `compare`.

    Returns:
        A pandas DataFrame with the columns of `measurements.csv`, the most telling ones first.

    Raises:
        InputError: An argument cannot be used. A solver that fails costs its own row, and raises nothing.
    """
    chosen, full = find(name), convert("full", full, bool)
    runner = Runner.checked("study", jobs, scheduler, rerun, progress)
    on_trial = resolve_all(listed(solvers, "solvers")) if solvers else []
    if on_trial and not chosen.takes_solvers:
        raise InputError(f"The study {name} takes no further solver. To search a solver's options, use tune.")
    planned = _plan(chosen, full, on_trial, runner)
    searches = [case for case in chosen.our_cases(full) if isinstance(case, Tuning)]
    with runner.store(out) as store:
        others = _other_studies(store.folder, chosen, bool(searches))
        rows = runner.measure(store, planned, others) + _search(searches, store, progress)
        return report(store, rows, others)


def find(name: str) -> Study:
    """Return the study of this name, or raise an error that suggests one."""
    if not isinstance(name, str) or name not in runnable():
        raise unknown("study", name, runnable())
    return runnable()[name]


def _plan(chosen: Study, full: bool, on_trial: list[Variant], runner: Runner) -> list[Job]:
    """Return the jobs of the study's own solvers and of those on trial, which take turns on each case."""

    @cache
    def solver_of_ours(spec: str) -> tuple[Variant, Version]:
        variant = resolve(OURS + spec)
        return variant, runner.version(variant)

    problems = {name: build() for name, build in chosen.problems.items()}

    def job(case: Case, variant: Variant, version: Version, **columns: object) -> Job:
        instance = Instance(case.instance, problems.get(case.instance))
        return make_job(replace(case, solver=variant.name), variant, instance, version, **columns)

    assert chosen.cases
    ours = [case for case in chosen.our_cases(full) if isinstance(case, Case)]
    planned = [job(case, *solver_of_ours(case.solver), on_trial=None) for case in ours]
    for variant in on_trial:
        version, cases = runner.version(variant), chosen.cases(full, variant.name)
        own = [case for case in cases if isinstance(case, Case) and case.solver == variant.name]
        planned += [job(case, variant, version, on_trial=True) for case in own]
    turns: dict[tuple[str, float, int], dict[str, Job]] = {}
    for one in planned:  # A solver of ours that is put on trial is run only once.
        turns.setdefault((one.case.instance, one.case.eps, one.case.seed), {})[one.key] = one
    return [one for turn in turns.values() for one in turn.values()]


def _search(searches: list[Tuning], store: Store, progress: Callable[[float], None] | None) -> list[Row]:
    """Return the rows of a study's searches, and of their best settings."""
    rows = []
    for done, search in enumerate(searches, 1):
        from sdpbench.experiments.search import search_and_test  # Only a search pays for importing Optuna.
        from sdpbench.experiments.space import Space

        trials, tests = search_and_test(search, Space(OURS + search.solver), Instance(search.instance), store)
        rows += [*tests, *trials]
        if progress:
            progress(done / len(searches))
    return rows


def _other_studies(out: Path | None, chosen: Study, has_searches: bool) -> pd.DataFrame | None:
    """Return the rows that earlier commands measured into the folder for other studies."""
    if out is None or not (out / measurements.FILE_NAME).exists():
        return None
    stored = measurements.read(out)
    return stored[~stored["study"].isin([chosen.name, *chosen.stored_as, *([TRIAL] if has_searches else [])])]
