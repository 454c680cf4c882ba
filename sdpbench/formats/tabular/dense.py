"""Dense adjacency matrices, with or without labels above the columns and before the rows."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import numpy as np

from sdpbench.formats.entries import Entries, check_header
from sdpbench.formats.parsing.numerals import is_number, whole_number
from sdpbench.formats.parsing.sample import MAX_TITLES, Sample, all_numbers, note_titles, usual_width
from sdpbench.formats.parsing.table import Table, without_comments
from sdpbench.formats.parsing.text import Line, LineError, Text
from sdpbench.formats.request import MODELS
from sdpbench.formats.source import Source
from sdpbench.formats.tabular.column_names import names_the_ends
from sdpbench.formats.tabular.odd_rows import TOTAL


@dataclass
class Grid:
    """Where a matrix lies in a text, as far as its first lines tell."""

    titles: list[Line]
    first_row: Line
    rows: list[list[str]]  # the first ones, with their labels
    height: int  # Rows are counted only until there are too many.
    n: int  # the number of columns, without the one of labels
    names: list[str]  # of the columns, if the file has them
    has_row_labels: bool
    has_size_line: bool
    remarks: dict[int, str] = field(default_factory=dict)  # the names of the columns of text or totals, by position


def find(text: Text, sample: Sample) -> Grid | None:
    """Return the layout of the text as a matrix, or None if it has no rows of numbers."""
    if grid := _find_by_labels(text, sample):
        return grid
    lines, rows = sample.lines, sample.rows
    start = _first_with_entries(rows)
    if start is None:
        return None
    if start + 1 < len(rows) and _is_numbered_header(rows[start], rows[start + 1]):
        start += 1
    width = max(map(len, rows[start:]))
    above = rows[start - 1] if start else []
    if above and not above[0] and sample.separator:
        width = max(width, len(above))  # Every row may end in empty cells.
    height = 1 + sum(1 for _ in islice(text.lines(after=lines[start]), width + 1))
    if height == width + 1 > 3 and counts_up(rows[start]):
        above, start, height = rows[start], start + 1, height - 1

    leading = [row[0] for row in rows[start:]]
    is_labelled = set(leading) <= set(above[-height:]) or counts_up(leading) or above[:1] == [""]
    has_row_labels = not any(map(is_number, leading)) or (height == width - 1 > 1 and is_labelled)
    has_row_labels |= len(above) > 2 and not above[0]
    n = width - has_row_labels
    has_size_line = len(above) in (1, 2) and all_numbers(above) and whole_number(above[0]) == n > len(above)
    names = above[-n:] if len(above) in (n, width) and not has_size_line else []
    titles = lines[: start - bool(names or has_size_line)]
    return Grid(titles, lines[start], rows[start:], height, n, names, has_row_labels, has_size_line)


def _find_by_labels(text: Text, sample: Sample) -> Grid | None:
    """Find a matrix that has text among its entries, by the labels that its rows share with its header."""
    for k, header in enumerate(sample.rows[: min(MAX_TITLES, len(sample.rows) - 2)]):
        rows = sample.rows[k + 1 :]
        labels = {row[0] for row in rows}
        if names_the_ends(header, []):
            return None
        if len(labels) < len(rows) or not labels <= set(header) or is_number(header[0]):
            continue
        names = [""] * (header[0] in labels) + header  # R leaves out the corner.
        columns = {
            place: [row[place] for row in rows if place < len(row) and row[place]] for place in range(1, len(names))
        }
        entries = [cell for place, cells in columns.items() if names[place] in labels for cell in cells]
        if 2 * sum(map(is_number, entries)) <= len(entries):
            return None
        height = sum(1 for _ in islice(text.lines(after=sample.lines[k]), len(names)))
        remarks = {
            place: names[place]
            for place, cells in columns.items()
            if names[place] not in labels and (cells or height == len(rows))
            if not all_numbers(cells) or TOTAL.fullmatch(names[place])
        }
        if height > len(rows) and len(names) - 1 - len(remarks) != height:
            remarks = {}  # They may be the labels of rows that lie beyond the sample.
        if not remarks and all(is_number(cell) for cell in rows[0][1:] if cell):
            return None
        kept = [name for place, name in enumerate(names) if place and place not in remarks]
        return Grid(sample.lines[:k], sample.lines[k + 1], rows, height, len(kept), kept, True, False, remarks)
    return None


def read(source: Source) -> Entries:
    text = source.text
    sample = Sample(text)
    grid = find(text, sample)
    if grid is None:
        raise LineError(sample.lines[0].number, "Expected the rows of a matrix, but found no row of numbers.")
    first, n = grid.first_row, grid.n
    if grid.height != n:
        height = grid.height if grid.height < n else "more"
        raise LineError(
            first.number,
            f"A dense matrix must be square, but this has {n} columns and {height} rows. "
            "If it lists edges, use --format edges.",
        )
    check_header(first, n, 0)
    note_titles(text, grid.titles)
    body = without_comments(text.data[first.start :])
    table = Table(text, body, first.number, n + grid.has_row_labels + len(grid.remarks), sample.separator)
    table.check_count(first, n, "rows")
    # Only labels on both sides show that a short row is meant to be so.
    allow_empty = bool(sample.separator and grid.has_row_labels) and _are_plainly_labels(grid.names)
    places = [place for place in range(grid.has_row_labels, table.width) if place not in grid.remarks]
    labels, matrix = _labelled(text, grid, table, table.block(places, allow_empty))
    text.notes.extend(f"Left out the column {name[:40]!r}, which is no vertex." for name in grid.remarks.values())
    if text.meaning not in MODELS and ((matrix != 0) != (matrix.T != 0)).any():
        text.notes.append("Some entries are 0 on one side of the diagonal only. In a graph, each is still an edge.")
    if grid.names and not grid.has_row_labels and sample.separator is None:
        text.notes.append("Took the words above the matrix as the labels of its vertices, and not as a title.")
    rows, columns = np.nonzero(matrix)
    entries = Entries(labels, rows, columns, matrix[rows, columns], notes=text.notes, whole_matrix=True)
    entries.line_of = lambda entry: table.line_of(rows[entry])
    return entries


def _first_with_entries(rows: list[list[str]]) -> int | None:
    """Find the first row in which all cells after the first, which may be a label, are numbers or empty."""
    shortest = usual_width(rows) - 1  # A title such as "Graph 1" is shorter.
    for k, row in enumerate(rows[:MAX_TITLES]):
        if all_numbers([cell for cell in row[1:] if cell]) and (len(row) >= shortest or is_number(row[0])):
            return k
        if len(row) > 2 and not row[0] and k + 1 < len(rows):
            return k + 1  # Below a header with an empty corner, even a faulty or empty row counts.
    return None


def _is_numbered_header(row: list[str], below: list[str]) -> bool:
    """Return whether a row of numbers is no row of the matrix, but gives its size or labels its columns."""
    has_corner = not row[0] or (not is_number(row[0]) and all_numbers(below))
    return has_corner or (all_numbers(row) and len(row) < len(below) and (len(row) in (2, len(below) - 1)))


def counts_up(fields: list[str]) -> bool:
    """Return whether the fields are 0, 1, 2, … or 1, 2, 3, …, perhaps as R's V1, V2, V3, …"""
    numbers = [whole_number(re.sub(r"^[VX]", "", cell)) for cell in fields]
    return numbers in (list(range(len(fields))), list(range(1, len(fields) + 1)))


