"""A job is a case with all that is needed to run it elsewhere. Its key covers all that its row depends on."""

import hashlib
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import cloudpickle

from sdpbench.instances.gset import catalogue
from sdpbench.measuring import provenance, sources
from sdpbench.measuring.case import FAILED, MACHINE, OWN_CODE, Case, Row
from sdpbench.measuring.errors import GAP, MEASURED_WITH
from sdpbench.problems.problem import Problem
from sdpbench.solvers.custom import SolverFile, import_path
from sdpbench.solvers.registry import Solver, Variant
from sdpbench.support.options import convert, split_spec


@dataclass(frozen=True)
class Instance:
    """A file's problem travels with each job, because a worker on a cluster may not have the file."""

    name: str
    problem: Problem | None = None  # None for a graph that its name generates
    refusal: str = ""  # why it could not be read
    found_optimum: tuple[float, float] | None = None  # The store adds this bracket where a run needs one.

    @property
    def n(self) -> int:
        """The number of rows, without generating the graph."""
        if self.problem is not None:
            return self.problem.n
        if self.name in catalogue():
            return catalogue()[self.name].n
        return convert("n", split_spec(self.name)[1]["n"], int)

    @property
    def optimum(self) -> tuple[float, float] | None:
        """A bracket around the optimum, if one is known."""
        if self.problem is None and self.name in catalogue():
            return catalogue()[self.name].sdp_lower, catalogue()[self.name].sdp_upper
        return self.found_optimum

    @cached_property
    def contents(self) -> str:
        """A hash of the problem. So a row does not depend on the reader of its file."""
        if (problem := self.problem) is None:
            return self.refusal
        hashed = hashlib.sha256(f"{problem.diagonal} {problem.sense}".encode())
        for array in (problem.cost.indptr, problem.cost.indices, problem.cost.data, *(problem.low_rank or ())):
            hashed.update(array.tobytes())
        return hashed.hexdigest()


@dataclass(frozen=True)
class Version:
    """A solver's code as it was when a command began. It is too slow to look at again for each job."""

    fingerprint: str
    stamps: dict[Path, object]  # of the files that each run loads afresh
    source: str = ""  # the hash of a user's own code

    @classmethod
    def of(cls, solver: Solver, mark: str = "") -> "Version":
        travels = solver.file.path if solver.file else None  # A job carries the text of this one.
        stamps = {path: _stamp(path) for path in solver.code_files() if path != travels}
        return cls(mark + solver.fingerprint(), stamps, solver.source_hash()[:12])

    def changed_file(self) -> Path | None:
        """Return a file that has been written since, even if the edit was undone: a run may have seen it."""
        return next((path for path, stamp in self.stamps.items() if _stamp(path) != stamp), None)


def _stamp(path: Path) -> object:
    with suppress(OSError):
        status = path.stat()
        return status.st_mtime_ns, status.st_size, status.st_ino
    return None


@dataclass(frozen=True)
class Job:
    key: str
    case: Case
    instance: Instance
    version: Version
    variant: bytes  # pickled, so that only the isolated process imports a user's solver
    file: SolverFile | None  # It has to be run before the variant can be unpickled.
    import_path: list[str]
    columns: Row  # what the row should say, and only the maker of the job knows


def make_job(
    case: Case, variant: Variant, instance: Instance, version: Version, judged_by: str = "", **columns: object
) -> Job:
    """Return the job for a case. `judged_by` is the error that a user has chosen, if any."""
    code = sources.hash_with_imports(*_modules(case, variant, instance))
    case = replace(case, solver=variant.name, error=MEASURED_WITH.get(case.error, case.error))
    asked = replace(case, probe=None), case.probe and case.probe.__qualname__
    identity = *asked, instance.contents, instance.optimum, version.fingerprint, code, provenance.machine_hash()
    all_code = OWN_CODE.join(filter(None, (code, version.source)))
    return Job(
        key=hashlib.sha256(repr(identity).encode()).hexdigest(),
        case=case,
        instance=instance,
        version=version,
        variant=cloudpickle.dumps(variant),
        file=variant.solver.file,
        import_path=import_path(variant.solver.file),
        columns={"code": all_code, "origin": variant.solver.origin, "judged_by": judged_by, **columns},
    )


def lost(job: Job, reason: str) -> Row:
    """Return the row of a job that failed through no fault of its solver, and so will be run again."""
    return provenance.describe(job.case) | {"status": FAILED, "reason": reason, "skip_cause": MACHINE}


def _modules(case: Case, variant: Variant, instance: Instance) -> list[str]:
    """Return the modules of sdpbench from which the code that the run uses is reached."""
    modules = ["sdpbench.measuring.measure"]
    if instance.problem is None:
        modules.append(sources.LOADER)
    if case.error != GAP.name:  # This solver finds the optimum.
        modules.append("sdpbench.solvers.low_rank.mixing")
    if case.probe:
        modules.append(case.probe.__module__)
    if variant.solver.origin == "user":  # Its fingerprint covers its own code, which may use all of the toolkit.
        return [*modules, "sdpbench.toolkit"]
    return [*modules, variant.solver.function.__module__]
