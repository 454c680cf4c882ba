"""The paper's own promise: the error that its proof bounds, against the work of its fixed schedule."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd
import scipy.sparse as sp

from sdpbench.instances.families import erdos_renyi
from sdpbench.measuring.case import Case
from sdpbench.measuring.errors import PROOF
from sdpbench.paper import claims
from sdpbench.paper.claims import CLAIMED_IN_EPS, LEAST_POINTS, LIMIT_IN_EPS, Claim
from sdpbench.paper.study import Study
from sdpbench.paper.subjects import ARORA_KALE, CHALLENGER, CLIQUES, CONTROLS
from sdpbench.problems.problem import Problem
from sdpbench.report import curves, fits
from sdpbench.report.fits import Estimate
from sdpbench.report.page import Page
from sdpbench.report.rows import chosen_error
from sdpbench.report.sections import by_error

NAME = "guarantee"

_NEGATIVE_DIAGONAL = "negative diagonal, n=100"
_SIGNED_TORUS = "torus:n=144,weights=pm1"
_QUICK = ("regular:n=128,degree=8", "power-law:n=150", CLIQUES, _NEGATIVE_DIAGONAL)
_SMALL = (*_QUICK, "erdos-renyi:n=96,degree=32", _SIGNED_TORUS)
_GSET = ("G1", "G11", "G14")
_LADDER = (0.2, 0.1, 0.05, 0.03, 0.02, 0.014, 0.01, 0.007, 0.005, 0.002)
COARSEST_FITTED = 0.05
_SEEDS = 3  # The error of the last iterate varies by a factor of two.
# The finest ε that a solver can afford: on the small graphs of the full profile, and on any others.
_FINEST = {ARORA_KALE: (0.01, 0.02), CHALLENGER: (0.002, 0.005)} | dict.fromkeys(CONTROLS, (0.01, 0.02))
_FINEST_ON_TRIAL = (0.005, 0.01)
# Less of these problems' Σ|C_ij| is a mere constant, so one ε means a finer working accuracy, by about this factor.
# The two dear schedules stop that much sooner on them.
_FINER = {_NEGATIVE_DIAGONAL: 2, _SIGNED_TORUS: 1.4}


def _negative_diagonal() -> Problem:
    """Return a problem in the paper's own form, X_ii ≤ 1, in which about half of the optimal rows are short."""
    upper = erdos_renyi(n=100, weights="pm1")
    return Problem(upper + upper.T - sp.diags_array(np.linspace(0, 10, 100)), "at-most-one")


def cases(full: bool, solver: str) -> Iterator[Case]:
    graphs = (*_SMALL, *_GSET) if full else _QUICK
    solvers = solver, ARORA_KALE, CHALLENGER, *CONTROLS
    for graph, eps, seed, name in product(graphs, _LADDER, range(_SEEDS), solvers):
        deep, shallow = _FINEST.get(name, _FINEST_ON_TRIAL)
        finest = deep if full and graph in _SMALL else shallow
        if name not in (CHALLENGER, *CONTROLS):
            finest *= _FINER.get(graph, 1)
        if eps >= round(finest, 6) and (full or eps <= COARSEST_FITTED):
            yield Case(NAME, name, graph, eps, seed, time_limit=600 if full else 30, error="proof")


def verdicts(rows: pd.DataFrame, solver: str) -> list[Claim]:
    """Judge the error, and then the cost. Neither is supported unless the controls fail."""
    error, runs = chosen_error(rows, PROOF), rows[rows["solver"] == solver]
    points = curves.points(runs, error)
    shares = points["reached"] / points["eps"]
    rates = curves.rates(points[points["eps"] <= COARSEST_FITTED], "matvecs")
    exponent = fits.mean(1 / rates) if (rates > 0).all() else Estimate()
    finest = (
        curves.points(rows[rows["solver"].isin(CONTROLS)], error)
        .sort_values("eps")
        .drop_duplicates(["solver", "instance"])
    )
    failing = ((finest["reached"] > finest["eps"]).groupby(finest["instance"]).sum() == len(CONTROLS)).sum()
    is_complete = len(curves.judged(runs, error)) == len(runs) and points["instance"].nunique() >= LEAST_POINTS
    can_support, misses = is_complete and failing > rows["instance"].nunique() / 2, bool((shares > 1).any())
    worst = Estimate(shares.max(), shares.min(), shares.max())
    return [
        claims.decide(
            "accuracy",
            1,
            worst,
            holds=can_support,
            fails=misses,
            error=error,
            finding=f"Its mean {error.words} was at most {worst.value:.2f}ε.",
        ),
        claims.decide(
            "cost-vs-eps",
            CLAIMED_IN_EPS,
            exponent,
            holds=can_support and exponent.high <= LIMIT_IN_EPS,
            fails=misses or exponent.low > LIMIT_IN_EPS,
            finding=f"Its matvecs grow as (1/error)^b with b = {exponent}.",
            error=error,
        ),
    ]


def section(page: Page, rows: pd.DataFrame) -> None:
    by_error.write(page, rows, chosen_error(rows, PROOF), CONTROLS)


_CHART = by_error.CHART.of(lambda rows: rows.assign(judged_by=chosen_error(rows, PROOF).name))
STUDY = Study(
    NAME,
    f"Does the algorithm keep its guarantee at a cost of m/ε^{CLAIMED_IN_EPS}?",
    cases,
    verdicts,
    section,
    charts=(_CHART, _CHART._replace(name=NAME)),
    controls=CONTROLS,
    problems={_NEGATIVE_DIAGONAL: _negative_diagonal},
    asv_class=lambda case: "Mechanism" if case.solver in CONTROLS else "Guarantee",
    tracked={
        "proof_error": lambda row: row.get("proof_error", np.nan),
        "diagonal_error": lambda row: row["details"].get("diagonal_error", np.nan),
    },
)
