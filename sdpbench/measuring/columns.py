"""The columns of a row of measurements, and what each cell may hold."""

import json
import math
from collections.abc import Collection, Iterable
from contextlib import suppress
from decimal import Decimal
from typing import Any

from sdpbench.formats.parsing.numerals import is_number
from sdpbench.formats.parsing.text import COMMENTS
from sdpbench.formats.tabular.odd_rows import TOTAL
from sdpbench.measuring import sheets
from sdpbench.measuring.case import FAILED, OPTIMUM, SKIP_CAUSES, SKIPPED, TRIAL, Row
from sdpbench.measuring.errors import ERRORS, EXPECTED, LATE, PROOF, THEOREM
from sdpbench.result import Proof, Status
from sdpbench.support.errors import InputError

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
    "error_uncertainty": float, "judged_by": str, "late_proof_error": float,
    "plan_digest": str, "planned_runs": int, "searched_on": str, "searched_with": str, "solver_label": str,
}  # fmt: skip

# A user's solver may have had details of these names before they were ours. `compare` still returns those.
NEWER_COLUMNS = ("late_proof_error", "plan_digest", "planned_runs", "searched_on", "searched_with", "solver_label")
NAMES = ("study", "solver", "instance")
_OF_EVERY_RUN = ("solver", "instance", "eps", "seed", "status")
NUMERIC = [name for name, kind in COLUMNS.items() if kind is not str]
JSON_COLUMNS = {"details": (dict, "object"), "history": (list, "list")}
_FREE_TEXT = ("reason", "log", "solver_label")  # These are kept to the letter.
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
        "skip_cause": SKIP_CAUSES,
        "origin": ("built-in", "outside", "user"),
        "judged_by": tuple(ERRORS),
    }.items()
} | dict.fromkeys(("claimed_solved", "positive_weights", "on_trial"), _TRUTHS)

_POSITIVE = ("n", "eps", "time_limit", "threads", "jobs", "budget", "tuning_runs", "planned_runs", "format_version")
_AMOUNTS = ("seconds", "certify_seconds", "matvecs", "scale")
_NOT_NEGATIVE = (*_AMOUNTS, "m", "seed", "iterations", "peak_mb", "process_mb", "error_uncertainty")
_FINITE = (*_AMOUNTS, "eps", "value")  # A bound or a limit may be infinite.
_INTEGER_LIMIT = 2**63  # The table's integers have 64 bits.
_ROUNDING = 1e-9  # Rounding errors may take a gap this far below zero.
_NOISE_OF_AN_ERROR, _UNCERTAINTIES = 1e-4, 5  # The judge may understate an error by this, and by so many of those.
_DISPLAY_ROUNDING = 0.01  # A spreadsheet may save a value and its bound with only three digits.


def is_a_run(row: Row) -> bool:
    """Tell a run, even a damaged one, from an empty row, a note, or a row of totals or averages."""
    study, solver, instance = names = [str(row[name]).strip() for name in NAMES]
    if study.startswith(COMMENTS):
        return False
    if sheets.word(row["status"]) in _CHOICES["status"]:
        return True
    has_numbers = any(is_number(str(row[name]).strip()) for name in REQUIRED if name in NUMERIC)
    has_names = any(name and not is_number(name) for name in (solver, instance))
    return has_numbers and has_names and not any(map(TOTAL.fullmatch, names))


def checked_journal_row(row: Row) -> Row:
    """Return a journal's row with all that a command needs to reuse it, or raise `InputError`."""
    for name in NUMERIC:
        if isinstance(row.get(name), str):
            raise InputError(f"The {name} {sheets.shown(row[name])} is text, and must be a number.")
    for name in NAMES:
        if not isinstance(row.get(name, ""), str):
            raise InputError(f"The {name} is missing, or is not text.")
    row = {"reason": "", "details": {}} | checked_row(row, ".")
    if row["study"] == TRIAL:
        _require(row, ["budget"])
    if "gap" in row:
        _require(row, ["n", "value", "upper_bound", "seconds"])
    if row["study"] == OPTIMUM and "upper_bound" in row:
        _require(row, ["lower_bound"])
    if row.get("origin") == "built-in" and "gap" in row:
        _require(row, ["matvecs"])
    return row | {name: json.loads(row[name]) for name in JSON_COLUMNS if isinstance(row.get(name), str)}


