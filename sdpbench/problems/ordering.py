"""The order in which the kernels visit the rows of a matrix.

Rows are grouped by colour, so that consecutive rows do not wait for each other's results, and then by length,
which makes the kernels' branches predictable. A large mesh or road network is instead cut into levels of rows that
lie near each other, so that a row's neighbours are still in the cache when they are needed.
"""

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import reverse_cuthill_mckee

from sdpbench.kernels import structure
from sdpbench.kernels.sweep import Schedule

_ROWS_IN_CACHE = 25_000  # A block with fewer rows stays in the caches in any order.
_SLAB_ROWS = 2048  # At rank 32 this is 256 KB, which fits the second-level cache.
_LEVEL_ROWS = 256  # A level has at least this many, or else starting it would cost as much as its rows.
_FEWEST_LEVELS = 8  # A wider band has no locality to gain, and would leave threads idle.
_LONG_ROW = 1000  # The one mispredicted branch at the end of a longer row does not matter.
_PIECES = 8  # A large colour class is cut into this many pieces, to share among threads,
_PIECE_ENTRIES = 4000  # if each then has enough entries to repay waking a thread.


def order_rows(
    matrix: sp.csr_array, rows: np.ndarray, lengths: np.ndarray
) -> tuple[np.ndarray, Schedule, np.ndarray | None]:
    """Return `rows` in a fast order, the schedule of a sweep over them, and the borders of any levels.

    `lengths` holds the number of entries off the diagonal, for every row of the symmetric `matrix`.
    """
    short_lengths = np.minimum(lengths, _LONG_ROW)
    if len(rows) > _ROWS_IN_CACHE:
        order = reverse_cuthill_mckee(matrix, symmetric_mode=True)
        levels = structure.narrow_levels(matrix.indptr, matrix.indices, order, _LEVEL_ROWS)
        sizes = np.bincount(levels[rows])
        if _FEWEST_LEVELS * sizes.max() <= len(rows):
            coupled = order[np.isin(order, rows, kind="table")].astype(rows.dtype)
            cuts = np.unique(np.concatenate([[0], np.cumsum(sizes)]))
            return _sorted_by(_sorted_by(coupled, short_lengths), levels), _even_then_odd(cuts), cuts
    colours = structure.greedy_colours(matrix.indptr, matrix.indices)
    rows = _sorted_by(_sorted_by(rows, short_lengths), colours)
    return rows, _colour_by_colour(colours[rows], lengths[rows]), None


def _sorted_by(rows: np.ndarray, keys: np.ndarray) -> np.ndarray:
    """Sort `rows` by their `keys`, and keep the order of rows with equal keys."""
    narrow_keys = keys.astype(np.min_scalar_type(keys.max()))  # NumPy sorts 16-bit keys in linear time.
    return rows[np.argsort(narrow_keys[rows], kind="stable")]


def _even_then_odd(level_cuts: np.ndarray) -> Schedule:
    """Join levels into slabs. No entry joins two even slabs or two odd ones, so each kind makes one stage."""
    _, first_levels = np.unique(level_cuts[:-1] // _SLAB_ROWS, return_index=True)
    cuts = np.append(level_cuts[first_levels], level_cuts[-1])
    pieces = np.column_stack([cuts[:-1], cuts[1:]])
    return _schedule([pieces[0::2], pieces[1::2]])


def _colour_by_colour(colours: np.ndarray, lengths: np.ndarray) -> Schedule:
    """Make a stage of each large colour class. The small classes between them are joined into single pieces."""
    entries_before = np.concatenate([[0], np.cumsum(lengths)])
    class_starts = np.concatenate([[0], np.cumsum(np.bincount(colours))])
    class_entries = np.diff(entries_before[class_starts])
    stages, done = [], 0
    for colour in np.flatnonzero(class_entries >= _PIECES * _PIECE_ENTRIES):
        start, stop = class_starts[colour : colour + 2]
        equal_shares = np.linspace(entries_before[start], entries_before[stop], _PIECES + 1)
        cuts = np.searchsorted(entries_before, equal_shares)
        stages += [np.array([[done, start]]), np.column_stack([cuts[:-1], cuts[1:]])]
        done = stop
    return _schedule([*stages, np.array([[done, len(colours)]])])


def _schedule(stages: list[np.ndarray]) -> Schedule:
    """Pack the stages, each an array of (start, stop) rows, in the form that the kernels take."""
    stage_starts = np.cumsum([0, *map(len, stages)], dtype=np.int64)
    return Schedule(np.ascontiguousarray(np.concatenate(stages), np.uint64), stage_starts)
