"""`load`: from a name, a family or a path to a problem."""

import os
from pathlib import Path

import numpy as np
import scipy.sparse as sp

from sdpbench.formats.request import Request
from sdpbench.instances import gset
from sdpbench.instances.families import FAMILIES, family_and_options
from sdpbench.problems.maxcut import maxcut_from_upper
from sdpbench.problems.problem import Problem
from sdpbench.problems.weights import AUTO
from sdpbench.support.errors import InputError, notify, unknown

_REMOTE = ("suitesparse:", "http://", "https://")
_MOST_FILES_COMPARED = 5000  # Looking for a similar name among more would delay the error message.


def load(
    instance: str | os.PathLike[str],
    *,
    format: str | None = None,
    read_as: str | None = None,
    directions: str | None = None,
    diagonal: str | None = None,
    sense: str | None = None,
    weight: str | int | None = AUTO,
) -> Problem:
    """Return the problem for a Gset graph, a random graph or a file.

    Args:
        instance: A Gset name such as "G14", a random family with its options such as
            "regular:n=4000,degree=8,seed=1", the path of a file, which may be compressed or in an archive, or
            "-" for standard input. A URL, or "suitesparse:GROUP/NAME", is downloaded once into a cache.
        format: The file's format: "gset", "mtx", "edges" or another name from the manual. By default it is
            recognised from the content.
        read_as: "graph" takes the file's entries as edge weights, "cost" as the matrix C itself, "qubo" as the
            matrix Q of `qubo`, and "ising" as couplings that each count once, with the fields on the diagonal. By
            default they are edge weights, unless the file states its own problem.
        directions: How to combine the two directions of an edge: "sum", "mean" or "max". By default they must
            have the same weight.
        diagonal: Takes the file as a cost matrix, with the constraints X_ii = 1 ("one") or X_ii ≤ 1
            ("at-most-one"). By default a cost matrix has the latter, unless its file says otherwise.
        sense: "min" or "max", for a cost matrix or a model. By default a cost is maximised and a model is
            minimised, unless its file says otherwise.
        weight: The edge attribute or the column that holds the weights, by name or by its number from 1. None
            gives every edge weight 1. By default it is the one that the file marks as its weight.

    Returns:
        The problem, whose `labels` are the file's own names for the vertices, or 1 to n for a generated graph.
        Any guess that was needed to read a file is reported as a `Notice`.
    """
    request = Request.checked(
        format=format, read_as=read_as, directions=directions, diagonal=diagonal, weight=weight, sense=sense
    )
    return read(instance, request)


def read(instance: str | os.PathLike[str], request: Request) -> Problem:
    """Do the work of `load`."""
    if not isinstance(instance, str | os.PathLike):
        raise InputError(f"Expected a name or a path, not {type(instance).__name__}. For a matrix, use maxcut.")
    if not is_generated(instance):
        return _read_file(instance, request)
    name = os.fspath(instance)
    if request not in (Request(), Request(meaning="graph")):
        raise InputError(
            f"{name} is a generated graph; "
            "--format, --as, --directions, --diagonal, --sense and --weight are for files."
        )
    if os.path.isfile(name):
        notify(f"Took {name} as the generated graph. For the file of that name, write ./{name}")
    if name in gset.catalogue():
        n, edges = gset.generate(name)
        first, second, weights = np.array(edges).T
        upper = sp.csr_array((weights.astype(float), (first, second)), shape=(n, n))
    else:
        upper = _random_graph(name)
    problem = maxcut_from_upper(upper)
    problem.labels = range(1, problem.n + 1)  # as `export` writes them
    return problem


def is_generated(instance: object) -> bool:
    """Return whether `instance` names a Gset graph or a random family, and not a file."""
    if not isinstance(instance, str):
        return False
    if instance in FAMILIES:  # Every family needs options, so a file with this bare name is meant, if there is one.
        return not os.path.exists(instance)
    return instance in gset.catalogue() or instance.partition(":")[0] in FAMILIES


def _read_file(instance: str | os.PathLike[str], request: Request) -> Problem:
    """Read standard input, a local file or a download."""
    from sdpbench.formats import files  # pandas takes a while to import, and Gset does not need it.

    name = os.fspath(instance)
    if instance == "-":
        return files.read(None, request)
    if os.path.exists(name):
        return files.read(Path(name), request)
    if isinstance(instance, str) and name.lower().startswith(_REMOTE):
        from sdpbench.instances import downloads

        return downloads.read(name, request)
    raise _not_found(name)


def _not_found(name: str) -> InputError:
    """Return the error for an unknown instance, which suggests a similar name or a file in the same folder."""
    folder = os.path.dirname(name)
    known = [*gset.catalogue(), *FAMILIES]
    searched = folder or "."
    if os.path.isdir(searched) and os.access(searched, os.R_OK):
        known += [os.path.join(folder, file) for file in os.listdir(searched)[:_MOST_FILES_COMPARED]]
    return unknown("instance or file", name.partition(":")[0], known)


def validate_generated(name: str) -> None:
    """Raise the error that `load` would raise, if any."""
    if name not in gset.catalogue():
        _random_graph(name)


def _random_graph(spec: str) -> sp.csr_array:
    family, options = family_and_options(spec)
    return FAMILIES[family](**options)
