"""The default solver on the families that behave like real graphs."""

from collections.abc import Iterator
from itertools import product

from sdpbench.measuring.case import Case, Figure, Row
from sdpbench.paper.probes.speed import product_seconds
from sdpbench.paper.study import AsvClass, Study
from sdpbench.paper.subjects import MIXING, REALISTIC, seeds

NAME = "realistic"


def cases(full: bool, solver: str) -> Iterator[Case]:
    n = 30_000 if full else 5000
    for family, seed in product(REALISTIC, seeds(full)):
        yield Case(NAME, solver, f"{family}:n={n},seed=1", 1e-4, seed, probe=product_seconds)


def _in_scipy_products(row: Row) -> float:
    return (row["seconds"] + row["certify_seconds"]) / row["details"]["scipy_product"]


_TIME = Figure("Time with the certificate", "SciPy products", _in_scipy_products)
STUDY = Study(
    NAME,
    cases,
    solver=MIXING,
    asv=(AsvClass("RealisticGraphs", "mixing on meshes and clustered graphs"),),
    tracked={"search_and_certificate_in_scipy_products": _TIME},
)
