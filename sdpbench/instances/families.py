"""Seeded random graphs, built with whole-array operations so that 10^7 edges take seconds.

Each family returns the upper triangle of its weights.
"""

import math
from collections.abc import Callable
from typing import Any, Literal

import numpy as np
import scipy
import scipy.sparse as sp

from sdpbench.problems.matrices import check_size
from sdpbench.support.errors import InputError
from sdpbench.support.options import Count, Natural, Positive, check_options, split_spec

Weights = Literal["unit", "pm1"]

# Collaboration graphs. Most papers have two or three authors, and a few have dozens.
_TEAM_EXPONENT, _LARGEST_TEAM = 2.5, 40
_GROUP_REACH = 2  # Authors come from a run of vertices this many times as long as the team, so cliques overlap.
_HUB_SHARE, _HUB_EXPONENT = 0.15, 2.3  # The other authors are drawn from everyone, with a heavy tail.
_WIDEST_SPREAD = 20  # Beyond this, the weights of a clique would overflow.
_SWITCHING_ROUNDS = 200  # A tiny pairing may admit no switching at all; after this many it is drawn again.


def erdos_renyi(*, n: Count, degree: Positive = 8, weights: Weights = "unit", seed: Natural = 0) -> sp.csr_array:
    """Join each pair of vertices with probability degree / (n − 1)."""
    _check_degree(n, degree)
    rng = np.random.default_rng(seed)
    pairs, probability = n * (n - 1) // 2, degree / (n - 1)
    # Skipping geometric gaps visits only the chosen pairs (Batagelj and Brandes).
    expected = pairs * probability
    enough = int(expected + 10 * math.sqrt(expected) + 30)  # ten standard deviations, and more for a tiny graph
    ranks = np.cumsum(np.minimum(rng.geometric(probability, enough), pairs + 1)) - 1
    ranks = ranks[ranks < pairs]
    row_starts = np.arange(n) * (np.arange(n) - 1) // 2
    rows = np.searchsorted(row_starts, ranks, side="right") - 1
    return _upper_triangle(n, _keys(n, rows, ranks - row_starts[rows]), weights, rng)


def regular(*, n: Count, degree: Count = 8, weights: Weights = "unit", seed: Natural = 0) -> sp.csr_array:
    """Give every vertex exactly `degree` random neighbours."""
    _check_degree(n, degree)
    if n * degree % 2:
        raise InputError(f"A regular graph needs an even n × degree, not {n} × {degree}.")
    rng = np.random.default_rng(seed)
    if 2 * degree < n:
        return _upper_triangle(n, _regular_keys(n, degree, rng), weights, rng)
    absent = _regular_keys(n, n - 1 - degree, rng)  # Switchings rarely succeed in a dense graph.
    return _upper_triangle(n, np.setdiff1d(_keys(n, *np.triu_indices(n, 1)), absent), weights, rng)


