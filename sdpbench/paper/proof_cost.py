"""What Algorithm 1 would cost with the constants of the paper's Table 1."""

import math
from typing import NamedTuple

from sdpbench.support.errors import InputError


class ProofCost(NamedTuple):
    epochs: float  # T_outer
    inner_steps: float  # T_inner
    projections: float  # T_jl, in each high-accuracy step
    degree: float  # T_Cheby

    @property
    def matvecs(self) -> float:
        """The matvecs of the high-accuracy steps alone, which are a lower bound on all."""
        return self.epochs * self.projections * self.degree


def proof_cost(n: float, eps: float) -> ProofCost:
    """Return the work that the paper's proof asks for, on a cost matrix with `n` rows and at the accuracy `eps`.

    It has the `epochs`, the `inner_steps` of each, the `projections` of an accurate step, the `degree` of a series,
    and a lower bound on the `matvecs` that these come to.
    """
    if not (n >= 2 and 0 < eps < 1):
        raise InputError(f"The paper's constants need n ≥ 2 and 0 < ε < 1, not n = {n} and ε = {eps}.")
    log_n, log_ratio = math.log(n), math.log(n / eps)
    return ProofCost(
        epochs=24e5 * log_ratio**11 * log_n / eps,
        inner_steps=eps**-2,
        projections=2e5 * log_n**21 / eps**2,
        degree=150 * log_ratio / math.sqrt(eps),
    )
