"""`study`: one of the published studies, with a user's solvers on trial beside ours."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from sdpbench.analysis.frames import Analysis
from sdpbench.analysis.rows import prepare
from sdpbench.experiments.instances import expanded, listed_seeds
from sdpbench.experiments.running import Runner, measure, report
from sdpbench.formats.request import Request
from sdpbench.measuring import errors, measurements
from sdpbench.measuring.case import TRIAL, Case, Row, Tuning, plan_columns, require_few_runs
from sdpbench.measuring.jobs import Instance, Job, make_job
from sdpbench.measuring.store import Store
from sdpbench.paper.studies import STUDIES
from sdpbench.paper.study import CHOICES, Climb, Study, Work
from sdpbench.paper.subjects import BASELINES
from sdpbench.problems.weights import AUTO
from sdpbench.report.labels import checked as checked_labels
from sdpbench.solvers.registry import OURS, Variant, resolve, resolve_all
from sdpbench.support.errors import InputError, say, unknown
from sdpbench.support.options import Positive, convert, listed
from sdpbench.support.progress import in_words
from sdpbench.task import Progress

TUNED_ALIKE = "tuned-alike"  # A user's searches belong to no study of ours, and get the report of `tune`.
_SHARE_OF_A_ROUND = 0.3  # How many rounds a climb takes is not known, so each shows as this share of what is left.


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
            require_few_runs(len(cases) * len(self.seeds))
            cases = [replace(case, seed=seed) for case in cases for seed in self.seeds]
        return list(dict.fromkeys(replace(case, error=self._measured(case)) for case in cases))

    def applied_to_a_search(self, search: Tuning) -> Tuning:
        """Return a search whose best setting is tested with these choices."""
        graphs, seeds = tuple(self.instances or search.tested_on), len(self.seeds or range(search.fresh_seeds))
        error = self.error or search.error
        return replace(search, study=TUNED_ALIKE, tested_on=graphs, fresh_seeds=seeds, error=error)

    def _measured(self, case: Case) -> str:
        """Return the error to measure. A study that needs the paper's judge keeps it, whichever error decides."""
        if case.error == errors.EXPECTED.name:  # All the others come with this one.
            return case.error
        if case.error == errors.PROOF.name and self.error in (errors.GAP.name, errors.TRUE.name):
            return case.error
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
    labels: Mapping[str, str] | None = None,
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
    """Run one of the published studies, and return its rows as `compare` does.

    Args:
        name: A name from `sdpbench list studies`, such as "runtime-vs-eps".
        solvers: Names of solvers, or functions, to put on trial. They run beside the study's own, and get its
            figures and verdicts. In "like-for-like" they have ranges, as for `tune`.
        out: A folder for the report, as for `compare`. It keeps the other studies that were run into it.
        instances, eps, seeds: As for `compare`, in place of the study's own.
        baselines: The solvers to run beside those on trial, in place of the study's own. Its controls stay.
        error: As for `compare`. By default each study uses the errors that its question needs.
        full: Whether to run the full profile, which is the published one, and not the short default.
        labels, jobs, scheduler, rerun, progress: As for `compare`.
        format, read_as, directions, diagonal, weight, sense: As for `load`, for every file.
    """
    chosen, full = find(name), convert("full", full, bool)
    runner = Runner("study", jobs, scheduler, rerun, needs_posix=True)
    values = solvers or None, instances, eps, seeds, baselines, error
    given = [choice for choice, value in zip(CHOICES, values, strict=True) if value is not None]
    if refused := [choice for choice in given if choice in chosen.fixed]:
        raise InputError(f"The study {name} takes no {refused[0]}. To choose your own, use compare or tune.")
    request = Request.checked(
        format=format, read_as=read_as, directions=directions, diagonal=diagonal, weight=weight, sense=sense
    )
    is_tuned = chosen.searches and given
    choices = _Choices(
        on_trial=resolve_all(listed(solvers, "solvers")) if solvers and not is_tuned else [],
        baselines=None if baselines is None or is_tuned else resolve_all(listed(baselines, "baselines")),
        eps=None if eps is None else [convert("eps", value, Positive) for value in listed(eps, "eps")],
        seeds=None if seeds is None else listed_seeds(seeds),
        error="" if error is None else errors.named(error).name,
        instances=None if instances is None else {one.name: one.read(request) for one in expanded(instances)},
    )
    if chosen.searches and is_tuned:
        from sdpbench.experiments.tune import spaces_of, tune_alike  # Only a search pays for importing Optuna.

        spaces = spaces_of(solvers, baselines or BASELINES, labels)
        searches = [choices.applied_to_a_search(search) for search in chosen.searches(full)]
        with runner.store(out) as store:
            others = _other_studies(store.folder, [TUNED_ALIKE], [space.spec for space in spaces])
            rows = tune_alike(searches, spaces, choices.instances or {}, store, progress)
            return report(store, rows, labels, others)
    plan = _Plan(chosen, choices, runner)
    climb = chosen.climb if choices.on_trial or choices.instances or choices.eps else None
    plan.add_first(replace(chosen, cases=climb.first_cases) if climb else chosen, full)
    searches = [case for case in chosen.our_cases(full) if isinstance(case, Tuning)]
    checked_labels(labels, {*(job.case.solver for job in plan.jobs()), *chosen.controls})
    with runner.store(out) as store:
        others = _other_studies(store.folder, [chosen.name, *chosen.stored_as], [one.solver for one in searches])
        if climb:
            return report(store, _climbed(climb, plan, store, progress, others), labels, others)
        columns = plan_columns([*(job.case for job in plan.jobs()), *searches])
        rows = measure(store, plan.jobs(columns), progress, others)
        if searches:
            from sdpbench.experiments.search import search_with_ours

            rows += search_with_ours(searches, store, progress, columns)
        return report(store, rows, labels, others)


