"""The points that solvers offered on their way to an answer, and the certified gap along each run."""

import json

import numpy as np
import pandas as pd

from sdpbench.support.errors import InputError

_RUN = ["solver", "instance", "eps", "seed"]
COLUMNS = [*_RUN, "seconds", "matvecs"]  # and then those of the bracket
_POINT = ["seconds", "matvecs", "lower_bound", "upper_bound"]


def history_of(rows: pd.DataFrame) -> pd.DataFrame:
    """Return one line for each point, with its `value` and its certified `gap`. Its index is that of its run.

    The gap is taken to the run's best dual bound so far. The certificate of an answer stops as soon as it shows
    ε, so its own bound can be looser than an earlier one, which still holds.
    """
    histories = [_parse(text) for text in rows["history"]]
    runs = rows.loc[rows.index.repeat([len(history) for history in histories]), [*_RUN, "scale", "sense"]]
    numbers = np.vstack([np.empty((0, len(_POINT))), *histories])
    table = runs.assign(**dict(zip(_POINT, numbers.T, strict=True)))
    lower, upper, maximises = table["lower_bound"], table["upper_bound"], table["sense"] == "max"
    width = np.where(maximises, upper.groupby(level=0).cummin() - lower, upper - lower.groupby(level=0).cummax())
    return table.assign(value=np.where(maximises, lower, upper), gap=width / table["scale"])


def _parse(text: str) -> np.ndarray:
    """Return the cell's points as the rows of an array. Matvecs that were not counted are NaN."""
    try:
        listed = json.loads(text or "[]")
        return np.array(listed, dtype=float).reshape(len(listed), len(_POINT))
    except (ValueError, TypeError, OverflowError):
        raise InputError(f"A history in the measurements is not a list of [{', '.join(_POINT)}].") from None
