"""The error that a fixed amount of work buys, as the graphs grow.

Õ may hide a logarithm, but no power of m. So growth is measured as the exponent k in (log m)^k.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from sdpbench.measuring.case import Case
from sdpbench.measuring.errors import PROOF, TRUE
from sdpbench.paper import claims
from sdpbench.paper.claims import Claim
from sdpbench.paper.study import AsvClass, Study
from sdpbench.paper.subjects import ADAPTIVE, PAPER, UNTIL_CERTIFIED
from sdpbench.report import fits, plots
from sdpbench.report.charts import Canvas, Chart
from sdpbench.report.fits import Estimate
from sdpbench.report.looks import Look
from sdpbench.report.page import Page
from sdpbench.report.text import escape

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


def verdicts(rows: pd.DataFrame, solver: str) -> list[Claim]:
    """Judge the solver at one ε, and also within the budget if it gets anywhere there."""
    at_eps, within_budget = (runs[runs["solver"] == solver] for runs in _parts(rows))
    if len(rows) and at_eps.empty and within_budget.empty:
        return []
    error = "proof_error" if at_eps["proof_error"].notna().any() else "true_error"
    found = [_grows_slowly("cost-vs-m", at_eps, [error, "matvecs"], f"At ε = {_SCHEDULE_EPS}", at_eps["eps"])]
    # A schedule for so fine an ε hardly leaves X = I within the budget, and its flat error would mean nothing.
    if (within_budget["true_error"] < (bound := within_budget["identity_error"] / 2)).any():
        found.append(_grows_slowly(NAME, within_budget, ["true_error"], f"Within {_BUDGET:,} matvecs", bound))
    return found if len(at_eps) or within_budget.empty else found[1:]


def _grows_slowly(name: str, runs: pd.DataFrame, columns: list[str], opening: str, bound: pd.Series) -> Claim:
    """Judge the growth of the columns.

    The first is the error, whose mean must also be within a bound at each size.
    """
    means = runs.assign(bound=bound)[runs["finished"]].groupby("instance")[[columns[0], "bound"]].mean()
    too_large = means[means[columns[0]] > means["bound"]]
    growth = {column: [_growth(family, column) for _, family in runs.groupby("family")] for column in columns}
    every = [estimate for estimates in growth.values() for estimate in estimates]
    is_wide = runs["m"].max() >= _LEAST_SPAN * runs["m"].min()
    clauses = [
        f"k = {claims.largest(estimates)} for its {column.replace('_', ' ')}"
        for column, estimates in growth.items()
    ]
    finding = (
        f"{opening}, we let m grow from {runs['m'].min():,.0f} to {runs['m'].max():,.0f}, and fitted the growth as "
        f"(log m)^k. On the worse kind of graph, {', and '.join(clauses)}. Our limit is one logarithm, which is "
        f"k = {_LIMIT}."
    )
    if len(too_large):
        finding += (
            f" On {len(too_large)} of the {len(means)} graphs its error is too large: it reaches "
            f"{too_large[columns[0]].max():.2g}, where {too_large['bound'].max():.2g} is allowed."
        )
    if not runs["finished"].all():
        finding += f" {(~runs['finished']).sum()} of those runs failed, or overran their limit."
    return claims.decide(
        name,
        _LIMIT,
        claims.largest(every),
        holds=is_wide and runs["finished"].all() and all(estimate.high <= _LIMIT for estimate in every),
        fails=len(too_large) > 0 or (is_wide and any(estimate.low > _LIMIT for estimate in every)),
        finding=finding if runs["m"].notna().any() else "None of its runs finished.",
        error=PROOF if "proof_error" in columns else TRUE,
    )


def _growth(runs: pd.DataFrame, column: str) -> Estimate:
    """Return the exponent of a column in log m, for one solver on one family. Seeds are averaged first."""
    means = runs.assign(**{column: runs[runs["finished"]].groupby("instance")[column].transform("mean")})
    return fits.exponent(means.assign(log_m=np.log(runs["m"])), column, "log_m")


def _parts(rows: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the runs at one ε, and those within the budget. Both get a column `true_error`."""
    # Rows of version 0.4.0 have no error of their own, and come with a solve that bounds each optimum.
    sign = rows["sense"].map({"max": 1, "min": -1})
    to_best_bound = (rows["optimum_high"] - rows["value"]) / rows["scale"]
    errors = rows["error"].where(rows["error_uncertainty"].notna(), to_best_bound)
    rows = rows.assign(
        true_error=errors.clip(lower=_BUDGET_EPS),  # The optimum may be known no better.
        identity_error=errors + sign * (rows["value"] - rows["identity_value"]) / rows["scale"],
    )
    budgeted = rows[rows["budget"].notna()]
    kept = budgeted["finished"] & (budgeted["matvecs"] <= budgeted["budget"].astype(float))
    return rows[rows["budget"].isna() & (rows["eps"] == _SCHEDULE_EPS)], budgeted.assign(finished=kept)


