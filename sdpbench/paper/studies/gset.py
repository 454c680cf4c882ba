"""Bounds, times and cuts across Gset."""

from collections.abc import Iterator

import pandas as pd

from sdpbench.analysis.frames import Analysis
from sdpbench.analysis.ratios import LEAST_GRAPHS
from sdpbench.instances.gset import catalogue
from sdpbench.measuring.case import Case
from sdpbench.paper.checks import Claim, needs
from sdpbench.paper.probes.cuts import rounded_cut
from sdpbench.paper.study import AsvClass, Study
from sdpbench.paper.subjects import ADAPTIVE, MIXING
from sdpbench.rounding.hyperplanes import GUARANTEE

NAME = "gset"

_SAMPLE = ("G1", "G6", "G11", "G14", "G18", "G22", "G32", "G43", "G48", "G55")
_ROUNDING = 1e-12  # relative; bounds that touch still overlap


def cases(full: bool, solver: str) -> Iterator[Case]:
    """Yield the runs on all of Gset, or on a sample. The solver on trial has a finer ε on the smallest graphs."""
    for graph in catalogue() if full else _SAMPLE:
        yield Case(NAME, solver, graph, 0.05 if full and catalogue()[graph].n <= 1000 else 0.1, probe=rounded_cut)
        yield Case(NAME, MIXING, graph, 1e-6, probe=rounded_cut)
        if full:
            yield Case(NAME, ADAPTIVE, graph, 0.01, probe=rounded_cut)


def judge(analysis: Analysis, solver: str) -> list[Claim]:
    """Judge the paper's corollary, which needs positive weights: the mean cut is (1 − ε)·0.878 of the optimum."""
    runs = analysis.runs_of(solver)
    cuts = runs[runs["finished"] & (runs["positive_weights"] == "True")]
    ratios = (cuts["mean_rounded"] / ((1 - cuts["eps"]) * GUARANTEE * cuts["optimum_high"])).dropna()
    checks = needs("smallest-cut", ratios.min(), 1, can_fail=True), needs("graphs", len(ratios), LEAST_GRAPHS)
    return [Claim("rounding", solver, checks, runs)]


def _summary(analysis: Analysis) -> pd.DataFrame:
    rows = analysis.rows
    slack = _ROUNDING * rows["optimum_high"].abs()
    published = rows["instance"].map({name: entry.published_cut for name, entry in catalogue().items()})
    runs = rows.assign(
        agrees=(rows["value"] <= rows["optimum_high"] + slack) & (rows["upper_bound"] >= rows["optimum"] - slack),
        share=rows["cut"] / published.astype(float),
    )
    return runs.groupby(["solver", "eps"], as_index=False).agg(
        graphs=("instance", "nunique"),
        certified=("certified", "sum"),
        agree=("agrees", "sum"),
        longest_seconds=("total_seconds", "max"),
        median_cut=("share", "median"),
        worst_cut=("share", "min"),
    )


STUDY = Study(
    NAME,
    cases,
    {"rounding": 1},
    judge,
    tables={"gset-summary": _summary},
    fixed=("instances", "eps", "baselines"),
    asv=(AsvClass("AllGset", "solves and cuts on Gset"),),
)
