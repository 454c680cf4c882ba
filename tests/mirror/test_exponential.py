"""The Chebyshev and Taylor exponentials against SciPy's, and the growth of their degrees."""

import numpy as np
import pytest
import scipy.linalg
import scipy.special
import scipy.stats
from helpers import iterate, relative_error

import sdpbench
from sdpbench.mirror.exponential import ChebyExp, Exponent, TaylorExp
from sdpbench.mirror.projections import RandProj


@pytest.mark.parametrize("series", [ChebyExp, TaylorExp])
@pytest.mark.parametrize("beta", [0.01, 1, 50, 300])
def test_exponentials_match_expm(task, series, beta):
    y, dense = iterate(task, beta)
    exponential = series(task, tolerance=1e-5)
    block = np.random.default_rng(0).standard_normal((task.scaled.n, 20))
    assert relative_error(exponential(y, block, 0.5), scipy.linalg.expm(dense / 2) @ block) < 2e-4
    assert task.matvecs == 2 * 16 * exponential.degree


def test_chebyshev_degree_grows_as_the_root_of_taylors(task):
    def growth(exponential):
        degrees = []
        for beta in (100, 400):
            RandProj(exponential).project(iterate(task, beta)[0])
            degrees.append(exponential.degree)
        return degrees[1] / degrees[0]

    assert 1.8 < growth(ChebyExp(task)) < 2.2
    assert growth(TaylorExp(task)) > 3


@pytest.mark.parametrize("series", [ChebyExp, TaylorExp])
@pytest.mark.parametrize(("beta", "time"), [(12, 1), (100, 1), (1000, 0.5), (100, -1)])
def test_a_loose_bound_on_the_top_eigenvalue_still_gives_the_product(task, series, beta, time):
    cost = task.scaled.off_diagonal().toarray()
    shift = beta * np.linalg.eigvalsh(cost)[-1 if time > 0 else 0]  # The top eigenvalue of time·Y is then 0.
    d = np.full(len(cost), shift)
    block = np.random.default_rng(0).standard_normal((len(cost), 3))
    image = series(task)(Exponent.bounded(beta, d)._replace(top=3 * beta, bottom=-3 * beta), block, time)
    np.testing.assert_allclose(image, scipy.linalg.expm(time * (beta * cost - np.diag(d))) @ block, atol=0.01)


def test_an_exponential_beyond_float32_is_refused(task):
    with pytest.raises(sdpbench.InputError, match="too large for float32"):
        ChebyExp(task)(Exponent.bounded(1000, np.zeros(task.scaled.n)), np.ones((task.scaled.n, 1)))


@pytest.mark.parametrize("solver", ["lee-padmanabhan", "arora-kale-chebyshev"])
def test_a_budget_that_is_never_reached_changes_no_step(solver):
    """A series is applied in one call without a budget, and in several with one."""
    problem = sdpbench.load("power-law:n=60")
    free, held = (sdpbench.solve(problem, solver, 0.04, budget=budget).implicit.Y for budget in (None, 10**9))
    assert abs(free - held).max() == 0 < abs(free).max()
