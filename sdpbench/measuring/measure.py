"""Running one case. asv, `compare` and `tune` all come through here."""

import errno
import json
import math
import shutil
import tempfile
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from sdpbench.certificate.history import Point
from sdpbench.instances.loading import load
from sdpbench.measuring import memory
from sdpbench.measuring.case import CUT_COLUMNS, DECLINED, FAILED, MACHINE, NOT_INSTALLED, SKIPPED, Case, Row
from sdpbench.measuring.errors import EXPECTED, LATE, PROOF, THEOREM
from sdpbench.measuring.judging import Judging
from sdpbench.problems.problem import Problem, trace
from sdpbench.result import Result
from sdpbench.rounding.cut import round_cut
from sdpbench.solvers.registry import OURS, Variant, is_built_in, resolve
from sdpbench.solving.solve import solve_variant
from sdpbench.support import compilation
from sdpbench.support.errors import Declined, NotInstalled
from sdpbench.support.threads import available_threads, thread_limit
from sdpbench.task import Settings

# Small and coarse enough to cost nothing, yet with more rows than a usual rank has columns.
_WARM_UP_INSTANCE = "torus:n=64,weights=pm1"
_WARM_UP_EPS = 0.2
_WARM_UP_SECONDS = 1.0
_WARM_UP_MATVECS = 1000
# This is fine enough for estimates of several blocks, and too large for a certificate by factorisation.
_EXERCISE_INSTANCE, _EXERCISE_EPS = "regular:n=2000,degree=4", 0.1
_SHORTAGES = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.ENOMEM, errno.EMFILE, errno.ENFILE)
_FULL_DISK_BYTES = 2**16  # A file system may refuse to fill its last few blocks.
_CERTIFIED = ("value", "lower_bound", "upper_bound", "gap", "relative_gap", "certify_seconds")
_PROBED_COLUMNS = (*CUT_COLUMNS, PROOF.column, THEOREM.column, EXPECTED.column, LATE.column, "error_uncertainty")
_OF_A_PROGRAM = ("claimed_value", "claimed_solved", "program_mb", "no_solution")  # details that repeat a column

_FOR_OTHER_SOLVERS = ("mixing", "lee-padmanabhan-adaptive")  # Between them, these two use all the shared kernels.

_loaded: set[str] = set()  # the solvers whose kernels this process has


def measure(
    case: Case,
    variant: Variant,
    problem: Problem | None = None,
    *,
    optimum: tuple[float, float] | None = None,
    warm_up: bool = True,
    before_solve: Callable[[Row], None] = lambda size: None,
) -> Row:
    """Run the case, and return the columns that say how it went, whatever happens.

    `problem` is None where the case's instance generates it. `optimum` is a bracket, against which errors are
    measured. `before_solve` is shown the problem's size just before the timed solve.
    """
    row: Row = {"reason": "", "threads": min(case.threads, available_threads())}
    try:
        if warm_up:
            _warm_up(variant, threads=case.threads, history=case.history, budget=case.budget)
        idle_mb = memory.restart_peak() - memory.library_mb()
        problem = problem or load(case.instance)
        row.update(n=problem.n, m=problem.m, scale=problem.scale, sense=problem.sense)
        row["identity_value"] = trace(problem)
        before_solve(row)
        _fill(row, case, problem, Judging(case, problem, optimum), variant, idle_mb)
    except Declined as reason:
        cause = NOT_INSTALLED if isinstance(reason, NotInstalled) else DECLINED
        row.update(status=SKIPPED, reason=str(reason), skip_cause=cause)
    except Exception as error:  # A user's solver may raise anything, and it must cost one row only.
        row.update(status=FAILED, reason=f"{type(error).__name__}: {error}", log=traceback.format_exc())
        if _is_machines_fault(error):
            row["skip_cause"] = MACHINE
    return row


def load_kernels(solver: str) -> None:
    """Load the kernels that a solver needs, for the runs that are forked later.

    For a solver that is not ours, these are the certificate's and the toolkit's. This starts no thread and runs no
    user's code. It compiles nothing, because the compiler's memory would stay in every such run.
    """
    name = solver.partition(":")[0].removeprefix(OURS)
    for ours in {name} if is_built_in(name) else _FOR_OTHER_SOLVERS:
        if ours not in _loaded:
            with compilation.forbidden():
                if _warm_up(resolve(OURS + ours), threads=1, history=True, budget=None):
                    _loaded.add(ours)


