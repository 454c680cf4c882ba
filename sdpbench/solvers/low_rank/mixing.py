"""The Mixing method of Wang, Chang and Kolter (2017), over-relaxed and stopped by the certificate."""

from sdpbench.problems.problem import Problem
from sdpbench.result import Candidate
from sdpbench.solvers.low_rank.search import search
from sdpbench.solvers.low_rank.sweeps import Sweeps
from sdpbench.support.options import Count
from sdpbench.task import Task


def mixing(problem: Problem, task: Task, *, rank: Count = 32, max_sweeps: Count = 1_000_000) -> Candidate:
    """Low-rank coordinate ascent; the fastest solver here.

    Args:
        rank: The number of columns to start with. It grows when it has to.
        max_sweeps: It stops after about this many sweeps.
    """
    return search(task, rank, Sweeps, max_sweeps)
