"""One job in a process of its own, so that a crash, a hang, a leak or endless printing costs one row.

That process is forked from the calling one, and so imports nothing. The caller must have started no threads.
"""

import json
import math
import os
import re
import select
import signal
import sys
import tempfile
import time
from contextlib import suppress

import numpy as np

from sdpbench.measuring import child, provenance, sources
from sdpbench.measuring.case import FAILED, MACHINE, SKIPPED, UNREADABLE, Row
from sdpbench.measuring.jobs import Job
from sdpbench.measuring.measure import load_kernels
from sdpbench.result import Status
from sdpbench.support import compilation
from sdpbench.support.processes import Pipe, ending_new_processes, megabytes_below

_GRACE_SECONDS, _GRACE_SHARE = 2.0, 0.1  # for a solver that sees the limit to hand in its answer
_UNTIMED_SECONDS = 900  # for loading, compiling and the certificate
_WARM_UP_SECONDS = 120  # enough for a solver to compile itself
_TRACEBACK_SECONDS = 10  # for a process on a busy machine to write where it hangs, and to end
_POLL_SECONDS = 0.05  # between two looks at the memory of the processes that a solver has started
_KEPT_CHARACTERS = 20_000  # A log is a cell of measurements.csv, and a spreadsheet's cell holds 32,767.


def run_isolated(job: Job, lifeline: int | None = None) -> Row:
    """Return the job's row. If the pipe `lifeline` closes first, the run is ended and this process exits."""
    conditions = provenance.describe(job.case)
    if job.instance.refusal:
        return conditions | {"status": SKIPPED, "reason": job.instance.refusal, "skip_cause": UNREADABLE}
    load_kernels(job.case.solver)
    try:
        outcome = _Run(job, lifeline, warm_up=True).outcome()
        # If it never got to its own problem, the warm-up's may be to blame, with which a solver need not cope.
        # If it compiled, the compiler's memory is in its peak. Then a second run finds the kernels on disk.
        if "n" not in outcome or outcome["compiled"]:
            outcome = _Run(job, lifeline, warm_up="n" in outcome).outcome()
    except OSError as error:
        outcome = {"status": FAILED, "reason": f"The run could not be started: {error}", "skip_cause": MACHINE}
    outcome.pop("compiled", None)
    return conditions | outcome