def _are_plainly_labels(names: list[str]) -> bool:
    """Return whether the names could not be the rest of a row of entries whose first cell is empty."""
    return bool(names) and (counts_up(names) or not all_numbers(names))


def _labelled(text: Text, grid: Grid, table: Table, matrix: np.ndarray) -> tuple[Sequence[Any], np.ndarray]:
    """Return the labels of the vertices, and the matrix with its columns in the order of its rows."""
    labels = grid.names
    if grid.has_row_labels:
        codes, spellings = table.spellings(0)
        labels = [spellings[code] for code in codes]
    if not labels:
        return range(1, grid.n + 1), matrix
    if len(set(labels)) < grid.n or "" in labels:
        raise LineError(grid.first_row.number, "The labels of a matrix must all be there, and all differ.")
    if all_numbers(labels) and None in map(whole_number, labels):
        raise LineError(
            max(grid.first_row.number - 1, 1), "The first entry is not a number, or the labels are fractions."
        )
    if set(grid.names) == set(labels):
        column_of = {name: column for column, name in enumerate(grid.names)}
        matrix = matrix[:, [column_of[label] for label in labels]]
    elif grid.names and not (counts_up(grid.names) or counts_up(labels) or np.array_equal(matrix, matrix.T)):
        stray = next(label for label in labels if label not in set(grid.names))
        raise LineError(
            table.line_of(labels.index(stray)),
            f"No column has this row's label {stray[:40]!r}. Rows and columns must have the same labels.",
        )
    elif grid.names:
        text.notes.append("The rows and the columns have different labels. Took them to be in the same order.")
    if all(re.fullmatch(r"0|[1-9][0-9]{0,17}", label) for label in labels):
        return [int(label) for label in labels], matrix
    return labels, matrix
