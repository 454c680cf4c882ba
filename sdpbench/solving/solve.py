"""`solve`: run one solver and have its answer judged."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from sdpbench.certificate.deadline import TimeLimit
from sdpbench.certificate.feasibility import feasible_factor
from sdpbench.problems.problem import Problem, require_problem
from sdpbench.problems.standard import StandardForm
from sdpbench.result import Candidate, Result, Status
from sdpbench.solvers.registry import Variant, option_names, resolve
from sdpbench.solving.attempt import Attempt
from sdpbench.support.errors import InputError, notify
from sdpbench.support.options import Count, Natural, Positive, convert
from sdpbench.support.threads import serial_blas, thread_limit
from sdpbench.task import Progress, Settings

OnInterrupt = Literal["return", "raise"]

_TYPES: dict[str, Any] = dict.fromkeys(("eps", "rtol", "time_limit"), Positive | None)
_TYPES |= {"seed": Natural, "threads": Count | None, "budget": Count | None}
_WIDE_BRACKET = 0.01  # A solved bracket with a larger relative gap gets a notice,
_ROUNDING = 1e-11  # unless its gap is this small: then the optimum is zero, up to rounding.


def solve(
    problem: Problem,
    solver: str | Callable[..., Any] = "mixing",
    eps: float | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    *,
    rtol: float | None = None,
    start: Result | np.ndarray | None = None,
    budget: int | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
    on_interrupt: OnInterrupt | None = None,
    **options: Any,
) -> Result:
    """Solve a problem, and return a `Result` with a certified bracket around its optimum.

    Args:
        problem: The problem, from `load`, `maxcut`, `qubo`, `ising` or `Problem`.
        solver: A name from `sdpbench list solvers`. Options may follow it, as in "mixing:rank=64". Or a
            function such as `register_solver` takes.
        eps: The width that the bracket may have, as a share of Σ|C_ij|. The default is the solver's own.
        seed: The seed of all random numbers. It gives the same answer at any number of threads.
        time_limit: After this many seconds, the best certified answer so far is returned.
        rtol: The relative gap to reach. Alone it replaces the default `eps`; with `eps`, both must hold.
        start: An earlier result, or a factor, to go on from.
        budget: The solver is told to stop once it has spent nine tenths of this many matvecs.
        threads: The most threads that the kernels may use.
        progress: A function that is called now and then with the fraction of the work that is done.
        on_interrupt: What Ctrl-C does. By default, or with "return", the best answer so far is returned with a
            `Notice`. With "raise", `KeyboardInterrupt` is raised, and its `result` attribute holds that answer.
        **options: The solver's options.
    """
    require_problem(problem)
    # A user's solver may have options of its own with these names, and then they are its options.
    keywords: dict[str, Any] = {"rtol": rtol, "start": start, "budget": budget, "on_interrupt": on_interrupt}
    for name in option_names(solver) & keywords.keys():
        if (value := keywords.pop(name)) is not None:
            options[name] = value
    variant = resolve(solver, options)
    on_interrupt = convert("on_interrupt", keywords.pop("on_interrupt", None), OnInterrupt | None)
    start = keywords.pop("start", None)
    settings = checked_settings(variant, eps=eps, seed=seed, time_limit=time_limit, threads=threads, **keywords)
    result = solve_variant(problem, variant, replace(settings, progress=progress), start)
    if result.interrupted and on_interrupt == "raise":
        raise Interrupted(result)
    if result.interrupted:
        # Python shows a warning with the same words only once, and the seconds make each one different.
        notify(
            f"Ctrl-C ended this solve after {result.seconds:.4f} s, and it returns its best answer so far. To stop "
            'a loop of solves too, test result.interrupted or pass on_interrupt="raise".'
        )
    if not result.has_solution:
        notify(f"{variant.name} returned no solution. The result's value, bound and factor are not its work.")
    notify_of_wide_bracket(result, variant)
    return result


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with the best answer so far as its `result`."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result


def notify_of_wide_bracket(result: Result, variant: Variant) -> None:
    """Warn when `solved` promises little, because ε is relative to a Σ|C_ij| far larger than the optimum."""
    wide = result.relative_gap > _WIDE_BRACKET and result.gap > _ROUNDING
    if result.status == Status.SOLVED and result.rtol is None and wide:
        which = " with a solver that has no fixed schedule, such as mixing" if variant.solver.scheduled else ""
        notify(
            f"The gap is within ε·Σ|C_ij|, but it is {result.relative_gap:.1%} of the bracket's larger end. "
            f"To narrow it, ask for a relative gap{which}: --rtol 1e-4, or rtol=1e-4 in Python."
        )


def solve_variant(problem: Problem, variant: Variant, settings: Settings, start: Any = None) -> Result:
    """Solve with settings that have been checked. `solve`, the command line and every measurement come here."""
    if start is not None:
        settings = replace(settings, start=_checked_start(problem, variant, start))
    # Threaded BLAS would make results depend on the thread count, and its idle threads slow the kernels.
    with thread_limit(settings.threads), serial_blas():
        attempt = Attempt(problem, settings, trusted=variant.solver.origin != "user")
        with _stop_on_interrupt(attempt.limit):
            return attempt.run(variant)


def checked_settings(variant: Variant, **given: Any) -> Settings:
    """Return the settings for a user's arguments. Without a demand on the gap, ε is the solver's own."""
    settings = Settings(**{name: convert(name, value, _TYPES[name]) for name, value in given.items()})
    if settings.rtol is not None:
        _refuse_if_scheduled(variant)
    return settings if settings.eps or settings.rtol else replace(settings, eps=variant.solver.default_eps)


def _checked_start(problem: Problem, variant: Variant, start: Any) -> Candidate:
    """Return a feasible copy, in standard form, of a factor or of a solution with its dual vector."""
    _refuse_if_scheduled(variant)
    if not variant.solver.takes_start:
        raise InputError(f"{variant.name} does not iterate on a factor, so it takes no start.")
    form = StandardForm(problem)
    factor = form.standard_factor(getattr(start, "factor", start), "start's factor")
    dual = form.standard_dual(start.dual, "start's dual") if hasattr(start, "dual") else None
    return Candidate(feasible_factor(form.problem, factor.astype(float)), dual)


def _refuse_if_scheduled(variant: Variant) -> None:
    if variant.solver.scheduled:
        raise InputError(
            f"{variant.name} follows a schedule that ε fixes in advance and that begins at X = I, so it takes "
            "neither rtol nor start. Give it eps, or use a solver that runs until it is certified, such as mixing."
        )


@contextmanager
def _stop_on_interrupt(limit: TimeLimit) -> Iterator[None]:
    """The first Ctrl-C asks the solver to stop; a second one raises as usual."""
    previous = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or previous is not signal.default_int_handler:
        yield
        return

    def ask_to_stop(*_: object) -> None:
        limit.interrupt()
        signal.signal(signal.SIGINT, previous)

    signal.signal(signal.SIGINT, ask_to_stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
