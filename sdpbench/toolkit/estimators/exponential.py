"""exp(t·Y) times a block, for Y = β·Ĉ − diag(d)."""

import math
from typing import NamedTuple

import numpy as np

from sdpbench.kernels.exponential import allowed_error, coefficients, enough_terms
from sdpbench.kernels.lanes import WIDTH, new_block
from sdpbench.kernels.vectors import combine, extremes
from sdpbench.problems.matrices import checked
from sdpbench.problems.operations import series
from sdpbench.support.errors import InputError
from sdpbench.toolkit.budget import require_budget
from sdpbench.toolkit.task import Task

TOLERANCE = 1e-3  # The diagonal of exp(Y) is about 1, and its estimates are far noisier than this.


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
                of ε^−½.
        """
        least, greatest = extremes(d)
        return cls(beta, d, -beta - greatest, min(beta - least, log_trace))


def new_blocks(task: Task, count: int) -> np.ndarray:
    """Return `count` float32 blocks of 16 columns, aligned as the kernels need them."""
    return new_block(count * task.scaled.n).reshape(count, -1, WIDTH)


def replaces(part: object, base: type, *methods: str) -> bool:
    """Tell whether a part has a version of its own of any of these methods of its base class."""
    return any(getattr(getattr(part, name), "__func__", None) is not getattr(base, name) for name in methods)


class Exponential:
    """A truncated series in A, which is Y mapped onto [−1, 1]: exp(t·Y) = exp(t·top)·exp(z·(A − I))."""

    _chebyshev: bool

    def __init__(self, task: Task, tolerance: float = TOLERANCE) -> None:
        self.task = task
        self._tolerance, self._cost_diagonal = float(tolerance), task.scaled.diagonal
        self._work = new_blocks(task, 2)
        self._diagonal = np.empty(task.scaled.n, np.float32)
        self.degree = 0  # of the latest series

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
            self._apply(y, (float(time),), blocks[0], blocks[1:])
            image[:, first : first + WIDTH] = blocks[1, :, : part.shape[1]]
        return image

    def _expected_degree(self, y: Exponent, time: float) -> float:
        """Return about the degree of the series for exp(time·Y), without computing it."""
        allowed = allowed_error(self._tolerance, math.exp(time * y.top))
        return enough_terms(self._chebyshev, time * (y.top - y.bottom) / 2, allowed)

    def _degree(self, y: Exponent, time: float) -> int:
        """Return the exact degree of that series, which is its cost in matvecs for each column."""
        return self._prepare(y, (time,))[1].shape[1] - 1

    def _prepare(self, y: Exponent, times: tuple[float, ...]) -> tuple[float, np.ndarray]:
        """Write the diagonal of A. Return A's multiple of Ĉ, and a row of coefficients for each time."""
        if y.d.shape != self._diagonal.shape:
            raise InputError(
                f"The exponent's d must have {len(self._diagonal)} entries, not the shape {y.d.shape}."
            )
        top, radius = _interval(y)
        combine(y.beta, self._cost_diagonal, y.d, top - radius, radius, self._diagonal)
        rows = coefficients(self._chebyshev, times[0], times[-1], len(times), top, radius, self._tolerance)
        return y.beta / radius, rows

    def _fill(self, y: Exponent, times: tuple[float, ...], block: np.ndarray, out: np.ndarray) -> None:
        """Set out[s] = exp(times[s]·Y) @ block, for one or two times with the largest first.

        The blocks must come from `new_blocks`, so only the other estimators call this.
        """
        if type(self).__call__ is Exponential.__call__:
            return self._apply(y, times, block, out)
        for time, image in zip(times, out, strict=True):  # A subclass has its own way to multiply.
            image[:] = self(y, block, time)

    def _apply(self, y: Exponent, times: tuple[float, ...], block: np.ndarray, out: np.ndarray) -> None:
        """Do the work of `_fill` with one series, whose terms serve both times."""
        if times[0] < 0:
            return self._apply(Exponent(-y.beta, -y.d, -y.top, -y.bottom), (-times[0],), block, out)
        gain, rows = self._prepare(y, times)
        self._charge(rows, blocks=1)
        series(self.task.scaled, gain, self._diagonal, self._chebyshev, rows, block, self._work, out)

    def _charge(self, rows: np.ndarray, blocks: int) -> None:
        """Count the work of applying a series to some blocks, unless the budget cannot pay for it."""
        degree = rows.shape[1] - 1
        require_budget(self.task, WIDTH * degree * blocks)
        self.degree = degree
        self.task.matvecs += WIDTH * degree * blocks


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


def _interval(y: Exponent) -> tuple[float, float]:
    """Return the top and the radius of Y's spectrum, rounded outwards so that rounding errors cannot move them."""
    top = math.ceil(4 * y.top) / 4
    return top, max(math.ceil(2 * (top - y.bottom)), 1) / 4
