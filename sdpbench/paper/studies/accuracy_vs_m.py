"""The error that a fixed amount of work buys, as the graphs grow.

Õ may hide a logarithm, but no power of m. So growth is measured as the exponent k in (log m)^k.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd

from sdpbench.analysis import fits
from sdpbench.analysis.fits import Estimate
from sdpbench.analysis.frames import Analysis
from sdpbench.measuring.case import Case
from sdpbench.measuring.errors import PROOF, TRUE, Error
from sdpbench.paper.checks import Claim, Estimator, at_most, each_at_most, needs
from sdpbench.paper.study import AsvClass, Study
from sdpbench.paper.subjects import ADAPTIVE, PAPER, UNTIL_CERTIFIED

NAME = "accuracy-vs-m"

# The proof's error has the term (log n)/β, so one logarithm is allowed. Between m = 100 and a million, even the
# small power m^0.12 grows as fast as that.
_LIMIT = 1
_LEAST_SPAN = 100  # in m. Over less, a logarithm and a small power look alike.
_FAMILIES = ("regular", "delaunay")
_SIZES = (16, 30, 100, 300, 1000, 3000, 10_000)  # These are vertices, and m then spans nearly three decades.
_SCHEDULE_EPS = 0.05
_BUDGET, _BUDGET_EPS = 4000, 1e-4  # Only `mixing` gets so far within the budget, so no other solver stops early.
_QUICK_BASELINES = (ADAPTIVE, "sketchy-cgal", "frank-wolfe")  # The last two are known to get worse as n grows.


def cases(full: bool, solver: str) -> Iterator[Case]:
    """Yield the solver at one ε, and all solvers within one budget."""
    budgeted = [*(UNTIL_CERTIFIED if full else _QUICK_BASELINES), *([] if solver == PAPER else [solver])]
    seconds = 600 if full else 30
    for family, n in product(_FAMILIES, _SIZES):
        graph = f"{family}:n={n},seed=1"
        for seed in range(5 if n <= 1000 else 1):  # On a large graph, the rows average out the noise.
            yield Case(NAME, solver, graph, _SCHEDULE_EPS, seed, time_limit=seconds, error="proof")
        for name in budgeted:
            yield Case(NAME, name, graph, _BUDGET_EPS, time_limit=seconds, budget=_BUDGET, error="true")


def judge(analysis: Analysis, solver: str) -> list[Claim]:
    """Judge the solver at one ε, and also within the budget if it gets anywhere there."""
    runs, claims = analysis.runs_of(solver), []
    if len(at_eps := runs[runs["budget"].isna()]):
        error = PROOF if at_eps[PROOF.column].notna().any() else TRUE
        points = curves(analysis, error, within_budget=False).query("solver == @solver")
        claims.append(
            _grows_slowly("cost-vs-m", solver, at_eps, error, points, points["eps"], ["reached", "matvecs"])
        )
    # A schedule for so fine an ε hardly leaves X = I within the budget, and its flat error would mean nothing.
    budgeted, points = (
        runs[runs["budget"].notna()],
        curves(analysis, TRUE, within_budget=True).query("solver == @solver"),
    )
    of_identity = budgeted.groupby("instance")["identity_error"].mean()
    if (points["reached"] < (bound := points["instance"].map(of_identity) / 2)).any():
        claims.append(_grows_slowly(NAME, solver, budgeted, TRUE, points, bound, ["reached"]))
    return claims


def curves(analysis: Analysis, error: Error, within_budget: bool) -> pd.DataFrame:
    """Return the points within the budget, or those at one ε."""
    points = analysis.points(error)
    points = points[points["budget"].notna() if within_budget else points["eps"] == _SCHEDULE_EPS]
    # The optimum may be known no better than this.
    return points.assign(reached=points["reached"].clip(lower=_BUDGET_EPS), log_m=np.log(points["m"]))


def _growth(points: pd.DataFrame, column: str) -> Estimator:
    return lambda chance: fits.slope(points, column, "log_m", chance=chance)


def _grows_slowly(
    name: str,
    solver: str,
    runs: pd.DataFrame,
    error: Error,
    points: pd.DataFrame,
    bound: pd.Series,
    columns: list[str],
) -> Claim:
    """Judge the growth of the columns in each family. The error must also be within its bound at every size."""
    growth = {
        f"{family}, {error.column if column == 'reached' else column}": _growth(own, column)
        for (family, own), column in product(points.groupby("family"), columns)
    }
    is_wide = needs("span-of-m", fits.span(points["m"]), _LEAST_SPAN)
    checks = (
        each_at_most(f"growth-{name}", growth, _LIMIT, can_fail=is_wide.estimate.value >= _LEAST_SPAN),
        at_most(f"level-{name}", Estimate.exactly((points["reached"] / bound).max()), 1),
        is_wide,
    )
    return Claim(name, solver, checks, runs, error)


def _table(analysis: Analysis) -> pd.DataFrame:
    lines = [
        [solver, family, *own["reached"].iloc[[0, -1]], _growth(own, "reached")(fits.CHANCE)]
        for (solver, family), own in curves(analysis, TRUE, True).sort_values("m").groupby(["solver", "family"])
    ]
    return pd.DataFrame(lines, columns=["solver", "family", "error on the smallest", "on the largest", "k"])


STUDY = Study(
    NAME,
    cases,
    dict.fromkeys(("cost-vs-m", NAME), _LIMIT),
    judge,
    tables={"budget-against-m": _table},
    figures=(NAME,),
    is_published=False,
    fixed=("eps", "baselines", "error"),
    # The study `guarantee` has the paper's schedule on the same families, so asv need not run that here too.
    asv=(
        AsvClass(
            "AgainstM", "solvers within one budget", ("solver", "family", "n"), lambda case: bool(case.budget)
        ),
    ),
)
