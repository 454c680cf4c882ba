"""Over-relaxed sweeps of the Mixing method, with an over-relaxation factor ω that follows their rate."""

import math

import numpy as np

from sdpbench.problems.operations import cooling, sweep
from sdpbench.solvers.low_rank.factor import Factor
from sdpbench.task import Task

_FIRST_OMEGA = 1.6  # below the best ω of every graph that was tried, since ω is only ever raised
_OMEGA_AFTER_GROWTH = 1.9  # New columns are far from their optimum, where a larger ω would only oscillate.
_SHORTEST_BATCH = 4  # Fewer sweeps show no rate.
_SLOWEST_MODE = 6  # An error that decays more slowly than √(wanted residual / this) is too flat to matter.
_LEAST_DAMPING = 5e-4  # Nearer to ω = 2, rounding noise would pile up.
_COOLING_SHARE = 0.3  # The sweeps that lower ω before a check, as a share of all sweeps at this rank.
_LONGEST_COOLING = 3  # in units of 1/(2 − ω), the number of sweeps over which local noise decays


class Sweeps:
    """`residual` is the typical length of the steps that a plain sweep would take, and `age` counts the sweeps."""

    def __init__(self, task: Task, factor: Factor) -> None:
        self._task, self._factor = task, factor
        self._omega = _FIRST_OMEGA
        self.residual, self.age = math.inf, 0

    @property
    def noise(self) -> float:
        """The residual that rounding alone keeps up, with some room."""
        return 4 * float(np.finfo(self._factor.vectors.dtype).eps) / math.sqrt(2 - self._omega)

    def advance(self, wanted: float) -> None:
        """Make a batch of sweeps, long enough to show their rate of convergence, towards a `wanted` residual."""
        count = max(int(1 / (2 - self._omega)), _SHORTEST_BATCH)
        residuals = self._sweep(np.full(count, self._omega))
        self.residual = float(residuals[-1])
        later = residuals[count // 2 - 1 :]
        if len(residuals) == count and later[0] > 0:
            self._raise_omega((later[-1] / later[0]) ** (1 / (len(later) - 1)), wanted)

    def polish(self) -> None:
        """Remove the local noise that over-relaxation keeps up, since that is what a check would see."""
        count = min(_COOLING_SHARE * self.age, _LONGEST_COOLING / (2 - self._omega))
        self._sweep(cooling(self._omega, math.ceil(count)))

    def restart(self) -> None:
        """Begin again after the factor has grown."""
        self._omega, self.age = min(self._omega, _OMEGA_AFTER_GROWTH), 0

    def _sweep(self, omegas: np.ndarray) -> np.ndarray:
        if self._task.budget is not None:  # The task sees the matvecs of a batch only when it is over.
            omegas = omegas[: max((self._task.budget - self._task.matvecs) // self._factor.rank, 1)]
        residuals = sweep(self._task.scaled, self._factor.vectors, omegas, self._task.expired)
        self._task.iterations += len(residuals)
        self._task.matvecs += len(residuals) * self._factor.rank
        self.age += len(residuals)
        return residuals

    def _raise_omega(self, rate: float, wanted: float) -> None:
        """Take Young's optimal ω for the observed rate, if that rate is clearly slow (Hageman and Young, 1981)."""
        omega = self._omega
        if not (omega - 1) ** 0.75 < rate < 1:
            return
        jacobi_squared = (rate + omega - 1) ** 2 / (rate * omega**2)
        best = 2 / (1 + math.sqrt(max(1 - jacobi_squared, 0)))
        # Modes slower than the wanted accuracy need not be chased, and chasing them slows all the others.
        damping = max(1 / self.age, math.sqrt(wanted / _SLOWEST_MODE), _LEAST_DAMPING)
        self._omega = max(omega, min(best, 2 / (1 + damping)))
