"""The paper's own promise, on one grid in m and ε. `paper/grid` has the rules that judge it, and its figures."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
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
_QUICK_GSET = ("G14", "G11", "G12")
# The controls run on one graph of each of Gset's kinds, at a small size and at a large one.
_CONTROLLED_GSET = ("G1", "G6", "G11", "G14", "G18", "G48", "G55", "G56", "G58", "G59", "G67")
_MOST_NONZEROS_OF_A_RIVAL = {True: 20_000, False: 10_000}  # This is for the full profile, and for the default one.


class _Graph(NamedTuple):
    name: str
    n: int
    m: float  # roughly
    ladder: tuple[float, ...] = _LADDER
    has_controls: bool = True


def _graphs(full: bool) -> Iterator[_Graph]:
    for name in sorted(catalogue(), key=lambda name: name != "G14") if full else _QUICK_GSET:
        entry = catalogue()[name]
        ladder = _SIGNED_LADDER if entry.family.endswith("pm1") else _LADDER
        yield _Graph(name, entry.n, 2 * entry.edges, ladder, name in _CONTROLLED_GSET)
    for family in ("regular", "delaunay", "power-law") if full else ("regular", "delaunay"):
        for n in _SIZES if full else _QUICK_SIZES:
            ladder = _LADDER + _FINEST * (full and n == _SIZES[0])
            ladder = ladder if full or n < _QUICK_SIZES[-1] else _LARGEST_LADDER
            yield _Graph(f"{family}:n={n},seed=1", n, 8 * n, ladder, has_controls=full or n == _SIZES[0])
    if full:
        for family, n in _LARGEST.items():
            yield _Graph(f"{family}:n={n},seed=1", n, 8 * n, _LARGEST_LADDER)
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
    for graph in _graphs(full):
        for eps in graph.ladder:
            # The rows of a large graph average out the noise. Its cheapest ε has a second seed, to show how well.
            seeds = 2 if eps == graph.ladder[0] or (full and graph.n <= 1000) else 1
            yield from (run(solver, graph.name, eps, seed) for seed in range(seeds))
        if graph.has_controls:
            eps = graph.ladder[0 if graph.ladder == _LARGEST_LADDER else 2]
            yield from (run(control, graph.name, eps) for control in CONTROLS)
        if (graph.has_controls or not full) and graph.m <= _MOST_NONZEROS_OF_A_RIVAL[full]:
            rivals = (rival for rival in (ARORA_KALE, CHALLENGER) if rival != solver)
            yield from (run(rival, graph.name, eps) for rival in rivals for eps in graph.ladder[:3])


def _on(start: str, *ladder: float) -> partial[bool]:
    return partial(_is_on, start, ladder)


def _is_on(start: str, ladder: tuple[float, ...], case: Case) -> bool:
    """Tell whether the paper's algorithm runs on a graph whose name has this start, at one of these ε."""
    return case.solver == PAPER and case.instance.startswith(start) and case.eps in ladder


def _is_signed(case: Case) -> bool:
    return case.solver == PAPER and case.instance in catalogue() and "pm1" in catalogue()[case.instance].family


def _size(case: Work) -> dict[str, int]:
    return {"n": int(case.instance.rpartition("=")[2])}


_BY_GRAPH, _BY_SIZE = ("instance", "eps"), ("n", "eps")
# No class takes the challenger. It is a baseline for a user's solver, and `like-for-like` compares it with ours.
_ASV_CLASSES = (
    AsvClass("GuaranteeSigned", "Lee–Padmanabhan on Gset with signed weights", _BY_GRAPH, _is_signed),
    AsvClass("Guarantee", "Lee–Padmanabhan on Gset", _BY_GRAPH, _on("G", *_LADDER)),
    AsvClass("FinestEps", "Lee–Padmanabhan on small graphs", _BY_GRAPH, _on("", *_FINEST)),
    AsvClass("FixedWork", "Lee–Padmanabhan on random graphs", _BY_SIZE, _on("regular", *_LADDER)),
    AsvClass("RealisticAccuracy", "Lee–Padmanabhan on meshes", _BY_SIZE, _on("delaunay", *_LADDER)),
    AsvClass("Hubs", "Lee–Padmanabhan on graphs with hubs", _BY_SIZE, _on("power-law", *_LADDER)),
    AsvClass("AgainstDegree", "Lee–Padmanabhan as the degree grows", ("degree", "eps"), _on("erdos", *_LADDER)),
    AsvClass(
        "NegativeDiagonal",
        "Lee–Padmanabhan under X_ii ≤ 1",
        _BY_SIZE,
        _on(NEGATIVE_DIAGONAL, *_NEGATIVE_LADDER),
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
    reads=lambda rows: not last_iterate_rules.are_stored(rows),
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
