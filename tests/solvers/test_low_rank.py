"""The low-rank solvers on clustered graphs, meshes and penalty terms, and how they grow their rank and stop."""

import pytest
from helpers import AWKWARD, assert_certified, bisection, knapsack, phase_retrieval

import sdpbench
from sdpbench.kernels.sweep import sweeps
from sdpbench.paper.subjects import REALISTIC


@pytest.mark.parametrize("family", REALISTIC)
def test_realistic_graphs_need_no_more_rank_and_few_sweeps(family):
    problem = sdpbench.load(f"{family}:n=6000")
    result = sdpbench.solve(problem)
    assert (result.status, result.details) == ("solved", {"rank": 32})
    assert result.iterations < 600
    assert sdpbench.verify(problem, result).gap <= 1e-4


@pytest.mark.parametrize("solver", ["mixing", "trust-region"])
@pytest.mark.parametrize("diagonal", ["one", "at-most-one"])
@pytest.mark.parametrize("cost", [bisection, knapsack, phase_retrieval])
def test_costs_with_penalties_reach_high_accuracy_in_few_products(cost, diagonal, solver):
    problem = sdpbench.Problem(cost(100), diagonal)
    result = sdpbench.solve(problem, solver, 1e-9)
    assert_certified(problem, result)
    assert result.status == "solved"
    assert result.matvecs < 32 * 20_000


def test_a_new_rank_compiles_nothing():
    problem = sdpbench.load("regular:n=9000")
    sdpbench.solve(problem, eps=0.01)
    compiled = len(sweeps.serial.signatures)
    for rank in (3, 48, 100):
        assert sdpbench.solve(problem, eps=0.01, rank=rank).details["rank"] >= rank
    assert len(sweeps.serial.signatures) == compiled


def test_a_tight_eps_does_not_put_off_growing_the_rank():
    result = sdpbench.solve(sdpbench.load("regular:n=3000"), eps=1e-12, rank=4, max_sweeps=400)
    assert result.details["rank"] > 4


@pytest.mark.parametrize("budget", [3000, 10_000])
def test_mixing_keeps_to_a_budget(budget):
    assert 0.5 * budget <= sdpbench.solve(sdpbench.load("G11"), eps=1e-9, budget=budget).matvecs <= budget


@pytest.mark.slow
def test_mixing_grows_the_rank_when_it_stalls_and_not_beyond_need():
    assert 2 < sdpbench.solve(sdpbench.load("G14"), rank=2).details["rank"] <= 16
    assert 32 < sdpbench.solve(sdpbench.load("regular:n=60000"), eps=1e-3).details["rank"] <= 96


def test_mixing_gives_up_on_an_accuracy_beyond_float64():
    problem = AWKWARD["signed"](0)
    result = sdpbench.solve(problem, eps=1e-17)
    assert result.status == "inaccurate"
    assert result.gap < 1e-9
