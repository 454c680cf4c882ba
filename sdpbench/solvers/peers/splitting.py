"""SCS (O'Donoghue, Chu, Parikh and Boyd, 2016), given the dual: minimise Σy with diag(y) − C ⪰ 0."""

import math
import signal
from importlib.metadata import PackageNotFoundError, version

import numpy as np
import scipy.sparse as sp

from sdpbench.problems.problem import Problem
from sdpbench.result import Candidate
from sdpbench.solvers.peers.exchange import Exchange, check_memory
from sdpbench.support import clock
from sdpbench.support.errors import NotInstalled
from sdpbench.support.options import Positive
from sdpbench.task import Task


def installed_version() -> str:
    try:
        return f"SCS {version('scs')}"
    except PackageNotFoundError:
        return "missing"


def scs(problem: Problem, task: Task, *, tolerance: Positive = 1e-4) -> Candidate:
    """SCS, operator splitting with a dense eigendecomposition in every step.

    Args:
        tolerance: Its absolute and relative tolerance.
    """
    with clock.untimed():
        try:
            import scs as library
        except ImportError:
            raise NotInstalled("SCS is not installed. Install the extra: pip install 'sdpbench[scs]'.") from None
        check_memory("SCS", 8 * 60 * task.scaled.n**2)
        exchange = Exchange(task)
        n, signs = exchange.n, exchange.n * (exchange.problem.diagonal == "at-most-one")
        # SCS lists the lower triangle by columns, with √2 on the entries off the diagonal.
        columns, rows = np.triu_indices(n)
        stretch = np.where(rows == columns, 1, math.sqrt(2))
        placing = sp.csc_matrix((np.ones(n), (np.flatnonzero(rows == columns), np.arange(n))), (len(rows), n))
        data = {
            "A": -sp.vstack([sp.eye(signs, n), placing], format="csc"),  # The first rows say y ≥ 0.
            "b": np.concatenate([np.zeros(signs), -exchange.problem.cost.toarray()[rows, columns] * stretch]),
            "c": np.ones(n),
        }
        settings = {"eps_abs": tolerance, "eps_rel": tolerance}
        task.details.update(version=installed_version(), settings=f"eps_abs=eps_rel={tolerance}")
        if math.isfinite(task.seconds_left()):
            settings["time_limit_secs"] = max(task.seconds_left(), 1e-3)
    answer = library.solve(data, {"l": signs, "s": [n]}, verbose=False, **settings)
    with clock.untimed():
        task.iterations = answer["info"]["iter"]
        if "interrupt" in answer["info"]["status"].lower():
            signal.raise_signal(signal.SIGINT)  # SCS caught the Ctrl-C that was meant for us too.
        if not (np.isfinite(answer["y"]).all() and answer["y"].any()):
            return exchange.no_answer()
        exchange.claim(answer["info"]["dobj"], answer["info"]["status"] == "solved")
        matrix = np.zeros((n, n))
        matrix[rows, columns] = answer["y"][signs:] / stretch
        return exchange.dense_candidate(matrix, answer["x"])
