"""NumPy's files: a dense matrix, SciPy's sparse matrices, and the arrays of a saved solution."""

import io
import math
import zipfile
from typing import IO

import numpy as np
import scipy.sparse as sp

from sdpbench.formats.binary import named_arrays
from sdpbench.formats.binary.named_arrays import Array, matrix_entries
from sdpbench.formats.entries import Entries
from sdpbench.formats.packing.unpack import check_expansion, check_zip_member, damage_as_error
from sdpbench.formats.source import Source
from sdpbench.problems.matrices import check_size
from sdpbench.support.errors import InputError

MAGIC = b"PK\x03\x04"
NPY_MAGIC = b"\x93NUMPY"
MAX_EXPANSION_OF_ARRAYS = 5  # on top of that of text: a run of equal float64 weights packs very well
_PARTS_OF_SPARSE = ("format", "shape", "data", "indices", "indptr", "row", "col", "coords", "offsets", "_is_array")


def arrays(data: bytes, stored_size: int | None = None) -> dict[str, np.ndarray]:
    """Return the arrays of an archive by name, after checking that their sizes are honest.

    If the archive came out of a smaller file, its `stored_size` limits the expansion.
    """
    with damage_as_error("It is not a NumPy .npz archive, or it is damaged"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
            expanded = sum(member.file_size for member in members)
            check_expansion(stored_size or len(data), expanded // MAX_EXPANSION_OF_ARRAYS)
            for member in members:
                check_zip_member(member)
                with archive.open(member) as file:
                    _check_header(file, member.file_size, member.filename)
        return dict(np.load(io.BytesIO(data), allow_pickle=False))


def read(source: Source) -> Entries:
    """Read a sparse matrix from `scipy.sparse.save_npz`, one dense matrix, or the named arrays of a model."""
    found = arrays(source.data, source.stored_size)
    named = []
    with damage_as_error("It is not a sparse matrix from scipy.sparse.save_npz"):
        if len(found) == 1:
            return matrix_entries(next(iter(found.values())))
        if {"format", "shape", "data"} <= found.keys():
            check_size(int(found["shape"].max()), found["data"].size)
            matrix = sp.load_npz(io.BytesIO(source.data))
            found = {name: array for name, array in found.items() if name not in _PARTS_OF_SPARSE}
            if not found:
                return matrix_entries(matrix)
            named.append(Array("data", matrix.shape, lambda: matrix))
        named += [Array(name, array.shape, array.view) for name, array in found.items()]
        if not any(array.is_matrix for array in named):
            raise InputError(
                f"None of its arrays is a matrix: {', '.join(found)[:200]}. Save a dense matrix with numpy.savez, "
                "or a sparse one with scipy.sparse.save_npz."
            )
        return named_arrays.read(named, source.request.meaning)


def read_npy(source: Source) -> Entries:
    """Read a dense matrix from `numpy.save`."""
    with damage_as_error("It is not a NumPy .npy file, or it is damaged"):
        _check_header(io.BytesIO(source.data), len(source.data), "the array")
        return matrix_entries(np.load(io.BytesIO(source.data), allow_pickle=False))


def _check_header(file: IO[bytes], size: int, name: str) -> None:
    """Refuse an array that needs pickle, or for which NumPy would allocate more than its `size` in bytes."""
    if np.lib.format.read_magic(file) == (1, 0):
        shape, _, dtype = np.lib.format.read_array_header_1_0(file)
    else:
        shape, _, dtype = np.lib.format.read_array_header_2_0(file)
    if dtype.hasobject:
        raise InputError(
            f"The contents of {name} are pickled Python objects, which could run any code. "
            "Save numbers with numpy.save, or a sparse matrix with scipy.sparse.save_npz."
        )
    if math.prod(shape) * dtype.itemsize > size - file.tell():
        raise InputError(f"The header of {name} promises more than the file holds.")
