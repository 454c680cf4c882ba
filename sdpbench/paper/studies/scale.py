"""The default solver on the largest graphs."""

from collections.abc import Iterator
from itertools import product

from sdpbench.measuring.case import Case, Figure
from sdpbench.paper.study import AsvClass, Study
from sdpbench.paper.subjects import MIXING

NAME = "scale"


def cases(full: bool, solver: str) -> Iterator[Case]:
    for family, n in product(("erdos-renyi", "regular"), (10**5, 10**6) if full else (10**4,)):
        yield Case(NAME, solver, f"{family}:n={n},degree=8,seed=1", 1e-3, threads=2)


STUDY = Study(
    NAME,
    cases,
    solver=MIXING,
    asv=(AsvClass("LargeGraphs", "mixing on the largest graphs"),),
    tracked={"peak_megabytes": Figure("Peak memory", "MB", lambda row: row["process_mb"])},
)
