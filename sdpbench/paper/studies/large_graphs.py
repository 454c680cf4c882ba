"""The default solver on the largest graphs, with two threads."""

from collections.abc import Iterator
from itertools import product

from sdpbench.measuring.case import Case
from sdpbench.paper.study import Study
from sdpbench.paper.subjects import MIXING
from sdpbench.report import tables

NAME = "scale"


def cases(full: bool, solver: str) -> Iterator[Case]:
    for family, n in product(("erdos-renyi", "regular"), (10**5, 10**6) if full else (10**4,)):
        yield Case(NAME, solver, f"{family}:n={n},degree=8,seed=1", 1e-3, threads=2)


STUDY = Study(
    NAME,
    "How much time and memory does a solve take on the largest graphs?",
    cases,
    section=lambda page, rows: page.table("large-graphs", tables.of_points(rows)),
    solver=MIXING,
    asv_class="LargeGraphs",
    tracked={"peak_megabytes": lambda row: row["process_mb"]},
)
