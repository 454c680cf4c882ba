"""`mixing` beside outside programs."""

from collections.abc import Iterator

import pandas as pd

from sdpbench.analysis.frames import Analysis
from sdpbench.analysis.rows import geometric_mean
from sdpbench.measuring.case import Case
from sdpbench.paper.probes.speed import command_seconds
from sdpbench.paper.study import AsvClass, Study
from sdpbench.paper.subjects import MIXING, seeds

NAME = "peers"
_EPS = 5e-5

_GSET_GRAPHS = ("G1", "G14", "G22", "G32", "G55", "G67", "G81")
# Each at its defaults, and with one setting for all graphs that is meant to reach the comparison's ε on them all.
_SPARSE_PEERS = (
    *("lorads", "lorads:tolerance=0.001", "sdplr", "sdplr:tolerance=0.001"),
    *("mixing-c", "mixing-c:rank=32,sweeps=100000,tolerance=2e-05"),
)
_DENSE_PEERS = ("csdp", "csdp:tolerance=5e-05", "dsdp", "dsdp:tolerance=5e-05", "scs")
_SECONDS = 20  # for each run of another solver


def cases(full: bool, solver: str) -> Iterator[Case]:
    """Yield the runs. The outside programs are slow and seldom installed, so only the full profile has them."""
    for graph in _GSET_GRAPHS if full else ("G14",):
        for seed in seeds(full):
            yield Case(NAME, MIXING, graph, _EPS, seed, probe=command_seconds if full else None)
        others = [] if solver == MIXING else [solver]
        if full:
            others += _SPARSE_PEERS
        if full and graph in ("G1", "G14"):  # The dense methods are run on the two smallest graphs only.
            others += _DENSE_PEERS
        for name in others:
            yield Case(NAME, name, graph, _EPS, time_limit=_SECONDS)


def outside_solvers(analysis: Analysis) -> pd.DataFrame:
    """Return each other solver's seconds, divided by those of `mixing` in a warm process and as a whole command."""
    rows = analysis.rows
    ours = rows[(rows["solver"] == MIXING) & rows["certified"]]
    theirs = rows[(rows["solver"] != MIXING) & rows["seconds"].notna() & rows["instance"].isin(ours["instance"])]
    commands = ours["details"].map(lambda details: details.get("command_seconds")).astype(float)
    theirs = theirs.assign(
        warm=theirs["seconds"] / theirs["instance"].map(ours.groupby("instance")["total_seconds"].median()),
        command=theirs["seconds"] / theirs["instance"].map(commands.groupby(ours["instance"]).median()),
    )
    return theirs.groupby("solver", sort=False, as_index=False).agg(
        runs=("seed", "size"),
        certified=("certified", "sum"),
        cut_short=("status", lambda statuses: (statuses == "time-limit").sum()),
        warm=("warm", geometric_mean),
        command=("command", geometric_mean),
    )


STUDY = Study(
    NAME,
    cases,
    tables={"outside-solvers": outside_solvers},
    solver=MIXING,
    asv=(AsvClass("Peers", "mixing beside outside programs"),),
    may_miss=(*_SPARSE_PEERS, *_DENSE_PEERS),
)
