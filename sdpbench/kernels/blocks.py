"""Filling float32 blocks with random signs, and reducing their rows."""

import numpy as np

from sdpbench.kernels.jit import kernel
from sdpbench.kernels.lanes import ONE_LINE, WIDTH, load, signs, store, total

_FIRST_HALF = (np.arange(WIDTH) < WIDTH // 2).astype(np.float32).reshape(1, WIDTH)


@kernel
def fill_signs(bits: np.ndarray, block: np.ndarray) -> None:
    """Fill each row of `block` with ±1, according to the sixteen bits of its entry in `bits`."""
    for row in range(len(block)):
        store(block, row, signs(bits[row]))


@kernel
def add_row_products(first: np.ndarray, second: np.ndarray, weight: float, out: np.ndarray) -> None:
    """Add weight · ⟨first[i], second[i]⟩ to out[i], for each row i."""
    for row in range(len(out)):
        out[row] += weight * total(load(first, row, ONE_LINE) * load(second, row, ONE_LINE))


@kernel
def half_mean_squares(block: np.ndarray, out: np.ndarray) -> float:
    """Set out[0, i] and out[1, i] to the mean squares of the two halves of row i, and return the sum of all."""
    mask, everything = load(_FIRST_HALF, 0, ONE_LINE), 0.0
    for row in range(len(block)):
        values = load(block, row, ONE_LINE)
        squares = values * values * (2 / WIDTH)
        out[0, row] = total(squares * mask)
        out[1, row] = total(squares * (1 - mask))
        everything += out[0, row] + out[1, row]
    return everything


@kernel
def add_entry_products(indptr: np.ndarray, indices: np.ndarray, block: np.ndarray, out: np.ndarray) -> None:
    """Add ⟨block[i], block[j]⟩ to `out`, for each entry (i, j) of a sparse matrix."""
    for row in range(len(indptr) - 1):
        own = load(block, row, ONE_LINE)
        for entry in range(indptr[row], indptr[row + 1]):
            out[entry] += total(own * load(block, indices[entry], ONE_LINE))
