"""The Chebyshev and Taylor exponentials against SciPy's, and the growth of their degrees."""

import numpy as np
import pytest
import scipy.linalg
import scipy.special
import scipy.stats
from helpers import iterate, relative_error

from sdpbench.mirror.exponential import ChebyExp, TaylorExp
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
