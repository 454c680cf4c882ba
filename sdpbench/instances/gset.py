"""The 71 Gset graphs of Helmberg and Rendl, rebuilt from the recipes in the catalogue."""

import ast
import csv
import hashlib
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import Any, get_type_hints

from sdpbench.instances import constructions
from sdpbench.instances.constructions import Graph


@dataclass(frozen=True)
class Entry:
    """A row of the catalogue: how to build one graph, and what is known about it."""

    name: str
    n: int
    edges: int
    family: str
    recipe: str
    sdp_lower: float
    sdp_upper: float
    published_cut: int
    sha256: str


@cache
def catalogue() -> dict[str, Entry]:
    """Return the entry of each Gset graph, by name."""
    path = Path(__file__).with_name("gset.csv")  # where a wheel has it
    if not path.exists():
        path = Path(__file__).parents[2] / "datasets" / "gset.csv"
    types = get_type_hints(Entry)
    with path.open(newline="", encoding="ascii") as file:
        rows = [{column: types[column](text) for column, text in row.items()} for row in csv.DictReader(file)]
    return {row["name"]: Entry(**row) for row in rows}


def generate(name: str) -> Graph:
    """Build a Gset graph from its recipe, and check it against its checksum."""
    entry = catalogue()[name]
    graph = _evaluate(ast.parse(entry.recipe, mode="eval").body)
    if checksum(graph) != entry.sha256:
        raise RuntimeError(f"The generated {name} does not match its checksum in the catalogue.")
    return graph


def checksum(graph: Graph) -> str:
    """Return the SHA-256 of the sorted edges, written as in a Gset file."""
    lines = "".join(f"{i + 1} {j + 1} {weight}\n" for i, j, weight in sorted(graph.edges))
    return hashlib.sha256(lines.encode("ascii")).hexdigest()


def _evaluate(node: ast.expr) -> Any:
    """Evaluate a recipe, which consists of numbers and calls of the functions in `constructions`."""
    if isinstance(node, ast.Call):
        construction = getattr(constructions, ast.unparse(node.func))
        return construction(*map(_evaluate, node.args))
    number = ast.literal_eval(node)
    if isinstance(number, int):
        return number
    # Densities are exact decimals: the edge counts of G55 and G56 fall on a half.
    return Fraction(str(number))
