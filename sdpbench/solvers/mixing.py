"""The Mixing method of Wang, Chang and Kolter (2017), over-relaxed and stopped by the certificate."""

import math

import numpy as np

from sdpbench.kernels.lanes import WIDTH
from sdpbench.options import Count
from sdpbench.problem import Problem
from sdpbench.result import Candidate
from sdpbench.run import Run
from sdpbench.solvers.ascent import Ascent

# The gap is an eigenvalue of Ĉ − diag(z). Unfinished sweeps add to it a few hundredths of their residual,
_FIRST_CHECK = 8.0
# and at most about this much. What is left comes from too low a rank,
_FROM_RESIDUAL = 0.2
# and on a large random graph, the hardest case known, that stays below this over the rank.
_FROM_RANK = 0.19


def mixing(problem: Problem, run: Run, *, rank: Count = 32, max_sweeps: Count = 1_000_000) -> Candidate:
    """Low-rank coordinate ascent; the fastest solver here. `rank` is where the rank starts."""
    scaled = run.scaled
    enough_rank = WIDTH * math.ceil((math.sqrt(2 * scaled.n) + 1) / WIDTH)  # Barvinok and Pataki
    ascent = Ascent(run, min(rank, max(enough_rank, 2 * WIDTH)))
    allowed = scaled.accuracy(run.eps)
    wanted = min(_FIRST_CHECK * allowed, 0.1)
    overdue = 2000  # A residual that has stopped falling must not put off the check for ever.

    while run.iterations < max_sweeps:
        ascent.sweep(wanted)
        run.progress(math.log(min(max(ascent.residual, wanted), 1)) / math.log(wanted))
        if run.expired():
            break
        exhausted = ascent.residual <= ascent.noise
        if not (ascent.settled and (ascent.residual <= wanted or exhausted or run.iterations >= overdue)):
            continue
        converged = exhausted or _FROM_RESIDUAL * ascent.residual < allowed / 2
        check = run.judge.check(ascent.vectors, give_up=1.0 if converged else 0.8)
        if check.certified:
            break
        overdue = max(overdue, 2 * run.iterations)
        eigenvalue = scaled.accuracy(check.gap)
        stalled = eigenvalue - _FROM_RESIDUAL * ascent.residual > 0.9 * allowed
        if stalled and ascent.rank < enough_rank and ascent.uses_every_column():
            target = np.clip(_FROM_RANK / allowed, 1.2 * ascent.rank, 3 * ascent.rank)
            ascent.grow(min(WIDTH * math.ceil(target / WIDTH), enough_rank), eigenvalue)
        elif exhausted and ascent.vectors.dtype == np.float32:
            ascent.use_float64()
        elif exhausted:
            break
        else:
            wanted = min(wanted, ascent.residual / 2)

    run.details["rank"] = ascent.rank
    return Candidate(scaled.factor(ascent.vectors[:, : ascent.rank]))
