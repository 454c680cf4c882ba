"""measurements.csv: the long table with one row for each run."""

import json
import math
from collections.abc import Collection, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from sdpbench.formats.packing import archives
from sdpbench.formats.packing.unpack import read_bytes
from sdpbench.formats.parsing.numerals import is_number
from sdpbench.formats.parsing.text import COMMENTS, errors_named
from sdpbench.formats.tabular.odd_rows import TOTAL
from sdpbench.measuring import journal, namesakes, sheets
from sdpbench.measuring.case import (
    DECLINED,
    FAILED,
    MACHINE,
    NOT_INSTALLED,
    OPTIMUM,
    SKIPPED,
    TRIAL,
    UNREADABLE,
    Row,
)
from sdpbench.measuring.errors import ERRORS
from sdpbench.result import Proof, Status
from sdpbench.support.errors import InputError, notify
from sdpbench.support.output import write_csv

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

_NAMES = ("study", "solver", "instance")
_OF_EVERY_RUN = (*_NAMES, "eps", "seed", "status")
_OF_A_FINISHED_RUN = ("m", "gap", "seconds")  # Verdicts rest on these. A solver need not count its matvecs.
_NUMERIC = [name for name, kind in COLUMNS.items() if kind is not str]
_JSON = {"details": (dict, "object"), "history": (list, "list")}
_FREE_TEXT = ("reason", "log")  # These are kept to the letter.
_BLANKS = {"", "-", "na", "n/a", "#n/a", "<na>", "nan", "null", "none"}  # as spreadsheets, R and pandas write them

# A spreadsheet writes truth values in its user's language, and pandas may turn them into numbers.
_TRUTHS = dict.fromkeys(("true", "wahr", "vrai", "verdadero", "yes", "1"), "True")
_TRUTHS |= dict.fromkeys(("false", "falsch", "faux", "falso", "no", "0"), "False")
_CHOICES = {
    name: {sheets.word(choice): str(choice) for choice in choices}
    for name, choices in {
        "status": (*Status, FAILED, SKIPPED),
        "sense": ("max", "min"),
        "proof": tuple(Proof),
        "skip_cause": (NOT_INSTALLED, DECLINED, UNREADABLE, MACHINE),
        "origin": ("built-in", "outside", "user"),
        "judged_by": tuple(ERRORS),
    }.items()
} | dict.fromkeys(("claimed_solved", "positive_weights", "on_trial"), _TRUTHS)

_POSITIVE = ("n", "eps", "time_limit", "threads", "jobs", "budget", "tuning_runs", "format_version")
_NOT_NEGATIVE = (
    "m",
    "seed",
    "seconds",
    "certify_seconds",
    "matvecs",
    "iterations",
    "scale",
    "peak_mb",
    "process_mb",
)
_FINITE = ("eps", "value", "seconds", "certify_seconds", "matvecs", "scale")  # A bound or a limit may be infinite.
_INTEGER_LIMIT = 2**63  # The table's integers have 64 bits.
_ROUNDING = 1e-9  # Rounding errors may take a gap this far below zero.
_DISPLAY_ROUNDING = 0.01  # A spreadsheet may save a value and its bound with only three digits.


def to_frame(rows: Iterable[Row]) -> pd.DataFrame:
    """Return the rows as a table with every known column. Their details and histories become JSON text."""
    return _with_types(_flat(rows))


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


def _flat(rows: Iterable[Row]) -> pd.DataFrame:
    return pd.DataFrame([row | {name: _as_json(row.get(name)) for name in _JSON} for row in rows], dtype=object)


def _as_json(cell: object) -> str:
    if not cell:
        return ""
    if isinstance(cell, str):
        return cell
    return json.dumps(cell)


def _read_journal(path: Path) -> pd.DataFrame:
    """Return each case's latest row. A journal also keeps those of earlier code, which must not be mixed in."""
    frame = to_frame(journal.best_of_each_study(path.parent, path.name, checked_journal_row))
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
    is_run = [_is_run(row) for row in rows]
    decimals = sheets.decimal_marks(known.loc[is_run].filter(_NUMERIC).to_numpy().ravel())
    runs = []
    for place, row, is_kept in zip(table.index, rows, is_run, strict=True):
        try:
            if is_kept:
                runs.append(_checked_row(row, decimals))
            elif text := " ".join(filter(None, map(str, row.values()))):
                notes.append(f"Skipped {unit} {place} as a note or a row of totals: {sheets.shown(text)}.")
        except InputError as error:
            raise InputError(f"{unit} {place}: {error}") from None
    for name in _NAMES:
        if twins := sheets.lookalikes(run[name] for run in runs):
            notes.append(
                f"Took {twins[0]!r} and {twins[1]!r} for different {name} names. Respell one if they are not."
            )
    added = table.loc[is_run].drop(columns=known.columns).reset_index(drop=True).infer_objects()
    return _with_types(pd.concat([_flat(runs), added], axis=1))


