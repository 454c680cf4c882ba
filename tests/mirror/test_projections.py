"""Random projections estimate the exponential and its diagonal, in batches or one at a time."""

import numpy as np
import pytest
import scipy.linalg
import scipy.special
import scipy.stats
from helpers import iterate, relative_error

import sdpbench
from sdpbench.mirror.exponential import ChebyExp
from sdpbench.mirror.projections import RandProj
from sdpbench.solving.attempt import Attempt
from sdpbench.task import Settings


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


@pytest.mark.parametrize("probes", ["signs", "gaussian"])
def test_rand_proj_converges_to_the_diagonal(task, probes):
    y, dense = iterate(task, 5)
    rand_proj, truth = RandProj(ChebyExp(task), probes), scipy.linalg.expm(dense)
    assert relative_error(rand_proj.diagonal(y, 16), np.diag(truth)) > 0.1
    assert relative_error(rand_proj.diagonal(y, 40_000), np.diag(truth)) < 0.015
    factor = rand_proj.factor(y, 20_000)
    assert relative_error(factor @ factor.T, truth) < 0.05