def checked_row(row: Row, decimals: Collection[str]) -> Row:
    """Return a run without its blank cells, and with the others as sdpbench writes them, or raise `InputError`."""
    checked: Row = {}
    # The version comes first, because a newer one would explain any other fault.
    for name, cell in ({"format_version": None} | row).items():
        if name not in COLUMNS:
            checked[name] = cell
        elif not _is_blank(name, cell):
            is_text = COLUMNS[name] is str
            try:
                checked[name] = _checked_text(name, cell) if is_text else _checked_number(name, cell, decimals)
            except ValueError as fault:
                raise InputError(f"The {name} {sheets.shown(cell)} {fault}.") from None
    _require(checked, _OF_EVERY_RUN)
    if checked["status"] in (Status.SOLVED, Status.INACCURATE):
        _require(checked, ["gap"])  # Without it, the run could not be told from one that is not certified.
    value, bound = checked.get("value", math.nan), checked.get("upper_bound", math.nan)
    if value - bound > _DISPLAY_ROUNDING * abs(bound) + _ROUNDING * checked.get("scale", 1):
        raise InputError(f"The value {value:g} is above its upper_bound {bound:g}.")
    _check_the_gap(checked)
    _check_the_errors(checked)
    return checked


def _check_the_gap(run: Row) -> None:
    """The gap is the width of the bracket, as far as the digits that were saved can show."""
    lowest = "value" if "lower_bound" not in run and run.get("sense", "max") == "max" else "lower_bound"
    lower, upper, gap, scale = (run.get(name, math.nan) for name in (lowest, "upper_bound", "gap", "scale"))
    if math.isfinite(lower + upper + gap + scale) and scale > 0:
        slack = (_last_digit(lower) + _last_digit(upper)) / scale + 2 * _DISPLAY_ROUNDING * gap + _last_digit(gap)
        if abs((upper - lower) / scale - gap) > slack + _ROUNDING:
            raise InputError(f"The gap {gap:g} contradicts its bounds, which give {(upper - lower) / scale:g}.")


def _last_digit(number: float) -> float:
    """Return how far saving may have moved a number: by a unit of its last digit, but no more than a display."""
    unit = 10.0 ** int(Decimal(repr(float(number))).normalize().as_tuple().exponent)
    return min(unit, _DISPLAY_ROUNDING * abs(number))


def _check_the_errors(run: Row) -> None:
    """An error that is too small would pass for a better solver."""
    slack = _NOISE_OF_AN_ERROR + _UNCERTAINTIES * run.get("error_uncertainty", 0)
    for error in (PROOF, EXPECTED, LATE):
        if run.get(error.column, 0) < -slack:
            raise InputError(f"The {error.column} {run[error.column]:g} cannot be negative.")
    proof, theorem = run.get(PROOF.column, math.nan), run.get(THEOREM.column, math.nan)
    if proof < theorem - slack - _DISPLAY_ROUNDING * abs(theorem):  # The paper's Lemma 1 rules this out.
        raise InputError(f"The proof_error {proof:g} is below its theorem_error {theorem:g}.")
    if run.get("error", 0) < -slack and "value" in run:  # Only a mere claim can lie beyond the optimum.
        raise InputError(f"The error {run['error']:g} cannot be negative.")


def _require(row: Row, names: Iterable[str]) -> None:
    if missing := [name for name in names if name not in row]:
        raise InputError(f"The run has no {', '.join(missing)}.")


def _is_blank(name: str, cell: object) -> bool:
    if not isinstance(cell, str):
        return cell is None or (isinstance(cell, float) and math.isnan(cell))
    return not cell.strip() if name in NAMES or name in _FREE_TEXT else cell.strip().lower() in _BLANKS


def _checked_number(name: str, cell: object, decimals: Collection[str]) -> float:
    """Return a cell's number, or raise `ValueError` with the words that complete "The cell ..."."""
    number = cell if isinstance(cell, float) else sheets.number(cell, decimals)
    if COLUMNS[name] is int and not (number.is_integer() and number < _INTEGER_LIMIT):
        raise ValueError("is not a whole number, or is too large")
    if name in _POSITIVE and number <= 0:
        raise ValueError("must be positive")
    if (name in _NOT_NEGATIVE and number < 0) or (name == "gap" and number < -_ROUNDING):
        raise ValueError("cannot be negative")
    if (name in _FINITE and not math.isfinite(number)) or (number == -math.inf and name.endswith("error")):
        raise ValueError("must be finite")
    if name == "format_version" and number > FORMAT_VERSION:
        raise ValueError("is newer than this sdpbench")
    return cell if isinstance(cell, int) else COLUMNS[name](number)


def _checked_text(name: str, cell: object) -> Any:
    """Return a cell's text or JSON, or raise `ValueError` with the words that complete "The cell ..."."""
    if name in JSON_COLUMNS:
        kind, words = JSON_COLUMNS[name]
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
