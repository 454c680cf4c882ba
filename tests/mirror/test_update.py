"""The paper's subroutines against dense linear algebra."""

import numpy as np
import pytest
import scipy.linalg
import scipy.special
import scipy.stats

import sdpbench
from sdpbench.kernels.exponential import series_weights
from sdpbench.paper.probes.speed import Recurrence
from sdpbench.solving.attempt import Attempt
from sdpbench.toolkit.estimators.exponential import ChebyExp, Exponent, TaylorExp
from sdpbench.toolkit.estimators.inv_sqrt import inv_sqrt, samples_needed
from sdpbench.toolkit.estimators.rand_proj import RandProj
from sdpbench.toolkit.estimators.update import Step, UpdateEstimator
from sdpbench.toolkit.task import Settings


@pytest.fixture
def task():
    return Attempt(sdpbench.load("erdos-renyi:n=60,degree=5,weights=pm1"), Settings(0.1)).task


def iterate(task, beta):
    """Y = β·Ĉ − d·I with trace n, as an exponent and as a dense matrix."""
    n, c = task.scaled.n, task.scaled.off_diagonal().toarray()
    shift = np.log(np.exp(beta * np.linalg.eigvalsh(c)).mean())
    return Exponent.bounded(beta, np.full(n, shift), np.log(n)), beta * c - shift * np.eye(n)


def relative_error(estimate, truth):
    return np.linalg.norm(estimate - truth) / np.linalg.norm(truth)


@pytest.mark.parametrize("series", [ChebyExp, TaylorExp])
@pytest.mark.parametrize("beta", [0.01, 1, 50, 300])
def test_exponentials_match_expm(task, series, beta):
    y, dense = iterate(task, beta)
    exponential = series(task, tolerance=1e-5)
    block = np.random.default_rng(0).standard_normal((task.scaled.n, 20))
    assert relative_error(exponential(y, block, 0.5), scipy.linalg.expm(dense / 2) @ block) < 2e-4
    assert task.matvecs == 2 * 16 * exponential.degree


@pytest.mark.parametrize("z", [1e-12, 0.01, 1, 40, 3000, 1e6])
def test_the_weights_of_both_series_are_scipys(z):
    chebyshev, taylor = series_weights(True, z, 2), series_weights(False, z, 2)
    bessel = 2 * scipy.special.ive(np.arange(len(chebyshev)), z)
    bessel[0] /= 2
    np.testing.assert_allclose(chebyshev, bessel, atol=1e-10)
    np.testing.assert_allclose(taylor, scipy.stats.poisson.pmf(np.arange(len(taylor)), z), atol=1e-10)


def test_a_batch_of_projections_is_the_same_as_one_at_a_time():
    class OneAtATime(RandProj):
        def project(self, y):
            return super().project(y)

    tasks = [Attempt(sdpbench.load("erdos-renyi:n=61"), Settings(0.1)).task for _ in range(2)]
    batched, single = (
        kind(ChebyExp(task)).diagonal(iterate(task, 5)[0], 100)
        for kind, task in zip((RandProj, OneAtATime), tasks, strict=True)
    )
    np.testing.assert_allclose(batched, single, rtol=1e-5)
    assert tasks[0].matvecs == tasks[1].matvecs > 0


def test_chebyshev_degree_grows_as_the_root_of_taylors(task):
    def growth(exponential):
        degrees = []
        for beta in (100, 400):
            RandProj(exponential).project(iterate(task, beta)[0])
            degrees.append(exponential.degree)
        return degrees[1] / degrees[0]

    assert 1.8 < growth(ChebyExp(task)) < 2.2
    assert growth(TaylorExp(task)) > 3


@pytest.mark.parametrize("probes", ["signs", "gaussian"])
def test_rand_proj_converges_to_the_diagonal(task, probes):
    y, dense = iterate(task, 5)
    rand_proj, truth = RandProj(ChebyExp(task), probes), scipy.linalg.expm(dense)
    assert relative_error(rand_proj.diagonal(y, 16), np.diag(truth)) > 0.1
    assert relative_error(rand_proj.diagonal(y, 40_000), np.diag(truth)) < 0.015
    factor = rand_proj.factor(y, 20_000)
    assert relative_error(factor @ factor.T, truth) < 0.05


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


@pytest.mark.parametrize("instance", ["G11", "power-law:n=40000"])
@pytest.mark.slow
def test_the_benchmarked_recurrences_compute_the_same_thing(instance):
    recurrence = Recurrence(sdpbench.load(instance))
    assert relative_error(recurrence.fused(threads=2), recurrence.scipy()) < 1e-5
