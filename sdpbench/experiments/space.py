"""A solver with ranges for its options: `name:rank=4..64,probes=signs|gaussian,eps=0.01`."""

import math
from contextlib import suppress
from typing import Any, NamedTuple

from optuna import Trial

from sdpbench.kernels.lanes import WIDTH
from sdpbench.solvers.registry import OURS, Variant, find, resolve
from sdpbench.support.errors import InputError
from sdpbench.support.options import Positive, convert, split_spec

# A solver stops at ε, and a schedule follows from it. So unless the user fixes ε, it is searched like an option.
_DEFAULT_EPS = "0.0001..0.5"
_EDGE = 0.03  # A value within this share of a range's end may have been held back by it.
# Our solvers round the projections up to a whole block, and a factor of rank 1 cannot turn.
_LEAST_USEFUL = {"projections": WIDTH, "rank": 2}
_DIGITS = 3  # More would only make the names of the settings longer.


class _Range(NamedTuple):
    low: float
    high: float

    def place(self, value: float) -> float:
        """Return how far along the range the value lies, from 0 to 1, on the scale of the search."""
        low, high, at = map(math.log if self.low > 0 else float, (*self, value))
        return (at - low) / (high - low)

    @property
    def is_whole(self) -> bool:
        return isinstance(self.low, int) and isinstance(self.high, int)

    def beyond(self, is_high: bool) -> float:
        """Return a value just outside one end."""
        end = self.high if is_high else self.low
        step = 1 if self.is_whole else _EDGE * (abs(end) or self.high - self.low)
        return end + step if is_high else end - step


class Space:
    """The settings that a search may try. Making one checks every value that it names."""

    def __init__(self, spec: str) -> None:
        self.spec = str(spec).removeprefix(OURS)
        self._name, texts = split_spec(str(spec))
        self.solver = find(self._name)
        self._texts = {"eps": _DEFAULT_EPS} | texts
        self._options = {option: self._parsed(option, text) for option, text in self._texts.items()}
        self.size = math.prod(map(_size, self._options.values()))  # the number of settings, which may be infinite

    def draw(self, trial: Trial) -> tuple[Variant, float]:
        """Return the variant and the ε that the trial tries."""
        drawn = {option: _draw(trial, option, values) for option, values in self._options.items()}
        eps = drawn.pop("eps")
        return resolve(self._name, drawn), eps

    def at_an_edge(self, setting: str, eps: float) -> list[str]:
        """Return the options that this setting has near an end of their range, if that could be wider."""
        chosen = split_spec(setting)[1] | {"eps": str(eps)}
        ranges = {option: values for option, values in self._options.items() if isinstance(values, _Range)}
        places = {option: ends.place(float(chosen[option])) for option, ends in ranges.items()}
        return [
            option
            for option, place in places.items()
            if not _EDGE < place < 1 - _EDGE and self._allows(option, ranges[option].beyond(is_high=place > _EDGE))
        ]

    def _allows(self, option: str, value: float) -> bool:
        if self.solver.origin == "built-in" and value < _LEAST_USEFUL.get(option, -math.inf):
            return False
        try:
            self._typed(option, str(value))
        except InputError:
            return False
        return True

    def _parsed(self, option: str, text: str) -> _Range | list[Any]:
        values = [self._typed(option, value) for value in _values(text)]
        if ".." not in text:
            return values
        # An option with neither a type nor a default is still text here.
        values = [_as_number(value) if isinstance(value, str) else value for value in values]
        numeric = all(type(value) in (int, float) for value in values)
        if len(values) != 2 or not numeric or values[0] >= values[1]:
            raise InputError(f"Write a range as {option}=LOW..HIGH with two rising numbers, not {option}={text}.")
        return _Range(*values)

    def _typed(self, option: str, value: str) -> Any:
        if option == "eps":
            return convert("eps", value, Positive)
        others = {other: _values(text)[0] for other, text in self._texts.items() if other != "eps"}
        return resolve(self._name, others | {option: value}).options[option]


def _size(values: _Range | list[Any]) -> float:
    if isinstance(values, _Range):
        return values.high - values.low + 1 if values.is_whole else math.inf
    return len(set(map(repr, values)))


def _as_number(text: str) -> Any:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return text


def _values(text: str) -> list[str]:
    return [value.strip() for value in text.split(".." if ".." in text else "|")]


def _draw(trial: Trial, option: str, values: _Range | list[Any]) -> Any:
    """A range of positive numbers is searched on a logarithmic scale."""
    if not isinstance(values, _Range):
        return values[0] if len(values) == 1 else trial.suggest_categorical(option, values)
    low, high = values
    if values.is_whole:
        return trial.suggest_int(option, int(low), int(high), log=low > 0)
    rounded = float(f"{trial.suggest_float(option, low, high, log=low > 0):.{_DIGITS}g}")
    return min(max(rounded, low), high)
