"""`verify`: recheck a solution without trusting whoever made it."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np

from sdpbench.certificate.recheck import Invalid, recheck
from sdpbench.formats import solution as stored
from sdpbench.problems.problem import Problem, require_problem
from sdpbench.problems.standard import StandardForm
from sdpbench.result import Proof
from sdpbench.support.errors import InputError
from sdpbench.support.options import Positive, convert


@dataclass(frozen=True)
class Verification:
    """What a solution proves as it stands. An invalid one proves nothing, and has only a `reason`.

    Attributes:
        status: "verified", or "inaccurate" if the gap exceeds `eps`, or "invalid".
        eps: The gap that was demanded, if any.
        value: The objective at the solution.
        lower_bound: A lower bound on the optimum: the value, or when minimising what the dual vector proves.
        upper_bound: An upper bound on the optimum: what the dual vector proves, or when minimising the value.
        gap: The width of the bracket, divided by Σ|C_ij|.
        proof: How the dual vector is known to be feasible: "factorisation" or "probabilistic".
        reason: Why the solution is invalid.
    """

    status: Literal["verified", "inaccurate", "invalid"]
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

    Args:
        problem: The problem that the solution is said to solve.
        solution: A `Result`, the path of a file from `sdpbench solve --out`, or a factor V of X = V·Vᴴ.
        dual: The dual vector, if `solution` is a factor.
        eps: The gap to demand. The default is the ε that the solution was solved for, if it has one.

    Returns:
        A `Verification`, which is true only if the solution is verified.

    Raises:
        InputError: If the file cannot be read, or an array has the wrong shape or is not finite.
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
    try:
        value, bound, proof = recheck(form.problem, factor, dual)
    except Invalid as reason:
        return Verification("invalid", eps, reason=str(reason))
    gap = max(bound - value - 2 * form.rounding, 0) / (problem.scale or 1)
    lower_bound, upper_bound = form.posed_bracket(value, bound)
    return Verification(
        status="verified" if eps is None or gap <= eps else "inaccurate",
        eps=eps,
        value=form.posed_value(value),
        lower_bound=lower_bound,
        upper_bound=upper_bound,
        gap=gap,
        proof=proof,
    )