class _Run:
    """A forked process, which reports its solver's clock and then its outcome. Silence counts as running."""

    def __init__(self, job: Job, lifeline: int | None, warm_up: bool) -> None:
        self._job, self._warm_up = job, warm_up
        self._lifelines = [] if lifeline is None else [lifeline]
        self._limit = job.case.time_limit or math.inf
        self._allowed = self._limit * (1 + _GRACE_SHARE) + _GRACE_SECONDS
        self._solver_deadline = math.inf
        self._known: Row = {"compiled": False}  # The problem's size joins this after the warm-up.
        self._helpers_mb = 0.0  # the peak memory of the processes that the solver has started

    def outcome(self) -> Row:
        # What a killed process leaves behind goes with the folder.
        temporary = tempfile.TemporaryDirectory(prefix="sdpbench-", ignore_cleanup_errors=True)
        with temporary as folder, ending_new_processes():
            self._pid, ends = child.fork(self._job, self._warm_up, folder)
            messages, log = Pipe(ends.messages), Pipe(ends.log)
            try:
                outcome = self._supervise(messages, log)
            finally:
                with suppress(ProcessLookupError, PermissionError):
                    os.killpg(self._pid, signal.SIGKILL)
                log.read(timeout=0)
                for end in ends:
                    os.close(end)
                with suppress(ChildProcessError):
                    os.waitpid(self._pid, 0)
        if "log" in outcome:  # Only a run that went wrong has one.
            printed = log.tail.decode(errors="replace").rpartition(child.WARM_UP_ENDED)[2]
            outcome["log"] = _tidy("\n".join(filter(None, [printed, outcome["log"]])), self._job.import_path)
        is_program, own_mb = outcome.pop("is_program", False), outcome.pop("peak_mb", math.nan)
        # A program is one of the helpers. A memory that is unknown is NaN, and stays out of the row.
        peak_mb = max(own_mb, self._helpers_mb) if is_program else own_mb + self._helpers_mb
        if not math.isnan(peak_mb):
            outcome["peak_mb"] = peak_mb
        return self._known | outcome

    def _supervise(self, messages: Pipe, log: Pipe) -> Row:
        """Wait for the process's outcome, or make one if it dies or overruns."""
        last_deadline = time.monotonic() + 3 * self._allowed + _UNTIMED_SECONDS
        pending = b""
        status = None
        while time.monotonic() < min(self._solver_deadline, last_deadline):
            open_pipes = [pipe.fileno() for pipe in (messages, log) if not pipe.closed]
            ready, _, _ = select.select([*open_pipes, *self._lifelines], [], [], _POLL_SECONDS)
            if set(ready) & set(self._lifelines):
                sys.exit()
            log.read(timeout=0)  # It is read as it comes, so that printing never holds a solver up.
            chunk = messages.read(timeout=0)
            *lines, pending = (pending + chunk).split(b"\n")
            for message in map(json.loads, lines):
                self._take_note(message)
                if "outcome" in message:
                    return message["outcome"]
            if status is not None and not chunk:
                return _death(status)
            if status is None and (ended := os.waitpid(self._pid, os.WNOHANG))[0]:
                status = os.waitstatus_to_exitcode(ended[1])  # Its last messages may still be in the pipe.
            if "n" in self._known and self._job.columns["origin"] == "user":
                self._helpers_mb = float(np.maximum(self._helpers_mb, megabytes_below(self._pid)))  # It keeps NaN.
        self._ask_where_it_hangs(log)
        reason = "It did not stop by itself, and was killed."
        return {"status": Status.TIME_LIMIT.value, "reason": reason, "log": reason, "seconds": self._limit}

    def _ask_where_it_hangs(self, log: Pipe) -> None:
        """Send the signal on which the process writes its traceback and ends, and wait until it has done so."""
        os.kill(self._pid, signal.SIGUSR1)
        deadline = time.monotonic() + _TRACEBACK_SECONDS
        with suppress(ChildProcessError):
            while time.monotonic() < deadline and not os.waitpid(self._pid, os.WNOHANG)[0]:
                log.read(timeout=_POLL_SECONDS)

    def _take_note(self, message: Row) -> None:
        if message["compiled"]:
            self._known["compiled"] = True
            compilation.announce()
        self._known.update(message.get("size", {}))
        self._solver_deadline = math.inf
        if message["clock"] is not None:  # It stands still while the solver compiles.
            allowed = self._allowed if "n" in self._known else min(self._allowed, _WARM_UP_SECONDS)
            self._solver_deadline = time.monotonic() + allowed - message["clock"]


def _death(status: int) -> Row:
    reason = f"The process exited with status {status}."
    if status < 0:
        reason = f"The process was killed by signal {-status} ({signal.strsignal(-status)})."
    outcome = {"status": FAILED, "reason": reason, "log": reason}
    if status == -signal.SIGKILL:  # This is how a system ends a process when its memory runs out.
        outcome["skip_cause"] = MACHINE
    return outcome


def _tidy(log: str, import_path: list[str]) -> str:
    """Return the end of a log, fit to be published in a CSV file.

    Control characters are removed, and so are the folders of this machine in the lines of a traceback.
    """
    folders = sorted({*import_path, str(sources.PACKAGE.parent)}, key=len, reverse=True)
    any_folder = "|".join([*map(re.escape, folders), '[^"\n]*'])  # A file that is in none keeps only its name.
    log = re.sub(rf'File "(?=/)(?:{any_folder})/', 'File "', log)
    if len(log) > _KEPT_CHARACTERS:
        log = "[The beginning is left out.]\n" + log[-_KEPT_CHARACTERS:]
    return re.sub(r"[\x00-\x08\x0b-\x1f]", "", re.sub(r"\r\n?", "\n", log))
