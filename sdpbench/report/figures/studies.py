"""The figures of single studies. Each is given the analysis of its study's rows."""

from collections.abc import Iterable, Iterator
from dataclasses import astuple

import numpy as np
import pandas as pd

from sdpbench.analysis.frames import Analysis
from sdpbench.analysis.pairs import MEASURES
from sdpbench.analysis.rows import geometric_mean
from sdpbench.measuring.errors import EXPECTED, PROOF, THEOREM, TRUE
from sdpbench.paper import growth, ladder
from sdpbench.paper.studies import accuracy_vs_m, kernels, laws, like_for_like, race
from sdpbench.paper.studies.guarantee import subject
from sdpbench.paper.subjects import ARORA_KALE, BROKEN, CLAIMED_IN_EPS, PAPER
from sdpbench.report.figures.comparisons import error_against_budget
from sdpbench.report.figures.panels import Guide, Layer, Panel, slope_below

_AT_EPS = [Guide("at-bound", 1)]


def _kind(families: pd.Series) -> pd.Series:
    return families.replace({"^gset.*": "Gset", "^$": "files"}, regex=True)


def _on_the_ladder(analysis: Analysis, solver: str) -> pd.DataFrame:
    """Return a solver's points on the graphs that the subject has climbed, or on all if it has climbed none."""
    points, graphs = growth.shares(analysis, solver), growth.ladder_graphs(analysis, subject(analysis))
    if graphs:
        points = points[points["instance"].isin(graphs) & (points["working_eps"] <= ladder.COARSEST)]
    return points.sort_values("eps")


def claim(analysis: Analysis) -> Iterator[Panel]:
    """The plots that the suite exists for: the cost of an error, and the error against ε and against m."""
    solver = subject(analysis)
    if len(points := growth.shares(analysis, solver)):
        solvers = [solver] if analysis.on_trial else [solver, ARORA_KALE]
        curves = pd.concat([_on_the_ladder(analysis, name) for name in solvers])
        guides = slope_below(curves[curves["solver"] == solver], "reached", "seconds", -CLAIMED_IN_EPS)
        quoted = {"error": growth.deciding_error(analysis.runs_of(solver)).words}
        layers = [Layer(curves, "thin", series=["instance"])]
        yield Panel("reached", "seconds", layers, guides, "cost-of-an-error", quoted, falls=True)
        yield from _down_the_ladder(analysis, analysis.controls)
        yield Panel("m", "share", [Layer(points, "marks", legend="")], _AT_EPS, "error-against-m", quoted)


def error_against_eps(analysis: Analysis) -> Iterator[Panel]:
    return _down_the_ladder(analysis, [name for name in analysis.rows["solver"] if name not in analysis.controls])


def _down_the_ladder(analysis: Analysis, others: Iterable[str]) -> Iterator[Panel]:
    """A line for the subject and each other solver. It joins the means of the rungs that all its graphs have."""
    solver = subject(analysis)
    points = pd.concat([_on_the_ladder(analysis, name) for name in dict.fromkeys([solver, *others])])
    points = points.assign(rung=np.log2(points["working_eps"].astype(float) / ladder.FIRST_RUNG))
    if growth.ladder_graphs(analysis, solver):  # The ε of the breadth lie between the rungs.
        points = points[(points["rung"] - points["rung"].round()).abs() < 0.1]
    rungs = points.groupby(["solver", points["rung"].round()], sort=False)
    means = rungs[["inverse_eps", "share"]].agg(geometric_mean)
    means = means.assign(graphs=rungs["instance"].nunique()).reset_index()
    means = means[means["graphs"] == means.groupby("solver")["graphs"].transform("max")]
    if len(means):
        quoted = {"error": growth.deciding_error(analysis.runs_of(solver)).words}
        layers = [Layer(points, "dots", legend=""), Layer(means)]
        yield Panel("inverse_eps", "share", layers, _AT_EPS, "error-against-eps", quoted)


