"""What the names in the header of an edge list say about its columns."""

import re

from sdpbench.formats.parsing.numerals import is_number, whole_number
from sdpbench.formats.parsing.text import Line, LineError, Text
from sdpbench.problems.attributes import listing
from sdpbench.problems.weights import AUTO
from sdpbench.support.errors import InputError

_SUFFIX = r"(node|vertex)?(id|name|label)?"
_SOURCE = re.compile(
    r"(source|src|from|tail|start|origin|row|u|i|sender|parent|follower|citing|(node|vertex|id|v|n)(1|a|from))"
    + _SUFFIX
)
_TARGET = re.compile(
    r"(target|tgt|dst|dest|destination|to|head|end|col|column|v|j|receiver|recipient|child|followee|cited"
    r"|(node|vertex|id|v|n)(2|b|to))" + _SUFFIX
)
_WEIGHTS = [
    re.compile(name) for name in (r"(edge)?weights?", r".*weight.*|w|wt|wgt|wij", r"value|val|cost|capacity")
]
_NOT_A_WEIGHT = re.compile(r"|.*id|index|key|label|type|year|date|time|timestamp|unnamed\d*")
_ROW_INDEX = re.compile(r"|index|unnamed0")  # as pandas and R write it
_COUNTER = re.compile(r"(edge|link|row|line)?(id|idx|no|nr|num|number)?|n|key")
_MEASURE = re.compile(r".*weight.*|w|wt|wgt|val|value|cost|capacity|score|distance|length|strength|count")


def names_the_ends(row: list[str], rows: list[list[str]]) -> bool:
    """Return whether `row` is a header that names the two ends of an edge.

    Vertices may be called u or node1 too, but then such names turn up in other `rows` or have a number beside them.
    """
    if any(map(is_number, row)) or not (_matches(_SOURCE, row) and _matches(_TARGET, row)):
        return False
    if len(row) > 2 or {_plain(name) for name in row} in ({"source", "target"}, {"from", "to"}):
        return True
    return not _resembles_labels(row, rows)


def is_pair_of_names(row: list[str], rows: list[list[str]]) -> bool:
    """Return whether `row` is a header such as `gene1 gene2` or `team_a team_b`, unlike the labels in `rows`."""
    if len(row) != 2:
        return False
    first, second = map(_plain, row)
    stem = first[:-1]
    if not re.fullmatch(r"[a-z]{3,}", stem) or (first, second) not in (
        (f"{stem}1", f"{stem}2"),
        (f"{stem}a", f"{stem}b"),
    ):
        return False
    others = [field for other in rows if other is not row for field in other]
    return bool(others) and not any(_plain(field).startswith(stem) for field in others)


def choose_columns(
    text: Text, header: Line, names: list[str], rows: list[list[str]]
) -> tuple[int, int, int | None]:
    """Return the columns of the source, the target and the weight, by their names and the user's --weight."""
    if len(names) == 2 and _matches(_WEIGHTS[0], names):
        raise LineError(header.number, "The header names a weight and only one end of an edge.")
    named = next(filter(None, (_matches(pattern, names) for pattern in _WEIGHTS)), []) if len(names) > 2 else []
    if text.weight is not None and text.weight != AUTO:
        weight = requested_column(text.weight, names, len(names))
        return *_ends(text, names, [weight]), weight
    if _numbers_the_rows(names, rows):
        text.notes.append(f"Took the column {listing(names[:1])} to number the rows.")
        names = ["", *names[1:]]
    ends = _ends(text, names, named)
    if text.weight is None:
        return *ends, None
    if len(named) > 1:
        raise _several_weights(header, names, named)
    return *ends, named[0] if named else _guessed_weight(text, header, names, rows, ends)


def requested_column(weight: str, names: list[str], width: int) -> int:
    """Return the column that --weight stands for, by its name or by its number from 1."""
    if weight in names:
        return names.index(weight)
    alike = [k for k, name in enumerate(names) if name and _plain(name) == _plain(weight)]
    if len(alike) == 1:
        return alike[0]
    number = whole_number(weight)
    if number and number <= width:
        return number - 1
    available = f"named {listing(names)}" if names else "not named"
    raise InputError(
        f"There is no column {weight!r} for --weight. The columns are {available}, and numbered 1 to {width}."
    )


