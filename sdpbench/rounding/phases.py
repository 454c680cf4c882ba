"""Rounding a complex factor to unit complex numbers: the phases of V·g for a complex Gaussian vector g.

This is the rounding of Zhang and Huang (2006) and of So, Zhang and Ye (2007). Coordinate ascent then turns each
phase to its best value, as in Waldspurger, d'Aspremont and Mallat's PhaseCut (2015).
"""

import math

import numpy as np

from sdpbench.kernels.annealing import Arrays
from sdpbench.kernels.cuts import BITS, align_phases
from sdpbench.problems.low_rank import LowRank
from sdpbench.problems.problem import Problem

_ASCENT_WORK = 3e7  # entries visited at an effort of 1, which takes about a tenth of a second
_FEWEST_SWEEPS = 10  # The first few sweeps bring most of the gain, so even a large problem gets them.


def draw(problem: Problem, factor: np.ndarray, count: int, rng: np.random.Generator) -> tuple[np.ndarray, float]:
    """Return the best of at least `count` roundings, and the mean objective of all of them."""
    sign = 1 if problem.sense == "max" else -1
    best, best_value, values = np.empty(0), -math.inf, []
    for _ in range(BITS * math.ceil(count / BITS)):
        gaussian = rng.standard_normal(2 * factor.shape[1]).view(complex)
        phases = np.exp(1j * np.angle(factor @ gaussian))
        values.append(objective(problem, phases))
        if sign * values[-1] > best_value:
            best, best_value = phases, sign * values[-1]
    return best, float(np.mean(values))


def improve(problem: Problem, phases: np.ndarray, effort: float) -> None:
    """Turn the phases in place, until none moves or the effort is spent."""
    cost, sign = problem.cost, 1.0 if problem.sense == "max" else -1.0
    vectors, weights = problem.low_rank or LowRank(np.empty((problem.n, 0)), np.empty(0))
    sweeps = max(int(min(effort * _ASCENT_WORK / (problem.m + problem.n + vectors.size), 1e18)), _FEWEST_SWEEPS)
    arrays = Arrays(cost.indptr, cost.indices, cost.data, vectors.astype(complex), weights)
    align_phases(arrays, sign, phases, sweeps)


def objective(problem: Problem, phases: np.ndarray) -> float:
    """Return xᴴCx."""
    image = problem.cost @ phases
    if problem.low_rank is not None:
        image += problem.low_rank @ phases
    return float(np.vdot(phases, image).real)
