"""Legends that hide no data, and texts that break only between words, at any size of the figure."""

import re

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cbook import is_math_text
from matplotlib.figure import Figure
from matplotlib.legend import Legend

from sdpbench.report.text import printable

_WIDTH_OF_A_LETTER = 0.56  # of the font's size, on average
_LONGEST_WORD = 40  # letters. A longer one is cut off where it does not fit.
_MOST_LINES = 3  # A longer name would leave no room for its panel.
_BREAKS = re.compile(r"(?<=[ ,:])(?![ \d])|(?<= )(?=\d)")  # The comma of 80,000 is none.
_MOST_COLUMNS = 4
_LARGEST_SHARE = 0.4  # of a height that the user has fixed
_SMALLEST_FONT, _SHRINKING = 3.5, 0.85  # points, and the factor from one try to the next


def literal(name: str) -> str:
    """Keep Matplotlib from reading a user's name as mathematics."""
    return name.replace("$", r"\$")


def wrapped(text: str, inches: float, font: float) -> str:
    """Break a text, whose names are `literal`, after spaces, commas and colons. Mathematics stays on one line."""
    if not is_math_text(text):
        width, lines = int(72 * inches / (_WIDTH_OF_A_LETTER * font)), [""]
        for word in _BREAKS.split(printable(text).replace(r"\$", "$")):
            if lines[-1] and len((lines[-1] + word).rstrip()) > width:
                lines.append("")
            lines[-1] += word
        lines = [line.rstrip() for line in lines if line]
        lines = [line if len(line) <= max(width, _LONGEST_WORD) else line[:width] + "…" for line in lines]
        text = literal("\n".join(lines[:_MOST_LINES]) + ("…" if len(lines) > _MOST_LINES else ""))
    return f" {text}" if text.startswith("_") else text  # Matplotlib would leave such a label out of the legend.


def below(figure: Figure, entries: dict[str, Artist], font: float, may_grow: bool) -> None:
    """Put one legend below all the panels. The figure grows to make room for it, or else its font shrinks."""
    width, height = figure.get_size_inches()

    def legend(columns: int) -> Legend:
        texts = [wrapped(text, min(0.8 * width, 4), font) for text in entries]
        options = {"ncols": columns, "fontsize": font, "frameon": False, "columnspacing": 1}
        return figure.legend(list(entries.values()), texts, loc="outside lower center", **options)

    while True:
        one_column = legend(1)
        widest, tallest = (side / figure.dpi for side in one_column.get_window_extent().size)
        one_column.remove()
        columns = int(min(max(width // widest, 1), _MOST_COLUMNS, len(entries)))
        needed = tallest * -(-len(entries) // columns) / len(entries)
        if (widest <= width and (may_grow or needed <= _LARGEST_SHARE * height)) or font < _SMALLEST_FONT:
            break
        font *= _SHRINKING
    legend(columns)
    if may_grow:
        figure.set_figheight(height + needed)


def above_the_data(axes: Axes, entries: dict[str, Artist], font: float) -> None:
    """Put the legend inside a user's axes, and raise their upper limit until it covers nothing."""
    box = axes.get_window_extent()
    while True:
        texts = [wrapped(text, 0.75 * box.width / axes.figure.dpi, font) for text in entries]
        legend = axes.legend(list(entries.values()), texts, loc="upper left", fontsize=font, frameon=False)
        taken = (box.y1 - legend.get_window_extent().y0) / box.height
        if taken <= _LARGEST_SHARE or font < _SMALLEST_FONT:
            break
        font *= _SHRINKING
    scale = axes.yaxis.get_transform()
    bottom, top = scale.transform(axes.get_ylim()).ravel()
    raised = bottom + (top - bottom) / max(1 - taken, 1 - 2 * _LARGEST_SHARE)
    axes.set_ylim(top=float(scale.inverted().transform([raised]).ravel()[0]))
