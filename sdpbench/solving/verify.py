"""`verify`: recheck a solution without trusting whoever made it. Unlike the judge, this repairs nothing."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np

from sdpbench.certificate.cholesky import BandCholesky
from sdpbench.certificate.feasibility import diagonal_values
from sdpbench.certificate.lanczos import MAX_STEPS, LanczosBracket
from sdpbench.certificate.shift import FAILURE_PROBABILITY
from sdpbench.formats import solution as stored
from sdpbench.problems.problem import Problem, require_problem
from sdpbench.problems.scaled import ScaledProblem, squared_norms
from sdpbench.problems.standard import StandardForm
from sdpbench.result import Proof
from sdpbench.support.errors import InputError
from sdpbench.support.options import Positive, convert

_Status = Literal["verified", "inaccurate", "invalid"]

_ROUNDING = 1e-12  # in a row's squared length
_SLACK = 1e-10  # in the dual's eigenvalue; what is used of it is added to the bound
_SLACKS = (0.0, _SLACK / 1000, _SLACK)  # The smallest is tried first, because it gives the tightest bound.
_LARGEST_MULTIPLIER = 1e3  # Lowering z only makes the test stricter, and keeps a huge entry from overflowing.


@dataclass(frozen=True)
class Verification:
    """What a solution proves as it stands. An invalid one proves nothing, and has only a `reason`.

    Attributes:
        status: "verified", or "inaccurate" if the gap exceeds `eps`, or "invalid".
        eps: The gap that was demanded, if any.
        value, lower_bound, upper_bound, gap, proof: As in `Result`, but computed afresh.
        reason: Why the solution is invalid.
    """

    status: _Status
    eps: float | None
    value: float | None = None
    upper_bound: float | None = None
    gap: float | None = None
    proof: Proof | None = None
    reason: str | None = None
    lower_bound: float | None = None

    def __bool__(self) -> bool:
        """Only a verified solution is true, so that `assert verify(...)` is a real check."""
        return self.status == "verified"


def verify(
    problem: Problem, solution: Any, dual: np.ndarray | None = None, *, eps: float | None = None
) -> Verification:
    """Recheck that a solution is feasible, and compute its value and its bound afresh. Nothing is repaired.

    The `Verification` that it returns is true only if the solution is verified.

    Args:
        problem: The problem that the solution is said to solve.
        solution: A `Result`, the path of a file from `sdpbench solve --out`, or a factor V of X = V·Vᴴ.
        dual: The dual vector, if `solution` is a factor.
        eps: The gap to demand. The default is the ε that the solution was solved for, if it has one.
    """
    require_problem(problem)
    if isinstance(solution, str | os.PathLike):
        solution = stored.read(Path(solution))
    if hasattr(solution, "factor") == (dual is not None):
        raise InputError("Give a result or a file alone, or else a factor and its dual vector.")
    if dual is not None:
        solution = stored.Solution(solution, dual, None)
    eps = convert("eps", eps, Positive | None) or solution.eps
    form = StandardForm(problem)
    factor, dual = form.standard_factor(solution.factor), form.standard_dual(solution.dual)
    factor, scaled = np.ascontiguousarray(factor, float), ScaledProblem(form.problem)
    try:
        _check_row_lengths(form.problem, factor)
        proof, slack = _prove_dual(scaled, dual)
    except Invalid as reason:
        return Verification("invalid", eps, reason=str(reason))
    with np.errstate(over="ignore"):
        value = float(diagonal_values(form.problem, factor).sum())
        bound = float(dual.sum()) + slack * scaled.weight
    gap = max(bound - value - 2 * form.rounding, 0) / (problem.scale or 1)
    lower_bound, upper_bound = form.posed_bracket(value, bound)
    status: _Status = "verified" if eps is None or gap <= eps else "inaccurate"
    return Verification(status, eps, form.posed_value(value), upper_bound, gap, proof, lower_bound=lower_bound)


class Invalid(Exception):
    """The solution does not prove what it says."""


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
