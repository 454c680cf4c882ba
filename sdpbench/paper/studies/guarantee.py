"""The paper's own promise, on one grid in m and ε. `paper/grid` has the rules that judge it, and its figures."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from sdpbench.instances.families import erdos_renyi
from sdpbench.instances.gset import catalogue
from sdpbench.measuring.case import Case
from sdpbench.measuring.errors import EXPECTED, PROOF, THEOREM, TRUE
from sdpbench.measuring.figure import Figure
from sdpbench.paper import last_iterate_rules
from sdpbench.paper.claims import CLAIMED_IN_EPS
from sdpbench.paper.grid import figures, sections, verdicts
from sdpbench.paper.study import AsvClass, Study, Work
from sdpbench.paper.subjects import ARORA_KALE, CHALLENGER, CONTROLS, NEGATIVE_DIAGONAL, PAPER
from sdpbench.problems.problem import Problem

NAME = "guarantee"

_LADDER: tuple[float, ...] = (0.05, 0.03, 0.02)
# These give about the same working accuracy as that ladder, at a fifth of the work that its own ε would take here.
_SIGNED_LADDER, _NEGATIVE_LADDER = (0.08, 0.05, 0.03), (0.1, 0.06, 0.04)
_FINEST = (0.01, 0.005)  # Only the smallest graphs can afford these,
_LARGEST_LADDER = _LADDER[:2]  # and the largest can afford only these.

_SIZES, _QUICK_SIZES = (100, 300, 1000, 3000, 10_000), (30, 100, 300, 1000, 3000)
_LARGEST = {"regular": 120_000, "delaunay": 150_000}  # Each then has over a million nonzeros.
_DEGREES, _N_OF_THE_DEGREES = (4, 16, 64, 256), 1000  # At degree 256, the error of X = I is still above 0.05.
_QUICK_GSET = ("G14", "G11")
_WORST_PUBLISHED = "G29"  # The published error is highest here, at the coarsest ε. A short run must not miss that.
# The controls run on one graph of each of Gset's kinds, at a small size and at a large one.
_CONTROLLED_GSET = ("G1", "G6", "G11", "G14", "G18", "G48", "G55", "G56", "G58", "G59", "G67")
_SMALL_M = 20_000  # The rivals run only up to here, since their slopes need no large graph.


class _Graph(NamedTuple):
    """A graph of the grid. Its `m` is rough, and its `finest` ε are run only by the solver on trial."""

    name: str
    n: int
    m: int
    ladder: tuple[float, ...] = _LADDER
    has_controls: bool = True
    finest: tuple[float, ...] = ()


def _from_gset(name: str) -> _Graph:
    entry = catalogue()[name]
    ladder = _SIGNED_LADDER if entry.family.endswith("pm1") else _LADDER
    return _Graph(name, entry.n, 2 * entry.edges, ladder, has_controls=name in _CONTROLLED_GSET)


def _generated(family: str, n: int) -> _Graph:
    return _Graph(f"{family}:n={n},seed=1", n, 8 * n)


def _quick_graphs() -> Iterator[_Graph]:
    yield from map(_from_gset, _QUICK_GSET)
    yield _from_gset(_WORST_PUBLISHED)._replace(ladder=_SIGNED_LADDER[:1])
    for family, n in product(("regular", "delaunay"), _QUICK_SIZES):
        ladder = _LARGEST_LADDER if n == _QUICK_SIZES[-1] else _LADDER
        yield _generated(family, n)._replace(ladder=ladder, has_controls=n == _SIZES[0])


def _all_graphs() -> Iterator[_Graph]:
    # A user's graphs are run as the first one is, so that one must have the usual ladder and the controls.
    yield from map(_from_gset, dict.fromkeys([_QUICK_GSET[0], *catalogue()]))
    for family, n in product(("regular", "delaunay", "power-law"), _SIZES):
        yield _generated(family, n)._replace(finest=_FINEST if n == _SIZES[0] else ())
    for family, n in _LARGEST.items():
        yield _generated(family, n)._replace(ladder=_LARGEST_LADDER)
    for degree in _DEGREES:
        n = _N_OF_THE_DEGREES
        yield _Graph(f"erdos-renyi:n={n},degree={degree},seed=1", n, degree * n)
    for n in _SIZES:
        yield _Graph(f"{NEGATIVE_DIAGONAL}, n={n}", n, 8 * n, _NEGATIVE_LADDER)


def _negative_diagonal(n: int) -> Problem:
    """Return a problem in the paper's own form, X_ii ≤ 1, in which about half of the optimal rows are short."""
    upper = erdos_renyi(n=n, weights="pm1")
    return Problem(upper + upper.T - sp.diags_array(np.linspace(0, 10, n)), "at-most-one")


