"""The body of a text file as columns. Lines are numbered only to report a fault."""

import csv
import io
import re
import unicodedata
import warnings
from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np
import pandas as pd

from sdpbench.formats.parsing.numerals import is_number, may_group_thousands, thousands_mark, to_float
from sdpbench.formats.parsing.text import COMMENTS, Line, LineError, Text
from sdpbench.kernels.integers import parse_columns

LONGEST_ROW = 1_000_000  # Characters. A dense matrix with longer rows would not fit in memory.
_WIDE = 100  # With more columns, the cost of pandas' small blocks of rows grows faster than the table.
_ROWS_TO_TELL_A_STYLE = 200  # Among so many decimal fractions, some would not look like thousands.
# Before 3.1, pandas' default parser can be off in the last digit.
_EXACT_FLOATS = (
    {} if tuple(map(int, pd.__version__.split(".")[:2])) >= (3, 1) else {"float_precision": "round_trip"}
)


def split(line: str, separator: str | None) -> list[str]:
    """Return the fields of a line, without empty ones at its end. No separator means white space."""
    line = unicodedata.normalize("NFC", line[:LONGEST_ROW])
    if "#" in line:
        line = re.sub(r"(?<=[0-9])\s+#\s.*", "", line)
    if separator is None:
        return [field.strip('"') for field in re.findall(r'"[^"]*"|\S+', line)]
    try:
        fields = [field.strip() for field in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
    except csv.Error:  # A field is longer than the csv module allows.
        fields = [line]
    while fields and not fields[-1]:
        fields.pop()
    return fields


def without_comments(body: bytes, comments: tuple[str, ...] = COMMENTS) -> bytes:
    """Blank out the comments. Their lines stay, so that all lines keep their numbers."""
    for mark in (comment.encode() for comment in comments if comment.encode()[:1] in body):
        body = re.sub(rb"\n[ \t]*" + re.escape(mark) + rb"[^\n]*", b"\n", b"\n" + body)[1:]
    return re.sub(rb"(?<=[0-9])[ \t]+#[ \t][^\n]*", b"", body) if b"#" in body else body


class Table:
    """Rows of up to `width` fields. `body` has no comments, and starts at line `first_line` of the file."""

    def __init__(self, text: Text, body: bytes, first_line: int, width: int, separator: str | None = None) -> None:
        if separator:
            mark = separator.encode()
            if mark + b"\n" in body or mark + b" \n" in body or body.endswith(mark):  # as spreadsheets pad rows
                body = b"\n".join(line.rstrip(mark + b" ") for line in body.split(b"\n"))
        self.body, self.width = body, width
        self._notes, self._first_line, self._separator = text.notes, first_line, separator
        self.line_of: Callable[[int], int] = lambda row: next(islice(self._rows(), row, None), (first_line,))[0]
        first_row = re.search(rb"\S[^\n]*", body)
        if first_row and len(first_row[0]) > LONGEST_ROW:  # pandas would make a column of each field.
            raise LineError(self.line_of(0), "The line is too long to be a row of the table.")
        plain = self._plain_integers()
        self.is_plain = plain is not None
        self._frame = self._parse() if plain is None else plain

    @classmethod
    def after(cls, text: Text, header: Line, width: int, separator: str | None = None) -> "Table":
        return cls(text, without_comments(text.data[header.stop :]), header.number + 1, width, separator)

    def __len__(self) -> int:
        return len(self._frame)

    def refuse(self, faulty: np.ndarray, cause: Callable[[int], str]) -> None:
        """Raise for the first row that `faulty` marks."""
        if faulty.any():
            row = int(faulty.argmax())
            raise LineError(self.line_of(row), cause(row))

    def check_count(self, header: Line, promised: int, what: str) -> None:
        if len(self) < promised:
            last = self.line_of(len(self) - 1) if len(self) else header.number
            raise LineError(
                last, f"The header promises {promised} {what}, but the file ends early, after {len(self)}."
            )
        if len(self) > promised:
            raise LineError(
                self.line_of(promised), f"The header promises {promised} {what}, but there are {len(self)}."
            )

    def kind(self, column: int) -> str:
        """Return NumPy's letter for the type of a column, such as i for integers and f for floats."""
        return self._frame[column].dtype.kind

    def spellings(self, *columns: int) -> tuple[np.ndarray, list[str]]:
        """Return an index for each field of `columns`, and the distinct spellings to which those indices refer.

        Spellings that differ only in padding or in their Unicode normal form are the same.
        """
        as_text = all(pd.api.types.is_string_dtype(self._frame[column]) for column in columns)
        frame = self._frame if as_text else self._parse(dtype=str)
        codes, padded = pd.factorize(np.concatenate([np.asarray(frame[column]) for column in columns]))
        cleaned = [unicodedata.normalize("NFC", field.strip()) for field in padded]
        merged, distinct = pd.factorize(np.array(cleaned, object))
        return merged[codes], list(distinct)

    def numbers(self, column: int, what: str) -> np.ndarray:
        """Return a column as finite floats. `what` names it in an error."""
        if self.kind(column) in "iuf":
            values = self._frame[column].to_numpy(float)
            self._note_points_like_thousands(column)
        else:
            values = self._spelled_numbers(*self.spellings(column), what)
        self.refuse(~np.isfinite(values), lambda row: f"The {what} is {values[row]}; it must be finite.")
        return values

    def block(self, columns: list[int], allow_empty: bool) -> np.ndarray:
        """Return these columns as a matrix of finite floats. An empty cell may stand for 0."""
        frame = self._frame.iloc[:, columns]
        if all(dtype.kind in "iuf" for dtype in frame.dtypes):
            values = frame.to_numpy(float)
        else:
            codes, distinct = self.spellings(*frame.columns)
            if allow_empty and "" in distinct:
                distinct[distinct.index("")] = "0"
                self._notes.append("Took the empty cells to be 0.")
            values = self._spelled_numbers(codes, distinct, "entry").reshape(-1, len(self)).T
        self.refuse(~np.isfinite(values).all(axis=1), lambda _: "An entry is NaN or infinity; it must be finite.")
        return values

    def integers(self, column: int, what: str) -> np.ndarray:
        """Return a column as integers. `what` names it in an error."""
        if self.kind(column) == "i":
            return self._frame[column].to_numpy()
        values = self.numbers(column, what)
        self.refuse(values % 1 != 0, lambda row: f"The {what} {values[row]:g} is not a whole number.")
        self.refuse(np.abs(values) > 2**53, lambda row: f"The {what} {values[row]:g} is out of range.")
        return values.astype(np.int64)

    def _spelled_numbers(self, codes: np.ndarray, distinct: list[str], what: str) -> np.ndarray:
        """Return the values of one or more columns that pandas left as text, one column after another."""

        def refuse(is_faulty: Callable[[str], bool], cause: Callable[[str], str]) -> None:
            faulty = np.array([is_faulty(field) for field in distinct], bool)[codes]
            if faulty.any():
                at = int(faulty.argmax())
                raise LineError(self.line_of(at % len(self)), cause(distinct[codes[at]][:40]))

        refuse(
            lambda field: not is_number(field),
            lambda field: f"The {what} {field!r} is not a number." if field else f"The {what} is missing.",
        )
        thousands = thousands_mark(distinct, self._separator)
        with_comma = [field for field in distinct if "," in field]
        if not thousands:
            if any("." in field for field in distinct):
                refuse(lambda field: "," in field, lambda _: "Numbers have both decimal points and commas.")
            refuse(
                lambda field: field.count(",") + field.count(".") > 1,
                lambda field: f"{field} has thousands separators that are decimal marks in other numbers.",
            )
        if not thousands and with_comma and all(may_group_thousands(field, ",") for field in with_comma):
            self._notes.append(f"Read the comma in {with_comma[0]} as a decimal mark, not as a thousands mark.")
        return np.array([to_float(field, thousands) for field in distinct])[codes]

    def _note_points_like_thousands(self, column: int) -> None:
        """Warn of 1.200 between semicolons, which is how much of Europe writes twelve hundred."""
        if self._separator == ";" and self.kind(column) == "f":
            rows = (split(line, ";") for _, line in islice(self._rows(), _ROWS_TO_TELL_A_STYLE))
            pointed = [field for row in rows for field in row[column : column + 1] if "." in field]
            if pointed and all(may_group_thousands(field, ".") for field in pointed):
                self._notes.append(f"Read the point in {pointed[0]} as a decimal mark, not as a thousands mark.")

    def _plain_integers(self) -> pd.DataFrame | None:
        """Parse a body of plain integers several times faster than pandas does. Return None for any other."""
        most_rows = len(self.body) // (2 * self.width) + 1  # Pages that are never written cost nothing.
        columns = np.empty((self.width, most_rows), np.int32)
        rows = parse_columns(np.frombuffer(self.body, np.uint8), ord(self._separator or "\0"), columns)
        return pd.DataFrame(columns[:, :rows].T, copy=False) if rows > 0 else None

    def _parse(self, dtype: type | None = None) -> pd.DataFrame:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", pd.errors.DtypeWarning)
            warnings.simplefilter("error", pd.errors.ParserWarning)
            try:
                return pd.read_csv(
                    io.BytesIO(self.body),
                    sep=self._separator or r"\s+",
                    names=range(self.width),
                    index_col=False,
                    dtype=dtype,
                    na_filter=False,
                    skipinitialspace=True,
                    low_memory=self.width < _WIDE,
                    **_EXACT_FLOATS,
                )
            except OverflowError:
                return self._parse(str)
            except (pd.errors.ParserError, pd.errors.ParserWarning) as error:
                if "out of memory" in str(error):
                    raise MemoryError from None
                raise self._malformed_line() from None

    def _malformed_line(self) -> LineError:
        for number, line in self._rows():
            if (found := len(split(line, self._separator))) > self.width:
                return LineError(number, f"Expected {self.width} fields, but found {found}.")
            if line.count('"') % 2:
                return LineError(number, "A quotation mark is not closed.")
        return LineError(self._first_line, f"The rows from here on do not all have {self.width} fields.")

    def _rows(self) -> Iterator[tuple[int, str]]:
        lines = enumerate(io.BytesIO(self.body), self._first_line)
        return ((number, line.decode().rstrip()) for number, line in lines if line.strip(b" \t\n"))
