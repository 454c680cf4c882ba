"""`paper_errors`: a result judged as the paper judges it."""

import numpy as np
import scipy.sparse as sp

from sdpbench.certificate.paper_errors import LARGEST_EXACT, PaperErrors, errors_of
from sdpbench.problems.problem import Problem, require_problem
from sdpbench.problems.scaled import ScaledProblem
from sdpbench.problems.standard import StandardForm
from sdpbench.result import Result
from sdpbench.solvers.registry import resolve
from sdpbench.solving.solve import solve_variant
from sdpbench.support.errors import InputError
from sdpbench.support.options import convert
from sdpbench.support.threads import serial_blas
from sdpbench.task import Settings

# The ε to which the optimum is found. A sketch cannot resolve more than the second, and a finer one would be slow.
_EPS_IF_EXACT, _EPS_IF_SKETCHED = 1e-6, 1e-4


def paper_errors(problem: Problem, result: Result, *, optimum: float | None = None) -> PaperErrors:
    """Measure the errors of a result's matrix exp(Y), whose diagonal the certificate's rescaling has not repaired.

    Up to 2,000 rows they are exact. Above that they come from a random sketch, in memory proportional to m, and are
    too high by a few percent.

    Args:
        problem: The problem that was solved.
        result: A result that has `implicit`, as those of the mirror-descent solvers do.
        optimum: The problem's optimum. By default it is the bound that a tight solve certifies.

    Returns:
        The errors `proof`, `theorem` and `rescaled`, as shares of Σ|C_ij|. The manual's page on the method defines
        them. The paper's Lemma 1 says that the second never exceeds the first.

    Raises:
        InputError: The result has no `implicit`, or belongs to a problem of another size.
    """
    require_problem(problem)
    if not isinstance(result, Result):
        raise InputError(f"paper_errors takes a problem and the Result of solving it, not {type(result).__name__}.")
    if result.implicit is None:
        raise InputError(
            f"This result of {result.solver} has no implicit matrix exp(Y), which the paper's errors are about. "
            "The mirror-descent solvers, such as lee-padmanabhan, give one unless the cost has a low-rank term."
        )
    form = StandardForm(problem)
    y = sp.csr_array(result.implicit.Y, dtype=float)
    if y.shape != form.problem.cost.shape:
        raise InputError(f"The result is not one of this problem: its Y has {y.shape[0]} rows.")
    if not np.isfinite(y.data).all():
        raise InputError("The result's Y is not finite.")
    scaled = ScaledProblem(form.problem)
    if optimum is None:
        settings = Settings(_EPS_IF_EXACT if scaled.n <= LARGEST_EXACT else _EPS_IF_SKETCHED)
        maximum = solve_variant(form.problem, resolve("mixing"), settings).upper_bound
    else:
        maximum = form.sign * convert("optimum", optimum, float) - form.offset
    # The judge's random numbers are independent of the solver's, which come from the seed alone.
    rng = np.random.default_rng([result.seed, 1])
    with serial_blas():
        return errors_of(scaled, y[scaled.order][:, scaled.order], maximum, rng)
