"""The figures that suit any solvers on any graphs. Each yields no panel if the rows cannot support it."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from sdpbench.analysis import history, ranking, tuning
from sdpbench.analysis.exponents import IN_EPS
from sdpbench.analysis.frames import Analysis
from sdpbench.analysis.points import COSTS, judged
from sdpbench.analysis.rows import geometric_mean
from sdpbench.measuring.errors import GAP, SMALLEST_ERROR, TRUE
from sdpbench.paper.subjects import CLAIMED_IN_EPS
from sdpbench.report.figures.panels import Guide, Layer, Panel, by_graph, over_seeds, slope_below


def profiles(analysis: Analysis) -> Iterator[Panel]:
    """A Dolan–Moré performance profile for each ε."""
    rows, cost = analysis.attempted, ranking.measure(analysis.attempted)
    if cost == "matvecs":
        rows = rows[~rows["solver"].isin(ranking.without_counts(rows))]
    for runs in ranking.groups(rows):
        ratios = ranking.performance_ratios(runs, cost)
        values = ratios.to_numpy()
        end = 2 * max(values[np.isfinite(values)], default=1)  # Past the last step, so that its level shows.
        steps = pd.DataFrame(
            {"solver": solver, "factor": step, "solved": (own <= step).mean()}
            for solver, own in ratios.items()
            for step in np.unique([1, *own[np.isfinite(own)], end])
        )
        quoted = {"cost": cost, "eps": runs["eps"].iloc[0]}
        yield Panel("factor", "solved", [Layer(steps, "steps")], title="at-eps", values=quoted, log="x")


def gap_against_time(analysis: Analysis) -> Iterator[Panel]:
    rows = analysis.rows[analysis.rows["gap"].notna() & (analysis.rows["total_seconds"] > 0)]
    if len(rows[["host", "cpu"]].drop_duplicates()) == 1:
        guides = [Guide("requested", eps) for eps in rows["eps"].unique()]
        if len(free := rows.loc[rows["identity_error"] > 0, "identity_error"]):
            guides.append(Guide("identity", free.median()))
        marks = rows[["solver", "total_seconds"]].assign(gap=rows["gap"].clip(lower=SMALLEST_ERROR))
        yield Panel("total_seconds", "gap", [Layer(marks, "marks")], guides)


def cost_against_eps(runs: pd.DataFrame, cost: str) -> Iterator[Panel]:
    runs = runs[runs[cost] > 0]
    # A fit without the dearest runs would flatter the solver.
    complete = runs[runs.groupby("solver")["finished"].transform("all")]
    slopes = {solver: IN_EPS.exponent(own, cost).value for solver, own in complete.groupby("solver")}
    for own, title in by_graph(runs):
        means = _with_slopes(over_seeds(own, "inverse_eps", cost), pd.Series(slopes, dtype=float), "with-slope")
        guides = slope_below(means, "inverse_eps", cost, CLAIMED_IN_EPS)
        yield Panel("inverse_eps", cost, [Layer(means)], guides, "name", title)


def _with_slopes(data: pd.DataFrame, slopes: pd.Series, legend: str) -> pd.DataFrame:
    """Have the legend quote each solver's slope, where it has one."""
    slope = data["solver"].map(slopes).astype(float)
    return data.assign(slope=slope, legend=np.where(np.isfinite(slope), legend, "solver"))


def against_m(analysis: Analysis) -> Iterator[Panel]:
    """A row of panels for each family. A colour is a solver, and a marker is an ε with its budget."""
    error, every = analysis.error.column, analysis.at_several_sizes
    every = every.sort_values(["eps", "budget"], ascending=[False, True], kind="stable")
    every = every.assign(
        shape=every.groupby(["eps", "budget"], sort=False, dropna=False).ngroup(),
        legend=np.where(every["budget"].isna(), "with-eps", "with-budget"),
        **{error: every[error].clip(lower=every["error_uncertainty"].fillna(SMALLEST_ERROR))},
    )
    in_family = every.groupby(["family", "shape"])["m"].transform("nunique") > 1
    for family, runs in every.groupby(every["family"].where(in_family, ""), sort=False):
        for y in (error, "work", "seconds"):
            means = over_seeds(runs, "m", y, by=["solver", "shape", "eps", "budget", "legend"])
            layers = [Layer(means, "line" if family else "marks", series=["shape"])]
            guides = slope_below(means, "m", y, 1) if family else []
            if y == error:
                guides = [Guide("requested", eps) for eps in runs.loc[runs["budget"].isna(), "eps"].unique()]
                layers += _error_in_a_family(analysis, runs) if family else []
            yield Panel("m", y, layers, guides, "name" if family else "no-family", {"name": family})


