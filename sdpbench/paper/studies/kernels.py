"""The time of one term of the exponential's series, beside MKL and SciPy. Every ratio is taken within one run."""

from collections.abc import Iterator
from itertools import product

import pandas as pd

from sdpbench.analysis.frames import Analysis
from sdpbench.kernels.lanes import WIDTH
from sdpbench.measuring.case import Case, Figure
from sdpbench.paper.probes import mkl
from sdpbench.paper.probes.speed import step_seconds
from sdpbench.paper.study import AsvClass, Study

NAME = "kernels"

_SMALL = "regular:n=128,degree=8"  # Here Python's share of a solve is largest.
STEPS = ["fused_step", "threaded_step", "cached_step", "mkl_step", "threaded_mkl_step", "scipy_step"]  # the probe's
# Each contender's time is divided by ours on the same number of threads.
_RATIOS = {
    "SciPy": ("scipy_step", "fused_step"),
    "MKL": ("mkl_step", "fused_step"),
    "MKL, two threads": ("threaded_mkl_step", "threaded_step"),
}


def cases(full: bool, solver: str) -> Iterator[Case]:
    """Yield a solve on each graph. Its probe times the kernels, so on a large graph a coarse ε will do."""
    for graph in ("G1", "G11", "G14", "G55", "G77") if full else ("G14",):
        yield Case(NAME, solver, graph, 0.05, probe=step_seconds)
    for family, n in product(("delaunay", "regular"), (10**3, 10**4, 10**5, 10**6) if full else (10**3,)):
        yield Case(NAME, solver, f"{family}:n={n},seed=1", 0.05 if n <= 10**4 else 0.2, probe=step_seconds)
    if full:
        yield Case(NAME, solver, _SMALL, 0.01, probe=step_seconds)


def nanoseconds(analysis: Analysis) -> pd.DataFrame:
    """Return, for each graph, the nanoseconds that each of the `STEPS` takes for a nonzero and a column."""
    rows = analysis.rows
    rows = rows[rows["finished"] & (rows["instance"] != _SMALL)].drop_duplicates("instance").sort_values("m")
    steps = pd.DataFrame(list(rows["details"]), rows.index).reindex(columns=STEPS).astype(float)
    return rows[["instance", "family", "m"]].join(1e9 * steps.div(rows["m"] * WIDTH, axis=0))


def _table(analysis: Analysis) -> pd.DataFrame:
    times = nanoseconds(analysis)
    ratios = {name: times[theirs] / times[ours] for name, (theirs, ours) in _RATIOS.items()}
    return times[["instance", "m"]].assign(**{"our ns": times["fused_step"]}, **ratios).dropna(axis=1, how="all")


def _ratio(title: str, step: str, other: str) -> Figure:
    return Figure(title, "ratio", lambda row: row["details"][step] / row["details"][other])


def _whole_solve_over(title: str, step: str) -> Figure:
    return Figure(title, "ratio", lambda row: WIDTH * row["seconds"] / row["matvecs"] / row["details"][step])


STUDY = Study(
    NAME,
    cases,
    tables={NAME: _table},
    figures=(NAME,),
    asv=(AsvClass("KernelSpeed", "the kernel of the exponential"),),
    tracked={
        "fused_over_scipy": _ratio("Our time ÷ SciPy's", "fused_step", "scipy_step"),
        "whole_solve_over_scipy": _whole_solve_over("A whole solve ÷ SciPy's products", "scipy_step"),
        "whole_solve_over_kernel": _whole_solve_over("A whole solve ÷ its kernel", "kernel_step"),
        "two_threads_over_one": _ratio("The time on two threads ÷ that on one", "threaded_step", "fused_step"),
        **({} if mkl.why_missing() else {"fused_over_mkl": _ratio("Our time ÷ MKL's", "fused_step", "mkl_step")}),
    },
)
