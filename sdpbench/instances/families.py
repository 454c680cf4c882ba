"""Seeded random graphs, built with whole-array operations so that 10^7 edges take seconds.

Each family returns the upper triangle of its weights.
"""

import math
from collections.abc import Callable
from typing import Literal

import numpy as np
import scipy.sparse as sp

from sdpbench.errors import InputError
from sdpbench.options import Count, Natural, Positive
from sdpbench.problem import check_size

Weights = Literal["unit", "pm1"]


def erdos_renyi(*, n: Count, degree: Positive = 8, weights: Weights = "unit", seed: Natural = 0) -> sp.csr_array:
    """Each pair is an edge with probability degree / (n − 1)."""
    _check_degree(n, degree)
    rng = np.random.default_rng(seed)
    pairs, probability = n * (n - 1) // 2, degree / (n - 1)
    # Skipping geometric gaps visits only the chosen pairs (Batagelj and Brandes).
    enough = int(pairs * probability + 10 * math.sqrt(pairs * probability) + 30)
    ranks = np.cumsum(np.minimum(rng.geometric(probability, enough), pairs + 1)) - 1
    ranks = ranks[ranks < pairs]
    row_starts = np.arange(n) * (np.arange(n) - 1) // 2
    rows = np.searchsorted(row_starts, ranks, side="right") - 1
    return _upper_triangle(n, _keys(n, rows, ranks - row_starts[rows]), weights, rng)


def regular(*, n: Count, degree: Count = 8, weights: Weights = "unit", seed: Natural = 0) -> sp.csr_array:
    """Every vertex has exactly `degree` neighbours."""
    _check_degree(n, degree)
    if n * degree % 2:
        raise InputError(f"A regular graph needs an even n × degree, not {n} × {degree}.")
    rng = np.random.default_rng(seed)
    if 2 * degree < n:
        return _upper_triangle(n, _regular_keys(n, degree, rng), weights, rng)
    absent = _regular_keys(n, n - 1 - degree, rng)  # Switchings rarely succeed in a dense graph.
    return _upper_triangle(n, np.setdiff1d(_keys(n, *np.triu_indices(n, 1)), absent), weights, rng)


def torus(*, n: Count, rows: Count | None = None, weights: Weights = "unit", seed: Natural = 0) -> sp.csr_array:
    """A grid that wraps around; as near to square as the divisors of n allow, unless `rows` is given."""
    check_size(n, 5 * n)
    rows = rows or next(r for r in range(math.isqrt(n), 0, -1) if n % r == 0)
    if n % rows or min(rows, n // rows) < 3:
        raise InputError(f"A torus needs n = rows × columns with both at least 3; n = {n} has {rows} rows.")
    grid = np.arange(n).reshape(rows, -1)
    keys = [_keys(n, grid, np.roll(grid, 1, axis)).ravel() for axis in (0, 1)]
    return _upper_triangle(n, np.concatenate(keys), weights, np.random.default_rng(seed))


def power_law(
    *, n: Count, degree: Positive = 8, exponent: Positive = 2.5, weights: Weights = "unit", seed: Natural = 0
) -> sp.csr_array:
    """Chung and Lu's model. Repeats and loops are dropped, so the mean degree is a little below `degree`."""
    _check_degree(n, degree)
    if exponent <= 2:
        raise InputError(f"The exponent of a power law must be above 2, not {exponent}.")
    rng = np.random.default_rng(seed)
    # Vertex i is drawn with density ∝ (i + 1)^(−1/(exponent − 1)), by inverting its distribution function.
    power = 1 - 1 / (exponent - 1)
    uniform = rng.uniform(1, (n + 1) ** power, (2, round(n * degree / 2)))
    first, second = np.minimum((uniform ** (1 / power)).astype(np.int64), n) - 1
    keys = np.sort(_keys(n, first, second))
    return _upper_triangle(n, keys[~_faulty(n, keys)], weights, rng)


FAMILIES: dict[str, Callable[..., sp.csr_array]] = {
    "erdos-renyi": erdos_renyi,
    "regular": regular,
    "torus": torus,
    "power-law": power_law,
}


def _regular_keys(n: int, degree: int, rng: np.random.Generator) -> np.ndarray:
    """A random pairing of half-edges, whose loops and repeats are then switched with other edges."""
    while True:
        keys = np.sort(_keys(n, *rng.permutation(np.repeat(np.arange(n), degree)).reshape(2, -1)))
        for _ in range(200):  # A tiny pairing may admit no switching at all; it is then drawn again.
            faulty = np.flatnonzero(_faulty(n, keys))
            if faulty.size == 0:
                return keys
            partners = rng.choice(keys.size, faulty.size, replace=False)
            a, b = np.divmod(keys[faulty], n)
            c, d = rng.permuted(np.array(np.divmod(keys[partners], n)), axis=0)
            switched = np.array([_keys(n, a, c), _keys(n, b, d)])
            present = keys[np.minimum(np.searchsorted(keys, switched), keys.size - 1)] == switched
            accept = ~present.any(axis=0) & (a != c) & (b != d) & ~np.isin(partners, faulty)
            keys[faulty[accept]], keys[partners[accept]] = switched[:, accept]
            keys.sort()


def _keys(n: int, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """One integer for each undirected edge."""
    return np.minimum(first, second) * n + np.maximum(first, second)


def _faulty(n: int, sorted_keys: np.ndarray) -> np.ndarray:
    """Marks the loops, and each repeat of an edge."""
    return (sorted_keys % (n + 1) == 0) | (np.diff(sorted_keys, prepend=-1) == 0)


def _upper_triangle(n: int, keys: np.ndarray, weights: Weights, rng: np.random.Generator) -> sp.csr_array:
    values = np.ones(keys.size) if weights == "unit" else rng.choice([-1.0, 1.0], keys.size)
    return sp.csr_array((values, tuple(ends.astype(np.int32) for ends in np.divmod(keys, n))), shape=(n, n))


def _check_degree(n: int, degree: float) -> None:
    check_size(n, n * degree)
    if degree > n - 1:
        raise InputError(f"A graph with {n} vertices cannot have degree {degree:g}.")
