"""Workers for `compare` and `tune` that start in a few milliseconds.

A real worker takes a second to import sdpbench and load its kernels, and the tests need more than a hundred. These
run the same `serve`, but are forked from one server that has done so. Commands in other processes get real ones.
"""

import multiprocessing
import os
import sys
from types import SimpleNamespace

from sdpbench.measuring import workers

_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload(["loaded_kernels"])


def start(worker):
    """Take the place of `_Worker._start`. The new process gets the caller's folder, import path and environment."""
    their_jobs, jobs = _CONTEXT.Pipe(duplex=False)
    rows, their_rows = _CONTEXT.Pipe(duplex=False)
    process = _CONTEXT.Process(target=_serve, args=(their_jobs, their_rows, dict(os.environ)))
    process.start()
    worker._process = SimpleNamespace(wait=process.join, kill=process.kill)
    worker._jobs, worker._rows = os.fdopen(os.dup(jobs.fileno()), "wb"), os.fdopen(os.dup(rows.fileno()), "rb")
    for end in (their_jobs, jobs, rows, their_rows):
        end.close()


def _serve(jobs, rows, environment):
    os.environ.clear()
    os.environ.update(environment)
    sys.stdin, sys.stdout = os.fdopen(jobs.fileno()), os.fdopen(rows.fileno(), "w")
    workers.serve()
