"""The weights and the fused recurrence of the exponential's series agree with SciPy."""

import numpy as np
import pytest
import scipy.linalg
import scipy.special
import scipy.stats
from helpers import relative_error

import sdpbench
from sdpbench.kernels.series import series_weights
from sdpbench.paper.probes.speed import Recurrence


@pytest.mark.parametrize("z", [1e-12, 0.01, 1, 40, 3000, 1e6])
def test_the_weights_of_both_series_are_scipys(z):
    chebyshev, taylor = series_weights(True, z, 2), series_weights(False, z, 2)
    bessel = 2 * scipy.special.ive(np.arange(len(chebyshev)), z)
    bessel[0] /= 2
    np.testing.assert_allclose(chebyshev, bessel, atol=1e-10)
    np.testing.assert_allclose(taylor, scipy.stats.poisson.pmf(np.arange(len(taylor)), z), atol=1e-10)


@pytest.mark.parametrize("instance", ["G11", "power-law:n=40000"])
@pytest.mark.slow
def test_the_benchmarked_recurrences_compute_the_same_thing(instance):
    recurrence = Recurrence(sdpbench.load(instance))
    assert relative_error(recurrence.fused(threads=2), recurrence.scipy()) < 1e-5
