"""What is particular to each solver."""

import tracemalloc

import numpy as np
import pytest
import scipy.linalg
from helpers import AWKWARD, assert_certified

import sdpbench
from sdpbench.instances.gset import catalogue
from sdpbench.solvers.registry import SOLVERS


def assert_overlaps_catalogue(name, result):
    assert result.status == "solved"
    assert result.value <= catalogue()[name].sdp_upper
    assert result.upper_bound >= catalogue()[name].sdp_lower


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


@pytest.mark.slow
def test_hubs_do_not_loosen_the_bound_of_mirror_descent():
    """The largest degree of G58 is 47 times the mean. With d/β as its dual, the gap is 1.04ε."""
    result = sdpbench.solve(sdpbench.load("G58"), "lee-padmanabhan", 0.05)
    assert_overlaps_catalogue("G58", result)
    assert result.gap < 0.6 * 0.05


@pytest.mark.slow
def test_mixing_grows_the_rank_when_it_stalls_and_not_beyond_need():
    assert 2 < sdpbench.solve(sdpbench.load("G14"), rank=2).details["rank"] <= 16
    assert 32 < sdpbench.solve(sdpbench.load("regular:n=60000"), eps=1e-3).details["rank"] <= 96


def test_mixing_gives_up_on_an_accuracy_beyond_float64():
    problem = AWKWARD["signed"](0)
    result = sdpbench.solve(problem, eps=1e-17)
    assert result.status == "inaccurate"
    assert result.gap < 1e-9


@pytest.mark.parametrize(("solver", "power"), [("lee-padmanabhan", 3), ("arora-kale", 2)])
def test_schedules_keep_the_papers_power_of_eps_and_never_stop_early(solver, power):
    problem = sdpbench.load("torus:n=16")
    coarse, fine = (sdpbench.solve(problem, solver, eps).iterations for eps in (0.04, 0.02))
    assert fine / coarse == pytest.approx(2**power, rel=0.01)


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


@pytest.mark.parametrize(
    "bad", [{"eps": 0}, {"eps": -1}, {"eps": np.nan}, {"seed": -1}, {"time_limit": 0}, {"rank": 0}]
)
def test_bad_settings_are_refused(bad):
    with pytest.raises(sdpbench.InputError, match=next(iter(bad))):
        sdpbench.solve(sdpbench.load("torus:n=9"), **bad)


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
