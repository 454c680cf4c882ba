"""What tuning found: the best settings, and the errors that they reached on fresh seeds."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from sdpbench.analysis.rows import chosen_error
from sdpbench.measuring.errors import SMALLEST_ERROR, TRUE
from sdpbench.support.options import split_spec

# A run that fails or overspends stays in the figures, with an error that X = I meets for nothing.
_ERROR_OF_A_LOST_RUN = 1.0


def runs(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the runs of tuned settings on fresh seeds, with their `method` and the `log_error` that counts."""
    rows = rows[rows["space"] != ""].astype({"budget": float})
    errors = rows[chosen_error(rows).column]
    within = errors.notna() & (rows["matvecs"] <= rows["budget"])
    counted = errors.clip(lower=SMALLEST_ERROR).where(within, _ERROR_OF_A_LOST_RUN)
    return rows.assign(
        method=methods_of(rows),
        within_budget=within,
        out_of_time=rows["status"] == "time-limit",
        log_error=np.log(counted),
    )


def methods(spaces: Iterable[str]) -> dict[str, str]:
    """Return the name of the method that each space searches: its solver, with the options that are fixed."""
    names = {space: _fixed_part(space) for space in spaces}
    is_clear = len(set(names.values())) == len(names)  # Otherwise only their ranges tell two searches apart.
    return names if is_clear else {space: space for space in names}


def methods_of(rows: pd.DataFrame) -> pd.Series:
    """Return each row's method. If no search has chosen its setting, that is its solver."""
    names = methods(set(rows["space"]) - {""})
    return rows["space"].map(names).astype(object).where(rows["space"] != "", rows["solver"])


def best_so_far(trials: pd.DataFrame) -> pd.DataFrame:
    """Return each search's least error after each `trial`. On several graphs, it is their geometric mean."""
    tried = runs(trials)
    tried["searched_on"] = tried["searched_on"].where(tried["searched_on"] != "", tried["instance"])
    search = ["searched_on", "budget", "method"]
    scores = tried.groupby([*search, "solver", "eps"], sort=False, as_index=False)["log_error"].mean()
    searches = scores.groupby(search, sort=False)["log_error"]
    return scores[search].assign(trial=searches.cumcount() + 1, best=np.exp(searches.cummin()))


def settings(rows: pd.DataFrame) -> pd.DataFrame:
    """Return a line for each search: its best setting, and that setting's medians over the fresh seeds."""
    searches = runs(rows).groupby(["instance", "budget", "method"], sort=False)
    table = searches.agg(
        setting=("solver", "first"),
        eps=("eps", "first"),
        gap=("gap", "median"),
        counted=("log_error", "median"),
        true_error=("error", "median"),
        matvecs=("matvecs", "median"),
        seeds=("seed", "size"),
        within_budget=("within_budget", "sum"),
        out_of_time=("out_of_time", "sum"),
        tuning_runs=("tuning_runs", "first"),
    )
    table[column_of(rows)] = np.exp(table.pop("counted"))
    return table.reset_index().astype({"budget": int})


def column_of(rows: pd.DataFrame) -> str:
    """Return the column of `settings` that holds the error by which these runs were tuned."""
    error = chosen_error(rows)
    return "true_error" if error is TRUE else error.column


def choices(tuned: pd.DataFrame) -> pd.DataFrame:
    """Return a line for each range that was searched, with the least, median and greatest of its best values."""
    lines = []
    for (method, space), own in tuned.groupby(["method", "space"], sort=False):
        searches = own.drop_duplicates(["instance", "budget"])
        best = pd.DataFrame([split_spec(run.solver)[1] | {"eps": run.eps} for run in searches.itertuples()])
        for option, ends in split_spec(space)[1].items():
            if ".." in ends and option in best:
                lines.append([method, option, ends, *best[option].astype(float).quantile([0, 0.5, 1])])
    return pd.DataFrame(lines, columns=["method", "option", "searched", "least", "median", "greatest"])


def _fixed_part(space: str) -> str:
    """Return a solver's name with the options that were not searched."""
    name, _, options = space.partition(":")
    items = [item for item in options.split(",") if item and not item.startswith("eps=")]
    fixed = [item for item in items if ".." not in item and "|" not in item]
    return f"{name}:{','.join(fixed)}" if fixed else name
