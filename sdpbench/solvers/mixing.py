"""The Mixing method of Wang, Chang and Kolter (2017), over-relaxed and stopped by the certificate."""

import math

import numpy as np

from sdpbench.kernels.lanes import WIDTH
from sdpbench.options import Count
from sdpbench.problem import Problem
from sdpbench.result import Candidate
from sdpbench.run import Run
from sdpbench.solvers.ascent import Ascent

# Without a stall, the gap as an eigenvalue of Ĉ − diag(z) is a few hundredths of the residual.
_FIRST_CHECK = 8.0
_STALLED = 0.25


def mixing(problem: Problem, run: Run, *, rank: Count = 32, max_sweeps: Count = 1_000_000) -> Candidate:
    """Low-rank coordinate ascent; the fastest solver here. `rank` is where the rank starts."""
    scaled = run.scaled
    enough_rank = WIDTH * math.ceil((math.sqrt(2 * scaled.n) + 1) / WIDTH)  # Barvinok and Pataki
    ascent = Ascent(run, min(rank, max(enough_rank, 2 * WIDTH)))
    wanted = min(_FIRST_CHECK * scaled.accuracy(run.eps), 0.1)
    overdue = 2000  # A residual that has stopped falling must not put off the check for ever.

    while run.iterations < max_sweeps:
        ascent.sweep()
        run.progress(math.log(min(max(ascent.residual, wanted), 1)) / math.log(wanted))
        if run.expired():
            break
        exhausted = ascent.residual <= ascent.noise
        if ascent.residual > wanted and not exhausted and run.iterations < overdue:
            continue
        check = run.judge.check(ascent.vectors, give_up=1.0 if exhausted else 0.8)
        if check.certified:
            break
        overdue = max(overdue, 2 * run.iterations)
        eigenvalue = scaled.accuracy(check.gap)
        stalled = eigenvalue > max(_STALLED * ascent.residual, 100 * ascent.noise if exhausted else 0)
        if stalled and ascent.rank < enough_rank and ascent.uses_every_column():
            # Far from enough rank, the gap falls about as 1/rank.
            factor = np.clip(check.gap / run.eps * 1.2, 1.5, 3)
            ascent.grow(min(WIDTH * math.ceil(ascent.rank * factor / WIDTH), enough_rank), eigenvalue)
        elif exhausted and ascent.vectors.dtype == np.float32:
            ascent.use_float64()
        elif exhausted:
            break
        else:
            wanted = max(min(wanted, ascent.residual * 0.4), 1e-300)

    run.details["rank"] = ascent.rank
    return Candidate(scaled.factor(ascent.vectors[:, : ascent.rank]))
