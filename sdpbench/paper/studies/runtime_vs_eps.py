"""The work that a solver needs until its answer is certified, as ε falls."""

from collections.abc import Iterator
from functools import partial
from itertools import product

from sdpbench.analysis import fits
from sdpbench.analysis.exponents import IN_EPS, IN_M
from sdpbench.analysis.frames import Analysis
from sdpbench.measuring.case import Case
from sdpbench.paper.checks import Claim, each_at_most, needs
from sdpbench.paper.growth import LIMIT_IN_EPS
from sdpbench.paper.study import AsvClass, Study
from sdpbench.paper.subjects import ADAPTIVE, ADAPTIVE_RIVAL, CLAIMED_IN_EPS, SIX_GRAPHS, seeds

NAME = "runtime-vs-eps"

_LEAST_SPAN = 30  # in ε. Above ε = 0.01 even a broken estimator is certified, so the runs must go well below that.
_LADDER = (0.1, 0.03, 0.01, 0.003, 0.001, 0.0003)


def cases(full: bool, solver: str) -> Iterator[Case]:
    """Yield the runs of the solver and of both adaptive solvers. The default profile leaves out the finest ε."""
    ladder, seconds = (_LADDER, 300) if full else (_LADDER[:-1], 30)  # Both limits are five times our longest run.
    for graph, eps, seed, name in product(SIX_GRAPHS, ladder, seeds(full), (solver, ADAPTIVE, ADAPTIVE_RIVAL)):
        yield Case(NAME, name, graph, eps, seed, time_limit=seconds)


def judge(analysis: Analysis, solver: str) -> list[Claim]:
    """Judge the slopes between neighbouring ε. One line through all the runs would hide a steep end."""
    runs = analysis.runs_of(solver)
    over_graphs, over_seeds = {}, {}
    for eps, step in fits.local_slopes(runs, "matvecs").groupby("eps"):
        over_graphs[f"{eps:g}"] = partial(fits.mean, step.groupby("instance")["slope"].mean())
        for graph, slopes in step.groupby("instance")["slope"]:
            over_seeds[f"{graph}, {eps:g}"] = partial(fits.mean, slopes)
    checks = (
        each_at_most("steepest-step", over_graphs, LIMIT_IN_EPS),
        each_at_most("steepest-graph", over_seeds, LIMIT_IN_EPS, passes_by="value"),  # It may have only one seed.
        needs("span-of-eps", IN_EPS.span(runs[~runs["trivial"]]), _LEAST_SPAN),
    )
    return [Claim("work-to-certify", solver, checks, runs)]


STUDY = Study(
    NAME,
    cases,
    {"work-to-certify": CLAIMED_IN_EPS},
    judge,
    tables={"local-slopes-in-eps": lambda analysis: analysis.local_slopes},
    figures=("matvecs-vs-eps", NAME),
    solver=ADAPTIVE,
    stored_as=("certify-eps", "certify-regular", "certify-delaunay"),
    fitted=(IN_EPS, IN_M),
    asv=(AsvClass("AgainstEps", "the adaptive solvers until they are certified"),),
)
