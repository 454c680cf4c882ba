"""ChebyExp and TaylorExp: exp(t·Y) times a block, for Y = β·Ĉ − diag(d).

Users subclass these two, so a further method on them could collide with one of a user's. What the other parts need
of an exponential is therefore declared by the class `Series`, and they get it from `series_of`.
"""

import math
import weakref
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from sdpbench.kernels.blocks import combine, extremes
from sdpbench.kernels.lanes import WIDTH, new_block
from sdpbench.kernels.series import allowed_error, apply_exponential, coefficients, enough_terms, project_signs
from sdpbench.problems import operations
from sdpbench.problems.matrices import checked
from sdpbench.problems.scaled import tiling_of
from sdpbench.support.errors import InputError
from sdpbench.support.options import Positive, convert
from sdpbench.support.threads import allowed_threads
from sdpbench.task import Task, require_budget

TOLERANCE = 1e-3  # The diagonal of exp(Y) is about 1, and its estimates are far noisier than this.
_WORK_FOR_THREADS = 2e5  # This many entries take a fifth of a millisecond. Less does not repay waking a thread.
# The series is summed in float32 and then multiplied by exp(t·top), which magnifies its rounding. Up to this value
# of t·top, the rounding stays within the tolerance. Above it, `top` must be close to the true top eigenvalue.
_LARGEST_UNCHECKED = 8.0
_LARGEST_IN_FLOAT32 = 85.0  # The exponential of anything much larger overflows.


class Exponent(NamedTuple):
    """The matrix Y = beta·Ĉ − diag(d), where Ĉ is the cost of the scaled problem.

    Attributes:
        beta: The multiple of Ĉ.
        d: A vector with an entry for each row of the scaled problem.
        bottom: A lower bound on the eigenvalues of Y.
        top: An upper bound on them.
    """

    beta: float
    d: np.ndarray
    bottom: float
    top: float

    @classmethod
    def bounded(cls, beta: float, d: np.ndarray, log_trace: float = math.inf) -> "Exponent":
        """Return Y with the bounds that follow from ‖Ĉ‖ ≤ 1.

        Args:
            beta: The multiple of Ĉ, which must not be negative.
            d: The diagonal to subtract.
            log_trace: A bound on log Tr exp(Y), and so on the top eigenvalue. It is the paper's key to a degree
                of ε^−½. Without it, the exponentials may have to spend matvecs on finding that eigenvalue.
        """
        if not beta >= 0:
            raise InputError(f"beta must not be negative, and is {beta}.")
        least, greatest = extremes(d)
        return cls(beta, d, -beta - greatest, min(beta - least, log_trace))


def new_blocks(task: Task, count: int) -> np.ndarray:
    """Return `count` float32 blocks of 16 columns, aligned as the kernels need them."""
    return new_block(count * task.scaled.n).reshape(count, -1, WIDTH)


def replaces(part: object, base: type, method: str) -> bool:
    """Tell whether a user's part has its own version of a method. No faster path may pass over it."""
    return getattr(getattr(part, method), "__func__", None) is not getattr(base, method)


