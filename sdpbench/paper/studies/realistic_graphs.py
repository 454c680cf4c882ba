"""The default solver at its default ε, on the families that behave like real graphs."""

from collections.abc import Iterator
from itertools import product

from sdpbench.measuring.case import Case, Row
from sdpbench.paper.probes.speed import product_seconds
from sdpbench.paper.study import Study
from sdpbench.paper.subjects import MIXING, REALISTIC, seeds
from sdpbench.report import tables

NAME = "realistic"


def cases(full: bool, solver: str) -> Iterator[Case]:
    n = 30_000 if full else 5000
    for family, seed in product(REALISTIC, seeds(full)):
        yield Case(NAME, solver, f"{family}:n={n},seed=1", 1e-4, seed, probe=product_seconds)


def _in_scipy_products(row: Row) -> float:
    return (row["seconds"] + row["certify_seconds"]) / row["details"]["scipy_product"]


STUDY = Study(
    NAME,
    "How long does a solve take on meshes and clustered graphs?",
    cases,
    section=lambda page, rows: page.table("realistic-graphs", tables.of_points(rows)),
    solver=MIXING,
    asv_class="RealisticGraphs",
    tracked={"search_and_certificate_in_scipy_products": _in_scipy_products},
)
