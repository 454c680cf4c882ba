"""The cases of each study. The default profile is enough for every verdict; the full one is published."""

from collections.abc import Callable, Iterator
from itertools import product

from sdpbench.instances.gset import catalogue
from sdpbench.studies.case import Case

PAPER, TAYLOR, CHEBYSHEV = "lee-padmanabhan", "arora-kale", "arora-kale-chebyshev"
ABLATIONS = {
    PAPER: "as designed",
    f"{PAPER}:resets=false": "no resets",
    f"{PAPER}:updates=false": "no inner updates",
    f"{PAPER}:iterate=random": "random iterate",
    f"{PAPER}:line4=printed": "line 4 as printed",
    f"{CHEBYSHEV}:projections=16": "Arora–Kale, 16 projections",
}

_EPS_GRAPHS = ("G1", "G11", "G14", "regular:n=1000,degree=6,seed=1")
_BY_N = {n: f"regular:n={n},degree=8,seed=1" for n in (125, 500, 2000, 8000, 32000, 128000)}
_BY_DEGREE = [f"regular:n=2000,degree={degree},seed=1" for degree in (4, 16, 64, 256, 512)]
_GSET_SAMPLE = ("G1", "G6", "G11", "G14", "G18", "G22", "G32", "G43", "G48", "G55")


def _ladder(rungs: int) -> list[float]:
    """ε from 0.1 down in steps of √2."""
    return [float(f"{0.1 / 2 ** (rung / 2):.3g}") for rung in range(rungs)]


def _seeds(full: bool) -> range:
    return range(3 if full else 1)


def _gset(full: bool) -> list[str]:
    return list(catalogue() if full else _GSET_SAMPLE)


def against_eps(full: bool) -> Iterator[Case]:
    for solver, graph in product((PAPER, CHEBYSHEV, TAYLOR), _EPS_GRAPHS):
        for eps, seed in product(_ladder(4), _seeds(full)):
            yield Case("eps", solver, graph, eps, seed)
        if full:  # Each rung costs three to six times the last, so the dearer solvers stop sooner.
            rungs = {PAPER: 7, CHEBYSHEV: 6, TAYLOR: 5}[solver] + (graph == "G14" and solver != PAPER)
            yield from (Case("eps", solver, graph, eps, time_limit=1200) for eps in _ladder(rungs)[4:])


def against_m(full: bool) -> Iterator[Case]:
    for study, graphs in (("size", _BY_N.values()), ("density", _BY_DEGREE)):
        for graph in graphs:
            yield from (Case(study, PAPER, graph, 0.1, seed) for seed in _seeds(full))
            if full:
                yield Case(study, PAPER, graph, 0.05)
                yield Case(study, CHEBYSHEV, graph, 0.1)


def fixed_work(full: bool) -> Iterator[Case]:
    """ε grows with m so that the claimed cost m/ε^3.5 stays the same."""
    for (n, graph), seed in product(_BY_N.items(), _seeds(full)):
        yield Case("fixed-work", PAPER, graph, float(f"{0.18 * (n / max(_BY_N)) ** (1 / 3.5):.3g}"), seed)


def mechanism(full: bool) -> Iterator[Case]:
    for eps in _ladder(5 if full else 3):
        yield Case("mechanism", PAPER, "regular:n=200,degree=6,seed=1", eps, probe="mechanism")
        if full:
            yield Case("mechanism", PAPER, "torus:n=196,weights=pm1,seed=1", eps, probe="mechanism")


def ablations(full: bool) -> Iterator[Case]:
    graphs, ladder = (("G1", "G11", "G14"), _ladder(4)) if full else (("G14",), _ladder(3))
    for solver, graph, eps in product(ABLATIONS, graphs, ladder):
        # One draw of a random iterate says little.
        for seed in _seeds(full and "random" in solver):
            yield Case("ablation", solver, graph, eps, seed, time_limit=30)


def all_gset(full: bool) -> Iterator[Case]:
    for graph in _gset(full):
        yield Case("gset", PAPER, graph, 0.05 if full else 0.1)
        if full and catalogue()[graph].n <= 2000:
            yield Case("gset", PAPER, graph, 0.1)
            yield from (Case("gset", s, graph, eps) for s, eps in product((CHEBYSHEV, TAYLOR), (0.1, 0.05)))


def kernel_speed(full: bool) -> Iterator[Case]:
    yield from (Case("kernels", PAPER, graph, 0.05, probe="kernels") for graph in ("G1", "G11", "G14", "G55"))
    yield Case("kernels", PAPER, _BY_N[128000], 0.2, probe="kernels")


Grid = Callable[[bool], Iterator[Case]]
