"""The errors by which the paper judges an answer."""

from typing import Any

from sdpbench.problems.problem import Problem
from sdpbench.result import Result
from sdpbench.solving.guarantee import paper_errors
from sdpbench.support.errors import InputError


def errors_of_the_paper(problem: Problem, result: Result) -> dict[str, Any]:
    """A result that cannot be judged in this way keeps its row, which says why."""
    try:
        errors = paper_errors(problem, result)
    except InputError as error:
        return {"no_paper_errors": str(error)}
    return {"proof_error": errors.proof, "theorem_error": errors.theorem, "rescaled_error": errors.rescaled}
