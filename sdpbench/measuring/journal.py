"""Rows stored one JSON line at a time, so that a kill loses at most the case that was running.

A *batch* is the rows that asv measured with one commit, one version of sdpbench, one profile and one machine. A
study is never pieced together from different batches.
"""

import json
from contextlib import suppress
from pathlib import Path

from sdpbench.measuring import provenance, sources
from sdpbench.measuring.case import OPTIMUM, Row
from sdpbench.support.errors import notify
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


def current_batch(profile: str, commit: str) -> str:
    """Return the name of the batch that this process measures."""
    return f"{sources.package_hash()} {profile} {provenance.machine_hash()} {commit}"


def best_of_each_study(folder: Path, name: str = FILE_NAME) -> list[Row]:
    """Return one batch for each study, from the journal in a folder.

    The installed source is preferred, then the commit that the project has checked out, and then the latest rows.
    `asv continuous`, for example, measures the parent commit last.
    """
    rows = [row for row in read(folder, name).values() if row["study"] != OPTIMUM]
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
