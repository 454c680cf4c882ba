"""The panels, curves and legends that the figures are made of."""

import io
import math
import textwrap
import warnings
from contextlib import AbstractContextManager
from typing import Any

import matplotlib.style
import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.cbook import is_math_text
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from sdpbench.measuring.errors import ERRORS
from sdpbench.report.looks import Look
from sdpbench.report.rows import geometric_mean
from sdpbench.report.text import printable

SMALLEST_GAP = 1e-16  # A logarithmic axis has no zero, so smaller gaps are drawn at the rounding error.
_PANELS_IN_A_ROW = 3  # More would be too small at the width of a page.
_WIDTH, ROW_HEIGHT = 9, 2.6  # inches. At the width of a page, the figure's text is then as large as the page's.
_LEGEND_LINE = 0.2  # inches
_LINE_OF_A_NAME = 36  # characters; about the width of the narrowest panel
_LINE_OF_A_LEGEND = 50  # characters; half the width of the figure
_THIRD_OF_A_LEGEND = 30  # characters; shorter names fit in three columns
_LINES_OF_A_NAME = 3  # A longer name would leave no room for its panel.
GREY = "#555555"
LABELS = {
    "inverse_eps": "1/ε",
    "m": "m (nonzeros of C)",
    "work": "matvecs × m",
    "total_seconds": "seconds with checks",
    **{error.column: error.words for error in ERRORS.values()},
}
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")

_TRUE_TYPE: dict[Any, int] = {"pdf.fonttype": 42, "ps.fonttype": 42}  # Publishers refuse the default, Type 3.
_RC = {
    "text.usetex": False,
    "font.size": 10,
    "axes.titlesize": 9,
    "lines.markersize": 5.5,
    "lines.linewidth": 1.3,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "grid.alpha": 0.25,
}


class _Figure(Figure):
    def savefig(self, *arguments: Any, **options: Any) -> None:
        """Save with TrueType fonts, whatever the user's settings are by then."""
        with matplotlib.rc_context(_TRUE_TYPE):
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        """IPython shows this, even where pyplot has never been used."""
        return as_png_and_pdf(self)[0]


def style() -> AbstractContextManager[None]:
    """Return the context in which figures are made and saved, whatever the user's own settings are."""
    return matplotlib.style.context(["default", _RC])


def panels(count: int, height: float = ROW_HEIGHT) -> list[Axes]:
    """Return the panels of a new figure, in as many rows of this height as they need."""
    columns = min(count, _PANELS_IN_A_ROW)
    rows = math.ceil(count / columns)
    figure = _Figure(figsize=(_WIDTH, height * rows + 0.4), dpi=120, layout="constrained")
    return [figure.add_subplot(rows, columns, place + 1) for place in range(count)]


def curve(axes: Axes, rows: pd.DataFrame, x: str, y: str, look: Look) -> Artist:
    """Draw column `y` against column `x`, with a bar over the seeds. A mark with an uncertified run is hollow."""
    points = rows[rows[y] > 0].groupby(x).agg({y: geometric_mean, "certified": "all"})
    (line,) = axes.plot(points[y], **look)
    spread = rows[rows[y] > 0].groupby(x)[y].agg(["min", "max"])
    axes.vlines(spread.index, spread["min"], spread["max"], color=look["color"], linewidth=0.8)
    if len(missed := points.loc[~points["certified"].astype(bool), y]):
        hollow: Look = look | {"linestyle": "", "markersize": 8, "markerfacecolor": "white"}
        axes.plot(missed, **hollow)
    return line


def guide(axes: Axes, rows: pd.DataFrame, x: str, y: str, slope: float, offset: float = 3) -> dict[str, Artist]:
    """Draw a line of this slope, `offset` times below the last points, and return its legend's entry."""
    rows = rows[rows[y] > 0]
    if rows.empty:
        return {}
    end = rows[x].max() if slope > 0 else rows[x].min()
    level = rows.loc[rows[x] == end, y].min() / offset
    before = (end / 1.1, level / 1.1**slope)  # Any second point fixes the line. A near one leaves the limits alone.
    line = axes.axline(before, (end, level), color=GREY, linewidth=2.5, alpha=0.4)
    return {f"slope {abs(slope):g}, for comparison": line}


