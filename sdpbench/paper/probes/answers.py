"""What else can be said of an answer: the paper's errors, and the cut that it rounds to."""

from typing import Any

from sdpbench.problems.maxcut import edge_weights
from sdpbench.problems.problem import Problem
from sdpbench.result import Result
from sdpbench.rounding.cut import round_cut
from sdpbench.solving.paper_errors import paper_errors
from sdpbench.support.errors import InputError


def errors_of_the_paper(problem: Problem, result: Result) -> dict[str, Any]:
    """A result that cannot be judged in this way keeps its row, which says why."""
    try:
        errors = paper_errors(problem, result)
    except InputError as error:
        return {"no_paper_errors": str(error)}
    return {"proof_error": errors.proof, "theorem_error": errors.theorem, "rescaled_error": errors.rescaled}


def rounded_cut(problem: Problem, result: Result) -> dict[str, Any]:
    cut = round_cut(problem, result.factor, result.seed)
    positive = bool((edge_weights(problem).data > 0).all())
    return {"cut": cut.value, "mean_rounded": cut.mean_rounded, "positive_weights": positive}
