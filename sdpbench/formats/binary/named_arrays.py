"""Which of the named arrays in a MATLAB or NumPy file make up the problem. The others are named in a notice."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from sdpbench.formats.entries import Entries
from sdpbench.formats.request import MODELS, Meaning
from sdpbench.problems.matrices import square_matrix
from sdpbench.support.errors import InputError

_MODEL_NAMES = {"qubo": ("QUBO", ("q",)), "ising": ("Ising model", ("j",))}
_ADJACENCY_NAMES = ("a", "w", "adj", "adjacency", "network", "graph")
_MOST_NAMES_LISTED = 10  # A longer list would bury the message.


class Array(NamedTuple):
    """An array that has not been decoded. One that holds no plain numbers has no way to `load` it."""

    name: str
    shape: tuple[int, ...]
    load: Callable[[], Any] | None

    @property
    def short_name(self) -> str:
        return self.name.rpartition(".")[2].lower()

    @property
    def is_matrix(self) -> bool:
        return self.load is not None and len(self.shape) >= 2 and min(self.shape[:2]) > 1


def read(arrays: list[Array], meaning: Meaning | None) -> Entries:
    """Return the entries of the problem's matrix. A model also gets its `offset`, and an Ising model its `h`."""
    notes: list[str] = []
    chosen = _choose([array for array in arrays if array.is_matrix], meaning, notes)
    assert chosen.load
    entries = matrix_entries(chosen.load(), f"matrix {chosen.name}")
    others = [array for array in arrays if array is not chosen and not _says_nothing(array)]
    if meaning in MODELS and (offset := _take(others, "offset", 1)) is not None:
        entries.offset = float(offset[0])
    if meaning == "ising" and (fields := _take(others, "h", entries.n)) is not None:
        entries.fields = fields
    if others:
        is_model = meaning is None and {"h", "offset"} & {array.short_name for array in others}
        advice = " --as ising reads J, h and offset, and --as qubo reads Q and offset." if is_model else ""
        notes.append(f"Left out {_listed(others)}.{advice}")
    entries.notes += [" ".join(notes)] if notes else []
    return entries


def _says_nothing(array: Array) -> bool:
    """An array may be empty, or only give the size. SuiteSparse also stores its number, and the places of zeros."""
    size = math.prod(array.shape)
    return size == 0 or (size == 1 and array.short_name == "n") or array.name in ("Problem.id", "Problem.Zeros")


def _choose(matrices: list[Array], meaning: Meaning | None, notes: list[str]) -> Array:
    for matrix in matrices:
        if matrix.name == "Problem.A":  # SuiteSparse
            return matrix
    if len(matrices) == 1:
        return matrices[0]
    square = [matrix for matrix in matrices if matrix.shape == (matrix.shape[0],) * 2]
    role, usual_names = _MODEL_NAMES.get(meaning or "", ("graph", _ADJACENCY_NAMES))
    if not square:
        raise InputError(f"It holds no square matrix of numbers. Its matrices are: {_listed(matrices) or 'none'}.")
    candidates = [matrix for matrix in square if matrix.short_name in usual_names] or square
    if len(candidates) > 1:
        raise InputError(
            f"Several matrices could be the {role}: {_listed(matrices)}. Save the right one in a file of its own."
        )
    notes.append(f"Took {candidates[0].name} as the {role}.")
    return candidates[0]


def _take(arrays: list[Array], name: str, size: int) -> np.ndarray | None:
    """Remove the vector of this name from the arrays, and return it if there is one."""
    found = [array for array in arrays if array.short_name == name and not array.is_matrix]
    if not found:
        return None
    array, *namesakes = found
    if namesakes:
        raise InputError(f"Several arrays could be the model's {name}: {_listed(found)}. Save only one of them.")
    numbers = array.load() if array.load and math.prod(array.shape) == size else np.array(None)
    vector = np.ravel(checked_indices(numbers, name).toarray() if sp.issparse(numbers) else numbers)
    if vector.dtype.kind not in "biuf" or not np.isfinite(vector).all():
        wanted = f"{size} real, finite numbers" if size > 1 else "one real, finite number"
        raise InputError(f"The array {_listed([array])} must hold {wanted}.")
    arrays.remove(array)
    return vector.astype(float)


def _listed(arrays: list[Array]) -> str:
    shown = [f"{array.name} ({' × '.join(map(str, array.shape[:3] or [1]))})" for array in arrays]
    more = len(shown) - _MOST_NAMES_LISTED
    return ", ".join(shown[:_MOST_NAMES_LISTED]) + (f" and {more} more" if more > 0 else "")


def checked_indices(matrix: Any, what: str) -> Any:
    """Return a matrix from a file, unless it is sparse and its indices are damaged. SciPy would trust them."""
    if hasattr(matrix, "check_format"):
        matrix.check_format()
        if (np.diff(matrix.indptr) < 0).any():  # It leaves this out if the last pointer is 0.
            raise InputError(f"The {what} is damaged: its index pointers decrease.")
    return matrix


def matrix_entries(matrix: Any, what: str = "matrix") -> Entries:
    """Return the entries of a dense or sparse matrix from a file, whose indices are not yet trusted."""
    checked_indices(matrix, what)
    is_table = isinstance(matrix, np.ndarray) and matrix.ndim == 2
    if is_table and matrix.shape[0] != matrix.shape[1] and (matrix.shape[1] in (2, 3) or matrix.shape[0] == 2):
        raise InputError(
            f"The {what} has shape {matrix.shape}, and is not square. If it lists edges, "
            "save it as text with an edge on each line, for instance with numpy.savetxt."
        )
    entries = square_matrix(matrix, what, may_be_complex=True).tocoo()
    result = Entries(range(entries.shape[0]), entries.row, entries.col, entries.data, whole_matrix=True)
    is_small_and_real = is_table and len(matrix) in (2, 3) and np.isrealobj(matrix)
    if is_small_and_real and (matrix != matrix.T).any() and matrix.diagonal().any():
        result.notes.append("Took the array as a matrix. If its rows are edges, save it as text instead.")
    return result
