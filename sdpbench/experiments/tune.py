"""`tune`: the same search for every solver, instance and budget, with its rows kept as they finish."""

import os
from collections.abc import Callable, Iterable
from itertools import count, product
from typing import Any

import pandas as pd

from sdpbench.analysis.rows import prepare
from sdpbench.analysis.tuning import settings
from sdpbench.experiments.instances import expanded
from sdpbench.experiments.search import FIRST_TUNING_SEED, search_and_test
from sdpbench.experiments.space import Space
from sdpbench.formats.request import Request
from sdpbench.measuring import errors, measurements
from sdpbench.measuring.case import Row, Tuning
from sdpbench.measuring.store import open_store
from sdpbench.problems.weights import AUTO
from sdpbench.report import folder
from sdpbench.support.errors import InputError, notify
from sdpbench.support.options import Count, Natural, Positive, convert, listed


def tune(
    instances: Any,
    solvers: str | Iterable[str],
    budget: int | Iterable[int],
    runs: int = 40,
    seeds: int = 10,
    out: str | os.PathLike[str] | None = None,
    *,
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
    Its best setting is then run on fresh seeds.

    Args:
        instances: As for `compare`.
        solvers: Solvers with the options to search, as in "mixing:rank=4..64". LOW..HIGH is a range, A|B a choice,
            and a plain value is fixed. `eps` may be given in the same ways, and is 0.0001..0.5 by default.
        budget: The most matvecs that a run may use, or several such budgets.
        runs: The number of settings that each search tries.
        seeds: The number of fresh seeds on which the best setting is tested.
        out: A folder for the report. Rows are stored there as they finish, and a repeated call runs only what is
            missing.
        error: The error to make small, as for `compare`.
        pooled: Whether to find one setting for all the instances, by the geometric mean of their errors.
        seed: The seed of the searches.
        time_limit: The seconds that each run may take.
        progress: A function that is called after each run with the fraction that is done.
        format: As for `load`, for every file.
        read_as: As for `load`, for every file.
        directions: As for `load`, for every file.
        diagonal: As for `load`, for every file.
        weight: As for `load`, for every file.
        sense: As for `load`, for every file.

    Returns:
        A row for each solver, instance and budget, with the best `setting` and its `eps`. It has the medians of the
        `gap` and of the chosen error on the fresh seeds.

    Raises:
        InputError: An argument cannot be used, a solver does not count its matvecs, or no run of a search succeeds.
    """
    spaces = [Space(spec) for spec in dict.fromkeys(listed(solvers, "solvers"))]
    budgets = sorted({convert("budget", value, Count) for value in listed(budget, "budgets")})
    error, pooled = errors.named(error).name, convert("pooled", pooled, bool)
    runs = convert("runs", runs, Count)
    seeds = convert("seeds", seeds, Count)
    seed = convert("seed", seed, Natural)
    time_limit = convert("time_limit", time_limit, Positive | None)
    if max(seeds, seed) > FIRST_TUNING_SEED:
        raise InputError(f"seed and seeds must be at most {FIRST_TUNING_SEED:,}.")
    request = Request.checked(
        format=format, read_as=read_as, directions=directions, diagonal=diagonal, weight=weight, sense=sense
    )
    read = [instance.read(request) for instance in expanded(instances)]
    readable = {instance.name: instance for instance in read if not instance.refusal}
    if not readable:
        raise InputError("None of the instances could be read.")
    if pooled and len(readable) < 2:
        raise InputError("A pooled search finds one setting for several instances, and only one was given.")

    pools = [tuple(readable)] if pooled else [(name,) for name in readable]
    all_runs = len(readable) * len(spaces) * len(budgets) * (runs + seeds)
    finished = count(1)

    def after_each_run() -> None:
        if progress:
            progress(next(finished) / all_runs)

    trials, tests = [], []
    with folder.claim(out, "tune") as path, open_store(path) as store:
        for pool, space, matvecs in product(pools, spaces, budgets):
            tuning = Tuning(
                study="tune",
                solver=space.spec,
                instances=pool,
                budget=matvecs,
                runs=runs,
                fresh_seeds=seeds,
                seed=seed,
                error=error,
                time_limit=time_limit,
            )
            tried, tested = search_and_test(tuning, space, readable, store, after_each_run)
            _notify_of_edges(tuning, space, tested[0])
            trials += tried
            tests += tested
        if path is not None:
            folder.write(measurements.to_frame([*tests, *trials]), path)
    return settings(prepare(measurements.to_frame(tests)))


def _notify_of_edges(tuning: Tuning, space: Space, best: Row) -> None:
    if edges := space.at_an_edge(best["solver"], best["eps"]):
        notify(
            f"On {tuning.instance} with {tuning.budget:,} matvecs, the best setting was {best['solver']} at "
            f"ε = {best['eps']:g}. That is at the edge of the range of {' and '.join(edges)}, "
            "so a wider one may do better."
        )