def _plain(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.casefold())


def _matches(pattern: re.Pattern[str], names: list[str]) -> list[int]:
    return [k for k, name in enumerate(names) if pattern.fullmatch(_plain(name))]


def _resembles_labels(row: list[str], rows: list[list[str]]) -> bool:
    """Return whether a field of `row` turns up in other rows of two fields, perhaps with other digits."""
    stems = {
        re.sub(r"\d+", "0", field) for other in rows if other is not row and len(other) == 2 for field in other
    }
    return any(re.sub(r"\d+", "0", field) in stems for field in row)


def _numbers_the_rows(names: list[str], rows: list[list[str]]) -> bool:
    """Return whether the first column counts up, and two later ones have a better claim to be the ends."""
    rows = [row for row in rows if is_number(row[0])]  # A row of totals or of units proves nothing.
    if len(names) < 3 or not names[0] or not rows or any(len(row) < 3 for row in rows):
        return False
    first = whole_number(rows[0][0])
    if first is None or any(whole_number(row[0]) != k for k, row in enumerate(rows, first)):
        return False
    is_counter = bool(_COUNTER.fullmatch(_plain(names[0])))
    if names_the_ends(names, []):
        return is_counter and names_the_ends(names[1:], [])
    stems = [re.sub(r"(\d+|[ab])$", "", _plain(name)) for name in names[:3]]
    share_vertices = bool({row[1] for row in rows} & {row[2] for row in rows})
    are_words = not any(is_number(field) for row in rows for field in row[1:3])
    are_ends = stems[0] != stems[1] == stems[2] or (is_counter and (share_vertices or are_words))
    return are_ends and not _matches(_MEASURE, names[:3])


def _ends(text: Text, names: list[str], weights: list[int]) -> tuple[int, int]:
    sources = _matches(_SOURCE, names)
    targets = _matches(_TARGET, names)
    if sources and targets:
        # "source" outranks "start", which may well be a date.
        source = min(sources, key=lambda k: _plain(names[k]) not in ("source", "from", "src"))
        target = min(targets, key=lambda k: _plain(names[k]) not in ("target", "to", "dst"))
        return source, target
    unlikely = {*weights, *_matches(_ROW_INDEX, names)}
    measures = _matches(_MEASURE, names) if len(names) > 2 else []
    source, target = sorted(range(len(names)), key=lambda k: (k in unlikely, k in measures))[:2]
    text.notes.append(f"Took {listing([names[source]])} and {listing([names[target]])} as the two ends' columns.")
    return source, target


def _guessed_weight(
    text: Text, header: Line, names: list[str], rows: list[list[str]], ends: tuple[int, int]
) -> int | None:
    """Return the only column of numbers that could be the weight, where none is named so."""
    others = [k for k in range(len(names)) if k not in ends and names[k]]
    numeric = [k for k in others if any(k < len(row) and is_number(row[k]) for row in rows)]
    likely = [k for k in numeric if not _NOT_A_WEIGHT.fullmatch(_plain(names[k]))]
    if len(likely) > 1:
        raise _several_weights(header, names, likely)
    if likely:
        text.notes.append(
            f"Took {listing([names[likely[0]]])} as the weight, since no column is named 'weight'. "
            "--weight none ignores it."
        )
        return likely[0]
    if measures := [k for k in _matches(_MEASURE, names) if k in others and all(len(row) <= k for row in rows)]:
        return measures[0]  # The reader says that the weights are missing.
    if numeric:
        text.notes.append(
            "Gave every edge weight 1, since no column is named 'weight'. "
            f"--weight can name another: {listing([names[k] for k in numeric])}."
        )
    return None


def _several_weights(header: Line, names: list[str], candidates: list[int]) -> LineError:
    return LineError(
        header.number,
        f"Any of {listing([names[k] for k in candidates])} could be the 'weight'. "
        "Choose one with --weight, or use --weight none. "
        "If the table is a matrix, each row must begin with a label that the header has too.",
    )