def finish(axes: Axes, x: str, y: str, title: str = "", log: str = "xy") -> None:
    """Label a panel with the columns or texts `x` and `y`, and make the axes named in `log` logarithmic."""
    title = literal(title)
    if title and axes.get_xlabel() and axes.get_title() != label(title):  # Several panels share a user's axes.
        title = f"{axes.get_title()}; {title}"
    axes.set(xlabel=LABELS.get(x, x), ylabel=LABELS.get(y, y), title=label(title))
    _typeset_without_latex(axes)
    if not np.isfinite(axes.dataLim.get_points()).all():
        axes.text(0.5, 0.5, "nothing to draw", ha="center", transform=axes.transAxes)
        return
    axes.set(**{f"{name}scale": "log" for name in log})
    for name in log:
        choose_ticks(getattr(axes, f"{name}axis"))


def choose_ticks(axis: Axis) -> None:
    """Give a logarithmic axis the ticks that suit its present limits."""
    axis.set_major_locator(_tick_places(*sorted(axis.get_view_interval())))
    axis.set_major_formatter(lambda value, _: _tick(value))
    axis.set_minor_locator(ticker.NullLocator())


def legend(figure: Figure, artists: list[Artist], names: list[str]) -> None:
    """Put one legend for all panels below them, where it hides nothing, and make the figure taller for it."""
    texts = [label(name, _LINE_OF_A_LEGEND) for name in names]
    columns = 3 if max(map(len, texts), default=0) < _THIRD_OF_A_LEGEND else 2
    figure.set_figheight(figure.get_figheight() + _LEGEND_LINE * len("\n".join(texts).splitlines()) / columns)
    figure.legend(artists, texts, loc="outside lower center", ncols=columns, frameon=False)


def literal(name: str) -> str:
    """Keep Matplotlib from reading a user's name as mathematics."""
    return name.replace("$", r"\$")


def label(text: str, width: int = _LINE_OF_A_NAME) -> str:
    """Wrap a text, whose names are `literal`, to fit a legend or a title. Mathematics has to stay on one line."""
    if not is_math_text(text):
        shown = printable(text).replace(r"\$", "$")
        text = literal("\n".join(textwrap.wrap(shown, width, max_lines=_LINES_OF_A_NAME, placeholder="…")))
    if text.startswith("_"):  # Matplotlib leaves such a label out of the legend.
        return f" {text}"
    return text


def as_png_and_pdf(figure: Figure) -> tuple[bytes, bytes]:
    """Return the figure in both formats. Neither holds a date, so the same figure gives the same bytes."""
    png, pdf = io.BytesIO(), io.BytesIO()
    with style(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|constrained_layout")  # Both come from unusual names.
        ConstrainedLayoutEngine().execute(figure)
        figure.set_layout_engine(None)  # The layout is the slowest step, and each saving would repeat it.
        figure.savefig(png, format="png", dpi="figure", metadata={"Software": None})
        figure.savefig(pdf, format="pdf", metadata={"CreationDate": None, "Creator": None, "Producer": None})
    return png.getvalue(), pdf.getvalue()


def _typeset_without_latex(axes: Axes) -> None:
    """A user's axes keep the settings that they were made under. LaTeX would fail on names, and on our symbols."""
    shared: list[Axis] = [sibling.xaxis for sibling in axes.get_shared_x_axes().get_siblings(axes)]
    shared += [sibling.yaxis for sibling in axes.get_shared_y_axes().get_siblings(axes)]
    ticks = [text for axis in shared for tick in axis.majorTicks for text in (tick.label1, tick.label2)]
    for text in (axes.title, axes.xaxis.label, axes.yaxis.label, *ticks):
        text.set(usetex=False, parse_math=True)


def _tick_places(low: float, high: float) -> ticker.Locator:
    """Choose ticks for a logarithmic axis. The shorter it is, the more ticks a decade needs to show a few."""
    if high > 300 * low:
        return ticker.LogLocator(numticks=8)
    if high > 12 * low:
        return ticker.LogLocator(subs=(1, 3), numticks=9)
    if high > 4 * low:
        return ticker.LogLocator(subs=(1, 2, 3, 5), numticks=9)
    return ticker.MaxNLocator(4)


def _tick(value: float) -> str:
    if value <= 0 or 1e-3 <= value < 1e4:
        return f"{value:g}"
    digits, power = f"{value:.2e}".split("e")
    return f"{float(digits):g}·".removeprefix("1·") + f"10{str(int(power)).translate(_RAISED)}"
