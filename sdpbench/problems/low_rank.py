"""A term U·diag(s)·Uᴴ of a cost matrix. It is dense, so only its two factors are ever stored."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from sdpbench.problems.labels import in_order, is_pandas
from sdpbench.support.errors import InputError


class LowRank(NamedTuple):
    vectors: np.ndarray  # U, of shape (n, r)
    weights: np.ndarray  # s, of length r

    @classmethod
    def checked(cls, pair: Any, labels: Sequence[Any]) -> "LowRank | None":
        """Return a copy of the user's (U, s), or None if it has no columns. One vector may come with one number."""
        n = len(labels)
        if isinstance(pair, tuple | list) and len(pair) == 2 and is_pandas(pair[0]):
            columns = pair[0].columns.tolist() if pair[0].ndim == 2 else [0]
            pair = in_order(pair[0], labels, "low-rank U"), in_order(pair[1], columns, "low-rank s")
        try:
            vectors, weights = (np.asarray(part.toarray() if hasattr(part, "toarray") else part) for part in pair)
        except (TypeError, ValueError):
            raise InputError("low_rank must be a pair (U, s) of arrays, for the term U·diag(s)·Uᴴ.") from None
        shapes = f"{vectors.shape} and {weights.shape}"
        vectors, weights = vectors[:, None] if vectors.ndim == 1 else vectors, np.atleast_1d(weights)
        if weights.ndim != 1 or vectors.shape != (n, len(weights)):
            raise InputError(f"In low_rank, U needs the shape ({n}, r) and s the shape (r,), not {shapes}.")
        if vectors.dtype.kind not in "biufc" or weights.dtype.kind not in "biuf":
            raise InputError("In low_rank=(U, s), U must hold numbers, and s real ones so that C is Hermitian.")
        if not (np.isfinite(vectors).all() and np.isfinite(weights).all()):
            raise InputError("The low-rank term holds NaN or infinity.")
        if len(weights) == 0:
            return None
        dtype = complex if vectors.dtype.kind == "c" else float
        return cls(np.array(vectors, dtype, order="C"), weights.astype(float))

    def __matmul__(self, block: np.ndarray) -> np.ndarray:
        return (self.vectors * self.weights) @ (self.vectors.conj().T @ block)

    def diagonal(self) -> np.ndarray:
        return np.abs(self.vectors) ** 2 @ self.weights

    def row_bounds(self) -> np.ndarray:
        """Return a bound on the sum of the magnitudes in each row: Σ_k |s_k|·|u_ik|·‖u_k‖₁."""
        magnitudes = np.abs(self.vectors)
        return magnitudes @ (np.abs(self.weights) * magnitudes.sum(axis=0))

    def scaled(self, scaling: np.ndarray, rows: np.ndarray | slice = slice(None)) -> "LowRank":
        """Return diag(scaling)·term·diag(scaling), restricted to `rows`."""
        return LowRank(self.vectors[rows] * scaling[:, None], self.weights)

    def row_values(self, factor: np.ndarray) -> np.ndarray:
        """Return diag(term·V·Vᵀ), for a real term and a real factor V."""
        sums = self.vectors.T @ factor
        return ((factor @ sums.T) * self.vectors) @ self.weights
