"""The order in which `apply_series` works through the rows and the terms of a series.

Usually it makes one term on all the rows before it begins the next, and the threads share out the matrix's parts.

A large mesh does not fit in the cache, so each term would fetch all of it from memory again. But its rows can be
cut into *levels*, such that an entry joins only the same level or the next. Term k + 1 can then be made on one
level as soon as term k is known on the following one. So a wave of `depth` terms passes over the levels, while
those few are in the cache. This is the level blocking of Alappat, Hager, Schenk and Wellein (2023).

Each thread takes one *tile* of consecutive levels.
Near the border of two tiles, the later terms need levels from both.
Those *seams* are filled in once all the tiles are done.
"""

from typing import NamedTuple

import numpy as np

from sdpbench.kernels.sparse import Matrix

_ROWS_IN_A_WAVE = 40_000  # Their blocks and entries take about 12 MB, which a last-level cache holds.
_DEEPEST = 16  # Few series are longer than this.


class Tiling(NamedTuple):
    """The first three arguments of `apply_series`."""

    matrix: Matrix
    tiles: np.ndarray  # Tile t has the matrix's parts from tiles[t] up to tiles[t + 1].
    depth: int


def tiling(matrix: Matrix, levels: np.ndarray | None, threads: int) -> Tiling:
    """Return the tiling for this many threads. `levels` holds the first row of each level, and then the end."""
    if levels is None:
        return Tiling(matrix, np.arange(len(matrix.parts)), 1)
    tiles = np.unique(np.searchsorted(levels, np.linspace(0, levels[-1], threads + 1)))
    depth = min(_ROWS_IN_A_WAVE // int(np.diff(levels).max()), _DEEPEST)
    if len(tiles) > 2:  # The two seams of a tile must not meet.
        depth = min(depth, int(np.diff(tiles).min()) // 2)
    return Tiling(matrix._replace(parts=levels.astype(np.uint64)), tiles, max(depth, 1))
