"""SketchyCGAL: Yurtsever, Tropp, Fercoq, Udell and Cevher, "Scalable Semidefinite Programming" (2021).

Constraint i is weighted by 1/ρ_i, which is the publication's scaling on a regular graph. Unlike the authors' code,
it has no factor of 4 in the cap on the dual step, makes no trace correction, and takes 1.5 times the Lanczos steps.
"""

import math
from collections.abc import Iterator
from itertools import count

import numpy as np
import scipy.linalg

from sdpbench import InputError, Problem
from sdpbench.toolkit import Candidate, Count, Krylov, Positive, RunningMean, Task, until_certified


def sketchy_cgal(
    problem: Problem,
    task: Task,
    *,
    penalty: Positive = 0.1,
    lanczos_constant: Positive = 1.5,
    rank: Count | None = None,
    max_iterations: Count | None = None,
) -> Candidate:
    """Conditional-gradient augmented Lagrangian with a Nyström sketch.

    Args:
        penalty: The first penalty is this over √n.
        lanczos_constant: Step t takes this multiple of t^¼·log n Lanczos steps.
        rank: The width of the sketch. By default it follows from ε and n.
        max_iterations: It stops after this many steps.
    """
    n = task.scaled.n
    columns = min(rank or min(RunningMean.enough_columns(task), 2 * math.isqrt(2 * n) + 2), n)
    test_matrix = task.rng.standard_normal((n, columns))
    x = RunningMean(task, test_matrix)
    if penalty > 1e100:  # Its squares would overflow.
        raise InputError(f"penalty must be at most 1e100, not {penalty:g}.")
    beta0 = penalty / math.sqrt(n)  # as with the publication's scaling to ‖C‖_F = Tr X = 1

    def steps() -> Iterator[np.ndarray]:
        y = np.zeros(n)

        def violation(beta: float) -> np.ndarray:
            excess = x.diagonal / x.targets - 1
            return np.maximum(excess, -y / beta) if task.scaled.has_slack else excess

        for t in count(1):
            beta, eta = beta0 * math.sqrt(t + 1), 2 / (t + 1)
            krylov = Krylov(task, y + beta * violation(beta), lanczos_constant * t**0.25 * math.log(n))
            x.mix_in(krylov.best_atom(), eta)
            step = violation(beta0 * math.sqrt(t + 2))
            # The largest dual step with γ·‖violation‖² ≤ β·η²·(Tr X)², and at most β₀.
            y += min(beta0, beta * eta**2 * n**2 / max(x.targets @ step**2, 1e-300)) * step
            yield y

    return until_certified(task, steps(), lambda: _nystrom_factor(x.sketch, test_matrix), max_iterations)


def _nystrom_factor(sketch: np.ndarray, test_matrix: np.ndarray) -> np.ndarray:
    """Return V with V·Vᵀ = S·(ΩᵀS)⁺·Sᵀ."""
    eigenvalues, vectors = scipy.linalg.eigh(test_matrix.T @ sketch)
    floor = max(1e-12 * eigenvalues[-1], 1e-300)
    return sketch @ (vectors * np.where(eigenvalues > floor, np.maximum(eigenvalues, floor) ** -0.5, 0))
