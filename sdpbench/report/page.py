"""What a template calls to add a table, a figure or a log. Each call keeps the file, and returns its Markdown."""

from typing import TYPE_CHECKING

import pandas as pd

from sdpbench.analysis import main_table
from sdpbench.analysis.frames import Analysis
from sdpbench.analysis.rows import untuned
from sdpbench.paper.findings import Findings
from sdpbench.paper.studies.kernels import STEPS
from sdpbench.report import labels, tables, views, wording
from sdpbench.report.figures import catalogue
from sdpbench.report.figures.catalogue import OF_OUR_STUDIES
from sdpbench.report.text import slug

if TYPE_CHECKING:
    from sdpbench.report.figures.render import Renderer

_LONG_TABLE = 24  # rows; about what one screen shows


def renderer(findings: Findings, given: dict[str, str] | None = None) -> "Renderer":
    """Return a renderer that has a colour for everything in these rows."""
    from sdpbench.report.figures.render import Renderer  # A command that draws nothing need not load Matplotlib.

    rows = findings.everything
    steps = STEPS if "kernels" in findings.outcomes else ()
    solvers = [*untuned(rows.rows)["solver"], *rows.tuned["method"], *steps]
    said = wording.of("figures.j2")
    # A user's solver may have the name of one of ours, and is then not described as ours.
    users = set(rows.rows.loc[rows.rows["origin"] == "user", "solver"])
    ours = {name: label for name, label in said.schedules.items() if name not in users}
    named = ours | labels.short(rows.tuned["method"].unique()) | labels.of(rows.rows) | (given or {})
    return Renderer(solvers, said.words, named)


class Page:
    """The files of a report under construction."""

    def __init__(self, findings: Findings, second_name: str) -> None:
        self.second_name = second_name  # the file of the second page, if there is to be one
        self._renderer, self.labels = renderer(findings), labels.of(findings.everything.rows)
        self.tables: dict[str, pd.DataFrame] = {}  # the CSV files, by their paths in the folder
        self.files: dict[str, bytes] = {}  # the contents of the other files
        self.folded: dict[str, str] = {}  # each table that Markdown only links to and HTML folds, by that link

    def table(
        self,
        name: str,
        table: pd.DataFrame,
        shown: pd.DataFrame | None = None,
        formats: tables.Formats | None = None,
        folded: bool = False,
        is_narrow: bool = False,
    ) -> str:
        """Add a table, unrounded as CSV. The page and LaTeX round it, or else `shown`. A long one is folded."""
        if table.empty:
            return ""
        shown = labels.in_table(table if shown is None else shown, self.labels)
        name = self._free_name(name, "tables/{}.tex")
        csv, tex = f"tables/{name}.csv", f"tables/{name}.tex"
        self.tables[csv] = tables.for_csv(table)
        self.files[tex] = tables.as_latex(shown, formats or {}, is_narrow).encode("ascii")
        content = tables.as_markdown(shown, formats or {})
        if folded or len(shown) > _LONG_TABLE:
            self.folded[link := f"Table [{name}]({csv}) ([LaTeX]({tex}))"] = content
            return f"\n\n{link}\n\n"
        return f"\n\n{content}\n\n[CSV]({csv}) · [LaTeX]({tex})\n\n"

    def main_table(self, analysis: Analysis, budget: float | None) -> str:
        """Add the main table for one budget. That of the largest has the plain name."""
        table = views.main(analysis, budget, self.labels)
        name = "main" if budget == max(main_table.budgets(analysis), default=None) else f"main-{budget or 0:.0f}"
        shown = views.with_the_best_marked(table)
        return self.table(name, table.reset_index(allow_duplicates=True), shown, is_narrow=True)

    def figure(self, kind: str, analysis: Analysis, study: str = "") -> str:
        """Add a figure of these rows with its caption, if they can support it. It is saved as PNG and as PDF."""
        if not (panels := catalogue.panels(kind, analysis, study)):
            return ""
        name = self._free_name(kind, "figures/{}.png")
        png, pdf = f"figures/{name}.png", f"figures/{name}.pdf"
        self.files[png], self.files[pdf] = self._renderer.as_files(panels)
        captions = wording.of("figures.j2").captions
        return f"\n\n![{name}]({png})\n\n{captions.get(f'{study}: {kind}') or captions[kind]} ([PDF]({pdf}))\n\n"

    def with_logs(self, runs: pd.DataFrame) -> pd.DataFrame:
        """Give each log of these runs a file, and return them with links in place of the logs."""
        links = {}
        for run in runs[runs["log"] != ""].itertuples():
            # The row's number keeps apart the runs whose names have the same slug.
            path = f"logs/{run.Index + 1:04d}-{slug(run.solver)}-{slug(run.instance)}.txt"
            self.files[path], links[run.Index] = run.log.encode(errors="backslashreplace"), tables.Log(path)
        cells = [links.get(place, "") for place in runs.index]
        return runs.assign(log=cells) if links else runs.drop(columns="log")

    def _free_name(self, name: str, path: str) -> str:
        """A user's comparison comes first and keeps the plain name. Each study after it gets a longer one."""
        while path.format(name) in self.files:
            name += OF_OUR_STUDIES
        return name
