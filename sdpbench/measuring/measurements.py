"""measurements.csv: the long table with one row for each run."""

import json
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from sdpbench.formats.packing import archives
from sdpbench.formats.packing.unpack import read_bytes
from sdpbench.formats.parsing.text import errors_named
from sdpbench.measuring import columns, journal, namesakes, sheets
from sdpbench.measuring.case import CUT_COLUMNS, NOT_INSTALLED, SKIPPED, Row
from sdpbench.measuring.columns import COLUMNS, FORMAT_VERSION, JSON_COLUMNS, NAMES, NUMERIC, REQUIRED
from sdpbench.support.errors import InputError, notify
from sdpbench.support.output import write_csv

FILE_NAME = "measurements.csv"
TRIALS_FILE = "trials.csv"  # It has the same columns, for the runs that searches tried.


def to_frame(rows: Iterable[Row]) -> pd.DataFrame:
    """Return the rows as a table with every known column, in order and with its type, and then any others."""
    frame = pd.DataFrame([_with_newer_columns(_filled_cells(row)) for row in rows], dtype=object)
    frame = frame.reindex(columns=list(dict.fromkeys([*COLUMNS, *frame.columns])))
    for name, kind in COLUMNS.items():
        if kind is str:
            frame[name] = pd.array(["" if pd.isna(cell) else str(cell) for cell in frame[name]], dtype=object)
        elif kind is int:
            frame[name] = pd.array([None if pd.isna(cell) else int(float(cell)) for cell in frame[name]], "Int64")
        else:
            frame[name] = frame[name].astype(float)
    return frame


def _filled_cells(row: Row) -> Row:
    """Return a row without the blank cells of the known columns, and with its details and history as JSON text."""
    for name in JSON_COLUMNS:
        if not isinstance(cell := row.get(name), str):
            row = row | {name: json.dumps(cell) if cell else ""}
    return {name: cell for name, cell in row.items() if name not in COLUMNS or not (pd.isna(cell) or cell == "")}


def _with_newer_columns(row: Row) -> Row:
    """Add the columns that older rows lack, from what they kept elsewhere. Those rows all maximise."""
    row = {"format_version": FORMAT_VERSION, "sense": "max", **row}
    if row["sense"] == "max":
        row.setdefault("lower_bound", row.get("value"))
    if row.get("origin") != "user":  # A user's keys mean what they like.
        details = json.loads(row.get("details", "{}"))
        row = _filled_cells({name: details.get(name) for name in CUT_COLUMNS}) | row
    if row.get("status") == SKIPPED and "is not installed" in row.get("reason", ""):
        row.setdefault("skip_cause", NOT_INSTALLED)
    return row


def write(frame: pd.DataFrame, path: Path) -> None:
    """Write any table as CSV, with its text safe to open in a spreadsheet."""
    cells = frame.astype(object).where(frame.notna(), None)
    write_csv(path, [map(str, frame.columns), *cells.itertuples(index=False)])


def read(path: Path) -> pd.DataFrame:
    """Return the rows of a measurements.csv, of a folder that holds one with any trials, or of a journal."""
    if path.is_file() and path.suffix == ".jsonl":
        frame = _read_journal(path)
    elif path.is_file():
        frame = _read_csv(path)
    elif (path / FILE_NAME).is_file():
        frame = _read_csv(path / FILE_NAME)
        if (path / TRIALS_FILE).is_file():
            frame = pd.concat([frame, _read_csv(path / TRIALS_FILE)], ignore_index=True)
    else:
        frame = _read_journal(path / journal.FILE_NAME)
    if frame.empty:
        raise InputError(f"There are no measurements in {path}. Run `asv run` first, or give --from.")
    return frame


def joined(frames: list[pd.DataFrame]) -> pd.DataFrame:
    """Return the rows of several sources. A run that an earlier source has too is taken only once."""
    rows = pd.concat(frames, ignore_index=True)
    sources = pd.Series([place for place, frame in enumerate(frames) for _ in range(len(frame))])
    runs = [rows[name] for name in (*REQUIRED, "date", "host")]
    is_new = sources == sources.groupby(runs, dropna=False).transform("min")
    rows, sources = rows[is_new], sources[is_new]
    names = namesakes.numbered(rows, sources)
    for name, number in dict.fromkeys(zip(rows["instance"], names, strict=True)):
        if name != number:
            notify(f"The name {name} stands for different problems, which are not compared. The later is {number}.")
    return rows.assign(instance=names).reset_index(drop=True)


def _read_journal(path: Path) -> pd.DataFrame:
    """Return each case's latest row. A journal also keeps those of earlier code, which must not be mixed in."""
    frame = to_frame(journal.best_of_each_study(path.parent, path.name, columns.checked_journal_row))
    case = ["study", "solver", "origin", "instance", "eps", "seed", "budget", "space"]
    return frame.drop_duplicates(case, keep="last").reset_index(drop=True)


def _read_csv(path: Path) -> pd.DataFrame:
    notes: list[str] = []
    with errors_named(path):
        data = read_bytes(path)
        if archives.is_archive(data):
            data = archives.main_member(data, len(data), lambda member: True).data
        frame = _checked_table(sheets.read(data, REQUIRED, notes), "line", notes)
    for note in notes:
        notify(f"{path}: {note}")
    return frame


def typed(frame: pd.DataFrame) -> pd.DataFrame:
    """Return the runs of a user's table, checked as those of a file are, and with every known column."""
    notes: list[str] = []
    frame = _checked_table(frame, "row", notes)
    for note in notes:
        notify(note)
    if frame.empty:
        raise InputError("None of the rows is a run.")
    return frame


def _checked_table(table: pd.DataFrame, unit: str, notes: list[str]) -> pd.DataFrame:
    """Return the runs of a table. Messages call a row by the `unit` and its index, as in "line 7"."""
    table = sheets.with_known_names(table, [*COLUMNS, "family"])  # The report groups graphs by their `family`.
    if missing := [name for name in REQUIRED if name not in table]:
        raise InputError(f"It has no column {', '.join(missing)}.")
    known = table[[name for name in COLUMNS if name in table]].astype(object)
    rows = [dict(zip(known, cells, strict=True)) for cells in known.where(known.notna(), "").to_numpy()]
    is_run = [columns.is_a_run(row) for row in rows]
    decimals = sheets.decimal_marks(known.loc[is_run].filter(NUMERIC).to_numpy().ravel())
    runs = []
    for place, row, is_kept in zip(table.index, rows, is_run, strict=True):
        try:
            if is_kept:
                runs.append(columns.checked_row(row, decimals))
            elif text := " ".join(filter(None, map(str, row.values()))):
                notes.append(f"Skipped {unit} {place} as a note or a row of totals: {sheets.shown(text)}.")
        except InputError as error:
            raise InputError(f"{unit} {place}: {error}") from None
    for name in NAMES:
        if twins := sheets.lookalikes(run.get(name, "") for run in runs):
            both = f"{twins[0]!r} and {twins[1]!r}"
            notes.append(f"Took {both} for different {name} names. Respell one if they are not.")
    added = table.loc[is_run].drop(columns=known.columns).reset_index(drop=True).infer_objects()
    return pd.concat([to_frame(runs), added], axis=1)
