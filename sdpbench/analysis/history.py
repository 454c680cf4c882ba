"""The points that solvers offered on their way to an answer, and the errors along each run."""

import json

import numpy as np
import pandas as pd

from sdpbench.measuring.errors import EXPECTED, LATE, PROOF, THEOREM, Error
from sdpbench.support.errors import InputError

_RUN = ["solver", "instance", "eps", "seed"]
COLUMNS = [*_RUN, "seconds", "matvecs"]  # and then those of the bracket
_POINT = ["seconds", "matvecs", "lower_bound", "upper_bound"]
_FURTHER = [PROOF.column, THEOREM.column]  # A point has these too, if the paper's errors were measured.


def column_of(error: Error) -> str:
    """Return the column of the history that shows an error. A mean of proof errors is shown by those."""
    return (PROOF if error in (EXPECTED, LATE) else error).column


def history_of(rows: pd.DataFrame) -> pd.DataFrame:
    """Return one line for each point, with its `value`, its `gap` and its errors. Its index is that of its run.

    The gap is taken to the run's best dual bound so far. The certificate of an answer stops as soon as it shows
    ε, so its own bound can be looser than an earlier one, which still holds.
    """
    histories = [_parse(text) for text in rows["history"]]
    places = rows.index.repeat([len(history) for history in histories])
    runs = rows.loc[places, [*_RUN, "scale", "sense", "value", "error"]]
    numbers = np.vstack([np.empty((0, len(_POINT + _FURTHER))), *histories])
    table = runs.assign(**dict(zip(_POINT + _FURTHER, numbers.T, strict=True)))
    lower, upper, maximises = table["lower_bound"], table["upper_bound"], table["sense"] == "max"
    width = np.where(maximises, upper.groupby(level=0).cummin() - lower, upper - lower.groupby(level=0).cummax())
    value = np.where(maximises, lower, upper)
    behind_the_answer = np.where(maximises, 1, -1) * (table["value"] - value) / table["scale"]
    return table.assign(value=value, gap=width / table["scale"], error=table["error"] + behind_the_answer)


def _parse(text: str) -> np.ndarray:
    """Return the cell's points as the rows of an array. Matvecs that were not counted are NaN."""
    try:
        listed = json.loads(text or "[]")
        padded = [point + [None] * len(_FURTHER) if len(point) == len(_POINT) else point for point in listed]
        return np.array(padded, dtype=float).reshape(len(listed), len(_POINT + _FURTHER))
    except (ValueError, TypeError, OverflowError):
        raise InputError(f"A history in the measurements is not a list of [{', '.join(_POINT)}].") from None
