"""`load`: from a name, a family or a path to a problem."""

import os

import numpy as np
import scipy.sparse as sp

from sdpbench.errors import unknown
from sdpbench.instances import gset
from sdpbench.instances.families import FAMILIES
from sdpbench.options import check_options, split_spec
from sdpbench.problem import Problem, maxcut


def load(instance: str | os.PathLike[str]) -> Problem:
    """A Gset graph by name, a random family such as `regular:n=4000,degree=8,seed=1`, or a file."""
    name = os.fspath(instance)
    if isinstance(instance, str) and name in gset.catalogue():
        return _numbered(maxcut(_gset_adjacency(name)))
    if name.partition(":")[0] in FAMILIES:
        family, options = split_spec(name)
        return _numbered(maxcut(FAMILIES[family](**check_options(family, FAMILIES[family], options))))
    raise unknown("instance or file", name.partition(":")[0], [*gset.catalogue(), *FAMILIES])


def _gset_adjacency(name: str) -> sp.csr_array:
    n, edges = gset.generate(name)
    first, second, weights = np.array(edges).T
    upper = sp.csr_array((weights, (first, second)), shape=(n, n))
    return upper + upper.T


def _numbered(problem: Problem) -> Problem:
    """Label the vertices from 1, as `export` writes them."""
    problem.labels = range(1, problem.n + 1)
    return problem
