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
from sdpbench.measuring.errors import PROOF, THEOREM, TRUE
from sdpbench.paper import claims
from sdpbench.paper.claims import Claim
from sdpbench.paper.study import Study, Work
from sdpbench.paper.subjects import ADAPTIVE, PAPER, UNTIL_CERTIFIED
from sdpbench.report import curves, fits, plots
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
_SIZES = (16, 30, 100, 300, 1000, 3000, 10_000, 30_000, 160_000)  # vertices, so that m spans four decades
_SCHEDULE_EPS = 0.05
_BUDGET, _BUDGET_EPS = 4000, 1e-4  # Only `mixing` gets so far within the budget, so no other solver stops early.
_SHOWN = {PROOF.column: PROOF.words, THEOREM.column: THEOREM.words, "true_error": TRUE.words}
_QUICK_BASELINES = (ADAPTIVE, "sketchy-cgal", "frank-wolfe")  # The last two are known to get worse as n grows.


def cases(full: bool, solver: str) -> Iterator[Case]:
    """Yield the solver at one ε, and all solvers within one budget."""
    budgeted = [*(UNTIL_CERTIFIED if full else _QUICK_BASELINES), *([] if solver == PAPER else [solver])]
    seconds = 600 if full else 30
    for family, n in product(_FAMILIES, _SIZES if full else _SIZES[:-2]):
        graph = f"{family}:n={n},seed=1"
        for seed in range(5 if n <= 1000 else 1):  # On a large graph, the rows average out the noise.
            yield Case(NAME, solver, graph, _SCHEDULE_EPS, seed, time_limit=seconds, error="proof")
        for name in budgeted:
            yield Case(NAME, name, graph, _BUDGET_EPS, time_limit=seconds, budget=_BUDGET, error="true")


def verdicts(rows: pd.DataFrame, solver: str) -> list[Claim]:
    """Judge the solver at one ε, and also within the budget if it gets anywhere there."""
    at_eps, within_budget = (runs[runs["solver"] == solver] for runs in _parts(rows))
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
    if at_eps["finished"].any():
        _what_grows_faster(page, at_eps[(at_eps["solver"] == PAPER) & at_eps["finished"]])
    page.figure(_CHART, rows)
    page.text(
        f"**How it was measured.** The paper's algorithm runs at ε = {_SCHEDULE_EPS} on 8-regular graphs and on",
        "Delaunay meshes. It takes the same steps at every size, and nothing stops it when it reaches ε. For",
        f"comparison, the solvers that have no fixed schedule each get {_BUDGET:,} matvecs.",
        f"We judge them by the rescaled error, and know each optimum to within {_BUDGET_EPS:g}.",
    )
    growth = _growth_table(within_budget)
    failing = sorted(growth.loc[[k.low > _LIMIT for k in growth["k"]], "solver"].unique())
    page.text(
        "**What would have gone against it.** The answer would be no if the error passed ε at any size, or if the",
        f"interval of k lay above {_LIMIT}. Such a test can fail: the rescaled errors of {len(failing)} of the",
        f"{growth['solver'].nunique()} other solvers fail it{': ' * bool(failing)}{escape(', '.join(failing))}.",
        "A flat curve need not be a low one, as the middle panels show.",
    )


def _what_grows_faster(page: Page, runs: pd.DataFrame) -> None:
    """Give the two figures of the paper's algorithm that the verdict leaves out."""
    families = [family for _, family in runs.groupby("family") if family["m"].nunique() >= claims.LEAST_POINTS]
    if families:
        rescaled = claims.largest([_growth(family, "true_error") for family in families])
        largest = [family[family["m"] >= sorted(family["m"].unique())[-2]] for family in families]
        seconds = claims.largest([fits.exponent(family, "seconds", "m") for family in largest])
        page.text(
            "This verdict is about the proof error and the matvecs. The rescaled error is smaller than the proof",
            f"error, but it has k = {rescaled}"
            + (", and so would fail this test." if rescaled.low > _LIMIT else "."),
            "The seconds depend on the machine. Between the two largest sizes,",
            f"they grow as m^{seconds.value:.1f}.",
        )


def _draw(canvas: Canvas, rows: pd.DataFrame) -> None:
    at_eps, within_budget = _parts(rows)
    if not at_eps["finished"].any():
        return
    families = at_eps["family"].unique()
    panels = canvas.panels(3 * len(families), kinds=3)
    legend: dict[str, Artist] = {}
    for family, errors, budget, seconds in zip(families, panels[0::3], panels[1::3], panels[2::3], strict=True):
        scheduled, budgeted = (
            runs[(runs["family"] == family) & runs["finished"]] for runs in (at_eps, within_budget)
        )
        for solver, own in curves.judged(scheduled, PROOF).groupby("solver", sort=False):
            for (measure, label), style in zip(_SHOWN.items(), ("-", "--", ":"), strict=True):
                _curve(errors, own, measure, canvas.looks[solver] | {"linestyle": style})
                (legend[label],) = errors.plot([], [], style, color=plots.GREY)
        for solver, own in budgeted.groupby("solver", sort=False):
            legend[solver] = _curve(budget, own, "true_error", canvas.looks[solver])
            _curve(seconds, own, "seconds", canvas.looks[solver])
        for solver, own in scheduled.groupby("solver", sort=False):
            if solver not in set(budgeted["solver"]):
                legend[solver] = _curve(seconds, own, "seconds", canvas.looks[solver])
        legend["requested ε"] = errors.axhline(_SCHEDULE_EPS, color=plots.GREY, linewidth=2.5, alpha=0.4)
        plots.finish(errors, "m", "error", f"{family}: at ε = {_SCHEDULE_EPS}")
        plots.finish(budget, "m", "rescaled error", f"{family}: within {_BUDGET:,} matvecs")
        plots.finish(seconds, "m", "seconds", f"{family}: time")
    canvas.finish(
        legend,
        "Left: the three errors of the paper's algorithm at one ε. Middle: the other solvers at equal work. Right: "
        "the seconds of all. A bar spans the seeds.",
    )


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
    page.text(f"These are the means over the seeds at ε = {_SCHEDULE_EPS}.")
    columns = ["matvecs", "seconds", "proof_error", "theorem_error", "true_error"]
    means = at_eps.groupby(["solver", "family", "m"], as_index=False)[columns].mean()
    page.table("schedule-against-m", means.rename(columns=lambda name: name.replace("_", " ")))
    page.text(f"Within {_BUDGET:,} matvecs, each solver's true error grows as (log m)^k.")
    page.table("budget-against-m", _growth_table(within_budget))


def _asv_class(case: Work) -> str:
    if case.solver != PAPER:
        return "AgainstM"
    return "FixedWork" if case.instance.startswith("regular") else "RealisticAccuracy"


_CHART = Chart(NAME, _draw)
STUDY = Study(
    NAME,
    "Does its accuracy hold as m grows?",
    cases,
    verdicts,
    section,
    details,
    (_CHART,),
    fixed=("eps", "baselines", "error"),
    asv_class=_asv_class,
)
