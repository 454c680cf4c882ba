"""Numbers and users' names as text that is safe to print, to put in Markdown, or to use in a file name."""

import numbers
import re
import textwrap
from typing import Any

import pandas as pd

from sdpbench.analysis.fits import Estimate

_WIDTH_OF_TEXT = 100  # On the terminal, a line has at most this many characters.
_LONGEST_SLUG = 60  # characters; two of them still fit in a file name on any system


def number(value: Any, form: str | None = None) -> str:
    """Format a number or an estimate with `form`, or else with three digits. Thousands are written in full."""
    if isinstance(value, Estimate):
        is_exact = pd.isna(value.low) or value.low == value.high == value.value
        shown = number(value.value, form)
        return shown if is_exact else f"{shown} [{number(value.low, form)}, {number(value.high, form)}]"
    if pd.isna(value):
        return "–"
    if form is not None:
        return format(value, form)
    if not isinstance(value, numbers.Real):
        return str(value)
    if 1000 <= abs(float(value)) < 1e8:
        return format(value, ",.0f")
    return format(value, ".3g")


def printable(name: str) -> str:
    """Replace line breaks and other control characters by spaces."""
    return "".join(letter if letter.isprintable() else " " for letter in name)


def escape(name: str) -> str:
    """Keep a name from acting as Markdown, HTML or mathematics."""
    return re.sub(r"([\\`*_\[\]<>|&$~#!@])", r"\\\1", printable(name))


def paragraphs(text: str) -> list[str]:
    """Return the blocks of a rendered template, with the lines of each paragraph or item of a list joined."""
    blocks = filter(None, (block.strip() for block in re.split(r"\n\s*\n", text)))
    return [block if block.startswith(("|", "```")) else re.sub(r" *\n(?!- ) *", " ", block) for block in blocks]


def for_terminal(markdown: str) -> str:
    """Return Markdown as plain lines that fit a terminal. What stands between fences is kept as it is."""
    shown = []
    for block in paragraphs(markdown):
        if block.startswith("```"):
            shown.append(block.removeprefix("```\n").removesuffix("\n```"))
        else:
            lines = re.sub(r"\\(.)|[*`]", lambda found: found[1] or "", block).splitlines()
            filled = (wrapped(line.removeprefix("- "), "  " * line.startswith("- ")) for line in lines)
            shown.append("\n".join(filled))
    return "\n\n".join(shown)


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
