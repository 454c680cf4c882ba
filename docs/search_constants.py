"""The search for the default constants of the three schedules in the study `guarantee`. `make constants` runs it.

Each schedule gets the same two stages, by the proof error and on graphs that no study uses. The first searches its
proportions for the least error at equal work. The second sets its margin, which scales the whole schedule, with
fresh seeds.
"""

import math
import sys
from functools import cache

import numpy as np
import optuna

from sdpbench.experiments.search import quiet
from sdpbench.experiments.space import Space
from sdpbench.instances.loading import load
from sdpbench.problems.problem import Problem
from sdpbench.solvers.registry import Variant, resolve
from sdpbench.solving.paper_errors import paper_errors
from sdpbench.solving.solve import solve_variant
from sdpbench.task import Settings

# For each solver, the ranges of its constants, and the power of 1/ε that its schedule costs.
SCHEDULES = {
    "lee-padmanabhan": ("step_constant=50..3000,projection_constant=0.02..1,inner_constant=0.0004..0.04", 3.5),
    "arora-kale-chebyshev": ("step_constant=2..100,projection_constant=0.02..1", 4.5),
    "averaged-scaling": ("hold_constant=0.005..0.5,settling=2..500", 2.5),
}
SMALL_GRAPHS = (
    *("erdos-renyi:n=80,degree=12,seed=7", "torus:n=81,weights=pm1,seed=7"),
    *("weighted-cliques:n=80,seed=7", "collaboration:n=100,degree=6,seed=7"),
)
LARGER_GRAPHS = ("regular:n=1000,degree=3,seed=7", "delaunay:n=700,weights=pm1,seed=7")  # The error grows as log n.
MATVECS_OF_A_TRIAL = 1_000_000  # for each run. Errors are then near 0.01, where the methods have parted.
ACCURACIES = [0.05, 0.025]  # at which the margin is set
TRIALS = 60
# The worst graph's mean error is set to this share of ε. The rest is left for graphs that the search has not seen.
TARGET = 0.65

_FIRST_MARGIN = 0.8


def search(solver: str, trials: int = TRIALS) -> str:
    """Return the solver with the constants that the search finds."""
    return _with_margin(_best_proportions(solver, trials)).name


def _best_proportions(solver: str, trials: int) -> Variant:
    ranges, power = SCHEDULES[solver]
    space = Space(f"{solver}:{ranges},margin={_FIRST_MARGIN},eps=1")
    tried = []
    with quiet():
        study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=0, multivariate=True))
        for _ in range(trials):
            variant, _ = space.draw(trial := study.ask())
            error, matvecs = _measure(variant, SMALL_GRAPHS, _affordable_eps(variant, power), seeds=range(5))
            # The trials' work is only nearly equal, and the power of the cost corrects for the rest.
            score = math.log(matvecs) + power * math.log(error)
            study.tell(trial, score)
            tried.append((score, variant))
            print(f"{variant.name}: error {error:.4f} after {matvecs:,.0f}, score {score:.2f}", file=sys.stderr)
    return min(tried, key=lambda pair: pair[0])[1]


def _with_margin(variant: Variant) -> Variant:
    """Set the margin twice, with fresh seeds each time, because the error is only nearly proportional to it."""
    for seeds in (range(10, 17), range(20, 27)):
        worst = max(_measure(variant, (*SMALL_GRAPHS, *LARGER_GRAPHS), eps, seeds)[0] / eps for eps in ACCURACIES)
        variant = resolve(variant.name, {"margin": float(f"{variant.options['margin'] * TARGET / worst:.2g}")})
    return variant


def _affordable_eps(variant: Variant, power: float) -> float:
    """Return about the ε at which a schedule takes the matvecs of a trial, from two runs that grow towards them."""
    problem, eps = _with_optimum(SMALL_GRAPHS[0])[0], 0.1
    for matvecs in (MATVECS_OF_A_TRIAL / 10, MATVECS_OF_A_TRIAL):
        eps *= (solve_variant(problem, variant, Settings(eps, threads=1)).matvecs / matvecs) ** (1 / power)
    return eps


def _measure(variant: Variant, graphs: tuple[str, ...], eps: float, seeds: range) -> tuple[float, float]:
    """Return the worst graph's mean proof error near this ε, and the geometric mean of the matvecs.

    The error oscillates along a run. Each seed has a slightly different ε, so that no setting wins by a lucky end.
    """
    errors, matvecs = [], []
    shares = np.geomspace(1.1, 1 / 1.1, len(seeds))
    for problem, optimum in map(_with_optimum, graphs):
        runs = [Settings(share * eps, seed=seed, threads=1) for share, seed in zip(shares, seeds, strict=True)]
        results = [solve_variant(problem, variant, settings) for settings in runs]
        errors.append(
            np.mean([paper_errors(problem, result, optimum=optimum).proof for result in results] / shares)
        )
        matvecs += [result.matvecs for result in results]
    return float(max(errors)), float(np.exp(np.log(matvecs).mean()))


@cache
def _with_optimum(graph: str) -> tuple[Problem, float]:
    problem = load(graph)
    return problem, solve_variant(problem, resolve("mixing"), Settings(1e-6)).upper_bound


if __name__ == "__main__":
    for name in sys.argv[1:] or SCHEDULES:
        print(search(name), flush=True)
