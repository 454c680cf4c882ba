"""A Markdown page, with the CSV tables and the figures that it links to."""

import io
import numbers
import re
from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from tabulate import tabulate

from sdpbench.report import plots
from sdpbench.report.fits import Exponent

_LONG_TABLE = 24  # rows


class Page:
    def __init__(self, solvers: Iterable[str]) -> None:
        self.looks = plots.looks(solvers)
        self.blocks: list[str] = []
        self.tables: dict[str, pd.DataFrame] = {}
        self.figures: dict[str, bytes] = {}

    def heading(self, title: str, level: int = 2) -> None:
        self.blocks.append(f"{'#' * level} {title}")

    def text(self, *sentences: str) -> None:
        self.blocks.append(" ".join(filter(None, sentences)))

    def bullets(self, items: Iterable[str]) -> None:
        self.blocks.append("\n".join(f"- {item}" for item in items))

    def table(self, name: str, table: pd.DataFrame, formats: Mapping[str, str] | None = None) -> None:
        """Rounded on the page, and in full as CSV. A long table is folded."""
        if table.empty:
            return
        path = f"tables/{name}.csv"
        self.tables[path] = _with_intervals_apart(table)
        text = f"{as_text(table, formats, markdown=True)}\n\n[{name}.csv]({path})"
        if len(table) > _LONG_TABLE:
            text = f"<details><summary>{name}: {len(table)} rows</summary>\n\n{text}\n\n</details>"
        self.blocks.append(text)

    def figure(self, name: str, figure: Figure, description: str) -> None:
        path, image = f"figures/{name}.png", io.BytesIO()
        plots.save(figure, image)
        self.figures[path] = image.getvalue()
        self.blocks.append(f"![{description}]({path})")


def as_text(table: pd.DataFrame, formats: Mapping[str, str] | None = None, markdown: bool = False) -> str:
    safe = escape if markdown else plots.printable

    def cell(value: Any, column: str) -> str:
        if isinstance(value, Exponent):
            return str(value)
        return safe(value) if isinstance(value, str) else number(value, (formats or {}).get(column))

    cells = [
        [cell(*pair) for pair in zip(row, table.columns, strict=True)] for row in table.itertuples(index=False)
    ]
    sides = ["right" if pd.api.types.is_numeric_dtype(table[column]) else "left" for column in table.columns]
    style = "pipe" if markdown else "simple"
    return tabulate(cells, list(map(safe, table.columns)), style, disable_numparse=True, colalign=sides)


def number(value: Any, form: str | None = None) -> str:
    """Three digits, or all those of a whole number that can be read at a glance."""
    if pd.isna(value):
        return "–"
    if form is None and isinstance(value, numbers.Real):
        form = ",.0f" if 1000 <= abs(float(value)) < 1e8 else ".3g"
    return format(value, form or "")


def escape(name: str) -> str:
    """Names come from users' files, and must not act as Markdown, HTML or mathematics."""
    return re.sub(r"([\\`*_\[\]<>|&$~#!@])", r"\\\1", plots.printable(name))


def _with_intervals_apart(table: pd.DataFrame) -> pd.DataFrame:
    columns = {}
    for name, cells in table.items():
        if isinstance(cells.iloc[0], Exponent):
            for suffix, field in (("", "value"), (" low", "low"), (" high", "high")):
                columns[f"{name}{suffix}"] = [getattr(fit, field) for fit in cells]
        else:
            whole = cells.dtype == float and ((cells.dropna() % 1 == 0) & (cells.dropna().abs() < 2**53)).all()
            columns[name] = cells.astype("Int64" if whole else cells.dtype).array
    return pd.DataFrame(columns)
