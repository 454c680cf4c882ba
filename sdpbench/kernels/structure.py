"""Passes over SciPy's CSR arrays: Laplacians, row sums, colouring, reordering and values of factors."""

import numpy as np

from sdpbench.kernels.jit import kernel, reassociating_kernel


@kernel
def quarter_laplacian(
    indptr: np.ndarray, indices: np.ndarray, weights: np.ndarray, columns: np.ndarray, data: np.ndarray
) -> np.ndarray:
    """Fill `columns` and `data` with L/4 and return its indptr, from the sorted strict upper triangle.

    The whole diagonal is stored. The caller allocates, because NumPy asks for huge pages and Numba does not,
    which matters to scattered writes.
    """
    n = len(indptr) - 1
    starts = np.zeros(n + 1, np.int32)
    for column in indices:
        starts[column + 1] += 1
    for row in range(n):
        starts[row + 1] += starts[row] + 1 + indptr[row + 1] - indptr[row]
    free = starts[:n].copy()
    uniform = len(weights) > 0 and weights.min() == weights.max()  # Then half of the scattered writes can go.
    for row in range(n):  # The rows above have already filled this one up to its diagonal.
        place = free[row]
        for entry in range(indptr[row], indptr[row + 1]):
            place += 1
            column, mirror = indices[entry], free[indices[entry]]
            columns[place], columns[mirror] = column, row
            free[column] += 1
            if not uniform:
                data[place] = data[mirror] = -0.25 * weights[entry]
        if uniform:
            data[starts[row] : starts[row + 1]] = -0.25 * weights[0]
        columns[free[row]], data[free[row]] = row, 0.0
        data[free[row]] = -data[starts[row] : starts[row + 1]].sum()
    return starts


@kernel
def split_rows(indptr: np.ndarray, indices: np.ndarray, data: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the diagonal, and the sum of the other entries' magnitudes in each row."""
    n = len(indptr) - 1
    diagonal, others = np.zeros(n), np.zeros(n)
    for row in range(n):
        magnitude = 0.0
        for entry in range(np.uint32(indptr[row]), np.uint32(indptr[row + 1])):
            if indices[entry] == row:
                diagonal[row] = data[entry]
            else:
                magnitude += abs(data[entry])
        others[row] = magnitude
    return diagonal, others


@kernel
def greedy_colours(indptr: np.ndarray, indices: np.ndarray) -> np.ndarray:
    """Return a colour for each row, such that no entry joins two rows of one colour. Indices must be sorted."""
    n = len(indptr) - 1
    colours = np.zeros(n, np.uint32)
    taken_by = np.full(n + 1, -1, np.int32)
    for row in range(n):
        for entry in range(np.uint32(indptr[row]), np.uint32(indptr[row + 1])):
            if indices[entry] >= row:
                break
            taken_by[colours[np.uint32(indices[entry])]] = row
        while taken_by[colours[row]] == row:
            colours[row] += 1
    return colours


@kernel
def bandwidth(indptr: np.ndarray, indices: np.ndarray, position: np.ndarray) -> int:
    """Return the largest distance between the `position`s of two rows that an entry joins."""
    widest = 0
    for row in range(len(position)):
        for entry in range(np.uint32(indptr[row]), np.uint32(indptr[row + 1])):
            widest = max(widest, position[row] - position[np.uint32(indices[entry])])
    return widest


@kernel
def narrow_levels(indptr: np.ndarray, indices: np.ndarray, order: np.ndarray, fewest_rows: int) -> np.ndarray:
    """Return each row's level. The levels cut up `order` so that an entry joins only one level or two in a row."""
    position, levels = np.empty(len(order), np.int32), np.empty(len(order), np.int32)
    for place, row in enumerate(order):
        position[row] = place
    level, end, reach = 0, fewest_rows, 0
    for place, row in enumerate(order):
        if place == end:  # The next level takes in every neighbour of the rows so far.
            level, end = level + 1, max(reach + 1, end + fewest_rows)
        levels[row] = level
        for entry in range(np.uint32(indptr[row]), np.uint32(indptr[row + 1])):
            reach = max(reach, position[np.uint32(indices[entry])])
    return levels


@kernel
def reorder(
    indptr: np.ndarray, indices: np.ndarray, data: np.ndarray, order: np.ndarray, scaling: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the CSR arrays of diag(scaling)·A[order][:, order]·diag(scaling), without its diagonal."""
    position = np.zeros(len(indptr) - 1, np.uint32)
    for new in range(len(order)):
        position[order[new]] = new
    new_indptr = np.zeros(len(order) + 1, np.uint32)
    new_indices, new_data = np.empty(len(data), np.uint32), np.empty(len(data))
    count = np.uint64(0)
    for new, row in enumerate(order):
        for entry in range(np.uint32(indptr[row]), np.uint32(indptr[row + 1])):
            if indices[entry] != row:
                column = position[np.uint32(indices[entry])]
                new_indices[count] = column
                new_data[count] = data[entry] * scaling[new] * scaling[column]
                count += np.uint64(1)
        new_indptr[new + 1] = count
    return new_indptr, new_indices[:count], new_data[:count]


@reassociating_kernel
def row_values(
    indptr: np.ndarray, indices: np.ndarray, data: np.ndarray, factor: np.ndarray, scaling: np.ndarray
) -> np.ndarray:
    """Return diag(A·V·Vᵀ) in float64 for V = diag(scaling)·factor, from the lower triangle of a symmetric A."""
    values = np.zeros(len(factor))
    for row in range(len(factor)):
        for entry in range(np.uint32(indptr[row]), np.uint32(indptr[row + 1])):
            column = np.uint32(indices[entry])
            if column > row:
                continue
            inner = 0.0
            for k in range(factor.shape[1]):
                inner += np.float64(factor[row, k]) * factor[column, k]
            term = data[entry] * (inner * scaling[row] * scaling[column])
            values[row] += term
            if column != row:
                values[column] += term
    return values


@reassociating_kernel
def row_squares(factor: np.ndarray) -> np.ndarray:
    """Return the sum of the squares in each row, in float64."""
    squares = np.empty(len(factor))
    for row in range(len(factor)):
        total = 0.0
        for k in range(factor.shape[1]):
            total += np.float64(factor[row, k]) ** 2
        squares[row] = total
    return squares
