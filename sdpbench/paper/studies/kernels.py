"""The time of one term of the exponential's series, as ratios that are taken in one run. Lower is better."""

import math
from collections.abc import Iterator

from sdpbench.kernels.lanes import WIDTH
from sdpbench.measuring.case import Case, Row
from sdpbench.paper.probes.speed import step_seconds
from sdpbench.paper.study import Study

NAME = "kernels"

_SMALL = "regular:n=128,degree=8"  # Here Python's share of a solve is largest.


def cases(full: bool, solver: str) -> Iterator[Case]:
    """Yield the runs. Only the large graph is large enough to gain from a second thread."""
    for graph in ("G1", "G11", "G14", "G55"):
        yield Case(NAME, solver, graph, 0.05, probe=step_seconds)
    yield Case(NAME, solver, _SMALL, 0.01, probe=step_seconds)
    if full:
        yield Case(NAME, solver, _SMALL, 0.005, probe=step_seconds)
        yield Case(NAME, solver, "regular:n=128000,degree=8,seed=1", 0.2, probe=step_seconds)


def _fused_over_scipy(row: Row) -> float:
    return row["details"]["fused_step"] / row["details"]["scipy_step"]


def _whole_solve_over_scipy(row: Row) -> float:
    return WIDTH * row["seconds"] / row["matvecs"] / row["details"]["scipy_step"]


def _whole_solve_over_kernel(row: Row) -> float:
    return WIDTH * row["seconds"] / row["matvecs"] / row["details"]["kernel_step"]


def _two_threads_over_one(row: Row) -> float:
    return row["details"].get("threaded_step", math.nan) / row["details"]["fused_step"]


STUDY = Study(
    NAME,
    "How fast is our kernel for the exponential, beside SciPy?",
    cases,
    asv_class="KernelSpeed",
    tracked={
        "fused_over_scipy": _fused_over_scipy,
        "whole_solve_over_scipy": _whole_solve_over_scipy,
        "whole_solve_over_kernel": _whole_solve_over_kernel,
        "two_threads_over_one": _two_threads_over_one,
    },
)
