"""The rules that make a graph, a cost matrix, a QUBO or an Ising model of a file's entries."""

import unicodedata
from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from sdpbench.formats.entries import Entries
from sdpbench.formats.parsing.text import LineError
from sdpbench.formats.request import MODELS, Directions, Meaning, Request, Statement
from sdpbench.problems.matrices import check_size, hermitian, square_matrix
from sdpbench.problems.maxcut import maxcut_from_upper
from sdpbench.problems.problem import Problem
from sdpbench.problems.quadratic import ANCHOR, ising, qubo
from sdpbench.support.errors import InputError

_ROW_SUM_FROM_ROUNDING = 1e-12  # relative to the magnitudes in the row


def to_problem(entries: Entries, request: Request) -> Problem:
    """Make the problem that the user asks for, or else the one that the file states, or else Max-Cut."""
    if not entries.is_sdp:
        return _problem(entries, request)
    problem = _problem(entries, replace(request, meaning="cost", directions=None))
    problem.is_graph = request.meaning != "cost" and not request.diagonal and _is_maxcut(problem)
    if request.meaning == "graph" and not problem.is_graph:
        raise InputError("The SDP is not the Max-Cut relaxation of a graph. Leave out --as graph.")
    return problem


def _is_maxcut(problem: Problem) -> bool:
    sums = problem.cost.sum(axis=1)
    magnitudes = abs(problem.cost).sum(axis=1)
    is_laplacian = bool((np.abs(sums) <= _ROW_SUM_FROM_ROUNDING * magnitudes).all())
    return is_laplacian and problem.diagonal == "one" and problem.sense == "max"


def _problem(entries: Entries, request: Request) -> Problem:
    check_size(entries.n, len(entries.values))
    meaning = _meaning(entries, request)
    _note_similar_labels(entries)
    stated = entries.stated if entries.stated.meaning == meaning else Statement()
    sense = request.sense or stated.sense
    if meaning in MODELS:
        entries.values = entries.scale * entries.values
        offset = entries.scale * entries.offset
        if meaning == "qubo":
            problem = qubo(_qubo_matrix(entries, request.directions), offset=offset, sense=sense or "min")
        else:
            couplings, fields = _couplings_and_fields(entries, request.directions)
            if entries.fields is not None:
                offset, fields = offset + fields.sum(), entries.fields  # Each spin's square is 1.
            problem = ising(couplings, fields, offset=offset, sense=sense or "min")
        problem.labels = [*entries.labels, ANCHOR]
        return problem
    if meaning == "cost":
        diagonal = request.diagonal or stated.diagonal or "at-most-one"
        problem = Problem(_cost_matrix(entries, request.directions), diagonal, sense=sense or "max")
    else:
        problem = _graph(entries, request.directions)
    problem.labels = entries.labels
    return problem


def _meaning(entries: Entries, request: Request) -> Meaning:
    """Decide what the entries stand for, and refuse the options that do not apply to that."""
    meaning = request.meaning or entries.stated.meaning or ("cost" if request.diagonal else "graph")
    if request.diagonal and meaning != "cost":
        raise InputError(
            f"--diagonal is for a cost matrix. For {MODELS.get(meaning, 'a graph')}, X_ii is always 1."
        )
    if request.sense and meaning == "graph":
        raise InputError("--sense is for --as cost, qubo or ising. The cut of a graph is always maximised.")
    if np.iscomplexobj(entries.values) and meaning != "cost":
        raise InputError("The matrix is complex, but a graph or a model must be real. For a cost, use --as cost.")
    if (stated := entries.stated.meaning) in MODELS and meaning != stated:
        entries.notes.append(
            f"The file says that it holds {MODELS[stated]}. Without --as {meaning}, it is read as one."
        )
    return meaning


def _note_similar_labels(entries: Entries) -> None:
    """Labels that differ only in case, in the width of their characters or by a final full stop may be one."""
    if isinstance(entries.labels, range) or str not in map(type, entries.labels):
        return
    first: dict[str, str] = {}
    similar = []
    for label in map(str, entries.labels):
        earlier = first.setdefault(unicodedata.normalize("NFKC", label).casefold().rstrip(".。"), label)
        if earlier != label:
            similar.append(f"{earlier[:40]!r} and {label[:40]!r}")
    if similar:
        more = f" So do {len(similar) - 1} more pairs." if len(similar) > 1 else ""
        entries.notes.append(
            f"The labels {similar[0]} differ only in case, width or a final full stop.{more} They are kept apart."
        )


def _graph(entries: Entries, directions: Directions | None) -> Problem:
    if loops := np.count_nonzero(entries.rows == entries.columns):
        entries.notes.append(
            f"Dropped {loops} self-loops (diagonal entries), which never change a cut. "
            "If the file holds a cost matrix, use --as cost. If it holds a QUBO, use --as qubo. "
            "If they are the fields of an Ising model, use --as ising."
        )
    return maxcut_from_upper(upper_triangle(entries, directions))


