"""RandProj: the diagonal of exp(Y) from random projections of the rows of exp(Y/2)."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Literal

import numpy as np

from sdpbench.kernels.blocks import add_row_products, fill_signs
from sdpbench.kernels.lanes import WIDTH
from sdpbench.kernels.polynomial import add_squared_projections
from sdpbench.support.errors import InputError
from sdpbench.toolkit.estimators.exponential import Exponent, Exponential, new_blocks, replaces

Probes = Literal["signs", "gaussian"]

_MOST_SKETCH_ENTRIES = 2**27  # 512 MB in float32,
_NARROWEST_CAP = 64  # but a sketch may always have this many columns.
_WORK_IN_A_BATCH = 5e6  # entries, which take a few milliseconds. The clock is read between two batches.
_ANSWER_SHARE = 0.25  # of the work so far. A run that ends far below its budget should not spend it all.


def most_columns(n: int) -> float:
    """Return the width of the widest sketch with n rows that is worth its memory."""
    return max(_MOST_SKETCH_ENTRIES / n, _NARROWEST_CAP)


def whole_blocks(columns: float) -> int:
    """Return how many blocks hold this many columns. A rounding error in `columns` adds no block."""
    return max(math.ceil(columns / WIDTH - 1e-9), 1)


def _as_block(given: np.ndarray, own: np.ndarray) -> np.ndarray:
    """Return a block of our own with what a method gave. The kernels would misread a user's array, or change it."""
    if given is not own:
        if np.shape(given) != own.shape:
            raise InputError(f"draw and project must return an array of shape {own.shape}, not {np.shape(given)}.")
        own[:] = given
    return own


