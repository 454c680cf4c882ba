"""A chart is one kind of figure. The report and `plot` draw it by calling the same function."""

from collections.abc import Callable, Mapping
from typing import NamedTuple, cast

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sdpbench.report import plots
from sdpbench.report.looks import Look

OF_OUR_STUDIES = "-studies"  # This ends the name of a study's table or figure, if a user's comparison has taken it.


class Canvas:
    """Where one chart is drawn: on a new figure, or on a user's axes. `labels` rename solvers.

    Attributes:
        looks: The colour and the marker of each solver.
        figure: The figure, once something has been drawn.
        caption: The sentences that describe it.
    """

    def __init__(
        self, looks: Mapping[str, Look], axes: Axes | None = None, labels: Mapping[str, str] | None = None
    ) -> None:
        self.looks, self._axes, self._labels = looks, axes, labels or {}
        self.figure: Figure | None = None
        self.caption = ""

    def panels(self, count: int, kinds: int = 1, height: float = plots.ROW_HEIGHT) -> list[Axes]:
        """Return the panels, whose `kinds` come in turn. A user's axes stand for every panel of the first kind."""
        panels = plots.panels(count, height)
        if self._axes is not None:
            panels = [panel if place % kinds else self._axes for place, panel in enumerate(panels)]
        self.figure = cast(Figure, panels[0].figure.figure)  # A user's axes may lie in a subfigure.
        return panels

    def label(self, text: str) -> str:
        """Return a solver's name, or a legend's entry that begins with it, with the user's label in its place.

        Only that label may hold mathematics.
        """
        name, comma, rest = text.partition(", ")
        return self._labels.get(name, plots.literal(name)) + comma + plots.literal(rest)

    def finish(self, legend: Mapping[str, Artist], caption: str) -> None:
        """Add the legend, and keep the caption."""
        assert self.figure is not None
        self.caption = caption
        artists, texts = list(legend.values()), list(map(self.label, legend))
        if self._axes is None:
            plots.legend(self.figure, artists, texts)
        else:
            self._axes.legend(artists, list(map(plots.label, texts)), fontsize="small")


class Chart(NamedTuple):
    """One kind of figure.

    Attributes:
        name: The name of its files, by which `plot` knows it too.
        draw: `draw(canvas, rows)` draws it, or leaves the canvas alone if the rows cannot support it.
        needs: The runs without which it cannot be drawn, in words.
    """

    name: str
    draw: Callable[[Canvas, pd.DataFrame], None]
    needs: str = "the runs of its study"

    def of(self, select: Callable[[pd.DataFrame], pd.DataFrame]) -> "Chart":
        """Return the same chart for the part of the rows that `select` returns."""
        return self._replace(draw=lambda canvas, rows: self.draw(canvas, select(rows)))
