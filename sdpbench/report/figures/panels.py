"""What a figure is made of. Each text is a key of `words` in the template `figures.j2`."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import PurePath
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from sdpbench.analysis.rows import geometric_mean

Style = Literal["line", "thin", "dashed", "dotted", "steps", "marks", "dots"]

MOST_GRAPHS = 12  # Four rows of three panels fill a printed page.


class Layer(NamedTuple):
    """Series of one style. They have the colour of their `solver`, or are grey without that column."""

    # Beside the panel's x and y, the data may have the columns `low` and `high` for a bar, `hollow` for a mark that
    # is only a bound, `shape` for the number of a marker, and `legend` to overrule the field below.
    data: pd.DataFrame
    style: Style = "line"
    legend: str = "solver"  # the words of each series, which may quote its columns
    series: Sequence[str] = ()  # the columns that tell its series apart, if the solver is not enough


class Guide(NamedTuple):
    """A straight line on logarithmic axes, through one point. With the slope 0 it marks a level."""

    legend: str
    y: float
    x: float = 1
    slope: float = 0


class Panel(NamedTuple):
    """One pair of axes, which show the columns `x` and `y`. If `y` is "solver", each solver has its own line."""

    x: str
    y: str
    layers: Sequence[Layer]
    guides: Sequence[Guide] = ()
    title: str = ""
    values: Mapping[str, object] = {}  # what the title and the labels of the axes may quote
    log: str = "xy"
    falls: bool = False  # whether x falls to the right, so that a harder target lies there, as it does against 1/ε


def over_seeds(runs: pd.DataFrame, x: str, y: str, by: Sequence[str] = ("solver",)) -> pd.DataFrame:
    """Return the geometric means of y, each with its range. A mean with an uncertified run is hollow."""
    runs = runs[runs[y] > 0].assign(hollow=~runs["certified"]).sort_values(x, kind="stable")
    columns = {y: (y, geometric_mean), "low": (y, "min"), "high": (y, "max"), "hollow": ("hollow", "any")}
    return runs.groupby([*by, x], sort=False, dropna=False, as_index=False).agg(**columns)


def slope_below(data: pd.DataFrame, x: str, y: str, slope: float) -> list[Guide]:
    """Return a guide of this slope that passes a little below the last points, if there are any."""
    data = data[data[y] > 0]
    end = data[x].max() if slope > 0 else data[x].min()
    return [Guide("slope", data.loc[data[x] == end, y].min() / 3, end, slope)] if len(data) else []


def by_graph(rows: pd.DataFrame) -> Iterator[tuple[pd.DataFrame, dict[str, object]]]:
    """Yield the rows and the title of each graph that has room, evenly from the smallest m to the largest."""
    sizes = rows.groupby("instance", sort=False)["m"].max()
    if len(sizes) > MOST_GRAPHS:
        places = np.linspace(0, len(sizes) - 1, MOST_GRAPHS).round().astype(int)
        sizes = sizes.sort_values(kind="stable").iloc[places]
    for graph, title in titles(sizes.index).items():
        yield rows[rows["instance"] == graph], {"name": title}


def titles(instances: Iterable[str]) -> dict[str, str]:
    """Return a panel's title for each instance: a file's name without its folders, unless two are alike."""
    short = {instance: PurePath(instance).name or instance for instance in instances}
    counts = Counter(short.values())
    return {instance: name if counts[name] == 1 else instance for instance, name in short.items()}
