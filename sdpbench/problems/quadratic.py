"""QUBO and Ising models, as relaxations with X_ii = 1.

A linear term needs one more sign, the anchor, which is the last row. Each variable is read relative to it, since
X = s·sᵀ cannot tell s from −s.
"""

from collections.abc import Mapping, Sequence
from numbers import Number
from typing import Any

import numpy as np
import scipy.sparse as sp

from sdpbench.problems.labels import aligned, are_positions, in_order, is_pandas
from sdpbench.problems.matrices import as_array, square_matrix
from sdpbench.problems.problem import Model, Problem, Sense
from sdpbench.support.errors import InputError, notify

ANCHOR = "anchor"
_ORDER = "The order of the arguments is ising(J, h): first the couplings, then the fields. dimod's is (h, J)."


def qubo(Q: Any, *, offset: float = 0.0, sense: Sense = "min") -> Problem:
    """Return the relaxation of a QUBO: minimise xᵀQx + offset over x in {0, 1}ⁿ.

    Args:
        Q: A real square matrix, which need not be symmetric, or a mapping from pairs of variables to numbers.
            Its key `(a,)` is a linear term, and `()` a constant. A DataFrame is matched by its labels. The pair
            `(Q, offset)`, which dimod and PyQUBO return, is taken too.
        offset: A constant, which is part of every value and bound.
        sense: "max" maximises instead.

    Returns:
        A problem with n + 1 rows, whose bounds are in the units of xᵀQx. `round_cut` gives x as its `assignment`,
        in the order of the first n `labels`.
    """
    if isinstance(Q, tuple) and len(Q) == 2 and isinstance(Q[1], Number):
        Q, offset = Q[0], _constant(Q[1]) + _constant(offset)
    Q, linear, given_constant = _by_degree(Q)
    matrix, labels = _couplings(Q, "matrix Q", list(linear))
    if linear:  # A binary variable is its own square.
        matrix = matrix + sp.diags_array(_numbers(_fields_in_order(linear, labels), "Q"))
    # With x = (1 + s)/2, xᵀQx = (sᵀQs + (Q·1 + Qᵀ·1)ᵀs + 1ᵀQ1)/4.
    with np.errstate(over="ignore", invalid="ignore"):  # `Problem` refuses sums that overflow.
        fields, constant = matrix.sum(axis=0) + matrix.sum(axis=1), matrix.sum()
    problem = _with_anchor(matrix / 4, fields / 4, constant / 4, labels, sense, "qubo")
    return _with_offset(problem, _constant(offset) + given_constant)


def ising(J: Any, h: Any = None, *, offset: float = 0.0, sense: Sense = "min") -> Problem:
    """Return the relaxation of an Ising model: minimise sᵀJs + hᵀs + offset over s in {−1, 1}ⁿ.

    Args:
        J: A real square matrix, which need not be symmetric, or a mapping from pairs of spins to numbers. Both
            J_ij and J_ji count, and J_ii is a constant. A mapping's key `(a,)` is a field, and `()` a constant. A
            DataFrame is matched by its labels.
        h: The fields, as a vector, a Series or a mapping from spins to numbers. By default there are none. If
            `J` is a mapping, a spin may have a field and no coupling. A vector then counts the spins from 0.
        offset: A constant, which is part of every value and bound.
        sense: "max" maximises instead.

    Returns:
        A problem with n + 1 rows, whose bounds are energies. `round_cut` gives s as its `assignment`, in the order
        of the first n `labels`.
    """
    if _are_swapped(J, h):
        raise InputError(_ORDER)
    if is_pandas(h) and h.ndim == 1 and _is_mapping(J) and h.index.is_unique and not are_positions(h.index):
        h = h.to_dict()
    J, linear, given_constant = _by_degree(J)
    if _is_mapping(J) and _counts_further_spins(h, [*linear, *_coupled_spins(J)]):
        h = dict(enumerate(h))
    matrix, labels = _couplings(J, "matrix J", [*linear, *(h if isinstance(h, Mapping) else [])])
    if isinstance(h, Mapping):
        h = _fields_in_order(h, labels)
    elif is_pandas(h):
        h = in_order(h, labels, "fields h")
        if isinstance(labels, range) and len(h) == len(labels) and h.index.is_unique:
            labels = h.index.tolist()
    fields = np.zeros(len(labels)) if h is None else _numbers(h, "h")
    if fields.shape != (len(labels),):
        raise InputError(
            f"h must have one number for each of the {len(labels)} spins, not the shape {fields.shape}. "
            "A mapping from spins to numbers may leave some out."
        )
    if linear:
        fields = fields + _numbers(_fields_in_order(linear, labels), "J")
    if matrix.diagonal().any():
        notify("The diagonal of J only adds a constant, since each spin's square is 1. Fields go into h.")
    problem = _with_anchor(matrix, fields, 0.0, labels, sense, "ising")
    return _with_offset(problem, _constant(offset) + given_constant)


def terms(problem: Problem) -> sp.coo_array:
    """Return the whole coefficient of each product below the diagonal, and that of each variable on it."""
    if problem.model == "qubo":
        matrix = symmetric_q(problem)
        linear = matrix.diagonal()
    else:
        matrix = problem.cost[:-1, :-1]
        linear = 2 * problem.cost[[-1], :-1].toarray()[0]
    return sp.coo_array(2 * sp.tril(matrix, -1) + sp.diags_array(linear))


def symmetric_q(problem: Problem) -> sp.csr_array:
    """Return (Q + Qᵀ)/2 for the relaxation of a QUBO, which holds a quarter of it beside the anchor."""
    return 4 * problem.cost[:-1, :-1]


