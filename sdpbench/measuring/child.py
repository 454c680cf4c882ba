"""The process of one run. It sends JSON lines: the solver's clock while it runs, and then the outcome."""

import faulthandler
import json
import os
import pickle
import signal
import sys
import tempfile
import threading
import time
import traceback
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from sdpbench.measuring import memory
from sdpbench.measuring.case import Row
from sdpbench.measuring.jobs import Job
from sdpbench.measuring.measure import measure
from sdpbench.problems.problem import Problem
from sdpbench.support import clock, compilation
from sdpbench.support.threads import thread_variables
from sdpbench.task import Task

WARM_UP_ENDED = "[sdpbench: the warm-up has ended.]\n"
_HEARTBEAT_SECONDS = 0.25


class Ends(NamedTuple):
    """One end of each of the pipes between a run and its supervisor."""

    messages: int
    log: int
    lifeline: int  # Nothing is sent through it. It closes when the supervisor ends.


def fork(job: Job, warm_up: bool, folder: str) -> tuple[int, Ends]:
    """Start the run, with `folder` for its temporary files. Return its process id and the supervisor's pipes."""
    messages, log, lifeline = os.pipe(), os.pipe(), os.pipe()
    supervisors = Ends(messages=messages[0], log=log[0], lifeline=lifeline[1])
    own = Ends(messages=messages[1], log=log[1], lifeline=lifeline[0])
    pid = os.fork()
    for end in own if pid else supervisors:
        os.close(end)
    if pid:
        return pid, supervisors
    try:
        _set_apart(job, own, folder)
        _run(job, warm_up, _Reporter(own.messages))
    except BaseException:  # Whatever happens, the fork must not return into its parent's code.
        traceback.print_exc()
    finally:
        os._exit(1)


def _set_apart(job: Job, ends: Ends, folder: str) -> None:
    """Make this process like one that has just been started for the job."""
    os.setsid()  # The processes that the solver starts can then be ended with it.
    _end_with_supervisor(ends.lifeline)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(ends.log, 1)
    os.dup2(ends.log, 2)
    sys.stdout = sys.stderr = os.fdopen(2, "w", buffering=1, errors="backslashreplace")
    faulthandler.enable()  # A crash in compiled code leaves a traceback,
    faulthandler.register(signal.SIGUSR1, chain=True)  # and so does a hang, which this signal then ends.
    os.environ.update(thread_variables(job.case.threads), TMPDIR=folder)
    tempfile.tempdir = folder
    np.random.seed()  # Or else every run would draw the same numbers from NumPy's global generator.
    compilation.announced.clear()
    memory.keep_freed_pages()
    sys.dont_write_bytecode = True  # A module that is being edited must leave no compiled copy for later runs.
    # The caller's folders come first, so that a module here is the one that was there. A cluster's may differ.
    sys.path[:] = dict.fromkeys([*job.import_path, *sys.path])


def _end_with_supervisor(lifeline: int) -> None:
    """Have Linux kill this group of processes when the pipe closes. A thread would have to wait for the GIL."""
    import fcntl  # POSIX only

    if hasattr(fcntl, "F_SETSIG"):
        fcntl.fcntl(lifeline, fcntl.F_SETOWN, -os.getpid())
        fcntl.fcntl(lifeline, fcntl.F_SETSIG, signal.SIGKILL)
        fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)


class _Reporter:
    def __init__(self, pipe: int) -> None:
        self._pipe = os.fdopen(pipe, "w", buffering=1)
        self._lock = threading.Lock()
        self._solver_clock = clock.current()
        self.solver_started: float | None = None
        threading.Thread(target=self._beat, daemon=True).start()

    def send(self, **message: Any) -> None:
        with self._lock:
            started = self.solver_started
            message["clock"] = None if started is None else self._solver_clock.now() - started
            message["compiled"] = compilation.announced.is_set()
            self._pipe.write(json.dumps(message) + "\n")

    def _beat(self) -> None:
        while True:
            time.sleep(_HEARTBEAT_SECONDS)
            self.send()


def _run(job: Job, warm_up: bool, reporter: _Reporter) -> None:
    if job.file:
        job.file.run()
    variant = pickle.loads(job.variant)

    def watched(problem: Problem, task: Task, **options: Any) -> Any:
        reporter.solver_started = clock.now()
        with clock.untimed():
            reporter.send()
        try:
            return variant.solver.function(problem, task, **options)
        finally:
            reporter.solver_started = None

    def send_size(size: Row) -> None:
        os.write(2, WARM_UP_ENDED.encode())
        reporter.send(size=size)

    timed = replace(variant, solver=replace(variant.solver, function=watched))
    problem, optimum = job.instance.problem, job.instance.optimum
    outcome = measure(job.case, timed, problem, optimum=optimum, warm_up=warm_up, before_solve=send_size)
    reporter.send(outcome=outcome)
