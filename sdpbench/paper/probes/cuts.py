"""The cut that a result rounds to."""

from typing import Any

from sdpbench.problems.maxcut import edge_weights
from sdpbench.problems.problem import Problem
from sdpbench.result import Result
from sdpbench.rounding.cut import round_cut


def rounded_cut(problem: Problem, result: Result) -> dict[str, Any]:
    cut = round_cut(problem, result.factor, result.seed)
    positive = bool((edge_weights(problem).data > 0).all())
    return {"cut": cut.value, "mean_rounded": cut.mean_rounded, "positive_weights": positive}