class Series:
    """A truncated series in A, which is Y mapped onto [−1, 1]: exp(t·Y) = exp(t·top)·exp(z·(A − I)).

    It counts its matvecs, and keeps to the task's budget.

    Attributes:
        is_small: Whether the cost is one sparse matrix that is too small for threads to share out its rows.
        latest_projection: The latest block of projections, which is an answer that is already paid for.
    """

    def __init__(self, owner: "Exponential", tolerance: float, chebyshev: bool) -> None:
        # A cycle of references would keep the blocks in memory after a solve.
        self._owner: Any = weakref.proxy(owner)
        task = self._task = owner.task
        self._tolerance, self._chebyshev = tolerance, chebyshev
        # The toolkit's own bound is a little above log n, and is never worth checking.
        self._largest_unchecked = max(_LARGEST_UNCHECKED, math.log(task.scaled.n) / 2 + 1.5)
        self._latest_top: tuple[Exponent | None, float] = None, math.nan
        self._work = new_blocks(task, 2)
        self._scratch: np.ndarray = np.empty(0)  # `project_signs` makes this and the next for its threads.
        self._images: np.ndarray = np.empty(0)
        self._diagonal = np.empty(task.scaled.n, np.float32)
        self.latest_projection: np.ndarray | None = None
        self.is_small = task.scaled.low_rank is None and len(task.scaled.matrix.parts) <= 2
        matrix, tiles, _ = tiling_of(task.scaled)
        # Numba recognises a plain tuple sooner than a named one.
        self._fixed = tuple(matrix), tiles, task.scaled.diagonal, chebyshev, tolerance, self._diagonal, self._work

    def apply(self, y: Exponent, times: tuple[float, ...], block: np.ndarray, out: np.ndarray) -> None:
        """Set out[s] = exp(times[s]·Y) @ block, for one or two times with the largest first. They share terms."""
        if times[0] < 0:
            return self.apply(Exponent(-y.beta, -y.d, -y.top, -y.bottom), (-times[0],), block, out)
        if self.is_small and self._task.budget is None:  # A budget must know the degree beforehand.
            top, radius = self._checked_interval(y, times[0])
            self._count(apply_exponential(self._fixed, y.beta, y.d, top, radius, times[0], times[-1], block, out))
            return
        gain, rows = self._prepare(y, times, blocks=1)
        operations.series(self._task.scaled, gain, self._diagonal, self._chebyshev, rows, block, self._work, out)

    def project_signs(self, y: Exponent, bits: np.ndarray, images: np.ndarray | None = None) -> np.ndarray:
        """Apply exp(Y/2) to a block of signs for each row of `bits`, and return the sums of squares of their rows.

        The cost must be small, and the threads share out whole blocks. The images are kept only if `images` has a
        place for each.
        """
        scaled, (gain, rows) = self._task.scaled, self._prepare(y, (0.5,), len(bits))
        is_worth_threads = len(bits) * rows.size * scaled.product_work >= _WORK_FOR_THREADS
        threads = min(allowed_threads(), len(bits)) if is_worth_threads else 1
        if len(self._scratch) != threads:
            self._scratch = new_blocks(self._task, 3 * threads).reshape(threads, 3, -1, WIDTH)
            self._images = new_blocks(self._task, threads)
        squares = np.empty((len(bits), scaled.n), np.float32)
        series = *tiling_of(scaled)[:2], gain, self._diagonal, self._chebyshev, rows
        kernel = project_signs.shared if threads > 1 else project_signs.serial
        kernel(*series, bits, self._scratch, self._images if images is None else images, squares)
        return squares

    def degree(self, y: Exponent) -> int:
        """Return the degree of the series for exp(Y/2), which is its cost in matvecs for each column."""
        top, radius = _interval(y)
        return coefficients(self._chebyshev, 0.5, 0.5, 1, top, radius, self._tolerance).shape[1] - 1

    def degree_bound(self, y: Exponent) -> float:
        """Return an upper bound on that degree, which can be had even where the series is too long to compute."""
        allowed = allowed_error(self._tolerance, math.exp(y.top / 2))
        return enough_terms(self._chebyshev, (y.top - y.bottom) / 4, allowed)

    def affordable_blocks(self, y: Exponent) -> float:
        """Return how many more blocks the budget allows to be multiplied by exp(Y/2)."""
        if self._task.budget is None:
            return math.inf
        return max(self._task.budget - self._task.matvecs, 0) // (WIDTH * self.degree(y))

    def _prepare(self, y: Exponent, times: tuple[float, ...], blocks: int) -> tuple[float, np.ndarray]:
        """Write the diagonal of A, and pay for some blocks. Return A's multiple of Ĉ, and the coefficients."""
        top, radius = self._checked_interval(y, times[0])
        combine(y.beta, self._task.scaled.diagonal, y.d, top - radius, radius, self._diagonal)
        rows = coefficients(self._chebyshev, times[0], times[-1], len(times), top, radius, self._tolerance)
        degree = rows.shape[1] - 1
        require_budget(self._task, WIDTH * degree * blocks)
        self._count(degree, blocks)
        return y.beta / radius, rows

    def _count(self, degree: int, blocks: int = 1) -> None:
        self._owner.degree = degree
        self._task.matvecs += WIDTH * degree * blocks

    def _checked_interval(self, y: Exponent, time: float) -> tuple[float, float]:
        if y.d.shape != self._diagonal.shape:
            raise InputError(
                f"The exponent's d must have {len(self._diagonal)} entries, not the shape {y.d.shape}."
            )
        return _interval(self._with_tight_top(y, time) if time * y.top > self._largest_unchecked else y)

    def _with_tight_top(self, y: Exponent, time: float) -> Exponent:
        """Return Y with an upper bound that is found by Lanczos. Those products count too."""
        task, scaled = self._task, self._task.scaled
        blocks, diagonal = self._work, (y.beta * scaled.diagonal - y.d).astype(np.float32)

        def multiply(vector: np.ndarray) -> np.ndarray:
            require_budget(task, 1)
            task.matvecs += 1
            blocks[0] = vector.reshape(-1, 1)
            operations.product(scaled, float(y.beta), diagonal, blocks[0], blocks[1])
            return blocks[1, :, 0].astype(float)

        if y is not self._latest_top[0]:  # One exponent is usually applied to many blocks.
            self._latest_top = y, min(operations.top_of_spectrum(multiply, scaled.n, y.bottom), y.top)
        if time * (top := self._latest_top[1]) > _LARGEST_IN_FLOAT32:
            raise InputError(
                f"exp(t·Y) is too large for float32, because t·Y has an eigenvalue near {time * top:.3g}."
            )
        return Exponent(y.beta, y.d, y.bottom, top)