def find(name: str) -> Study:
    """Return the study of this name, or raise an error that suggests one."""
    if not isinstance(name, str) or name not in STUDIES:
        raise unknown("study", name, STUDIES)
    return STUDIES[name]


class _Plan:
    """The jobs of a study's own solvers and of the user's, which take turns on each case."""

    def __init__(self, chosen: Study, choices: _Choices, runner: Runner) -> None:
        self._choices, self._runner = choices, runner
        built = (Instance(name, make()) for name, make in chosen.problems.items())
        self._instances = choices.instances or {instance.name: instance for instance in built}
        self._turns: dict[tuple[str, float, int], dict[str, Job]] = {}
        self.subjects = choices.on_trial or [resolve(OURS + chosen.solver)]
        self.may_deepen = choices.eps is None

    def add_first(self, chosen: Study, full: bool) -> None:
        ours, choices = chosen.our_cases(full), self._choices
        needed = [*chosen.controls, *([] if choices.on_trial else [chosen.solver])]
        for name in dict.fromkeys(case.solver for case in ours if isinstance(case, Case)):
            if choices.baselines is None or name in needed:
                self._add(resolve(OURS + name), ours, name, choices)
        for variant in [*(choices.baselines or []), *choices.on_trial]:
            self._add(variant, chosen.cases(full, variant.name), variant.name, choices)

    def add_next(self, subject: Variant, cases: list[Case]) -> None:
        """Add cases that are already on the user's instances. Any solver but the subject is one of ours."""
        for name in dict.fromkeys(case.solver for case in cases):
            variant = subject if name == subject.name else resolve(OURS + name)
            self._add(variant, cases, name, self._choices._replace(instances=None))

    def jobs(self, columns: Row | None = None) -> list[Job]:
        """Return the jobs so far. Their rows will have these further columns."""
        planned = (job for turn in self._turns.values() for job in turn.values())
        return [replace(job, columns=job.columns | (columns or {})) for job in planned]

    def _add(self, variant: Variant, cases: Iterable[Work], name: str, choices: _Choices) -> None:
        version, on_trial = self._runner.version(variant), any(variant is one for one in choices.on_trial) or None
        for case in choices.applied([case for case in cases if isinstance(case, Case) and case.solver == name]):
            instance = self._instances.get(case.instance) or Instance(case.instance)
            job = make_job(case, variant, instance, version, choices.error, on_trial=on_trial)
            # A solver of ours that is put on trial is run only once.
            self._turns.setdefault((case.instance, case.eps, case.seed), {})[job.key] = job


def _climbed(climb: Climb, plan: _Plan, store: Store, progress: Progress | None, others: pd.DataFrame) -> list[Row]:
    """Return the rows of a study that plans each round of runs from the rows before it."""
    rows: list[Row] = []
    left = 1.0  # This is the share of the work that is shown as not yet done.
    reused = store.reused

    def show(fraction: float) -> None:
        if progress:
            progress(1 - left * (1 - _SHARE_OF_A_ROUND * fraction))

    while len(jobs := plan.jobs()) > len(rows):
        is_first, columns = not rows, plan_columns(job.case for job in jobs)
        store.reused = reused - len(rows)  # The rows of the earlier rounds are asked for again, and do not count.
        rows = measure(store, plan.jobs(columns), show, others)
        left, reused = left * (1 - _SHARE_OF_A_ROUND), store.reused
        for subject in plan.subjects:
            own = [row for row in rows if (row["solver"], row["origin"]) == (subject.name, subject.solver.origin)]
            analysis = Analysis(prepare(measurements.to_frame(own)))
            plan.add_next(subject, list(climb.next_cases(analysis, subject.name)))
            if is_first and plan.may_deepen and (seconds := climb.seconds(analysis, subject.name)):
                say(f"The ladder of {subject.name} may take about {in_words(seconds)}.")
    if progress:
        progress(1.0)
    return rows


def _other_studies(out: Path | None, own_names: list[str], own_spaces: list[str]) -> pd.DataFrame:
    """Return the rows that earlier commands measured into the folder for other studies."""
    if out is None or not (out / measurements.FILE_NAME).exists():
        return pd.DataFrame()
    stored = measurements.read(out)
    others = stored[~stored["study"].isin(own_names)]
    is_trial = others["study"] == TRIAL
    return others[~is_trial | others["space"].isin(set(others.loc[~is_trial, "space"]) - set(own_spaces))]
