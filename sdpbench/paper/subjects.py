"""The solvers and the graphs that several studies share."""

PAPER, ARORA_KALE = "lee-padmanabhan", "arora-kale-chebyshev"  # on their fixed schedules
ADAPTIVE, ADAPTIVE_RIVAL = "lee-padmanabhan-adaptive", "arora-kale-adaptive"  # the same, run until certified
CONTROLS = (f"{PAPER}:update=zero", f"{PAPER}:update=wrong-sign")  # the schedule with broken estimators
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


def seeds(full: bool) -> range:
    """Return the seeds of a profile. Three are the fewest that show a spread."""
    return range(3 if full else 1)