def seconds_against_eps(analysis: Analysis) -> Iterator[Panel]:
    points = growth.shares(analysis, subject(analysis)).dropna(subset="seconds").sort_values("eps")
    points = points.assign(seconds_by_m=points["seconds"] / points["m"])
    for y in ("seconds", "seconds_by_m") if len(points) else ():
        guides = slope_below(points, "inverse_eps", y, CLAIMED_IN_EPS)
        yield Panel("inverse_eps", y, [Layer(points, "thin", series=["instance"])], guides)


def errors_against_m(analysis: Analysis) -> Iterator[Panel]:
    solver = subject(analysis)
    points, error = growth.shares(analysis, solver), growth.deciding_error(analysis.runs_of(solver))
    for kind, own in points.groupby(_kind(points["family"])):
        yield Panel("m", "share", [Layer(own, "marks")], _AT_EPS, "name", {"name": kind, "error": error.words})


def three_errors(analysis: Analysis) -> Iterator[Panel]:
    for error in (PROOF, EXPECTED, THEOREM):
        points = pd.concat([growth.shares(analysis, name, error) for name in analysis.rows["solver"].unique()])
        if len(points):
            y = "expected_share" if error is EXPECTED else "share"
            layers = [Layer(points.rename(columns={"share": y}), "marks")]
            yield Panel("inverse_eps", y, layers, _AT_EPS, values={"error": error.words})


def tuned_alike(analysis: Analysis) -> Iterator[Panel]:
    for output, methods in like_for_like.by_output(analysis).items():
        yield from error_against_budget(methods, f"output-{output}")


def standings(analysis: Analysis) -> Iterator[Panel]:
    table = race.standings(analysis)
    for cost in MEASURES if len(table) > 1 else ():
        means = pd.DataFrame(map(astuple, table[cost]), columns=["relative", "low", "high"])
        means = means.assign(solver=table["solver"], hollow=table["certified"] < table["runs"])
        quoted = {"cost": cost, "solver": table["solver"].iloc[0]}
        yield Panel("relative", "solver", [Layer(means, "marks", legend="")], values=quoted, log="x")


def error_of_fixed_work(analysis: Analysis) -> Iterator[Panel]:
    at_eps = PROOF if analysis.rows[PROOF.column].notna().any() else TRUE
    for error, within_budget in ((at_eps, False), (TRUE, True)):
        points = accuracy_vs_m.curves(analysis, error, within_budget).rename(columns={"reached": error.column})
        for family, own in points.sort_values("m", kind="stable").groupby("family"):
            quoted = {"name": family, "eps": own["eps"].max(), "budget": own["budget"].max()}
            title = "family-within-budget" if within_budget else "family-at-eps"
            yield Panel("m", error.column, [Layer(own)], title=title, values=quoted)


def kernel_times(analysis: Analysis) -> Iterator[Panel]:
    times = kernels.nanoseconds(analysis).melt(["family", "m"], kernels.STEPS, "solver", "nanoseconds").dropna()
    for kind, own in times.groupby(_kind(times["family"])):
        layers = [Layer(own.assign(legend=own["solver"]))]
        yield Panel("m", "nanoseconds", layers, title="name", values={"name": kind})


def four_laws(analysis: Analysis) -> Iterator[Panel]:
    """A dot is one graph, and a line is the geometric mean. The steps are drawn at their middle size."""
    measured = laws.points(analysis)
    measured = measured[measured["eta"] == measured.groupby("law")["eta"].transform("median")]
    for law, slope in (("degree", 0.5), ("projections", -0.5), ("moment", 0), ("tracking", 0.5)):
        x, y, own = f"{law}-x", f"{law}-y", measured[measured["law"] == law].dropna()
        own = own.assign(solver=np.where(own["is_control"], BROKEN[0], PAPER)).rename(columns={"x": x, "y": y})
        means = own.groupby(["solver", x], sort=False)[y].agg(geometric_mean).reset_index()
        means["legend"] = means["solver"].map({PAPER: "measured", BROKEN[0]: "its-control"})
        if len(ours := means[means["solver"] == PAPER]):
            first = ours.iloc[0]
            guide = Guide("papers-power", first[y] / 2, first[x], slope) if slope else Guide("bounded", 1)
            yield Panel(x, y, [Layer(own, "dots", legend=""), Layer(means)], [guide], f"{law}-title")
