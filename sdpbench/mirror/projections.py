"""RandProj: the diagonal of exp(Y) from random projections of the rows of exp(Y/2)."""

import math
from collections.abc import Callable
from typing import Literal

import numpy as np

from sdpbench.kernels.blocks import add_in_order, add_row_products, fill_signs
from sdpbench.kernels.lanes import WIDTH
from sdpbench.mirror.exponential import Exponent, Exponential, multiplier, new_blocks, replaces, series_of
from sdpbench.support.errors import InputError
from sdpbench.support.options import convert
from sdpbench.support.threads import allowed_threads

Probes = Literal["signs", "gaussian"]

_MOST_COLUMNS = 10**8  # A wider factor would fit in no memory.
# The clock is read between two batches. With the usual series of about 20 terms, a batch takes ten milliseconds.
_WORK_IN_A_BATCH = 5e5


class Watched(Exponent):
    """An exponent that brings a function, which is shown each block of projections that is made for it."""

    show: Callable[[np.ndarray], None] | None = None


class RandProj:
    """Estimates of exp(Y) from the products of exp(Y/2) with random vectors, which are called probes.

    A subclass may replace any of the methods, and the toolkit's loops then use its version.

    Args:
        exponential: A `ChebyExp` or a `TaylorExp`.
        probes: "signs" for entries of ±1, or "gaussian".
    """

    def __init__(self, exponential: Exponential, probes: Probes = "signs") -> None:
        self.exponential = exponential
        self._task, self._probes = exponential.task, convert("probes", probes, Probes)
        self._block, self._image = new_blocks(self._task, 1)[0], new_blocks(self._task, 1)

    def draw(self) -> np.ndarray:
        """Return a fresh block of 16 probes. The next call overwrites it."""
        if self._probes == "gaussian":
            return self._task.rng.standard_normal(dtype=np.float32, out=self._block)
        fill_signs(self._random_bits(1)[0], self._block)
        return self._block

    def project(self, y: Exponent) -> np.ndarray:
        """Return exp(Y/2) times a fresh block of 16 probes. The next call overwrites it.

        Args:
            y: The exponent.
        """
        probes = self.draw()
        if probes is not self._block:  # A user's probes might lie where their projections are about to be written.
            self._block[:] = checked_block(probes, len(self._block))
        multiplier(self.exponential)(y, (0.5,), self._block, self._image)
        return _noted(self, y, self._image[0])

    def diagonal(self, y: Exponent, projections: float) -> np.ndarray:
        """Return an unbiased estimate of the diagonal of exp(Y).

        Args:
            y: The exponent.
            projections: The number of probes. It is rounded up to whole blocks, and cut short when time is up.
        """
        task, blocks = self._task, whole_blocks(projections)
        batch = self._blocks_in_a_batch(y, blocks)
        total, done = np.zeros(task.scaled.n), 0
        while done < blocks and not (done and task.expired()):
            count = min(blocks - done, batch or 1)
            if batch:
                bits = self._random_bits(count)
                add_in_order(series_of(self.exponential).project_signs(y, bits), 1 / WIDTH, total)
            else:
                image = projected(self, y)
                add_row_products(image, image, 1 / WIDTH, total)
            done += count
        return total / done

    def factor(self, y: Exponent, columns: float) -> np.ndarray:
        """Return a random V such that the mean of V·Vᵀ is exp(Y).

        Args:
            y: The exponent.
            columns: The width of V. It is rounded up to whole blocks, and cut to what the task's budget has left.
        """
        blocks = int(max(min(whole_blocks(columns), series_of(self.exponential).affordable_blocks(y)), 1))
        if blocks * WIDTH > _MOST_COLUMNS:
            raise InputError(f"A factor cannot have {columns:.3g} columns.")
        factor = np.empty((len(self._block), blocks * WIDTH), np.float32)
        batch, parts = self._blocks_in_a_batch(y, blocks), factor.reshape(len(factor), blocks, WIDTH).swapaxes(0, 1)
        for first in range(0, blocks, batch or 1):
            if batch:
                images = new_blocks(self._task, min(batch, blocks - first))
                series_of(self.exponential).project_signs(y, self._random_bits(len(images)), images)
            else:
                images = projected(self, y)[None]
            np.divide(images, math.sqrt(blocks * WIDTH), out=parts[first : first + len(images)])
        return factor

    def _blocks_in_a_batch(self, y: Exponent, blocks: int) -> int:
        """Return for how many calls of `project` one kernel may stand in, with the same result. It may be none.

        That pays on a small graph, where the threads can gain only by taking whole blocks. It must not pass over a
        method that the user has replaced, nor hide blocks that are watched, nor overstep a budget.
        """
        if blocks == 1 or not series_of(self.exponential).is_small:
            return 0
        is_ours = not (replaces(self, RandProj, "draw") or replaces(self, RandProj, "project"))
        is_ours = is_ours and not replaces(self.exponential, Exponential, "__call__")
        is_plain = self._probes == "signs" and not isinstance(y, Watched) and self._task.budget is None
        threads = allowed_threads()
        return threads * math.ceil(_WORK_IN_A_BATCH / self._task.scaled.product_work) if is_ours and is_plain else 0

    def _random_bits(self, blocks: int) -> np.ndarray:
        """Return sixteen bits for each row of this many blocks."""
        return self._task.rng.bit_generator.random_raw((blocks, len(self._block) // 4 + 1)).view(np.uint16)


def projected(rand_proj: RandProj, y: Exponent) -> np.ndarray:
    """Return what `project` gives, which may be a user's method, as a block that the kernels can read."""
    unwatched = Exponent(*y) if isinstance(y, Watched) else y  # Or else the watcher would see the block twice.
    return _noted(rand_proj, y, checked_block(rand_proj.project(unwatched), len(y.d)))


def checked_block(given: np.ndarray, rows: int) -> np.ndarray:
    """Return an array from `draw` or `project` in the layout of a block. The kernels would misread any other."""
    block = np.ascontiguousarray(given, np.float32)
    if block.shape != (rows, WIDTH):
        raise InputError(f"draw and project must return an array of shape {(rows, WIDTH)}, not {np.shape(given)}.")
    return block


def whole_blocks(columns: float) -> int:
    """Return how many blocks hold this many columns. A rounding error in `columns` adds no block."""
    return max(math.ceil(columns / WIDTH - 1e-9), 1)


def _noted(rand_proj: RandProj, y: Exponent, image: np.ndarray) -> np.ndarray:
    """Return a fresh block of projections, after handing it to those who may make an answer of it."""
    series_of(rand_proj.exponential).latest_projection = image
    if isinstance(y, Watched) and y.show is not None:
        y.show(image)
    return image
