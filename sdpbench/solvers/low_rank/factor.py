"""The factor that the low-rank solvers improve: its start, its precision and its rank."""

import math

import numpy as np

from sdpbench.certificate.lift import lifts
from sdpbench.kernels.lanes import WIDTH
from sdpbench.problems.operations import FLOAT32_GAP, PositiveFilter, new_vectors
from sdpbench.problems.scaled import squared_norms
from sdpbench.task import Task

# On a large random graph, the hardest case known, too low a rank leaves a gap of at most this over the rank.
_GAP_TIMES_RANK = 0.19
_SLOWEST_GROWTH, _FASTEST_GROWTH = 1.2, 3.0  # Each growth costs a restart, and too much of it slows every sweep.
_UNUSED_COLUMN = 1e-5  # A direction with less than this share of the largest one's weight counts as unused.
_MAX_FILTER_DEGREE = 200  # New columns only need to lean towards the top eigenvectors.


class Factor:
    """`vectors` is a feasible factor of the scaled problem. Its columns beyond `rank` are zero."""

    vectors: np.ndarray

    def __init__(self, task: Task, rank: int) -> None:
        self._task, self._scaled = task, task.scaled
        # An optimum of lower rank than this exists (Barvinok, 1995; Pataki, 1998).
        self.enough_rank = _whole_lines(math.sqrt(2 * task.scaled.n) + 1)
        self.rank = min(rank, max(self.enough_rank, 2 * WIDTH))
        if task.start is None:
            self._start_at_random()
        else:
            self._start_from(task.start)

    @property
    def used(self) -> np.ndarray:
        return self.vectors[:, : self.rank]

    def use_float64(self) -> None:
        if self.vectors.dtype != np.float64:
            narrow = self.used
            self.vectors = new_vectors(self._scaled.n, self.rank, np.float64)
            self.used[:] = narrow
            self._restore_lengths()

    def gap_from_rank(self, explained: float, max_steps: float) -> float:
        """Return the gap that too low a rank seems to cause, or zero if that is not clearly above `explained`.

        Unfinished sweeps and small clusters leave eigenvalues that a cheap local lift removes. Too low a rank
        leaves them all over the graph, so the lift is dear. It may take `max_steps` products with a block.
        """
        if self.rank >= self.enough_rank or not self._uses_every_column():
            return 0.0
        task, multipliers = self._task, self._scaled.row_values(self.vectors)
        gap, steps = 0.0, 0
        for lift in lifts(self._scaled, multipliers, explained, task.rng, task.seconds_left):
            steps = lift.steps
            if lift.cost > max(explained, lift.level / 2):
                gap = lift.cost
            if gap or steps > max_steps or task.expired():
                break
        task.matvecs += WIDTH * steps
        return gap

    def grow(self, gap: float) -> None:
        """Add columns along the top eigenvectors of Ĉ − diag(z), whose eigenvalues are about `gap`."""
        scaled, old, old_rank = self._scaled, self.used, self.rank
        multipliers = scaled.row_values(self.vectors)
        wanted = _GAP_TIMES_RANK / scaled.accuracy(self._task.eps)
        wanted = np.clip(wanted, _SLOWEST_GROWTH * old_rank, _FASTEST_GROWTH * old_rank)
        self.rank = min(_whole_lines(wanted), self.enough_rank)
        if self.rank > 2 * WIDTH:  # Sweeps pay for whole pairs of lines.
            self.rank = min(2 * _whole_lines(self.rank / 2), self.enough_rank)
        self.vectors = new_vectors(scaled.n, self.rank, old.dtype.type)
        self.vectors[:, :old_rank] = old
        del old
        for first in range(old_rank, self.rank, WIDTH):
            columns = self.used[:, first : first + WIDTH]
            columns[:] = self._top_directions(multipliers, gap)[:, : columns.shape[1]]
            # Each new column gets the weight that all would have if they were used equally.
            columns *= math.sqrt(scaled.n / self.rank * columns.shape[1] / squared_norms(columns).sum())
        self._restore_lengths()

    def _start_at_random(self) -> None:
        self.vectors = new_vectors(self._scaled.n, self.rank, np.float32)
        # Random bytes are much cheaper than Gaussians, and a start only has to be generic.
        random_bytes = self._task.rng.bit_generator.random_raw(self.used.size // 8 + 1).view(np.int8)
        self.used[:] = random_bytes[: self.used.size].reshape(self.used.shape)
        self.used[:] += 0.5
        self.vectors *= np.sqrt(self._scaled.rho / squared_norms(self.vectors)).astype(np.float32)[:, None]

    def _start_from(self, factor: np.ndarray) -> None:
        """Take the given factor, with a little noise: no step ever fills a column that is zero, or a copy."""
        scaled, allowed = self._scaled, self._scaled.accuracy(self._task.eps)
        self.rank = max(self.rank, factor.shape[1])
        self.vectors = new_vectors(scaled.n, self.rank, np.float32 if allowed >= FLOAT32_GAP else np.float64)
        self.used[:, : factor.shape[1]] = scaled.vectors(factor)
        # Noise costs its square in value, and adds about its own size to an eigenvalue.
        size = np.sqrt(scaled.rho / self.rank) * min(max(allowed, FLOAT32_GAP), 0.1)
        self.used[:] += self._task.rng.standard_normal(self.used.shape, np.float32) * size[:, None]
        self._restore_lengths()

    def _restore_lengths(self) -> None:
        self.vectors *= (self._scaled.row_scaling(self.vectors) * np.sqrt(self._scaled.rho))[:, None]

    def _uses_every_column(self) -> bool:
        """If it does not, more columns cannot help: a local maximum of deficient rank is a global one."""
        weights = np.linalg.eigvalsh(self.used.T @ self.used)
        return bool(weights[0] > _UNUSED_COLUMN * weights[-1])

    def _top_directions(self, multipliers: np.ndarray, eigenvalue: float) -> np.ndarray:
        """Return 16 random columns in which eigenvalues of this size have been amplified about fourfold."""
        chebyshev = PositiveFilter(self._scaled, self._task.rng)
        degree = int(np.clip(math.sqrt(2 * chebyshev.radius(multipliers) / eigenvalue), 2, _MAX_FILTER_DEGREE))
        if not self._task.expired():
            chebyshev.apply(multipliers, degree)
            self._task.matvecs += WIDTH * degree
        largest = np.abs(chebyshev.block).max()
        if not 0 < largest < np.inf:  # A much larger eigenvalue has overflowed.
            return PositiveFilter(self._scaled, self._task.rng).block
        return chebyshev.block / largest


def _whole_lines(columns: float) -> int:
    return WIDTH * math.ceil(columns / WIDTH)