def _cost_matrix(entries: Entries, directions: Directions | None) -> sp.csr_array:
    if not entries.whole_matrix:
        return _mirrored(entries, directions)
    matrix = _as_listed(entries)
    if np.iscomplexobj(matrix):
        checked = square_matrix(matrix, "matrix", may_be_complex=True)
        return hermitian(checked, "matrix, with its rows counted from 0,")
    if (matrix != matrix.T).nnz:
        entries.notes.append("The matrix A is not symmetric. Took C = (A + Aᵀ)/2, which has the same objective.")
    return matrix / 2 + matrix.T / 2


def _qubo_matrix(entries: Entries, directions: Directions | None) -> sp.csr_array:
    if not (entries.whole_matrix or entries.plain_list):
        return _mirrored(entries, directions)
    if directions:
        raise InputError("Q_ij and Q_ji both count in this QUBO, and need not agree. Leave out --directions.")
    if entries.plain_list:
        entries.notes.append("Took each row 'i j value' as the term value·x_i·x_j, so that each entry counts once.")
    return _added_up(entries)


def _couplings_and_fields(entries: Entries, directions: Directions | None) -> tuple[sp.csr_array, np.ndarray]:
    """Return J and h. Each entry counts once, and one on the diagonal is a field."""
    if directions:
        return upper_triangle(entries, directions), _as_listed(entries).diagonal()
    matrix = _added_up(entries)
    fields = matrix.diagonal()
    couplings = matrix - sp.diags_array(fields)
    if both := couplings.multiply(couplings.T).count_nonzero() // 2:
        entries.notes.append(
            f"{both} couplings are listed both ways, and both count. --directions mean counts each once."
        )
    if entries.whole_matrix and fields.any():
        role = "the fields" if entries.fields is None else "a constant, since the fields are in h"
        entries.notes.append(f"Took the diagonal of the matrix as {role}.")
    return couplings, fields


def _added_up(entries: Entries) -> sp.csr_array:
    matrix = _as_listed(entries)
    if repeats := len(entries.values) - matrix.nnz:
        entries.notes.append(f"Added up {repeats} repeated entries.")
    return matrix


def _as_listed(entries: Entries) -> sp.csr_array:
    return sp.csr_array((entries.values, (entries.rows, entries.columns)), shape=(entries.n,) * 2)


def _mirrored(entries: Entries, directions: Directions | None) -> sp.csr_array:
    """Return the symmetric matrix in which each entry stands for its mirror image too."""
    upper = upper_triangle(entries, directions)
    on_diagonal = entries.rows == entries.columns
    diagonal = np.bincount(entries.rows[on_diagonal], entries.values[on_diagonal], entries.n).astype(float)
    return upper + upper.T + sp.diags_array(diagonal)


def upper_triangle(entries: Entries, directions: Directions | None) -> sp.csr_array:
    """Combine repeats and directions into one weight for each pair of distinct vertices."""
    distinct = entries.rows != entries.columns
    kept = slice(None) if distinct.all() else distinct  # A slice copies nothing.
    low = np.minimum(entries.rows, entries.columns).astype(np.int32, copy=False)[kept]
    high = np.maximum(entries.rows, entries.columns).astype(np.int32, copy=False)[kept]
    upper = sp.csr_array((entries.values[kept], (low, high)), shape=(entries.n,) * 2)
    if upper.nnz == len(low):  # No pair is listed twice.
        return upper

    # Real parts add up the weights and imaginary parts count them, in each direction.
    backward = (entries.rows > entries.columns)[kept]
    tallies = entries.values[kept] + 1j
    one, other = (
        sp.csr_array((tallies * side, (low, high)), shape=upper.shape).data for side in (~backward, backward)
    )
    if repeats := int(len(low) - np.count_nonzero(one.imag) - np.count_nonzero(other.imag)):
        entries.notes.append(f"Added up the weights of {repeats} edges repeated in the same direction.")
    both = np.flatnonzero(one.imag * other.imag)
    one, other = one.real[both], other.real[both]
    if directions is None and (differ := np.abs(one - other) > 1e-12 * np.abs(one)).any():
        at = differ.argmax()
        i, j = np.searchsorted(upper.indptr, both[at], "right") - 1, upper.indices[both[at]]
        raise _disagreement(entries, int(i), int(j), one[at], other[at])
    if directions is None and entries.counts_edges and 0 < len(both) < upper.nnz:
        entries.notes.append(
            f"The header counts {len(entries.values)} edges, but {len(both)} of them repeat another in the "
            "opposite direction. Took each such pair as one edge. --directions sum adds up their weights."
        )
    if directions != "sum":
        upper.data[both] = np.maximum(one, other) if directions == "max" else one / 2 + other / 2
    return upper


def _disagreement(entries: Entries, i: int, j: int, one: float, other: float) -> InputError:
    a, b = entries.labels[i], entries.labels[j]
    cause = (
        f"The edge ({a}, {b}) has weight {one:.15g}, but ({b}, {a}) has {other:.15g}. "
        "Use --directions sum, mean or max to combine them, or --as cost if the file holds a cost matrix."
    )
    if entries.line_of is None:
        return InputError(cause)
    listed = np.isin(entries.rows, (i, j)) & np.isin(entries.columns, (i, j)) & (entries.rows != entries.columns)
    return LineError(entries.line_of(int(np.flatnonzero(listed)[-1])), cause)
