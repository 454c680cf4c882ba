"""`round_cut`: from a factor to the user's own variables."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sdpbench.problems.labels import solution_in_order
from sdpbench.problems.matrices import checked
from sdpbench.problems.problem import Problem, is_complex, require_problem
from sdpbench.problems.quadratic import assignment_of, variables
from sdpbench.problems.standard import StandardForm
from sdpbench.rounding import annealing, phases
from sdpbench.rounding.hyperplanes import Hyperplanes, objective
from sdpbench.support.options import Count, Natural, Positive, convert


@dataclass(frozen=True)
class Cut:
    """A vector of signs or of phases that `round_cut` found, with its objective.

    Attributes:
        sides: The sign x_i = ±1 of each row, in the order of `problem.labels`. For a complex cost, each x_i is a
            complex number of modulus 1.
        value: The objective xᴴCx. That is the weight of a graph's cut, or the objective of a QUBO or Ising model.
        mean_rounded: The mean of that objective over all the hyperplanes, before any local search.
        assignment: The same answer in the user's variables: 0 or 1 for a QUBO, the spins of an Ising model, and
            otherwise `sides`.
        labels: The name of each variable in `assignment`.
    """

    sides: np.ndarray = field(repr=False)
    value: float
    mean_rounded: float
    assignment: np.ndarray = field(default_factory=lambda: np.empty(0), repr=False)
    labels: Sequence[Any] = field(default=(), repr=False)


def round_cut(
    problem: Problem,
    factor: np.ndarray,
    seed: int = 0,
    *,
    hyperplanes: int = 256,
    local_search: bool = True,
    effort: float = 1.0,
) -> Cut:
    """Round a solution of the SDP by Goemans and Williamson's random hyperplanes, and return the best `Cut`.

    Args:
        problem: The problem that was solved.
        factor: A matrix V with `problem.n` rows such that X = V·Vᴴ, usually `result.factor`.
        seed: The seed of the hyperplanes and of the local search.
        hyperplanes: How many hyperplanes to try. This is rounded up to a multiple of 64.
        local_search: Whether to improve the best cuts by simulated annealing, or phases by coordinate ascent.
        effort: The work of the local search, as a multiple of the default.
    """
    require_problem(problem)
    factor = solution_in_order(factor, problem.labels, "factor")
    factor = checked(factor, "factor", problem.n, 2, may_be_complex=is_complex(problem))
    rng = np.random.default_rng(convert("seed", seed, Natural))
    count, effort = convert("hyperplanes", hyperplanes, Count), convert("effort", effort, Positive)
    if is_complex(problem):
        sides, mean = phases.draw(problem, factor, count, rng)
        if local_search:
            phases.improve(problem, sides, effort)
        return Cut(sides, phases.objective(problem, sides), mean, sides, problem.labels)

    form = StandardForm(problem)
    drawn = Hyperplanes(form.problem, factor, count, rng)
    signs = annealing.improve(form.problem, drawn, effort, rng) if local_search else drawn.signs(0)
    sides, mean = signs.astype(int), form.posed_value(float(drawn.values.mean()))
    return Cut(sides, objective(problem, signs), mean, assignment_of(problem, sides), variables(problem))
