import itertools

import numpy as np
import pytest
from helpers import AWKWARD, random_symmetric

import sdpbench
from sdpbench.instances.gset import catalogue


@pytest.mark.parametrize(
    ("name", "share"),
    [(name, 0.98) for name in ("G1", "G14", "G22", "G55")] + [(name, 0.93) for name in ("G6", "G11", "G18", "G32")],
)
def test_cuts_come_close_to_the_published_ones(name, share):
    problem = sdpbench.load(name)
    result = sdpbench.solve(problem)
    cut = sdpbench.round_cut(problem, result.factor)
    assert cut.value == cut.sides @ problem.cost @ cut.sides
    assert share * catalogue()[name].published_cut <= cut.value <= result.upper_bound


@pytest.mark.parametrize("kind", AWKWARD)
def test_local_search_ends_where_no_flip_helps(kind):
    problem = AWKWARD[kind](0)
    factor = sdpbench.solve(problem).factor
    plain, cut = (sdpbench.round_cut(problem, factor, local_search=search) for search in (False, True))
    flips = cut.sides * (1 - 2 * np.eye(problem.n))
    slack = 1e-12 * problem.scale
    assert np.sum(flips @ problem.cost * flips, axis=1).max() <= cut.value + slack
    assert cut.value == pytest.approx(cut.sides @ problem.cost @ cut.sides, abs=slack)
    assert plain.mean_rounded - slack <= plain.value <= cut.value + slack


def test_the_mean_rounded_cut_is_goemans_and_williamsons_expectation():
    weights = abs(random_symmetric(10, 0.6, 0))
    problem = sdpbench.maxcut(weights)
    factor = sdpbench.solve(problem).factor
    cut = sdpbench.round_cut(problem, factor, hyperplanes=20_000)
    angles = np.arccos(np.clip(factor @ factor.T, -1, 1))
    assert cut.mean_rounded == pytest.approx(np.sum(weights * angles) / 2 / np.pi, rel=0.005)
    assert cut.value == pytest.approx(
        max(x @ problem.cost @ x for x in np.array([*itertools.product((1, -1), repeat=10)]))
    )
