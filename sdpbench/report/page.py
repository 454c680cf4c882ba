"""The page that the sections write on: blocks of Markdown, and the files that they link to."""

import re
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import pandas as pd
from matplotlib.figure import Figure

from sdpbench.report import looks, plots, tables
from sdpbench.report.charts import OF_OUR_STUDIES, Canvas, Chart
from sdpbench.report.text import as_plain_text, wrapped

GENERATED = "<!-- Written by sdpbench from measurements.csv. Edits are lost when it is rebuilt. -->"
SECOND_PAGE = "details.md"

_LONG_TABLE = 24  # rows; about what one screen shows


class Block(NamedTuple):
    """A paragraph, list, table or figure. A `folded` table is left out of the Markdown, and hidden in the HTML."""

    markdown: str
    folded: str = ""


class Page:
    """A report under construction.

    Args:
        rows: The prepared rows of the report. Each of their solvers gets its own colour and marker.
        second_name: The file of the second page, if there is to be one.

    Attributes:
        opening: The main finding as plain text, for the terminal.
        blocks: The first page.
        second_page: What is written after `turn`.
        tables: The CSV files to write, by their path in the folder.
        figures: The figures, by their names.
        files: The contents of the other files, by their path in the folder.
    """

    def __init__(self, rows: pd.DataFrame, second_name: str = SECOND_PAGE) -> None:
        self.second_name = second_name
        self.looks = looks.of(rows)
        self.title = ""
        self.opening = ""
        self._question = ""  # the latest heading, until the opening has named it
        self.blocks: list[Block] = []
        self.second_page: list[Block] = []
        self._current = self.blocks
        self.tables: dict[str, pd.DataFrame] = {}
        self.figures: dict[str, Figure] = {}
        self.files: dict[str, bytes] = {}

    @classmethod
    def written(cls, rows: pd.DataFrame, sections: "Sections", second_name: str = SECOND_PAGE) -> "Page":
        """Return the page that the sections write for prepared rows."""
        page = cls(rows, second_name)
        with plots.style():
            sections(page, rows)
        return page

    def heading(self, title: str) -> None:
        """Add a heading. The first one is the title of the page."""
        self.text("##" if self.title else "#", title)
        self.title = self.title or title
        self._question = title

    def turn(self, title: str) -> None:
        """Begin the second page, with this title. All that is added from now on goes there."""
        self._current = self.second_page
        self.text("#", title)

    def insert_contents(self) -> None:
        """Put links to the sections of the second page below its title."""
        titles = [block.markdown[3:] for block in self.second_page if block.markdown.startswith("## ")]
        self.second_page.insert(1, Block("\n".join(f"- [{title}](#{anchor(title)})" for title in titles)))

    def open_with(self, finding: str) -> None:
        """Make this the opening, unless an earlier section has given one."""
        self.opening = self.opening or finding

    def add_to_opening(self, text: str, gap: str = "\n\n") -> None:
        """Add plain text to the opening, unless the second page has begun."""
        if self._current is self.blocks:
            self.opening = f"{self.opening}{gap}{text}".strip("\n")

    def answer(self, verdict: str, *reasons: str, listed: Sequence[str] = ()) -> None:
        """Answer the latest heading, with the verdict in bold. On the first page, the opening gets it too."""
        self.text(f"**{verdict}.**", *reasons)
        paragraphs = [self._current[-1].markdown, *listed]
        self.bullets(listed)
        if self._current is self.second_page:
            return
        if self._question:
            self.opening += f"\n\n{self._question}"
        for paragraph in paragraphs:
            self.opening = f"{self.opening}\n{wrapped(as_plain_text(paragraph), '  ')}".lstrip()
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
            name += OF_OUR_STUDIES
        csv, tex = f"tables/{name}.csv", f"tables/{name}.tex"
        self.tables[csv] = tables.for_csv(table)
        self.files[tex] = tables.as_latex(shown, formats).encode("ascii")
        content = tables.as_markdown(shown, formats)
        if folded or len(shown) > _LONG_TABLE:
            self._current.append(Block(f"Table [{name}]({csv}) ([LaTeX]({tex}))", folded=content))
        else:
            self._add(f"{content}\n\n[CSV]({csv}) · [LaTeX]({tex})")

    def figure(self, chart: Chart, rows: pd.DataFrame) -> None:
        """Add a chart of these rows with its caption, if they can support it. It is saved as PNG and as PDF."""
        chart.draw(canvas := Canvas(self.looks), rows)
        if canvas.figure is not None:
            name = chart.name + OF_OUR_STUDIES if chart.name in self.figures else chart.name
            self.figures[name] = canvas.figure
            self._add(f"![{name}](figures/{name}.png)\n\n{canvas.caption} ([PDF](figures/{name}.pdf))")

    def _add(self, markdown: str) -> None:
        if markdown:
            self._current.append(Block(markdown))


def as_markdown(blocks: list[Block]) -> str:
    """Return the text of a page. Links that follow each other share a paragraph."""
    text = GENERATED
    for previous, block in pairwise([Block(""), *blocks]):
        text += (" ·\n" if previous.folded and block.folded else "\n\n") + block.markdown
    return text + "\n"


def anchor(title: str) -> str:
    """Return the name under which a repository's page links to a heading."""
    return re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-")


Sections = Callable[[Page, pd.DataFrame], None]  # It writes on the page whatever the rows can support.
