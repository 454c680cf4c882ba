"""The sketch of exp(Y) that a run returns, and how wide it is."""

import math

import numpy as np

from sdpbench.kernels.lanes import WIDTH
from sdpbench.mirror.exponential import Exponent, replaces, series_of
from sdpbench.mirror.projections import RandProj, checked_block, whole_blocks

_MOST_SKETCH_ENTRIES = 2**27  # This is 512 MB in float32,
_NARROWEST_CAP = 64  # but a sketch may always have this many columns.
_ANSWER_SHARE = 0.25  # A run that ends far below its budget spends only this share of its work on a wider answer.


def most_columns(n: int) -> float:
    """Return the width of the widest sketch with n rows that is worth its memory."""
    return max(_MOST_SKETCH_ENTRIES / n, _NARROWEST_CAP)


def final_sketch(rand_proj: RandProj, y: Exponent, columns: float) -> np.ndarray:
    """Return the factor with which a run ends. It has `columns` columns, or under a budget as many as possible.

    Otherwise the width, and not the iterate, could decide a comparison of two methods within one budget.
    """
    task, series, n = rand_proj.exponential.task, series_of(rand_proj.exponential), len(y.d)
    if task.budget is None or task.seconds_left() <= 0 or series.affordable_blocks(y) == 0:
        return affordable_sketch(rand_proj, y, columns)
    spare_columns = _ANSWER_SHARE * task.matvecs / series.degree(y)
    columns = max(columns, min(spare_columns, most_columns(n)))
    affords_n_columns = whole_blocks(n) <= min(whole_blocks(columns), series.affordable_blocks(y))
    if affords_n_columns and not replaces(rand_proj, RandProj, "factor"):
        return rand_proj.exponential(y, np.eye(n, dtype=np.float32), 0.5)  # With n columns it can be exact.
    return rand_proj.factor(y, columns)


def affordable_sketch(rand_proj: RandProj, y: Exponent, columns: float) -> np.ndarray:
    """Return a factor of exp(Y), or the latest projections if the budget cannot pay for even one more block."""
    series = series_of(rand_proj.exponential)
    if series.affordable_blocks(y) > 0:
        return rand_proj.factor(y, columns)
    block = series.latest_projection
    if block is None:  # Probes are the projections of Y = 0, which stands for X = I.
        block = checked_block(rand_proj.draw(), len(y.d))
    return block / np.float32(math.sqrt(WIDTH))
