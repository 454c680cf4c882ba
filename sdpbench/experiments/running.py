"""From jobs to a report. `compare`, `study` and `tune` differ only in the jobs that they list."""

import os
import textwrap
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from sdpbench.measuring import journal, measurements, recipe
from sdpbench.measuring.case import TRIAL, Row
from sdpbench.measuring.columns import NEWER_COLUMNS
from sdpbench.measuring.jobs import Job, Version
from sdpbench.measuring.store import Rerun, Store, open_store
from sdpbench.report import folder, labels
from sdpbench.solvers.registry import Variant, is_scheduled
from sdpbench.support.errors import InputError, notify, say
from sdpbench.support.options import Count, convert
from sdpbench.support.processes import require_posix
from sdpbench.task import Progress

_FIRST_COLUMNS = ("solver", "instance", "status", "gap", "seconds", "matvecs", "eps", "seed")  # for a notebook
_FINEST_SCHEDULE = 0.0005  # At this ε the paper's schedule takes 5·10¹¹ matvecs.
_LONGEST_LIST = 300  # characters of a message
_SECONDS_BETWEEN_TABLES = 30  # The journal has every row as soon as it is measured.


class Runner:
    """Where and how a command's jobs are run. Making one checks a user's arguments."""

    def __init__(
        self, command: str, jobs: int, scheduler: str | None, rerun: str | None, needs_posix: bool
    ) -> None:
        if needs_posix and not scheduler:
            require_posix(command)
        self._command, self._slots, self._scheduler = command, convert("jobs", jobs, Count), scheduler
        if scheduler and self._slots > 1:
            raise InputError("Give --jobs or --scheduler, not both: a cluster's workers decide how many jobs run.")
        self._rerun = convert("rerun", rerun, Rerun | None)

    def version(self, variant: Variant) -> Version:
        """Return the solver's part of a job's key. The key names this machine, so a cluster's rows are marked."""
        return Version.of(variant.solver, mark="cluster " if self._scheduler else "")

    @contextmanager
    def store(self, out: str | os.PathLike[str] | None) -> Iterator[Store]:
        """Yield the store of a folder, which no other command may use meanwhile."""
        with (
            folder.claim(out, self._command) as path,
            open_store(path, self._rerun, slots=self._slots, scheduler=self._scheduler) as store,
        ):
            if path is not None:
                recipe.keep(path)
            yield store


def measure(store: Store, jobs: list[Job], show: Progress | None, beside: pd.DataFrame | None = None) -> list[Row]:
    """Return a row for each job. Meanwhile, measurements.csv gets the rows `beside` and those so far."""
    done: list[Row] = []
    written_at = time.monotonic()

    def write_table() -> None:
        if store.folder is not None and done:
            measurements.write(_table(done, beside), store.folder / measurements.FILE_NAME)

    def after_each_run(rows: list[Row], fraction: float) -> None:
        nonlocal done, written_at
        done = rows
        if time.monotonic() >= written_at + _SECONDS_BETWEEN_TABLES:
            write_table()
            written_at = time.monotonic()
        if show:
            show(fraction)

    _warn_of_long_schedules(jobs)
    try:
        return store.rows(jobs, after_each_run)
    except BaseException:
        write_table()
        raise


def _warn_of_long_schedules(jobs: list[Job]) -> None:
    """A run has a process of its own, from which its own forecast would not reach the user."""
    cases = [job.case for job in jobs if job.columns["origin"] == "built-in" and job.case.budget is None]
    long = [case for case in cases if case.eps < _FINEST_SCHEDULE and is_scheduled(case.solver.partition(":")[0])]
    if long:
        notify(
            f"At ε = {long[0].eps:g}, the fixed schedule of {long[0].solver} takes hours or more. "
            "The time limit will end it first. A larger ε, or the solver mixing, is far quicker."
        )


def report(store: Store, rows: list[Row], labelled: object, beside: pd.DataFrame | None = None) -> pd.DataFrame:
    """Write the report into the store's folder, if it has one, and return the rows as the user gets them."""
    if store.folder is not None:
        say(f"Reused {store.reused} of {len(rows)} rows from {store.folder}.")
        _say_what_is_left_out(store.folder, rows)
        folder.update(labels.added(_table(rows, beside), labelled), store.folder)
    frame = labels.added(measurements.to_frame(rows), labelled)
    frame = frame[list(dict.fromkeys([*_FIRST_COLUMNS, *frame]))]
    own = pd.DataFrame([row.get("details", {}) if row["origin"] == "user" else {} for row in rows])
    # A key that is the name of an older column stays in `details` alone. A column `family` would group the graphs.
    frame = frame.drop(columns=[name for name in NEWER_COLUMNS if name in own])
    return frame.join(own.drop(columns=[*frame, "family"], errors="ignore"))


def _say_what_is_left_out(out: Path, rows: list[Row]) -> None:
    studies = {row["study"] for row in rows} - {TRIAL}
    earlier = [row for row in journal.read(out).values() if row.get("study") in studies and not row.get("space")]
    for column in ("solver", "instance", "eps"):
        present = {row[column] for row in rows}
        if names := list(dict.fromkeys(row[column] for row in earlier if row[column] not in present)):
            shown = textwrap.shorten(", ".join(map(str, names)), _LONGEST_LIST, placeholder=" and more")
            say(
                f"The report leaves out the earlier runs with the {column} {shown}. "
                "To include them, name them in this command too, which reuses their rows."
            )


def _table(rows: list[Row], beside: pd.DataFrame | None) -> pd.DataFrame:
    frame = measurements.to_frame(rows)
    return frame if beside is None or beside.empty else pd.concat([beside, frame], ignore_index=True)
