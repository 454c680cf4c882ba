"""The built-in solvers on Gset, on awkward problems and at extremes, and the dense reference among them."""

import tracemalloc

import numpy as np
import pytest
import scipy.linalg
from helpers import AWKWARD, assert_certified, assert_overlaps_catalogue

import sdpbench
from sdpbench.solvers.registry import SOLVERS


@pytest.mark.parametrize(
    ("solver", "eps"),
    [
        ("lee-padmanabhan", 0.1),
        ("lee-padmanabhan:probes=gaussian,invsqrt_terms=3", 0.1),
        ("arora-kale", 0.1),
        ("arora-kale-chebyshev", 0.1),
        ("annealed-scaling", 1e-3),
        ("mixing", 1e-8),
        ("mixing:rank=2", 1e-6),
        ("trust-region:rank=2", 1e-6),
        ("sketchy-cgal", 0.01),
        ("frank-wolfe", 0.05),
        ("rank-one-sketch", 0.05),
    ],
)
@pytest.mark.parametrize("name", ["G1", "G11", "G14"])
def test_gset_brackets_overlap_the_catalogue(name, solver, eps):
    assert_overlaps_catalogue(name, sdpbench.solve(sdpbench.load(name), solver, eps))


@pytest.mark.parametrize(
    ("solver", "eps"),
    [("mixing", 1e-7), ("trust-region", 1e-9), ("annealed-scaling", 3e-3), ("sketchy-cgal", 0.01)],
)
@pytest.mark.parametrize("kind", AWKWARD)
def test_awkward_problems_reach_high_accuracy(kind, solver, eps):
    problem = AWKWARD[kind](3)
    result = sdpbench.solve(problem, solver, eps)
    assert_certified(problem, result)
    assert result.status == "solved"


def test_the_implicit_answer_is_the_matrix_that_the_factor_stands_for():
    problem = AWKWARD["isolated vertices"](0)
    result = sdpbench.solve(problem, "exact-mirror-descent", 0.1)
    y, s = (part.toarray() for part in result.implicit)
    coupled = np.ix_(*[problem.cost.diagonal() > 0] * 2)
    x = s @ scipy.linalg.expm(y) @ s
    np.testing.assert_allclose(x[coupled], (result.factor @ result.factor.T)[coupled], atol=1e-9)
    np.testing.assert_allclose(np.diag(x), 1)


def test_the_dense_reference_declines_a_large_problem():
    with pytest.raises(sdpbench.InputError, match="max_n"):
        sdpbench.solve(sdpbench.load("torus:n=2500"), "exact-mirror-descent")


@pytest.mark.parametrize(
    "solver",
    [
        "lee-padmanabhan",
        "arora-kale",
        "mixing",
        "annealed-scaling",
        "sketchy-cgal",
        "frank-wolfe",
        "rank-one-sketch",
    ],
)
def test_memory_is_far_below_n_squared(solver):
    problem = sdpbench.load("regular:n=20000,degree=4")
    sdpbench.solve(problem, solver, 0.3)  # The compiler's memory is not the solver's.
    tracemalloc.start()
    sdpbench.solve(problem, solver, 0.3)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2000 * problem.n


@pytest.mark.parametrize("weight", [1e-45, 1e-100, 5e-324])
@pytest.mark.parametrize("solver", ["mixing", "trust-region", "lee-padmanabhan-adaptive", "sketchy-cgal"])
def test_a_tiny_weight_beside_ordinary_ones(solver, weight):
    upper = np.zeros((5, 5))
    upper[[0, 1, 0, 3], [1, 2, 2, 4]] = 1, 1, 1, weight
    problem = sdpbench.maxcut(upper + upper.T)
    result = sdpbench.solve(problem, solver)
    assert sdpbench.verify(problem, result)
    assert sdpbench.round_cut(problem, result.factor).value == 2


@pytest.mark.parametrize("solver", [name for name, solver in SOLVERS.items() if solver.origin == "built-in"])
@pytest.mark.parametrize("eps", [1e-300, 5e-324])
def test_an_absurd_accuracy(solver, eps, ticking_clock):
    problem = sdpbench.load("torus:n=25,weights=pm1")
    if SOLVERS[solver].scheduled:
        with pytest.raises(sdpbench.InputError, match="Use a larger ε"):
            sdpbench.solve(problem, solver, eps)
    else:
        result = sdpbench.solve(problem, solver, eps, time_limit=0.05)
        assert result.status in ("time-limit", "inaccurate")
        assert result.value <= result.upper_bound
