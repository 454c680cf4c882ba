"""The paper's own promise, tested in breadth and in depth. `paper/growth.py` has the checks.

The *breadth* is many graphs at a coarse ε, and shows the growth in m. The *ladder* shows the growth in 1/ε.
"""

import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy.sparse as sp

from sdpbench.analysis.exponents import IN_EPS, IN_M
from sdpbench.analysis.frames import Analysis
from sdpbench.instances.families import erdos_renyi
from sdpbench.instances.gset import catalogue
from sdpbench.measuring.case import Case, Figure
from sdpbench.measuring.errors import EXPECTED, LATE, PROOF, THEOREM, TRUE
from sdpbench.mirror.schedule import FIRST_RUNG
from sdpbench.paper import growth, ladder
from sdpbench.paper.ladder import RUNGS_JUDGED, RUNGS_OF_THE_PAPER
from sdpbench.paper.study import AsvClass, Climb, Study
from sdpbench.paper.subjects import ARORA_KALE, CHALLENGER, CHEAPER, CONTROLS, NEGATIVE_DIAGONAL, PAPER
from sdpbench.problems.problem import Problem

NAME = "guarantee"

_COARSE: tuple[float, ...] = (0.05, 0.03, 0.02)
# These give about the same working accuracy, at a fifth of the work that those ε would take here.
_COARSE_IF_SIGNED, _COARSE_IF_NEGATIVE = (0.08, 0.05, 0.03), (0.1, 0.06, 0.04)
_FIRST_RUNG_IF_SIGNED = 0.06  # On a signed torus, this is a working ε of 0.041.

_SIZES, _QUICK_SIZES = (100, 300, 1000, 3000, 10_000), (30, 100, 300, 1000, 3000)
_LARGEST = {"regular": 120_000, "delaunay": 150_000}  # Each then has over a million nonzeros.
_DEGREES, _N_OF_THE_DEGREES = (4, 16, 64, 256), 1000  # At degree 256, the error of X = I is still above 0.05.
_QUICK_GSET = ("G14", "G11")
_NOISY_N = 1000  # The rows of a larger graph average out the noise of a seed.
_SMALL_N = 1000  # A user's solver has our rivals beside it only up to here, since a ratio needs no large graph.
_SECONDS = 1800  # for a run. The finest rung on the largest graph takes about a fifth of this.


class _Graph(NamedTuple):
    """A graph of the breadth."""

    name: str
    n: int
    accuracies: tuple[float, ...] = _COARSE


class _Ladder(NamedTuple):
    """A graph on which our solver climbs. It must be small to have the schedules of the rivals too."""

    name: str
    seeds: int = 1
    rivals: tuple[str, ...] = ()
    rungs: int = RUNGS_OF_THE_PAPER
    first: float = FIRST_RUNG


# With fewer than six graphs, the interval of p often leaves a right solver open.
_QUICK_LADDERS = [
    *(_Ladder(f"{kind},seed=2", rivals=(ARORA_KALE,)) for kind in ("regular:n=60,degree=5", "delaunay:n=64")),
    *(_Ladder(f"{kind},seed=2") for kind in ("power-law:n=56", "erdos-renyi:n=60,degree=7")),
    *(_Ladder(f"{kind},seed=2") for kind in ("geometric:n=52", "collaboration:n=64")),
]
_ALL_RIVALS = (ARORA_KALE, *CHEAPER)
_LADDERS = [
    _Ladder("G12", rivals=_ALL_RIVALS, first=_FIRST_RUNG_IF_SIGNED),  # a torus with signed weights
    _Ladder("G15", rivals=_ALL_RIVALS),  # a union of planar graphs, with hubs
    *map(_Ladder, ("G43", "G51", "G50")),  # a random graph, a larger union, and a torus of 3,000 vertices
    *(_Ladder(f"{kind}:n=100,seed=2", 2, _ALL_RIVALS, RUNGS_OF_THE_PAPER + 1) for kind in ("regular", "delaunay")),
    *(_Ladder(f"{kind}:n=250,seed=2", 3, _ALL_RIVALS) for kind in ("power-law", "geometric")),
]


def _from_gset(name: str) -> _Graph:
    entry = catalogue()[name]
    return _Graph(name, entry.n, _COARSE_IF_SIGNED if entry.family.endswith("pm1") else _COARSE)


