"""One solve from start to end: its parts are put together, the solver runs, and its answer is judged."""

import copy
import weakref
from dataclasses import replace

import numpy as np

from sdpbench.certificate.accuracy import Accuracy
from sdpbench.certificate.deadline import TimeLimit
from sdpbench.certificate.history import Glances, History
from sdpbench.certificate.judge import Judge
from sdpbench.problems.problem import Problem
from sdpbench.problems.scaled import ScaledProblem
from sdpbench.problems.standard import StandardForm
from sdpbench.result import Candidate, Result, Status, as_candidate
from sdpbench.solvers.registry import Variant
from sdpbench.support import clock
from sdpbench.support.errors import SolverFailed
from sdpbench.support.threads import foreign_thread_limit
from sdpbench.task import Settings, Task


class Attempt:
    """The clock starts when this is made. A solver that is not `trusted` gets copies of all that is judged.

    The solver and the judge see only the standard form, and the result is in the terms of the problem as posed.
    """

    def __init__(self, problem: Problem, settings: Settings, trusted: bool = True) -> None:
        self.limit = TimeLimit(settings.time_limit, lambda: weak_judge.predicted_seconds())
        self._form = StandardForm(problem)
        self._problem, self._settings, self._trusted = self._form.problem, settings, trusted
        self._scaled = ScaledProblem(self._problem)
        settings = _in_standard_form(settings, self._form)
        self._accuracy = Accuracy(settings.eps, settings.rtol, problem.scale, self._form.offset)
        # The bound on the certificate's error needs its random numbers to be independent of the solver's.
        solver_rng, judge_rng, history_rng = np.random.default_rng(settings.seed).spawn(3)
        self._judge: Judge = Judge(self._scaled, self._accuracy, judge_rng, self.limit)
        # A cycle of references would keep the solve's matrices in memory until Python next looks for cycles.
        weak_judge: Judge = weakref.proxy(self._judge)
        history = None
        if settings.watch is not None:
            history = History(self._scaled, self._accuracy, history_rng, settings.watch)
        elif (show := settings.show_bracket) is not None:
            history = Glances(self._scaled, self._accuracy, history_rng, lambda at: show(*at.bracket))
        self.task = Task(settings, self._scaled, solver_rng, self._judge, self.limit, history, trusted)

    def run(self, variant: Variant) -> Result:
        candidate = self._propose(variant)
        seconds, cut_short = self.limit.elapsed() - self._judge.seconds, self.limit.solver_must_stop()
        judge, form = self._judge, self._form
        judge.examine(candidate)
        lower_bound, upper_bound = form.posed_bracket(judge.value, judge.upper_bound)
        if candidate.claimed_value is not None:
            candidate = replace(candidate, claimed_value=form.posed_value(candidate.claimed_value))
        outside = {name: getattr(candidate, name) for name in ("claimed_value", "claimed_solved", "program_mb")}
        # Users' programs may also look for an outside program's fields in `details`.
        details = self.task.details | {name: value for name, value in outside.items() if value is not None}
        if not candidate.has_solution:
            details["no_solution"] = True
        return Result(
            status=self._status(candidate, cut_short),
            value=form.posed_value(judge.value),
            lower_bound=lower_bound,
            upper_bound=upper_bound,
            sense=form.posed.sense,
            gap=judge.gap,
            relative_gap=self._accuracy.relative_gap(judge.value, judge.upper_bound),
            proof=judge.proof,
            solver=variant.name,
            eps=self._demanded_eps(),
            seed=self._settings.seed,
            seconds=seconds,
            certify_seconds=judge.seconds,
            matvecs=int(self.task.matvecs),
            iterations=int(self.task.iterations),
            interrupted=self.limit.interrupted,
            factor=form.posed_factor(judge.factor),
            dual=form.posed_dual(judge.dual),
            implicit=candidate.implicit,
            details=details,
            rtol=self._settings.rtol,
            has_solution=candidate.has_solution,
            **outside,
        )

    def _propose(self, variant: Variant) -> Candidate:
        if self._scaled.n == 0:  # C is diagonal, which leaves nothing to solve.
            return Candidate(self._scaled.factor(np.empty((0, 1))))
        if self._trusted:
            return variant.solver.function(self._problem, self.task, **variant.options)
        with clock.untimed():
            own_problem = copy.deepcopy(self._problem)
        try:
            with foreign_thread_limit(self._settings.threads):
                candidate = as_candidate(variant.solver.function(own_problem, self.task, **variant.options))
        except SystemExit as exit:  # It would end the caller's program, perhaps as if all had gone well.
            raise SolverFailed(f"{variant.name} called sys.exit({exit.code!r}), and gave no answer.") from exit
        with clock.untimed():  # The judge changes a factor in place, and the solver may still hold it.
            return replace(candidate, factor=np.array(candidate.factor))

    def _status(self, candidate: Candidate, cut_short: bool) -> Status:
        if candidate.has_solution and self._judge.solved:
            return Status.SOLVED
        if not candidate.has_solution and candidate.claimed_value is not None:
            return Status.UNVERIFIED
        if cut_short or self.limit.certificate_must_stop():
            return Status.TIME_LIMIT
        return Status.INACCURATE

    def _demanded_eps(self) -> float:
        """Return the ε that was asked for, or else the one that the relative tolerance came to."""
        if self._settings.eps is not None:
            return self._settings.eps
        return max(map(self._accuracy.eps_near, (self._judge.value, self._judge.upper_bound)))


def _in_standard_form(settings: Settings, form: StandardForm) -> Settings:
    """Return settings whose listeners may be told of the standard form, and hear of the problem as posed."""
    if (watch := settings.watch) is not None:
        settings = replace(settings, watch=lambda at: watch(at._replace(bracket=form.posed_bracket(*at.bracket))))
    if (show := settings.show_bracket) is not None:
        settings = replace(settings, show_bracket=lambda *bracket: show(*form.posed_bracket(*bracket)))
    return settings
