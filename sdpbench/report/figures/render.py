"""The one renderer: it draws panels on a new figure, or on a user's axes."""

import io
import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, cast

import matplotlib.style
import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from sdpbench.report.figures import legends, looks
from sdpbench.report.figures.looks import GREY, Look
from sdpbench.report.figures.panels import Guide, Layer, Panel, Style

_PANELS_IN_A_ROW = 3  # More would be too small at the width of a page.
_WIDTH, _ROW_HEIGHT = 9, 3  # inches. At the width of a page, the figure's text is then as large as the page's.
_FONT, _SMALLEST_FONT = 10, 5  # points, for a panel that is a third of that width or more, and for any panel
_MARKS_ON_STEPS = 12  # enough to tell the lines apart without colour
_STYLES: dict[Style, Look] = {
    "line": {"linewidth": 1.3, "markersize": 5},
    "thin": {"linewidth": 0.9, "markersize": 3, "alpha": 0.8},
    "dashed": {"linewidth": 0.8, "linestyle": "--", "marker": ""},
    "dotted": {"linewidth": 1.3, "linestyle": ":", "marker": ""},
    "steps": {"linewidth": 1.3, "markersize": 5, "drawstyle": "steps-post"},
    "marks": {"linestyle": "", "markersize": 5, "alpha": 0.8},
    "dots": {"linestyle": "", "marker": ".", "markersize": 5, "markeredgewidth": 0, "alpha": 0.35},
}
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")

_TRUE_TYPE: dict[Any, int] = {"pdf.fonttype": 42, "ps.fonttype": 42}  # Publishers refuse the default, Type 3.
_AXES = {"axes.spines.top": False, "axes.spines.right": False, "axes.grid": True, "grid.alpha": 0.25}


class _Figure(Figure):
    def savefig(self, *arguments: Any, **options: Any) -> None:
        """Save with TrueType fonts, whatever the user's settings are by then."""
        with matplotlib.rc_context(_TRUE_TYPE):
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        """IPython shows this, even where pyplot has never been used."""
        return as_png_and_pdf(self)[0]