class Exponential:
    """What `ChebyExp` and `TaylorExp` share."""

    _chebyshev: bool

    def __init__(self, task: Task, tolerance: float = TOLERANCE) -> None:
        self.task = task
        self.degree = 0  # This is the degree of the latest series.
        self._series = Series(self, convert("tolerance", tolerance, Positive), self._chebyshev)

    def __call__(self, y: Exponent, block: np.ndarray, time: float = 1.0) -> np.ndarray:
        """Return exp(time·Y) @ block in float32. The work is counted in whole blocks of 16 columns.

        Args:
            y: The exponent.
            block: An array with a row for each row of the scaled problem.
            time: The multiple of Y.
        """
        block = checked(block, "block", self.task.scaled.n, 2)
        image = np.empty(block.shape, np.float32)
        blocks = new_blocks(self.task, 2)
        for first in range(0, block.shape[1], WIDTH):
            part = block[:, first : first + WIDTH]
            blocks[0, :, : part.shape[1]] = part
            self._series.apply(y, (float(time),), blocks[0], blocks[1:])
            image[:, first : first + WIDTH] = blocks[1, :, : part.shape[1]]
        return image


class ChebyExp(Exponential):
    """The exponential as a Chebyshev series (Sachdeva and Vishnoi). Its degree grows as the root of Y's width.

    Args:
        task: The task, which counts the work.
        tolerance: The absolute error at which the series is cut.
    """

    _chebyshev = True


class TaylorExp(Exponential):
    """The exponential as a Taylor series about the centre of the spectrum. Its degree grows as Y's width.

    About that point the coefficients are Poisson probabilities and ‖A^k‖ ≤ 1, so nothing overflows or
    cancels, and the series needs no splitting into segments.

    Args:
        task: The task, which counts the work.
        tolerance: The absolute error at which the series is cut.
    """

    _chebyshev = False


def series_of(exponential: Exponential) -> Series:
    """Return the series by which an exponential multiplies."""
    return exponential._series


def multiplier(exponential: Exponential) -> Callable[[Exponent, tuple[float, ...], np.ndarray, np.ndarray], None]:
    """Return a function like `Series.apply`. It goes through the exponential's `__call__` if that is a user's."""
    if replaces(exponential, Exponential, "__call__"):
        return partial(_through_call, exponential)
    return series_of(exponential).apply


def _through_call(
    own: Exponential, y: Exponent, times: tuple[float, ...], block: np.ndarray, out: np.ndarray
) -> None:
    for time, image in zip(times, out, strict=True):
        image[:] = own(y, block, time)


def _interval(y: Exponent) -> tuple[float, float]:
    """Return the top and the radius of Y's spectrum, rounded outwards so that rounding errors cannot move them."""
    top = math.ceil(4 * y.top) / 4
    return top, max(math.ceil(2 * (top - y.bottom)), 1) / 4
