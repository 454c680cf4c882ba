"""Reading a problem from a file in any known format."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from sdpbench.formats import constants
from sdpbench.formats.binary import matlab, npz
from sdpbench.formats.entries import Entries
from sdpbench.formats.interpretation import to_problem
from sdpbench.formats.network import gexf, gml, graphml, pajek
from sdpbench.formats.packing import archives
from sdpbench.formats.packing.unpack import decompress, read_stored
from sdpbench.formats.parsing.text import errors_named
from sdpbench.formats.recognition.recognise import recognise
from sdpbench.formats.request import MODELS, Request
from sdpbench.formats.source import Source
from sdpbench.formats.tabular import (
    adjacency,
    dense,
    dimacs,
    edge_list,
    gset,
    konect,
    matrix_market,
    metis,
    qbsolv,
    qplib,
    sdpa,
)
from sdpbench.problems.problem import Problem
from sdpbench.problems.weights import AUTO, Weight
from sdpbench.support.errors import InputError, notify, unknown

# For each name that --format takes: what people call the format, and its reader.
FORMATS: dict[str, tuple[str, Callable[[Source], Entries]]] = {
    "gset": ("Gset", gset.read),
    "mtx": ("Matrix Market", matrix_market.read),
    "dimacs": ("DIMACS", dimacs.read),
    "qbsolv": ("qbsolv", qbsolv.read),
    "qplib": ("QPLIB", qplib.read),
    "adjlist": ("adjacency list", adjacency.read),
    "metis": ("METIS", metis.read),
    "dense": ("dense matrix", dense.read),
    "konect": ("KONECT", konect.read),
    "edges": ("edge list", edge_list.read),
    "csv": ("edge list", edge_list.read),
    "gml": ("GML", gml.read),
    "graphml": ("GraphML", graphml.read),
    "gexf": ("GEXF", gexf.read),
    "pajek": ("Pajek", pajek.read),
    "sdpa": ("SDPA", sdpa.read),
    "npz": ("NumPy archive", npz.read),
    "npy": ("NumPy array", npz.read_npy),
    "mat": ("MATLAB", matlab.read),
}


def read(path: Path | None, request: Request, name: str | None = None) -> Problem:
    """Read a problem from a file, and issue a `Notice` for each guess that was needed.

    A `path` of None means standard input. Messages call the file `name`, if that is given.
    """
    if request.format not in (None, *FORMATS):
        raise unknown("format", str(request.format), FORMATS)
    name = name or str(path or "standard input")
    with errors_named(name):
        data = read_stored(path)
        stored_size = len(data)
        data = decompress(data, stored_size)
        if archives.is_archive(data):
            member = archives.main_member(data, stored_size, lambda file: _is_graph(file, stored_size, request))
            problem, notes = _read_member(member, stored_size, request)
        else:
            problem, notes = _read(data, path.name if path else "", stored_size, request)
    for note in dict.fromkeys(notes):
        notify(f"{name}: {note}")
    return problem


def _is_graph(member: archives.Member, stored_size: int, request: Request) -> bool:
    """Return whether a member can be read, and has edges that meet. Any two words make a lone edge."""
    try:
        problem, _ = _read_member(member, stored_size, request)
    except InputError:
        return False
    return bool((problem.cost != 0).sum(axis=1).max() > 2)  # the diagonal and two neighbours


def _read_member(member: archives.Member, stored_size: int, request: Request) -> tuple[Problem, list[str]]:
    with errors_named(member.name):
        data = decompress(member.data, stored_size)
        if archives.is_archive(data):
            raise InputError("It is an archive inside an archive. Unpack the outer one first.")
        problem, notes = _read(data, member.name, stored_size, request)
    problem.file_format = f"{problem.file_format} ({member.name} in the archive)"
    return problem, member.notes + notes


def _read(data: bytes, file_name: str, stored_size: int, request: Request) -> tuple[Problem, list[str]]:
    suffix = archives.without_compression(file_name).suffix.lower()
    source = Source(data, stored_size, request, suffix)
    format = request.format or recognise(source)
    title, reader = FORMATS[format]
    entries = reader(source)
    if format not in ("npz", "npy", "mat"):
        is_model = (request.meaning or entries.stated.meaning) in MODELS
        constants.read(source.text, entries, is_model, has_c_comments=format in ("qbsolv", "dimacs"))
        entries.labels = source.text.with_line_breaks(entries.labels)
    _apply_weight(entries, request.weight, title)
    problem = to_problem(entries, request)
    problem.file_format = title
    if problem.model and (entries.scale != 1 or entries.offset):
        scale = f"scale {entries.scale:.15g} and " if entries.scale != 1 else ""
        problem.file_format += f" with {scale}offset {entries.offset:.15g}"
    return problem, entries.notes


def _apply_weight(entries: Entries, weight: Weight, title: str) -> None:
    """Obey --weight for a format that has one number for each entry, and so nothing to choose from."""
    if entries.weight_was_chosen or weight == AUTO:
        return
    if weight is not None:
        raise InputError(f"This {title} file has no columns or attributes to choose from. --weight can be none.")
    entries.values = (entries.values != 0).astype(np.float64)