def _error_in_a_family(analysis: Analysis, runs: pd.DataFrame) -> list[Layer]:
    """Return the fitted powers of m, each through the middle of its curve, and the error that costs nothing."""
    error, fits = analysis.error.column, analysis.error_in_m[["solver", "family", "exponent"]]
    fitted = judged(runs, analysis.error)[["solver", "family", "shape", "m", error]].merge(fits).sort_values("m")
    curves = fitted.groupby(["solver", "shape"])
    middle_m, middle_error = (curves[column].transform(geometric_mean) for column in ("m", error))
    fitted[error] = middle_error * (fitted["m"] / middle_m) ** fitted["exponent"]
    free = runs[runs["identity_error"] > 0].groupby("m")["identity_error"].median().reset_index(name=error)
    return [Layer(fitted, "dashed", "power-of-m", ["shape"]), Layer(free, "dotted", "identity")]


def cost_against_error(analysis: Analysis) -> Iterator[Panel]:
    """A dot for each point, and for each solver the geometric mean over its longest curves."""
    error = analysis.error.column
    every = analysis.points().rename(columns={"reached": error})
    for cost in COSTS if len(every) else ():
        points = every.dropna(subset=cost).sort_values(cost, kind="stable")
        curves = points.groupby(["solver", "instance"])
        length = curves["eps"].transform("size")
        is_longest = length == length.groupby(points["solver"]).transform("max")
        longest = points.assign(place=curves.cumcount())[is_longest]
        means = longest.groupby(["solver", "place"], as_index=False)[[error, cost]].agg(geometric_mean)
        means = every[["solver"]].drop_duplicates().merge(means)  # The legend keeps the order of the rows.
        means = _with_slopes(means, analysis.exponents_in_error.set_index("solver")["exponent"], "with-exponent")
        yield Panel(error, cost, [Layer(points, "dots", legend=""), Layer(means)], falls=True)


def convergence(analysis: Analysis, cost: str) -> Iterator[Panel]:
    """For each solver and graph, the run at the finest ε with the first seed."""
    error = history.column_of(analysis.error)
    points = analysis.history[analysis.history[error].notna()]
    runs = analysis.rows.loc[points.index.unique()].sort_values(["eps", "seed"], kind="stable")
    for own, title in by_graph(runs.drop_duplicates(["solver", "instance"]).sort_index()):
        shown = points[points.index.isin(own.index) & (points[cost] > 0)]
        if len(shown := shown.assign(**{error: shown[error].clip(lower=SMALLEST_ERROR)})):
            layers = [Layer(shown, "thin", legend=""), Layer(shown.drop_duplicates("solver", keep="last"), "marks")]
            guides = [Guide("requested", eps) for eps in own["eps"].unique()]
            yield Panel(cost, error, layers, guides, "name", title)


def tuned(analysis: Analysis) -> Iterator[Panel]:
    error, runs = analysis.error.column, analysis.tuned_methods.rows
    for own, title in by_graph(runs.assign(counted=np.exp(runs["log_error"]), certified=True)):
        layers = [Layer(over_seeds(own, "budget", "counted").rename(columns={"counted": error}))]
        if analysis.error is GAP:
            true = over_seeds(own, "budget", "error")[["solver", "budget", "error"]]
            layers.append(Layer(true.rename(columns={"error": error}), "dotted", "with-true-error"))
        yield Panel("budget", error, layers, title="name", values=title)


def error_against_budget(analysis: Analysis, title: str = "") -> Iterator[Panel]:
    """A dot for each graph and budget, and for each solver the geometric mean over the graphs."""
    error = analysis.error.column
    if len(points := analysis.points().dropna(subset="budget").rename(columns={"reached": error})):
        means = points.groupby(["solver", "budget"], sort=False)[error].agg(geometric_mean).reset_index()
        layers = [Layer(points, "dots", legend=""), Layer(means.sort_values("budget", kind="stable"))]
        yield Panel("budget", error, layers, title=title)


def within_budgets(analysis: Analysis) -> Iterator[Panel]:
    yield from error_against_budget(analysis)
    if analysis.error is not TRUE:
        yield from error_against_budget(analysis.by_the_true_error)


def searches(trials: Analysis) -> Iterator[Panel]:
    """A panel for each budget, with a line for each search."""
    error, found = trials.error.column, tuning.best_so_far(trials.rows)
    for budget, own in found.rename(columns={"method": "solver", "best": error}).groupby("budget"):
        layers = [Layer(own, "steps", series=["searched_on"])]
        yield Panel("trial", error, layers, title="within", values={"budget": budget}, log="y")


def trace(lines: pd.DataFrame) -> Iterator[Panel]:
    """A panel for each error of one or several traces. Each ε has a marker of its own."""
    several = lines.groupby("solver")["eps"].transform("nunique") > 1
    lines = lines.assign(shape=pd.factorize(lines["eps"])[0], legend=np.where(several, "with-eps", "solver"))
    for error in ("proof_error", "diagonal_error", "estimate_error"):
        if len(shown := lines[(lines[error] > 0) & np.isfinite(lines[error])].sort_values("step", kind="stable")):
            yield Panel("step", error, [Layer(shown, "thin", series=["eps", "instance", "seed"])])
