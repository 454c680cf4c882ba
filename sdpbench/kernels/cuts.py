"""Sign vectors and phases against a symmetric matrix, in SciPy's CSR arrays with sorted indices."""

import numpy as np

from sdpbench.kernels.annealing import Arrays
from sdpbench.kernels.jit import kernel

BITS = 64
_SETTLED = 1e-9  # A smaller turn changes the objective by less than its rounding.


@kernel
def crossing_sums(indptr: np.ndarray, indices: np.ndarray, data: np.ndarray, sides: np.ndarray) -> np.ndarray:
    """Return, for each bit of the uint64 `sides`, Σ A_ij over the pairs j < i on different sides."""
    sums = np.zeros(BITS)
    for row in range(len(sides)):
        for entry in range(indptr[row], indptr[row + 1]):
            if indices[entry] >= row:
                break
            differ, weight = sides[row] ^ sides[indices[entry]], data[entry]
            for bit in range(BITS):
                sums[bit] += weight if (differ >> np.uint64(bit)) & np.uint64(1) else 0.0
    return sums


@kernel
def align_phases(a: Arrays, sign: float, phases: np.ndarray, sweeps: int) -> None:
    """Raise sign·xᴴAx by turning one of the `phases` x at a time. The matrix A is Hermitian."""
    indptr, indices, data, vectors, weights = a
    sums = np.zeros(len(weights), np.complex128)  # vectorsᴴ·x
    for row in range(len(phases)):
        for k in range(len(weights)):
            sums[k] += np.conj(vectors[row, k]) * phases[row]
    for _ in range(sweeps):
        largest_turn = 0.0
        for row in range(len(phases)):
            pull = 0j
            for entry in range(indptr[row], indptr[row + 1]):
                if indices[entry] != row:
                    pull += data[entry] * phases[indices[entry]]
            for k in range(len(weights)):
                pull += weights[k] * vectors[row, k] * (sums[k] - np.conj(vectors[row, k]) * phases[row])
            if pull == 0:
                continue
            best = sign * pull / abs(pull)
            for k in range(len(weights)):
                sums[k] += np.conj(vectors[row, k]) * (best - phases[row])
            largest_turn = max(largest_turn, abs(best - phases[row]))
            phases[row] = best
        if largest_turn < _SETTLED:
            return
