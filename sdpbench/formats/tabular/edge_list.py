"""Edge lists: SNAP, plain, CSV and TSV, with numbers or text as labels."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from sdpbench.formats.entries import Entries, check_edge_count, check_header
from sdpbench.formats.parsing.numerals import is_number
from sdpbench.formats.parsing.sample import Sample, all_numbers
from sdpbench.formats.parsing.table import Table, split, without_comments
from sdpbench.formats.parsing.text import Line, LineError, Text
from sdpbench.formats.request import MODELS
from sdpbench.formats.source import Source
from sdpbench.formats.tabular import attributes, columns, odd_rows
from sdpbench.formats.tabular.column_names import names_the_ends
from sdpbench.problems.weights import AUTO
from sdpbench.support.errors import InputError

_SNAP_COUNTS = re.compile(r"#\s*Nodes:\s*(\d{1,30})\s+Edges:\s*(\d{1,30})", re.IGNORECASE)
_DIMOD_MARK = re.compile(rb"(?i)#[ \t]*vartype[ \t]*[=:][ \t]*(BINARY|SPIN)")
_DIMOD_MARK_BYTES = 4096  # dimod writes its mark first, and people may add a few comments above it.
_UNWEIGHTED = re.compile(rb"(?m)^([ \t]*[^\s#%]\S*)([ \t])([ \t]*\S+)[ \t]*$")
# Dates from 1980 to 2040: as years, as YYYYMMDD, and in seconds, milliseconds, microseconds and nanoseconds.
_DATES = [(1980, 2040), (1980_01_01, 2040_01_01), *((3.2e8 * 1000**k, 2.2e9 * 1000**k) for k in range(4))]


def read(source: Source) -> Entries:
    text = source.text
    _check_variable_type(text)
    odd_rows.unwrap_tuples(text)
    odd_rows.skip_units(text)
    odd_rows.skip_totals(text)
    if source.suffix != ".ncol":  # There a row of two fields is an edge.
        odd_rows.complete_linear_terms(text, Sample(text), may_have_counts=False)
    original = text.data
    notes = list(text.notes)
    try:
        entries, layout = _read(text, source.suffix)
    except LineError as error:
        if text.meaning is None and odd_rows.has_linear_terms(text, Sample(text)):
            error.args = (f"{error} If the rows of two fields are linear terms, use --as qubo or --as ising.",)
        raise
    # Above a list of bare numbers, comments are the rule.
    is_bare = isinstance(entries.labels[0], int) and not layout.header
    hidden = _comments_like_edges(original, layout, layout.first_row.start if is_bare else 0)
    if not hidden:
        return entries
    # A label that begins with # at the second end shows that the file's writer did not quote them.
    if b'"#' in original or not any(str(label).startswith("#") for label in entries.labels):
        text.notes.append(f"Skipped lines such as {hidden[0].decode()[:40]!r} as comments. Quote such labels.")
        return entries
    text.notes[:] = [*notes, f"Read lines such as {hidden[0].decode()[:40]!r} as edges, and not as comments."]
    edges = set(hidden)
    first_label = re.compile(rb"^[^%s]+" % (layout.separator or " \t").encode())
    lines = original.split(b"\n")
    text.data = b"\n".join(first_label.sub(rb'"\g<0>"', line) if line in edges else line for line in lines)
    return _read(text, source.suffix)[0]


def _read(text: Text, suffix: str) -> tuple[Entries, columns.Columns]:
    attributes.quote_tuples(text)
    _add_missing_weights(text, is_ncol=suffix == ".ncol")
    layout = attributes.to_columns(text) if attributes.are_listed(text) else columns.find(text)
    table = table_of(text, layout)
    snap = snap_header(text, layout.first_row)
    if snap:
        check_edge_count(table, snap[0], snap[2])
    entries = entries_of(text, table, layout)
    if snap:
        add_isolated(entries, *snap[:2])
    return entries, layout


def _check_variable_type(text: Text) -> None:
    if (found := variable_type(text)) is None:
        return
    model = "ising" if found == "SPIN" else "qubo"
    advice = f"It holds {MODELS[model]} (vartype={found}). To solve that, use --as {model}."
    if text.meaning in MODELS and text.meaning != model:
        raise InputError(advice)
    if text.meaning is None:
        text.notes.append(advice)


def _add_missing_weights(text: Text, is_ncol: bool) -> None:
    """Complete NCOL, in which each weight is optional. Among bare numbers, only the suffix rules out a fault."""
    sample = Sample(text)
    rows = sample.rows
    if sample.separator not in (None, "\t") or (len({len(row) for row in rows}) == 1 and not is_ncol):
        return
    # Lines that share no vertex with later ones may be titles, and a short last line may have been cut off.
    meet = (k for k, row in enumerate(rows) if any({*row[:2]} & {*other[:2]} for other in rows[k + 1 :]))
    start = 0 if is_ncol else next(meet, 0)
    rows = rows[start:]
    if any(len(row) not in (2, 3) or not all(map(is_number, row[2:])) for row in rows):
        return
    has_names = not any(all_numbers(row[:2]) for row in rows)
    if not is_ncol and not (has_names and 2 in map(len, rows[:-1]) and 3 in map(len, rows)):
        return
    at = sample.lines[start].start
    body = text.data[at:]
    filled, missing = _UNWEIGHTED.subn(rb"\1\2\3\g<2>1", body)
    if 0 < missing < sum(1 for line in text.lines() if line.start >= at):
        text.data = text.data[:at] + filled
        text.notes.append(f"Gave weight 1 to the {missing} edges that have none.")


def variable_type(text: Text) -> str | None:
    """Return BINARY or SPIN if the text has the comment with which dimod heads the entries of a model."""
    found = _DIMOD_MARK.search(text.data, 0, _DIMOD_MARK_BYTES)
    return found[1].decode().upper() if found else None


def table_of(text: Text, layout: columns.Columns) -> Table:
    first = layout.first_row
    return Table(text, without_comments(text.data[first.start :]), first.number, layout.width, layout.separator)


def entries_of(text: Text, table: Table, layout: columns.Columns) -> Entries:
    """Return the edges in a table, among the vertices that they name."""
    numbered = _numbered_ends(table, layout.source, layout.target)
    labels, ends = _compact(numbered) if numbered is not None else _named_ends(text, table, layout)
    sources, targets = ends[: len(table)], ends[len(table) :]
    weights = _weights(text, table, layout.weight)
    return Entries(
        labels, sources, targets, weights, table.line_of, text.notes, plain_list=True, weight_was_chosen=True
    )


def _weights(text: Text, table: Table, column: int | None) -> np.ndarray:
    if column is None:
        return np.ones(len(table))
    try:
        weights = table.numbers(column, "weight")
    except LineError as error:
        error.args = (f"{error} --weight chooses another column, or none.",)
        raise
    if text.weight == AUTO and _look_like_dates(weights):
        text.notes.append(
            f"The weights, such as {weights[0]:.15g}, look like dates or time stamps. --weight none ignores them."
        )
    return weights


def _look_like_dates(weights: np.ndarray) -> bool:
    # The first weight settles it for nearly every file, without a pass over the others.
    return any(low <= weights[0] <= high and low <= weights.min() and weights.max() <= high for low, high in _DATES)


def _numbered_ends(table: Table, *ends: int) -> np.ndarray | None:
    """Return the ends as integers, or None if they are text. 007 is text, as it must not become vertex 7."""
    if any(table.kind(column) not in "if" for column in ends):
        return None
    if _has_leading_zeros(table) and any(re.match(r"0\d", label) for label in table.spellings(*ends)[1]):
        return None
    return np.concatenate([table.integers(column, "vertex") for column in ends])


def _has_leading_zeros(table: Table) -> bool:
    """Return whether a number in any column starts with 0. This is much faster than reading them as text."""
    if table.is_plain:
        return False
    digits = np.frombuffer(b"\n" + table.body, np.uint8)
    zeros = np.flatnonzero(digits[:-1] == ord("0"))
    padded = zeros[np.isin(digits[zeros - 1], list(b'\n \t,;|"'))]
    return bool(np.isin(digits[padded + 1], list(b"0123456789")).any())


def _compact(ids: np.ndarray) -> tuple[Sequence[Any], np.ndarray]:
    """Return the ids that occur, in order, and the position of each among them."""
    if ids.min() < 0 or ids.max() > 4 * len(ids):
        positions, labels = pd.factorize(ids, sort=True)
        return labels.tolist(), positions
    present = np.zeros(ids.max() + 1, bool)
    present[ids] = True
    return np.flatnonzero(present).tolist(), (np.cumsum(present, dtype=np.int32) - 1)[ids]


def _named_ends(text: Text, table: Table, layout: columns.Columns) -> tuple[Sequence[Any], np.ndarray]:
    """Return the distinct labels, and the position among them of every source and then every target."""
    positions, labels = table.spellings(layout.source, layout.target)
    numeric = [is_number(label) for label in labels]

    def refuse(faulty: list[bool], cause: str) -> None:
        table.refuse(np.array(faulty)[positions].reshape(2, -1).any(axis=0), lambda _: cause)

    refuse([not label for label in labels], "A vertex is missing. If the row is no edge, put # before it.")
    refuse(["\n" in label for label in labels], "A quotation mark is not closed.")
    if all(numeric):
        refuse([label[-1].isalpha() for label in labels], "A vertex is NaN or infinity.")
    elif 2 * sum(numeric) > len(labels):
        text.notes.append(
            f"Most vertices are numbers, but {labels[numeric.index(False)][:40]!r} is not. Took it as a name."
        )
    if text.guessed_code_page and not all(label.isascii() for label in labels):
        text.notes.append("The file is not UTF-8. Read its labels as Windows-1252.")
    return labels, positions


def _comments_like_edges(data: bytes, layout: columns.Columns, start: int) -> list[bytes]:
    """Return the comments that look like edges. A hashtag or a spreadsheet's #REF! starts as one does."""
    if all(data.find(mark, start) < 0 for mark in (b"#", b"%")):
        return []
    found = []
    for comment in re.compile(rb"(?m)^[#%]\S.*").findall(data, start):
        fields = split(re.sub(r"\{.*\}", "1", comment.decode()), layout.separator)
        if len(fields) == layout.width and not names_the_ends(fields, []):
            found.append(comment)
    return found


def snap_header(text: Text, first_row: Line) -> tuple[Line, int, int] | None:
    """Return SNAP's comment `# Nodes: n Edges: m` and its two counts, if it stands above the first row."""
    for line in text.lines(comments=()):
        if line.number >= first_row.number:
            break
        if found := _SNAP_COUNTS.search(line.text):
            check_header(line, int(found[1]), int(found[2]))
            return line, int(found[1]), int(found[2])
    return None


def add_isolated(entries: Entries, header: Line, n: int) -> None:
    """Add the vertices that only the header knows of, under the lowest ids that are free."""
    labels = entries.labels
    if n == len(labels):
        return
    if n < len(labels) or isinstance(labels[0], str):
        raise LineError(header.number, f"The header promises {n} vertices, but the edges name {len(labels)}.")
    every = np.arange(n) + (labels[0] != 0)
    if labels[0] < every[0] or labels[-1] > every[-1]:
        every = np.union1d(labels, np.setdiff1d(every, labels)[: n - len(labels)])
    places = np.searchsorted(every, labels)
    entries.labels, entries.rows, entries.columns = every.tolist(), places[entries.rows], places[entries.columns]
