"""A cut as text: ours as CSV, and a user's in any of four layouts."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from sdpbench.formats.packing.unpack import read_bytes
from sdpbench.formats.parsing.numerals import is_number
from sdpbench.formats.parsing.text import COMMENTS, Line, LineError, Text, errors_named
from sdpbench.problems.problem import Problem, is_complex
from sdpbench.problems.quadratic import variables
from sdpbench.support.errors import InputError, notify
from sdpbench.support.output import as_cell, from_cell, write_csv

_Row = tuple[int, list[str]]  # a line's number and its fields
_SIDES = ({"-1", "1"}, {"0", "1"}, {"1", "2"}, {"false", "true"}, {"-", "+"})  # the ways to spell two bare sides
_ONE, _OTHER = ("1", "true", "+"), ("0", "-1", "false", "-")
_BY_VERTEX = "a vertex and its side in each row"
_HEADERS = (["vertex", "side"], ["variable", "value"])
_ROUNDING_OF_A_VALUE = 1e-5  # Many programs print six digits.
_LABELS_SHOWN = 5  # enough to tell the order of a file's edges from a sorted one
_COLUMN_NAME = re.compile(
    r"(vertex|vertice|node|id|label|name|side|part|partition|group|cut|spin|x|variable|value|assignment)s?"
)


def write(problem: Problem, assignment: np.ndarray, path: Path) -> None:
    """Write a CSV file with a line for each vertex and its side, or for each variable and its value."""
    header = _HEADERS[bool(problem.model) or is_complex(problem)]
    write_csv(path, [header, *zip(map(str, variables(problem)), assignment.tolist(), strict=True)])


def read(path: Path, problem: Problem) -> tuple[np.ndarray, str]:
    """Return the sign of each row of the problem, and the layout that the file was taken to have."""
    if is_complex(problem):
        raise InputError("The answer to a complex problem is a vector of phases, and only signs can be scored.")
    with errors_named(path):
        data, vertices = read_bytes(path), _Vertices(variables(problem))
        if (values := _as_we_write(data, vertices.labels)) is not None:
            sides, layout = _signs(values, bool(problem.model)), _BY_VERTEX
        else:
            sides, layout = _after_any_value(_rows(Text(data), vertices), vertices, problem)
    return (np.append(sides, 1) if problem.model else sides), layout  # The anchor comes last.


def _as_we_write(data: bytes, labels: Sequence[Any]) -> list[str] | None:
    """Return each vertex's side if the file is one that `write` made, with its rows in any order.

    A label may then hold any character, since nothing has to be guessed.
    """
    try:
        header, *rows = filter(None, csv.reader(io.StringIO(data.decode("utf-8-sig"), newline="")))
    except (ValueError, csv.Error):
        return None
    cells = [as_cell(str(label)).encode(errors="backslashreplace").decode() for label in labels]
    if (
        header not in _HEADERS
        or {len(row) for row in rows} != {2}
        or sorted(cells) != sorted(row[0] for row in rows)
    ):
        return None
    sides: dict[str, list[str]] = {}
    for cell, side in reversed(rows):  # The labels 1 and "1" look alike, and keep their order.
        sides.setdefault(cell, []).append(side)
    values = [sides[cell].pop() for cell in cells]
    return values if set(values) <= {"-1", "1"} or set(values) <= {"0", "1"} else None


class _Vertices:
    """Finds a vertex by the way that a file spells its label."""

    def __init__(self, labels: Sequence[Any]) -> None:
        self.labels = labels
        self._exact = {unicodedata.normalize("NFC", str(label)): row for row, label in enumerate(labels)}

    def __len__(self) -> int:
        return len(self.labels)

    def find(self, field: str) -> int | None:
        field = unicodedata.normalize("NFC", field)
        spellings = (field, from_cell(field), _plain_number(field))
        return next((self._exact[spelling] for spelling in spellings if spelling in self._exact), None)

    def rows(self, fields: list[tuple[int, str]]) -> list[int]:
        """Return the row of each vertex. None may be unknown or repeated."""
        rows: dict[int, None] = {}
        for number, field in fields:
            if (row := self.find(field)) is None:
                ends = f"{self.labels[0]!r} to {self.labels[-1]!r}"
                raise LineError(number, f"There is no vertex {field[:40]!r}. The {len(self)} vertices are {ends}.")
            if row in rows:
                raise LineError(number, f"The vertex {field[:40]!r} is listed twice.")
            rows[row] = None
        return list(rows)


def _rows(text: Text, vertices: _Vertices) -> list[_Row]:
    """Return the lines that hold data. One that begins with a vertex, such as a hashtag, is no comment."""
    rows = []
    for line in text.lines(comments=()):
        fields = _fields(line)
        if fields and (not fields[0].startswith(COMMENTS) or vertices.find(fields[0]) is not None):
            rows.append((line.number, fields))
    if rows and _is_header(rows[0][1], vertices):
        del rows[0]
    if not rows:
        raise InputError("It lists no vertices and no sides.")
    return rows


def _fields(line: Line) -> list[str]:
    """Split a line at its separators. The brackets around a printed list are dropped."""
    text = line.text.strip()
    if re.fullmatch(r"[-+\d\s.,e\[\]{}()]+", text):
        text = re.sub(r"[\[\]{}()]", " ", text).strip()
    unquoted = re.sub(r'"[^"]*"', "", text)
    separator = next((mark for mark in "\t;|," if mark in unquoted), " ")
    if (before_side := re.search(r"([\t;|,]) *[-+]?[01]$", unquoted)) and re.search(r"[^\W\de]", unquoted):
        separator = before_side[1]  # The other marks may be part of a label.
    if '"' not in text:
        fields = text.split(separator)
    else:
        try:
            fields = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
        except csv.Error as error:
            raise LineError(line.number, f"It cannot be split into fields: {error}.") from None
    return [field.strip() for field in fields if field.strip()]


def _after_any_value(rows: list[_Row], vertices: _Vertices, problem: Problem) -> tuple[np.ndarray, str]:
    """A number alone in the first line is taken for the cut's value, if the rest has this weight."""
    (number, (first, *others)), oriented = rows[0], bool(problem.model)
    if others or len(rows) == 1 or not is_number(first):
        return _sides(rows, vertices, oriented)
    has_longer_rows = len(rows[1][1]) > 1
    with suppress(InputError):
        sides, layout = _sides(rows[1:], vertices, oriented)
        if not oriented and math.isclose(
            sides @ (problem.cost @ sides), float(first), rel_tol=_ROUNDING_OF_A_VALUE
        ):
            if has_longer_rows or not _reads(rows, vertices):
                return sides, f"the cut's value, and then {layout}"
            notify(
                f"Took the {first} in line {number} as part of the cut. If it is the cut's value, delete that line."
            )
    if has_longer_rows:
        raise LineError(
            number,
            f"The {first[:40]} is unlike the lines below it, and is not their cut's value. Delete it or join them.",
        )
    return _sides(rows, vertices, oriented)


