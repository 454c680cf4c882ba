"""The cases of each study. The default profile is quick, and the full one is published."""

from collections.abc import Iterator
from itertools import product

from sdpbench.instances.gset import catalogue
from sdpbench.measuring.case import Case
from sdpbench.paper import tuned
from sdpbench.paper.probes.cuts import rounded_cut
from sdpbench.paper.probes.speed import command_seconds, product_seconds, step_seconds

SIZE_STUDIES = {"certify-regular": "8-regular graphs", "certify-delaunay": "Delaunay meshes"}
# The report takes the rows of any other study for a user's comparison.
STUDIES = (
    *("certify-eps", *SIZE_STUDIES, "controls", "race", "tuned", "eps", "size", "density", "families"),
    *("gset", "peers", "realistic", "scale", "reference", "kernels", "fixed-work", "mechanism"),
    *("frontier", "ablation", "search", "reading"),  # Only stored measurements hold these.
)
PAPER, ADAPTIVE, ADAPTIVE_RIVAL = "lee-padmanabhan", "lee-padmanabhan-adaptive", "arora-kale-adaptive"
CONTROLS = (f"{ADAPTIVE}:update=zero", f"{ADAPTIVE}:update=wrong-sign")
MIXING = "mixing"
RIVALS = (
    *("sketchy-cgal", "frank-wolfe", "rank-one-sketch", "garber-hazan"),
    *("mirror-prox", "compressed-leader", "klein-lu"),
)
_OTHERS = (*RIVALS, "annealed-scaling", MIXING)

REALISTIC = ("geometric", "delaunay", "collaboration", "weighted-cliques")

# A dense random graph, a torus with signs, a union of planar graphs, one with hubs, a mesh, and unequal weights.
_KINDS = ("G1", "G11", "G14", "power-law:n=400,seed=1", "delaunay:n=400,seed=1", tuned.CLIQUES[0])
_SCHEDULE_GRAPHS = ("G1", "G11", "G14", "regular:n=1000,degree=6,seed=1")
_BY_N = {n: f"regular:n={n},degree=8,seed=1" for n in (125, 500, 2000, 8000, 32000)}
_BY_DEGREE = [f"regular:n=2000,degree={degree},seed=1" for degree in (4, 16, 64, 256, 512)]
_GSET_SAMPLE = ("G1", "G6", "G11", "G14", "G18", "G22", "G32", "G43", "G48", "G55")
_PEER_GRAPHS = ("G1", "G14", "G22", "G32", "G55", "G67", "G81")
_REALISTIC_PEER_GRAPHS = tuple(f"{family}:n=10000,seed=1" for family in REALISTIC)
# Each at its defaults, and with one setting for all graphs that suits the comparison's ε better.
_SPARSE_PEERS = (
    *("lorads", "lorads:tolerance=0.001", "sdplr", "sdplr:tolerance=0.001"),
    *("mixing-c", "mixing-c:rank=32,sweeps=100000,tolerance=2e-05"),
)
_DENSE_PEERS = ("csdp", "csdp:tolerance=5e-05", "dsdp", "dsdp:tolerance=5e-05", "scs")

_ADAPTIVE_LADDER = (0.1, 0.03, 0.01, 0.003, 0.001, 0.0003)
_SCHEDULE_LADDER = (0.1, 0.0707, 0.05, 0.0354, 0.025, 0.0177)  # Each rung costs three times the last.
_PEER_EPS = 5e-5
_PATIENCE = 300  # seconds, for a run that is expected to finish
_RACE_SECONDS = 20  # for a run in a race, where many would not finish
_CONTROL_SECONDS = 5  # This is many times what the real estimator needs, and a control may never finish.
_FIXED_WORK_EPS = 0.121  # on the largest graph


def _seeds(full: bool) -> range:
    return range(3 if full else 1)


def against_eps(full: bool) -> Iterator[Case]:
    """Yield the runs against ε: of the adaptive solvers, and of the paper's fixed schedule."""
    accuracies = _ADAPTIVE_LADDER if full else _ADAPTIVE_LADDER[:-1]
    for solver, graph, eps, seed in product((ADAPTIVE, ADAPTIVE_RIVAL), _KINDS, accuracies, _seeds(full)):
        yield Case("certify-eps", solver, graph, eps, seed, time_limit=_PATIENCE)
    rungs = _SCHEDULE_LADDER if full else _SCHEDULE_LADDER[:4]
    graphs = _SCHEDULE_GRAPHS if full else _SCHEDULE_GRAPHS[1:]  # The first is the dearest.
    for graph, eps in product(graphs, rungs):  # A schedule's matvecs hardly depend on the seed.
        yield Case("eps", PAPER, graph, eps)


def against_m(full: bool) -> Iterator[Case]:
    """Yield the runs against m: of all solvers that stop on the certificate, and of the paper's fixed schedule."""
    largest = {0.03: 10**6, 0.005: 10**5} if full else {0.03: 10**4, 0.005: 10**4}
    for study, n in product(SIZE_STUDIES, (100, 300, 1000, 3000, 10_000, 30_000, 100_000, 1_000_000)):
        graph = f"{study.removeprefix('certify-')}:n={n},seed=1"
        is_small = n <= 30_000  # Only these are affordable with several seeds, and for all solvers.
        for solver, eps, seed in product((ADAPTIVE, ADAPTIVE_RIVAL), largest, _seeds(full and is_small)):
            if n <= largest[eps]:
                yield Case(study, solver, graph, eps, seed, time_limit=_PATIENCE)
        if full and is_small:  # At the coarse ε, most of these stop at their first check.
            yield from (Case(study, solver, graph, 0.005, time_limit=_PATIENCE) for solver in _OTHERS)
    yield from (Case("size", PAPER, graph, 0.1) for graph in _BY_N.values())
    yield from (Case("density", PAPER, graph, 0.1) for graph in (_BY_DEGREE if full else _BY_DEGREE[:4]))