@contextmanager
def _style(font: float = _FONT) -> Iterator[None]:
    """Figures are made and saved in this context, whatever the user's own settings are."""
    settings = _AXES | {"text.usetex": False, "font.size": font, "axes.titlesize": font}
    with matplotlib.style.context(["default", settings]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|constrained_layout")  # Both come from unusual names.
        yield


class Renderer:
    """It draws all the figures of one report, so that each of its `solvers` keeps one colour."""

    def __init__(self, solvers: Sequence[str], words: Mapping[str, str], labels: Mapping[str, str]) -> None:
        self._looks = looks.assign(solvers)
        self._words = words  # the text for each key, with fields in braces
        self._labels = labels  # what to call some solvers. Only these texts may hold mathematics.

    def on_new_figure(self, panels: Sequence[Panel], size: Sequence[float] | None = None) -> Figure:
        """Return the figure. Unless its `size` in inches is given, it is as tall as its panels and legend need."""
        count = len(panels)
        columns = 2 if count == 4 else min(count, _PANELS_IN_A_ROW)
        if size is not None:  # The panels should be about as wide as they are tall.
            columns = max(range(1, count + 1), key=lambda n: min(size[0] / n, size[1] / math.ceil(count / n)))
        rows = math.ceil(count / columns)
        width, height = (_WIDTH, _ROW_HEIGHT * rows + 0.2) if size is None else size
        font = float(np.clip(_FONT * min(width / columns, height / rows) / _ROW_HEIGHT, _SMALLEST_FONT, _FONT))
        with _style(font):
            figure = _Figure(figsize=(width, height), dpi=120, layout="constrained")
            entries: dict[str, Artist] = {}
            for place, panel in enumerate(panels):
                axes = figure.add_subplot(rows, columns, place + 1)
                entries |= self._draw(axes, [panel], width / columns, font)
                if panel.y == "solver" and place % columns:
                    axes.tick_params(labelleft=False)
            if entries:
                legends.below(figure, entries, font, may_grow=size is None)
        return figure

    def as_files(self, panels: Sequence[Panel]) -> tuple[bytes, bytes]:
        return as_png_and_pdf(self.on_new_figure(panels))

    def on_axes(self, panels: Sequence[Panel], axes: Axes) -> Figure:
        """Draw all the panels that show what the first one does, and return the figure of the axes."""
        first = panels[0]
        alike = [one for one in panels if self._axis_labels(one) == self._axis_labels(first)]
        with _style():
            entries = self._draw(axes, alike, axes.get_window_extent().width / axes.figure.dpi, _FONT)
            if entries:
                legends.above_the_data(axes, entries, 0.8 * _FONT)
        return cast(Figure, axes.figure.figure)  # The axes may lie in a subfigure.

    def _text(self, key: str, values: Mapping[str, Any]) -> str:
        safe = {name: legends.literal(value) if isinstance(value, str) else value for name, value in values.items()}
        if (solver := values.get("solver", "")) in self._labels:
            safe["solver"] = self._labels[solver]
        return self._words.get(key, key).format_map(safe)

    def _axis_labels(self, panel: Panel) -> list[str]:
        return [self._text(key, panel.values) if key != "solver" else "" for key in (panel.x, panel.y)]

    def _draw(self, axes: Axes, panels: Sequence[Panel], inches: float, font: float) -> dict[str, Artist]:
        """Draw panels with the same axes, and return the entries of their legend."""
        first = panels[0]
        entries: dict[str, Artist] = {}
        axes.set(**{f"{name}scale": "log" for name in first.log})
        for panel in panels:
            for layer in panel.layers:
                entries |= self._layer(axes, panel, layer)
        title = "; ".join(filter(None, (self._text(panel.title, panel.values) for panel in panels)))
        x_label, y_label = self._axis_labels(first)
        axes.set(xlabel=legends.wrapped(x_label, inches, font), ylabel=y_label)
        axes.set_title(legends.wrapped(title, 0.85 * inches, font))
        if np.isfinite(corners := axes.dataLim.get_points()).all():
            # Data that are all alike would leave an axis without a length.
            axes.update_datalim(corners * [[1 / 1.01], [1.01]], "x" in first.log, "y" in first.log)
            for guide in (guide for panel in panels for guide in panel.guides):
                entries[self._text(guide.legend, {"slope": abs(guide.slope)})] = _guide(axes, guide)
            room = inches / _ROW_HEIGHT * _FONT / font  # It is 1 for a panel of the usual width.
            for name in first.log:
                _choose_ticks(getattr(axes, f"{name}axis"), is_narrow=name == "x" and room < 0.9)
        axes.xaxis.set_inverted(first.falls)
        _typeset_without_latex(axes)
        return entries

    def _layer(self, axes: Axes, panel: Panel, layer: Layer) -> dict[str, Artist]:
        data = layer.data
        entries: dict[str, Artist] = {}
        if panel.y == "solver":
            names = [self._text("solver", {"solver": solver}) for solver in data["solver"]]
            axes.set_yticks(-np.arange(len(data)), [legends.wrapped(name, _ROW_HEIGHT, _FONT) for name in names])
        x, y = data[panel.x], pd.Series(-np.arange(len(data)), data.index) if panel.y == "solver" else data[panel.y]
        keys = [*data.columns.intersection(["solver"]), *layer.series]
        for places in data.groupby(keys or np.zeros(len(data)), sort=False).indices.values():
            own, xs, ys = data.iloc[places], x.to_numpy(float)[places], y.to_numpy(float)[places]
            first = own.iloc[0].to_dict()
            shape = {"marker": looks.marker(first["shape"])} if "shape" in own else {}
            look = self._looks.get(first.get("solver", ""), {"color": GREY}) | shape | _STYLES[layer.style]
            spacing = max(len(own) // _MARKS_ON_STEPS, 1) if layer.style == "steps" else None
            (line,) = axes.plot(xs, ys, **look, markevery=spacing)
            if layer.legend:
                entries[self._text(first.get("legend", layer.legend), first)] = line
            if "low" in own:
                bars, at = (axes.hlines, ys) if panel.y == "solver" else (axes.vlines, xs)
                bars(at, own["low"], own["high"], color=look["color"], linewidth=0.8)
            if "hollow" in own and (hollow := own["hollow"].to_numpy(bool)).any():
                ring: Look = {"linestyle": "", "markersize": 7, "markerfacecolor": "white", "alpha": 1}
                axes.plot(xs[hollow], ys[hollow], **look | ring)
        return entries


def _guide(axes: Axes, guide: Guide) -> Artist:
    if guide.slope == 0:
        return axes.axhline(guide.y, color=GREY, linewidth=1, linestyle=":" if guide.legend == "identity" else "--")
    x = np.array(axes.dataLim.intervalx)
    axes.set_ylim(min(axes.get_ylim()[0], guide.y), axes.get_ylim()[1])  # Its far end must not squeeze the data.
    return axes.plot(x, guide.y * (x / guide.x) ** guide.slope, color=GREY, linewidth=2.5, alpha=0.4)[0]


def _choose_ticks(axis: Axis, is_narrow: bool) -> None:
    """Choose ticks for a logarithmic axis. The shorter its span, the more ticks a decade needs to show a few."""
    low, high = sorted(axis.get_view_interval())
    if high / low > (30 if is_narrow else 300):
        axis.set_major_locator(ticker.LogLocator(numticks=5 if is_narrow else 8))
    elif high / low > (4 if is_narrow else 12):
        axis.set_major_locator(ticker.LogLocator(subs=(1, 3), numticks=9))
    elif high / low > 4:
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5), numticks=9))
    else:
        axis.set_major_locator(ticker.MaxNLocator(4))
    axis.set_major_formatter(lambda value, _: _tick(value))
    axis.set_minor_locator(ticker.NullLocator())


def as_png_and_pdf(figure: Figure) -> tuple[bytes, bytes]:
    """Return the figure in both formats. Neither holds a date, so the same figure gives the same bytes."""
    png, pdf = io.BytesIO(), io.BytesIO()
    with _style():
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


def _tick(value: float) -> str:
    if value <= 0 or 1e-3 <= value < 1e4:
        return f"{value:g}"
    digits, power = f"{value:.2e}".split("e")
    return f"{float(digits):g}·".removeprefix("1·") + f"10{str(int(power)).translate(_RAISED)}"
