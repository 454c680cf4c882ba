"""The one problem that solvers and the certificate know: a real one, to be maximised.

To minimise C • X is to maximise −C • X. A Hermitian C = A + iB is the real cost [[A, −B], [B, A]]/2 with twice as
many rows, which has the same optimum.
"""

import math
from typing import Any

import numpy as np
import scipy.sparse as sp

from sdpbench.problems.labels import solution_in_order
from sdpbench.problems.low_rank import LowRank
from sdpbench.problems.matrices import checked, square_matrix
from sdpbench.problems.problem import Problem, is_complex


class StandardForm:
    """`problem` is the real maximisation that stands for the `posed` one. The methods translate between them.

    It leaves out a model's offset, whose rounding would swallow the rest. `offset` is that constant, in the sense
    of the maximisation. A dual vector carries it in its last entry, which is then only known to within `rounding`.
    """

    def __init__(self, posed: Problem, keep_offset: bool = False) -> None:
        self.posed, self.sign = posed, 1 if posed.sense == "max" else -1
        self.offset = 0.0 if keep_offset or posed._without_offset is None else self.sign * posed.offset
        self.rounding = 2 * math.ulp(self.offset) if self.offset else 0.0
        self._complex = is_complex(posed)
        self.problem = self._reduced() if self.sign == -1 or self._complex or self.offset else posed

    def standard_factor(self, factor: Any, what: str = "factor") -> np.ndarray:
        """Check a factor of the posed problem, and return a real one with the same lengths of rows and value."""
        factor = solution_in_order(factor, self.posed.labels, what)
        factor = checked(factor, what, self.posed.n, 2, may_be_complex=self._complex)
        return _embedded(factor) if self._complex else factor

    def standard_dual(self, dual: Any, what: str = "dual") -> np.ndarray:
        """Check a dual vector of the posed problem, and return one with the same feasibility and bound."""
        dual = solution_in_order(dual, self.posed.labels, what)
        dual = self.sign * checked(dual, what, self.posed.n, 1).astype(float)
        dual[-1] = dual[-1] - self.offset + self.rounding
        return np.tile(dual / 2, 2) if self._complex else dual

    def posed_factor(self, factor: np.ndarray) -> np.ndarray:
        if not self._complex:
            return factor
        real, imaginary = np.split(factor, 2)
        return (real + 1j * imaginary) / math.sqrt(2)

    def posed_dual(self, dual: np.ndarray) -> np.ndarray:
        """The two halves of a feasible dual vector may be swapped, so their mean is feasible too."""
        dual = dual.reshape(2, -1).sum(axis=0) if self._complex else dual.copy()
        dual[-1] += self.offset
        return self.sign * dual

    def posed_value(self, value: float) -> float:
        return self.sign * (value + self.offset) + 0.0  # The addition turns −0.0 into 0.0.

    def posed_bracket(self, value: float, upper_bound: float) -> tuple[float, float]:
        """Return the lower and the upper bound on the posed optimum."""
        # Where the relaxation is tight, rounding can put the bound a digit below the value.
        ends = self.posed_value(value), self.posed_value(max(upper_bound, value))
        return ends if self.sign == 1 else (ends[1], ends[0])

    def _reduced(self) -> Problem:
        cost, low_rank = self.sign * self.posed.cost, self.posed.low_rank
        if self.offset:
            last = sp.diags_array(np.append(np.zeros(self.posed.n - 1), 1.0))
            cost = (cost - cost[-1, -1] * last + self.sign * (self.posed._without_offset or 0) * last).tocsr()
        if low_rank is not None:
            low_rank = LowRank(low_rank.vectors, self.sign * low_rank.weights)
        if self._complex:
            blocks = sp.block_array([[cost.real, -cost.imag], [cost.imag, cost.real]])
            cost = square_matrix(blocks / 2, "real form of the cost")
            if low_rank is not None:
                low_rank = LowRank(_embedded(low_rank.vectors), np.tile(low_rank.weights / 2, 2))
        problem = Problem._of_checked(cost, self.posed.diagonal, low_rank)
        problem.scale = self.posed.scale  # ε keeps the meaning that it has for the user.
        return problem


def _embedded(matrix: np.ndarray) -> np.ndarray:
    return np.block([[matrix.real, -matrix.imag], [matrix.imag, matrix.real]])
