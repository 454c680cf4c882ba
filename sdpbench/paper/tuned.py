"""The study `tuned`: three mirror-descent methods, each given the same search at each budget of matvecs."""

from collections.abc import Iterator
from itertools import product

from sdpbench.measuring.case import Tuning

STUDY = "tuned"
PAPER, NO_UPDATES, ARORA_KALE = "lee-padmanabhan", "lee-padmanabhan:updates=false", "arora-kale-chebyshev"

# Each graph has one search at each budget. It takes five to see through the luck of those searches.
ORDINARY = ("G11", *(f"{family}:n=400,seed=1" for family in ("power-law", "regular", "geometric", "delaunay")))
CLIQUES = tuple(f"weighted-cliques:n=200,seed={seed}" for seed in range(1, 6))
# The best settings for each of the cliques are also tried on a graph ten times its size.
LARGER = {graph: graph.replace("n=200", "n=2000") for graph in CLIQUES}

# All three search the same stride of β between two accurate estimates, and the same number of projections in one.
# No range can begin below one block of 16 projections, or below one inner step.
# Every other end of a range lies where trials on the cliques, at the largest budget, were clearly worse.
# ε is so small that the budget, and not the schedule, ends every run.
_SHARED = "eps=0.000001,stride=0.003..100,projections=16..16384"
_INNER = "inner_steps=1..1024"
_SPACES = (f"{PAPER}:{_SHARED},{_INNER}", f"{NO_UPDATES},{_SHARED},{_INNER}", f"{ARORA_KALE}:{_SHARED}")
_BUDGETS = (80_000, 1_280_000, 20_480_000)


def graphs(full: bool) -> tuple[str, ...]:
    return (*ORDINARY, *CLIQUES) if full else CLIQUES[:1]


def searches(full: bool) -> Iterator[Tuning]:
    """Yield a search for each method, graph and budget. The default profile is a slice too small for a verdict."""
    runs, budgets = (50, _BUDGETS) if full else (15, _BUDGETS[:1])
    # Each graph and budget has a seed of its own, so that the luck of one search says nothing about the next.
    for seed, (graph, budget) in enumerate(product(graphs(full), budgets)):
        for space in _SPACES:
            # Only the cliques can afford the largest budget, and not for the many steps without updates.
            if budget == _BUDGETS[-1] and (graph not in CLIQUES or space.startswith(NO_UPDATES)):
                continue
            yield Tuning(
                study=STUDY,
                solver=space,
                instance=graph,
                budget=budget,
                runs=runs,
                seed=seed,
                also_on=LARGER.get(graph),
            )
