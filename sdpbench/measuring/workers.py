"""Workers: processes that import sdpbench once, and then fork a run for each job that they are sent.

The caller itself cannot fork the runs, because it may have started threads, and its memory is not theirs.
"""

import gc
import os
import pickle
import select
import subprocess
import sys
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from sdpbench.measuring import provenance
from sdpbench.measuring.case import Row
from sdpbench.measuring.isolation import run_isolated
from sdpbench.measuring.jobs import Job, lost
from sdpbench.measuring.measure import load_kernels, measure

# The worker takes the caller's import path before it imports anything, so that both have the same modules.
# Searching for cycles would slow those imports, so it waits until `serve` has begun.
_PROGRAM = f"import gc, sys; gc.disable(); sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"

_started_early: list["_Worker"] = []


@contextmanager
def head_start() -> Iterator[None]:
    """Start a worker for the `Workers` of this block. It gets ready while the caller is still importing."""
    if hasattr(os, "fork"):
        _started_early.append(_Worker())
    try:
        yield
    finally:
        if _started_early:  # There was nothing to run.
            _started_early.pop().kill()


class Workers:
    """Runs up to `slots` jobs at a time, and opens no socket. Closing it ends the runs that are under way."""

    def __init__(self, slots: int = 1) -> None:
        self._slots = slots
        self._workers: list[_Worker] = []

    def run(self, jobs: list[Job]) -> Iterator[tuple[Job, Row]]:
        if not hasattr(os, "fork"):  # `tune` works on Windows too, without isolation.
            yield from map(_run_in_this_process, jobs)
            return
        slots = min(self._slots, len(jobs))
        while len(self._workers) < slots:
            self._workers.append(_started_early.pop() if _started_early else _Worker())
        waiting = deque(jobs)
        busy: dict[_Worker, Job] = {}
        while waiting or busy:
            for worker in self._workers:
                if waiting and worker not in busy:
                    busy[worker] = waiting.popleft()
                    worker.send(busy[worker])
            for worker in select.select(busy, [], [])[0]:
                job = busy.pop(worker)
                yield job, worker.receive(job) | {"jobs": slots}

    def close(self) -> None:
        for worker in self._workers:
            worker.close()


class _Worker:
    def __init__(self) -> None:
        self._start()

    def _start(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-c", _PROGRAM, *map(os.path.abspath, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            # A solve keeps BLAS to one thread. OpenBLAS would still start the others in each run, and they spin.
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,  # Ctrl-C is for the caller, who then closes the pipe.
        )
        assert self._process.stdin and self._process.stdout
        self._jobs, self._rows = self._process.stdin, self._process.stdout

    def fileno(self) -> int:
        return self._rows.fileno()

    def send(self, job: Job) -> None:
        with suppress(BrokenPipeError):  # `receive` finds that the worker has died.
            pickle.dump(job, self._jobs)
            self._jobs.flush()

    def receive(self, job: Job) -> Row:
        try:
            return pickle.load(self._rows)
        except (EOFError, pickle.UnpicklingError):
            self.close()
            self._start()
            return lost(job, "The process that supervised this run died.")

    def close(self) -> None:
        with suppress(BrokenPipeError):
            self._jobs.close()
        self._rows.close()
        self._process.wait()

    def kill(self) -> None:
        self._process.kill()
        self.close()


def serve() -> None:
    """Answer each job on standard input with its row on standard output, until the pipes are closed."""
    load_kernels("mixing")  # Every run needs the certificate's, and the first kernel takes the longest by far.
    gc.freeze()  # A run that searched the worker's objects for cycles would have to copy all their pages.
    gc.enable()
    with suppress(EOFError, BrokenPipeError, pickle.UnpicklingError):
        while True:
            row = run_isolated(pickle.load(sys.stdin.buffer), lifeline=sys.stdin.fileno())
            pickle.dump(row, sys.stdout.buffer)
            sys.stdout.buffer.flush()
    os._exit(0)  # The caller is waiting, and there is nothing to clean up.


def _run_in_this_process(job: Job) -> tuple[Job, Row]:
    outcome = measure(job.case, pickle.loads(job.variant), job.instance.problem, optimum=job.instance.optimum)
    return job, provenance.describe(job.case) | outcome
