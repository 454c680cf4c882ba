"""The default solver on what users bring: clustered graphs, meshes and costs with penalty terms."""

import numpy as np
import pytest
from helpers import assert_certified, bisection, knapsack, phase_retrieval

import sdpbench
from sdpbench.kernels.sweep import sweeps
from sdpbench.paper.subjects import REALISTIC
from sdpbench.problems.scaled import ScaledProblem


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


@pytest.mark.parametrize("instance", ["delaunay:n=40000", "power-law:n=40000"])
@pytest.mark.slow
def test_no_entry_joins_two_pieces_that_threads_share(instance):
    problem = sdpbench.load(instance)
    scaled = ScaledProblem(problem)
    pieces, stage_starts = scaled.schedule
    piece_of = np.full(scaled.n, -1)
    for piece, (start, stop) in enumerate(pieces):
        assert (piece_of[start:stop] == -1).all()
        piece_of[start:stop] = piece
    stage_of = np.searchsorted(stage_starts, piece_of, side="right")
    rows, columns = scaled.off_diagonal().nonzero()
    assert piece_of.min() >= 0
    assert len(pieces) > len(stage_starts)
    assert ((piece_of[rows] == piece_of[columns]) | (stage_of[rows] != stage_of[columns])).all()
    one, two = (sdpbench.solve(problem, eps=0.01, threads=threads) for threads in (1, 2))
    assert np.array_equal(one.factor, two.factor)


def test_a_tight_eps_does_not_put_off_growing_the_rank():
    result = sdpbench.solve(sdpbench.load("regular:n=3000"), eps=1e-12, rank=4, max_sweeps=400)
    assert result.details["rank"] > 4