def _generated(family: str, n: int, accuracies: tuple[float, ...] = _COARSE) -> _Graph:
    return _Graph(f"{family}:n={n},seed=1", n, accuracies)


def _quick_graphs() -> Iterator[_Graph]:
    yield from map(_from_gset, _QUICK_GSET)
    for family, n in product(_LARGEST, _QUICK_SIZES):
        yield _generated(family, n, _COARSE[:2] if n == _QUICK_SIZES[-1] else _COARSE)


def _all_graphs() -> Iterator[_Graph]:
    # A user's graphs are run as the first one is, so that one must have the usual ε.
    yield from map(_from_gset, dict.fromkeys([_QUICK_GSET[0], *catalogue()]))
    yield from (_generated(family, n) for family, n in product((*_LARGEST, "power-law"), _SIZES))
    yield from (_generated(family, n, _COARSE[:2]) for family, n in _LARGEST.items())
    for degree in _DEGREES:
        yield _Graph(f"erdos-renyi:n={_N_OF_THE_DEGREES},degree={degree},seed=1", _N_OF_THE_DEGREES)
    for n in _SIZES:
        yield _Graph(f"{NEGATIVE_DIAGONAL}, n={n}", n, _COARSE_IF_NEGATIVE)


def _negative_diagonal(n: int) -> Problem:
    """Return a problem in the paper's own form, X_ii ≤ 1, in which about half of the optimal rows are short."""
    upper = erdos_renyi(n=n, weights="pm1")
    return Problem(upper + upper.T - sp.diags_array(np.linspace(0, 10, n)), "at-most-one")


_case = partial(Case, NAME, time_limit=_SECONDS, error=EXPECTED.name)


def _breadth(full: bool, solver: str) -> Iterator[Case]:
    for graph in _all_graphs() if full else _quick_graphs():
        for eps in graph.accuracies:
            # A large graph has a second seed only at its cheapest ε, to show how little that matters.
            seeds = 2 if eps == graph.accuracies[0] or (full and graph.n <= _NOISY_N) else 1
            yield from (_case(solver, graph.name, eps, seed) for seed in range(seeds))


def cases(full: bool, solver: str) -> Iterator[Case]:
    """Yield the breadth, and then the ladder of the solver, of the controls and of the rivals."""
    yield from _breadth(full, solver)
    for graph in _LADDERS if full else _QUICK_LADDERS:
        for place, eps in enumerate(ladder.rungs(graph.rungs, graph.first)):
            # A fifth rung costs ten times all the others together, and so has one seed.
            seeds = graph.seeds if place < RUNGS_OF_THE_PAPER else 1
            yield from (_case(solver, graph.name, eps, seed) for seed in range(seeds))
        # Arora and Kale's schedule would need three times the paper's work for a fourth rung.
        depths = {name: RUNGS_JUDGED if name == ARORA_KALE else RUNGS_OF_THE_PAPER for name in graph.rivals}
        for name, depth in (ladder.RUNGS_OF_THE_CONTROLS | depths).items():
            yield from (_case(name, graph.name, eps) for eps in ladder.rungs(depth, graph.first))


def _first_cases(full: bool, solver: str) -> Iterator[Case]:
    """Yield the breadth with baselines, and the first rung on each graph that is meant for the ladder."""
    yield from _breadth(full, solver)
    yield from (_case(solver, graph.name, FIRST_RUNG) for graph in (_LADDERS if full else _QUICK_LADDERS))
    for graph in _quick_graphs():
        if graph.n <= _SMALL_N:
            rivals = (rival for rival in (ARORA_KALE, CHALLENGER) if rival != solver)
            yield from (_case(rival, graph.name, eps) for rival, eps in product(rivals, graph.accuracies))


def _next_cases(analysis: Analysis, solver: str) -> Iterator[Case]:
    return (_case(*run) for run in ladder.next_runs(analysis, solver))


def subject(analysis: Analysis) -> str:
    """Return the solver that the tables and figures are about: a user's first, or else the paper's."""
    return next(iter(analysis.on_trial), PAPER)