class RandProj:
    """Estimates of exp(Y) from the products of exp(Y/2) with random vectors, which are called probes.

    A subclass may replace any of the methods, and the toolkit's loops then use its version.

    Args:
        exponential: A `ChebyExp` or a `TaylorExp`.
        probes: "signs" for entries of ±1, or "gaussian".
    """

    def __init__(self, exponential: Exponential, probes: Probes = "signs") -> None:
        self.exponential = exponential
        self._task, self._probes = exponential.task, probes
        self._block, self._image = new_blocks(self._task, 1)[0], new_blocks(self._task, 1)
        self._latest = self._image[0]

    def draw(self) -> np.ndarray:
        """Return a fresh block of 16 probes. The next call overwrites it."""
        if self._probes == "gaussian":
            return self._task.rng.standard_normal(dtype=np.float32, out=self._block)
        fill_signs(self._random_bits(1), self._block)
        return self._block

    def project(self, y: Exponent) -> np.ndarray:
        """Return exp(Y/2) times a fresh block of 16 probes. The next call overwrites it.

        Args:
            y: The exponent.
        """
        self.exponential._fill(y, (0.5,), self._drawn(), self._image)
        return self._latest

    def diagonal(self, y: Exponent, projections: float) -> np.ndarray:
        """Return an unbiased estimate of the diagonal of exp(Y).

        Args:
            y: The exponent.
            projections: The number of probes. It is rounded up to whole blocks, and cut short when time is up.
        """
        if self._can_batch():
            return self._batched_diagonal(y, whole_blocks(projections))
        total, done = np.zeros(self._task.scaled.n), 0
        while done < whole_blocks(projections) and not (done and self._task.expired()):
            image = self._projected(y)
            add_row_products(image, image, 1 / WIDTH, total)
            done += 1
        return total / done

    def factor(self, y: Exponent, columns: float) -> np.ndarray:
        """Return a random V such that the mean of V·Vᵀ is exp(Y).

        Args:
            y: The exponent.
            columns: The width of V. It is rounded up to whole blocks, and cut to what the task's budget has left.
        """
        blocks = int(max(min(whole_blocks(columns), self._affordable_blocks(y)), 1))
        factor = np.empty((len(self._block), blocks * WIDTH), np.float32)
        for part in np.hsplit(factor, blocks):
            np.divide(self._projected(y), math.sqrt(blocks * WIDTH), out=part)
        return factor

    def _drawn(self) -> np.ndarray:
        return _as_block(self.draw(), self._block)

    def _projected(self, y: Exponent) -> np.ndarray:
        return _as_block(self.project(y), self._latest)

    @contextmanager
    def _showing_projections(self, y: Exponent, show: Callable[[np.ndarray], None]) -> Iterator[None]:
        """Meanwhile, show each block that `project` returns for this Y, whichever method has asked for it."""
        project, attributes = self.project, vars(self)
        had_its_own = "project" in attributes

        def shown(exponent: Exponent) -> np.ndarray:
            image = project(exponent)
            if exponent is y:
                show(image)
            return image

        attributes["project"] = shown
        try:
            yield
        finally:
            attributes["project"] = project
            if not had_its_own:
                del attributes["project"]

    def _can_batch(self) -> bool:
        """Tell whether one kernel may do the work of many calls of `project`, with the same result.

        That pays on a small graph, where a call costs as much as its products. It must not pass over a method that
        the user has replaced, nor overstep a budget.
        """
        scaled = self._task.scaled
        is_small = scaled.low_rank is None and len(scaled.matrix.parts) == 2
        is_plain = self._probes == "signs" and not replaces(self, RandProj, "draw", "project")
        is_plain = is_plain and not replaces(self.exponential, Exponential, "__call__")
        return is_small and is_plain and self._task.budget is None

    def _batched_diagonal(self, y: Exponent, blocks: int) -> np.ndarray:
        task, exponential = self._task, self.exponential
        gain, rows = exponential._prepare(y, (0.5,))
        series = task.scaled.matrix32, gain, exponential._diagonal, exponential._chebyshev, rows
        most = math.ceil(_WORK_IN_A_BATCH / (task.scaled.product_work * rows.size))
        total, done = np.zeros(task.scaled.n), 0
        while done < blocks and not (done and task.expired()):
            batch = min(blocks - done, most)
            exponential._charge(rows, batch)
            bits = self._random_bits(batch).reshape(batch, -1)
            add_squared_projections(*series, bits, self._block, exponential._work, self._image, total)
            done += batch
        return total / done

    def _random_bits(self, blocks: int) -> np.ndarray:
        """Return sixteen bits for each row of this many blocks."""
        return self._task.rng.bit_generator.random_raw(blocks * (len(self._block) // 4 + 1)).view(np.uint16)

    def _answer(self, y: Exponent, columns: float) -> np.ndarray:
        """Return the factor with which a run ends. It has `columns` columns, or under a budget as many as possible.

        Otherwise the width, and not the iterate, could decide a comparison of two methods within one budget.
        """
        task, n = self._task, len(self._block)
        if task.budget is None or task.seconds_left() <= 0 or self._affordable_blocks(y) == 0:
            return self._affordable_factor(y, columns)
        spare_columns = _ANSWER_SHARE * task.matvecs / self.exponential._degree(y, 0.5)
        columns = max(columns, min(spare_columns, most_columns(n)))
        affords_n_columns = whole_blocks(n) <= min(whole_blocks(columns), self._affordable_blocks(y))
        if affords_n_columns and not replaces(self, RandProj, "factor"):
            return self.exponential(y, np.eye(n, dtype=np.float32), 0.5)  # With n columns it can be exact.
        return self.factor(y, columns)

    def _affordable_factor(self, y: Exponent, columns: float) -> np.ndarray:
        if self._affordable_blocks(y) > 0:
            return self.factor(y, columns)
        # The latest projections are paid for. If there are none, probes stand for X = I.
        latest = self._latest if self.exponential.degree else self._drawn()
        return latest / np.float32(math.sqrt(WIDTH))

    def _affordable_blocks(self, y: Exponent) -> float:
        if self._task.budget is None:
            return math.inf
        return max(self._task.budget - self._task.matvecs, 0) // (WIDTH * self.exponential._degree(y, 0.5))
