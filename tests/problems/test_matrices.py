"""`Problem` and `maxcut` take dense and sparse matrices, and refuse bad ones."""

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from helpers import same_problem

import sdpbench


def test_maxcut_takes_numpy_scipy_and_networkx():
    network = nx.Graph([("a", "b", {"weight": 2}), ("b", "c", {"weight": -1})])
    dense = nx.to_numpy_array(network)
    problem = sdpbench.maxcut(network)
    assert list(problem.labels) == ["a", "b", "c"]
    assert np.array_equal(4 * problem.cost.toarray(), [[2, -2, 0], [-2, 1, 1], [0, 1, -1]])
    assert (problem.m, problem.scale) == (7, 2.5)
    assert same_problem(problem, sdpbench.maxcut(dense))
    assert same_problem(problem, sdpbench.maxcut(sp.coo_matrix(dense)))


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        (np.ones((2, 3)), "square"),
        (np.eye(2) * 1j, "complex|not Hermitian"),
        ([[0, np.nan], [np.nan, 0]], "NaN"),
        ([[0, 1], [2, 0]], "not symmetric"),
        ([["a"]], "numbers"),
        (np.full((3, 3), 1e308) * (1 - np.eye(3)), "too large"),
    ],
)
@pytest.mark.parametrize("build", [sdpbench.Problem, sdpbench.maxcut])
def test_bad_matrices_are_refused(build, matrix, message):
    with pytest.raises(sdpbench.InputError, match=message):
        build(matrix)
