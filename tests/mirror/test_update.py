"""The paper's update estimator and its factors, against dense linear algebra."""

import numpy as np
import pytest
import scipy.linalg
import scipy.special
import scipy.stats
from helpers import iterate, relative_error

from sdpbench.mirror.exponential import ChebyExp
from sdpbench.mirror.projections import RandProj
from sdpbench.mirror.update import Step, UpdateEstimator, inv_sqrt, samples_needed


def test_inv_sqrt_bias_falls_with_its_terms():
    samples = np.random.default_rng(0).uniform(1, 3, (samples_needed(5), 1_000_000))
    bias = [abs(inv_sqrt(samples, terms).mean() - 2**-0.5) for terms in (1, 3, 5)]
    assert bias[0] > 1.5 * bias[1] > 1.5**2 * bias[2]
    assert bias[0] == pytest.approx(3**0.5 - 1 - 2**-0.5, abs=1e-3)  # E[x^−½] for one sample


def test_theta1_estimates_the_inverse_root(task):
    y, dense = iterate(task, 5)
    estimator = UpdateEstimator(RandProj(ChebyExp(task)))
    mean = np.mean([estimator.theta1(y) for _ in range(1000)], axis=0)
    assert relative_error(mean, (np.diag(scipy.linalg.expm(dense)) + 1) ** -0.5) < 0.05


@pytest.mark.parametrize(
    ("line4", "lowest_tau", "unbiased"), [("corrected", 0.5, True), ("printed", 0, False), ("corrected", 0, False)]
)
def test_theta2_is_the_frechet_derivative_and_either_misprint_is_not(task, line4, lowest_tau, unbiased):
    y, dense = iterate(task, 55)
    assert np.ptp(np.linalg.eigvalsh(dense)) >= 80
    step = Step(0.1, 0.1 * (np.arange(task.scaled.n) % 2))
    delta = step.eta * task.scaled.off_diagonal().toarray() - np.diag(step.d)
    truth = np.diag(scipy.linalg.expm_frechet(dense, delta, compute_expm=False)) / 2
    estimator = UpdateEstimator(RandProj(ChebyExp(task, tolerance=1e-5)), line4=line4)
    taus = lowest_tau + (1 - lowest_tau) * (np.arange(3000) + 0.5) / 3000
    mean = np.mean([estimator.theta2(y, step, tau) for tau in taus], axis=0)
    assert (relative_error(mean, truth) < 0.04) == unbiased


def test_the_update_estimates_the_change_in_the_root_of_the_diagonal(task):
    y, after = iterate(task, 10)
    step = Step(0.2, 0.2 * (np.arange(task.scaled.n) % 2))
    before = after - step.eta * task.scaled.off_diagonal().toarray() + np.diag(step.d)
    old, new = (np.sqrt(np.diag(scipy.linalg.expm(matrix)) + 1) for matrix in (before, after))
    estimator = UpdateEstimator(RandProj(ChebyExp(task)))
    assert relative_error(np.mean([estimator(y, step) for _ in range(3000)], axis=0), new - old) < 0.1
