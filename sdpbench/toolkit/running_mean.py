"""X as a running mean of low-rank matrices, of which only the diagonal and a thin sketch are stored."""

import math

import numpy as np
from scipy.linalg import blas

from sdpbench.task import Task

_FEWEST_COLUMNS, _MOST_COLUMNS = 16, 1024  # one block; and the width at which a sketch loses only 1e-4
_WORK_IN_A_SECOND = 1e8  # Forming an answer takes n·k² steps, and this many take about a twentieth of a second.


class RunningMean:
    """A matrix X of the scaled problem, which begins at zero. It takes O(n·k) memory for a sketch of k columns.

    Args:
        test_matrix: A matrix Ω, if the sketch is to be X·Ω. By default it is a random V whose V·Vᵀ has the mean X.

    Attributes:
        diagonal: The exact diagonal of X.
        sketch: The sketch, of shape (n, k).
        targets: The bounds ρ on the diagonal, raised in rows that are too light to matter at this ε. One step could
            exceed their own bounds a million times.
    """

    def __init__(self, task: Task, test_matrix: np.ndarray | None = None) -> None:
        self._rng, self._test_matrix = task.rng, test_matrix
        columns = self.enough_columns(task) if test_matrix is None else test_matrix.shape[1]
        self.diagonal = np.zeros(task.scaled.n)
        self.sketch = np.zeros((task.scaled.n, columns), order="F")
        raised = np.maximum(task.scaled.rho, min(task.scaled.accuracy(task.eps), 1) / 4)
        self.targets = raised / raised.mean()

    @staticmethod
    def enough_columns(task: Task) -> int:
        """Return the default width of a sketch for the `task`. With k columns, it loses about 0.1/k of the value.

        Under a time limit it is no wider than can be made into an answer, and checked, in a small share of that.
        """
        in_time = math.sqrt(max(task.seconds_left() * _WORK_IN_A_SECOND / task.scaled.n, 1))
        in_time = 2 ** np.floor(np.log2(in_time))  # Rounded, so that the noise of the clock seldom changes it.
        return int(np.clip(min(2 / task.scaled.accuracy(task.eps), in_time), _FEWEST_COLUMNS, _MOST_COLUMNS))

    def mix_in(self, factor: np.ndarray, weight: float) -> np.ndarray:
        """Replace X by (1 − `weight`)·X + `weight`·U·Uᵀ, and return the diagonal of U·Uᵀ.

        The `factor` U is one vector or a few columns, and the weight lies between 0 and 1.
        """
        factor = np.asarray(factor, float).reshape(len(self.diagonal), -1)
        squares = np.einsum("ij,ij->i", factor, factor)
        self.diagonal += weight * (squares - self.diagonal)
        if self._test_matrix is None:
            columns = self.sketch.shape[1]
            kept = math.sqrt(1 - weight)
            rows = self._rng.standard_normal((factor.shape[1], columns)) * math.sqrt(weight / columns)
        else:
            kept, rows = 1 - weight, weight * (factor.T @ self._test_matrix)
        blas.dgemm(1.0, factor, rows, kept, self.sketch, overwrite_c=True)
        return squares
