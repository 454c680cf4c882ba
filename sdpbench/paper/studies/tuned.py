"""The two published methods, each given the same search for the smallest certified gap within a budget."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd

from sdpbench.measuring.case import Case, Tuning
from sdpbench.paper import claims
from sdpbench.paper.claims import Claim
from sdpbench.paper.study import CHOICES, AsvClass, Study
from sdpbench.paper.subjects import ARORA_KALE, MIXING, PAPER
from sdpbench.report import frontiers
from sdpbench.report.charts import Canvas, Chart
from sdpbench.report.page import Page
from sdpbench.report.sections import tuning
from sdpbench.support.options import split_spec

NAME = "tuned"
NO_UPDATES = f"{PAPER}:updates=false"  # Only stored rows have this method.
CLAIMS = {"ordinary graphs": "beats-arora-kale-tuned", "weighted cliques": "beats-arora-kale-tuned-cliques"}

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
_LEAST_GRAPHS, _LEAST_SEEDS = 3, 10  # for a verdict on a family of graphs


def cases(full: bool, solver: str) -> Iterator[Tuning]:
    """Yield a search for each method, graph and budget. The default profile is a slice too small for a verdict."""
    graphs, runs, budgets = ((*ORDINARY, *CLIQUES), 30, _BUDGETS) if full else (CLIQUES[:1], 4, _BUDGETS[:1])
    # Each graph and budget has a seed of its own, so that the luck of one search says nothing about the next.
    for seed, (graph, budget) in enumerate(product(graphs, budgets)):
        for space in _SPACES:
            yield Tuning(
                study=NAME,
                solver=space,
                instances=(graph,),
                budget=budget,
                runs=runs,
                fresh_seeds=_LEAST_SEEDS if full else 2,
                seed=seed,
                also_on=_LARGER.get(graph),
            )


def verdicts(rows: pd.DataFrame, solver: str) -> list[Claim]:
    """Judge each family at its largest budget, where the paper's method has the best chance."""
    families = _families(rows)
    return [_beats_arora_kale(family, families[family]) for family in CLAIMS]


def _beats_arora_kale(family: str, runs: pd.DataFrame) -> Claim:
    ratio, seeds = frontiers.lead(runs, PAPER, ARORA_KALE)
    enough = len(seeds) >= _LEAST_GRAPHS and seeds.min() >= _LEAST_SEEDS and not runs["out_of_time"].any()
    return claims.decide(
        CLAIMS[family],
        1,
        ratio,
        holds=enough and ratio.low > 1,
        fails=enough and ratio.high < 1,
        finding=f"On {family}, Arora and Kale's gap is {ratio} times the paper's." if len(seeds) else "",
    )


def section(page: Page, rows: pd.DataFrame) -> None:
    families = {family: runs for family, runs in _families(rows).items() if len(runs)}
    if not families.keys() & CLAIMS:
        return
    searched = pd.concat(runs for family, runs in families.items() if family in CLAIMS)
    page.figure(_CHART, rows)
    page.text(
        "**How it was measured.**",
        tuning.method(searched),
        "The larger cliques take the settings of the small ones, with one seed each. The gap is certified, so the",
        "rows of each answer have been rescaled.",
    )
    page.text(
        "**What would have gone against it.** The verdict is taken at the largest budget. It is yes if the",
        "interval of Arora and Kale's gap divided by the paper's lies above 1, and no if it lies below. Either",
        f"needs {_LEAST_GRAPHS} graphs and {_LEAST_SEEDS} seeds.",
    )
    page.table("tuned-leads", _leads(families))
    tuning.settings(page, searched)


def _draw(canvas: Canvas, rows: pd.DataFrame) -> None:
    if families := {family: runs for family, runs in _families(rows).items() if len(runs)}:
        tuning.draw_groups(canvas, families)


def _families(rows: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Return the runs on the two families of graphs, and on the larger cliques."""
    runs = frontiers.runs(rows)
    cliques = runs["instance"].str.startswith("weighted-cliques").astype(bool)
    larger = runs["instance"].isin(_LARGER.values())
    parts = runs[~cliques], runs[cliques & ~larger], runs[larger]
    return dict(zip([*CLAIMS, "cliques, 2,000 vertices"], parts, strict=True))


def _leads(families: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """Compare the tuned methods on each family of graphs, at each budget."""
    lines = []
    for family, on_family in families.items():
        for budget, runs in on_family.groupby("budget"):
            ours = runs[runs["method"] == PAPER]
            settings = [split_spec(setting)[1] for setting in ours.drop_duplicates("instance")["solver"]]
            steps = pd.Series([setting.get("inner_steps") for setting in settings], dtype=float)
            lines.append(
                {
                    "graphs": family,
                    "budget": int(budget),
                    "the paper's gap": np.exp(ours["log_error"].mean()),
                    "their gap / the paper's": frontiers.lead(runs, PAPER, ARORA_KALE)[0],
                    "without updates / with": frontiers.lead(runs, PAPER, NO_UPDATES)[0],
                    "median cheap steps in an epoch": steps.median(),
                }
            )
    table = pd.DataFrame(lines)
    has_it = any((runs["method"] == NO_UPDATES).any() for runs in families.values())
    return table if has_it else table.drop(columns="without updates / with")


_CHART = Chart(NAME, _draw)
STUDY = Study(
    NAME,
    "With equal tuning, does the paper's method reach a smaller certified gap than Arora and Kale's?",
    cases,
    verdicts,
    section,
    charts=(_CHART,),
    fixed=CHOICES,
    asv=(AsvClass("Tuned", "methods tuned for the certified gap"),),
)


def _reference_cases(full: bool, solver: str) -> Iterator[Case]:
    """Yield tight solves of this study's graphs, for the true errors in its figure."""
    for search in cases(full, solver):
        for graph in filter(None, (search.instance, search.also_on)):
            yield Case(REFERENCES.name, solver, graph, 1e-7)


REFERENCES = Study(
    "reference",
    "What are the optima of the generated graphs?",
    _reference_cases,
    solver=MIXING,
    fixed=CHOICES[1:],
    sample=lambda case: case.instance in CLIQUES,
    asv=(AsvClass("References", "tight solves of generated graphs"),),
)
