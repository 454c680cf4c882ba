"""Steps of the Riemannian trust-region method of Absil, Baker and Gallivan (2007).

The point W has rows of length √ρ_i. Working in these scaled units preconditions the method by the row sums ρ.
With z_i = (Ĉ·W)_i·w_i / ρ_i, half the gradient of Ĉ • W·Wᵀ is Ĉ·W − z∘W, and half the negated Hessian takes a
tangent direction U to the tangent part of z∘U − Ĉ·U. Where X_ii may stay below ρ_i, one more column of W holds the
slack. The objective does not see that column.
"""

import math

import numpy as np

from sdpbench.kernels.sparse import add_off_diagonal, multiply_chunks
from sdpbench.problems.operations import as_chunks, new_vectors
from sdpbench.solvers.low_rank.factor import Factor
from sdpbench.task import Task

# The usual thresholds on the ratio of the actual to the predicted gain (Absil, Baker and Gallivan, Algorithm 1).
_ACCEPTED, _POOR, _GOOD = 0.1, 0.25, 0.75
_FIRST_RADIUS = 1 / 8  # of the size of the whole point
_INNER_REDUCTION = 0.1  # Conjugate gradients stop when their residual has fallen by this factor.
_MAX_INNER_STEPS = 500  # The model is no longer accurate after that many, in any case that was tried.
_LEAST_SLACK = 1e-3  # A slack of zero would be a stationary point, which no step leaves.
_DENSE_SHARE = 0.25  # With this share of its entries filled, BLAS multiplies a matrix faster.
_ROUNDING = float(np.finfo(float).eps)


class NewtonSteps:
    """`residual` is the root mean square of the gradient's rows, and `age` counts the products with Ĉ."""

    noise = 50 * _ROUNDING  # the residual that rounding alone keeps up, with some room

    def __init__(self, task: Task, factor: Factor) -> None:
        self._task, self._scaled, self._factor = task, task.scaled, factor
        self._dense = None
        if task.scaled.low_rank is None and len(task.scaled.matrix.data) >= _DENSE_SHARE * task.scaled.n**2:
            self._dense = task.scaled.off_diagonal().toarray() + np.diag(task.scaled.diagonal)
        self.restart()

    def restart(self) -> None:
        """Begin from the factor as it now is."""
        scaled, factor = self._scaled, self._factor
        factor.use_float64()
        self._columns = factor.rank + scaled.has_slack
        point = self._new_block()
        point[:, : factor.rank] = factor.used
        if scaled.has_slack:
            unused = np.maximum(scaled.rho - _row_products(point, point), _LEAST_SLACK**2 * scaled.rho)
            point[:, factor.rank] = np.where(scaled.diagonal < 0, np.sqrt(unused), 0)
        self._radius, self.age = _FIRST_RADIUS * math.sqrt(scaled.n), 0
        point = self._on_spheres(point)
        self._move_to(point, self._multiply(point))

    def advance(self, wanted: float) -> None:
        """Take one step, or shrink the trust region if the step is poor. No step depends on `wanted`."""
        step, predicted_gain, hit_boundary = self._truncated_conjugate_gradients()
        trial = self._on_spheres(self._point + step)
        image = self._multiply(trial)
        # For points on the spheres this is the difference of the values, without subtracting two large sums.
        shifted_sum = image + self._image - self._multipliers * (trial + self._point)
        gain = np.vdot(trial - self._point, shifted_sum) / 2
        ratio = gain / predicted_gain if predicted_gain > 0 else 0.0
        if ratio < _POOR:
            self._radius = min(self._radius, float(np.linalg.norm(step))) / 4
        elif ratio > _GOOD and hit_boundary:
            self._radius = min(2 * self._radius, math.sqrt(self._scaled.n))
        if ratio > _ACCEPTED:
            self._move_to(trial, image)
        if self._radius < self.noise:  # No step gains anything that float64 can see.
            self.residual = 0.0
        self._task.iterations += 1

    def polish(self) -> None:
        """Do nothing: the certificate's own sweeps remove the local errors that these steps leave."""

    def _truncated_conjugate_gradients(self) -> tuple[np.ndarray, float, bool]:
        """Maximise the quadratic model inside the trust region, after Steihaug and Toint.

        Return the step, the gain that the model predicts for it, and whether it ends on the boundary.
        """
        step, residual, direction = self._new_block(), self._gradient.copy(), self._new_block()
        direction += residual
        squared_residual, gain = np.vdot(residual, residual), 0.0
        small_enough = _INNER_REDUCTION**2 * squared_residual
        for _ in range(_MAX_INNER_STEPS):
            if squared_residual <= small_enough or self._task.expired():
                break
            curved = self._tangent_part(self._multipliers * direction - self._multiply(direction))
            curvature = np.vdot(direction, curved)
            to_boundary = self._distance_to_boundary(step, direction)
            if squared_residual >= to_boundary * curvature:  # This includes negative curvature.
                gain += to_boundary * squared_residual - to_boundary**2 * curvature / 2
                return step + to_boundary * direction, gain, True
            length = squared_residual / curvature
            gain += length * squared_residual / 2
            step += length * direction
            residual -= length * curved
            previous, squared_residual = squared_residual, np.vdot(residual, residual)
            direction *= squared_residual / previous
            direction += residual
        return step, gain, False

    def _distance_to_boundary(self, step: np.ndarray, direction: np.ndarray) -> float:
        """Return the t ≥ 0 at which ‖step + t·direction‖ is the radius."""
        along, squared_length = np.vdot(step, direction), np.vdot(direction, direction)
        room = max(self._radius**2 - np.vdot(step, step), 0)
        return (math.sqrt(along**2 + squared_length * room) - along) / squared_length

    def _move_to(self, point: np.ndarray, image: np.ndarray) -> None:
        self._point, self._image = point, image
        self._multipliers = (_row_products(image, point) / self._scaled.rho)[:, None]
        self._gradient = self._tangent_part(image - self._multipliers * point)
        self.residual = float(np.linalg.norm(self._gradient)) / math.sqrt(self._scaled.n)
        self._factor.used[:] = point[:, : self._factor.rank]

    def _multiply(self, block: np.ndarray) -> np.ndarray:
        if self._dense is not None:
            image = self._dense @ block
        else:
            image = self._new_block()
            multiply_chunks(self._scaled.matrix, self._scaled.diagonal, as_chunks(block), as_chunks(image))
        if self._scaled.low_rank is not None:
            add_off_diagonal(*self._scaled.low_rank, 1.0, block, image)
        image[:, self._factor.rank :] = 0
        self._task.matvecs += self._factor.rank
        self.age += 1
        return image

    def _tangent_part(self, block: np.ndarray) -> np.ndarray:
        block -= (_row_products(block, self._point) / self._scaled.rho)[:, None] * self._point
        return block

    def _on_spheres(self, block: np.ndarray) -> np.ndarray:
        return block * np.sqrt(self._scaled.rho / _row_products(block, block))[:, None]

    def _new_block(self) -> np.ndarray:
        return new_vectors(self._scaled.n, self._columns, np.float64)


def _row_products(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.einsum("ij,ij->i", first, second)
