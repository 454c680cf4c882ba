"""What a file lists, before it is taken as a graph, a cost matrix or a model."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sdpbench.formats.parsing.table import Table
from sdpbench.formats.parsing.text import Line, LineError
from sdpbench.formats.request import Statement
from sdpbench.problems.matrices import check_size
from sdpbench.support.errors import InputError


@dataclass
class Entries:
    """The entries of a matrix as a file lists them, with what is needed to report on them."""

    labels: Sequence[Any]
    rows: np.ndarray  # from 0
    columns: np.ndarray
    values: np.ndarray
    line_of: Callable[[int], int] | None = None
    notes: list[str] = field(default_factory=list)
    whole_matrix: bool = False  # An entry stands for itself alone, and not for its mirror image too.
    plain_list: bool = False  # The format leaves open whether an entry stands for its mirror image too.
    stated: Statement = field(default_factory=Statement)
    weight_was_chosen: bool = False  # The format has named or numbered columns, and the reader obeyed --weight.
    counts_edges: bool = False  # A header gives the number of edges, so each entry is meant as an edge of its own.
    is_sdp: bool = False  # The entries are always a cost matrix, which may be that of a graph.
    scale: float = 1.0  # The objective of a model is scale·(offset + terms).
    offset: float = 0.0
    fields: np.ndarray | None = None  # of an Ising model, if the file keeps them apart from the matrix

    @property
    def n(self) -> int:
        return len(self.labels)


def check_header(header: Line, vertices: int, entries: int) -> None:
    """Refuse a header that promises an empty or too large problem."""
    if vertices == 0:
        raise LineError(header.number, "The header promises no vertices.")
    try:
        check_size(vertices, entries)
    except InputError as error:
        raise LineError(header.number, str(error)) from None


def numbered_entries(table: Table, n: int, notes: list[str], allow_zero: bool = True) -> Entries:
    """Read the rows `i j [value]` of a table, with vertices from 1 to n, or else from 0 to n − 1."""
    ends = table.integers(0, "first index"), table.integers(1, "second index")
    lowest, highest = min(end.min(initial=1) for end in ends), max(end.max(initial=0) for end in ends)
    first = 0 if allow_zero and lowest == 0 and highest < n else 1
    if first == 0:
        notes.append("Took the vertices to be numbered from 0.")
    table.refuse(
        (np.minimum(*ends) < first) | (np.maximum(*ends) >= first + n),
        lambda row: f"An index of ({ends[0][row]}, {ends[1][row]}) is out of the range {first} to {first + n - 1}.",
    )
    values = table.numbers(2, "weight") if table.width > 2 else np.ones(len(table))
    return Entries(range(first, first + n), ends[0] - first, ends[1] - first, values, table.line_of, notes)


def counted_entries(table: Table, header: Line, n: int, edges: int, notes: list[str]) -> Entries:
    """Read the rows `i j [weight]` below a header that counts the vertices and the edges."""
    check_edge_count(table, header, edges)
    entries = numbered_entries(table, n, notes)
    entries.counts_edges = True
    return entries


def check_edge_count(table: Table, header: Line, promised: int) -> None:
    """Check the header's count, which may count lines, or edges that are each listed both ways."""
    if len(table) == 2 * promised > 0:
        i, j = (table.integers(column, "index") for column in (0, 1))
        forward, backward = np.lexsort((i, j)), np.lexsort((j, i))
        if (i[forward] == j[backward]).all() and (j[forward] == i[backward]).all():
            return
    table.check_count(header, promised, "edges")
