"""`Benchmark`: a class that asv tracks, whose rows also reach `sdpbench report`.

asv stores only numbers, and only when a whole run ends. So the full rows go to the store in asv's results folder.
"""

import json
import math
import os
import re
import statistics
import sys
import zlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection
from contextlib import chdir, suppress
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import Any

from sdpbench.experiments.instances import Listed, expanded, listed_seeds
from sdpbench.formats.request import Request
from sdpbench.measuring import asv_project, errors, journal
from sdpbench.measuring.case import SKIPPED, Case, Row, Tuning
from sdpbench.measuring.jobs import Version, make_job
from sdpbench.measuring.measure import load_kernels
from sdpbench.measuring.store import Rerun, Store, has_failed, open_store
from sdpbench.result import Status
from sdpbench.solvers.registry import OURS, resolve
from sdpbench.support.errors import harmless, notify
from sdpbench.support.options import Count, Positive, convert, listed

_COST_OF_A_WRONG_ANSWER = 1e12  # This is more than any real cost. With infinity, `asv publish` would never end.
_BROKEN = re.compile("update=zero|update=wrong-sign|updates=false|resets=false|line4=printed")  # our controls


@dataclass(frozen=True)
class Plan:
    """What one of asv's classes measures.

    Attributes:
        work: Its cases and searches.
        instances: The instances that they name.
        profile: The name of the profile. Rows of different profiles are never mixed.
        rerun: Which stored rows are measured again.
        only_ours: Whether each solver's name means sdpbench's own solver, even if a user has taken that name.
        judged_by: The error that a user has chosen, if any.
        may_miss: The solvers whose runs need not be certified.
    """

    work: list[Case | Tuning]
    instances: dict[str, Listed]
    profile: str = "default"
    rerun: Rerun = "all"
    only_ours: bool = False
    judged_by: str = ""
    may_miss: Collection[str] = ()


class Tracked:
    """A class for asv, made as `class Name(Tracked, plan=...)`. Each figure is the median over the seeds."""

    version = "1"  # asv would otherwise drop its results whenever this file changes.
    timeout = 86_400  # Each run has a time limit of its own.
    params: list[list[Any]]
    param_names: list[str]

    _plan: Plan
    _results: Path
    _batch: str
    _work: dict[tuple[Any, ...], list[Case | Tuning]]  # for each combination of asv's parameters

    def __init_subclass__(cls, plan: Plan | None = None) -> None:
        if plan is None:
            return
        cls._plan = plan
        cls._set_parameters(plan.work)
        # asv may import this once, and then fork a process for each case. What they all need is done here.
        cls._results = asv_project.results_folder(_folder_of(cls))
        cls._batch = journal.current_batch(plan.profile, asv_project.commit(_folder_of(cls)))
        for solver in {case.solver for case in plan.work}:
            load_kernels(solver)

    @classmethod
    def _set_parameters(cls, cases: list[Case | Tuning]) -> None:
        """asv runs every combination of its parameters. So cases that are no full grid get one, their label."""
        cls._work = {}
        for case in cases:
            cls._work.setdefault((case.solver, case.instance, getattr(case, "eps", None)), []).append(case)
        cls.param_names = ["solver", "instance", "eps"]
        cls.params = [list(dict.fromkeys(values)) for values in zip(*cls._work, strict=True)]
        if len(cls._work) < math.prod(map(len, cls.params)) or None in cls.params[2]:
            cls._work = {}
            for case in cases:  # The seeds of a case share the label of the first.
                first = replace(case, seed=0) if isinstance(case, Case) else case
                cls._work.setdefault((first.label,), []).append(case)
            cls.param_names = ["case"]
            cls.params = [[label for (label,) in cls._work]]

    def setup_cache(self) -> None:
        """Do nothing. With this method, asv gives all cases one working folder, which is fresh for each run."""
        return

    def setup(self, *values: Any) -> None:
        """Measure a case, or recall it. asv calls this again, in a new process, for each figure that it tracks.

        Args:
            values: The values of asv's parameters.
        """
        name = f"{type(self).__module__}.{type(self).__name__}"
        memo = Path(f"{name}-{list(self._work).index(values)}.json")
        if not memo.exists():
            # asv finds the benchmarks by a means of its own, and a worker may need a solver that they define.
            sys.path += [str(Path(top).parent) for top in getattr(sys.modules[name.split(".")[0]], "__path__", ())]
            with open_store(self._results, self._plan.rerun, batch=self._batch) as store:
                rows = [row for work in self._work[values] for row in self._measure(work, store)]
            memo.write_text(json.dumps(rows))
        self.rows: list[Row] = json.loads(memo.read_text())
        self._must_certify = self._work[values][0].solver not in self._plan.may_miss
        for row in self.rows:
            if row["status"] == SKIPPED:
                raise NotImplementedError(harmless(row["reason"]))
            # A run that hung has no figures, and asv would take NaN for a case that was skipped.
            if has_failed(row):
                raise RuntimeError(harmless(row["reason"]))

    def track_seconds(self, *_: Any) -> float:
        """Return the solver's seconds, or 10¹² if a run that should be certified is not."""
        return self._cost("seconds")

    def track_matvecs(self, *_: Any) -> float:
        """Return the solver's matvecs, or 10¹² if a run that should be certified is not."""
        return self._cost("matvecs")

    def track_certified_gap(self, *_: Any) -> float:
        """Return the certified gap, divided by Σ|C_ij|."""
        return self._median("gap")

    def track_true_error(self, *_: Any) -> float:
        """Return the distance from the optimum, where that is known, divided by Σ|C_ij|."""
        return abs(self._median("error"))  # What a program merely claims may lie above the optimum.

    track_seconds.unit = "seconds"  # type: ignore[attr-defined]
    track_matvecs.unit = "matvecs"  # type: ignore[attr-defined]
    track_certified_gap.unit = track_true_error.unit = "of Σ|C|"  # type: ignore[attr-defined]

    def _cost(self, column: str) -> float:
        """A wrong answer with any seed must not look cheap. asv takes this cost for a regression."""
        if self._must_certify and any(map(_is_wrong, self.rows)):
            return _COST_OF_A_WRONG_ANSWER
        return self._median(column)

    def _median(self, column: str) -> float:
        return statistics.median([row[column] for row in self.rows if column in row] or [math.nan])

    def _measure(self, work: Case | Tuning, store: Store) -> list[Row]:
        folder, solver = _folder_of(type(self)), OURS + work.solver if self._plan.only_ours else work.solver
        with chdir(folder):
            names = work.instances if isinstance(work, Tuning) else [work.instance]
            instances = {name: self._plan.instances[name].read(Request()) for name in names}
        if isinstance(work, Tuning):
            from sdpbench.experiments.search import search_and_test  # Only a search pays for importing Optuna.
            from sdpbench.experiments.space import Space

            _, tests = search_and_test(work, Space(solver), instances, store)
            return [row for row in tests if row["instance"] != work.also_on]
        variant = resolve(solver)
        commit = asv_project.commit(folder)
        if not all(asv_project.is_from_commit(home.resolve(), folder) for home in variant.solver.homes()):
            _warn(
                f"asv does not take the solver {variant.name} from the commit that it measures, so these results "
                "say nothing about that commit. Put the solver in your package, and name it in an entry point."
            )
            commit = ""
        case = replace(work, solver=variant.name)
        job = make_job(
            case, variant, instances[case.instance], Version.of(variant.solver), self._plan.judged_by, commit=commit
        )
        return store.rows([job])


