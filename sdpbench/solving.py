"""`solve`: run one solver and have its answer judged."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np
from threadpoolctl import ThreadpoolController

from sdpbench import clock
from sdpbench.errors import InputError
from sdpbench.kernels.jit import thread_limit
from sdpbench.options import Count, Natural, Positive, convert
from sdpbench.problem import Problem
from sdpbench.result import Candidate, Result, Status
from sdpbench.run import Progress, Run
from sdpbench.solvers.registry import Variant, resolve


def solve(
    problem: Problem,
    solver: str = "mixing",
    eps: float | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    *,
    threads: int | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Result:
    """Solve to an additive error of eps·Σ|C_ij|; the default `eps` is the solver's own.

    At `time_limit` seconds, or on Ctrl-C, the best certified answer so far is returned. `threads` caps the
    kernels' threads and never changes the answer. `progress` is called with the fraction done. Any other
    keyword is an option of the solver.
    """
    return solve_variant(problem, resolve(solver, options), eps, seed, time_limit, threads, progress)


def solve_variant(
    problem: Problem,
    variant: Variant,
    eps: float | None,
    seed: int,
    time_limit: float | None,
    threads: int | None,
    progress: Progress | None = None,
) -> Result:
    if not isinstance(problem, Problem):
        raise InputError(f"Expected a Problem, from load, maxcut or Problem, not {type(problem).__name__}.")
    accuracy = variant.solver.default_eps if eps is None else convert("eps", eps, Positive)
    seed = convert("seed", seed, Natural)
    time_limit = convert("time_limit", time_limit, Positive | None)
    threads = convert("threads", threads, Count | None)

    # Threaded BLAS would make results depend on the thread count, and its idle threads slow the kernels.
    with thread_limit(threads), _blas().limit(limits=1, user_api="blas"):
        run = Run(problem, accuracy, seed, time_limit, threads, progress)
        with _stop_on_interrupt(run):
            if run.scaled.n:
                candidate = variant.solver.function(problem, run, **variant.options)
            else:  # C is diagonal.
                candidate = Candidate(run.scaled.factor(np.empty((0, 1))))
            seconds, cut_short = clock.now() - run.started - run.judge.seconds, run.expired()
            run.judge.examine(candidate)

    judge = run.judge
    unsolved = Status.TIME_LIMIT if cut_short else Status.INACCURATE
    status = Status.SOLVED if judge.solved else unsolved
    if run.details.get("no_solution"):  # The bracket is then for a stand-in, and no credit to the solver.
        status = Status.UNVERIFIED if "claimed_value" in run.details else unsolved
    return Result(
        status=status,
        value=judge.value,
        upper_bound=judge.upper_bound,
        gap=judge.gap,
        relative_gap=judge.gap * problem.scale / (max(abs(judge.value), abs(judge.upper_bound)) or 1),
        proof=judge.proof,
        solver=variant.name,
        eps=accuracy,
        seed=seed,
        seconds=seconds,
        certify_seconds=judge.seconds,
        matvecs=int(run.matvecs),
        iterations=int(run.iterations),
        interrupted=run.interrupted,
        factor=judge.factor,
        dual=judge.dual,
        implicit=candidate.implicit,
        details=run.details,
    )


@cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController()


@contextmanager
def _stop_on_interrupt(run: Run) -> Iterator[None]:
    """The first Ctrl-C asks the solver to stop; a second one raises as usual."""
    previous = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or previous is not signal.default_int_handler:
        yield
        return

    def ask_to_stop(*_: object) -> None:
        run.interrupted = True
        signal.signal(signal.SIGINT, previous)

    signal.signal(signal.SIGINT, ask_to_stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
