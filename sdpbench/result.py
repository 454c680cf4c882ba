"""What a solver proposes, and what the certificate makes of it."""

import math
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from sdpbench.support.errors import InputError


class Status(StrEnum):
    """How a solve ended.

    Attributes:
        SOLVED: The bracket is as narrow as was demanded.
        INACCURATE: The solver ended by itself or at its budget of matvecs, with a wider bracket.
        TIME_LIMIT: The time limit or Ctrl-C ended it, with a wider bracket.
        UNVERIFIED: An outside program printed a value and returned no solution.
    """

    SOLVED = "solved"
    INACCURATE = "inaccurate"
    TIME_LIMIT = "time-limit"
    UNVERIFIED = "unverified"


class Proof(StrEnum):
    """Why diag(y) − C ⪰ 0."""

    FACTORISATION = "factorisation"  # certain, up to rounding
    PROBABILISTIC = "probabilistic"  # wrong with probability at most 1e-9


class Implicit(NamedTuple):
    """The paper's answer: X ≈ S·exp(Y)·S."""

    Y: sp.csr_array
    S: sp.dia_array


@dataclass(frozen=True)
class Candidate:
    """A solver's proposal in full. A solver may also return just a factor, or a factor and a dual vector.

    Attributes:
        factor: V, for X = V·Vᵀ. It need not be feasible, and the certificate may change it in place.
        dual: A dual vector, which need not be feasible. Without one, the certificate derives it from the factor.
        implicit: The paper's form of the answer, if the solver has one.
        has_solution, claimed_value, claimed_solved, program_mb: For an outside program, as in `Result`.
    """

    factor: np.ndarray
    dual: np.ndarray | None = None
    implicit: Implicit | None = None
    has_solution: bool = True
    claimed_value: float | None = None
    claimed_solved: bool | None = None
    program_mb: float | None = None


def as_candidate(answer: Any) -> Candidate:
    """Return the candidate for any of the three things that a solver may return."""
    if isinstance(answer, Candidate):
        return answer
    if not isinstance(answer, tuple):
        return Candidate(answer)
    if len(answer) != 2:
        raise InputError(f"A solver returns a factor, or (factor, dual), and not a tuple of {len(answer)}.")
    return Candidate(*answer)


@dataclass(frozen=True)
class Result:
    """A certified answer: lower_bound ≤ optimum ≤ upper_bound, whatever the status.

    Attributes:
        status: How the solve ended.
        value: C • X, for the feasible X = factor·factorᴴ.
        lower_bound, upper_bound: The bounds on the optimum. One is `value`, and the other is the sum of `dual`.
        sense: "max" or "min", as the problem has it.
        gap: The width of the bracket, divided by Σ|C_ij|, which is the measure of ε.
        relative_gap: The width of the bracket, divided by the larger magnitude of its two ends.
        proof: How `dual` is known to be feasible: "factorisation" or "probabilistic".
        solver: The solver's name, with its options.
        eps: The ε that was demanded. With `rtol` alone, the ε that it came to.
        seed: The seed of the solve.
        seconds, certify_seconds: The solver's time and the certificate's, both without compilation.
        matvecs: The solver's products of the sparse matrix with one vector. A block of 16 counts as 16.
        iterations: The solver's steps.
        interrupted: Whether Ctrl-C ended the solve.
        factor: V, with a row for each row of C. It is complex if C is.
        dual: A vector y with diag(y) − C ⪰ 0, or with C − diag(y) ⪰ 0 when minimising.
        implicit: For mirror descent, the paper's `Y` and `S`. They belong to the real problem that was maximised.
        details: Further figures, for display.
        rtol: The relative gap that was demanded, if any.
        has_solution: False if an outside program returned no solution. The bracket is then still true, but it
            comes from random vectors and says nothing about the program.
        claimed_value: The value that an outside program reported.
        claimed_solved: Whether an outside program reported that it had converged.
        program_mb: The peak memory of an outside program's own process.
    """

    status: Status
    value: float
    upper_bound: float
    gap: float
    relative_gap: float
    proof: Proof
    solver: str
    eps: float
    seed: int
    seconds: float
    certify_seconds: float
    matvecs: int
    iterations: int
    interrupted: bool
    factor: np.ndarray
    dual: np.ndarray
    implicit: Implicit | None
    details: dict[str, Any]
    rtol: float | None = None
    has_solution: bool = True
    claimed_value: float | None = None
    claimed_solved: bool | None = None
    program_mb: float | None = None
    lower_bound: float = -math.inf
    sense: str = "max"

    def __repr__(self) -> str:
        return (
            f"Result({self.status}: {self.lower_bound:.10g} ≤ optimum ≤ {self.upper_bound:.10g},\n"
            f"       gap={self.gap:.3g}, eps={self.eps:g}, solver={self.solver!r}, "
            f"seconds={self.seconds:.3g}, matvecs={self.matvecs})"
        )


def scalars(result: object) -> dict[str, Any]:
    """Return the fields that JSON can hold as they are."""
    return {name: value for name, value in vars(result).items() if isinstance(value, str | int | float)}