def cases(full: bool, solver: str) -> Iterator[Case]:
    """Yield the solver on the whole grid, the controls at one ε, and the two rival schedules on small graphs."""
    run = partial(Case, NAME, time_limit=600 if full else 120, error=EXPECTED.name)
    rivals = [rival for rival in (ARORA_KALE, CHALLENGER) if rival != solver]
    for graph in _all_graphs() if full else _quick_graphs():
        coarsest, finest = graph.ladder[0], graph.ladder[-1]
        for eps in (*graph.ladder, *graph.finest):
            # The rows of a large graph average out the noise. Its cheapest ε has a second seed, to show how well.
            seeds = 2 if eps == coarsest or (full and graph.n <= 1000) else 1
            yield from (run(solver, graph.name, eps, seed) for seed in range(seeds))
        if graph.has_controls:
            eps = coarsest if graph.ladder == _LARGEST_LADDER else finest
            yield from (run(control, graph.name, eps) for control in CONTROLS)
        if (graph.has_controls and graph.m <= _SMALL_M) if full else graph.m <= _SMALL_M / 2:
            yield from (run(rival, graph.name, eps) for rival, eps in product(rivals, graph.ladder))


def _on(*families: str, ladder: tuple[float, ...] = _LADDER) -> Callable[[Case], bool]:
    """Return a test of whether the paper's algorithm runs on one of these families, at an ε of this ladder."""

    def family_of(name: str) -> str:
        if name in catalogue():
            return "signed gset" if catalogue()[name].family.endswith("pm1") else "gset"
        return re.split("[:,]", name)[0]

    return lambda case: case.solver == PAPER and family_of(case.instance) in families and case.eps in ladder


def _size(case: Work) -> dict[str, int]:
    return {"n": int(case.instance.rpartition("=")[2])}


_BY_GRAPH, _BY_SIZE = ("instance", "eps"), ("n", "eps")
# No class takes the challenger. It is a baseline for a user's solver, and `like-for-like` compares it with ours.
_ASV_CLASSES = (
    AsvClass(
        "GuaranteeSigned",
        "Lee–Padmanabhan on Gset with signed weights",
        _BY_GRAPH,
        _on("signed gset", ladder=_SIGNED_LADDER),
    ),
    AsvClass("Guarantee", "Lee–Padmanabhan on Gset", _BY_GRAPH, _on("gset")),
    AsvClass(
        "FinestEps",
        "Lee–Padmanabhan on small graphs",
        _BY_GRAPH,
        _on("regular", "delaunay", "power-law", ladder=_FINEST),
    ),
    AsvClass("FixedWork", "Lee–Padmanabhan on random graphs", _BY_SIZE, _on("regular")),
    AsvClass("RealisticAccuracy", "Lee–Padmanabhan on meshes", _BY_SIZE, _on("delaunay")),
    AsvClass("Hubs", "Lee–Padmanabhan on graphs with hubs", _BY_SIZE, _on("power-law")),
    AsvClass("AgainstDegree", "Lee–Padmanabhan as the degree grows", ("degree", "eps"), _on("erdos-renyi")),
    AsvClass(
        "NegativeDiagonal",
        "Lee–Padmanabhan under X_ii ≤ 1",
        _BY_SIZE,
        _on(NEGATIVE_DIAGONAL, ladder=_NEGATIVE_LADDER),
        _size,
    ),
    AsvClass("Mechanism", "the broken estimators", ("solver", "instance"), lambda case: case.solver in CONTROLS),
    AsvClass("AroraKale", "Arora and Kale's schedule", _BY_GRAPH, lambda case: case.solver == ARORA_KALE),
)

STUDY = Study(
    NAME,
    f"Does the algorithm keep its guarantee at a cost of m/ε^{CLAIMED_IN_EPS}?",
    cases,
    verdicts.of_the_guarantee,
    sections.of_the_guarantee,
    sections.details_of_the_guarantee,
    charts=(
        figures.SECONDS,
        figures.BOTH,
        figures.THREE_ERRORS,
        last_iterate_rules.COST_AGAINST_ERROR,
        last_iterate_rules.COST_AGAINST_ERROR._replace(name="rivals"),  # Version 0.4.0 had a figure of this name.
    ),
    controls=CONTROLS,
    problems={f"{NEGATIVE_DIAGONAL}, n={n}": partial(_negative_diagonal, n) for n in _SIZES},
    reads=lambda rows: ~last_iterate_rules.are_stored(rows),
    repeated=verdicts.each_half_alone,
    other_errors=(THEOREM, TRUE),
    asv=_ASV_CLASSES,
    sample=lambda case: case.solver != ARORA_KALE,
    tracked={
        **{error.column: Figure.of_error(error) for error in (PROOF, EXPECTED)},
        "diagonal_error": Figure("Error of the diagonal", "of n", lambda row: row["details"]["diagonal_error"]),
    },
)
# The second question is answered by the same runs.
AGAINST_M = replace(
    STUDY,
    question="Does its accuracy hold as m grows?",
    cases=None,
    verdicts=verdicts.against_m,
    repeated=None,
    section=sections.against_m,
    details=sections.details_against_m,
    charts=(figures.ERRORS,),
)
