"""What a run returns: the mean of its late iterates, if that is asked for, and a sketch of exp(Y)."""

import math
from collections import deque

import numpy as np

from sdpbench.kernels.lanes import WIDTH
from sdpbench.mirror.exponential import Exponent, replaces, series_of
from sdpbench.mirror.projections import RandProj, checked_block, whole_blocks
from sdpbench.problems.scaled import squared_norms
from sdpbench.task import Task

_MOST_SKETCH_ENTRIES = 2**27  # This is 512 MB in float32,
_NARROWEST_CAP = 64  # but a sketch may always have this many columns.
_ANSWER_SHARE = 0.25  # A run that ends far below its budget spends only this share of its work on a wider answer.
_EARLY_SHARE = 0.75  # The mean leaves out this share of the steps, whose β is still far from the last.
_MARKS = 7  # With this many, a run that is cut short has a mean over 25% to 28% of its steps, for a quarter.
_LENGTH_PASSES = 8  # Two passes repair the noise of a sketch. The rest serve rows whose best length is far off.
_SHORTEST_ROW = 1e-6  # A row keeps this share of its bound, because a row of zeros would have no direction.


class LateMean:
    """The mean of a vector over all but the `early_share` of a run, which may end before its `planned_steps`.

    It keeps a running sum, and *marks*: copies of that sum at the few steps where the mean may yet begin.
    """

    def __init__(self, size: int, planned_steps: int | None, early_share: float = _EARLY_SHARE) -> None:
        self._sum, self._steps = np.zeros(size), 0
        self._early_share, self._mark_growth = early_share, early_share ** (-1 / _MARKS)
        self._planned_mark = math.floor(early_share * (planned_steps or 0))
        self._marks = deque([(0, self._sum.copy())])

    def add(self, vector: np.ndarray) -> None:
        self._sum += vector
        self._steps += 1
        if self._steps >= self._mark_growth * self._marks[-1][0] or self._steps == self._planned_mark:
            self._marks.append((self._steps, self._sum.copy()))
        while len(self._marks) > 1 and self._marks[1][0] <= self._early_share * self._steps:
            self._marks.popleft()

    def __len__(self) -> int:
        return self._steps

    def mean(self) -> np.ndarray:
        """Return the mean so far, which is zero before the first step."""
        early_steps, early_sum = self._marks[0]
        return (self._sum - early_sum) / max(self._steps - early_steps, 1)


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


def with_better_lengths(task: Task, vectors: np.ndarray) -> np.ndarray:
    """Return a sketch whose rows have the same directions, and lengths that give it a value at least as high.

    A sketch of k columns has a noise of about 1/√k in the length of each row. The certificate removes that noise by
    stretching the row to its bound. It cannot do so under X_ii ≤ 1 with a negative C_ii, where the best length may
    be shorter. Those lengths are found here by projected gradient ascent, whose steps of size one never lower the
    value.
    """
    scaled, columns = task.scaled, vectors.shape[1]
    bounds = np.sqrt(scaled.rho)
    lengths = np.sqrt(squared_norms(vectors))
    directions = vectors / np.maximum(lengths, np.finfo(float).tiny)[:, None]
    for _ in range(_LENGTH_PASSES):
        if task.budget is not None and task.matvecs + columns > task.budget:
            break
        task.matvecs += columns
        lengths = np.where(scaled.diagonal < 0, np.clip(lengths, _SHORTEST_ROW * bounds, bounds), bounds)
        lengths += scaled.rho * scaled.row_values(directions * lengths[:, None]) / lengths
    return directions * np.maximum(lengths, _SHORTEST_ROW * bounds)[:, None]