def section(page: Page, rows: pd.DataFrame) -> None:
    at_eps, within_budget = _parts(rows)
    page.figure(_CHART, rows)
    page.text(
        f"**How it was measured.** The solvers that have no fixed schedule each get {_BUDGET:,} matvecs, on",
        "8-regular graphs and on Delaunay meshes. We judge them by the true error of their rescaled answer, and",
        f"know each optimum to within {_BUDGET_EPS:g}.",
        f"A solver on trial also runs to its end at ε = {_SCHEDULE_EPS}." * (len(at_eps) > 0),
    )
    growth = _growth_table(within_budget)
    failing = sorted(growth.loc[[k.low > _LIMIT for k in growth["k"]], "solver"].unique())
    page.text(
        "**What would have gone against it.** A solver fails if its error is too large at any size, or if it",
        f"grows as (log m)^k with the interval of k above {_LIMIT}. Within the budget, the growth is too fast for",
        f"{len(failing)} of the {growth['solver'].nunique()} solvers.",
        f"Those are {escape(', '.join(failing))}." * bool(failing),
        "A flat curve need not be a low one.",
    )


def _draw(canvas: Canvas, rows: pd.DataFrame) -> None:
    at_eps, within_budget = (runs[runs["finished"]] for runs in _parts(rows))
    parts = {f"at ε = {_SCHEDULE_EPS}": at_eps, f"within {_BUDGET:,} matvecs": within_budget}
    shown = [
        (f"{family}: {words}", own)
        for words, runs in parts.items()
        for family, own in runs.groupby("family", sort=False)
    ]
    if not shown:
        return
    legend: dict[str, Artist] = {}
    for axes, (title, runs) in zip(canvas.panels(len(shown), height=3), shown, strict=True):
        column = PROOF.column if runs[PROOF.column].notna().any() and runs["budget"].isna().all() else "true_error"
        for solver, own in runs.groupby("solver", sort=False):
            legend[solver] = _curve(axes, own, column, canvas.looks[solver])
        plots.finish(axes, "m", TRUE.words if column == "true_error" else column, title)
    canvas.finish(legend, "The error against m, for a fixed amount of work. A bar spans the seeds.")


def _curve(axes: Axes, runs: pd.DataFrame, column: str, look: Look) -> Artist:
    by_size = runs[runs[column] > 0].groupby("m")[column].agg(["mean", "min", "max"])
    axes.vlines(by_size.index, by_size["min"], by_size["max"], color=look["color"], linewidth=0.8)
    return axes.plot(by_size["mean"], **look, markersize=4)[0]


def _growth_table(runs: pd.DataFrame) -> pd.DataFrame:
    lines = []
    for (solver, family), own in runs.sort_values("m").groupby(["solver", "family"]):
        errors = own["true_error"].where(own["finished"])
        lines.append([solver, family, errors.iloc[0], errors.iloc[-1], _growth(own, "true_error")])
    return pd.DataFrame(lines, columns=["solver", "family", "error on the smallest", "on the largest", "k"])


def details(page: Page, rows: pd.DataFrame) -> None:
    at_eps, within_budget = _parts(rows)
    page.text(f"These are the means over the seeds at ε = {_SCHEDULE_EPS}." * (len(at_eps) > 0))
    columns = ["matvecs", "seconds", "proof_error", "theorem_error", "true_error"]
    means = at_eps.groupby(["solver", "family", "m"], as_index=False)[columns].mean()
    page.table("schedule-against-m", means.rename(columns=lambda name: name.replace("_", " ")))
    page.text(f"Within {_BUDGET:,} matvecs, each solver's true error grows as (log m)^k.")
    page.table("budget-against-m", _growth_table(within_budget))


_CHART = Chart(NAME, _draw)
STUDY = Study(
    NAME,
    "For a fixed amount of work, does a solver's accuracy hold as m grows?",
    cases,
    verdicts,
    section,
    details,
    (_CHART,),
    fixed=("eps", "baselines", "error"),
    sample=lambda case: case.solver == ADAPTIVE and case.instance.startswith(("regular:n=100,", "regular:n=1000,")),
    # The study `guarantee` has the paper's schedule on the same families, so asv need not run that here too.
    asv=(
        AsvClass(
            "AgainstM", "solvers within one budget", ("solver", "family", "n"), lambda case: bool(case.budget)
        ),
    ),
)
