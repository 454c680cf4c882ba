"""A solve with its progress on standard error."""

import math
import sys
import traceback
from contextlib import redirect_stdout
from dataclasses import replace

from sdpbench.formats.solution import Solution
from sdpbench.problems.problem import Problem
from sdpbench.result import Result
from sdpbench.solvers.registry import Variant
from sdpbench.solving.solve import notify_of_wide_bracket, solve_variant
from sdpbench.support import clock
from sdpbench.support.errors import SolverFailed
from sdpbench.support.progress import ProgressDisplay
from sdpbench.task import Settings


def solve_in_view(problem: Problem, variant: Variant, settings: Settings, start: Solution | None) -> Result:
    display = ProgressDisplay(variant.name, clock.now, planned=variant.solver.scheduled and not settings.budget)
    best_lower, best_upper = -math.inf, math.inf

    def show_narrowest(lower: float, upper: float) -> None:
        nonlocal best_lower, best_upper
        best_lower, best_upper = max(best_lower, lower), min(best_upper, upper)
        gap = max(best_upper - best_lower, 0) / (problem.scale or 1)
        display.show_remark(f"{best_lower:.8g} ≤ optimum ≤ {best_upper:.8g}, gap {gap:.2g}")

    settings = replace(settings, progress=display.show, show_bracket=show_narrowest)
    with redirect_stdout(sys.stderr), display:  # Standard output is for the result, whatever a solver prints.
        try:
            result = solve_variant(problem, variant, settings, start)
        except EOFError as error:  # Typer would take it for Ctrl-D, and print only "Aborted!".
            raise SolverFailed(f"{variant.name} failed: {traceback.format_exc()}") from error
    notify_of_wide_bracket(result, variant)
    return result
