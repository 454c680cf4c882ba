"""A file's text in one encoding and with one kind of line break, and errors that name a line."""

import io
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from charset_normalizer import from_bytes

from sdpbench.formats.parsing.numerals import whole_number
from sdpbench.formats.request import Meaning
from sdpbench.problems.weights import AUTO, Weight
from sdpbench.support.errors import InputError

COMMENTS = ("#", "%", "//")

# With no such list, a short file in Windows-1252 is often taken for another code page.
_ENCODINGS = ["ascii", "utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252"]
_FENCE = re.compile(rb"(?m)^ *```+[\w -]*$")  # of a Markdown code block
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x1a\x1c-\x1f]")
_QUOTED = re.compile(rb'(?<![^\n,;|\t])"(?:[^"]|"")*+"(?![^\n,;|\t])')  # a whole field of a CSV file
_ODD_QUOTES = re.compile(rb'(?m)^[^"\n]*+(?:"[^"\n]*+"[^"\n]*+)*+"')
_LINE_BREAK = "\ufdd0"  # It stands for a line break in such a field. Unicode keeps it for a program's own use.


class LineError(InputError):
    def __init__(self, line: int, cause: str) -> None:
        super().__init__(f"line {line}: {cause}")


@contextmanager
def errors_named(name: object) -> Iterator[None]:
    """Put the name of a file before the message of any `InputError`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}{',' if isinstance(error, LineError) else ':'} {error}") from None


class Line(NamedTuple):
    number: int
    start: int
    stop: int
    text: str


class Text:
    """`data` is UTF-8 with \\n between lines. `notes` collects what the file's owner should be told.

    `weight` is the user's choice among the columns of an edge list, and `meaning` is what they say that it holds.
    """

    def __init__(self, raw: bytes, weight: Weight = AUTO, meaning: Meaning | None = None) -> None:
        self.weight, self.meaning = weight, meaning
        self.notes: list[str] = []
        text, self.guessed_code_page = decoded(raw)
        data = with_plain_signs(text).encode()
        if b"\r" in data:
            data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if b"`" in data:
            data = _FENCE.sub(b"", data)
        self.data = data.rstrip(b"\x1a")  # the end-of-file mark of DOS
        if b"\0" in data or _CONTROL.search(self.data, 0, 4096):
            raise InputError("It is a binary file, not a graph or a matrix.")
        self._has_quoted_breaks = b'"' in data and _ODD_QUOTES.search(data) is not None
        if self._has_quoted_breaks:
            self._join_quoted_lines()
        if next(self.lines(), None) is None:
            raise InputError("The file is empty, or holds only comments.")

    def lines(self, comments: tuple[str, ...] = COMMENTS, after: Line | None = None) -> Iterator[Line]:
        """Yield the lines that are neither blank nor comments."""
        stream = io.BytesIO(self.data)
        start, first_number = 0, 1
        if after:
            start, first_number = after.stop, after.number + 1
        stream.seek(start)
        for number, raw in enumerate(stream, first_number):
            text = raw.decode().strip(" \n\f\v")
            if text.strip(" \t,;") and not text.lstrip().startswith(comments):
                yield Line(number, start, start + len(raw), text)
            start += len(raw)

    def with_line_breaks(self, labels: Sequence[Any]) -> Sequence[Any]:
        """Return labels that were read from this text as the file has them."""
        if not self._has_quoted_breaks or isinstance(labels, range):
            return labels
        return [label.replace(_LINE_BREAK, "\n") if isinstance(label, str) else label for label in labels]

    def _join_quoted_lines(self) -> None:
        """Put each row of a CSV file on one line. Empty lines follow it, so that the others keep their numbers."""
        data, mark = self.data, _LINE_BREAK.encode()

        def joined(field: re.Match[bytes]) -> bytes:
            neighbours = data[field.start() - 1 : field.start()] + data[field.end() : field.end() + 1]
            return field[0].replace(b"\n", mark) if neighbours.strip(b"\n") else field[0]

        lines = _QUOTED.sub(joined, data).split(b"\n")
        self.data = b"\n".join(line + b"\n" * line.count(mark) for line in lines)

    @contextmanager
    def on_trial(self) -> Iterator[None]:
        """Discard the notes that are made while a reading is only being tried."""
        notes = list(self.notes)
        try:
            yield
        finally:
            self.notes[:] = notes


def decoded(raw: bytes) -> tuple[str, bool]:
    """Return the text in the encoding that `raw` seems to have, and whether that is a code page."""
    found = from_bytes(raw, threshold=1.0, cp_isolation=_ENCODINGS).best()
    if found is None:
        raise InputError("It is a binary file, or text in another encoding than UTF-8, UTF-16 and Windows-1252.")
    return str(found), found.encoding == "cp1252"


def with_plain_signs(text: str) -> str:
    return text.replace("\ufeff", "").replace("\xa0", " ").replace("\u2212", "-")


def counts(line: Line, fields: list[str], layout: str) -> list[int]:
    """Return the numbers in a header whose `layout` is, say, "vertices edges"."""
    numbers = [number for number in map(whole_number, fields) if number is not None]
    if not len(numbers) == len(fields) == len(layout.split()):
        raise LineError(line.number, f"Expected the counts '{layout}', but found {line.text[:60]!r}.")
    return numbers
