"""QPLIB, for binary variables without constraints: optimise ½·Σ Q_ij·x_i·x_j + Σ b_i·x_i + q over the lines."""

import re
from itertools import islice

import numpy as np

from sdpbench.formats.entries import Entries, check_header, numbered_entries
from sdpbench.formats.parsing.table import Table, without_comments
from sdpbench.formats.parsing.text import COMMENTS, Line, LineError, Text, counts
from sdpbench.formats.request import Statement
from sdpbench.formats.source import Source

_COMMENTS = ("!", *COMMENTS)
_REMARK = re.compile(rb"[ \t][#!%|A-Za-z].*")  # It may stand where a number is missing.


def heading(text: Text) -> list[Line]:
    """Return the lines of the type and the sense, if they follow the problem's name, and otherwise nothing."""
    lines = list(islice(text.lines(_COMMENTS), 3))[1:]
    opening = "\n".join(line.text.strip() for line in lines)
    return lines if re.match(r"(?i)[LDCQ][CBMIG][NBLDCQ]\b.*\nm(in|ax)imi[sz]e\b", opening) else []


def read(source: Source) -> Entries:
    text = source.text
    if not (lines := heading(text)):
        raise LineError(1, "Expected QPLIB's name, type (such as QBN) and sense (minimize or maximize).")
    kind = lines[0].text.strip()[:3].upper()
    if kind[1:] not in ("BN", "BB"):
        raise LineError(
            lines[0].number,
            f"This QPLIB problem has the type {kind}. Only binary problems without constraints (QBN) are read.",
        )
    sections = _Sections(text, lines[1])
    n = sections.count("variables")
    check_header(sections.line, n, n)
    terms = sections.rows(0 if kind[0] == "L" else sections.count("terms"), 3, "quadratic terms")
    entries = numbered_entries(terms, n, text.notes, allow_zero=False)

    linear = np.full(n, sections.number("default linear coefficient"))
    listed = sections.rows(sections.count("coefficients"), 2, "linear coefficients")
    variables = listed.integers(0, "variable")
    listed.refuse((variables < 1) | (variables > n), lambda row: f"There is no variable {variables[row]}.")
    linear[variables - 1] = listed.numbers(1, "coefficient")
    entries.offset = sections.number("objective constant")
    sections.rows(1, 1, "value for infinity")  # It shows that the constant was not cut short.

    is_square = entries.rows == entries.columns  # The square of a binary variable is a linear term.
    linear += np.bincount(entries.rows[is_square], entries.values[is_square] / 2, n)
    entries.rows = np.append(entries.rows[~is_square], np.arange(n))
    entries.columns = np.append(entries.columns[~is_square], np.arange(n))
    entries.values = np.append(entries.values[~is_square] / 2, linear)
    entries.line_of = None
    entries.whole_matrix = True
    entries.stated = Statement("qubo", sense="max" if lines[1].text.strip().lower().startswith("max") else "min")
    return entries


class _Sections:
    """The numbers below the heading, in their order. `line` is the last line that has been read."""

    def __init__(self, text: Text, line: Line) -> None:
        self._text = text
        self.line = line

    def rows(self, count: int, width: int, what: str) -> Table:
        above = self.line
        lines = list(islice(self._text.lines(_COMMENTS, after=above), min(count, len(self._text.data))))
        self.line = lines[-1] if lines else above
        if len(lines) < count:
            raise LineError(self.line.number, f"The file ends early, at the {what}.")
        # All that follows a line's fields is a remark. But on a short line, more bare numbers show a wrong count.
        remark = rb".*" if width == 3 else rb".*[^-+.\deE\s].*"
        body = re.sub(
            rb"(?m)^((?:[ \t]*+[-+.\d]\S*+){%d})[ \t]%s" % (width, remark),
            rb"\1",
            self._text.data[above.stop : self.line.stop],
        )
        body = without_comments(body, _COMMENTS)
        return Table(self._text, _REMARK.sub(b"", body), above.number + 1, width)

    def number(self, what: str) -> float:
        table = self.rows(1, 1, what)
        table.check_count(self.line, 1, what)
        return float(table.numbers(0, what)[0])

    def count(self, what: str) -> int:
        table = self.rows(1, 1, f"number of {what}")
        return counts(self.line, table.body.decode().split(), what)[0]
