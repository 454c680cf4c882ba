"""The rivals of the paper certify their answers, and are written on the public interface."""

import ast
from pathlib import Path

import numpy as np
import pytest

import sdpbench
from sdpbench import toolkit
from sdpbench.instances.gset import catalogue
from sdpbench.paper.subjects import RIVALS
from sdpbench.solvers import rivals
from sdpbench.solvers.rivals.compressed_leader import _normalising_constant


@pytest.mark.parametrize("name", [name for name, entry in catalogue().items() if entry.n == 800])
def test_each_certifies_the_small_gset_graphs(name):
    problem, known = sdpbench.load(name), catalogue()[name]
    for solver in RIVALS:
        result = sdpbench.solve(problem, solver, 0.05)
        assert result.status == "solved", solver
        assert result.value <= known.sdp_upper
        assert result.upper_bound >= known.sdp_lower


@pytest.mark.parametrize("solver", RIVALS)
def test_each_goes_on_to_a_finer_gap_than_its_first_steps_give(solver):
    result = sdpbench.solve(sdpbench.load("torus:n=100,weights=pm1"), solver, 0.005, max_iterations=3000)
    assert (result.status, result.iterations > 10) == ("solved", True)


def test_they_are_written_on_the_public_interface():
    files = list(Path(rivals.__file__).parent.glob("[a-z]*.py"))
    assert len(files) == len(RIVALS)
    for node in (node for file in files for node in ast.walk(ast.parse(file.read_text()))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("sdpbench"):
            public = {"sdpbench": sdpbench.__all__, "sdpbench.toolkit": toolkit.__all__}[node.module]
            assert {alias.name for alias in node.names} <= set(public)


@pytest.mark.parametrize("q", [1, 5, 60])
def test_the_polynomial_mirror_map_has_unit_trace(q):
    eigenvalues, masses = np.array([-3, 0.2, 0.5]), np.array([0.7, 0.299, 0.001])
    c = _normalising_constant(eigenvalues, masses, q)
    assert masses @ (c - eigenvalues) ** -q == pytest.approx(1, rel=2e-3)


def test_a_short_time_limit_gets_a_sketch_that_it_can_pay_for(ticking_clock):
    result = sdpbench.solve(sdpbench.load("regular:n=20000"), "sketchy-cgal", 1e-4, time_limit=0.5, budget=100)
    assert result.factor.shape[1] <= 64
