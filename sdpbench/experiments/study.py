"""`study`: one of the published studies, with a user's solvers on trial beside ours."""

import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from sdpbench.experiments.instances import expanded, listed_seeds
from sdpbench.experiments.running import Runner, report
from sdpbench.formats.request import Request
from sdpbench.measuring import errors, measurements
from sdpbench.measuring.case import TRIAL, Case, Row, Tuning
from sdpbench.measuring.jobs import Instance, Job, make_job
from sdpbench.measuring.store import Store
from sdpbench.paper.studies import runnable
from sdpbench.paper.study import CHOICES, Study, Work
from sdpbench.problems.weights import AUTO
from sdpbench.solvers.registry import OURS, Variant, resolve, resolve_all
from sdpbench.support.errors import InputError, unknown
from sdpbench.support.options import Positive, convert, listed


class _Choices(NamedTuple):
    """What a user has given in place of a study's own."""

    on_trial: list[Variant]
    baselines: list[Variant] | None
    instances: dict[str, Instance] | None
    eps: list[float] | None
    seeds: list[int] | None
    error: str

    def applied(self, cases: list[Case]) -> list[Case]:
        """Return one solver's cases with these choices. Each instance is run as the study runs its first."""
        if self.instances is not None:
            first = [case for case in cases if case.instance == cases[0].instance]
            cases = [replace(case, instance=name) for name in self.instances for case in first]
        if self.eps is not None:
            cases = [replace(case, eps=eps) for case in cases for eps in self.eps]
        if self.seeds is not None:
            cases = [replace(case, seed=seed) for case in cases for seed in self.seeds]
        return list(dict.fromkeys(replace(case, error=self._measured(case)) for case in cases))

    def _measured(self, case: Case) -> str:
        """Return the error to measure. A study that needs the paper's judge keeps it, whichever error decides."""
        is_judged = case.error in (errors.PROOF.name, errors.EXPECTED.name)
        if is_judged and self.error in (errors.GAP.name, errors.TRUE.name):
            return errors.PROOF.name
        return self.error or case.error


def study(
    name: str,
    solvers: str | Callable[..., Any] | Iterable[str | Callable[..., Any]] | None = None,
    out: str | os.PathLike[str] | None = None,
    *,
    instances: Any = None,
    eps: float | Iterable[float] | None = None,
    seeds: int | Iterable[int] | None = None,
    baselines: str | Callable[..., Any] | Iterable[str | Callable[..., Any]] | None = None,
    error: str | None = None,
    full: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
    rerun: str | None = None,
    progress: Callable[[float], None] | None = None,
    format: str | None = None,
    read_as: str | None = None,
    directions: str | None = None,
    diagonal: str | None = None,
    weight: str | int | None = AUTO,
    sense: str | None = None,
) -> pd.DataFrame:
    """Run one of the published studies, and return one certified row for each run.

    Args:
        name: A name from `sdpbench list studies`, such as "runtime-vs-eps".
        solvers: Names of solvers, or functions, to put on trial. They run beside the study's own, and get its
            figures and verdicts.
        out: A folder for the report, which keeps the other studies that were run into it. Rows are stored there as
            they finish, and a repeated call runs only what is missing.
        instances: As for `compare`, in place of the study's own.
        eps: As for `compare`, in place of the study's own.
        seeds: As for `compare`, in place of the study's own.
        baselines: The solvers to run beside those on trial, in place of the study's own. Its controls stay.
        error: As for `compare`. By default each study uses the errors that its question needs.
        full: Whether to run the full profile, which is the published one, and not the short default.
        jobs: As for `compare`.
        scheduler: As for `compare`.
        rerun: As for `compare`.
        progress: As for `compare`.
        format: As for `compare`.
        read_as: As for `compare`.
        directions: As for `compare`.
        diagonal: As for `compare`.
        weight: As for `compare`.
        sense: As for `compare`.

    Returns:
        A pandas DataFrame with the columns of `measurements.csv`, the most telling ones first.

    Raises:
        InputError: An argument cannot be used. A solver that fails costs its own row, and raises nothing.
    """
    chosen, full = find(name), convert("full", full, bool)
    runner = Runner.checked("study", jobs, scheduler, rerun, progress)
    for choice, given in zip(CHOICES, (solvers or None, instances, eps, seeds, baselines, error), strict=True):
        if given is not None and choice in chosen.fixed:
            raise InputError(f"The study {name} takes no {choice}. To choose your own, use compare or tune.")
    request = Request.checked(
        format=format, read_as=read_as, directions=directions, diagonal=diagonal, weight=weight, sense=sense
    )
    choices = _Choices(
        on_trial=resolve_all(listed(solvers, "solvers")) if solvers else [],
        baselines=None if baselines is None else resolve_all(listed(baselines, "baselines")),
        eps=None if eps is None else [convert("eps", value, Positive) for value in listed(eps, "eps")],
        seeds=None if seeds is None else listed_seeds(seeds),
        error="" if error is None else errors.named(error).name,
        instances=None if instances is None else {one.name: one.read(request) for one in expanded(instances)},
    )
    planned = _plan(chosen, full, choices, runner)
    searches = [case for case in chosen.our_cases(full) if isinstance(case, Tuning)]
    with runner.store(out) as store:
        others = _other_studies(store.folder, chosen, searches)
        rows = runner.measure(store, planned, others) + _search(searches, store, progress)
        return report(store, rows, others)


