"""Output files appear whole or not at all, and names from users' files stay text in them."""

import csv
import os
import re
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from types import SimpleNamespace
from typing import IO

from sdpbench.support.errors import InputError

_FORMULA_START = re.compile(r"[=+\-@\t\r']")
_NUMBER = re.compile(r"[-+]?\d+(\.\d+)?")


def check_writable(path: Path) -> None:
    """Raise `InputError` if `path` cannot be written, so that this is known before a long solve."""
    if path.is_dir():
        raise InputError(f"Cannot write {path}: it is a folder.")
    if path.exists() and not os.access(path, os.W_OK):
        raise InputError(f"Cannot write {path}: it is read-only.")
    if not _is_stream(path):
        with writing(path):
            tempfile.TemporaryFile(dir=path.resolve().parent).close()


def make_folder(folder: Path) -> None:
    """Create a folder with its parents, and check that files can be written in it."""
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()


@contextmanager
def exclusive(folder: Path) -> Iterator[None]:
    """Make a folder, and keep other commands from writing in it during the block. A kill frees it too."""
    make_folder(folder)
    with ExitStack() as release:
        try:
            import fcntl

            descriptor = os.open(folder, os.O_RDONLY)
            release.callback(os.close, descriptor)
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"Another command is writing to {folder}. Wait for it, or choose another.") from None
        except (ImportError, OSError):  # Windows and some network file systems cannot lock a folder.
            pass
        yield


@contextmanager
def atomic(path: Path) -> Iterator[IO[bytes]]:
    """Open a temporary file that replaces `path` once the block has ended without an error."""
    if _is_stream(path):
        with writing(path), path.open("wb") as stream:
            yield stream
        return
    target = path.resolve()
    # The name is cut short so that the additions cannot take it past the limit of the file system.
    partial = target.with_name(f".{target.name[:100]}.{os.getpid()}.partial")
    with writing(path):
        try:
            with partial.open("wb") as file:
                yield file
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    """Write `text` as UTF-8, whole or not at all."""
    with atomic(path) as file:
        file.write(text.encode(errors="backslashreplace"))


def write_csv(path: Path, rows: Iterable[Iterable[object]]) -> None:
    """Write rows as CSV that reads back cell for cell, and is safe to open in a spreadsheet."""
    lines: list[str] = []
    # The writer quotes a cell only for the line breaks that it would itself write, so it is given both kinds.
    writer = csv.writer(SimpleNamespace(write=lines.append), lineterminator="\r\n")
    writer.writerows([as_cell(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    write_text(path, "".join(line.removesuffix("\r\n") + "\n" for line in lines))


def as_cell(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would otherwise run as a formula."""
    text = text.replace("\0", "\\x00")  # Readers take it for the end of the cell.
    if _FORMULA_START.match(text) and not _NUMBER.fullmatch(text):
        return f"'{text}"
    return text


def from_cell(cell: str) -> str:
    """Remove the apostrophe that `write_csv` may have added."""
    return cell.removeprefix("'")


def _is_stream(path: Path) -> bool:
    """Return whether `path` is a pipe or a device, which must be written to and never replaced."""
    return path.exists() and not path.is_file()


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn an `OSError` into an `InputError` that names `path`."""
    try:
        yield
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from None
