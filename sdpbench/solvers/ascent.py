"""The state of the Mixing method: a low-rank factor, its sweeps and their over-relaxation."""

import math

import numpy as np

from sdpbench.kernels.lanes import LINE_BYTES, WIDTH, new_block
from sdpbench.kernels.polynomial import apply_series
from sdpbench.kernels.sweep import sweeps
from sdpbench.run import Run

_MAX_BATCH_WORK = 2e9  # multiply-adds between two looks at the clock
_SLOWEST_MODE = 6


class Ascent:
    """`vectors` is a factor of the scaled problem, and `residual` the typical length of a plain sweep's steps."""

    def __init__(self, run: Run, rank: int) -> None:
        self._run, self._scaled = run, run.scaled
        self.rank = rank
        self._allocate(np.float32)
        start = self.vectors[:, :rank]
        # Random bytes are much cheaper than Gaussians, and a start only has to be generic.
        start[:] = (
            run.rng.bit_generator.random_raw(start.size // 8 + 1).view(np.int8)[: start.size].reshape(start.shape)
        )
        start += 0.5
        self.vectors *= (self._radius / np.sqrt(np.einsum("ij,ij->i", start, start)))[:, None]
        self._omega, self.residual = 1.6, math.inf
        self._age = self._settled_at = 0  # in sweeps at this rank

    @property
    def settled(self) -> bool:
        """Just after growing, the factor is near a saddle, where the residual is small and says nothing."""
        return self._age >= self._settled_at

    @property
    def noise(self) -> float:
        """The residual that rounding alone keeps up, with some room."""
        return 4 * float(np.finfo(self.vectors.dtype).eps) / math.sqrt(2 - self._omega)

    def sweep(self, wanted: float) -> None:
        """A batch of sweeps, long enough to show their rate of convergence, toward a `wanted` residual."""
        scaled, width = self._scaled, self.vectors.shape[1]
        matrix = scaled.matrix32 if self.vectors.dtype == np.float32 else scaled.matrix
        count = max(min(1 / (2 - self._omega), _MAX_BATCH_WORK / (len(matrix.data) * width)), 4)
        steps = np.empty(int(count))
        lines = (0,) * (width * self.vectors.itemsize // LINE_BYTES)
        sweeps(matrix, scaled.colour_starts, self._penalty, self._radius, self.vectors, lines, self._omega, steps)
        self._run.iterations += len(steps)
        self._run.matvecs += len(steps) * self.rank
        self._age += len(steps)
        self.residual = math.sqrt(steps[-1] / scaled.n)
        later = steps[len(steps) // 2 - 1 :]
        if later[0] > 0:
            self._adapt((later[-1] / later[0]) ** (0.5 / (len(later) - 1)), wanted)

    def use_float64(self) -> None:
        narrow = self.vectors
        self._allocate(np.float64)
        self.vectors[:, : self.rank] = narrow[:, : self.rank]

    def uses_every_column(self) -> bool:
        """If it does not, more columns cannot help: a rank-deficient local maximum is global."""
        used = self.vectors[:, : self.rank]
        spectrum = np.linalg.eigvalsh(used.T @ used)
        return spectrum[0] > 1e-5 * spectrum[-1]

    def grow(self, rank: int, eigenvalue: float) -> None:
        """Add columns along the top eigenvectors of Ĉ − diag(z), whose `eigenvalue` is what the gap is made of."""
        diagonal = self._scaled.diagonal - self._scaled.row_values(self.vectors)
        old, old_rank, self.rank = self.vectors, self.rank, rank
        self._allocate(old.dtype.type)
        self.vectors[:, :old_rank] = old[:, :old_rank]
        del old
        for first in range(old_rank, rank, WIDTH):
            columns = self.vectors[:, first : min(first + WIDTH, rank)]
            columns[:] = self._filtered_noise(diagonal, eigenvalue)[:, : columns.shape[1]]
            columns *= math.sqrt(self._scaled.n / rank * columns.shape[1] / np.einsum("ij,ij->", columns, columns))
        excess = np.sqrt(np.einsum("ij,ij->i", self.vectors, self.vectors)) / self._radius
        self.vectors /= np.maximum(excess, 1)[:, None]
        self._omega, self._age, self._settled_at = min(self._omega, 1.9), 0, min(self._age, 200)

    def _filtered_noise(self, diagonal: np.ndarray, eigenvalue: float) -> np.ndarray:
        """Random columns times a Chebyshev polynomial that is small on the negative spectrum and grows above."""
        radius = (1 - min(diagonal.min(), 0)) / 2
        degree = int(np.clip(math.sqrt(2 * radius / eigenvalue), 2, 200))
        blocks = new_block(4 * self._scaled.n).reshape(4, -1, WIDTH)
        self._run.rng.standard_normal(dtype=np.float32, out=blocks[0])
        top = max(eigenvalue - 1e-3, 0)  # The estimate is from below: keep the growth far from overflow.
        shifted = ((diagonal + radius - top) / radius).astype(np.float32)
        only_last = np.eye(1, degree + 1, degree)
        apply_series(
            self._scaled.matrix32, 1 / radius, shifted, True, only_last, blocks[0], blocks[1:3], blocks[3:]
        )
        self._run.matvecs += WIDTH * degree
        size = np.abs(blocks[3]).max()
        return blocks[3] / size if 0 < size < np.inf else blocks[0]

    def _adapt(self, rate: float, wanted: float) -> None:
        """Young's optimal ω for the observed rate, raised only when that is clearly slow (Hageman and Young)."""
        omega = self._omega
        if (omega - 1) ** 0.75 < rate < 1:
            jacobi_squared = (rate + omega - 1) ** 2 / (rate * omega**2)
            best = 2 / (1 + math.sqrt(max(1 - jacobi_squared, 0)))
            # Modes slower than the wanted accuracy need not be chased, and chasing them slows all the others.
            damping = max(1 / self._age, math.sqrt(wanted / _SLOWEST_MODE), 5e-4)
            self._omega = max(omega, min(best, 2 / (1 + damping)))

    def _allocate(self, dtype: type) -> None:
        lines = math.ceil(self.rank * np.dtype(dtype).itemsize / LINE_BYTES)
        self.vectors = new_block(self._scaled.n, dtype, lines)  # Columns beyond the rank stay zero.
        self._radius: np.ndarray = np.sqrt(self._scaled.rho).astype(dtype)
        self._penalty: np.ndarray = -self._scaled.diagonal.astype(dtype)
