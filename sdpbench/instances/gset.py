"""The 71 Gset graphs of Helmberg and Rendl, rebuilt from the recipes in the catalogue."""

import ast
import csv
import hashlib
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import Any

from sdpbench.instances import constructions
from sdpbench.instances.constructions import Graph


@dataclass(frozen=True)
class Entry:
    name: str
    n: int
    edges: int
    family: str
    recipe: str
    sdp_lower: float
    sdp_upper: float
    published_cut: int | None
    sha256: str


@cache
def catalogue() -> dict[str, Entry]:
    in_wheel = Path(__file__).with_name("gset.csv")
    path = in_wheel if in_wheel.exists() else Path(__file__).parents[2] / "datasets" / "gset.csv"
    with path.open(newline="", encoding="ascii") as file:
        return {row["name"]: _entry(row) for row in csv.DictReader(file)}


def generate(name: str) -> Graph:
    entry = catalogue()[name]
    graph = _evaluate(ast.parse(entry.recipe, mode="eval").body)
    if checksum(graph) != entry.sha256:
        raise RuntimeError(f"The generated {name} does not match its checksum in the catalogue.")
    return graph


def checksum(graph: Graph) -> str:
    lines = "".join(f"{i + 1} {j + 1} {weight}\n" for i, j, weight in sorted(graph.edges))
    return hashlib.sha256(lines.encode("ascii")).hexdigest()


def _entry(row: dict[str, Any]) -> Entry:
    row.update({key: int(row[key]) if row[key] else None for key in ("n", "edges", "published_cut")})
    row.update({key: float(row[key]) for key in ("sdp_lower", "sdp_upper")})
    return Entry(**row)


def _evaluate(node: ast.expr) -> Any:
    if isinstance(node, ast.Call):
        return getattr(constructions, ast.unparse(node.func))(*map(_evaluate, node.args))
    number = ast.literal_eval(node)
    # Densities are exact decimals: the edge counts of G55 and G56 fall on a half.
    return number if isinstance(number, int) else Fraction(str(number))
