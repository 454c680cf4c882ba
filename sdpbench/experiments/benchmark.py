"""`Benchmark`: the class with which a user tracks solvers in an asv project of their own."""

import hashlib
import os
from abc import ABC, abstractmethod
from contextlib import chdir
from itertools import product
from typing import Any

from sdpbench.experiments.instances import Listed, expanded, listed_seeds
from sdpbench.experiments.tracked import FIGURES, Plan, Tracked, folder_of, tracking
from sdpbench.instances.loading import is_generated
from sdpbench.measuring import asv_project, errors
from sdpbench.measuring.case import Case, Figure, Tuning
from sdpbench.measuring.jobs import Instance
from sdpbench.problems.problem import Problem
from sdpbench.support.options import Count, Positive, convert, listed


class Benchmark(Tracked, ABC):
    """The base of a class in your asv project's benchmarks folder. `asv run` then tracks each solver on each case.

    asv's parameters are the solver, the instance and ε. Each figure is the median over the seeds.
    The gap and the errors are shares of Σ|C_ij|. The true error is tracked only where the optimum is known.

    Attributes:
        instances: Whatever `compare` takes. A path is relative to the file of your class.
        solvers: Names of solvers. Options may follow each, as in "mixing:rank=16".
        eps, seeds, time_limit, threads: As for `compare`.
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
        with chdir(folder_of(cls)):
            instances = {instance.name: instance for instance in expanded(cls.instances)}
            conditions = {f"graph {name}": _contents(instance) for name, instance in instances.items()}
        accuracies = [convert("eps", value, Positive) for value in listed(cls.eps, "eps")]
        limit = convert("time_limit", cls.time_limit, Positive | None)
        threads = convert("threads", cls.threads, Count)
        # A class that was written before `error` existed may use that name for something else.
        error = errors.named(cls.error) if isinstance(cls.error, str) else errors.GAP
        if error not in (errors.GAP, errors.TRUE) and not hasattr(cls, f"track_{error.column}"):
            figure = Figure.of_error(error)
            setattr(cls, f"track_{error.column}", tracking(error.column, figure, pretty_name=figure.title))
        exempt = listed(cls.may_miss, "solvers") if cls.may_miss else []
        seeds = listed_seeds(cls.seeds)
        work: dict[tuple[Any, ...], list[Case | Tuning]] = {}
        for solver, instance, eps, seed in product(listed(cls.solvers, "solvers"), instances, accuracies, seeds):
            case = Case(cls.__name__, solver, instance, eps, seed, limit, threads, history=True, error=error.name)
            work.setdefault((solver, instance, eps), []).append(case)
        judged_by = "" if error is errors.GAP else error.name
        plan = Plan(["solver", "instance", "eps"], work, instances, judged_by=judged_by, may_miss=exempt)
        super().__init_subclass__(plan=plan)
        conditions["runs"] = repr((seeds, limit, threads))
        cls.version = asv_project.series_version(cls._results, cls, conditions)

    track_seconds = tracking("seconds", FIGURES["seconds"])
    track_matvecs = tracking("matvecs", FIGURES["matvecs"])
    track_certified_gap = tracking("certified_gap", FIGURES["certified_gap"])
    track_true_error = tracking("true_error", FIGURES["true_error"])


def _contents(instance: Listed) -> str:
    """Return what an instance's name stands for: a generated graph, or a hash of a file or of a problem."""
    if isinstance(instance.given, Problem):
        return Instance(instance.name, instance.given).contents
    if is_generated(instance.given) or not os.path.isfile(instance.given):
        return str(instance.given)
    with open(instance.given, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
