"""Log-log panels, and the one colour and marker that each solver keeps."""

import math
import warnings
from collections.abc import Iterable
from itertools import cycle
from typing import IO, Any

import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from sdpbench.report import fits
from sdpbench.report.rows import geometric_mean
from sdpbench.studies.grids import PAPER

Look = dict[str, Any]

# Okabe and Ito's colours for our solvers, and Paul Tol's for the rest. Both sets suit colour-blind readers.
_LOOKS = {
    "lee-padmanabhan": ("#D55E00", "o"),
    "arora-kale": ("#0072B2", "s"),
    "mixing": ("#000000", "*"),
    "sketchy-cgal": ("#009E73", "v"),
    "annealed-scaling": ("#E69F00", "^"),
    "frank-wolfe": ("#CC79A7", "<"),
    "arora-kale-chebyshev": ("#56B4E9", "D"),
    "rank-one-sketch": ("#332288", ">"),
    "csdp": ("#882255", "X"),
    "scs": ("#999933", "h"),
    "mixing-c": ("#44AA99", "d"),
    "dsdp": ("#AA4499", "p"),
    "sdplr": ("#117733", "8"),
    "lorads": ("#6699CC", "P"),
    "exact-mirror-descent": ("#888888", "H"),
}
GREY = "#555555"
LABELS = {
    "inverse_eps": "1/ε",
    "m": "m (nonzeros of C)",
    "work": "matvecs × m",
    "gap_over_eps": "certified gap / ε",
    "gap": "error / Σ|C|",
    "total_seconds": "seconds, with the certificate",
    "peak_mb": "peak MB above idle",
}
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")

RC = {
    "text.parse_math": False,  # Users' names may hold dollar signs.
    "text.usetex": False,
    "font.size": 9,
    "axes.titlesize": 10,
    "legend.fontsize": 7.5,
    "lines.markersize": 5.5,
    "lines.linewidth": 1.3,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "grid.alpha": 0.25,
}


def looks(solvers: Iterable[str]) -> dict[str, Look]:
    """Variants and users' solvers take looks that no solver in this report has."""
    present = sorted(set(solvers))
    spare = [look for name, look in _LOOKS.items() if name not in present] or list(_LOOKS.values())
    others = zip([name for name in present if name not in _LOOKS], cycle(spare))
    chosen = _LOOKS | dict(others)
    # The paper's solver is drawn on top: others often have the same accuracy.
    return {name: {"color": c, "marker": m, "zorder": 2 + (name == PAPER)} for name, (c, m) in chosen.items()}


def panels(rows: int, columns: int, width: float = 10, height: float = 3, **sharing: Any) -> tuple[Figure, Any]:
    figure = Figure(figsize=(width, height * rows), dpi=120, layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **sharing)


def curve(axes: Axes, rows: pd.DataFrame, x: str, y: str, look: Look, label: str, fitted: bool = True) -> None:
    """Seeds are averaged. Runs that were cut short are hollow, and a log axis has no place for y ≤ 0."""
    rows = rows[(rows[x] > 0) & (rows[y] > 0)]
    points = rows[rows["finished"]].groupby(x)[y].agg(geometric_mean)
    unfinished = rows[~rows["finished"]]
    slope = fits.exponent(rows, y, x).value if fitted else math.nan
    label = printable(label) if math.isnan(slope) else f"{printable(label)}, slope {slope:.2f}"
    marks: Look = look | {"linestyle": ""}
    if len(points):
        axes.plot(points, **(look if math.isnan(slope) else marks))
        axes.plot([], [], **look, label=label)  # The legend shows the marks and their line together.
    if len(unfinished):
        axes.plot(unfinished[x], unfinished[y], **marks, markerfacecolor="none")
    if not math.isnan(slope):
        _power_law(axes, points, slope, 1, **look | {"marker": ""})


def guide(
    axes: Axes, rows: pd.DataFrame, x: str, y: str, slope: float, label: str = "paper", colour: str = GREY
) -> None:
    """A line of the claimed slope, a little below the points."""
    points = rows[rows["finished"] & (rows[x] > 0) & (rows[y] > 0)].groupby(x)[y].agg(geometric_mean)
    if len(points) > 1:
        below = max((points.max() / points.min()) ** -0.25, 0.4)
        _power_law(axes, points, slope, below, color=colour, linestyle="--", label=f"{label}: slope {slope:g}")


def identity_level(axes: Axes, rows: pd.DataFrame, x: str, over_eps: bool = False) -> None:
    level = (rows["identity_error"] / (rows["eps"] if over_eps else 1)).groupby(rows[x]).median()
    if len(level := level[level > 0]):
        axes.plot(level, color=GREY, linestyle=":", marker="_", label="X = I, for nothing")


def finish(axes: Axes, x: str, y: str, title: str = "", legend: bool = True, log: str = "xy") -> None:
    axes.set(xlabel=LABELS.get(x, x), ylabel=LABELS.get(y, y), title=printable(title))
    if not np.isfinite(axes.dataLim.get_points()).all():
        axes.text(0.5, 0.5, "no positive values", ha="center", transform=axes.transAxes)
        return
    axes.set(**{f"{name}scale": "log" for name in log})
    for axis in (getattr(axes, f"{name}axis") for name in log):
        low, high = sorted(axis.get_view_interval())
        steps = (1,) if high > 60 * low else (1, 2, 5) if high > 8 * low else (1, 1.5, 2, 3, 4, 6, 8)
        axis.set_major_locator(
            ticker.LogLocator(subs=steps, numticks=9) if high > 2 * low else ticker.MaxNLocator(4)
        )
        axis.set_major_formatter(lambda value, _: _tick(value))
        axis.set_minor_formatter(ticker.NullFormatter())
    if legend and axes.get_legend_handles_labels()[0]:
        axes.legend(framealpha=0.7, edgecolor="none")


def save(figure: Figure, file: IO[bytes]) -> None:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|constrained_layout")  # Both come from unusual names.
        _make_room_for_legends(figure)
        figure.savefig(file, format="png", dpi="figure", metadata={"Software": None})


def printable(name: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in name)


def _make_room_for_legends(figure: Figure) -> None:
    """Raises the tops of panels until no legend hides a curve. One at a time, as panels may share an axis."""
    ConstrainedLayoutEngine().execute(figure)  # A legend has no position until its panel has a size.
    for _ in range(8):  # A legend as tall as its panel never clears.
        if not any(map(_legend_hides_a_curve, figure.axes)):
            return
        for axes in filter(_legend_hides_a_curve, figure.axes):
            axes.set_ylim(top=(axes.transAxes + axes.transData.inverted()).transform((0, 1.1))[1])


def _legend_hides_a_curve(axes: Axes) -> bool:
    legend = axes.get_legend()
    if legend is None:
        return False
    box = legend.get_window_extent().padded(4)
    paths = (line.get_transform().transform_path(line.get_path()) for line in axes.lines)
    return any(len(path) and path.intersects_bbox(box, filled=False) for path in paths)


def _power_law(axes: Axes, points: pd.Series, slope: float, factor: float, **style: Any) -> None:
    x = points.index.to_numpy(float)
    axes.plot(x, factor * geometric_mean(points / x**slope) * x**slope, **style)


def _tick(value: float) -> str:
    if value <= 0 or 1e-3 <= value < 1e4:
        return f"{value:g}"
    digits, power = f"{value:.2e}".split("e")
    return f"{float(digits):g}·".removeprefix("1·") + f"10{str(int(power)).translate(_RAISED)}"
