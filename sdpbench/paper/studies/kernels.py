"""The time of one term of the exponential's series, beside MKL and SciPy. Every ratio is taken within one run."""

from collections.abc import Iterator
from itertools import product

import pandas as pd

from sdpbench.kernels.lanes import WIDTH
from sdpbench.measuring.case import Case
from sdpbench.measuring.figure import Figure
from sdpbench.paper.probes import mkl
from sdpbench.paper.probes.speed import DEGREE, step_seconds
from sdpbench.paper.study import AsvClass, Study
from sdpbench.report import plots
from sdpbench.report.charts import Canvas, Chart
from sdpbench.report.page import Page
from sdpbench.report.text import escape

NAME = "kernels"

_SMALL = "regular:n=128,degree=8"  # Here Python's share of a solve is largest.
_IN_THE_CACHE = "ours, with all neighbours in the cache"
# For each time that the probe takes, these are its name in the report, its colour and its line.
_CONTENDERS = {
    "fused_step": ("ours", "#D55E00", "-"),
    "threaded_step": ("ours, two threads", "#D55E00", "--"),
    "mkl_step": ("MKL", "#0072B2", "-"),
    "threaded_mkl_step": ("MKL, two threads", "#0072B2", "--"),
    "scipy_step": ("SciPy", "#000000", "-"),
    "cached_step": (_IN_THE_CACHE, "#009E73", ":"),
}


def cases(full: bool, solver: str) -> Iterator[Case]:
    """Yield a solve on each graph. Its probe times the kernels, so on a large graph a coarse ε will do."""
    for graph in ("G1", "G11", "G14", "G55", "G77") if full else ("G14",):
        yield Case(NAME, solver, graph, 0.05, probe=step_seconds)
    for family, n in product(("delaunay", "regular"), (10**3, 10**4, 10**5, 10**6) if full else (10**3,)):
        yield Case(NAME, solver, f"{family}:n={n},seed=1", 0.05 if n <= 10**4 else 0.2, probe=step_seconds)
    if full:
        yield Case(NAME, solver, _SMALL, 0.01, probe=step_seconds)


def _nanoseconds(rows: pd.DataFrame) -> pd.DataFrame:
    """Return a line for each graph, with the nanoseconds that each contender takes for a nonzero and a column."""
    rows = rows[rows["finished"] & (rows["instance"] != _SMALL)].drop_duplicates("instance").sort_values("m")
    steps = pd.DataFrame(list(rows["details"]), rows.index).filter(list(_CONTENDERS)).astype(float)
    times = steps.div(rows["m"] * WIDTH, axis=0).rename(columns=lambda step: _CONTENDERS[step][0]) * 1e9
    kinds = rows["family"].replace(
        {"^gset.*": "Gset", "^delaunay$": "meshes", "^regular$": "random graphs"}, regex=True
    )
    return rows[["instance", "m"]].assign(kind=kinds).join(times)


def section(page: Page, rows: pd.DataFrame) -> None:
    times = _nanoseconds(rows)
    if "ours" not in times:
        return
    ratios = times[["instance", "m", "ours"]].rename(columns={"ours": "our ns"})
    for theirs, ours in (("SciPy", "ours"), ("MKL", "ours"), ("MKL, two threads", "ours, two threads")):
        if theirs in times:
            ratios[theirs] = times[theirs] / times[ours]
    processors = escape(", ".join(rows["cpu"].unique()))
    page.text(
        f"Each contender applies a Chebyshev series of {DEGREE} terms to a block of {WIDTH} columns, with the "
        "rows in",
        f"the same order. The times are from {processors}. MKL favours Intel's processors, so its ratios will "
        "differ",
        "on others. It makes each term by `mkl_sparse_s_mm`, with one optimised handle.",
        *map(escape, {details.get("no_mkl", "") for details in rows["details"]}),
    )
    page.figure(_CHART, rows)
    random = times[times["kind"] == "random graphs"]
    if len(random) > 1 and _IN_THE_CACHE in random:
        first, last = random.iloc[0], random.iloc[-1]
        page.text(
            f"On random graphs, a nonzero takes {first['ours']:.2f} ns at m = {first['m']:,.0f} and "
            f"{last['ours']:.2f} ns",
            f"at m = {last['m']:,.0f}. There the same arithmetic takes {last[_IN_THE_CACHE]:.2f} ns if all "
            "neighbours",
            "are in the cache. The difference is the time that the memory takes to fetch them.",
        )
    page.text("The table gives each contender's time divided by ours, on the same number of threads.")
    page.table("kernels", times.join(ratios.iloc[:, 3:].add_suffix(" / ours")), shown=ratios)


def _draw(canvas: Canvas, rows: pd.DataFrame) -> None:
    times = _nanoseconds(rows)
    if "ours" not in times:
        return
    kinds, legend = times.groupby("kind"), {}
    for axes, (kind, own) in zip(canvas.panels(len(kinds), height=3), kinds, strict=True):
        for name, colour, line in _CONTENDERS.values():
            if name in own and (name != _IN_THE_CACHE or kind == "random graphs"):
                (legend[name],) = axes.plot(own["m"], own[name], line, color=colour, marker="o", markersize=3.5)
        plots.finish(axes, "m", "ns for a nonzero and a column", kind)
    canvas.finish(legend, "The time for one nonzero and one column, in one term of the series.")


def _ratio(title: str, step: str, other: str) -> Figure:
    return Figure(title, "ratio", lambda row: row["details"][step] / row["details"][other])


def _whole_solve_over(title: str, step: str) -> Figure:
    return Figure(title, "ratio", lambda row: WIDTH * row["seconds"] / row["matvecs"] / row["details"][step])


_CHART = Chart(NAME, _draw)
STUDY = Study(
    NAME,
    "How fast is our kernel for the exponential, beside MKL and SciPy?",
    cases,
    section=section,
    charts=(_CHART,),
    sample=lambda case: case.instance == "G14",
    asv=(AsvClass("KernelSpeed", "the kernel of the exponential"),),
    tracked={
        "fused_over_scipy": _ratio("Our time ÷ SciPy's", "fused_step", "scipy_step"),
        "whole_solve_over_scipy": _whole_solve_over("A whole solve ÷ SciPy's products", "scipy_step"),
        "whole_solve_over_kernel": _whole_solve_over("A whole solve ÷ its kernel", "kernel_step"),
        "two_threads_over_one": _ratio("The time on two threads ÷ that on one", "threaded_step", "fused_step"),
        **({} if mkl.why_missing() else {"fused_over_mkl": _ratio("Our time ÷ MKL's", "fused_step", "mkl_step")}),
    },
)
