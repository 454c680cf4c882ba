"""Rows of an edge list that are no plain edges. Each is rewritten as one, or blanked out with a notice."""

import re
from itertools import islice

from sdpbench.formats.parsing.numerals import is_number, to_float, whole_number
from sdpbench.formats.parsing.sample import MAX_TITLES, Sample, usual_width
from sdpbench.formats.parsing.table import split
from sdpbench.formats.parsing.text import COMMENTS, Line, LineError, Text
from sdpbench.formats.request import MODELS
from sdpbench.formats.tabular.column_names import names_the_ends

# A tuple as Python prints it, alone on its line or in a list, and perhaps with a weight after it
_PRINTED = re.compile(rb"(?m)^[ \t]*\[?\(([^()\n,]++,[^()\n]++)\)(?:[:, \t]+([-+.\d][^\s,\]]*))?[,\] \t]*$")
_BLANK = re.compile(r"[\W_]*")
_BRACKETED = re.compile(r"\(.*\)|\[.*\]")
_TYPE = re.compile(r"(?i)id|name|label|node|vertex|text|str(ing)?|int(eger)?|number|float|none|n/?a|units?")
TOTAL = re.compile(r"(?i)(grand |sub)?totals?\b.*|sum(me)?:?|gesamt:?|σ|mean:?|average:?|count:?")
_MOST_FOOTERS = 3  # such as a total, a mean and a count


def are_printed_tuples(text: Text) -> bool:
    """Return whether the edges are written as (0, 1) or (0, 1, 2.5)."""
    lines = islice(text.lines(), MAX_TITLES)
    printed = [bool(_PRINTED.match(_one_tuple_to_a_line(line.text[:1000].encode()))) for line in lines]
    return printed[0] or printed[-2:] == [True, True]  # They may stand below a title.


def unwrap_tuples(text: Text) -> None:
    """Rewrite such edges as CSV."""

    def as_row(edge: re.Match[bytes]) -> bytes:
        fields, brace, attributes = edge[1].partition(b"{")
        fields = re.sub(rb"'([^'\"]*)'", rb'"\1"', fields)
        return (fields.rstrip() + brace + attributes) + (b"," + edge[2] if edge[2] else b"")

    if are_printed_tuples(text):
        text.data = _PRINTED.sub(as_row, _one_tuple_to_a_line(text.data))
        if left := re.search(rb"(?m)^[ \t]*\[?\(.*,", text.data):
            line = text.data.count(b"\n", 0, left.start()) + 1
            raise LineError(line, "This tuple is not closed, or holds parentheses. Write the edges as CSV instead.")


def _one_tuple_to_a_line(data: bytes) -> bytes:
    return data.replace(b"), (", b")\n(") if data.lstrip().startswith(b"[(") else data


def has_linear_terms(text: Text, sample: Sample) -> bool:
    """Return whether there are rows `i value` among rows `i j value`, other than the counts or a cut-off end."""
    short, whole = _terms(sample.separator)
    first, counts = _first_term(sample)
    found = short.search(text.data, first.stop if counts else first.start)
    return bool(found and found.end() < len(text.data) and whole.search(text.data))


def complete_linear_terms(text: Text, sample: Sample, may_have_counts: bool = True) -> str | None:
    """In a model, rewrite each row `i value` as `i i value`. Return the format of what results, if any was."""
    if text.meaning not in MODELS or not has_linear_terms(text, sample):
        return None
    short, whole = _terms(sample.separator)
    first, counts = _first_term(sample)
    products, linear = (len(pattern.findall(text.data, first.stop)) for pattern in (whole, short))
    highest = max(whole_number(row[0]) or 0 for row in sample.rows)
    has_counts = may_have_counts and counts and counts[0] >= highest and counts[1] in (products, products + linear)
    start = first.stop if has_counts else first.start
    text.data = text.data[:start] + short.sub(rb"\1\2\1\2\3", text.data[start:])
    text.notes.append("Took each row of two fields as a linear term.")
    if has_counts:
        text.notes.append(f"Read line {first.number} as the counts. If it is a linear term, move it down.")
    return "gset" if has_counts else "edges"


def _first_term(sample: Sample) -> tuple[Line, list[int]]:
    """Return the first line below any titles, and its two whole numbers if it could be the counts."""
    labels = [label for row in sample.rows for label in row[:-1]]
    for line, row in zip(sample.lines, sample.rows, strict=True):
        is_title = not is_number(row[0]) and labels.count(row[0]) < 2 and whole_number(row[-1]) is not None
        if is_number(row[-1]) and not is_title:
            counts = [number for number in map(whole_number, row) if number is not None]
            return line, counts if len(counts) == len(row) == 2 else []
    return sample.lines[0], []


