"""Rows stored one JSON line at a time, so that a kill loses at most the case that was running."""

import json
from contextlib import suppress
from pathlib import Path

from sdpbench.measuring.case import Row
from sdpbench.support.output import writing

FILE_NAME = "rows.jsonl"


def append(folder: Path, key: str, row: Row) -> None:
    path = folder / FILE_NAME
    with writing(path):
        folder.mkdir(parents=True, exist_ok=True)
        with path.open("a", encoding="ascii") as file:
            # The line break comes first, to close a line that a kill cut short.
            file.write("\n" + json.dumps({"key": key, "row": row}))


def read(folder: Path, name: str = FILE_NAME) -> dict[str, Row]:
    """Return the latest row for each key, oldest first."""
    path = folder / name
    if not path.exists():
        return {}
    rows: dict[str, Row] = {}
    for line in path.read_bytes().splitlines():
        with suppress(ValueError, KeyError, TypeError):
            entry = json.loads(line)
            rows.pop(entry["key"], None)
            rows[entry["key"]] = entry["row"]
    return rows
