"""CSDP (Borchers, 1999) and DSDP (Benson, Ye and Zhang, 2000): dense interior-point methods."""

import numpy as np

from sdpbench.problems.problem import Problem
from sdpbench.result import Candidate
from sdpbench.solvers.peers.program import Program, Session
from sdpbench.support.options import Positive
from sdpbench.task import Task

CSDP = Program("CSDP", ("csdp",), "Debian's coinor-csdp")
DSDP = Program("DSDP", ("dsdp5", "dsdp"), "Debian's dsdp")


def csdp(problem: Problem, task: Task, *, tolerance: Positive | None = None) -> Candidate:
    """CSDP, primal-dual interior point.

    Args:
        tolerance: The relative duality gap at which it stops.
    """
    with CSDP.session(task, needed_bytes=8 * 13 * task.scaled.n**2) as session:
        if tolerance:
            (session.folder / "param.csdp").write_text(f"objtol={tolerance}\n")
        if not session.execute(session.write("problem.dat-s"), "solution"):
            return session.no_answer()
        session.note_version(r"CSDP \d[\d.]*")
        session.claim(session.printed("Primal objective value"), "Success: SDP solved" in session.output)
        return _read_solution(session)


def dsdp(problem: Problem, task: Task, *, tolerance: Positive | None = None) -> Candidate:
    """DSDP, dual-scaling interior point.

    Args:
        tolerance: The relative duality gap at which it stops.
    """
    with DSDP.session(task, needed_bytes=8 * 8 * task.scaled.n**2) as session:
        gap = ("-gaptol", tolerance) if tolerance else ()
        if not session.execute(session.write("problem.dat-s"), "-save", "solution", *gap):
            return session.no_answer()
        session.claim(-session.printed("P Objective"), "DSDP Converged" in session.output)
        return _read_solution(session)


def _read_solution(session: Session) -> Candidate:
    """Read y from the first line, and X from the lines `matrix block i j value` in which matrix is 2."""
    with session.result_file("solution").open() as file:
        dual = np.array(file.readline().split(), float)
        entries = np.loadtxt(file, ndmin=2)
    _, _, i, j, values = entries[(entries[:, 0] == 2) & (entries[:, 1] == 1)].T
    matrix = np.zeros((session.n, session.n))
    matrix[np.maximum(i, j).astype(int) - 1, np.minimum(i, j).astype(int) - 1] = values
    return session.dense_candidate(matrix, dual)
