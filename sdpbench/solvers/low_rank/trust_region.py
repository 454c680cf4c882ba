"""The Riemannian trust-region method of Absil, Baker and Gallivan (2007), on a low-rank factor."""

from sdpbench.problems.problem import Problem
from sdpbench.result import Candidate
from sdpbench.solvers.low_rank.newton import NewtonSteps
from sdpbench.solvers.low_rank.search import search
from sdpbench.support.options import Count
from sdpbench.task import Task


def trust_region(problem: Problem, task: Task, *, rank: Count = 32, max_iterations: Count = 10_000) -> Candidate:
    """Low-rank Newton steps in a trust region, for costs with large penalty terms.

    Args:
        rank: The number of columns to start with. It grows when it has to.
        max_iterations: It stops after this many steps.
    """
    return search(task, rank, NewtonSteps, max_iterations)
