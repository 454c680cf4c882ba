"""`paper_errors`: a result judged as the paper judges it."""

from contextlib import suppress

import numpy as np
import scipy.sparse as sp

from sdpbench.certificate import paper_errors as judge
from sdpbench.certificate.feasibility import diagonal_values
from sdpbench.certificate.iterate_sample import IterateSample
from sdpbench.certificate.paper_errors import Judged, MeanErrors, PaperErrors
from sdpbench.problems.problem import Problem, require_problem
from sdpbench.problems.scaled import ScaledProblem, diagonal_error, squared_norms
from sdpbench.problems.standard import StandardForm
from sdpbench.result import Implicit, Result
from sdpbench.solvers.registry import OURS, resolve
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
    """
    require_problem(problem)
    if not isinstance(result, Result):
        raise InputError(f"paper_errors takes a problem and the Result of solving it, not {type(result).__name__}.")
    _require_result_of(problem, result)
    optimum = optimum_of(problem) if optimum is None else convert("optimum", optimum, float)
    return PaperJudge(problem, result.seed, optimum).of_the_answer(result).errors


def optimum_of(problem: Problem) -> float:
    """Return the bound that a tight solve certifies. With that end of the bracket, no error is understated."""
    tight = solve_variant(problem, resolve(OURS + "mixing"), Settings(eps_of_an_optimum(problem.n)))
    return tight.upper_bound if problem.sense == "max" else tight.lower_bound


def eps_of_an_optimum(n: int) -> float:
    """Return the ε to which the optimum of a problem with n rows is found. It is what a few seconds can buy."""
    if n <= 2000:
        return 1e-7
    return 1e-5 if n <= 20_000 else 2e-4


class PaperJudge:
    """The paper's errors of the answers and the iterates of one solve, against the optimum as posed."""

    def __init__(self, problem: Problem, seed: int, optimum: float) -> None:
        form = StandardForm(problem)
        self._scaled, self._maximum = ScaledProblem(form.problem), form.sign * optimum - form.offset
        # The judge's random numbers are independent of the solver's, which come from the seed alone.
        self._rng = np.random.default_rng([seed, 1])

    def of_the_answer(self, result: Result) -> Judged:
        if self._scaled.n and result.implicit is None:
            raise InputError(
                f"This result of {result.solver} has no implicit matrix exp(Y), which the paper's errors are "
                "about. The mirror-descent solvers give one, unless the cost has a low-rank term."
            )
        with serial_blas():
            return judge.errors_of(self._scaled, self._y(result.implicit), self._maximum, self._rng)

    def of_an_offer(self, implicit: Implicit) -> Judged:
        with serial_blas():
            return judge.errors_of(self._scaled, self._y(implicit), self._maximum, self._rng, judge.FOR_ONE_OF_MANY)

    def of_an_iterate(self, beta: float, d: np.ndarray) -> Judged:
        """An iterate that has diverged is infinitely wrong. A trace should show that, and go on."""
        y = judge.as_matrix(self._scaled, beta, d)
        with suppress(InputError), serial_blas():
            if np.isfinite(y.data).all():
                return judge.errors_of(self._scaled, y, self._maximum, self._rng)
        return Judged(PaperErrors(np.inf, np.inf, np.inf), 0.0, np.full(self._scaled.n, np.inf))

    def of_the_iterates(self, sample: IterateSample, result: Result) -> MeanErrors:
        """Judge the iterates of the descent that led to this result."""
        scaled, answer = self._scaled, None
        if scaled.n == 0:
            return MeanErrors(0.0, 0.0, 0.0)
        if result.implicit is not None:
            y, cost = self._y(result.implicit), scaled.off_diagonal()
            beta = y.multiply(cost).sum() / cost.multiply(cost).sum()
            answer = beta, beta * scaled.diagonal - y.diagonal()
        with serial_blas():
            return judge.mean_errors(scaled, sample.strata(answer), self._maximum, self._rng)

    def diagonal_error(self, diagonal: np.ndarray) -> float:
        return diagonal_error(self._scaled, diagonal)

    def working_eps(self, eps: float) -> float:
        """Return the ε at which a schedule does the same work on a graph with positive weights."""
        return self._scaled.accuracy(eps) / 2 if self._scaled.n else eps

    def _y(self, implicit: Implicit | None) -> sp.csr_array:
        """Return an answer's Y with the rows of the scaled problem. A diagonal cost has no such rows."""
        scaled = self._scaled
        if implicit is None or scaled.n == 0:
            return sp.csr_array((0, 0))
        y = sp.csr_array(implicit.Y, dtype=float)
        if y.shape != scaled.problem.cost.shape or not np.isfinite(y.data).all():
            raise InputError(f"The result's Y must be finite, and have {scaled.problem.n} rows.")
        return y[scaled.order][:, scaled.order]


def _require_result_of(problem: Problem, result: Result) -> None:
    """Raise an error unless the result's factor is feasible for this problem, and has its value there."""
    if len(result.factor) != problem.n:
        raise InputError(f"The result is not one of this problem: it has {len(result.factor)} rows.")
    form = StandardForm(problem)
    factor = form.standard_factor(result.factor)
    value = form.posed_value(float(diagonal_values(form.problem, factor).sum()))
    if abs(value - result.value) > _ROUNDING * (problem.scale + abs(value)):
        values = f"{value:.9g}, not {result.value:.9g}"
        raise InputError(f"The result is not one of this problem: its value here is {values}.")
    if problem.diagonal == "one":
        fits_constraints = squared_norms(factor).min() >= 1 - _ROUNDING
    else:  # Under X_ii ≤ 1, a dual vector has no negative entry.
        fits_constraints = form.standard_dual(result.dual).min() >= -_ROUNDING * problem.scale
    if result.sense != problem.sense or not fits_constraints:
        raise InputError("The result is not one of this problem: it has another sense, or other constraints.")
