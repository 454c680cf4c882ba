"""measurements.csv: the long table with one row for each run."""

import json
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from sdpbench.measuring import journal, namesakes
from sdpbench.measuring.case import Row
from sdpbench.support.errors import InputError, notify
from sdpbench.support.output import from_cell, write_csv

FILE_NAME = "measurements.csv"
TRIALS_FILE = "trials.csv"  # It has the same columns, for the runs that searches tried.
FORMAT_VERSION = 1

REQUIRED = {
    "study": str, "solver": str, "instance": str, "n": int, "m": int, "eps": float, "seed": int, "status": str,
    "value": float, "upper_bound": float, "gap": float, "seconds": float, "matvecs": float,
}  # fmt: skip
COLUMNS = REQUIRED | {
    "reason": str, "relative_gap": float, "error": float, "proof": str, "certify_seconds": float, "iterations": int,
    "claimed_value": float, "claimed_solved": str, "scale": float, "identity_value": float, "peak_mb": float,
    "process_mb": float, "time_limit": float, "threads": int, "jobs": int, "host": str, "cpu": str, "commit": str,
    "code": str, "versions": str, "date": str, "details": str, "format_version": int,
    "skip_cause": str, "cut": float, "mean_rounded": float, "positive_weights": str, "history": str, "log": str,
    "sense": str, "lower_bound": float, "budget": int, "space": str, "tuning_runs": int, "origin": str,
    "on_trial": str, "proof_error": float, "theorem_error": float, "expected_proof_error": float,
    "error_uncertainty": float, "judged_by": str,
}  # fmt: skip


def to_frame(rows: Iterable[Row]) -> pd.DataFrame:
    """Return the rows as a table with every known column. Their details and histories become JSON text."""
    flat = [
        {**row, "details": _as_json(row.get("details")), "history": _as_json(row.get("history"))} for row in rows
    ]
    return typed(pd.DataFrame(flat, dtype=object))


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


def _as_json(cell: object) -> str:
    if not cell:
        return ""
    if isinstance(cell, str):
        return cell
    return json.dumps(cell)


def _read_journal(path: Path) -> pd.DataFrame:
    """Return each case's latest row. A journal also keeps those of earlier code, which must not be mixed in."""
    try:
        frame = to_frame(journal.best_of_each_study(path.parent, path.name))
    except (KeyError, ValueError, TypeError, AttributeError, OverflowError, OSError) as error:
        raise InputError(f"{path} cannot be read as measurements: {error}") from None
    case = ["study", "solver", "origin", "instance", "eps", "seed", "budget", "space"]
    return frame.drop_duplicates(case, keep="last").reset_index(drop=True)


def _read_csv(path: Path) -> pd.DataFrame:
    try:
        frame = pd.read_csv(path, dtype=str, keep_default_na=False, index_col=False).map(from_cell)
        if missing := [name for name in REQUIRED if name not in frame]:
            raise ValueError(f"it has no column {', '.join(missing)}")
        frame = typed(frame)
        if (newest := frame["format_version"].max()) is not pd.NA and newest > FORMAT_VERSION:
            raise ValueError(f"its format version {newest} is newer than this sdpbench")
        if not all(isinstance(json.loads(details), dict) for details in frame["details"] if details):
            raise ValueError("its details are not JSON objects")
    except (ValueError, TypeError, AttributeError, OverflowError, OSError) as error:
        raise InputError(f"{path} cannot be read as measurements: {error}") from None
    return frame


def _fill_from_older_rows(frame: pd.DataFrame) -> None:
    """Fill, in place, the columns that older rows lack, from what they kept elsewhere. Those rows all maximise."""
    frame["sense"] = _where_blank(frame["sense"], ["max"] * len(frame))
    frame["lower_bound"] = _where_blank(frame["lower_bound"], list(frame["value"].where(frame["sense"] == "max")))
    of_ours = frame["details"].astype(object).where(frame["origin"] != "user")  # A user's keys mean what they like.
    details = [json.loads(text or "{}") for text in of_ours.fillna("")]
    for name in ("cut", "mean_rounded", "positive_weights"):
        frame[name] = _where_blank(frame[name], [entry.get(name) for entry in details])
    missing = (frame["status"] == "skipped") & frame["reason"].astype(str).str.contains("is not installed")
    frame["skip_cause"] = _where_blank(frame["skip_cause"], list(missing.map({True: "not-installed", False: ""})))


def _where_blank(cells: pd.Series, fallbacks: list[object]) -> pd.Series:
    blank = cells.isna() | (cells == "")
    return cells.astype(object).mask(blank, pd.Series(fallbacks, cells.index, dtype=object))


def typed(frame: pd.DataFrame) -> pd.DataFrame:
    """Return every known column, in order and with its type, and then any that the user added."""
    frame = frame.reindex(columns=list(dict.fromkeys([*COLUMNS, *frame.columns])))
    _fill_from_older_rows(frame)
    for name, kind in COLUMNS.items():
        cells = [None if pd.isna(cell) or cell == "" else cell for cell in frame[name]]
        if kind is str:
            frame[name] = pd.array(["" if cell is None else str(cell) for cell in cells], dtype=object)
        elif kind is int:
            frame[name] = pd.array([None if cell is None else int(float(cell)) for cell in cells], dtype="Int64")
        else:
            frame[name] = pd.Series([None if cell is None else float(cell) for cell in cells], frame.index, float)
    return frame.fillna({"format_version": FORMAT_VERSION})
