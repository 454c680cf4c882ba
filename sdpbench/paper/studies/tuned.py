"""The two published methods, each given the same search for the smallest certified gap within a budget."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import pandas as pd

from sdpbench.analysis.frames import Analysis
from sdpbench.analysis.ratios import LEAST_GRAPHS, Ratio
from sdpbench.measuring.case import Tuning
from sdpbench.paper.checks import Claim, each_above_one, needs
from sdpbench.paper.study import CHOICES, AsvClass, Study
from sdpbench.paper.subjects import ARORA_KALE, PAPER

NAME = "tuned"
ON_ORDINARY_GRAPHS, ON_CLIQUES = "beats-arora-kale-tuned", "beats-arora-kale-tuned-cliques"

# Each graph has one search at each budget. It takes five to see through the luck of those searches.
ORDINARY = ("G11", *(f"{family}:n=400,seed=1" for family in ("power-law", "regular", "geometric", "delaunay")))
CLIQUES = tuple(f"weighted-cliques:n=200,seed={seed}" for seed in range(1, 6))
# The best settings for each of the cliques are also tried on a graph ten times its size.
_LARGER = {graph: graph.replace("n=200", "n=2000") for graph in CLIQUES}

# Both search the same stride of β between two accurate estimates, and the same number of projections in one.
# No range can begin below one block of 16 projections, or below one inner step.
# Every other end of a range lies where trials on the cliques, with 20 million matvecs, were clearly worse.
# ε is so small that the budget, and not the schedule, ends every run.
_SHARED = "eps=0.000001,stride=0.003..100,projections=16..16384"
_INNER = "inner_steps=1..1024"
_SPACES = (f"{PAPER}:{_SHARED},{_INNER}", f"{ARORA_KALE}:{_SHARED}")
_BUDGETS = (80_000, 1_280_000)  # The study `like-for-like` compares the methods at larger budgets.
_LEAST_SEEDS = 10  # for a verdict on a family of graphs


def cases(full: bool, solver: str) -> Iterator[Tuning]:
    """Yield a search for each method, graph and budget. The default profile is a slice too small for a verdict."""
    graphs, runs, budgets = ((*ORDINARY, *CLIQUES), 30, _BUDGETS) if full else (CLIQUES[:1], 4, _BUDGETS[:1])
    search = Tuning(study=NAME, runs=runs, fresh_seeds=_LEAST_SEEDS if full else 2)
    # Each graph and budget has a seed of its own, so that the luck of one search says nothing about the next.
    for seed, (graph, budget) in enumerate(product(graphs, budgets)):
        own = replace(search, instances=(graph,), budget=budget, seed=seed, also_on=_LARGER.get(graph))
        yield from (replace(own, solver=space) for space in _SPACES)


def judge(analysis: Analysis, solver: str) -> list[Claim]:
    """Judge each family at its largest budget, where the paper's method has the best chance."""
    runs = analysis.tuned[analysis.tuned["method"].isin([PAPER, ARORA_KALE])]
    runs = runs[~runs["instance"].isin(_LARGER.values())]
    is_clique = runs["instance"].str.startswith("weighted-cliques").astype(bool)
    families = {
        name: own[own["budget"] == own["budget"].max()]
        for name, own in ((ON_ORDINARY_GRAPHS, runs[~is_clique]), (ON_CLIQUES, runs[is_clique]))
    }
    graphs = {name: _well_sampled_graphs(own) for name, own in families.items()}
    ratios = {name: _ratio(own).over_graphs for name, own in families.items()}
    leads = each_above_one(ratios, can_fail=max(graphs.values()) >= LEAST_GRAPHS)
    return [
        Claim(name, solver, (leads[name], needs("well-sampled", graphs[name], LEAST_GRAPHS)), own)
        for name, own in families.items()
    ]


def _ratio(runs: pd.DataFrame) -> Ratio:
    """Return Arora and Kale's gap divided by the paper's. A run that was lost counts with a gap of 1."""
    logs = runs.groupby(["instance", "method"])["log_error"].mean().unstack().reindex(columns=[PAPER, ARORA_KALE])
    return Ratio.of(logs[ARORA_KALE] - logs[PAPER])


def _well_sampled_graphs(runs: pd.DataFrame) -> int:
    seeds = runs[~runs["out_of_time"]].groupby(["instance", "method"])["seed"].nunique()
    return int(((seeds >= _LEAST_SEEDS).groupby("instance").sum() == len(_SPACES)).sum())


STUDY = Study(
    NAME,
    cases,
    dict.fromkeys((ON_ORDINARY_GRAPHS, ON_CLIQUES), 1),
    judge,
    tables={"tuned-settings": lambda analysis: analysis.settings},
    figures=(NAME,),
    fixed=CHOICES,
    is_published=False,
    asv=(AsvClass("Tuned", "methods tuned for the certified gap"),),
)
