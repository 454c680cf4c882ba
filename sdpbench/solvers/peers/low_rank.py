"""Three low-rank programs: Mixing (Wang, Chang and Kolter), SDPLR (Burer and Monteiro), LoRADS (Han et al.)."""

import math
import re

import numpy as np

from sdpbench.problems.problem import Problem
from sdpbench.result import Candidate
from sdpbench.solvers.peers.program import Program
from sdpbench.support.options import Count, Positive
from sdpbench.task import Task

MIXING = Program("The Mixing program", ("mixing",), "the repository locuslab/mixing")
SDPLR = Program("SDPLR", ("sdplr",), "the repository sburer/sdplr")
LORADS = Program("LoRADS", ("lorads", "LoRADS", "LoRADS_v_2_0_1-alpha"), "the repository COPT-Public/LoRADS")

_MIXING_TOLERANCE, _SDPLR_TOLERANCE = 1e-3, 1e-5  # the programs' own defaults


def mixing_c(
    problem: Problem,
    task: Task,
    *,
    rank: Count | None = None,
    tolerance: Positive | None = None,
    sweeps: Count | None = None,
) -> Candidate:
    """The Mixing authors' C program.

    Args:
        rank: The number of columns. Its default is about √(2n).
        tolerance: The least gain for which it sweeps again.
        sweeps: The most sweeps that it makes.
    """
    with MIXING.session(task, 12 * task.scaled.n * (rank or _full_rank(task.scaled.n))) as session:
        # With more columns than rows, the program writes outside its memory. So many are of no use anyway.
        settings = {"-k": rank and min(rank, session.n), "-e": tolerance, "-t": sweeps}
        flags = [word for flag, value in settings.items() if value for word in (flag, value)]
        if not session.execute("-s", "maxcut", *flags, session.write("graph", session.as_graph())):
            return session.no_answer()
        if math.isnan(negated_cut := session.printed("fval")):
            raise session.failure()
        # It exits with 0 also when it runs out of sweeps. It prints a quarter of the gain that it tests.
        converged = 4 * session.printed("delta") < (tolerance or _MIXING_TOLERANCE)
        # A Laplacian has the same entries off its diagonal.
        session.claim(session.problem.cost.sum() - negated_cut, converged)
        return session.candidate(np.loadtxt(session.result_file("graph.sol"), ndmin=2))


def sdplr(problem: Problem, task: Task, *, tolerance: Positive | None = None) -> Candidate:
    """SDPLR, a low-rank augmented Lagrangian.

    Args:
        tolerance: Its feasibility tolerance.
    """
    with SDPLR.session(task, 8 * 16 * task.scaled.n * _full_rank(task.scaled.n)) as session:
        (session.folder / "settings").write_text(f"Feasibility tolerance : {tolerance}\n" if tolerance else "\n")
        if not session.execute(session.write("problem.dat-s"), "settings", "no-start", "solution"):
            return session.no_answer()
        session.note_version(r"SDPLR \d\S*")
        text = session.result_file("solution").read_text()
        block = re.search(r"primal variable 1 s (\d+) \d+ (\d+)\s", text)
        if block is None:
            raise session.failure()
        n, rank = map(int, block.groups())
        factor = np.array(text[block.end() :].split(maxsplit=n * rank)[: n * rank], float).reshape(rank, n).T
        # It also exits with 0 at its own limit on time. Its first DIMACS error is the one that it stops on.
        converged = session.printed("DIMACS error measures") <= (tolerance or _SDPLR_TOLERANCE)
        session.claim(float(np.sum(session.problem.cost @ factor * factor)), converged)
        return session.candidate(factor)


def lorads(problem: Problem, task: Task, *, tolerance: Positive | None = None) -> Candidate:
    """LoRADS, low-rank ADMM. It returns no solution, so its value is unverified.

    Args:
        tolerance: The tolerance of its second phase.
    """
    with LORADS.session(task, 8 * 20 * task.scaled.n * 4 * math.log(task.scaled.n)) as session:
        if session.execute(session.write("problem.dat-s"), *(("--phase2Tol", tolerance) if tolerance else ())):
            if math.isnan(value := session.printed(r"1\.Primal Objective")):
                raise session.failure()
            session.claim(-value, "terminate criteria" in session.output)  # Its limits on steps and time differ.
        return session.no_answer()


def _full_rank(n: int) -> float:
    return math.sqrt(2 * n) + 1