def _last_iterate(analysis: Analysis) -> pd.DataFrame:
    """Count the runs whose answer has a proof error within ε. That is a fact about the constants."""
    runs = analysis.runs_of(subject(analysis)).dropna(subset=PROOF.column)
    shares = runs[PROOF.column] / runs["eps"]
    return pd.DataFrame({"runs": [len(runs)], "within": [(shares <= 1).sum()], "largest": [shares.max()]})


def _grid(analysis: Analysis) -> pd.DataFrame:
    every = analysis.points()[["solver", "instance", "m", "eps", "working_eps", "seeds", "matvecs", "seconds"]]
    for error in (LATE, EXPECTED, PROOF, THEOREM, TRUE):
        reached = analysis.points(error)[["solver", "instance", "eps", "reached"]]
        every = every.merge(reached.rename(columns={"reached": error.words}), how="left")
    return every.dropna(axis="columns", how="all")


def _on(family: str) -> Callable[[Case], bool]:
    """Return a test of whether a case is one of the paper's algorithm, in the breadth and on this family."""
    accuracies = {"signed gset": _COARSE_IF_SIGNED, NEGATIVE_DIAGONAL: _COARSE_IF_NEGATIVE}.get(family, _COARSE)

    def family_of(name: str) -> str:
        if name in catalogue():
            return "signed gset" if catalogue()[name].family.endswith("pm1") else "gset"
        return re.split("[:,]", name)[0] if not name.endswith("seed=2") else "ladder"

    return lambda case: case.solver == PAPER and family_of(case.instance) == family and case.eps in accuracies


_BY_GRAPH, _BY_SIZE, _BY_SOLVER = ("instance", "eps"), ("n", "eps"), ("solver", "instance", "eps")
_ASV_CLASSES = (
    AsvClass("GuaranteeSigned", "Lee–Padmanabhan on Gset with signed weights", _BY_GRAPH, _on("signed gset")),
    AsvClass("Guarantee", "Lee–Padmanabhan on Gset", _BY_GRAPH, _on("gset")),
    AsvClass("FixedWork", "Lee–Padmanabhan on random graphs", _BY_SIZE, _on("regular")),
    AsvClass("RealisticAccuracy", "Lee–Padmanabhan on meshes", _BY_SIZE, _on("delaunay")),
    AsvClass("Hubs", "Lee–Padmanabhan on graphs with hubs", _BY_SIZE, _on("power-law")),
    AsvClass("AgainstDegree", "Lee–Padmanabhan as the degree grows", ("degree", "eps"), _on("erdos-renyi")),
    AsvClass("NegativeDiagonal", "Lee–Padmanabhan under X_ii ≤ 1", _BY_SIZE, _on(NEGATIVE_DIAGONAL)),
    AsvClass("FinestEps", "Lee–Padmanabhan on the ladder", _BY_GRAPH, lambda case: case.solver == PAPER),
    AsvClass("Mechanism", "the controls on the ladder", _BY_SOLVER, lambda case: case.solver in CONTROLS),
    AsvClass("AroraKale", "Arora and Kale's schedule", _BY_GRAPH, lambda case: case.solver == ARORA_KALE),
    AsvClass("CheaperSchedules", "schedules with lower powers of ε", _BY_SOLVER),
)

STUDY = Study(
    NAME,
    cases,
    growth.CLAIMS,
    growth.claims,
    tables={
        "schedules": lambda analysis: growth.schedules(analysis, subject(analysis)),
        "last-iterate": _last_iterate,
        "grid": _grid,
    },
    figures=("claim", "error-vs-eps"),
    controls=CONTROLS,
    may_miss=CONTROLS,
    problems={f"{NEGATIVE_DIAGONAL}, n={n}": partial(_negative_diagonal, n) for n in _SIZES},
    # Version 0.1.0 stored its runs of the schedules under these names.
    stored_as=(
        *("eps", "size", "density", "families", "fixed-work"),
        *("mechanism", "frontier", "ablation", "search", "reading"),
    ),
    fitted=(IN_EPS, IN_M),
    other_errors=(THEOREM, TRUE),
    climb=Climb(_first_cases, _next_cases, ladder.seconds_to_climb),
    asv=_ASV_CLASSES,
    tracked={
        **{error.column: Figure.of_error(error) for error in (PROOF, EXPECTED, LATE)},
        "diagonal_error": Figure("Error of the diagonal", "of n", lambda row: row["details"]["diagonal_error"]),
    },
)
