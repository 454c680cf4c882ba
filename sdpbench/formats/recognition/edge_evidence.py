"""The evidence that a text must give before it is read as an edge list. Many other texts have rows of words too."""

import re
import string

from sdpbench.formats.parsing.numerals import is_number, whole_number
from sdpbench.formats.parsing.sample import MAX_TITLES, Sample, all_numbers
from sdpbench.formats.parsing.text import Line, LineError, Text
from sdpbench.formats.tabular import columns
from sdpbench.formats.tabular.column_names import names_the_ends

_OVERRULE = "If it is an edge list, use --format edges, or add a header that names 'source' and 'target'."
_LIKE_CODE = re.compile(r".*[:;,]|.*</.*")  # a label only where such fields are both sources and targets
_LOG_ENTRY = re.compile(
    r"\d{4}-\d\d-\d\d\t\d\d?:\d\d:\d\d.*"  # a date, and then a time of day
    r"|\[?\d+[-:].*\t\[?(DEBUG|INFO|WARN|WARNING|ERROR)\]?"  # a time, and then a level
    r"|(\w+=)\S*\t(?!\1)\w+=-?\d*\.\d\S*"  # a counter, and then a measurement under another name
)
_OF_VERTICES = re.compile(  # the names of the first two columns
    r"((node|vertex)?id|node|vertex) (node|vertex)?"
    r"(label|name|title|x|lat|latitude|lon|longitude|type|group|class|category|community|colou?r|size|degree)"
    r"|(name|label) (id|label)"
)
_LONGEST_LABEL = 2000  # A long URL fits.
_FEW_ROWS = 3  # So few edges may well share no vertex.


def refuse_table_of_vertices(sample: Sample) -> None:
    """Refuse a table with one row for each vertex, such as Gephi writes beside its table of edges."""
    for k, header in enumerate(sample.rows[:MAX_TITLES]):
        first = int(not header[0])  # pandas writes its index first, without a name.
        names = " ".join(re.sub(r"[\W_]", "", name.lower()) for name in header[first : first + 2])
        if _OF_VERTICES.fullmatch(names) and not names_the_ends(header, []):
            keys = [row[first] for row in sample.rows[k + 1 :] if len(row) > first]
            is_matrix = set(keys) <= set(header)
            if len(set(keys)) == len(keys) and not is_matrix:
                raise LineError(
                    sample.lines[k].number,
                    f"This is a table of vertices, with one in each row, and has no edges. {_OVERRULE}",
                )
        if k and len(header) == len(sample.rows[-1]) == len(sample.rows[k - 1]):
            return  # The rows have begun.


def check(text: Text, sample: Sample) -> None:
    """Refuse a text unless a header names the two ends, or its rows could be edges. Note any doubt that remains."""
    start, _, names, has_header = columns.heading(text, sample)
    if names_the_ends(names, []):
        return
    lines = sample.lines[start:]
    rows = sample.rows[start:]
    if not names:
        _check_widths(lines[0], rows)
    with text.on_trial():
        layout = columns.find(text)
    if any(len(row) <= max(layout.source, layout.target) for row in rows):
        return  # The reader names the line on which a vertex is missing.
    ends = [[row[layout.source], row[layout.target]] for row in rows]
    has_words = not all(map(all_numbers, ends))
    if has_words:
        _check_labels(text, lines, ends)
    if has_words and (titles := sample.lines[: start - has_header]):
        _check_not_prose(titles, lines, ends)
    if has_words or names:
        _check_vertices_recur(text, layout, rows, ends)


def _check_not_prose(titles: list[Line], lines: list[Line], ends: list[list[str]]) -> None:
    """Refuse a text in which a few lines of equal length follow others, with nothing to make them edges."""
    labels = [label for pair in ends for label in pair]
    has_only_words = not any(re.search(r"[\d\t|]|[,;]\S", line.text) for line in lines)
    if len(titles) > len(ends) or (has_only_words and len(set(labels)) == len(labels) <= 2 * _FEW_ROWS):
        raise LineError(titles[0].number, f"The lines seem to be prose, and not edges. {_OVERRULE}")


