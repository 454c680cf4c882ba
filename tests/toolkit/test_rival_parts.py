"""The parts that the rivals share: Krylov spaces, running means and the weights of constraints."""

import numpy as np
import pytest
from helpers import AWKWARD

import sdpbench
from sdpbench import toolkit


def inside_a_solve(check):
    """Call `check(task, dense scaled cost)` with a real task."""

    def solver(problem, task):
        check(task, task.scaled.off_diagonal().toarray())
        return np.eye(problem.n)

    sdpbench.register_solver("probe", solver)
    return sdpbench.solve(AWKWARD["signed"](0), "probe", 1e-3)


def test_krylov_finds_the_top_eigenvector_and_the_masses():
    def check(task, cost):
        z = np.linspace(0, 0.5, len(cost))
        krylov, matrix = toolkit.Krylov(task, z, 40), cost - np.diag(z)
        atom, start = krylov.best_atom(), krylov.apply(np.ones(40))
        assert atom @ matrix @ atom / len(cost) == pytest.approx(np.linalg.eigvalsh(matrix)[-1])
        assert krylov.masses @ krylov.values**2 == pytest.approx(start @ matrix @ matrix @ start)

    assert inside_a_solve(check).matvecs == 40


def test_a_running_mean_keeps_the_diagonal_and_a_sketch():
    def check(task, cost):
        n, test_matrix = len(cost), task.rng.standard_normal((len(cost), 5))
        vector, block = task.rng.standard_normal(n), task.rng.standard_normal((n, 3))
        exact = 0.75 * np.outer(vector, vector) + 0.25 * block @ block.T
        linear, random = toolkit.RunningMean(task, test_matrix), toolkit.RunningMean(task)
        for mean in (linear, random):
            mean.mix_in(vector, 1)
            assert mean.mix_in(block, 0.25) == pytest.approx(np.diag(block @ block.T))
            assert mean.diagonal == pytest.approx(np.diag(exact))
        assert linear.sketch == pytest.approx(exact @ test_matrix)
        assert np.linalg.norm(random.sketch @ random.sketch.T - exact) < 0.15 * np.linalg.norm(exact)

    inside_a_solve(check)


def test_weights_move_to_the_violated_constraint_and_stay_in_the_simplex():
    targets = np.array([0.5, 1, 1.5])
    weights = toolkit.ConstraintWeights(targets, step=1)
    weights.observe(np.array([1e6, 1, 1.5]))
    assert weights.z == pytest.approx([6, 0, 0])
    assert weights.mean == pytest.approx([3.25, 0.25, 0.25])
