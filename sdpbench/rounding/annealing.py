"""Improving the hyperplanes' cuts by simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983).

Several runs start from the best hyperplanes. Single flips cannot turn a tightly bound group of rows, so the runs
end with such groups in different positions. Each group then becomes one sign of a smaller problem, which is
searched in the same way. This follows the renormalisation of Houdayer and Martin (1999).
"""

import math
from collections.abc import Callable

import numpy as np
import scipy
import scipy.sparse as sp

from sdpbench.kernels.annealing import Arrays, anneal, descend
from sdpbench.kernels.cuts import BITS
from sdpbench.problems.low_rank import LowRank
from sdpbench.problems.problem import Problem
from sdpbench.rounding.hyperplanes import Hyperplanes

# Work is counted in visits to a row, so that a seed gives the same cut however fast the machine is.
_VISITS = 6e6  # These take about a twentieth of a second. All the smaller problems together get as many again.
_ENTRIES_PER_VISIT = 40  # Only a flip reads a row's sparse entries, and few visits end in one.
_COLUMNS_PER_VISIT = 4  # Every visit reads a row of the low-rank term.
_FEWEST_SWEEPS = 50  # The first sweeps bring most of the gain, so even a huge problem gets them.
_SWEEPS_PER_ROW = 200  # A small problem is solved well within this many.
_MOST_SWEEPS = 1e18  # The kernel counts in int64.

_FEWEST_RUNS = 6  # Fewer runs reveal too few groups.
_MOST_RUNS = BITS  # Each run needs a hyperplane of its own, and a bit of a uint64.
_SHORTEST_RUN = 100  # Runs of fewer sweeps agree on too little to form groups.
_SHRINKAGE = 0.8  # A problem that keeps a greater share of the rows is hardly easier.

# The temperatures are shares of the upper and the lower quartile of what a flip loses at a local optimum. Quartiles
# follow the scale and the spread of the weights, and ignore a few heavy rows such as hubs or a QUBO's anchor.
# The shares were chosen on generated graphs, spin glasses and QUBOs.
_HOT, _COLD = 0.3, 0.1
_ROUNDING = 1e-13  # A gain within the rounding of its sum is no gain, or a descent might never end.


def improve(problem: Problem, hyperplanes: Hyperplanes, effort: float, rng: np.random.Generator) -> np.ndarray:
    """Return signs x with a large xᵀCx, for a problem in standard form.

    No single flip improves them, and they are no worse than the best hyperplane or than equal signs.
    """
    cost = _Cost(problem.cost, problem.low_rank or LowRank(np.empty((problem.n, 0)), np.empty(0)))
    visits = max(_VISITS, _FEWEST_SWEEPS * cost.visits_per_sweep)
    found = _search(cost, hyperplanes.signs, visits, effort, rng)
    best = max(found, np.ones_like(found), key=cost.value)
    cost.descend(best)
    return best


class _Cost:
    """A sparse matrix plus a low-rank term, which may have no columns. Its values are right up to a constant."""

    def __init__(self, sparse: sp.csr_array, low_rank: LowRank) -> None:
        sparse = sparse - sp.diags_array(sparse.diagonal())  # The diagonal adds the same to every value.
        self.sparse, self.low_rank, self.n = sparse, low_rank, sparse.shape[0]
        dense_entries = low_rank.vectors.size
        self.visits_per_sweep = self.n + sparse.nnz / _ENTRIES_PER_VISIT + dense_entries / _COLUMNS_PER_VISIT
        self._arrays = Arrays(sparse.indptr, sparse.indices, sparse.data, *low_rank)
        self._tolerances = _ROUNDING * (abs(sparse).sum(axis=1) + low_rank.row_bounds())

    def value(self, signs: np.ndarray) -> float:
        return float(signs @ (self.sparse @ signs + self.low_rank @ signs))

    def descend(self, signs: np.ndarray) -> np.ndarray:
        """Flip `signs` in place until no flip helps, and return the losses of the flips that would then harm."""
        losses = descend(self._arrays, signs, self._tolerances)
        return losses[losses > self._tolerances]

    def anneal(self, signs: np.ndarray, hot: float, cold: float, sweeps: int, rng: np.random.Generator) -> None:
        """Anneal `signs` in place, and end at a local optimum."""
        anneal(self._arrays, signs, hot, cold, sweeps, rng.integers(2**63))
        self.descend(signs)

    def restricted(self, basis: sp.csr_array) -> "_Cost":
        """Return the cost of y, for x = basis·y."""
        sparse = (basis.T @ (self.sparse @ basis)).tocsr()
        return _Cost(sparse, LowRank(basis.T @ self.low_rank.vectors, self.low_rank.weights))


def _search(
    cost: _Cost, start: Callable[[int], np.ndarray], visits: float, effort: float, rng: np.random.Generator
) -> np.ndarray:
    """Return signs that are no worse than `start(0)`. Run k begins at `start(k)`."""
    first = start(0)
    losses = cost.descend(first)
    if losses.size == 0:
        return first
    hot, cold = np.quantile(losses, [0.75, 0.25]) * [_HOT, _COLD]
    sweeps = min(effort * min(visits / cost.visits_per_sweep, _SWEEPS_PER_ROW * cost.n), _MOST_SWEEPS)
    count = _number_of_runs(sweeps, cost.n)
    runs = [start(place) for place in range(count)]
    for signs in runs:
        cost.anneal(signs, hot, cold, math.ceil(sweeps / count), rng)
    ranked = sorted([first, *runs], key=cost.value, reverse=True)
    basis = _group_basis(cost.sparse, ranked[:count])
    if basis is None:
        return ranked[0]
    smaller = cost.restricted(basis)
    # The best run is the smaller problem's vector of ones.
    turns = _search(smaller, lambda _: np.ones(smaller.n, np.int8), visits / 2, effort, rng)
    return basis @ turns


def _number_of_runs(sweeps: float, n: int) -> int:
    """Aim at runs of n/2 sweeps: a small problem gains most from many runs, and a large one from long runs."""
    wanted = np.clip(sweeps / (n / 2), _FEWEST_RUNS, _MOST_RUNS)
    return max(int(min(wanted, sweeps / _SHORTEST_RUN)), 1)


def _group_basis(sparse: sp.csr_array, ranked: list[np.ndarray]) -> sp.csr_array | None:
    """Return a matrix with a column for each group, which holds the group's signs in the best run.

    A group is a connected set of rows whose signs relative to one another are the same in every run. The worse runs
    are left out until the groups are few enough. If even the best two leave too many, return None.
    """
    best = ranked[0]
    while len(ranked) > 1:
        # Each row gets a bit for each run, which says whether that run differs there from the best.
        patterns = np.zeros(len(best), np.uint64)
        for signs in ranked:
            patterns = 2 * patterns + (signs != best)
        together = np.repeat(patterns, np.diff(sparse.indptr)) == patterns[sparse.indices]
        links = sp.csr_array((together, sparse.indices, sparse.indptr), shape=sparse.shape, copy=True)
        links.eliminate_zeros()
        count, groups = scipy.sparse.csgraph.connected_components(links, directed=False)
        if count <= _SHRINKAGE * len(best):
            return sp.csr_array((best, (np.arange(len(best), dtype=np.int32), groups)))
        ranked = ranked[: len(ranked) // 2]
    return None
