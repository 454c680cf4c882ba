"""A random graph, written in any text format and in any dress, reads back exactly or is refused."""

import random
import subprocess
import sys
import unicodedata
import warnings
from typing import NamedTuple

import numpy as np
import pytest

import sdpbench
from sdpbench.problems.maxcut import edge_weights

SEEDS = range(40)
TITLES = ["My graph", "Exported by a colleague of ours", "name: sample 7", "Run 12 of 2024, final", "Graph 1"]
NAMES = ["Ann", "Bob", "Zoë", "José", "cy", "dan", "x1", "x2", "NA", "O'Neil", "e", "TP53", "n_7", "Émile"]


class Graph(NamedTuple):
    n: int
    edges: list[tuple[int, int, float]]  # Every vertex has one, since a plain list cannot hold any other.
    weighted: bool

    def rows(self, labels):
        return [[labels[i], labels[j], weight][: 2 + self.weighted] for i, j, weight in self.edges]

    def matrix(self):
        matrix = np.zeros((self.n, self.n))
        for i, j, weight in self.edges:
            matrix[i, j] = matrix[j, i] = weight
        return matrix

    @property
    def from_one(self):
        return list(range(1, self.n + 1))


def random_graph(rng):
    n = rng.randint(3, len(NAMES))
    pairs = {frozenset((i, rng.choice([j for j in range(n) if j != i]))) for i in range(n)}
    pairs |= {frozenset(rng.sample(range(n), 2)) for _ in range(rng.randrange(2 * n))}
    weights = rng.choice([[1], [1, 2, 3, 7], [-1, 1], [0.5, -2.25, 3, 1200.5]])
    edges = [(*rng.sample(sorted(pair), 2), rng.choice(weights)) for pair in sorted(pairs, key=sorted)]
    rng.shuffle(edges)
    return Graph(n, edges, len(weights) > 1)


def any_labels(rng, graph):
    return rng.choice([graph.from_one, list(range(graph.n)), rng.sample(range(1000), graph.n), NAMES[: graph.n]])


def joined(rng, rows, separators=(" ", "\t", ",", ";", "  ", ", ")):
    separator = rng.choice(separators)
    lines = [separator.join(map(str, row)) for row in rows]
    return [line.replace(".", ",") for line in lines] if separator == ";" else lines


def titled(rng, lines):
    return [rng.choice(TITLES), *lines] if rng.random() < 0.25 else lines


def gset(rng, graph):
    n, m = graph.n, len(graph.edges)
    header = rng.choice([[n, m], [n, m], [n, m, 99], [n, n, m], ["MAX-CUT", n, m], [n, m, "J"], [n]])
    return graph.from_one, titled(rng, joined(rng, [header, *graph.rows(graph.from_one)]))


def dimacs(rng, graph):
    rows = [["p", "edge", graph.n, len(graph.edges)], *(["e", *row] for row in graph.rows(graph.from_one))]
    return graph.from_one, titled(rng, ["c a graph", *joined(rng, rows, " \t")])


def metis(rng, graph):
    rows = [[graph.n, len(graph.edges), *["001"] * graph.weighted]]
    for row in graph.matrix():
        rows.append([field for j in np.flatnonzero(row) for field in (j + 1, row[j])[: 1 + graph.weighted]])
    return graph.from_one, titled(rng, joined(rng, rows, " \t"))


def matrix_market(rng, graph):
    banner = f"%%MatrixMarket matrix coordinate {'real' if graph.weighted else 'pattern'} symmetric"
    rows = [[graph.n, graph.n, len(graph.edges)], *graph.rows(graph.from_one)]
    return graph.from_one, [banner, *joined(rng, rows, " \t")]


def edge_list(rng, graph):
    labels = any_labels(rng, graph)
    headers = [["source", "target", "weight"], ["From", "To", "Value"], ["gene1", "gene2", "score"]]
    header = [rng.choice(headers)[: 2 + graph.weighted]] * rng.randrange(2)
    return labels, titled(rng, joined(rng, header + graph.rows(labels)))


def networkx(rng, graph):
    labels = any_labels(rng, graph)
    form = rng.choice(["'weight': {}", "'weight': np.float64({})", "'tag': 'a, b', 'weight': {}, 'at': (1, 2)"])
    rows = [[labels[i], labels[j], f"{{{form.format(weight)}}}"] for i, j, weight in graph.edges]
    return labels, titled(rng, joined(rng, rows, " \t,"))


def konect(rng, graph):
    counts = [f"% {len(graph.edges)} {graph.n} {graph.n}"] * rng.randrange(2)
    time = [1_600_000_000] * rng.randrange(1 + graph.weighted)
    rows = [row + time for row in graph.rows(graph.from_one)]
    return graph.from_one, ["% sym weighted", *counts, *joined(rng, rows, " \t")]


def dense(rng, graph):
    spell = rng.choice(["{:g}", "{:.18e}"]).format
    has_header, has_row_labels = rng.random() < 0.5, rng.random() < 0.5
    labels = rng.choice([NAMES[: graph.n], graph.from_one]) if has_header or has_row_labels else graph.from_one
    order = rng.sample(range(graph.n), graph.n) if has_header and has_row_labels else range(graph.n)
    rows = [[labels[i]] * has_row_labels + [spell(row[j]) for j in order] for i, row in enumerate(graph.matrix())]
    corner = rng.choice([[], [""], ["id"]]) if has_row_labels else []
    return labels, titled(rng, joined(rng, [corner + [labels[j] for j in order]] * has_header + rows))


WRITERS = [gset, dimacs, metis, matrix_market, edge_list, networkx, konect, dense]


def as_saved(rng, lines):
    """Return the lines with random comments, normal forms, line ends and encoding."""
    lines = list(lines)
    for _ in range(rng.randrange(3)):
        lines.insert(rng.randint(0, len(lines)), rng.choice(["# made by hand", "% 2 more", "// café"]))
    encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
    if encoding != "cp1252":
        lines = [unicodedata.normalize(rng.choice(["NFC", "NFD"]), line) for line in lines]
    end = rng.choice(["\n", "\r\n", "\r"])
    return (end.join(lines) + end * rng.randrange(2)).encode(encoding)


def reads_back(writer, seed, path):
    """Return whether the file is read at all. If it is, it must be the graph that was written."""
    rng = random.Random(f"{writer.__name__} {seed}")
    graph = random_graph(rng)
    labels, lines = writer(rng, graph)
    path.write_bytes(as_saved(rng, lines))
    try:
        with warnings.catch_warnings(action="ignore", category=sdpbench.Notice):
            problem = sdpbench.load(path)
    except sdpbench.InputError:
        return False
    found, edges = [str(label) for label in problem.labels], edge_weights(problem)
    assert sorted(found) == sorted(map(str, labels)), lines
    order = [found.index(str(label)) for label in labels]
    assert np.array_equal((edges + edges.T).toarray()[np.ix_(order, order)], graph.matrix()), lines
    return True


@pytest.mark.parametrize("writer", WRITERS)
def test_a_random_graph_reads_back_exactly_or_is_refused(tmp_path, writer):
    read = sum(reads_back(writer, seed, tmp_path / "graph.txt") for seed in SEEDS)
    assert read >= 0.85 * len(SEEDS)


def test_writing_imports_no_reader():
    code = "import sys, sdpbench.formats.writing; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    imported = {name for name in modules if name.startswith("sdpbench.formats.")}
    assert imported == {"sdpbench.formats.request", "sdpbench.formats.writing"}
