"""A proof that λ bounds the spectrum: λ·I − A has a Cholesky factor. For small and for grid-like graphs."""

import numpy as np
import scipy.sparse as sp
from scipy.linalg import lapack
from scipy.sparse.csgraph import reverse_cuthill_mckee

_MAX_BAND_ENTRIES = 2**23  # 64 MB


class BandCholesky:
    """Factorisations of a fixed off-diagonal part, reordered into a band, with varying diagonals."""

    def __init__(self, off_diagonal: sp.csr_array) -> None:
        self._n = off_diagonal.shape[0]
        self._order = reverse_cuthill_mckee(off_diagonal, symmetric_mode=True)
        position = np.empty_like(self._order)
        position[self._order] = np.arange(self._n)
        rows, columns = np.repeat(position, np.diff(off_diagonal.indptr)), position[off_diagonal.indices]
        below = np.flatnonzero(rows > columns)
        self._place = (rows - columns)[below], columns[below]
        self._values = -off_diagonal.data[below]
        self._bandwidth = int(self._place[0].max())

    @property
    def work(self) -> float:
        """The cost of one factorisation, in units of one matrix entry in a Lanczos step."""
        entries = self._n * (self._bandwidth + 1)
        return entries * (4 + self._bandwidth / 20) if entries <= _MAX_BAND_ENTRIES else np.inf

    def proves(self, diagonal: np.ndarray, bound: float) -> bool:
        """Whether λ_max(off_diagonal + diag(diagonal)) ≤ bound."""
        band = np.zeros((self._bandwidth + 1, self._n), order="F")
        band[self._place] = self._values
        band[0] = bound - diagonal[self._order]
        band[0] -= 4 * (self._bandwidth + 1) * np.finfo(float).eps * (1 + np.abs(band[0]))  # for rounding
        return lapack.dpbtrf(band, lower=1, overwrite_ab=1)[1] == 0