def controls(full: bool) -> Iterator[Case]:
    """Yield runs of the paper's algorithm and of its two controls, on both sides of the ε where they part."""
    graphs, accuracies = (_KINDS, (0.02, 0.006, 0.002)) if full else (tuned.CLIQUES[:1], (0.02, 0.002))
    for solver, graph, eps, seed in product((ADAPTIVE, *CONTROLS), graphs, accuracies, range(3)):
        yield Case("controls", solver, graph, eps, seed, time_limit=_CONTROL_SECONDS if full else 1)


def race(full: bool) -> Iterator[Case]:
    """Yield the race of all solvers that stop on the certificate. They take turns, so that noise falls on all."""
    graphs, accuracies = (_KINDS, (0.01, 0.003, 0.001)) if full else (_KINDS[:3], (0.01,))
    for eps, graph, solver in product(accuracies, graphs, (ADAPTIVE, ADAPTIVE_RIVAL, *_OTHERS)):
        yield Case("race", solver, graph, eps, time_limit=_RACE_SECONDS)


def realistic_accuracy(full: bool) -> Iterator[Case]:
    """Yield runs of the paper's schedule on growing graphs of the families that behave like real ones."""
    for family, n in product(REALISTIC, (500, 2000, 8000) if full else (500,)):
        yield Case("families", PAPER, f"{family}:n={n},seed=1", 0.1)


def references(full: bool) -> Iterator[Case]:
    """Yield tight solves of the smaller generated graphs, from which the report gets true errors."""
    for graph in (_SCHEDULE_GRAPHS[-1], *_BY_DEGREE):
        yield Case("reference", MIXING, graph, 1e-5)
    for graph in (*tuned.graphs(full), *(tuned.LARGER.values() if full else ())):
        yield Case("reference", MIXING, graph, 1e-7)
    for graph in _REALISTIC_PEER_GRAPHS if full else ():
        yield Case("reference", MIXING, graph, _PEER_EPS / 25)


def fixed_work(full: bool) -> Iterator[Case]:
    """Yield runs in which ε grows with m, so that the claimed cost m/ε^3.5 stays the same."""
    for n in _BY_N if full else (2000, 8000):
        eps = _FIXED_WORK_EPS * (n / max(_BY_N)) ** (1 / 3.5)
        yield Case("fixed-work", PAPER, _BY_N[n], float(f"{eps:.3g}"))


def mechanism(full: bool) -> Iterator[Case]:
    """Yield the runs whose diagonal is tracked, which are the same in both profiles."""
    for eps in (0.03, 0.01, 0.003):
        yield Case("mechanism", ADAPTIVE, "G14", eps)


def all_gset(full: bool) -> Iterator[Case]:
    """Yield the runs on all of Gset, or on a sample. The fixed schedule has a finer ε on the smallest graphs."""
    for graph in catalogue() if full else _GSET_SAMPLE:
        yield Case("gset", PAPER, graph, 0.05 if full and catalogue()[graph].n <= 1000 else 0.1, probe=rounded_cut)
        yield Case("gset", MIXING, graph, 1e-6, probe=rounded_cut)
        if full:
            yield Case("gset", ADAPTIVE, graph, 0.01, probe=rounded_cut)


def peers(full: bool) -> Iterator[Case]:
    """Yield the race with outside programs. They are slow and seldom installed, so only `full` runs them."""
    if not full:
        yield Case("peers", MIXING, "G14", _PEER_EPS)
        return
    for graph in (*_PEER_GRAPHS, *_REALISTIC_PEER_GRAPHS):
        for seed in _seeds(full):
            yield Case("peers", MIXING, graph, _PEER_EPS, seed, probe=command_seconds)
        outside = list(_SPARSE_PEERS)
        if graph in ("G1", "G14"):  # The dense methods are run on the two smallest graphs only.
            outside += _DENSE_PEERS
        for solver in outside:
            yield Case("peers", solver, graph, _PEER_EPS, time_limit=_RACE_SECONDS)


def realistic_graphs(full: bool) -> Iterator[Case]:
    """Yield runs of the default solver at its default ε, on the families that behave like real graphs."""
    n = 30_000 if full else 5000
    for family, seed in product(REALISTIC, _seeds(full)):
        yield Case("realistic", MIXING, f"{family}:n={n},seed=1", 1e-4, seed, probe=product_seconds)


def large_graphs(full: bool) -> Iterator[Case]:
    """Yield runs of the default solver on the largest graphs, with two threads."""
    sizes = (10**5, 10**6) if full else (10**4,)
    for family, n in product(("erdos-renyi", "regular"), sizes):
        yield Case("scale", MIXING, f"{family}:n={n},degree=8,seed=1", 1e-3, threads=2)


def kernel_speed(full: bool) -> Iterator[Case]:
    """Yield the cases that time the kernels. Only the large graph is large enough to gain from a second thread."""
    for graph in ("G1", "G11", "G14", "G55"):
        yield Case("kernels", PAPER, graph, 0.05, probe=step_seconds)
    if full:
        yield Case("kernels", PAPER, "regular:n=128000,degree=8,seed=1", 0.2, probe=step_seconds)
