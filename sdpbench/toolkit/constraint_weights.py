"""Multiplicative weights on the constraints X_ii ≤ ρ_i."""

import math

import numpy as np


class ConstraintWeights:
    """The player who chooses the dual vector z in the game Ĉ • X − Σ z_i·(X_ii − ρ_i).

    The numbers ρ_i·z_i/n and one slack lie in a simplex, because the optimal z has Σρ_i·z_i ≤ n.

    Args:
        targets: The bounds ρ, such as `RunningMean.targets`.
        step: After t − 1 rounds, z_i grows as exp(step/√t · the sum of constraint i's relative violations).

    Attributes:
        z: The choice for the coming round.
        mean: The mean of all the choices, that one included.
    """

    def __init__(self, targets: np.ndarray, step: float) -> None:
        self._targets, self._step = targets, step
        self._violations, self._round = np.zeros(len(targets)), 1
        self.z = self.mean = self._choice()

    def observe(self, diagonal: np.ndarray) -> None:
        """End a round in which the other player chose an X with this `diagonal`, and choose z for the next."""
        self._violations += diagonal / self._targets - 1
        self._round += 1
        self.z = self._choice()
        self.mean = self.mean + (self.z - self.mean) / self._round

    def _choice(self) -> np.ndarray:
        exponents = self._step / math.sqrt(self._round) * self._violations
        top = max(exponents.max(), 0)  # Subtracting it prevents an overflow. The slack's exponent is 0.
        weights = np.exp(exponents - top)
        return weights / (self._targets @ weights / len(weights) + math.exp(-top))