def torus(*, n: Count, rows: Count | None = None, weights: Weights = "unit", seed: Natural = 0) -> sp.csr_array:
    """Make a grid that wraps around, as near to square as the divisors of n allow unless `rows` is given."""
    check_size(n, 5 * n)  # four neighbours and the diagonal
    if not rows:
        rows = next(divisor for divisor in range(math.isqrt(n), 0, -1) if n % divisor == 0)
    if n % rows or min(rows, n // rows) < 3:
        raise InputError(f"A torus needs n = rows × columns with both at least 3; n = {n} has {rows} rows.")
    grid = np.arange(n).reshape(rows, -1)
    keys = [_keys(n, grid, np.roll(grid, 1, axis)).ravel() for axis in (0, 1)]
    return _upper_triangle(n, np.concatenate(keys), weights, np.random.default_rng(seed))


def power_law(
    *, n: Count, degree: Positive = 8, exponent: Positive = 2.5, weights: Weights = "unit", seed: Natural = 0
) -> sp.csr_array:
    """Draw from Chung and Lu's model. Repeats and loops are dropped, so the mean degree is a little lower."""
    _check_degree(n, degree)
    if exponent <= 2:
        raise InputError(f"The exponent of a power law must be above 2, not {exponent}.")
    rng = np.random.default_rng(seed)
    first, second = _power_law_vertices(n, exponent, (2, round(n * degree / 2)), rng)
    keys = np.sort(_keys(n, first, second))
    return _upper_triangle(n, keys[~_faulty(n, keys)], weights, rng)


def geometric(*, n: Count, degree: Positive = 8, weights: Weights = "unit", seed: Natural = 0) -> sp.csr_array:
    """Join random points in a square when they are near. The border makes the mean degree a little lower."""
    _check_degree(n, degree)
    rng = np.random.default_rng(seed)
    reach = math.sqrt(degree / (math.pi * (n - 1)))
    pairs = scipy.spatial.KDTree(rng.random((n, 2))).query_pairs(reach, output_type="ndarray")
    return _upper_triangle(n, np.sort(_keys(n, *pairs.T)), weights, rng)


def delaunay(*, n: Count, weights: Weights = "unit", seed: Natural = 0) -> sp.csr_array:
    """Triangulate random points in a square, which gives a planar mesh with a mean degree near 6."""
    check_size(n, 20 * n)  # The triangulation needs about three times the memory of its graph.
    if n < 3:
        raise InputError(f"A triangulation needs at least 3 points, not {n}.")
    rng = np.random.default_rng(seed)
    triangles = scipy.spatial.Delaunay(rng.random((n, 2))).simplices.astype(np.int64)
    keys = np.sort(_keys(n, triangles, np.roll(triangles, 1, axis=1)), axis=None)
    return _upper_triangle(n, keys[~_faulty(n, keys)], weights, rng)


def collaboration(*, n: Count, degree: Positive = 8, weights: Weights = "unit", seed: Natural = 0) -> sp.csr_array:
    """Overlap small cliques with hubs, like the authors of papers, until `degree` is met."""
    _check_degree(n, degree)
    if degree > n / 4:  # The last edges of a denser graph would take too many papers.
        raise InputError(f"A collaboration graph is sparse: its degree must be at most n/4, not {degree:g}.")
    rng = np.random.default_rng(seed)
    edges, keys = round(n * degree / 2), np.empty(0, np.int64)
    while len(keys) < edges:
        keys = np.concatenate([keys, _coauthor_keys(n, edges // 4 + 1, rng)])
        _, first_seen = np.unique(keys, return_index=True)
        keys = keys[np.sort(first_seen)]
    return _upper_triangle(n, keys[:edges], weights, rng)


def weighted_cliques(*, n: Count, size: Count = 5, spread: Positive = 0.8, seed: Natural = 0) -> sp.csr_array:
    """Make disjoint cliques of `size` vertices, with the weights v_i·v_j for v = exp(spread·N(0, 1))."""
    check_size(n, n * size)
    if n % size or spread > _WIDEST_SPREAD:
        raise InputError(f"Weighted cliques need n to be a multiple of size, and spread at most {_WIDEST_SPREAD}.")
    strength = np.exp(spread * np.random.default_rng(seed).standard_normal(n))
    corners = np.arange(0, n, size)[:, None]
    first, second = ((corners + end).ravel() for end in np.triu_indices(size, 1))
    return sp.csr_array((strength[first] * strength[second], (first, second)), shape=(n, n))


FAMILIES: dict[str, Callable[..., sp.csr_array]] = {
    "erdos-renyi": erdos_renyi,
    "regular": regular,
    "torus": torus,
    "power-law": power_law,
    "geometric": geometric,
    "delaunay": delaunay,
    "collaboration": collaboration,
    "weighted-cliques": weighted_cliques,
}


def family_and_options(spec: str) -> tuple[str, dict[str, Any]]:
    """Return the family in a name such as "regular:n=100", and its checked options."""
    family, options = split_spec(spec)
    return family, check_options(family, FAMILIES[family], options)


def _coauthor_keys(n: int, papers: int, rng: np.random.Generator) -> np.ndarray:
    """Return the pairs of authors of random papers, paper by paper."""
    sizes = np.minimum(1 + rng.zipf(_TEAM_EXPONENT, papers), _LARGEST_TEAM)
    paper = np.repeat(np.arange(papers), sizes)
    colleagues = rng.integers(n, size=papers)[paper] + rng.integers(_GROUP_REACH * sizes[paper])
    hubs = _power_law_vertices(n, _HUB_EXPONENT, len(paper), rng)
    authors = np.where(rng.random(len(paper)) < _HUB_SHARE, hubs, colleagues % n)
    # Each author is paired with those who follow on the same paper.
    followers = np.cumsum(sizes)[paper] - np.arange(len(paper)) - 1
    first = np.repeat(np.arange(len(paper)), followers)
    second = first + 1 + np.arange(len(first)) - np.repeat(np.cumsum(followers) - followers, followers)
    distinct = authors[first] != authors[second]
    return _keys(n, authors[first][distinct], authors[second][distinct])


def _power_law_vertices(n: int, exponent: float, shape: Any, rng: np.random.Generator) -> np.ndarray:
    """Draw vertex i with density ∝ (i + 1)^(−1/(exponent − 1)), by inverting its distribution function."""
    power = 1 - 1 / (exponent - 1)
    uniform = rng.uniform(1, (n + 1) ** power, shape)
    return np.minimum((uniform ** (1 / power)).astype(np.int64), n) - 1


def _regular_keys(n: int, degree: int, rng: np.random.Generator) -> np.ndarray:
    """Pair half-edges at random, then switch each loop and repeat with another edge until none is left."""
    while True:
        first, second = rng.permutation(np.repeat(np.arange(n), degree)).reshape(2, -1)
        keys = np.sort(_keys(n, first, second))
        for _ in range(_SWITCHING_ROUNDS):
            faulty = np.flatnonzero(_faulty(n, keys))
            if faulty.size == 0:
                return keys
            partners = rng.choice(keys.size, faulty.size, replace=False)
            # A switching replaces the edges (a, b) and (c, d) by (a, c) and (b, d).
            a, b = np.divmod(keys[faulty], n)
            c, d = rng.permuted(np.array(np.divmod(keys[partners], n)), axis=0)
            switched = np.array([_keys(n, a, c), _keys(n, b, d)])
            present = keys[np.minimum(np.searchsorted(keys, switched), keys.size - 1)] == switched
            accept = ~present.any(axis=0) & (a != c) & (b != d) & ~np.isin(partners, faulty)
            keys[faulty[accept]], keys[partners[accept]] = switched[:, accept]
            keys.sort()


def _keys(n: int, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Encode each undirected edge as one integer: n times its smaller end, plus its larger end."""
    return np.minimum(first, second) * n + np.maximum(first, second)


def _faulty(n: int, sorted_keys: np.ndarray) -> np.ndarray:
    """Return a mask of the loops, and of each edge that repeats the one before it."""
    loops = sorted_keys % (n + 1) == 0  # The key of (i, i) is i·(n + 1).
    repeats = np.diff(sorted_keys, prepend=-1) == 0
    return loops | repeats


def _upper_triangle(n: int, keys: np.ndarray, weights: Weights, rng: np.random.Generator) -> sp.csr_array:
    """Return the upper triangle of the graph with these edges, weighted by 1 or by random signs."""
    values = np.ones(keys.size) if weights == "unit" else rng.choice([-1.0, 1.0], keys.size)
    rows, columns = (ends.astype(np.int32) for ends in np.divmod(keys, n))
    return sp.csr_array((values, (rows, columns)), shape=(n, n))


def _check_degree(n: int, degree: float) -> None:
    check_size(n, n * degree)
    if degree > n - 1:
        raise InputError(f"A graph with {n} vertices cannot have degree {degree:g}.")
