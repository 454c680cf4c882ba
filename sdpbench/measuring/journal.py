"""Rows stored one JSON line at a time, so that a kill loses at most the case that was running.

A *batch* is the rows that asv measured with one commit, one version of sdpbench, one profile and one machine. A
study is never pieced together from different batches.
"""

import codecs
import json
from collections.abc import Callable
from pathlib import Path

from sdpbench.formats.packing.unpack import read_stored
from sdpbench.formats.parsing.text import LineError, errors_named
from sdpbench.measuring import provenance, sources
from sdpbench.measuring.case import OPTIMUM, Row
from sdpbench.support.errors import InputError, notify
from sdpbench.support.output import writing

FILE_NAME = "rows.jsonl"
_MARKS = ("batch", "identity")  # These serve the journal, and are no columns of the table.


def append(folder: Path, key: str, row: Row) -> None:
    path = folder / FILE_NAME
    with writing(path):
        folder.mkdir(parents=True, exist_ok=True)
        with path.open("a", encoding="ascii") as file:
            # The line break comes first, to close a line that a kill cut short.
            file.write("\n" + json.dumps({"key": key, "row": row}))


def read(folder: Path, name: str = FILE_NAME, check: Callable[[Row], Row] | None = None) -> dict[str, Row]:
    """Return the latest row for each key, oldest first.

    A reader that will rely on the rows gives a `check`, which returns a row as it is to be used or raises
    `InputError`. Only that reader is told of the lines that are skipped.
    """
    path = folder / name
    if not path.exists():
        return {}
    rows: dict[str, Row] = {}
    skipped = []
    with errors_named(path):
        for number, line in enumerate(_lines(path), 1):
            try:
                key, row = _key_and_row(json.loads(line))
                rows.pop(key, None)
                rows[key] = check(row) if check else row
            except InputError as error:
                raise LineError(number, f"{error} Correct the line, or delete it.") from None
            except ValueError:
                skipped += [number] if line.strip() else []
    if check and skipped:
        more = f", and {len(skipped) - 1} more like it" if len(skipped) > 1 else ""
        notify(f"{path}: Skipped line {skipped[0]}, which is cut off or is not JSON{more}.")
    return rows


def _lines(path: Path) -> list[bytes]:
    data = read_stored(path)
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) or b'{\0"\0' in data:
        raise InputError("It is in UTF-16, to which no rows can be added. Save it as UTF-8.")
    return data.removeprefix(codecs.BOM_UTF8).splitlines()


def _key_and_row(entry: object) -> tuple[str, Row]:
    match entry:
        case {"key": str(key), "row": dict(row)}:
            for name in ("study", *(mark for mark in _MARKS if mark in row)):
                if not isinstance(row.get(name), str):
                    raise InputError(f"The {name} is missing, or is not text.")
            return key, row
    raise InputError('It does not have the form {"key": "...", "row": {...}}.')


def current_batch(profile: str, commit: str) -> str:
    """Return the name of the batch that this process measures."""
    return f"{sources.package_hash()} {profile} {provenance.machine_hash()} {commit}"


def best_of_each_study(folder: Path, name: str, check: Callable[[Row], Row]) -> list[Row]:
    """Return one batch for each study, from the journal in a folder.

    The installed source is preferred, then the commit that the project has checked out, and then the latest rows.
    `asv continuous`, for example, measures the parent commit last.
    """
    rows = [row for row in read(folder, name, check).values() if row["study"] != OPTIMUM]
    head = provenance.commit_at(folder)

    def merit(row: Row) -> tuple[bool, bool]:
        at_head = bool(head) and (head in _batch(row) or head == row.get("commit"))
        return _batch(row).startswith(sources.package_hash()), at_head

    latest = {row["study"]: _batch(row) for row in rows}
    chosen = {row["study"]: _batch(row) for row in sorted(rows, key=merit)}
    if passed_over := [study for study in latest if chosen[study] != latest[study]]:
        notify(f"Took this code's rows, and not the later ones of other code, for: {', '.join(passed_over)}.")
    kept = (row for row in rows if _batch(row) == chosen[row["study"]])
    return [{name: cell for name, cell in row.items() if name not in _MARKS} for row in kept]


def _batch(row: Row) -> str:
    return row.get("batch", "")  # The rows of `compare` have none, and all belong together.
