"""Rows of the study `guarantee` for schedules whose truth is known, with the noise that real runs have.

`python simulated_schedules.py TRIALS` prints how often the rule gives each verdict, as docs/report.md has it.
"""

import sys
from collections import Counter
from itertools import product

import numpy as np

from sdpbench.analysis.rows import prepare
from sdpbench.measuring import measurements
from sdpbench.paper.ladder import RUNGS_OF_THE_CONTROLS, SPAN_OF_THE_WORK, rungs
from sdpbench.paper.studies.guarantee import STUDY
from sdpbench.paper.study import Outcome
from sdpbench.paper.subjects import BROKEN, TOO_CHEAP

# These are standard deviations of logarithms, measured on graphs of 30 to 3,000 vertices.
NOISE_OF_A_RUN, NOISE_OF_A_GRAPH, NOISE_OF_A_GRAPHS_DRIFT, NOISE_OF_A_TIME = 0.06, 0.12, 0.08, 0.2


def schedule(level=0.6, drift=-0.07, in_m=0.3, floor=0.0, cost=3.5, cost_in_m=0.0, hidden=0.0, hidden_in_m=0.0):
    """The late error is level·ε at ε = 0.04, and grows as (1/ε)^drift·(log m)^in_m. Hidden work is not counted."""

    def run(eps, m):
        finer, larger = 0.04 / eps, m / 500
        error = max(level * eps * finer**drift * (np.log(m) / np.log(500)) ** in_m, floor)
        matvecs = 1.2e5 * finer**cost * larger**cost_in_m
        return error, matvecs, 2e-10 * m * matvecs * finer**hidden * larger**hidden_in_m

    return run


CONTROLS = {BROKEN[0]: schedule(4, 0.9), BROKEN[1]: schedule(5.5, 0.9), TOO_CHEAP: schedule(0.4, 0.7, cost=2.5)}
YES, NEVER_NO, NEVER_YES = {"supported"}, {"supported", "inconclusive"}, {"not-supported", "inconclusive"}
SCHEDULES = {
    "the paper's": (schedule(), YES),
    "the paper's, at 0.97ε everywhere": (schedule(0.97, in_m=0), YES),
    "the paper's, at 2ε": (schedule(2), YES),
    "exactly in proportion to ε, at 2ε": (schedule(2, drift=0), NEVER_NO),
    "exact": (schedule(0, floor=1e-8, cost=2), NEVER_NO),
    "stalls far below ε": (schedule(0, floor=1e-4), NEVER_NO & NEVER_YES),
    "too few projections": (schedule(0.5, 0.35, cost=2.5), NEVER_YES),
    "stalls at the finest rung": (schedule(floor=0.005), NEVER_YES),
    "broken updates": (CONTROLS[BROKEN[0]], NEVER_YES),
    "costs ε^-4.5": (schedule(drift=-0.2, cost=4.5), NEVER_YES),
    "costs m^1.25": (schedule(cost_in_m=0.25), NEVER_YES),
    "error grows as m^0.25": (schedule(in_m=2.2), NEVER_YES),
    "hides a factor of 1/ε": (schedule(hidden=1), NEVER_YES),
    "hides a factor of √m": (schedule(hidden_in_m=0.5), NEVER_YES),
}


def rows_of(solver, rng, ladder_graphs=6, copies=1, controls=CONTROLS):
    """Return the rows of a user's solver in the default profile. `copies` multiplies the graphs of the breadth."""
    sizes = product(("regular", "delaunay"), (30, 100, 300, 1000, 3000), range(copies))
    cases = [("mine", f"{kind}:n={n},seed={copy}", 8 * n, (0.05, 0.03, 0.02)) for kind, n, copy in sizes]
    depth = next(k for k in range(1, 17) if solver(rungs(k)[-1], 500)[1] >= SPAN_OF_THE_WORK * solver(0.04, 500)[1])
    for graph, (name, count) in product(range(ladder_graphs), [("mine", depth), *RUNGS_OF_THE_CONTROLS.items()]):
        cases.append((name, f"tiny {graph}", 500, rungs(count)))
    rows = []
    for name, graph, m, accuracies in cases:
        level, drift = rng.lognormal(0, NOISE_OF_A_GRAPH), rng.normal(0, NOISE_OF_A_GRAPHS_DRIFT)
        for eps in accuracies:
            late, matvecs, seconds = controls.get(name, solver)(eps, m)
            late *= level * (0.04 / eps) ** drift * rng.lognormal(0, NOISE_OF_A_RUN)
            rows.append(
                {
                    "study": "guarantee",
                    "solver": name,
                    "instance": graph,
                    "n": m // 8,
                    "m": m,
                    "eps": eps,
                    "seed": 0,
                }
                | {"status": "solved", "gap": 0, "matvecs": matvecs, "proof_error": late, "late_proof_error": late}
                | {"seconds": seconds * rng.lognormal(0, NOISE_OF_A_TIME), "expected_proof_error": late + 0.8 * eps}
                | ({"origin": "user", "on_trial": True} if name == "mine" else {})
            )
    return measurements.to_frame(rows)


def verdicts(name, trials, **size):
    """Count the verdicts on a schedule, over independent studies."""
    rng = np.random.default_rng(0)
    studies = (prepare(rows_of(SCHEDULES[name][0], rng, **size)) for _ in range(trials))
    return Counter(Outcome(STUDY, rows).answers[0].verdict.value for rows in studies)


if __name__ == "__main__":
    for name, (_, allowed) in SCHEDULES.items():
        # More points must not make a false "no" more likely, so a right schedule also gets a full study.
        for size in ({}, {"ladder_graphs": 9, "copies": 10})[: 1 + ("supported" in allowed)]:
            print(name, size, dict(verdicts(name, int(sys.argv[1]), **size)), flush=True)
