"""Algorithms 1 and 2 in dense NumPy, as the paper has them. The real solver must follow them step for step.

The paper numbers the lines of Algorithm 2 only. Those of Algorithm 1 are counted from its "Parameters".
"""

import numpy as np
import pytest

import sdpbench
from sdpbench.problems.scaled import ScaledProblem
from sdpbench.solvers.registry import resolve
from sdpbench.solving.solve import solve_variant
from sdpbench.task import Settings

BLOCKS, CHEAP_STEPS, ETA, STEPS = 3, 4, 0.25, 40
TOLERANCE = 1e-3  # The solver's blocks are float32.


def exp(y):
    values, vectors = np.linalg.eigh(y)
    return (vectors * np.exp(values)) @ vectors.T


def probes(n, rng):
    return rng.standard_normal((n, 16), dtype=np.float32)


def update_estimator(y, delta, rng):
    """Algorithm 2, with the two corrections of line 4. Line 1 sets 8 projections to a sample, and two terms."""
    s, tau = rng.random(), (1 + rng.random()) / 2  # line 2
    y_s = y + s * delta
    squares = (exp(y_s / 2) @ probes(len(y), rng)) ** 2
    first, second = squares[:, :8].mean(axis=1) + 1, squares[:, 8:].mean(axis=1) + 1
    zeta = probes(len(y), rng)
    theta_1 = first**-0.5 - 0.5 * first**-1.5 * (second - first)  # line 3: InvSqrt
    derivative = exp((1 - tau) * y_s) @ delta @ exp((tau - 0.5) * y_s) @ zeta
    theta_2 = 0.5 * (derivative * (exp(y_s / 2) @ zeta)).mean(axis=1)  # line 4
    return theta_1 * theta_2  # line 5


def algorithm_1(cost, rho, rng, is_above):
    """Yield each Y with the estimate of the diagonal of its exponential. `is_above` tests X_ii ≥ ρ_i."""
    y = np.zeros_like(cost)  # line 2
    while True:  # line 3: the outer loop
        images = np.hstack([exp(y / 2) @ probes(len(y), rng) for _ in range(BLOCKS)])  # line 5: ChebyExp
        x = (images**2).mean(axis=1)  # line 6: the high-accuracy projection
        yield y, x
        delta = -ETA * (np.diag(is_above(x, rho)) - cost)
        before, y = y, y + delta  # line 7: the gradient update
        root = np.sqrt(x + 1)
        for _ in range(CHEAP_STEPS):  # line 8: the inner loop
            root = root + update_estimator(before, delta, rng)  # line 10
            x = root**2 - 1  # line 11: the constant-accuracy projection
            yield y, x
            delta = -ETA * (np.diag(is_above(x, rho)) - cost)
            before, y = y, y + delta  # line 12: the gradient update


def departure(graph, **changes):
    """Return the largest difference between the solver and the oracle, in any Y or estimate."""
    problem, records = sdpbench.load(graph), []
    scaled = ScaledProblem(problem)
    options = {"probes": "gaussian", "tolerance": 1e-6, "projections": 16 * BLOCKS, "inner_steps": CHEAP_STEPS}
    options |= {"stride": ETA * (CHEAP_STEPS + 1), "margin": 2 / (scaled.accuracy(0.05) * ETA * (STEPS - 1e-9))}

    def keep(record):
        records.append(record._replace(d=record.d.copy(), estimate=np.copy(record.estimate)))

    solve_variant(problem, resolve("lee-padmanabhan", options | changes), Settings(0.05, recorder=keep))
    assert len(records) == STEPS
    raised = iter(np.diff([np.zeros(scaled.n), *(record.d for record in records)], axis=0) > ETA / 2)

    def is_above(x, rho):
        """Rounding decides a near tie, so there the oracle takes the solver's side."""
        return np.where(np.abs(x - rho) < TOLERANCE, next(raised), x >= rho).astype(float)

    cost, solvers_rng = scaled.off_diagonal().toarray(), np.random.default_rng(0).spawn(3)[0]
    path = algorithm_1(cost, scaled.rho, solvers_rng, is_above)
    next(path)  # The solver does not record Y = 0, nor an estimate for its last iterate.
    return max(
        max(np.abs(record.beta * cost - np.diag(record.d) - y).max(), np.abs(record.estimate - x).max())
        for record, (y, x) in zip(records[:-1], path, strict=False)
    )


@pytest.mark.parametrize("graph", ["power-law:n=30", "erdos-renyi:n=24,degree=5,weights=pm1"])
def test_the_solver_follows_the_oracle(graph):
    assert departure(graph) < TOLERANCE


@pytest.mark.parametrize("change", [{"update": "zero"}, {"update": "wrong-sign"}, {"line4": "printed"}])
def test_a_changed_solver_does_not(change):
    assert departure("power-law:n=30", **change) > 100 * TOLERANCE
