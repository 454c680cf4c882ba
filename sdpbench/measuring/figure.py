"""A number that asv tracks."""

from collections.abc import Callable
from typing import NamedTuple

from sdpbench.measuring.case import Row
from sdpbench.measuring.errors import Error


class Figure(NamedTuple):
    """asv tracks the median of `of(row)` over the seeds. A row that lacks what it needs is left out."""

    title: str
    unit: str
    of: Callable[[Row], float]

    @classmethod
    def of_error(cls, error: Error) -> "Figure":
        return cls(error.words.capitalize(), "of Σ|C|", lambda row: row[error.column])