def _is_run(row: Row) -> bool:
    """Tell a run, even a damaged one, from an empty row, a note, or a row of totals or averages."""
    study, solver, instance = names = [str(row[name]).strip() for name in _NAMES]
    if study.startswith(COMMENTS):
        return False
    if sheets.word(row["status"]) in _CHOICES["status"]:
        return True
    has_numbers = any(is_number(str(row[name]).strip()) for name in REQUIRED if name in _NUMERIC)
    has_names = any(name and not is_number(name) for name in (solver, instance))
    return has_numbers and has_names and not any(map(TOTAL.fullmatch, names))


def checked_journal_row(row: Row) -> Row:
    """Return a journal's row with all that a command needs to reuse it, or raise `InputError`."""
    for name in _NUMERIC:
        if isinstance(row.get(name), str):
            raise InputError(f"The {name} {sheets.shown(row[name])} is text, and must be a number.")
    for name in _NAMES:
        if not isinstance(row.get(name, ""), str):
            raise InputError(f"The {name} is missing, or is not text.")
    row = {"reason": "", "details": {}} | _checked_row(row, ".")
    if row["study"] == TRIAL:
        _require(row, ["budget"])
    if "gap" in row:
        _require(row, ["n", "value", "upper_bound"])
    if row["study"] == OPTIMUM and "upper_bound" in row:
        _require(row, ["lower_bound"])
    if row.get("origin") == "built-in" and "gap" in row:
        _require(row, ["matvecs"])
    return row | {name: json.loads(row[name]) for name in _JSON if isinstance(row.get(name), str)}


def _checked_row(row: Row, decimals: Collection[str]) -> Row:
    """Return a run without its blank cells, and with the others as sdpbench writes them, or raise `InputError`."""
    checked: Row = {}
    # The version comes first, because a newer one would explain any other fault.
    for name, cell in ({"format_version": None} | row).items():
        if name not in COLUMNS:
            checked[name] = cell
        elif not _is_blank(name, cell):
            try:
                checked[name] = (
                    _checked_number(name, cell, decimals) if COLUMNS[name] is not str else _checked_text(name, cell)
                )
            except ValueError as fault:
                raise InputError(f"The {name} {sheets.shown(cell)} {fault}.") from None
    _require(checked, _OF_EVERY_RUN)
    if checked["status"] in (Status.SOLVED, Status.INACCURATE):
        _require(checked, _OF_A_FINISHED_RUN)
    value, bound = checked.get("value", math.nan), checked.get("upper_bound", math.nan)
    if value - bound > _DISPLAY_ROUNDING * abs(bound) + _ROUNDING * checked.get("scale", 1):
        raise InputError(f"The value {value:g} is above its upper_bound {bound:g}.")
    return checked


def _require(row: Row, names: Iterable[str]) -> None:
    if missing := [name for name in names if name not in row]:
        raise InputError(f"The run has no {', '.join(missing)}.")


def _is_blank(name: str, cell: object) -> bool:
    if not isinstance(cell, str):
        return cell is None or (isinstance(cell, float) and math.isnan(cell))
    return not cell.strip() if name in _NAMES or name in _FREE_TEXT else cell.strip().lower() in _BLANKS


def _checked_number(name: str, cell: object, decimals: Collection[str]) -> float:
    """Return a cell's number, or raise `ValueError` with the words that complete "The cell ..."."""
    number = cell if isinstance(cell, float) else sheets.number(cell, decimals)
    if COLUMNS[name] is int and not (number.is_integer() and number < _INTEGER_LIMIT):
        raise ValueError("is not a whole number, or is too large")
    if name in _POSITIVE and number <= 0:
        raise ValueError("must be positive")
    if (name in _NOT_NEGATIVE and number < 0) or (name == "gap" and number < -_ROUNDING):
        raise ValueError("cannot be negative")
    if name in _FINITE and not math.isfinite(number):
        raise ValueError("must be finite")
    if name == "format_version" and number > FORMAT_VERSION:
        raise ValueError("is newer than this sdpbench")
    return cell if isinstance(cell, int) else COLUMNS[name](number)


def _checked_text(name: str, cell: object) -> Any:
    """Return a cell's text or JSON, or raise `ValueError` with the words that complete "The cell ..."."""
    if name in _JSON:
        kind, words = _JSON[name]
        with suppress(ValueError):
            if isinstance(json.loads(cell) if isinstance(cell, str) else cell, kind):
                return cell
        raise ValueError(f"must be a JSON {words}")
    if isinstance(cell, list | dict):
        raise ValueError("is not text")
    if name not in _CHOICES:
        return str(cell) if name in _FREE_TEXT else str(cell).strip()
    if choice := _CHOICES[name].get(sheets.word(str(cell).removesuffix(".0"))):
        return choice
    raise ValueError(f"is unknown. It can be {', '.join(dict.fromkeys(_CHOICES[name].values()))}")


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


def _with_types(frame: pd.DataFrame) -> pd.DataFrame:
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
