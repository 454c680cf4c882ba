"""The loop that calls MKL for each term of a series. From Python, a call would cost more than a small product."""

from collections.abc import Callable

import numpy as np

from sdpbench.kernels.jit import kernel
from sdpbench.kernels.lanes import WIDTH

# These are the values of SPARSE_OPERATION_NON_TRANSPOSE, SPARSE_MATRIX_TYPE_GENERAL and SPARSE_LAYOUT_ROW_MAJOR.
NOT_TRANSPOSED, GENERAL, ROW_MAJOR = 10, 20, 101


@kernel
def add_terms(
    multiply: Callable[..., int],
    add: Callable[..., None],
    handle: int,
    weights: np.ndarray,
    work: np.ndarray,
    out: np.ndarray,
) -> int:
    """Add weights[k]·T_k(matrix) @ work[0] to `out` for each k ≥ 1, and return MKL's status."""
    for k in range(1, len(weights)):
        alpha, beta = (1.0, 0.0) if k == 1 else (2.0, -1.0)
        old, new = work[1 - k % 2].ctypes, work[k % 2].ctypes
        # On x86-64, the description of the matrix travels in two integer registers: GENERAL and 0.
        status = multiply(NOT_TRANSPOSED, alpha, handle, GENERAL, 0, ROW_MAJOR, old, WIDTH, WIDTH, beta, new, WIDTH)
        if status:
            return status
        add(out.size, weights[k], new, 1, out.ctypes, 1)
    return 0
