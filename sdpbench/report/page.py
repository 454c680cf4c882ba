"""The page that the sections write on: blocks of Markdown, and the files that they link to."""

import re
from collections.abc import Callable, Iterable, Mapping
from itertools import pairwise
from typing import NamedTuple, cast

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sdpbench.report import frontiers, looks, plots, tables
from sdpbench.report.rows import untuned
from sdpbench.report.text import as_plain_text

GENERATED = "<!-- Written by sdpbench from measurements.csv. Edits are lost when it is rebuilt. -->"

_LONG_TABLE = 24  # rows; about what one screen shows
_OF_OUR_STUDIES = "-studies"  # A user's comparison comes first on the page, and keeps the plain names.


class Block(NamedTuple):
    """A paragraph, list, table or figure. A `folded` table is left out of the Markdown, and hidden in the HTML."""

    markdown: str
    folded: str = ""


class Page:
    """A report under construction.

    Args:
        rows: The prepared rows of the report. Each of their solvers gets its own colour and marker.

    Attributes:
        opening: The main finding as plain text, for the terminal.
        tables: The CSV files to write, by their path in the folder.
        figures: The figures, by their names.
        files: The contents of the other files, by their path in the folder.
    """

    def __init__(self, rows: pd.DataFrame) -> None:
        self.looks = looks.assign([*untuned(rows)["solver"], *frontiers.runs(rows)["method"]])
        self.title = ""
        self.opening = ""
        self._question = ""  # the latest heading, until the opening has named it
        self._figure_name = ""  # of the figure that is being drawn
        self.blocks: list[Block] = []
        self.tables: dict[str, pd.DataFrame] = {}
        self.figures: dict[str, Figure] = {}
        self.files: dict[str, bytes] = {}

    @classmethod
    def written(cls, rows: pd.DataFrame, sections: "Sections") -> "Page":
        """Return the page that the sections write for prepared rows."""
        page = cls(rows)
        with plots.style():
            sections(page, rows)
        return page

    def heading(self, title: str) -> None:
        """Add a heading. The first one is the title of the page."""
        self.text("##" if self.title else "#", title)
        self.title = self.title or title
        self._question = title

    def insert_contents(self, place: int) -> None:
        """Put links to the sections that follow block number `place` before it."""
        titles = [block.markdown[3:] for block in self.blocks[place:] if block.markdown.startswith("## ")]
        links = " · ".join(f"[{title}](#{anchor(title)})" for title in titles)
        self.blocks.insert(place, Block(f"**Contents:** {links}"))

    def open_with(self, finding: str) -> None:
        """Make this the opening, unless an earlier section has given one."""
        self.opening = self.opening or finding

    def answer(self, verdict: str, *reasons: str) -> None:
        """Answer the question in the latest heading, with the verdict in bold. The opening gets it too."""
        self.text(f"**{verdict}.**", *reasons)
        if self._question:
            self.opening += f"\n\n{self._question}"
        self.opening = f"{self.opening}\n  {as_plain_text(self.blocks[-1].markdown)}".lstrip()
        self._question = ""

    def text(self, *sentences: str) -> None:
        """Add a paragraph of Markdown. Empty sentences are left out, and users' names must be escaped."""
        self._add(" ".join(filter(None, sentences)))

    def bullets(self, items: Iterable[str]) -> None:
        """Add a list of Markdown items."""
        self._add("\n".join(f"- {item}" for item in items))

    def table(
        self,
        name: str,
        table: pd.DataFrame,
        formats: tables.Formats | None = None,
        shown: pd.DataFrame | None = None,
        folded: bool = False,
    ) -> None:
        """Add a table, unrounded as CSV. The page and LaTeX round it, or else `shown`. A long one is folded."""
        if table.empty:
            return
        formats = formats or {}
        shown = table if shown is None else shown
        if f"tables/{name}.csv" in self.tables:
            name += _OF_OUR_STUDIES
        csv, tex = f"tables/{name}.csv", f"tables/{name}.tex"
        self.tables[csv] = tables.for_csv(table)
        self.files[tex] = tables.as_latex(shown, formats).encode("ascii")
        content = tables.as_markdown(shown, formats)
        if folded or len(shown) > _LONG_TABLE:
            self.blocks.append(Block(f"Table [{name}]({csv}) ([LaTeX]({tex}))", folded=content))
        else:
            self._add(f"{content}\n\n[CSV]({csv}) · [LaTeX]({tex})")

    def panels(self, name: str, count: int, kinds: int = 1, height: float = plots.ROW_HEIGHT) -> list[Axes]:
        """Begin a figure, and return its panels. They are of `kinds` different kinds, which come in turn."""
        self._figure_name = name + _OF_OUR_STUDIES if name in self.figures else name
        axes = plots.panels(count, height)
        self.figures[self._figure_name] = cast(Figure, axes[0].figure)
        return axes

    def figure(self, legend: Mapping[str, Artist], description: str) -> None:
        """Add the figure that `panels` has begun, with the description below it. It is saved as PNG and as PDF."""
        name = self._figure_name
        plots.legend(self.figures[name], legend)
        self._add(f"![{name}](figures/{name}.png)\n\n{description} ([PDF](figures/{name}.pdf))")

    def markdown(self) -> str:
        """Return the text of README.md. Links that follow each other share a paragraph."""
        text = GENERATED
        for previous, block in pairwise([Block(""), *self.blocks]):
            text += (" ·\n" if previous.folded and block.folded else "\n\n") + block.markdown
        return text + "\n"

    def _add(self, markdown: str) -> None:
        if markdown:
            self.blocks.append(Block(markdown))


def anchor(title: str) -> str:
    """Return the name under which a repository's page links to a heading."""
    return re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-")


Sections = Callable[[Page, pd.DataFrame], None]  # It writes on the page whatever the rows can support.