def variables(problem: Problem) -> Sequence[Any]:
    """Return the labels of the user's own variables, which leave out the anchor."""
    return problem.labels[:-1] if problem.model else problem.labels


def assignment_of(problem: Problem, sides: np.ndarray) -> np.ndarray:
    """Return the user's variables for a sign or a phase in each row."""
    if problem.model is None:
        return sides
    spins = sides[:-1] * sides[-1]
    return spins if problem.model == "ising" else (spins + 1) // 2


def _with_anchor(
    couplings: sp.csr_array, fields: np.ndarray, constant: float, labels: Sequence[Any], sense: Sense, model: Model
) -> Problem:
    """Return the problem for sᵀ·couplings·s + fieldsᵀs + constant."""
    border = sp.csr_array(fields[None] / 2)
    blocks = [[couplings / 2 + couplings.T / 2, border.T], [border, sp.csr_array([[constant]])]]
    problem = Problem(sp.block_array(blocks), "one", sense=sense)
    problem.model, problem.labels = model, [*labels, ANCHOR]
    return problem


def _with_offset(problem: Problem, offset: float) -> Problem:
    """Add a constant to the anchor's entry, where X is 1. It stays out of `scale`, so that it does not loosen ε."""
    if offset:
        problem.offset, problem._without_offset = offset, float(problem.cost[-1, -1])
        problem.cost = problem.cost + sp.diags_array(np.append(np.zeros(problem.n - 1), problem.offset))
        problem.m = problem.cost.nnz
    return problem


def _constant(offset: Any) -> float:
    if (number := _numbers(offset, "offset")).ndim:
        raise InputError("offset must be one number.")
    return float(number)


def _by_degree(given: Any) -> tuple[Any, dict[Any, Any], float]:
    """Split a mapping into its products, its linear terms and its constant. A matrix has only the first."""
    if not _is_mapping(given):
        return given, {}, 0.0
    products = {key: value for key, value in given.items() if not _is_term(key) or _is_pair(key)}
    linear = {key[0]: value for key, value in given.items() if _is_term(key) and len(key) == 1}
    return products, linear, _constant(given.get((), 0.0))


def _counts_further_spins(h: Any, spins: list[Any]) -> bool:
    """Tell whether a vector of fields is longer than the spins that J names, which are all positions in it."""
    if h is None or isinstance(h, Mapping) or _numbers(h, "h").ndim != 1:
        return False
    return set(spins) < set(range(len(h)))


def _is_term(key: Any) -> bool:
    return isinstance(key, tuple) and len(key) <= 2


def _is_mapping(given: Any) -> bool:
    return isinstance(given, Mapping) and not sp.issparse(given)


def _is_pair(key: Any) -> bool:
    return isinstance(key, tuple) and len(key) == 2


def _are_swapped(J: Any, h: Any) -> bool:
    """Return whether `h` holds couplings. Its keys may be pairs only if the spins of `J` are, as in a grid."""
    if not _is_mapping(h):
        is_vector = getattr(J, "ndim", 0) == 1 or (isinstance(J, list | tuple) and all(map(np.isscalar, J)))
        return is_vector and h is not None
    if _is_mapping(J) and J and not any(map(_is_term, J)):
        return True
    return bool(h) and all(map(_is_pair, h)) and not any(map(_is_pair, _coupled_spins(J)))


def _coupled_spins(J: Any) -> list[Any]:
    if _is_mapping(J):
        return [spin for pair in filter(_is_pair, J) for spin in pair]
    return list(J.index) if is_pandas(J) else []


def _fields_in_order(h: Mapping[Any, Any], labels: Sequence[Any]) -> list[Any]:
    """Return a field for each row. Keys that are no labels may count the rows, if no label is such a number."""
    positions = range(len(labels))
    keys = positions if set(h) <= set(positions) and set(labels).isdisjoint(positions) else labels
    if unknown := set(h) - set(keys):
        raise InputError(f"h has a field for {unknown.pop()!r}, which is no row of J.")
    return [h.get(key, 0) for key in keys]


def _couplings(given: Any, what: str, further: Sequence[Any] = ()) -> tuple[sp.csr_array, Sequence[Any]]:
    """Return the matrix and a label for each row. A mapping also gets rows for the `further` variables."""
    if not _is_mapping(given):
        given, names = aligned(given, what)
        matrix = square_matrix(given, what)
        return matrix, names or range(matrix.shape[0])
    if not all(map(_is_pair, given)):
        raise InputError(f"Each key of the {what} must be a pair of variables such as (0, 1), or else (0,) or ().")
    labels = list(dict.fromkeys([*(label for pair in given for label in pair), *further]))
    if all(isinstance(label, int | np.integer) for label in labels):
        labels.sort()
    row_of = {label: row for row, label in enumerate(labels)}
    positions = np.array([(row_of[first], row_of[second]) for first, second in given], int).reshape(-1, 2).T
    entries = _numbers(list(given.values()), f"The {what}")
    if not labels or entries.ndim != 1:
        raise InputError(f"The {what} must map at least one pair of variables to a number.")
    return square_matrix(sp.coo_array((entries, tuple(positions)), shape=(len(labels),) * 2), what), labels


def _numbers(given: Any, what: str) -> np.ndarray:
    try:
        array = as_array(given)
    except ValueError:
        array = np.array(None)
    if array.dtype.kind not in "biuf" or not np.isfinite(array).all():
        raise InputError(f"{what} must hold real, finite numbers.")
    return array.astype(float)
