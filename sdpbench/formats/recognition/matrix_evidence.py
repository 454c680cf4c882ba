"""The evidence that a table of numbers is a dense matrix. A short edge list can be square too."""

import numpy as np

from sdpbench.formats.parsing.numerals import is_number, thousands_mark, to_float, whole_number
from sdpbench.formats.parsing.sample import Sample
from sdpbench.formats.parsing.text import LineError, Text
from sdpbench.formats.request import MODELS
from sdpbench.formats.tabular import dense
from sdpbench.formats.tabular.column_names import names_the_ends
from sdpbench.formats.tabular.columns import WIDEST_EDGE

_EDGE_WIDTH = 3  # two ends and a weight
_CORNER = 20  # So many rows and columns are not symmetric by chance.


def is_matrix(text: Text, sample: Sample) -> bool:
    """Return whether the text is a dense matrix. Refuse it if it could be one, and an edge list as well."""
    grid = dense.find(text, sample)
    if grid is None or grid.n < 2 or len(grid.rows) < 2:
        return False
    if _has_labels_on_both_sides(grid):
        return True
    corner = _corner(grid, sample.separator)
    if corner is None:
        return False
    is_symmetric, is_hollow = np.array_equal(corner, corner.T), not corner.diagonal().any()
    if is_symmetric and is_hollow and grid.height == grid.n and text.meaning not in MODELS:
        return _is_no_other_table(grid, corner)
    if names_the_ends(grid.names, []) and not dense.counts_up(grid.names):
        return False
    if text.meaning in MODELS:
        return _is_matrix_of_qubo(grid, corner)
    if grid.height == grid.n:
        return _square_is_matrix(text, grid, is_symmetric or is_hollow or bool(np.isin(corner, (0, 1)).all()))
    # The reader will refuse it as not square.
    return grid.n > _EDGE_WIDTH and len(corner) > 2 and (is_symmetric or is_hollow)


def is_labelled_matrix(text: Text, sample: Sample) -> bool:
    grid = dense.find(text, sample)
    return grid is not None and _has_labels_on_both_sides(grid)


def _square_is_matrix(text: Text, grid: dense.Grid, looks_like_matrix: bool) -> bool:
    """Decide on a square of numbers that is not plainly the adjacency matrix of a simple graph."""
    is_wide = grid.n + grid.has_row_labels > _EDGE_WIDTH
    ends = [row[:2] for row in grid.rows]
    has_fractions = any(is_number(end) and whole_number(end.lstrip("-")) is None for pair in ends for end in pair)
    if has_fractions or grid.n > WIDEST_EDGE or (grid.n > _EDGE_WIDTH and looks_like_matrix):
        return True
    if is_wide and not looks_like_matrix and grid.names and not all(map(is_number, grid.names)):
        return False
    has_loops_or_repeats = len({frozenset(pair) for pair in ends if len(set(pair)) == 2}) < len(ends)
    has_labels = grid.has_row_labels or not all(is_number(end) for pair in ends for end in pair)
    has_named_ends = has_labels and grid.n + grid.has_row_labels == _EDGE_WIDTH + 1 and not grid.names
    if is_wide and (looks_like_matrix or not has_named_ends):
        raise _ambiguous(grid)
    if looks_like_matrix and grid.n == _EDGE_WIDTH and not grid.has_size_line:
        if has_loops_or_repeats:
            raise _ambiguous(grid)
        text.notes.append("Read the three rows as edges. Use --format dense if they are a matrix.")
    return False


def _is_matrix_of_qubo(grid: dense.Grid, corner: np.ndarray) -> bool:
    """Decide between Q and rows `i j value`. Unlike a graph, a QUBO has a diagonal and need not be symmetric."""
    ends = [end for row in grid.rows for end in row[:2]]
    has_no_indices = any(is_number(end) and whole_number(end) is None for end in ends)
    is_narrow = grid.n + grid.has_row_labels == _EDGE_WIDTH
    if grid.height != grid.n:  # The reader will refuse a matrix as not square.
        return has_no_indices and not (is_narrow and grid.titles)
    if has_no_indices or not is_narrow or not all(map(is_number, ends)):
        return True
    if grid.has_row_labels:
        return grid.names == ends[::2]
    pairs = corner[:, :2]
    indices = np.unique(pairs)
    has_gaps = indices[0] > 1 or (np.diff(indices) > 1).any()
    is_usual_list = not has_gaps and len(np.unique(pairs, axis=0)) == len(pairs)
    is_usual_matrix = any(np.array_equal(corner, form) for form in (corner.T, np.triu(corner), np.tril(corner)))
    if is_usual_list == is_usual_matrix:
        raise _ambiguous(grid)
    return is_usual_matrix


def _has_labels_on_both_sides(grid: dense.Grid) -> bool:
    """Return whether the rows start with the words that stand above the columns."""
    labels = [row[0] for row in grid.rows]
    if not grid.has_row_labels or not set(labels) <= set(grid.names) or len(set(labels)) < len(labels):
        return False
    return not all(map(is_number, labels)) or grid.height == grid.n > _EDGE_WIDTH


def _corner(grid: dense.Grid, separator: str | None) -> np.ndarray | None:
    """Return the square of entries at the top left, or None if it has gaps or words."""
    is_cut_short = len(grid.rows) > _EDGE_WIDTH and len(grid.rows[-1]) < len(grid.rows[-2])
    size = min(grid.n, len(grid.rows) - is_cut_short, _CORNER)
    cells = [cell for row in grid.rows[:size] for cell in row[grid.has_row_labels :][:size]]
    # The reader will name a few faulty cells, such as NA on the diagonal. A narrow table with words lists edges.
    allowed_faults = size if grid.n > _EDGE_WIDTH else 0
    if len(cells) < size * size or sum(not is_number(cell) for cell in cells) > allowed_faults:
        return None
    cells = [cell if is_number(cell) else "0" for cell in cells]
    try:
        thousands = thousands_mark(cells, separator)
        return np.array([to_float(cell, thousands) for cell in cells]).reshape(size, size)
    except ValueError:  # The numbers disagree on their decimal mark, which any reader will report.
        return None


def _is_no_other_table(grid: dense.Grid, corner: np.ndarray) -> bool:
    """Decide on a symmetric square with zeros on its diagonal, which has another reading in two rare cases."""
    if grid.names or grid.has_row_labels or grid.has_size_line:
        return True
    if grid.n == 2 and corner[0, 1] == 1:
        return False  # As a list it is the same edge, listed both ways.
    if grid.n == 2 and corner[0, 1] > 0 and corner[0, 1].is_integer():
        raise _ambiguous(grid)
    if grid.n > _EDGE_WIDTH and np.array_equal(corner[0], np.arange(len(corner))):
        raise LineError(
            grid.first_row.number,
            "The first row and column may be labels or entries. If they are labels, leave the corner empty. "
            "If they are entries, use --format dense.",
        )
    return True


def _ambiguous(grid: dense.Grid) -> LineError:
    return LineError(
        grid.first_row.number,
        f"This may be a dense {grid.n} × {grid.n} matrix or a list of {grid.n} edges. "
        "Use --format dense or --format edges.",
    )
