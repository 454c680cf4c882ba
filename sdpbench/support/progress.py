"""A progress display on standard error: a line that is redrawn on a terminal, and added now and then in a log."""

import shutil
import sys
import time
from collections.abc import Callable
from typing import Any

_QUIET_SECONDS = 2.0  # A short run shows no progress.
_REDRAW_SECONDS = 0.2
_LOG_SECONDS = 5.0  # In a log, lines are at least this far apart, and further as the run goes on.
_ERASE_LINE = "\r\x1b[K"
_UNITS = {"years": 365.25 * 86_400, "days": 86_400, "hours": 3600, "minutes": 60}


def in_words(seconds: float) -> str:
    """Return the time as a person would say it, in the largest unit of which it has at least two."""
    for unit, length in _UNITS.items():
        if (count := seconds / length) >= 2:
            return f"{count:,.0f} {unit}" if count < 1e6 else f"{count:.0e} {unit}"
    return f"{seconds:.0f} s"


class ProgressDisplay:
    """It is drawn only when it is told something, so that no thread of its own disturbs a timed solve.

    Work that is `planned` in advance shows its share done and its time left. Other work cannot know them.
    """

    def __init__(self, label: str, now: Callable[[], float] = time.monotonic, planned: bool = True) -> None:
        self._label = label
        self._now = now
        self._planned = planned
        self._started = now()
        self._next_time = self._started + _QUIET_SECONDS
        self._fraction, self._remark = 0.0, ""

    def __enter__(self) -> "ProgressDisplay":
        return self

    def __exit__(self, *_: Any) -> None:
        if sys.stderr.isatty():
            print(end=_ERASE_LINE, file=sys.stderr, flush=True)

    def show(self, fraction: float) -> None:
        self._fraction = fraction
        self._draw()

    def show_remark(self, remark: str) -> None:
        self._remark = remark
        self._draw()

    def _draw(self) -> None:
        if self._now() < self._next_time:
            return
        elapsed = self._now() - self._started
        line = self._line(elapsed)
        if sys.stderr.isatty():  # A line that wraps could not be erased.
            print(end=_ERASE_LINE + line[: shutil.get_terminal_size().columns - 1], file=sys.stderr, flush=True)
            self._next_time = self._now() + _REDRAW_SECONDS
        else:
            print(line, file=sys.stderr, flush=True)
            self._next_time = self._now() + max(_LOG_SECONDS, elapsed / 5)

    def _line(self, elapsed: float) -> str:
        state = f"{elapsed:.0f} s"
        if self._planned and self._fraction > 0:
            state = f"{self._fraction:.0%}, {in_words(elapsed * (1 / self._fraction - 1))} left"
        return f"{self._label}: {state}  {self._remark}".rstrip()