def _reads(rows: list[_Row], vertices: _Vertices) -> bool:
    try:
        _sides(rows, vertices, oriented=False)
    except InputError:
        return False
    return True


def _sides(rows: list[_Row], vertices: _Vertices, oriented: bool) -> tuple[np.ndarray, str]:
    n = len(vertices)
    fields = [(number, field) for number, row in rows for field in row]
    values = [_plain_number(field).lower() for _, field in fields]
    if len(fields) == 1 and n > 1 and re.fullmatch(rf"[01]{{{n}}}", fields[0][1]):  # a string of bits
        values = list(fields[0][1])
    spelling = next((spelling for spelling in _SIDES if set(values) <= spelling), None)
    if spelling and len(values) == n:
        order = [str(label)[:40] for label in (*vertices.labels[:_LABELS_SHOWN], vertices.labels[-1])][:n]
        if n > len(order):
            order.insert(-1, "…")
        return _signs(values, oriented), f"the sides of the {n:,} vertices, assumed in the order {', '.join(order)}"
    if len(rows) > 1 and len(fields) == len({vertices.find(field) for _, field in fields} - {None}) == n:
        return _both_sides(rows, vertices, oriented), "the vertices of one side, and then those of the other"
    if len(rows) > 1 and all(len(row) == 2 for _, row in rows):
        return _by_vertex(rows, vertices, oriented), _BY_VERTEX
    if spelling and len(values) > len(set(values)):
        raise InputError(f"It lists {len(values):,} sides, but there are {n:,} vertices.")
    sides = np.full(n, -1)
    sides[vertices.rows(fields)] = 1
    return sides, f"the {len(fields):,} vertices of one side"


def _both_sides(rows: list[_Row], vertices: _Vertices, oriented: bool) -> np.ndarray:
    """The rows list every vertex. Each side has a line, or else an empty line or a comment lies between them."""
    gaps = [place for place in range(1, len(rows)) if rows[place][0] > rows[place - 1][0] + 1]
    if oriented or (len(rows) > 2 and len(gaps) != 1):
        raise InputError("It lists every vertex, and does not show which are on which side. List only one side.")
    sides = np.full(len(vertices), -1)
    sides[vertices.rows([(number, field) for number, row in rows[: min(gaps, default=1)] for field in row])] = 1
    return sides


def _is_header(fields: list[str], vertices: _Vertices) -> bool:
    named = [_COLUMN_NAME.fullmatch(re.sub(r"[\W_]", "", field.lower())) for field in fields]
    if len(fields) == 2 and all(named):  # even if a vertex has such a name
        return True
    return len(fields) <= 2 and any(named) and vertices.find(fields[0]) is None


def _by_vertex(rows: list[_Row], vertices: _Vertices, oriented: bool) -> np.ndarray:
    listed = vertices.rows([(number, vertex) for number, (vertex, _) in rows])
    values = [_plain_number(side) for _, (_, side) in rows]
    distinct = list(dict.fromkeys(values))
    if len(distinct) > 2:
        number = rows[values.index(distinct[2])][0]
        raise LineError(number, f"A cut has two sides, but {distinct[2][:40]!r} is a third.")
    if len(listed) < len(vertices):
        missing = vertices.labels[min(set(range(len(vertices))) - set(listed))]
        raise InputError(f"It gives no side to {len(vertices) - len(listed):,} vertices, such as {missing!r}.")
    sides = np.empty(len(vertices), int)
    sides[listed] = _signs(values, oriented)
    return sides


def _signs(values: list[str], oriented: bool) -> np.ndarray:
    """Return ±1 for at most two spellings of a side. Unless the problem is `oriented`, either may be which."""
    if not oriented:
        return np.where(np.array(values) == values[0], 1, -1)
    if unknown := {value.lower() for value in values} - {*_ONE, *_OTHER}:
        raise InputError(f"A variable's value is 1, or else 0 or -1, and not {min(unknown)[:40]!r}.")
    return np.array([1 if value.lower() in _ONE else -1 for value in values])


def _plain_number(field: str) -> str:
    """Spell a whole number in one way, so that +1, 1.0 and 1.000e+00 are all 1. Other text stays as it is."""
    try:
        number = float(field)
    except ValueError:
        return field
    return str(int(number)) if number.is_integer() and abs(number) < 2**53 else field
