"""The one owner of the rows. It decides whether a stored row can be reused, for asv and every command alike."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Literal

from sdpbench.measuring import journal
from sdpbench.measuring.case import FAILED, MACHINE, OPTIMUM, SKIPPED, Case, Row
from sdpbench.measuring.cluster import run_on_dask
from sdpbench.measuring.columns import checked_journal_row
from sdpbench.measuring.errors import GAP, NO_ERROR, NO_OPTIMUM
from sdpbench.measuring.isolation import run_isolated
from sdpbench.measuring.jobs import Instance, Job, Version, lost, make_job
from sdpbench.measuring.workers import Workers
from sdpbench.solvers.registry import OURS, resolve
from sdpbench.solving.paper_errors import eps_of_an_optimum
from sdpbench.support.errors import notify
from sdpbench.support.threads import pool_has_started

Runner = Callable[[list[Job]], Iterator[tuple[Job, Row]]]  # It yields each row as soon as it is measured.
Rerun = Literal["failed", "all"]  # which stored rows are measured again, although they are not stale

_OPTIMUM_SECONDS = 300  # If a tight solve needs longer, its wider bracket shows in the uncertainty of each error.


class Store:
    """The rows of one folder, by the keys of their jobs. `run` measures the jobs that have none."""

    def __init__(self, folder: Path | None, run: Runner, rerun: Rerun | None = None, batch: str = "") -> None:
        self.folder, self._run = folder, run  # Without a folder, the rows last only as long as the store.
        self._batch = batch  # Under asv, each row that is asked for joins this batch.
        self.reused = 0  # So many of the rows that were asked for did not have to be measured.
        self._rows: dict[str, Row] = {}
        if folder is not None:
            # asv opens the store again for each case, so its long journal is checked only once, by the report.
            stored = journal.read(folder, check=None if batch else checked_journal_row)
            latest = {row.pop("identity", key): row for key, row in stored.items()}
            self._rows = {key: row for key, row in latest.items() if _is_final(row, rerun)}

    def rows(self, jobs: list[Job], after_each_run: Callable[[list[Row], float], None] | None = None) -> list[Row]:
        """Return a row for each job. `after_each_run` is told of the rows so far, and the share of the runs."""
        found = {job.key: self._rows[job.key] | job.columns for job in jobs if job.key in self._rows}
        self.reused += len(found)
        # A row is kept again when it joins a batch or another plan, so that the journal shows those to be complete.
        for job in (job for job in jobs if job.key in found):
            if self._batch or found[job.key].get("plan_digest") != self._rows[job.key].get("plan_digest"):
                self._keep(job, found[job.key])
        missing = self._with_optima(list({job.key: job for job in jobs if job.key not in found}.values()))
        for done, (job, row) in enumerate(self._run(missing), 1):
            if changed := job.version.changed_file():  # The row would pass for that of the code in the job's key.
                reason = f"{changed.name} was changed while the command ran. Repeat the command."
                notify(f"No further run of {job.case.solver} counts: {reason}")
                row = lost(job, reason)
            found[job.key] = row | job.columns
            self._keep(job, found[job.key])
            if after_each_run:
                after_each_run([found[job.key] for job in jobs if job.key in found], done / len(missing))
        return [found[job.key] | job.columns for job in jobs]  # Two searches may ask for one row.

    def _with_optima(self, jobs: list[Job]) -> list[Job]:
        """Give each job the optimum that its error needs. An instance's optimum is found once, and then stored."""
        judged = [job.instance for job in jobs if job.case.error != GAP.name]
        needy = {(one.name, one.contents): one for one in judged if not (one.optimum or one.refusal)}
        solves = {name: _tight_solve(instance) for name, instance in needy.items()}
        for solve, row in self._run([solve for solve in solves.values() if solve.key not in self._rows]):
            self._keep(solve, row)

        def with_optimum(job: Job) -> Job:
            solve = solves.get((job.instance.name, job.instance.contents))
            if solve is None or "upper_bound" not in (row := self._rows.get(solve.key, {})):
                return job
            bracket = row["lower_bound"], row["upper_bound"]
            return replace(job, instance=replace(job.instance, found_optimum=bracket))

        return list(map(with_optimum, jobs))

    def _keep(self, job: Job, row: Row) -> None:
        if _is_final(row):
            self._rows[job.key] = row
        if self.folder is None:
            return
        # A batch has one row for each case, and the same row may be in several batches.
        if self._batch and job.case.study != OPTIMUM:
            place = f"{self._batch} {job.case.label} {row.get('space')}"
            journal.append(self.folder, place, row | {"batch": self._batch, "identity": job.key})
        else:
            journal.append(self.folder, job.key, row)


@contextmanager
def open_store(
    folder: Path | None, rerun: Rerun | None, *, slots: int = 1, scheduler: str | None = None, batch: str = ""
) -> Iterator[Store]:
    """Yield the store of a folder. Its jobs run on `slots` workers, on a Dask cluster, or as a batch of asv."""
    with closing(Workers(slots)) as workers:
        run: Runner = workers.run
        if scheduler:
            run = partial(run_on_dask, scheduler)
        elif batch:
            run = partial(_run_under_asv, workers)
        yield Store(folder, run, rerun, batch)


def _run_under_asv(workers: Workers, jobs: list[Job]) -> Iterator[tuple[Job, Row]]:
    """Fork our solvers' runs from asv's process, which is quickest, and a user's from a worker.

    This process has imported the user's code. That may have started OpenMP's threads, after which a fork has none.
    """
    for job in jobs:
        needs_a_worker = job.columns["origin"] == "user" or (job.case.threads > 1 and pool_has_started())
        yield from workers.run([job]) if needs_a_worker else [(job, run_isolated(job))]


def _tight_solve(instance: Instance) -> Job:
    variant = resolve(OURS + "mixing")
    case = Case(OPTIMUM, variant.name, instance.name, eps_of_an_optimum(instance.n), time_limit=_OPTIMUM_SECONDS)
    return make_job(case, variant, instance, Version.of(variant.solver))


def _is_final(row: Row, rerun: Rerun | None = None) -> bool:
    """What was not the solver's doing is tried again: its cause, such as a missing program, may have gone."""
    if row["status"] == SKIPPED or row.get("skip_cause") == MACHINE:
        return False
    if row.get("details", {}).get(NO_ERROR) == NO_OPTIMUM:
        return False
    if row.get("study") == OPTIMUM:
        return not has_failed(row)
    return rerun != "all" and not (rerun == "failed" and has_failed(row))


def has_failed(row: Row) -> bool:
    """Tell whether a run ended with an error, or had to be killed at its time limit and so has no gap."""
    return row["status"] == FAILED or ("gap" not in row and "log" in row)
