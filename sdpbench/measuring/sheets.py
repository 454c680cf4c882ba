"""A table as a spreadsheet or an editor leaves it: with another separator, a title, or a last line cut off."""

import csv
import io
import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator
from itertools import islice, product

import pandas as pd

from sdpbench.formats.parsing.numerals import is_number, may_group_thousands, thousands_mark, to_float
from sdpbench.formats.parsing.sample import MAX_TITLES
from sdpbench.formats.parsing.table import split
from sdpbench.formats.parsing.text import LineError, decoded, with_plain_signs
from sdpbench.support.errors import InputError
from sdpbench.support.output import from_cell

_SEPARATORS = ",;\t|"
_MOST_SHOWN = 60  # So many characters are enough to recognise a line or a cell.
_PLAIN_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?")  # Nearly all cells are like this, and are read quickly.
_UNNAMED = re.compile(r"(Unnamed: [0-9]+)?")  # This is what pandas calls a column without a name.


def word(cell: object) -> str:
    """Return a name without its capitals, spaces and punctuation, so that `Upper Bound` equals `upper_bound`."""
    return re.sub(r"[\s_.'\"-]", "", str(cell)).lower()


def shown(cell: object) -> str:
    return repr(str(cell)[:_MOST_SHOWN])


def read(data: bytes, required: Collection[str], notes: list[str]) -> pd.DataFrame:
    """Return the cells below the header, as text. The index has the number of the line on which each row starts."""
    text = decoded(data)[0].replace("\ufeff", "").rstrip("\x1a")  # the end-of-file mark of DOS
    lines = io.StringIO(text, newline="").readlines()
    start, separator = _header_of(lines, required)
    rows = dict(_rows(lines, start, separator))
    header = rows.pop(start + 1)
    while not header[-1].strip() and all(len(cells) < len(header) for cells in rows.values()):
        header.pop()
    _drop_a_cut_off_end(rows, len(header), text.endswith(("\n", "\r")), notes)
    for line, cells in rows.items():
        if "".join(cells[len(header) :]).strip():
            raise LineError(line, f"It has more cells than the header. Quote any cell that holds {separator!r}.")
        if set(map(word, required)) <= set(map(word, cells[: len(header)])) and cells != header:
            raise LineError(line, "This second header differs from the first. Keep each table in its own file.")
    # A line that is narrower than the required columns is a note, or else is refused for what it lacks.
    if short := [line for line, cells in rows.items() if len(required) <= len(cells) < len(header)]:
        notes.append(f"Line {short[0]} has fewer cells than the header. Took the missing last cells to be empty.")
    padded = [[*map(from_cell, cells), *[""] * len(header)][: len(header)] for cells in rows.values()]
    return pd.DataFrame(padded, pd.Index(list(rows)), [from_cell(name) for name in header], dtype=object)


def _header_of(lines: list[str], required: Collection[str]) -> tuple[int, str]:
    """Return the place of the line that names the most required columns, and the separator with which it does."""
    filled = islice((place for place, line in enumerate(lines) if line.strip(f"{_SEPARATORS} \r\n")), MAX_TITLES)
    names = set(map(word, required))
    found = {
        (place, separator): len(names.intersection(map(word, split(lines[place], separator))))
        for place, separator in product(filled, _SEPARATORS)
    }
    if not any(found.values()):
        raise InputError(f"It is not a CSV file with a header that names the columns {', '.join(required)}.")
    return max(found, key=found.__getitem__)


def _rows(lines: list[str], start: int, separator: str) -> Iterator[tuple[int, list[str]]]:
    """Yield the rows that are not empty, from the header on, each with the number of its first line."""
    is_padded = f"{separator} " in lines[start]
    reader = csv.reader(lines[start:], delimiter=separator, skipinitialspace=is_padded, strict=True)
    usual_limit = csv.field_size_limit(sum(map(len, lines)))  # A history may be longer than the usual limit.
    line = start + 1
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells):
                yield line, cells
            line = start + reader.line_num + 1
    except csv.Error:
        raise LineError(line, "A quoted cell is not closed. The file is cut off, or has a stray quote.") from None
    finally:
        csv.field_size_limit(usual_limit)


def _drop_a_cut_off_end(rows: dict[int, list[str]], width: int, ends_in_break: bool, notes: list[str]) -> None:
    if not rows:
        return
    *earlier, last = rows.values()
    line, end = max(rows), last[-1]
    ends = {cells[-1] for cells in earlier if len(cells) == len(last)}
    is_in_doubt = not ends_in_break and end not in ends
    # One number may well be the start of another, unless its column is otherwise constant.
    is_a_stump = any(other.startswith(end) for other in ends) and (len(ends) == 1 or not is_number(end))
    if (len(last) < width and not ends) or (is_in_doubt and is_a_stump):
        notes.append(f"Skipped line {line}, the last, which is cut off or is no run: {shown(','.join(last))}.")
        del rows[line]
    elif is_in_doubt:
        notes.append(f"Line {line} has no line break, so the file may be cut off in its last cell, {shown(end)}.")


def with_known_names(table: pd.DataFrame, known: Collection[str]) -> pd.DataFrame:
    """Return the table with the known columns spelled as usual, and without copies of columns or row numbers."""
    absent = {word(name): name for name in known if name not in table}
    columns: dict[object, pd.Series] = {}
    for place, (heading, cells) in enumerate(table.items()):
        name = absent.get(word(heading), heading)
        if _UNNAMED.fullmatch(str(name).strip()):
            if all(pd.isna(cell) or re.fullmatch("[0-9]*", str(cell).strip()) for cell in cells):
                continue
            name = str(name).strip() or f"Unnamed: {place}"
        if name in columns and not cells.equals(columns[name]):
            if name in known:
                raise InputError(f"Two columns are called {name}, and they differ. Delete or rename one.")
            name = f"{name}.{place}"
        columns[name] = cells
    return pd.DataFrame(columns, table.index)


def lookalikes(names: Iterable[str]) -> list[str]:
    """Return some names that differ only as retyping would make them, such as in their capitals, if any do."""
    spellings: dict[str, list[str]] = {}
    for name in dict.fromkeys(names):
        spellings.setdefault(unicodedata.normalize("NFKC", name).casefold().rstrip("."), []).append(name)
    return next((alike for alike in spellings.values() if len(alike) > 1), [])


def decimal_marks(cells: Iterable[object]) -> set[str]:
    """Return the marks that some of these numbers prove to be decimal, as 0,25 does and 1,250 does not."""
    fields = {with_plain_signs(cell).strip() for cell in cells if isinstance(cell, str) and cell}
    return {
        mark
        for mark in ".,"
        if any(mark in field and is_number(field) and not may_group_thousands(field, mark) for field in fields)
    }


def number(cell: object, decimals: Collection[str]) -> float:
    """Return the value of a cell in a table that has these decimal marks. Raise `ValueError` if it has none."""
    field = with_plain_signs(str(cell)).strip()
    if "," not in decimals and _PLAIN_NUMBER.fullmatch(field):
        return float(field)
    if not is_number(field):
        raise ValueError("is not a number")
    grouping = next((mark for mark in ".," if mark in field and may_group_thousands(field, mark)), "")
    thousands = grouping and thousands_mark([field], None)
    if thousands and thousands in decimals:
        raise ValueError("has thousands separators that are decimal marks in other numbers")
    if grouping and not thousands:
        if len(decimals) == 2 or (not decimals and grouping == ","):
            raise ValueError("may have a decimal mark or a thousands separator. Write all numbers in one style")
        thousands = grouping if decimals and grouping not in decimals else ""
    return to_float(field, thousands)
