"""The errors of one run, beyond its certified gap. They are measured against a bracket around the optimum."""

from contextlib import suppress
from functools import cached_property

import numpy as np

from sdpbench.certificate.iterate_sample import IterateSample
from sdpbench.measuring.case import Case, Row
from sdpbench.measuring.errors import EXPECTED, GAP, NO_ERROR, NO_OPTIMUM, TRUE
from sdpbench.problems.problem import Problem
from sdpbench.result import Implicit, Result
from sdpbench.solving.paper_errors import PaperJudge
from sdpbench.support.errors import InputError


class Judging:
    """It measures the errors that a case asks for. If there is a `sample`, it must be shown the iterates."""

    def __init__(self, case: Case, problem: Problem, optimum: tuple[float, float] | None) -> None:
        self._case, self._problem, self._optimum = case, problem, optimum
        self._wants_the_papers = optimum is not None and case.error not in (GAP.name, TRUE.name)
        wants_iterates = case.error == EXPECTED.name
        self.sample = IterateSample(np.random.default_rng([case.seed, 2]), problem.n) if wants_iterates else None

    def of_an_offer(self, implicit: Implicit | None) -> list[float]:
        """Return the proof and the theorem error of a point of the history, if they are wanted and defined."""
        with suppress(InputError):
            if self._wants_the_papers and implicit is not None:
                return list(self._judge.of_an_offer(implicit).errors[:2])
        return []

    def true_error(self, result: Result) -> Row:
        """Return the distance from the best value that is known to be feasible."""
        value, problem = result.value if result.has_solution else result.claimed_value, self._problem
        if value is None or self._optimum is None:
            return {}
        lower, upper = self._optimum
        error = (lower - value if problem.sense == "max" else value - upper) / (problem.scale or 1)
        return {"error": max(error, 0.0) if result.has_solution else error}  # A value may lie inside the bracket.

    def further_errors(self, result: Result) -> Row:
        """Return the errors that the case asks for, with their uncertainty. A result that lacks one says why."""
        if self._case.error == GAP.name:
            return {}
        if self._optimum is None:
            return {NO_ERROR: NO_OPTIMUM}
        found: Row = {"error_uncertainty": (self._optimum[1] - self._optimum[0]) / (self._problem.scale or 1)}
        if not self._wants_the_papers:
            return found
        try:
            errors, noise, *_ = self._judge.of_the_answer(result)
            found.update(proof_error=errors.proof, theorem_error=errors.theorem, rescaled_error=errors.rescaled)
            found["error_uncertainty"] += noise
        except InputError as error:
            found[NO_ERROR] = str(error)
        try:
            if self.sample is not None:  # A loop may record its iterates, and yet return only a factor.
                expected, uncertainty, late = self._judge.of_the_iterates(self.sample, result)
                found["expected_uncertainty"] = uncertainty  # Only this noise can take a mean below zero.
                found.update(expected_proof_error=max(expected, 0.0), late_proof_error=max(late, 0.0))
        except InputError as error:
            found[NO_ERROR] = f"{found.get(NO_ERROR, '')} {error}".strip()
        if {"proof_error", "late_proof_error"} & set(found):
            found["working_eps"] = self._judge.working_eps(self._case.eps)
        return found

    @cached_property
    def _judge(self) -> PaperJudge:
        assert self._optimum is not None
        bound = self._optimum[1 if self._problem.sense == "max" else 0]  # With this end, no error is understated.
        return PaperJudge(self._problem, self._case.seed, bound)
