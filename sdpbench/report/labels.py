"""What a user wants solvers to be called. A label is kept in the rows, so that it is given only once."""

from collections.abc import Collection, Mapping

import pandas as pd

from sdpbench.analysis import tuning
from sdpbench.support.errors import InputError, unknown

_COLUMN = "solver_label"
_COLUMNS_OF_SOLVERS = ("solver", "other", "against", "rival", "method")


def checked(labels: object, solvers: Collection[str]) -> dict[str, str]:
    """Return a user's labels by the full names of these solvers."""
    if not isinstance(labels, Mapping | None):
        raise InputError('labels must map names of solvers to their labels, as in {"mine": "Our method"}.')
    found = {}
    for name, label in (labels or {}).items():
        # A name needs its options only where they tell two solvers apart.
        meant = {name} & set(solvers) or {solver for solver in solvers if solver.partition(":")[0] == name}
        if len(meant) != 1:
            raise unknown("solver in labels", name, sorted(solvers))
        found[meant.pop()] = str(label)
    return found


def added(rows: pd.DataFrame, labels: object) -> pd.DataFrame:
    """Return the rows with a user's labels. A solver that was tuned has one label for all its settings."""
    names = tuning.methods_of(rows)
    given = names.map(checked(labels, set(names)))
    return rows.assign(**{_COLUMN: given.where(given.notna(), rows[_COLUMN]).astype(object)})


def of(rows: pd.DataFrame) -> dict[str, str]:
    """Return the labels that these rows have. Two solvers that would get the same one keep their names."""
    named = pd.DataFrame({"name": tuning.methods_of(rows), "label": rows[_COLUMN]}).query("label != ''")
    named = named.drop_duplicates("name", keep="last").drop_duplicates("label", keep=False)
    return dict(zip(named["name"], named["label"], strict=True))


def short(solvers: Collection[str]) -> dict[str, str]:
    """Return each solver's name without its options, unless those tell it from another."""
    bare = [solver.partition(":")[0] for solver in solvers]
    return {solver: name if bare.count(name) == 1 else solver for solver, name in zip(solvers, bare, strict=True)}


def in_table(table: pd.DataFrame, labels: Mapping[str, str]) -> pd.DataFrame:
    """Return a table with the labels in place of the solvers' names."""
    columns = [column for column in _COLUMNS_OF_SOLVERS if column in table]
    return table.assign(**{column: [labels.get(cell, cell) for cell in table[column]] for column in columns})
