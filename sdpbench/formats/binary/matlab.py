"""MATLAB files of versions 5 to 7.

SciPy trusts the sizes and type codes in a file, and a wrong one can crash the interpreter. So the variables are
listed here, and SciPy decodes only the chosen ones, once they have been checked.
"""

import inspect
import io
import math
import re
import struct
import zlib
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from sdpbench.formats.binary import named_arrays
from sdpbench.formats.binary.named_arrays import Array
from sdpbench.formats.binary.npz import MAX_EXPANSION_OF_ARRAYS
from sdpbench.formats.entries import Entries
from sdpbench.formats.packing.unpack import check_expansion, damage_as_error
from sdpbench.formats.source import Source
from sdpbench.problems.matrices import check_size
from sdpbench.support.errors import InputError

# These numbers are from MathWorks' "MAT-File Format".
_HEADER_BYTES = 128
_BYTE_ORDERS = {b"\x00\x01IM": "<", b"\x01\x00MI": ">"}  # the last four bytes of the header
_INT8, _MATRIX, _COMPRESSED = 1, 14, 15  # types of element
_NUMBER_TYPES = (1, 2, 3, 4, 5, 6, 7, 9, 12, 13)
_CELL, _STRUCT, _SPARSE, _DENSE = 1, 2, 5, range(6, 16)  # classes of array
_COMPLEX_FLAG = 0x800

_MAX_ELEMENTS = 10_000  # in a file or in one struct. A file of one graph has a handful.
_MAX_DEPTH = 2  # of structs that are searched. Problem.A is at depth 1.
_CHUNK = 2**14  # of compressed bytes, which zlib expands to 16 MiB at most
# SeDuMi's K is a struct with a field for each kind of cone.
_CONE = re.compile(r"(^|\.)(k|cones?)\.[flqrs]$", re.IGNORECASE)


class Element(NamedTuple):
    type: int
    content: memoryview


class Matrix(NamedTuple):
    name: str
    shape: tuple[int, ...]
    flags: int
    parts: list[Element]  # the flags, the shape, the name, and then the numbers. A cell array has none.


def has_header(data: bytes) -> bool:
    return data[_HEADER_BYTES - 4 : _HEADER_BYTES] in _BYTE_ORDERS


def read(source: Source) -> Entries:
    """Read the problem's matrix. The data may expand as far as a file of its stored size may."""
    data = source.data
    if not has_header(data):
        raise InputError("It is not a MATLAB file of version 5 to 7. Load it and use save('graph.mat', '-v7').")
    order = _BYTE_ORDERS[data[_HEADER_BYTES - 4 : _HEADER_BYTES]]
    with damage_as_error("The MATLAB file is damaged or truncated"):
        variables = _variables(memoryview(data)[_HEADER_BYTES:], order, source.stored_size)
        arrays = [
            Array(
                found.name,
                found.shape,
                partial(_decode, found, data[:_HEADER_BYTES], order) if found.parts else None,
            )
            for variable in variables
            for found in _matrices(variable, order)
        ]
        _refuse_sedumi(arrays)
        return named_arrays.read(arrays, source.request.meaning)


def _refuse_sedumi(arrays: list[Array]) -> None:
    """Refuse a general conic program, whose A holds constraints and is no graph, even if it is square."""
    constraints = [array for array in arrays if array.short_name in ("a", "at", "a_t")]
    has_cone = any(_CONE.search(array.name) for array in arrays)
    has_vectors = {"b", "c"} <= {array.name.lower() for array in arrays}
    if any(has_cone or (has_vectors and len(set(array.shape)) > 1) for array in constraints):
        raise InputError(
            "It holds a conic program in SeDuMi's form (A or At, b, c and K), which sdpbench does not read. "
            "If its constraints only fix the diagonal at 1, save the matrix C = -reshape(c, K.s, K.s) alone, "
            "and read that with --as cost. The minus is there because SeDuMi minimises. "
            "Or write the program in SDPA's sparse format."
        )


