"""The work that the constants of the paper's proof would ask for."""

import pytest

from sdpbench import proof_cost


def test_the_proofs_constants_on_g1():
    cost = proof_cost(800, 0.1)
    assert (cost.epochs, cost.projections) == pytest.approx((5e18, 4e24), rel=0.1)
