"""`qubo` and `ising` keep every term and constant of a model, at no cost in accuracy."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from helpers import H, J, minimum

import sdpbench


@pytest.mark.parametrize(
    ("make", "expected"),
    [
        (lambda: sdpbench.qubo({("a",): -2, ("b",): 1, ("a", "b"): -3, (): 5}), 1),
        (lambda: sdpbench.qubo(({("a", "a"): -1, ("a", "b"): 2}, 3.0)), 2),
        (lambda: sdpbench.qubo(([[Fraction(-1, 2)]], Decimal("0.25")), offset=1), 0.75),
        (lambda: sdpbench.qubo({(0, 0): Fraction(-1, 2), (0, 1): Decimal(2)}), -0.5),
        (lambda: sdpbench.ising({(1, 2): 2}, [1, 0, -3]), -6),
        (lambda: sdpbench.ising({(1, 2): 2}, [1, Fraction(-3)]), -6),
        (lambda: sdpbench.ising({("a",): 1, (): 2}, {"a": 2, "b": -1}), -2),
    ],
)
def test_models_in_python(make, expected):
    assert minimum(make()) == expected


def test_the_diagonal_of_j_is_a_constant_with_a_notice():
    with pytest.warns(sdpbench.Notice, match="Fields go into h"):
        assert minimum(sdpbench.ising(J + np.diag(H))) == minimum(sdpbench.ising(J)) + H.sum()


@pytest.mark.parametrize("offset", [-1e12, 3e15, 1e30])
@pytest.mark.parametrize("sense", ["min", "max"])
@pytest.mark.parametrize("q", [[[-0.3]], np.random.default_rng(0).standard_normal((12, 12))])
def test_a_large_offset_costs_no_accuracy(q, sense, offset):
    plain, shifted = sdpbench.qubo(q, sense=sense), sdpbench.qubo(q, offset=offset, sense=sense)
    first, second = sdpbench.solve(plain, eps=1e-6), sdpbench.solve(shifted, eps=1e-6)
    assert (shifted.scale, second.status, second.gap) == (plain.scale, "solved", first.gap)
    assert second.lower_bound == first.lower_bound + offset <= second.upper_bound == first.upper_bound + offset
    assert sdpbench.verify(shifted, second)