def _elements(data: memoryview, order: str, most: float = math.inf) -> list[Element]:
    elements: list[Element] = []
    position = 0
    while position < len(data) and len(elements) < most:
        if len(elements) == _MAX_ELEMENTS:
            raise InputError(f"It has more than the limit of {_MAX_ELEMENTS:,} variables. Save the matrix alone.")
        kind, size = struct.unpack_from(f"{order}II", data, position)
        if kind >> 16:  # A small element packs its size beside its type, and its content in place of the size.
            kind, size, start = kind & 0xFFFF, min(kind >> 16, 4), position + 4
            position += 8
        else:
            start = position + 8
            position = start + size + (0 if kind == _COMPRESSED else -size % 8)
        if start + size > len(data):
            raise ValueError("a variable ends early")
        elements.append(Element(kind, data[start : start + size]))
    return elements


def _variables(data: memoryview, order: str, stored_size: int) -> Iterator[Element]:
    expanded = 0
    for element in _elements(data, order):
        if element.type != _COMPRESSED:
            yield element
            continue
        inflater, content = zlib.decompressobj(), bytearray()
        for start in range(0, len(element.content), _CHUNK):
            content += inflater.decompress(element.content[start : start + _CHUNK])
            check_expansion(stored_size, (expanded + len(content)) // MAX_EXPANSION_OF_ARRAYS)
            if inflater.eof:
                break
        expanded += len(content)
        yield from _elements(memoryview(content), order)[:1]


def _matrices(variable: Element, order: str, path: tuple[str, ...] = ()) -> Iterator[Matrix]:
    """Yield the variable if it may hold numbers, or such fields of it if it is a struct."""
    if variable.type != _MATRIX or not variable.content:
        return
    (flags,) = struct.unpack_from(f"{order}I", variable.content, 8)  # They follow the tag of the first part.
    array_class = flags & 0xFF
    if array_class not in (_CELL, _STRUCT, _SPARSE, *_DENSE):
        return
    parts = _elements(variable.content, order, most=3 if array_class == _CELL else math.inf)  # up to its name
    shape = tuple(np.frombuffer(parts[1].content, f"{order}i4").tolist())
    path = path or (_name(parts[2].content),)
    if array_class != _STRUCT or shape != (1, 1) or len(path) > _MAX_DEPTH:
        yield Matrix(".".join(path), shape, flags, [] if array_class in (_CELL, _STRUCT) else parts)
    else:
        (length,) = struct.unpack(f"{order}i", parts[3].content)
        for position, field in enumerate(parts[5:]):
            name = _name(parts[4].content[position * length : (position + 1) * length])
            yield from _matrices(field, order, (*path, name))


def _name(content: memoryview) -> str:
    return bytes(content[:64]).partition(b"\0")[0].decode("latin-1")  # MATLAB's names have 63 letters at most.


def _decode(matrix: Matrix, header: bytes, order: str) -> np.ndarray | sp.csc_array:
    """Check a matrix, and have SciPy read a file that holds nothing else."""
    from scipy.io import loadmat

    is_sparse = matrix.flags & 0xFF == _SPARSE
    flags, shape, _, *numbers = matrix.parts
    expected_parts = 3 if is_sparse else 1  # A sparse matrix has rows, starts of columns, and values.
    if matrix.flags & _COMPLEX_FLAG:
        expected_parts += 1  # the imaginary parts
    if len(flags.content) != 8 or len(numbers) != expected_parts:
        raise ValueError(f"{matrix.name} has the wrong parts")
    if any(part.type not in _NUMBER_TYPES for part in numbers):
        raise ValueError(f"{matrix.name} has an unknown type of number")
    check_size(max(matrix.shape), len(numbers[0].content) // 4 if is_sparse else math.prod(matrix.shape))

    pieces: list[bytes | memoryview] = []
    for part in (flags, shape, Element(_INT8, memoryview(b"A")), *numbers):
        size = len(part.content)
        pieces += [struct.pack(f"{order}II", part.type, size), part.content, bytes(-size % 8)]
    tag = struct.pack(f"{order}II", _MATRIX, sum(map(len, pieces)))
    plain_header = b"MATLAB".ljust(_HEADER_BYTES - 4) + header[-4:]
    # A recent SciPy warns unless it is told which kind of sparse matrix to return, and an old one cannot be told.
    as_array = {"spmatrix": False} if "spmatrix" in inspect.signature(loadmat).parameters else {}
    return loadmat(io.BytesIO(b"".join([plain_header, tag, *pieces])), **as_array)["A"]
