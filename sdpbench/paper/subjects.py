"""What several studies share: the claim, the solvers and the graphs."""

from sdpbench.support.errors import InputError
from sdpbench.support.options import split_spec

CLAIMED_IN_EPS = 3.5  # The paper claims a cost of Õ(m/ε^3.5).
HALFWAY_IN_EPS = 4  # The question is whether the exponent is 3.5 or the older 4.5, so a test draws its line here.

PAPER, ARORA_KALE = "lee-padmanabhan", "arora-kale-chebyshev"  # on their fixed schedules
ADAPTIVE, ADAPTIVE_RIVAL = "lee-padmanabhan-adaptive", "arora-kale-adaptive"  # the same, run until certified
BROKEN = (f"{PAPER}:update=zero", f"{PAPER}:update=wrong-sign")  # the paper's schedule with broken estimators
TOO_CHEAP = f"{ARORA_KALE}:projections=176"  # It keeps the projections of ε = 0.04, and so costs only ε^-2.5.
CONTROLS = (*BROKEN, TOO_CHEAP)
# Neither theorem need be tight on our graphs. These differ from their methods' schedules only in the powers of ε.
CHEAPER = (f"{PAPER}:power=1.5", f"{ARORA_KALE}:power=1.0")  # They cost ε^-3 and ε^-3.5.
CHALLENGER = "averaged-scaling"
MIXING = "mixing"
RIVALS = (
    *("sketchy-cgal", "frank-wolfe", "rank-one-sketch", "garber-hazan"),
    *("mirror-prox", "compressed-leader", "klein-lu"),
)
UNTIL_CERTIFIED = (ADAPTIVE, ADAPTIVE_RIVAL, *RIVALS, "annealed-scaling", MIXING)

NEGATIVE_DIAGONAL = "negative diagonal"  # The names of the problems under X_ii ≤ 1 begin with this.
CLIQUES = "weighted-cliques:n=200,seed=1"
# A dense random graph, a torus with signs, a union of planar graphs, one with hubs, a mesh, and unequal weights.
SIX_GRAPHS = ("G1", "G11", "G14", "power-law:n=400,seed=1", "delaunay:n=400,seed=1", CLIQUES)
REALISTIC = ("geometric", "delaunay", "collaboration", "weighted-cliques")  # families that behave like real graphs

# In a search the budget ends every run, so no power of ε ties one count to another. The first two methods would
# go on until β = 1/ε, and the challenger would hold its β for far more steps than any budget has.
ENDLESS = 0.000001
_ESTIMATES = {"eps": f"{ENDLESS:f}", "stride": "0.05..10", "projections": "16..4096"}
_RANGES = {
    PAPER: _ESTIMATES | {"inner_steps": "1..64"},
    ARORA_KALE: _ESTIMATES,
    CHALLENGER: {"eps": "0.001..0.1", "hold_constant": "1000", "settling": "0.5..2000"},
}
BASELINES = tuple(_RANGES)


def search_space(baseline: str) -> str:
    """Return a baseline with the ranges of its options. By default its output is the mean of its late iterates."""
    name, options = split_spec(baseline)
    if name not in _RANGES:
        known = ", ".join(BASELINES)
        raise InputError(f"Only {known} have ranges of their own. Give {name} as a solver, with ranges.")
    ranges = _RANGES[name] | {"iterate": "mean"} | options
    return f"{name}:" + ",".join(f"{option}={values}" for option, values in ranges.items())


def seeds(full: bool) -> range:
    """Return the seeds of a profile. Three are the fewest that show a spread."""
    return range(3 if full else 1)
