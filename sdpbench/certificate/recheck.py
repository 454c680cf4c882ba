"""Rechecking a stored solution as it stands. Unlike the judge, this repairs nothing."""

import numpy as np

from sdpbench.certificate.cholesky import BandCholesky
from sdpbench.certificate.feasibility import diagonal_values
from sdpbench.certificate.lanczos import MAX_STEPS, LanczosBracket
from sdpbench.certificate.shift import FAILURE_PROBABILITY
from sdpbench.problems.problem import Problem
from sdpbench.problems.scaled import ScaledProblem, squared_norms
from sdpbench.result import Proof

_ROUNDING = 1e-12  # in a row's squared length
_SLACK = 1e-10  # in the dual's eigenvalue; what is used of it is added to the bound
_SLACKS = (0.0, _SLACK / 1000, _SLACK)  # The smallest is tried first, because it gives the tightest bound.
_LARGEST_MULTIPLIER = 1e3  # Lowering z only makes the test stricter, and keeps a huge entry from overflowing.


class Invalid(Exception):
    """The solution does not prove what it says."""


def recheck(problem: Problem, factor: np.ndarray, dual: np.ndarray) -> tuple[float, float, Proof]:
    """Return the factor's value, the dual vector's bound and its proof. Raise `Invalid` if either is infeasible."""
    factor = np.ascontiguousarray(factor, float)
    _check_row_lengths(problem, factor)
    scaled = ScaledProblem(problem)
    proof, slack = _prove_dual(scaled, dual)
    with np.errstate(over="ignore"):
        value = float(diagonal_values(problem, factor).sum())
        bound = float(dual.sum()) + slack * scaled.weight
    return value, bound, proof


def _check_row_lengths(problem: Problem, factor: np.ndarray) -> None:
    """Raise `Invalid` for the row that breaks its constraint the most, if any does by more than rounding."""
    excess = squared_norms(factor) - 1
    violation = np.abs(excess) if problem.diagonal == "one" else excess
    worst = int(violation.argmax())
    if violation[worst] > _ROUNDING:
        raise Invalid(f"The factor is not feasible: row {worst + 1} has squared length {excess[worst] + 1:.12g}.")


def _prove_dual(scaled: ScaledProblem, dual: np.ndarray) -> tuple[Proof, float]:
    """Show that λ_max(Ĉ − diag(z)) is at most a tiny slack, and return the kind of proof and that slack."""
    # Negative z_i − Ĉ_ii is caught here, and so are the rows that the scaled problem leaves out.
    too_small = dual < scaled.offset
    if too_small.any():
        raise Invalid(f"The dual vector is not feasible: entry {too_small.argmax() + 1} does not bound C_ii.")
    if scaled.n == 0:  # C is diagonal, so the test above is the whole proof.
        return Proof.FACTORISATION, 0.0

    with np.errstate(over="ignore"):
        diagonal = scaled.diagonal - np.minimum(scaled.multipliers(dual), _LARGEST_MULTIPLIER)
    cholesky = BandCholesky(scaled.off_diagonal()) if scaled.low_rank is None else None
    if cholesky is not None and cholesky.work < np.inf:  # The band fits in memory.
        for slack in _SLACKS:
            if cholesky.proves(diagonal, slack):
                return Proof.FACTORISATION, slack
    else:
        # Unseeded, so that whoever wrote the file cannot know the start vectors.
        bracket = LanczosBracket(scaled, diagonal, FAILURE_PROBABILITY, np.random.default_rng())
        while bracket.lower <= _SLACK < bracket.upper and bracket.steps < MAX_STEPS:
            bracket.narrow()
        if bracket.upper <= _SLACK:
            return Proof.PROBABILISTIC, max(bracket.upper, 0.0)
    raise Invalid(
        "The dual vector is not feasible: diag(y) − C, or C − diag(y) for a minimum, "
        "could not be shown positive semidefinite."
    )
