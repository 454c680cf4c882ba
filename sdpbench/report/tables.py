"""One table in four forms: for the terminal, as Markdown, as LaTeX and as CSV."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd
from tabulate import tabulate

from sdpbench.analysis.fits import Estimate
from sdpbench.analysis.main_table import RATIO_LINES
from sdpbench.report import latex
from sdpbench.report.text import escape, number, printable

Formats = Mapping[str, str]  # from a column's name to a format specification, such as ".2f"

_LARGEST_EXACT_INTEGER = 2**53  # in a float
_WIDTH_OF_A_GRAPH = 12  # characters of its name, which leave room for four solvers in one column of a paper


@dataclass(frozen=True)
class Log:
    """A cell that points to a log in the report's folder. Outside Markdown it is the file's path."""

    path: str

    def __str__(self) -> str:
        return self.path


@dataclass(frozen=True)
class Best:
    """A cell whose number is the best of its line. It is bold where the output allows that."""

    value: float


def as_text(table: pd.DataFrame, formats: Formats) -> str:
    """Return the table in aligned columns, for the terminal."""
    cells = _cells(table, formats, printable)
    return tabulate(cells.to_numpy().tolist(), list(cells.columns), disable_numparse=True, colalign=_sides(table))


def as_markdown(table: pd.DataFrame, formats: Formats) -> str:
    """Return the table as Markdown, with its text escaped."""
    cells = _cells(table, formats, escape, bold="**{}**", link="[log]({})")
    rule = ["--:" if side == "right" else ":--" for side in _sides(table)]
    return "\n".join(f"| {' | '.join(line)} |" for line in (cells.columns, rule, *cells.to_numpy()))


def as_latex(table: pd.DataFrame, formats: Formats, is_narrow: bool = False) -> str:
    """Return the table as a `tabular` in ASCII, which needs only the package booktabs.

    A narrow table is a main one. Its names are broken to fit one column of a paper, and a rule sets off its ratios.
    """
    cells = _cells(table, formats, latex.escape, bold=r"\textbf{{{}}}")
    sides, heads = "".join(side[0] for side in _sides(table)), list(cells.columns)
    if is_narrow:
        sides = "@{}" + r"@{\hspace{0.5em}}".join(sides) + "@{}"
        heads = [latex.stacked(name, "r") for name in table.columns]
        cells.iloc[:, 0] = [latex.stacked(name, "l", _WIDTH_OF_A_GRAPH) for name in table.iloc[:, 0]]
    head, *body = (" & ".join(line) + r" \\" for line in (heads, *cells.to_numpy()))
    if is_narrow:
        body.insert(-len(RATIO_LINES), r"\midrule")
    ruled = "\n".join([r"\toprule", head, r"\midrule", *body, r"\bottomrule"])
    return f"\\begin{{tabular}}{{{sides}}}\n{ruled}\n\\end{{tabular}}\n"


def for_csv(table: pd.DataFrame) -> pd.DataFrame:
    """Return the table unrounded, with three columns for each exponent and no decimal point in a count."""
    columns = {}
    for name, cells in table.items():
        if cells.dtype == object and any(isinstance(cell, Estimate) for cell in cells):
            cells = [cell if isinstance(cell, Estimate) else Estimate() for cell in cells]  # A cell may be empty.
            columns[name] = [fit.value for fit in cells]
            columns[f"{name} low"] = [fit.low for fit in cells]
            columns[f"{name} high"] = [fit.high for fit in cells]
        elif _holds_counts(cells):
            columns[name] = cells.astype("Int64").array
        else:
            columns[name] = cells.array
    return pd.DataFrame(columns)


def _cells(
    table: pd.DataFrame, formats: Formats, safe: Callable[[str], str], bold: str = "{}", link: str = ""
) -> pd.DataFrame:
    """Turn every cell and heading into text. `safe` escapes text for the output, and the forms mark it up."""

    def cell(value: Any, column: str) -> str:
        if isinstance(value, Log) and link:
            return link.format(value.path)
        if isinstance(value, Best):
            return bold.format(cell(value.value, column))
        if isinstance(value, Estimate) and not pd.isna(value.value):  # Its brackets need no escaping.
            return number(value, formats.get(column))
        if isinstance(value, str):
            return safe(value)
        return safe(number(value, formats.get(column)))

    lines = [list(map(cell, row, table.columns)) for row in table.itertuples(index=False)]
    return pd.DataFrame(lines, columns=[safe(name.replace("_", " ")) for name in table.columns], dtype=object)


def _sides(table: pd.DataFrame) -> list[str]:
    def holds_numbers(cells: pd.Series) -> bool:
        return pd.api.types.is_numeric_dtype(cells) or all(isinstance(cell, Best | float) for cell in cells)

    return ["right" if holds_numbers(cells) else "left" for _, cells in table.items()]


def _holds_counts(cells: pd.Series) -> bool:
    if cells.dtype != float:
        return False
    values = cells.dropna()
    return bool(((values % 1 == 0) & (values.abs() < _LARGEST_EXACT_INTEGER)).all())
