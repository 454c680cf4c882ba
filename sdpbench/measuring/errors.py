"""The errors by which a run can be judged. One word, `error`, chooses among them everywhere."""

from typing import NamedTuple

from sdpbench.support.errors import unknown


class Error(NamedTuple):
    """One way to judge a run. Each is a share of Σ|C_ij|."""

    name: str  # what the user calls it
    column: str  # of the rows
    words: str  # what a report calls it


GAP = Error("gap", "gap", "certified gap")
TRUE = Error("true", "error", "true error")
PROOF = Error("proof", "proof_error", "proof error")
THEOREM = Error("theorem", "theorem_error", "theorem error")
EXPECTED = Error("expected", "expected_proof_error", "expected proof error")
LATE = Error("late", "late_proof_error", "late proof error")
ERRORS = {error.name: error for error in (GAP, TRUE, PROOF, THEOREM, EXPECTED, LATE)}
MEASURED_WITH = {THEOREM.name: PROOF.name, LATE.name: EXPECTED.name}  # The judge finds each pair together.

SMALLEST_ERROR = 1e-16  # An error of zero has no logarithm.
NO_ERROR = "no_paper_errors"  # Under this key, a row's details say why it lacks an error that was asked for.
NO_OPTIMUM = "The optimum of the problem could not be found."


def named(name: object) -> Error:
    """Return the error that a user has named."""
    if not isinstance(name, str) or name not in ERRORS:
        raise unknown("error", str(name), ERRORS)
    return ERRORS[name]
