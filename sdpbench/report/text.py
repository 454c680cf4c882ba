"""Numbers and users' names as text that is safe to print, to put in Markdown, or to use in a file name."""

import numbers
import re
import textwrap
from typing import Any

import pandas as pd

_WIDTH_OF_TEXT = 100  # On the terminal, a line has at most this many characters.
_LONGEST_SLUG = 60  # characters; two of them still fit in a file name on any system


def number(value: Any, form: str | None = None) -> str:
    """Format a number with `form`, or else with three digits. Thousands and millions are written in full."""
    if pd.isna(value):
        return "–"
    if form is not None:
        return format(value, form)
    if not isinstance(value, numbers.Real):
        return str(value)
    if 1000 <= abs(float(value)) < 1e8:
        return format(value, ",.0f")
    return format(value, ".3g")


def interval(value: float, low: float, high: float) -> str:
    """Format a ratio with its interval, if it has one."""
    if pd.isna(low):
        return number(value)
    return f"{number(value)} [{number(low)}, {number(high)}]"


def intervals(ratios: pd.DataFrame) -> list[str]:
    """Format each line of a table that has the columns `ratio`, `low` and `high`."""
    return [interval(*ends) for ends in ratios[["ratio", "low", "high"]].to_numpy()]


def printable(name: str) -> str:
    """Replace line breaks and other control characters by spaces."""
    return "".join(letter if letter.isprintable() else " " for letter in name)


def escape(name: str) -> str:
    """Keep a name from acting as Markdown, HTML or mathematics."""
    return re.sub(r"([\\`*_\[\]<>|&$~#!@])", r"\\\1", printable(name))


def as_plain_text(markdown: str) -> str:
    """Remove the marks of emphasis and of code, and undo `escape`."""
    return re.sub(r"\\(.)|[*`]", lambda found: found[1] or "", markdown)


def wrapped(text: str, indent: str = "") -> str:
    """Return plain text in lines that fit a terminal. A solver's name is not broken at its hyphens."""
    return textwrap.fill(
        text, _WIDTH_OF_TEXT, initial_indent=indent, subsequent_indent=indent, break_on_hyphens=False
    )


def slug(name: str) -> str:
    """Reduce a name to ASCII letters, digits and hyphens. Different names may give the same result."""
    return re.sub(r"[^A-Za-z0-9]+", "-", name)[:_LONGEST_SLUG].strip("-")


def counted(count: int, thing: str) -> str:
    """Return, for example, "1 graph" or "71 graphs"."""
    return f"1 {thing}" if count == 1 else f"{count:,} {thing}s"