class Benchmark(Tracked, ABC):
    """The base of a class in your asv project's benchmarks folder. `asv run` then tracks each solver on each case.

    asv's parameters are the solver, the instance and ε. Each figure is the median over the seeds.

    Attributes:
        instances: Whatever `compare` takes. A path is relative to the file of your class.
        solvers: Names of solvers. Options may follow each, as in "mixing:rank=16".
        eps: One ε or several.
        seeds: A number of seeds from 0, or a list of seeds.
        time_limit: The seconds that each run may take.
        threads: The threads of each run.
        error: As for `compare`. asv then tracks that error too, as in `track_proof_error`.
        may_miss: Those of your `solvers` that are not meant to be certified, such as controls. Any other solver's
            cost is tracked as 10¹², unless it is certified with every seed.
        rows: Within a method `track_…` of your own, the case's rows, as dictionaries. There is one for each seed.
    """

    solvers: Any = "mixing"
    eps: Any = 0.01
    seeds: Any = 1
    time_limit: float | None = 300.0
    threads = 1
    error: Any = "gap"
    may_miss: Any = ()

    @property
    @abstractmethod
    def instances(self) -> Any:
        """asv passes over a class that has not set this."""

    def __init_subclass__(cls) -> None:
        if isinstance(cls.instances, property):
            return
        with chdir(_folder_of(cls)):
            instances = {instance.name: instance for instance in expanded(cls.instances)}
        accuracies = [convert("eps", value, Positive) for value in listed(cls.eps, "eps")]
        limit = convert("time_limit", cls.time_limit, Positive | None)
        threads = convert("threads", cls.threads, Count)
        # A class that was written before `error` existed may use that name for something else.
        error = errors.named(cls.error) if isinstance(cls.error, str) else errors.GAP
        if error not in (errors.GAP, errors.TRUE) and not hasattr(cls, f"track_{error.column}"):
            setattr(cls, f"track_{error.column}", tracking(error.column))
        exempt = listed(cls.may_miss, "solvers") if cls.may_miss else []
        grid = product(listed(cls.solvers, "solvers"), instances, accuracies, listed_seeds(cls.seeds))
        cases = [
            Case(cls.__name__, solver, instance, eps, seed, limit, threads, history=True, error=error.name)
            for solver, instance, eps, seed in grid
        ]
        judged_by = "" if error is errors.GAP else error.name
        super().__init_subclass__(plan=Plan([*cases], instances, judged_by=judged_by, may_miss=exempt))


def tracking(column: str) -> Callable[..., float]:
    """Return a method with which asv tracks the median of an error."""

    def track(self: Tracked, *_: Any) -> float:
        return statistics.median([row[column] for row in self.rows if column in row] or [math.nan])

    track.__name__ = f"track_{column}"  # asv finds the method by this name.
    track.unit = "of Σ|C|"  # type: ignore[attr-defined]
    return track


def _is_wrong(row: Row) -> bool:
    """Tell whether a run missed its ε, although it had no budget and was not one of our controls."""
    is_control = row["origin"] == "built-in" and _BROKEN.search(row["solver"])
    return row["status"] not in (Status.SOLVED, Status.UNVERIFIED) and not (row.get("budget") or is_control)


def _folder_of(benchmark: type) -> Path:
    """Return the folder of the file that defines a class."""
    return Path(getattr(sys.modules[benchmark.__module__], "__file__", "")).resolve().parent


def _warn(message: str) -> None:
    """asv hides what a benchmark prints unless it is given --show-stderr, so the terminal is also told, once."""
    notify(message)
    told = Path(f"warned-{zlib.crc32(message.encode())}")
    with suppress(OSError):
        told.touch(exist_ok=False)
        with open(os.open("/dev/tty", os.O_WRONLY), "w") as terminal:
            print(f"\nWarning: {message}", file=terminal)
