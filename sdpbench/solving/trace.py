"""`trace`: the errors inside one run, step by step."""

import math
import os
from collections.abc import Callable, Container
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from sdpbench.certificate.iterate_sample import Record
from sdpbench.instances.loading import load
from sdpbench.problems.problem import Problem
from sdpbench.solvers.registry import resolve
from sdpbench.solving.paper_errors import PaperJudge, optimum_of
from sdpbench.solving.solve import checked_settings, solve_variant
from sdpbench.support.errors import InputError

_SPACING = 1.1  # This gives 24 points to each decade of steps.


def trace(
    instance: Problem | str | os.PathLike[str],
    solver: str | Callable[..., Any],
    eps: float | None = None,
    seed: int = 0,
    budget: int | None = None,
    *,
    steps: Container[int] = (),
) -> pd.DataFrame:
    """Run a solver, and judge some of the iterates that it shows to `task.record`. That changes nothing in the run.

    The errors are exact up to 4,096 rows, and beyond that wherever a random sketch would be no cheaper.

    Args:
        instance: A Problem, or whatever `load` takes.
        solver: As for `solve`. Options may follow its name, as in "lee-padmanabhan:projections=64".
        eps, seed, budget: As for `solve`.
        steps: Further steps to judge, such as range(500, 600). The usual ones grow by a tenth each.

    Returns:
        A pandas DataFrame with a line for each step that was judged. It has the `solver`, `instance`, `eps` and
        `seed`, the `step` from 1, the `matvecs` so far, and the `proof_error`. The `diagonal_error` is the mean
        distance of the diagonal of exp(Y) from ρ, and the `estimate_error` is that of the solver's estimate from
        that diagonal. Where a sketch is used, `error_uncertainty` is the standard error of the proof error, and
        `diagonal_uncertainty` is the most that the sketch's noise adds to the other two. Each of the solver's own
        figures is a further column, whose name begins with `own_` if it is taken.
    """
    if isinstance(steps, str) or not isinstance(steps, Container):
        raise InputError(f"steps must be a range or a list of steps, such as range(500, 600), not {steps!r}.")
    problem, variant = instance if isinstance(instance, Problem) else load(instance), resolve(solver)
    settings = checked_settings(variant, eps=eps, seed=seed, budget=budget)
    name = "problem" if isinstance(instance, Problem) else os.fspath(instance)
    case = {"solver": variant.name, "instance": name, "eps": settings.eps, "seed": settings.seed}
    tracer = _Tracer(PaperJudge(problem, settings.seed, optimum_of(problem)), steps, case)
    if solve_variant(problem, variant, replace(settings, recorder=tracer.add)).interrupted:
        raise KeyboardInterrupt
    tracer.judge_the_latest()  # The last step always gets a line.
    if not tracer.lines:
        raise InputError(f"{variant.name} recorded no iterate. Its loop should call task.record once in each step.")
    return pd.DataFrame(tracer.lines)


class _Tracer:
    def __init__(self, judge: PaperJudge, steps: Container[int], case: dict[str, Any]) -> None:
        self._judge, self._steps, self._case = judge, steps, case
        self.lines: list[dict[str, Any]] = []
        self._step, self._next_step = 0, 1.0
        self._waiting: Record | None = None  # the latest record, unless it has been judged

    def add(self, record: Record) -> None:
        self._step += 1
        estimate = None if record.estimate is None else np.array(record.estimate)
        self._waiting = record._replace(d=np.array(record.d), estimate=estimate)
        is_due = self._step >= self._next_step
        if is_due:
            self._next_step = _SPACING * self._step
        if is_due or self._step in self._steps:
            self.judge_the_latest()

    def judge_the_latest(self) -> None:
        if (record := self._waiting) is None:
            return
        self._waiting, judged = None, self._judge.of_an_iterate(record.beta, record.d)
        has_estimate = record.estimate is not None
        line = self._case | {
            "step": self._step,
            "matvecs": record.matvecs,
            "proof_error": judged.errors.proof,
            "diagonal_error": self._judge.diagonal_error(judged.diagonal),
            "estimate_error": float(np.abs(record.estimate - judged.diagonal).mean()) if has_estimate else math.nan,
            "error_uncertainty": judged.noise,
            "diagonal_uncertainty": judged.diagonal_noise,
        }
        figures = {f"own_{name}" if name in line else name: value for name, value in record.figures.items()}
        self.lines.append(line | figures)