def exercise(solver: str) -> bool:
    """Run one of our solvers and the judge on a small graph, to compile or load their kernels without a thread."""
    cases = [Case("", solver, _EXERCISE_INSTANCE, _EXERCISE_EPS, error=EXPECTED.name)]
    if solver == "mixing":  # A tight solve of a mesh reaches the rest of the certificate's kernels.
        cases.append(Case("", solver, "delaunay:n=100", 1e-7, probe=_round))
    with thread_limit(1):
        rows = (measure(case, resolve(OURS + solver), optimum=(0, 0), warm_up=False) for case in cases)
        return all(row["status"] != FAILED for row in rows)


def _round(problem: Problem, result: Result) -> Row:
    return {"cut": round_cut(problem, result.factor).value}


def _is_machines_fault(error: BaseException | None) -> bool:
    """Tell whether an error, or one that led to it, says that the machine ran out of something."""
    if error is None:  # An outside program does not say why it could not write.
        return shutil.disk_usage(tempfile.gettempdir()).free < _FULL_DISK_BYTES
    is_shortage = isinstance(error, MemoryError) or (isinstance(error, OSError) and error.errno in _SHORTAGES)
    return is_shortage or _is_machines_fault(error.__context__)


def _warm_up(variant: Variant, *, threads: int, history: bool, budget: int | None) -> bool:
    """Solve a small problem, so that the timed solve pays for no first use. Return whether that worked."""
    if budget or variant.solver.origin == "built-in":  # A user's solver need not expect a budget.
        budget = _WARM_UP_MATVECS
    watch = (lambda point: None) if history else None
    settings = Settings(_WARM_UP_EPS, time_limit=_WARM_UP_SECONDS, threads=threads, budget=budget, watch=watch)
    with suppress(Exception):  # A solver need not cope with this problem. Its own case will show any fault.
        if solve_variant(load(_WARM_UP_INSTANCE), variant, settings).interrupted:
            raise KeyboardInterrupt
        return True
    return False


def _fill(row: Row, case: Case, problem: Problem, judging: Judging, variant: Variant, idle_mb: float) -> None:
    """Make the timed solve. The row is filled as it goes, so that it keeps what came before an error."""
    points = []

    def keep(point: Point) -> None:
        points.append([point.seconds, point.matvecs, *point.bracket, *judging.of_an_offer(point.implicit)])

    asked = Settings(case.eps, seed=case.seed, time_limit=case.time_limit, threads=case.threads, budget=case.budget)
    watch, recorder = keep if case.history else None, judging.sample.add if judging.sample else None
    result = solve_variant(problem, variant, replace(asked, watch=watch, recorder=recorder))
    if result.interrupted:
        raise KeyboardInterrupt  # Half a solve is no measurement.

    process_mb = memory.peak_mb()
    # A forked process maps each library again as it uses it. That is not the solver's memory.
    peak_mb = process_mb - memory.library_mb() - idle_mb
    if result.program_mb is not None:
        peak_mb, row["is_program"] = result.program_mb, True
    memories = {"process_mb": process_mb, "peak_mb": peak_mb}
    row.update({column: max(megabytes, 0) for column, megabytes in memories.items() if not math.isnan(megabytes)})
    # Ours count all their work. From any other solver, a count of zero means that it did not count.
    counts_work = variant.solver.origin == "built-in" or result.matvecs > 0
    row.update(_outcome(result, counts_work))
    row.update(judging.true_error(result))

    probed = judging.further_errors(result)
    if case.history and result.has_solution:
        errors = [probed[name] for name in ("proof_error", "theorem_error") if name in probed]
        points.append([result.seconds, result.matvecs, result.lower_bound, result.upper_bound, *errors])
        row["history"] = [[seconds, matvecs if counts_work else None, *rest] for seconds, matvecs, *rest in points]
    if case.probe:
        probed |= case.probe(problem, result)
    row.update({name: probed.pop(name) for name in _PROBED_COLUMNS if name in probed})
    repeated = _OF_A_PROGRAM if result.program_mb is not None or variant.solver.origin == "outside" else ()
    details = {str(name): value for name, value in (result.details | probed).items() if name not in repeated}
    row["details"] = json.loads(json.dumps(details, skipkeys=True, default=_plain))


def _outcome(result: Result, counts_work: bool) -> Row:
    row: Row = {"status": result.status.value, "seconds": result.seconds}
    if result.claimed_value is not None:
        row.update(claimed_value=result.claimed_value, claimed_solved=result.claimed_solved)
    if result.has_solution:
        row.update({name: getattr(result, name) for name in _CERTIFIED}, proof=result.proof.value)
    if counts_work:
        row.update(matvecs=result.matvecs, iterations=result.iterations)
    return row


def _plain(value: Any) -> Any:
    """Return NumPy's values as plain ones, and any other object as text."""
    return value.tolist() if hasattr(value, "tolist") else str(value)
