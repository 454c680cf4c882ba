"""`paper_errors`: a result judged as the paper judges it."""

import numpy as np
import scipy.sparse as sp

from sdpbench.certificate.feasibility import diagonal_values
from sdpbench.certificate.iterate_sample import IterateSample
from sdpbench.certificate.paper_errors import MeanErrors, PaperErrors, errors_of, mean_errors
from sdpbench.problems.problem import Problem, require_problem
from sdpbench.problems.scaled import ScaledProblem, squared_norms
from sdpbench.problems.standard import StandardForm
from sdpbench.result import Result
from sdpbench.solvers.registry import resolve
from sdpbench.solving.solve import solve_variant
from sdpbench.support.errors import InputError
from sdpbench.support.options import convert
from sdpbench.support.threads import serial_blas
from sdpbench.task import Settings

_ROUNDING = 1e-9  # A result's own value and lengths of rows are exact to well within this share.


def paper_errors(problem: Problem, result: Result, *, optimum: float | None = None) -> PaperErrors:
    """Measure the errors of a result's matrix exp(Y), whose diagonal the certificate's rescaling has not repaired.

    They are exact up to 4,096 rows, and beyond that wherever a random sketch would be no cheaper. A sketch is off
    by a few percent, in either direction. The memory is proportional to m.

    Args:
        problem: The problem that was solved.
        result: A result that has `implicit`, as those of the mirror-descent solvers do.
        optimum: The problem's optimum. By default it is the bound that a tight solve certifies.

    Returns:
        The errors `proof`, `theorem` and `rescaled`, as shares of Σ|C_ij|. The manual's page on the method defines
        them. The paper's Lemma 1 says that the second never exceeds the first.

    Raises:
        InputError: The result has no `implicit`, or belongs to another problem.
    """
    require_problem(problem)
    if not isinstance(result, Result):
        raise InputError(f"paper_errors takes a problem and the Result of solving it, not {type(result).__name__}.")
    _require_result_of(problem, result)
    judge = PaperJudge(problem, result)
    if optimum is None:
        tight = solve_variant(problem, resolve("mixing"), Settings(eps_of_an_optimum(problem.n)))
        optimum = tight.upper_bound if problem.sense == "max" else tight.lower_bound
    return judge.of_the_answer(convert("optimum", optimum, float))[0]


def eps_of_an_optimum(n: int) -> float:
    """Return the ε to which the optimum of a problem with n rows is found. It is what a few seconds can buy."""
    if n <= 2000:
        return 1e-7
    return 1e-5 if n <= 20_000 else 2e-4


class PaperJudge:
    """The paper's errors of one result. Each method takes the optimum, and also returns a standard error."""

    def __init__(self, problem: Problem, result: Result) -> None:
        self._form = StandardForm(problem)
        self._scaled = scaled = ScaledProblem(self._form.problem)
        # The judge's random numbers are independent of the solver's, which come from the seed alone.
        self._rng = np.random.default_rng([result.seed, 1])
        self._y = sp.csr_array((0, 0))  # A diagonal cost leaves nothing to solve, and so has no Y.
        if scaled.n == 0:
            return
        if result.implicit is None:
            raise InputError(
                f"This result of {result.solver} has no implicit matrix exp(Y), which the paper's errors are "
                "about. The mirror-descent solvers give one, unless the cost has a low-rank term."
            )
        y = sp.csr_array(result.implicit.Y, dtype=float)
        if y.shape != scaled.problem.cost.shape or not np.isfinite(y.data).all():
            raise InputError(f"The result's Y must be finite, and have {scaled.problem.n} rows.")
        self._y = y[scaled.order][:, scaled.order]

    def of_the_answer(self, optimum: float) -> tuple[PaperErrors, float]:
        with serial_blas():
            return errors_of(self._scaled, self._y, self._maximum(optimum), self._rng)

    def of_the_iterates(self, sample: IterateSample, optimum: float) -> MeanErrors:
        if self._scaled.n == 0:
            return MeanErrors(0.0, 0.0, 0.0)
        if not (strata := sample.strata()):
            raise InputError(
                "It took no step in algorithm_1, adaptive_algorithm_1 or MirrorDescent, so it has no iterates over "
                "which to take a mean error."
            )
        with serial_blas():
            return mean_errors(self._scaled, strata, self._maximum(optimum), self._rng)

    def working_eps(self, eps: float) -> float:
        """Return the ε at which a schedule does the same work on a graph with positive weights."""
        return self._scaled.accuracy(eps) / 2 if self._scaled.n else eps

    def _maximum(self, optimum: float) -> float:
        return self._form.sign * optimum - self._form.offset


def _require_result_of(problem: Problem, result: Result) -> None:
    """Raise an error unless the result's factor is feasible for this problem, and has its value there."""
    if len(result.factor) != problem.n:
        raise InputError(f"The result is not one of this problem: it has {len(result.factor)} rows.")
    form = StandardForm(problem)
    factor = form.standard_factor(result.factor)
    value = form.posed_value(float(diagonal_values(form.problem, factor).sum()))
    if abs(value - result.value) > _ROUNDING * (problem.scale + abs(value)):
        raise InputError(
            f"The result is not one of this problem: its value here is {value:.9g}, not {result.value:.9g}."
        )
    if problem.diagonal == "one":
        fits_constraints = squared_norms(factor).min() >= 1 - _ROUNDING
    else:  # Under X_ii ≤ 1, a dual vector has no negative entry.
        fits_constraints = form.standard_dual(result.dual).min() >= -_ROUNDING * problem.scale
    if result.sense != problem.sense or not fits_constraints:
        raise InputError("The result is not one of this problem: it has another sense, or other constraints.")
