"""The fixed schedules keep their power of ε, their bound and their budget, and say when they are hopeless."""

import warnings
from contextlib import suppress
from itertools import product

import numpy as np
import pytest
from helpers import assert_overlaps_catalogue, random_symmetric

import sdpbench
from sdpbench import toolkit
from sdpbench.paper.studies import tuned
from sdpbench.solvers.registry import SOLVERS
from sdpbench.support.options import parameters

GRAPH = "torus:n=36,weights=pm1"


@pytest.mark.parametrize(
    "solver", ["lee-padmanabhan", "arora-kale", "arora-kale-chebyshev", "exact-mirror-descent"]
)
def test_a_hopeless_schedule_says_so_at_the_start(solver, ticking_clock):
    problem = sdpbench.load("torus:n=100")
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "At ε")  # so the solve ends at the notice
        with pytest.raises(sdpbench.Notice, match=r"roughly .* (days|years)"):
            sdpbench.solve(problem, solver, 1e-6)
        assert sdpbench.solve(problem, solver, 0.1).status == "solved"


@pytest.mark.parametrize(
    "search", list(tuned.STUDY.our_cases(full=False))[:3], ids=lambda search: search.solver[:25]
)
@pytest.mark.parametrize("budget", [3000, 5000, 20_000])
def test_mirror_descent_spends_its_budget_and_no_more(search, budget):
    solver = search.solver.partition("eps=")[0] + "stride=5,projections=16"
    solver += ",inner_steps=1" * solver.startswith("lee")
    result = sdpbench.solve(sdpbench.load(GRAPH), solver, 1e-5, budget=budget)
    assert (result.status, 0.6 * budget <= result.matvecs <= budget) == ("inaccurate", True)


@pytest.mark.slow
def test_hubs_do_not_loosen_the_bound_of_mirror_descent():
    """The largest degree of G58 is 47 times the mean. With d/β as its dual, the gap is 1.04ε."""
    result = sdpbench.solve(sdpbench.load("G58"), "lee-padmanabhan", 0.05)
    assert_overlaps_catalogue("G58", result)
    assert result.gap < 0.6 * 0.05


@pytest.mark.parametrize(("solver", "power"), [("lee-padmanabhan", 3), ("arora-kale", 2)])
def test_schedules_keep_the_papers_power_of_eps_and_never_stop_early(solver, power):
    problem = sdpbench.load("torus:n=16")
    coarse, fine = (sdpbench.solve(problem, solver, eps).iterations for eps in (0.04, 0.02))
    assert fine / coarse == pytest.approx(2**power, rel=0.01)


@pytest.mark.parametrize("solver", ["lee-padmanabhan", "arora-kale-chebyshev", "averaged-scaling"])
def test_rows_that_may_be_short_do_not_cost_the_certificate(solver):
    missed = 0
    for seed in range(100):
        n = 3 + seed % 12
        cost = random_symmetric(n, 0.6, seed) - np.diag(np.random.default_rng(seed).uniform(0, 1.5, n))
        missed += sdpbench.solve(sdpbench.Problem(cost), solver, 0.1, seed).status != "solved"
    assert missed <= 1


def test_extreme_options_get_an_answer_or_a_clear_error():
    problem = sdpbench.load("torus:n=16,weights=pm1")
    for name, solver in SOLVERS.items():
        options = [
            option for option, found in parameters(solver.function).items() if "float" in str(found.annotation)
        ]
        for option, value in product(options if solver.origin == "built-in" else [], (1e-300, 1e300)):
            with suppress(sdpbench.InputError), np.errstate(all="ignore"):
                assert sdpbench.solve(problem, name, 0.1, budget=2000, **{option: value}).gap < 2, (name, option)


@pytest.mark.parametrize(
    ("part", "message"),
    [
        (lambda task: toolkit.RandProj(toolkit.ChebyExp(task), "Gaussian"), "Did you mean 'gaussian'"),
        (
            lambda task: toolkit.UpdateEstimator(toolkit.RandProj(toolkit.ChebyExp(task)), line4="Printed"),
            "'printed'",
        ),
        (
            lambda task: toolkit.UpdateEstimator(toolkit.RandProj(toolkit.ChebyExp(task)), 0),
            "terms must be positive",
        ),
        (lambda task: toolkit.ChebyExp(task, -1), "tolerance must be positive"),
        (lambda task: toolkit.MirrorDescent(task, -0.1, -0.1), "must be positive"),
        (lambda task: toolkit.working_accuracy(task, -1), "margin must be positive"),
        (lambda task: toolkit.algorithm_1(task, None, None, inner_constant=-1), "must not be negative"),
    ],
)
def test_a_part_refuses_a_bad_argument(task, part, message):
    with pytest.raises(sdpbench.InputError, match=message):
        part(task)
