"""One figure of the report by itself, for a notebook or a paper."""

from collections.abc import Mapping
from contextlib import suppress
from typing import cast

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sdpbench.report import plots
from sdpbench.report.page import Page, Sections


class _Drawn(Exception):
    """The figure is complete, and the rest of the report is not needed."""


class SingleFigure(Page):
    """A page that is written only as far as the figure of one name. That may go on a user's axes."""

    def __init__(self, rows: pd.DataFrame, name: str, axes: Axes | None) -> None:
        super().__init__(rows)
        self._name, self._axes = name, axes

    def draw(self, rows: pd.DataFrame, sections: Sections) -> Figure | None:
        """Return the figure, if these sections draw it for these rows."""
        with plots.style(), suppress(_Drawn):
            sections(self, rows)
        if self._axes is not None and self._name in self.figures:
            return cast(Figure, self._axes.figure.figure)  # The axes may lie in a subfigure.
        return self.figures.get(self._name)

    def panels(self, name: str, count: int, kinds: int = 1, height: float = plots.ROW_HEIGHT) -> list[Axes]:
        """A user's axes take the place of every panel of the first kind."""
        panels = super().panels(name, count, kinds, height)
        if self._figure_name == self._name and self._axes is not None:
            return [panel if place % kinds else self._axes for place, panel in enumerate(panels)]
        return panels

    def figure(self, legend: Mapping[str, Artist], description: str) -> None:
        if self._name not in self.figures:
            return
        if self._axes is None:
            super().figure(legend, description)
        else:
            shown = {plots.label(name): artist for name, artist in legend.items()}
            self._axes.legend(list(shown.values()), list(shown), fontsize="small")
        raise _Drawn
