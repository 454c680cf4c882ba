"""A batch is the rows that asv measured with one commit, one version of sdpbench, one profile and one machine.

A study is never pieced together from different batches.
"""

from pathlib import Path

from sdpbench.measuring import journal, provenance, sources
from sdpbench.measuring.case import Row
from sdpbench.support.errors import notify

_MARKS = ("batch", "identity")  # These serve the journal, and are no columns of the table.


def current(profile: str, commit: str) -> str:
    """Return the name of the batch that this process measures."""
    return f"{sources.package_hash()} {profile} {provenance.machine_hash()} {commit}"


def best_of_each_study(folder: Path, name: str = journal.FILE_NAME) -> list[Row]:
    """Return one batch for each study, from the journal in a folder.

    The installed source is preferred, then the commit that the project has checked out, and then the latest rows.
    `asv continuous`, for example, measures the parent commit last.
    """
    rows = list(journal.read(folder, name).values())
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
