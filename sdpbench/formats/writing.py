"""Writing a problem to a file.

No reader is imported here. The rows of outside programs are keyed by what this module imports, and an edit to a
reader must not invalidate them.
"""

import bz2
import gzip
import io
import lzma
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any, Literal

import numpy as np
import pandas as pd
import scipy.io
import scipy.sparse as sp

from sdpbench.formats.request import Statement
from sdpbench.problems.maxcut import edge_weights
from sdpbench.problems.problem import Problem, is_complex, trace
from sdpbench.problems.quadratic import symmetric_q, terms
from sdpbench.problems.standard import StandardForm
from sdpbench.support.errors import InputError, notify
from sdpbench.support.output import atomic

Written = Literal["gset", "mtx", "sdpa"]

_SUFFIXES = {".mtx": "mtx", ".mm": "mtx", ".dat-s": "sdpa", ".sdpa": "sdpa"}
_READ_ONLY_SUFFIXES = (
    *(".npz", ".npy", ".mat", ".csv", ".tsv", ".col", ".graph", ".metis", ".dimacs"),
    *(".gml", ".graphml", ".gexf", ".net", ".zip", ".tar", ".tgz", ".qubo", ".qplib", ".adjlist"),
)
_COMPRESSIONS: dict[str, Callable[..., Any]] = {
    # The stream stores no time or file name, so that equal exports are equal files.
    ".gz": lambda file, mode: gzip.GzipFile(filename="", mode=mode, fileobj=file, mtime=0),
    ".bz2": bz2.open,
    ".xz": lzma.open,
}


def write(problem: Problem, path: Path, format: Written | None = None) -> None:
    """Write a problem in `format`, or else as its suffix says. A further .gz, .bz2 or .xz compresses it."""
    if problem.low_rank is not None:
        raise InputError("No file format holds a low-rank term. Add it to the cost matrix first, if that fits.")
    compression = _COMPRESSIONS.get(path.suffix.lower())
    suffix = (path.with_suffix("") if compression else path).suffix.lower()
    if format is None and suffix in _READ_ONLY_SUFFIXES:
        raise InputError(f"Cannot write {suffix} files. Use .txt (Gset), .mtx (Matrix Market) or .dat-s (SDPA).")
    writer = _WRITERS[format or _SUFFIXES.get(suffix, "gset")]
    with atomic(path) as file:
        if compression:
            with compression(file, "wb") as packed:
                writer(problem, packed)
        else:
            writer(problem, file)


def comment_for(stated: Statement) -> str:
    """Return the comment by which an exported file states its problem."""
    if stated.meaning == "qubo":
        return f"sdpbench QUBO, sense {stated.sense}"
    if stated.meaning == "ising":
        return f"sdpbench Ising model, sense {stated.sense}"
    sense = ", sense min" if stated.sense == "min" else ""
    return f"sdpbench cost matrix, diagonal {stated.diagonal}{sense}"


def _write_gset(problem: Problem, file: IO[bytes]) -> None:
    if not problem.is_graph:
        raise InputError("The Gset format holds graphs only. Export a cost matrix or a model as .mtx or .dat-s.")
    edges = edge_weights(problem)
    file.write(f"{problem.n} {edges.nnz}\n".encode())
    whole = (edges.data % 1 == 0).all() and (abs(edges.data) < 2**53).all()
    _write_columns(file, edges.row + 1, edges.col + 1, edges.data.astype(int) if whole else edges.data)


def _write_matrix_market(problem: Problem, file: IO[bytes]) -> None:
    if problem.is_graph:
        lower = edge_weights(problem).T
        comment = "edge weights"
    elif problem.model:
        lower = sp.tril(symmetric_q(problem)) if problem.model == "qubo" else terms(problem)
        comment = comment_for(Statement(meaning=problem.model, sense=problem.sense))
        # The diagonal of J is a constant too, since each spin's square is 1.
        offset = problem.offset if problem.model == "qubo" else trace(problem)
        if offset:
            comment += f"\n offset: {offset!r}"
    else:
        lower = sp.tril(problem.cost)
        comment = comment_for(Statement(meaning="cost", diagonal=problem.diagonal, sense=problem.sense))
    field, symmetry = ("complex", "hermitian") if is_complex(problem) else ("real", "symmetric")
    buffer = io.BytesIO()  # SciPy seeks, which a pipe or a compressed file cannot do.
    scipy.io.mmwrite(buffer, lower, comment=f" {comment}", field=field, symmetry=symmetry)
    file.write(buffer.getbuffer())


def _write_sdpa(problem: Problem, file: IO[bytes]) -> None:
    """Write the real maximisation that stands for the problem, with a notice if the two differ."""
    if changes := _changes(problem):
        optimum = "the same as" if problem.sense == "max" else "the negative of"
        notify(
            f"SDPA holds a real maximisation. Wrote {', and '.join(changes)}. The SDP's optimum is {optimum} yours."
        )
    if problem.model == "ising":
        file.write(f"* {comment_for(Statement(meaning='ising', sense=problem.sense))}\n".encode())
    standard = StandardForm(problem, keep_offset=True).problem
    n = standard.n
    upper = sp.triu(standard.cost, format="coo")
    sizes = [n] if standard.diagonal == "one" else [n, -n]
    file.write(f"{n}\n{len(sizes)}\n{' '.join(map(str, sizes))}\n{' '.join(['1.0'] * n)}\n".encode())
    _write_columns(file, 0, 1, upper.row + 1, upper.col + 1, upper.data)
    each = np.arange(1, n + 1)
    for block in range(1, len(sizes) + 1):
        _write_columns(file, each, block, each, each, 1.0)


def _changes(problem: Problem) -> list[str]:
    changes = []
    if problem.model:
        changes.append("the model's relaxation, whose last row is the anchor")
    if problem.model == "ising":
        changes.append("a comment by which --as ising reads the model back")
    if is_complex(problem):
        changes.append("the real form [[Re C, −Im C], [Im C, Re C]]/2 of the cost")
    if problem.sense == "min":
        changes.append("−C in place of C")
    return changes


def _write_columns(file: IO[bytes], *columns: object) -> None:
    pd.DataFrame(dict(enumerate(columns))).to_csv(file, sep=" ", header=False, index=False, lineterminator="\n")


_WRITERS = {"gset": _write_gset, "mtx": _write_matrix_market, "sdpa": _write_sdpa}
