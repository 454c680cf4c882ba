"""Functions of Ĉ − diag(z) applied to one random vector, by Lanczos."""

import math

import numpy as np
from scipy.linalg import lapack

from sdpbench.kernels.lanczos import tridiagonalise
from sdpbench.task import Task, require_budget

_MAX_STEPS = 300  # The basis is stored.


class Krylov:
    """The matrix A = Ĉ − diag(z), as Lanczos sees it from one fresh Gaussian vector g. Each step is one matvec.

    Args:
        task: The task, which counts the work.
        z: A dual vector of the scaled problem.
        steps: The number of Lanczos steps. It is rounded up, and kept between 2 and 300.

    Attributes:
        values: The Ritz values, which estimate eigenvalues of A, in rising order.
        masses: The squared length of g along each Ritz vector, so that gᵀ·f(A)·g ≈ Σ masses·f(values).
    """

    def __init__(self, task: Task, z: np.ndarray, steps: float) -> None:
        scaled = task.scaled
        scaled.require_sparse()
        count = int(min(max(np.ceil(steps), 2), scaled.n, _MAX_STEPS))
        require_budget(task, count)
        basis, alpha, beta = np.empty((count + 1, scaled.n)), np.empty(count), np.empty(count)
        start = task.rng.standard_normal(out=basis[0])
        self._length = float(np.linalg.norm(start))
        start /= self._length
        count = tridiagonalise(scaled.matrix, scaled.diagonal - z, basis, alpha, beta)
        task.matvecs += count
        self._basis = basis[:count]
        self.values, self._vectors, _ = lapack.dstev(alpha[:count], beta[: max(count - 1, 1)])
        self.masses = (self._vectors[0] * self._length) ** 2
        self._has_slack = scaled.has_slack

    def best_atom(self) -> np.ndarray:
        """Return u such that u·uᵀ about maximises A • X over Tr X = n, or over Tr X ≤ n if there is slack.

        It is an approximate top eigenvector of length √n, or zero.
        """
        vector = self._vectors[:, -1] @ self._basis
        if self._has_slack and self.values[-1] < 0:
            return np.zeros_like(vector)
        return vector / np.linalg.norm(vector) * math.sqrt(len(vector))

    def apply(self, function_values: np.ndarray) -> np.ndarray:
        """Return about f(A)·g, given the `function_values` of f at each of the `values`."""
        return self._vectors @ (function_values * self._vectors[0] * self._length) @ self._basis
