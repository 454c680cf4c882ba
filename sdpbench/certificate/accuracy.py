"""How narrow a bracket has to be."""

from dataclasses import dataclass

_SMALLEST_EPS = 1e-17  # Below float64's rounding. It only keeps ε positive where the value is zero.


def relative_gap(value: float, upper_bound: float) -> float:
    """Return the width of the bracket over the larger magnitude of its two ends."""
    return max(upper_bound - value, 0.0) / (max(abs(value), abs(upper_bound)) or 1)


@dataclass(frozen=True)
class Accuracy:
    """The demand that the gap is at most `eps`·`scale`, and at most `rtol` in relative terms. One may be None."""

    eps: float | None
    rtol: float | None
    scale: float
    offset: float = 0.0  # a constant that the values leave out, and that a relative gap counts

    def eps_near(self, value: float) -> float:
        """Return the ε that meets both demands, for a bracket that has one end at `value`."""
        demands = [] if self.eps is None else [self.eps]
        if self.rtol is not None:
            demands.append(max(self.rtol * abs(value + self.offset) / (self.scale or 1), _SMALLEST_EPS))
        return min(demands)

    def is_met(self, value: float, upper_bound: float) -> bool:
        eps_is_met = self.eps is None or (upper_bound - value) / (self.scale or 1) <= self.eps
        rtol_is_met = self.rtol is None or self.relative_gap(value, upper_bound) <= self.rtol
        return eps_is_met and rtol_is_met

    def relative_gap(self, value: float, upper_bound: float) -> float:
        return relative_gap(value + self.offset, upper_bound + self.offset)
