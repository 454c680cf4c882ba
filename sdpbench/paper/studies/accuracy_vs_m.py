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
from sdpbench.paper.checks import Check, Claim, Estimator, at_most, each_at_most, needs
from sdpbench.paper.study import AsvClass, Study, has_budget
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
    at_eps, budgeted = runs[runs["budget"].isna()], runs[runs["budget"].notna()]
    if len(at_eps):
        error = PROOF if at_eps[PROOF.column].notna().any() else TRUE
        points = curves(analysis, error, within_budget=False).query("solver == @solver")
        checks = _grows_slowly("cost-vs-m", points, points["eps"], {error.column: "reached", "matvecs": "matvecs"})
        claims.append(Claim("cost-vs-m", solver, checks, at_eps, error))
    points = curves(analysis, TRUE, within_budget=True).query("solver == @solver")
    bound = points["instance"].map(budgeted.groupby("instance")["identity_error"].mean()) / 2
    # A schedule for so fine an ε hardly leaves X = I within the budget, and its flat error would mean nothing.
    if (points["reached"] < bound).any():
        claims.append(Claim(NAME, solver, _grows_slowly(NAME, points, bound, {"error": "reached"}), budgeted, TRUE))
    return claims


def curves(analysis: Analysis, error: Error, within_budget: bool) -> pd.DataFrame:
    """Return the points within the budget, or those at one ε."""
    points = analysis.points(error)
    points = points[points["budget"].notna() if within_budget else points["eps"] == _SCHEDULE_EPS]
    # The optimum may be known no better than this.
    return points.assign(reached=points["reached"].clip(lower=_BUDGET_EPS), log_m=np.log(points["m"]))


def _growth(points: pd.DataFrame, column: str) -> Estimator:
    return lambda chance: fits.slope(points, column, "log_m", chance=chance)


def _grows_slowly(claim: str, points: pd.DataFrame, bound: pd.Series, columns: dict[str, str]) -> tuple[Check, ...]:
    """Check the growth of the named columns in each family. The error must also be within its bound throughout."""
    families = product(points.groupby("family"), columns.items())
    growth = {f"{family}, {name}": _growth(own, column) for (family, own), (name, column) in families}
    span = fits.span(points["m"])
    return (
        each_at_most(f"growth-{claim}", growth, _LIMIT, can_fail=span >= _LEAST_SPAN),
        at_most(f"level-{claim}", Estimate.exactly((points["reached"] / bound).max()), 1),
        needs("span-of-m", span, _LEAST_SPAN),
    )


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
    asv=(AsvClass("AgainstM", "solvers within one budget", ("solver", "family", "n"), has_budget),),
)
