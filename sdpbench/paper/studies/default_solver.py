"""Two studies of the default solver: on the families that behave like real graphs, and on the largest graphs."""

from collections.abc import Iterator
from itertools import product

from sdpbench.measuring.case import Case, Row
from sdpbench.measuring.figure import Figure
from sdpbench.paper.probes.speed import product_seconds
from sdpbench.paper.study import AsvClass, Study
from sdpbench.paper.subjects import MIXING, REALISTIC, seeds
from sdpbench.report import tables


def _realistic_cases(full: bool, solver: str) -> Iterator[Case]:
    n = 30_000 if full else 5000
    for family, seed in product(REALISTIC, seeds(full)):
        yield Case("realistic", solver, f"{family}:n={n},seed=1", 1e-4, seed, probe=product_seconds)


def _large_cases(full: bool, solver: str) -> Iterator[Case]:
    for family, n in product(("erdos-renyi", "regular"), (10**5, 10**6) if full else (10**4,)):
        yield Case("scale", solver, f"{family}:n={n},degree=8,seed=1", 1e-3, threads=2)


def _in_scipy_products(row: Row) -> float:
    return (row["seconds"] + row["certify_seconds"]) / row["details"]["scipy_product"]


ON_REALISTIC_GRAPHS = Study(
    "realistic",
    "How long does a solve take on meshes and clustered graphs?",
    _realistic_cases,
    section=lambda page, rows: page.table("realistic-graphs", tables.of_points(rows)),
    solver=MIXING,
    sample=lambda case: case.instance.startswith("delaunay"),
    asv=(AsvClass("RealisticGraphs", "mixing on meshes and clustered graphs"),),
    tracked={
        "search_and_certificate_in_scipy_products": Figure(
            "Time with the certificate", "SciPy products", _in_scipy_products
        )
    },
)
ON_LARGE_GRAPHS = Study(
    "scale",
    "How much time and memory does a solve take on the largest graphs?",
    _large_cases,
    section=lambda page, rows: page.table("large-graphs", tables.of_points(rows)),
    solver=MIXING,
    sample=lambda case: case.instance.startswith("regular"),
    asv=(AsvClass("LargeGraphs", "mixing on the largest graphs"),),
    tracked={"peak_megabytes": Figure("Peak memory", "MB", lambda row: row["process_mb"])},
)