def _check_widths(first: Line, rows: list[list[str]]) -> None:
    """Refuse a wide table of numbers and adjacency lists, whose rows have many lengths or list each other."""
    is_wide = len(rows[-1]) > columns.WIDEST_EDGE and all_numbers(rows[-1][1:])
    if is_wide and not _start_with_edges(rows):
        raise LineError(
            first.number,
            f"This table of numbers is neither a square matrix nor as narrow as a list of edges. {_OVERRULE}",
        )
    if len({len(row) for row in rows}) > 2 and min(map(len, rows)) < 3:
        raise LineError(
            first.number,
            "The format is not recognised: the lines have different numbers of fields, as in prose or adjacency "
            "lists. Write one edge on each line, or use --format adjlist or --format metis.",
        )
    neighbours = {row[0]: set(row[1:]) for row in rows if len(row) > 3}
    if len(neighbours) == len(rows) and all(
        other != vertex and vertex in neighbours.get(other, ())
        for vertex in neighbours
        for other in neighbours[vertex]
    ):
        raise LineError(
            first.number,
            f"Each line seems to list the neighbours of a vertex (--format adjlist). {_OVERRULE}",
        )


def _start_with_edges(rows: list[list[str]]) -> bool:
    """Return whether the rows start with distinct pairs of vertices, of which some meet."""
    pairs = {(row[0], row[1]) for row in rows if len(row) > 1}
    labels = [label for pair in pairs for label in pair]
    has_fractions = any(is_number(label) and whole_number(label) is None for label in labels)
    return len(pairs) == len(rows) and len(set(labels)) < len(labels) and not has_fractions


def _check_labels(text: Text, lines: list[Line], ends: list[list[str]]) -> None:
    """Refuse source code, markup and logs, in which most lines start with something that is no label."""
    sources, targets = map(set, zip(*ends, strict=True))
    doubtful = {label for label in sources | targets if _LIKE_CODE.fullmatch(label)}
    if 2 * len(doubtful & sources & targets) >= max(len(doubtful) - 1, 1) and b"</td>" not in text.data:
        text.notes.append(f"Took fields such as {min(doubtful)[:40]!r} as labels, with their punctuation.")
        doubtful = set()
    odd = [line for line, pair in zip(lines, ends, strict=True) if doubtful & {*pair} or not _could_be_edge(pair)]
    if 2 * len(odd) >= len(lines):
        raise LineError(
            odd[0].number, f"Expected a known format or an edge, but found {odd[0].text[:60]!r}. {_OVERRULE}"
        )


def _could_be_edge(ends: list[str]) -> bool:
    return all(map(_could_be_label, ends)) and not _LOG_ENTRY.fullmatch("\t".join(ends))


def _could_be_label(field: str) -> bool:
    if not field:
        return True  # The reader says that the vertex is missing, which is the clearer message.
    if len(field) > _LONGEST_LABEL or not field.strip(string.punctuation):
        return False
    return all(field.count(opening) == field.count(closing) for opening, closing in ("()", "[]", "{}"))


def _check_vertices_recur(
    text: Text, layout: columns.Columns, rows: list[list[str]], ends: list[list[str]]
) -> None:
    """Note rows that may be records with a key or a tag, although stars and many-to-one tables look the same."""
    sources = {source for source, _ in ends}
    targets = {target for _, target in ends}
    if sources & targets:
        return
    if sources == {"e"} and layout.width > 2 and all_numbers([*targets]):
        # A star names each leaf once, and its weights are not just the leaves over again.
        if len(targets) < len(ends) or targets == {row[-1] for row in rows}:
            raise LineError(layout.first_row.number, f"It looks like DIMACS without its line 'p edge'. {_OVERRULE}")
        text.notes.append("Took 'e' as the hub of a star. If the file is DIMACS, add its line 'p edge'.")
    has_key = len(sources) == len(ends) > _FEW_ROWS and len(targets) > 1
    has_tag = any(
        len(tags) == 1 and not all_numbers(tags) and len(others) > 1 and all_numbers(others)
        for tags, others in (([*sources], [*targets]), ([*targets], [*sources]))
    )
    if has_key or has_tag:
        text.notes.append("Read each row as an edge, although in the first rows the two columns share no value.")
