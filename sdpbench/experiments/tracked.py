"""`Tracked`: the base of each class that asv tracks. Its rows also reach `sdpbench report`.

asv stores only numbers, and only when a whole run ends. So the full rows go to the store in asv's results folder.
"""

import json
import math
import os
import re
import statistics
import sys
import zlib
from collections.abc import Callable, Collection
from contextlib import chdir, suppress
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Any

from sdpbench.experiments.instances import Listed
from sdpbench.formats.request import Request
from sdpbench.measuring import asv_project, journal
from sdpbench.measuring.case import SKIPPED, TRIAL, Case, Figure, Row, Tuning
from sdpbench.measuring.errors import GAP, TRUE
from sdpbench.measuring.jobs import Version, make_job
from sdpbench.measuring.measure import load_kernels
from sdpbench.measuring.store import Rerun, Store, has_failed, open_store
from sdpbench.result import Status
from sdpbench.solvers.registry import OURS, resolve
from sdpbench.support.errors import harmless, notify

_COST_OF_A_WRONG_ANSWER = 1e12  # This is more than any real cost. With infinity, `asv publish` would never end.
_DIGITS = 4  # asv calls a change of 10% a regression, so further digits would tell it nothing.
_COSTS = ("seconds", "matvecs")
_BROKEN = re.compile("update=zero|update=wrong-sign|updates=false|resets=false|line4=printed")  # our controls

FIGURES = {
    "seconds": Figure("Seconds", "seconds", lambda row: row["seconds"]),
    "matvecs": Figure("Matvecs", "matvecs", lambda row: row["matvecs"]),
    "certified_gap": Figure.of_error(GAP),
    "true_error": Figure.of_error(TRUE)._replace(of=lambda row: abs(row["error"])),  # A claim may be too high.
}


@dataclass(frozen=True)
class Plan:
    """What one of asv's classes measures."""

    param_names: list[str]  # of asv's parameters
    work: dict[tuple[Any, ...], list[Case | Tuning]]  # by those values that have any. A figure is their median.
    instances: dict[str, Listed]  # which the work names
    profile: str = "default"  # Rows of different profiles are never mixed.
    only_ours: bool = False  # whether a solver's name means sdpbench's own, even if a user has taken that name
    judged_by: str = ""  # the error that a user has chosen, if any
    may_miss: Collection[str] = ()  # the solvers whose runs need not be certified
    columns: Row = field(default_factory=dict)  # on the study's whole plan, which may span several classes


class Tracked:
    """A class for asv, made as `class Name(Tracked, plan=...)`. Each figure is the median over the seeds."""

    version = "1"  # asv would otherwise drop its results whenever this file changes.
    timeout = 86_400  # Each run has a time limit of its own.
    params: list[list[Any]]
    param_names: list[str]
    skip_params: list[tuple[Any, ...]]

    _plan: Plan
    _results: Path
    _batch: str

    def __init_subclass__(cls, plan: Plan | None = None) -> None:
        if plan is None:
            return
        cls._plan, cls.param_names = plan, plan.param_names
        cls.params = [list(dict.fromkeys(values)) for values in zip(*plan.work, strict=True)]
        if gaps := [values for values in product(*cls.params) if values not in plan.work]:
            cls.skip_params = gaps
        # asv may import this once, and then fork a process for each case. What they all need is done here.
        cls._results = asv_project.results_folder(folder_of(cls))
        cls._batch = journal.current_batch(plan.profile, asv_project.commit(folder_of(cls)))
        if not asv_project.is_discovering():
            for solver in {work[0].solver for work in plan.work.values()}:
                load_kernels(solver)

    def setup_cache(self) -> None:
        """Do nothing. With this method, asv gives all cases one working folder, which is fresh for each run."""
        return

    def setup(self, *values: Any) -> None:
        """Measure or recall the case with these `values`. asv calls this for each figure, in a new process."""
        name = f"{type(self).__module__}.{type(self).__name__}"
        memo = Path(f"{name}-{list(self._plan.work).index(values)}.json")
        if not memo.exists():
            # asv finds the benchmarks by a means of its own, and a worker may need a solver that they define.
            sys.path += [str(Path(top).parent) for top in getattr(sys.modules[name.split(".")[0]], "__path__", ())]
            results = Path() if asv_project.is_a_dry_run() else self._results  # asv deletes its working folder.
            rerun: Rerun = "failed" if self._plan.profile == "full" else "all"  # The long profile resumes.
            with open_store(results, rerun, batch=self._batch) as store:
                rows = [row for work in self._plan.work[values] for row in self._measure(work, store)]
            memo.write_text(json.dumps(rows))
        self.rows: list[Row] = json.loads(memo.read_text())
        self._may_miss = self._plan.work[values][0].solver in self._plan.may_miss
        for row in self.rows:
            if row["status"] == SKIPPED:
                raise NotImplementedError(harmless(row["reason"]))
            # A run that hung has no figures, and asv would take NaN for a case that was skipped.
            if has_failed(row):
                raise RuntimeError(harmless(row["reason"]))

    def _measure(self, work: Case | Tuning, store: Store) -> list[Row]:
        if isinstance(work, Tuning):
            from sdpbench.experiments.search import search_with_ours  # Only a search pays for importing Optuna.

            rows = search_with_ours([work], store, progress=None, plan=self._plan.columns)
            return [row for row in rows if row["study"] != TRIAL and row["instance"] != work.also_on]
        with chdir(folder := folder_of(type(self))):
            instance = self._plan.instances[work.instance].read(Request(), is_checked=True)
        variant = resolve(OURS + work.solver if self._plan.only_ours else work.solver)
        commit = asv_project.commit(folder)
        if not all(asv_project.is_from_commit(home.resolve(), folder) for home in variant.solver.homes()):
            _warn(
                f"asv does not take the solver {variant.name} from the commit that it measures, so these results "
                "say nothing about that commit. Put the solver in your package, and name it in an entry point."
            )
            commit = ""
        version, columns = Version.of(variant.solver), self._plan.columns | {"commit": commit}
        return store.rows([make_job(work, variant, instance, version, self._plan.judged_by, **columns)])


def tracking(name: str, figure: Figure, **attributes: str) -> Callable[..., float]:
    """Return the method `track_NAME`, with which asv tracks a figure."""

    def track(self: Tracked, *_: Any) -> float:
        if name in _COSTS and not self._may_miss and any(map(_is_wrong, self.rows)):
            return _COST_OF_A_WRONG_ANSWER  # It must not look cheap with any seed. asv takes this for a regression.
        values = []
        for row in self.rows:
            with suppress(KeyError):
                values.append(figure.of(row))
        median = statistics.median(values or [math.nan])
        return median if name in _COSTS else float(f"{median:.{_DIGITS}g}")  # asv would print every digit.

    track.__name__, track.__doc__ = f"track_{name}", f"Return the {figure.title.lower()}."  # asv needs the name.
    vars(track).update(attributes, unit=figure.unit)
    return track


def _is_wrong(row: Row) -> bool:
    """Tell whether a run missed its ε, although it had no budget and was not one of our controls."""
    is_control = row["origin"] == "built-in" and _BROKEN.search(row["solver"])
    return row["status"] not in (Status.SOLVED, Status.UNVERIFIED) and not (row.get("budget") or is_control)


def folder_of(benchmark: type) -> Path:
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
