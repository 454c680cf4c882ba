"""`compare`: every solver on every instance, with a report."""

import math
import os
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from itertools import product
from typing import Any

import pandas as pd

from sdpbench.experiments.instances import expanded, listed_seeds
from sdpbench.experiments.running import Runner, measure, report
from sdpbench.formats.request import Request
from sdpbench.measuring import errors
from sdpbench.measuring.case import Case, require_few_runs
from sdpbench.measuring.jobs import Job, make_job
from sdpbench.problems.weights import AUTO
from sdpbench.report.labels import checked as checked_labels
from sdpbench.solvers.registry import Spec, option_names, resolve_all
from sdpbench.support.options import Count, Positive, convert, listed, split_spec

DEFAULT_SOLVERS = ("mixing", "lee-padmanabhan")


def compare(
    instances: Any,
    solvers: str | Callable[..., Any] | Iterable[str | Callable[..., Any]] = DEFAULT_SOLVERS,
    eps: float | Iterable[float] | None = None,
    seeds: int | Iterable[int] = 1,
    time_limit: float | None = 300.0,
    out: str | os.PathLike[str] | None = None,
    *,
    error: str = "gap",
    budget: int | Iterable[int] | None = None,
    labels: Mapping[str, str] | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    threads: int = 1,
    rerun: str | None = None,
    progress: Callable[[float], None] | None = None,
    format: str | None = None,
    read_as: str | None = None,
    directions: str | None = None,
    diagonal: str | None = None,
    weight: str | int | None = AUTO,
    sense: str | None = None,
) -> pd.DataFrame:
    """Run every solver on every instance, at every ε and seed, and return one certified row for each run.

    A solver that fails costs its own row, and raises nothing.

    Args:
        instances: Names, ranges, groups, paths, folders or Problems, or a mapping from your own names to Problems.
        solvers: Names of solvers. Options may follow each, as in "mixing:rank=64". A function such as
            `register_solver` takes may stand for a name. With the option `eps`, a solver runs at that ε alone.
        eps: One ε or several. The default is the coarsest of the solvers' defaults.
        seeds: A number of seeds from 0, or a list of seeds.
        time_limit: The seconds that each run may take.
        out: A folder for the report. Rows are stored there as they finish, and a repeated call runs only what is
            missing.
        error: The error by which runs are judged: "gap", "true", "proof", "theorem", "expected" or "late". With any
            but the gap, the report pairs solvers by the cost of reaching one error, which needs two ε or budgets.
        budget: The most matvecs that a run may use, or several such budgets.
        labels: What to call solvers in the tables and figures, as in {"mine": "Our method"}.
        jobs: The number of runs at a time on this machine.
        scheduler: The address of a Dask scheduler, to run on its cluster instead.
        threads: The threads of each run.
        rerun: "failed" runs again the cases whose stored runs failed or were killed, and "all" runs every case.
        progress: A function that is called after each run with the fraction that is done.
        format, read_as, directions, diagonal, weight, sense: As for `load`, for every file.

    Returns:
        A pandas DataFrame with the columns of `measurements.csv`, the most telling ones first. Each key that a
        solver of yours has put in `task.details` is a further column, unless its name is taken.
    """
    runner = Runner("compare", jobs, scheduler, rerun, needs_posix=True)
    specs, own_eps = zip(*map(_without_eps, listed(solvers, "solvers")), strict=True)
    variants = resolve_all(specs)
    checked_labels(labels, [variant.name for variant in variants])
    eps = max(variant.solver.default_eps for variant in variants) if eps is None else eps
    accuracies = [convert("eps", value, Positive) for value in listed(eps, "eps")]
    budgets = [None] if budget is None else [convert("budget", value, Count) for value in listed(budget, "budgets")]
    error = errors.named(error).name
    time_limit = convert("time_limit", time_limit, Positive | None)
    threads = convert("threads", threads, Count)
    request = Request.checked(
        format=format, read_as=read_as, directions=directions, diagonal=diagonal, weight=weight, sense=sense
    )

    versions = [runner.version(variant) for variant in variants]
    planned: dict[str, Job] = {}
    read = [instance.read(request) for instance in expanded(instances)]
    cases = read, accuracies, budgets, listed_seeds(seeds)
    require_few_runs(math.prod(map(len, cases)) * len(variants))
    make_case = partial(Case, "compare", time_limit=time_limit, threads=threads, history=True, error=error)
    for instance, accuracy, matvecs, seed in product(*cases):
        for variant, version, own in zip(variants, versions, own_eps, strict=True):
            case = make_case(variant.name, instance.name, own or accuracy, seed, budget=matvecs)
            job = make_job(case, variant, instance, version, judged_by="" if error == "gap" else error)
            planned[job.key] = job

    with runner.store(out) as store:
        return report(store, measure(store, list(planned.values()), progress), labels)


def _without_eps(spec: Spec) -> tuple[Spec, float | None]:
    """Take ε out of a solver's setting, unless the solver has an option of that name."""
    name, options = ("", {}) if callable(spec) else split_spec(str(spec))
    if "eps" not in options or "eps" in option_names(spec):
        return spec, None
    eps = convert("eps", options.pop("eps"), Positive)
    return f"{name}:" + ",".join(f"{key}={value}" for key, value in options.items()), eps