def _terms(separator: str | None) -> tuple[re.Pattern[bytes], re.Pattern[bytes]]:
    """Return the patterns of a row `i value` and of a row `i j value`."""
    other = f"[^\\n{separator}]" if separator else r"\S"
    label, gap = rf"(?![#%]|//){other}++", f"[{separator}]" if separator else r"[ \t]++"
    value = rf" *+[-+.\d]{other}*+(?=[ \t{separator or ''}]*+(?:#.*)?$)"
    short, whole = rf"(?m)^ *+({label})({gap})({value})", rf"(?m)^ *+{label}{gap}{label}{gap}{value}"
    return re.compile(short.encode()), re.compile(whole.encode())


def skip_units(text: Text) -> None:
    """Blank out a row of units below the header."""
    sample = Sample(text)
    for k, (header, row) in enumerate(zip(sample.rows[:MAX_TITLES], sample.rows[1:-1], strict=False)):
        padding = [""] * (len(header) - len(row)) if sample.separator else []
        if _are_units(header, row + padding, sample.rows[k + 2 :]):
            return _blank_out(text, sample.lines[k + 1], "units")


def skip_totals(text: Text) -> None:
    """Blank out the rows of totals at the foot."""
    sample = Sample(text)
    for _ in range(_MOST_FOOTERS if len(sample.rows) > 2 else 0):
        if not _skip_last_total(text, sample.separator):
            break


def _are_units(header: list[str], row: list[str], below: list[list[str]]) -> bool:
    if any(map(is_number, [*header, *row])) or len(row) > len(header) or names_the_ends(row, []):
        return False
    columns = [[other[k] for other in below if k < len(other)] for k in range(len(row))]
    over_numbers = [bool(cells) and all(map(is_number, cells)) for cells in columns]
    is_marked = [bool(_BLANK.fullmatch(cell) or _BRACKETED.fullmatch(cell)) for cell in row]
    if not names_the_ends(header, below) and not (any(over_numbers) and any(is_marked)):
        return False
    others = {cell for other in below for cell in other[:2] if cell}
    has_such_labels = any(_BRACKETED.fullmatch(cell) for cell in others)
    like_units = [
        bool((marked and not has_such_labels) or _TYPE.fullmatch(cell)) and cell not in others
        for cell, marked in zip(row, is_marked, strict=True)
    ]
    each_fits = all(unit or numbers for unit, numbers in zip(like_units, over_numbers, strict=True))
    return each_fits and (any(like_units) or len(row) > 2) and (any(over_numbers) or len(row) == len(header))


def _skip_last_total(text: Text, separator: str | None) -> bool:
    """Blank out the last row if it is one of totals. The word is not enough: a vertex may be called Total."""
    row = split(_last_line(text.data), separator)
    words = [cell for cell in row[:2] if TOTAL.fullmatch(cell)]
    has_no_ends = len(row) > 2 and all(map(_BLANK.fullmatch, row[:2]))
    if not (words or has_no_ends):
        return False
    *lines, last = text.lines()
    above = [split(line.text, separator) for line in lines]
    if not above:
        return False
    vertices = {cell for other in above[1:] for cell in other[:2] if cell and not is_number(cell)}
    lacks_an_end = len(row) < (2 if separator else usual_width(above)) or any(map(_BLANK.fullmatch, row[:2]))
    sums = [_is_sum(row, above, k) for k in range(min(len(row) - 1, 2), len(row)) if is_number(row[k])]
    looks_like_totals = (words and (lacks_an_end or len(words) == 2)) or (sums and all(sums))
    if looks_like_totals and vertices.isdisjoint(row[:2]):
        _blank_out(text, last, "totals")
        return True
    if words and words[0] not in (*vertices, *above[0]):
        text.notes.append(f"Read line {last.number} as an edge. If it is a row of totals, delete it.")
    return False


def _last_line(data: bytes) -> str:
    """Return the last line that is neither blank nor a comment, without reading those above it."""
    end = len(data)
    while end > 0:
        start = data.rfind(b"\n", 0, end) + 1
        line = data[start:end].decode().strip(" ")
        if line.strip(" \t,;") and not line.lstrip().startswith(COMMENTS):
            return line
        end = start - 1
    return ""


def _is_sum(row: list[str], above: list[list[str]], column: int) -> bool:
    """Return whether a cell is the sum of the numbers above it, or their count."""
    cells = [other[column] for other in above if column < len(other)]
    try:
        numbers = [to_float(cell) for cell in cells if is_number(cell)]
        if column == 1 and len(row) == 2:  # A list without weights has only its rows to count.
            return whole_number(row[1]) in (len(above), len(above) - 1) and row[1] not in cells
        return len(numbers) > 1 and abs(sum(numbers) - to_float(row[column])) <= 1e-3 * sum(map(abs, numbers))
    except ValueError:  # The numbers have thousands separators.
        return False


def _blank_out(text: Text, line: Line, what: str) -> None:
    text.data = text.data[: line.start] + b"\n" + text.data[line.stop :]
    text.notes.append(f"Skipped line {line.number} as a row of {what}: {line.text[:60]!r}.")
