"""METIS: a line `vertices edges [format [constraints]]`, then each vertex's neighbours on a line of its own."""

import io

import numpy as np

from sdpbench.formats.entries import Entries, check_header
from sdpbench.formats.parsing.sample import Opening, Sample, note_titles
from sdpbench.formats.parsing.table import Table, without_comments
from sdpbench.formats.parsing.text import COMMENTS, LineError, counts
from sdpbench.formats.source import Source

CODES = (0, 1, 10, 11, 100, 101, 110, 111)  # digits for vertex sizes, vertex weights and edge weights
_COMMENTS = tuple(mark.encode() for mark in COMMENTS)


def read(source: Source) -> Entries:
    text = source.text
    opening = Opening(Sample(text))
    header = opening.header
    padded = opening.fields + ["0", "1"][len(opening.fields) - 2 :]
    n, edges, code, constraints = counts(header, padded, "vertices edges format constraints")
    check_header(header, n, 2 * edges)
    if code not in CODES or constraints > 1000:
        raise LineError(header.number, f"{' '.join(opening.fields[2:])} is not a METIS format code.")
    body = text.data[header.stop :]
    numbers, lengths = _vertex_lines(body, header.number + 1, n)
    # DIMACS10 gives the code 100 to a graph with repeated edges or self-loops, and lists no sizes.
    is_multigraph = code == 100 and lengths.sum() != n + 2 * edges
    has_sizes, has_vertex_weights, has_edge_weights = code // 100 - is_multigraph, code // 10 % 10, code % 10
    skipped = has_sizes + has_vertex_weights * max(constraints, 1)  # fields before the first neighbour
    stride = 1 + has_edge_weights  # fields for each neighbour

    ends = np.cumsum(lengths)
    table = Table(text, without_comments(body).translate(bytes.maketrans(b" \t", b"\n\n")), header.number, 1)
    table.line_of = lambda field: int(numbers[min(int(np.searchsorted(ends, field, "right")), n - 1)])
    if (ragged := (lengths < skipped) | ((lengths - skipped) % stride != 0)).any() or len(table) != ends[-1]:
        raise LineError(numbers[ragged.argmax()], f"The fields do not fit the METIS format code {code}.")
    degrees = (lengths - skipped) // stride
    if not (edges if is_multigraph else 2 * edges) <= degrees.sum() <= 2 * edges:  # A self-loop is listed once.
        raise LineError(
            header.number, f"The header promises {edges} edges, but the lists hold {degrees.sum() / 2:g}."
        )

    fields = table.numbers(0, "field")
    rows = np.repeat(np.arange(n), degrees)
    places = np.arange(len(rows)) * stride + (rows + 1) * skipped
    neighbours = fields[places]
    if (wrong := (neighbours < 1) | (neighbours > n) | (neighbours % 1 != 0)).any():
        at = wrong.argmax()
        raise LineError(numbers[rows[at]], f"The neighbour {neighbours[at]:g} is out of the range 1 to {n}.")
    columns = neighbours.astype(np.int64) - 1
    listed, mirrored = np.sort(rows * n + columns), np.sort(columns * n + rows)
    if (listed != mirrored).any():
        at = (listed != mirrored).argmax()
        if listed[at] < mirrored[at]:
            i, j = divmod(listed[at], n)
        else:
            j, i = divmod(mirrored[at], n)
        raise LineError(numbers[i], f"Vertex {i + 1} lists {j + 1}, but {j + 1} does not list {i + 1}.")

    note_titles(text, opening.titles)
    if is_multigraph:
        text.notes.append("Took the code 100 to mean a multigraph, as DIMACS10 does.")
    if skipped:
        text.notes.append("Ignored the vertex weights, which do not change a cut.")
    weights = fields[places + 1] if stride == 2 else np.ones(len(rows))
    return Entries(range(1, n + 1), rows, columns, weights, lambda entry: int(numbers[rows[entry]]), text.notes)


def _vertex_lines(body: bytes, first: int, n: int) -> tuple[np.ndarray, np.ndarray]:
    """Return each vertex's line number and count of fields. An empty line is an isolated vertex."""
    lines = [
        (number, len(line.split()))
        for number, line in enumerate(io.BytesIO(body), first)
        if not line.lstrip().startswith(_COMMENTS)
    ]
    filled = [line for line in lines if line[1]]
    if len(filled) == n:  # Then the empty lines are only spacing.
        lines = filled
    if len(lines) < n:
        last = lines[-1][0] if lines else first - 1
        raise LineError(
            last, f"The METIS header promises {n} vertices, but the file ends early, after {len(lines)}."
        )
    if extra := next((number for number, length in lines[n:] if length), None):
        raise LineError(extra, f"The METIS header promises {n} vertices, but there are more.")
    numbers, lengths = np.array(lines[:n]).T
    return numbers, lengths
