"""The pieces into which a scaled problem is cut for threads can be swept at the same time."""

import numpy as np
import pytest

import sdpbench
from sdpbench.problems.scaled import ScaledProblem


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
