"""`tune`: the same search for every solver, instance and budget, with its rows kept as they finish."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from itertools import product
from typing import Any

import pandas as pd

from sdpbench.analysis import tuning
from sdpbench.analysis.rows import prepare
from sdpbench.experiments.instances import expanded
from sdpbench.experiments.running import Runner, report
from sdpbench.experiments.search import FIRST_TUNING_SEED, Search, search_and_test
from sdpbench.experiments.space import Space
from sdpbench.formats.request import Request
from sdpbench.measuring import errors, measurements
from sdpbench.measuring.case import TRIAL, Row, Tuning
from sdpbench.measuring.jobs import Instance
from sdpbench.measuring.store import Store
from sdpbench.paper.subjects import search_space
from sdpbench.problems.weights import AUTO
from sdpbench.report.labels import checked as checked_labels
from sdpbench.solvers.registry import OURS
from sdpbench.support.errors import InputError, notify
from sdpbench.support.options import Count, Natural, Positive, convert, listed
from sdpbench.task import Progress


def tune(
    instances: Any,
    solvers: str | Iterable[str],
    budget: float | Iterable[float],
    runs: int = 40,
    seeds: int = 10,
    out: str | os.PathLike[str] | None = None,
    *,
    test: Any = None,
    baselines: str | Iterable[str] | None = None,
    labels: Mapping[str, str] | None = None,
    jobs: int = 1,
    error: str = "gap",
    pooled: bool = False,
    seed: int = 0,
    time_limit: float | None = 300.0,
    progress: Callable[[float], None] | None = None,
    format: str | None = None,
    read_as: str | None = None,
    directions: str | None = None,
    diagonal: str | None = None,
    weight: str | int | None = AUTO,
    sense: str | None = None,
) -> pd.DataFrame:
    """Search each solver's options for the smallest error within a budget of matvecs.

    Each solver, instance and budget gets a search of its own, unless the instances are `pooled`.
    Its best setting is then run on fresh seeds, and on the graphs of the `test` if there are any.
    A solver must count its matvecs, and some run of each search must succeed.

    Args:
        solvers: Solvers with the options to search, as in "mixing:rank=4..64". LOW..HIGH is a range, A|B a choice,
            and a plain value is fixed. `eps` may be given in the same ways, and is 0.0001..0.5 by default.
        runs: The number of different settings that each search tries. The first ten are random.
        seeds: The number of fresh seeds on which the best setting is tested.
        test: Instances that no search sees, on which the solvers are compared. The searches are then pooled.
        baselines: Solvers of ours to tune alike, in the ranges that the study "like-for-like" gives them.
        instances, budget, out, labels, jobs, time_limit, progress: As for `compare`.
        error: The error to make small, as for `compare`.
        pooled: Whether to find one setting for all the instances, by the geometric mean of their errors.
        seed: The seed of the searches.
        format, read_as, directions, diagonal, weight, sense: As for `load`, for every file.

    Returns:
        A row for each solver, instance and budget, with the best `setting` and its `eps`. It has the medians of the
        `gap` and of the chosen error on the fresh seeds.
    """
    runner = Runner("tune", jobs, scheduler=None, rerun=None, needs_posix=False)
    spaces = spaces_of(solvers, baselines, labels)
    budgets = sorted({convert("budget", value, Count) for value in listed(budget, "budgets")})
    search = Tuning(
        study="tune",
        runs=convert("runs", runs, Count),
        fresh_seeds=convert("seeds", seeds, Count),
        seed=convert("seed", seed, Natural),
        error=errors.named(error).name,
        time_limit=convert("time_limit", time_limit, Positive | None),
    )
    if max(search.fresh_seeds, search.seed) > FIRST_TUNING_SEED:
        raise InputError(f"seed and seeds must be at most {FIRST_TUNING_SEED:,}.")
    request = Request.checked(
        format=format, read_as=read_as, directions=directions, diagonal=diagonal, weight=weight, sense=sense
    )
    searched, tested = _readable(instances, request), {} if test is None else _readable(test, request)
    if convert("pooled", pooled, bool) and not tested and len(searched) < 2:
        raise InputError("A pooled search finds one setting for several instances, and only one was given.")

    pools = [tuple(searched)] if convert("pooled", pooled, bool) or tested else [(name,) for name in searched]
    search = replace(search, tested_on=tuple(tested))
    searches = [replace(search, instances=pool, budget=matvecs) for pool, matvecs in product(pools, budgets)]
    with runner.store(out) as store:
        rows = tune_alike(searches, spaces, searched | tested, store, progress)
        report(store, rows, labels)
    tests = [row for row in rows if row["study"] != TRIAL]
    return tuning.settings(prepare(measurements.to_frame(tests)))


def spaces_of(solvers: Any, baselines: Any, labels: object) -> list[Space]:
    """Return the spaces of a user's solvers, and then those of the baselines. The labels must name some of them."""
    spaces = [*map(Space, listed(solvers, "solvers"))] if solvers or not baselines else []
    spaces += [Space(OURS + search_space(str(one))) for one in listed(baselines, "baselines")] if baselines else []
    distinct = {space.spec: space for space in spaces}
    checked_labels(labels, list(tuning.methods(distinct).values()))
    return list(distinct.values())


def tune_alike(
    searches: list[Tuning], spaces: list[Space], instances: dict[str, Instance], store: Store, show: Progress | None
) -> list[Row]:
    """Give each space each of the searches. Return the rows of the best settings, and those of the trials."""
    _require_unseen(searches[0], instances)
    running = [Search(search, space, instances) for space, search in product(spaces, searches)]
    rows = search_and_test(running, store, show, plan={})
    for search in running:
        variant, eps = search.best
        if edges := search.space.at_an_edge(variant.name, eps):
            notify(
                f"On {search.tuning.instance} with {search.tuning.budget:,} matvecs, the best setting was "
                f"{variant.name} at ε = {eps:g}. That is at the edge of the range of {' and '.join(edges)}, "
                "so a wider one may do better."
            )
    return rows


def _readable(instances: Any, request: Request) -> dict[str, Instance]:
    read = [instance.read(request) for instance in expanded(instances)]
    if not (readable := {instance.name: instance for instance in read if not instance.refusal}):
        raise InputError("None of the instances could be read.")
    return readable


def _require_unseen(search: Tuning, instances: Mapping[str, Instance]) -> None:
    """A graph of the test must not be one of the search, even as a file of another name."""
    contents = {name: instance.contents or name for name, instance in instances.items()}
    seen = {contents.get(name, name) for name in search.instances}
    for name in search.tested_on:
        if contents.get(name, name) in seen:
            raise InputError(f"The search sees {name}, so it cannot be a graph of the test.")