def find(name: str) -> Study:
    """Return the study of this name, or raise an error that suggests one."""
    if not isinstance(name, str) or name not in runnable():
        raise unknown("study", name, runnable())
    return runnable()[name]


def _plan(chosen: Study, full: bool, choices: _Choices, runner: Runner) -> list[Job]:
    """Return the jobs of the study's own solvers and of the user's, which take turns on each case."""
    instances = choices.instances or {name: Instance(name, build()) for name, build in chosen.problems.items()}
    turns: dict[tuple[str, float, int], dict[str, Job]] = {}

    def plan(variant: Variant, cases: Iterable[Work], name: str, on_trial: bool | None) -> None:
        version = runner.version(variant)
        for case in choices.applied([case for case in cases if isinstance(case, Case) and case.solver == name]):
            instance = instances.get(case.instance) or Instance(case.instance)
            job = make_job(
                replace(case, solver=variant.name), variant, instance, version, choices.error, on_trial=on_trial
            )
            # A solver of ours that is put on trial is run only once.
            turns.setdefault((case.instance, case.eps, case.seed), {})[job.key] = job

    assert chosen.cases
    ours = chosen.our_cases(full)
    needed = [*chosen.controls, *([] if choices.on_trial else [chosen.solver])]
    for name in dict.fromkeys(case.solver for case in ours if isinstance(case, Case)):
        if choices.baselines is None or name in needed:
            plan(resolve(OURS + name), ours, name, on_trial=None)
    for variants, on_trial in ((choices.baselines or [], None), (choices.on_trial, True)):
        for variant in variants:
            plan(variant, chosen.cases(full, variant.name), variant.name, on_trial)
    return [job for turn in turns.values() for job in turn.values()]


def _search(searches: list[Tuning], store: Store, progress: Callable[[float], None] | None) -> list[Row]:
    """Return the rows of a study's searches, and of their best settings."""
    rows = []
    for done, search in enumerate(searches, 1):
        from sdpbench.experiments.search import search_and_test  # Only a search pays for importing Optuna.
        from sdpbench.experiments.space import Space

        trials, tests = search_and_test(search, Space(OURS + search.solver), {}, store)
        rows += [*tests, *trials]
        if progress:
            progress(done / len(searches))
    return rows


def _other_studies(out: Path | None, chosen: Study, searches: list[Tuning]) -> pd.DataFrame | None:
    """Return the rows that earlier commands measured into the folder for other studies."""
    if out is None or not (out / measurements.FILE_NAME).exists():
        return None
    stored = measurements.read(out)
    is_own_trial = (stored["study"] == TRIAL) & stored["space"].isin([search.solver for search in searches])
    return stored[~stored["study"].isin([chosen.name, *chosen.stored_as]) & ~is_own_trial]
