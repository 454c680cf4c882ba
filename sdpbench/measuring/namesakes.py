"""Different problems that have been given one name, such as two files called graph.txt."""

import math
from dataclasses import dataclass

import pandas as pd

_ROUNDING = 1e-9  # of Σ|C_ij|. Bounds on one optimum may miss each other by this much.


@dataclass
class _Problem:
    """What some runs show of their problem."""

    size: tuple[object, ...]
    lower: float
    upper: float

    def may_be(self, other: "_Problem") -> bool:
        return self.size == other.size and max(self.lower, other.lower) <= min(self.upper, other.upper)


def numbered(rows: pd.DataFrame, sources: pd.Series) -> pd.Series:
    """Return the rows' instances, with a number after each name that an earlier source gave to another problem.

    Two problems differ if their sizes or their sums of weights do, or if their certified bounds do not overlap.
    """
    sized = rows[rows["scale"].notna() & rows["m"].notna()]
    slack = _ROUNDING * (sized["scale"] + sized["upper_bound"].abs())
    evidence = sized.assign(
        size=list(zip(sized["n"], sized["m"], sized["sense"], sized["scale"].map("{:.9g}".format), strict=True)),
        lower=(sized["lower_bound"] - slack).fillna(-math.inf),
        upper=(sized["upper_bound"] + slack).fillna(math.inf),
    )
    by_source = evidence.groupby(["instance", sources[sized.index]], sort=False)
    known: dict[str, list[_Problem]] = {}
    names = {}
    for (name, source), *shown in by_source.agg({"size": "first", "lower": "max", "upper": "min"}).itertuples():
        if (number := _number(_Problem(*shown), known.setdefault(name, []))) > 1:
            names[name, source] = f"{name} ({number})"
    renamed = [names.get(key, key[0]) for key in zip(rows["instance"], sources, strict=True)]
    return pd.Series(renamed, rows.index, dtype=object)


def _number(problem: _Problem, known: list[_Problem]) -> int:
    """Return the problem's place among those that are known by its name, and add what it shows to them."""
    for number, other in reversed(list(enumerate(known, 1))):
        if other.may_be(problem):
            other.lower, other.upper = max(other.lower, problem.lower), min(other.upper, problem.upper)
            return number
    known.append(problem)
    return len(known)
