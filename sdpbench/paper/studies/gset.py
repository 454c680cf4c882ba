"""Bounds, times and cuts across Gset."""

from collections.abc import Iterator

import pandas as pd

from sdpbench.instances.gset import catalogue
from sdpbench.measuring.case import Case
from sdpbench.measuring.errors import TRUE
from sdpbench.paper import claims
from sdpbench.paper.claims import LEAST_POINTS, Claim
from sdpbench.paper.probes.cuts import rounded_cut
from sdpbench.paper.study import AsvClass, Study
from sdpbench.paper.subjects import ADAPTIVE, MIXING
from sdpbench.report.fits import Estimate
from sdpbench.report.page import Page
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


def verdicts(rows: pd.DataFrame, solver: str) -> list[Claim]:
    """Judge the paper's corollary, which needs positive weights: the mean cut is (1 − ε)·0.878 of the optimum."""
    cuts = rows[(rows["solver"] == solver) & rows["finished"] & (rows["positive_weights"] == "True")]
    ratios = (cuts["mean_rounded"] / ((1 - cuts["eps"]) * GUARANTEE * cuts["optimum_high"])).dropna()
    finding = "It has no cut of a graph with positive weights."
    if len(ratios):
        finding = (
            f"For each of {len(ratios)} graphs with positive weights, we divide its mean rounded cut by the value "
            f"that the paper guarantees, (1 − ε)·0.878 of the optimum. The smallest ratio is {ratios.min():.2f}."
        )
    least = Estimate(ratios.min(), ratios.min(), ratios.max())
    holds, fails = len(ratios) >= LEAST_POINTS, (ratios < 1).any()
    return [claims.decide("rounding", 1, least, holds=holds, fails=fails, finding=finding, error=TRUE)]


def section(page: Page, rows: pd.DataFrame) -> None:
    slack = _ROUNDING * rows["optimum_high"].abs()
    published = rows["instance"].map({name: entry.published_cut for name, entry in catalogue().items()})
    runs = rows.assign(
        agrees=(rows["value"] <= rows["optimum_high"] + slack) & (rows["upper_bound"] >= rows["optimum"] - slack),
        share=rows["cut"] / published.astype(float),
    )
    summary = runs.groupby(["solver", "eps"], as_index=False).agg(
        **{
            "graphs": ("instance", "nunique"),
            "certified": ("certified", "sum"),
            "agree": ("agrees", "sum"),
            "longest s": ("total_seconds", "max"),
            "median cut": ("share", "median"),
            "worst cut": ("share", "min"),
        }
    )
    page.text(
        "In the table, a run agrees if its bounds overlap the known bounds on the optimum. Its cut has been",
        "improved by local search, and is given as a share of the best published cut.",
    )
    page.table("gset-summary", summary, dict.fromkeys(("median cut", "worst cut"), ".2%"))
    every = runs[["instance", "solver", "eps", "value", "upper_bound", "total_seconds", "cut", "share"]]
    page.table(NAME, every, dict.fromkeys(("value", "upper_bound"), ",.3f"), folded=True)


STUDY = Study(
    NAME,
    "On Gset, does the answer round to as large a cut as the paper promises?",
    cases,
    verdicts,
    section,
    fixed=("instances", "eps", "baselines"),
    sample=lambda case: case.instance == "G14",
    asv=(AsvClass("AllGset", "solves and cuts on Gset"),),
)
