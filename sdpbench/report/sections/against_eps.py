"""Cost against ε for the three randomised mirror-descent solvers."""

import math

import pandas as pd

from sdpbench.report import fits, plots
from sdpbench.report.claims import EPS_EXPONENTS, cost_ratios
from sdpbench.report.page import Page
from sdpbench.report.rows import geometric_mean, select
from sdpbench.report.sections.runs import points_table
from sdpbench.studies.grids import CHEBYSHEV, PAPER, TAYLOR

_X = "inverse_eps"


def write(page: Page, rows: pd.DataFrame) -> None:
    rows = select(rows, "eps")
    if rows.empty:
        return
    page.heading("Cost against ε")
    page.text(
        "A schedule of ε⁻³ steps has that exponent by construction. The evidence is the bottom row of the figure:",
        "whether the certified gap stays below ε, with one set of constants for every graph and every ε.",
    )
    _figure(page, rows)
    by_solver = dict(list(rows.groupby("solver", sort=False)))
    summary = [
        {
            "solver": solver,
            "claimed": EPS_EXPONENTS.get(solver, math.nan),
            **{cost: fits.exponent(runs, cost, _X) for cost in ("matvecs", "seconds")},
            "finest ε": runs.loc[runs["finished"], "eps"].min(),
            "worst gap / ε": runs.loc[runs["finished"], "gap_over_eps"].max(),
        }
        for solver, runs in by_solver.items()
    ]
    page.table("exponents-in-eps", pd.DataFrame(summary))
    page.text(_where_it_comes_from(select(rows, "eps", PAPER)))
    page.text("Local slopes, each from the next coarser ε, and averaged over the graphs:")
    slopes = {
        f"{solver} {cost}": fits.local_slopes(runs, cost, _X)
        for cost in ("matvecs", "seconds")
        for solver, runs in by_solver.items()
    }
    local = pd.DataFrame(slopes).sort_index()
    page.table(
        "local-slopes-in-eps", local.set_axis([float(f"{1 / x:.6g}") for x in local.index]).reset_index(names="ε")
    )
    _crossings(page, rows)
    page.table("against-eps", points_table(rows))


def _figure(page: Page, rows: pd.DataFrame) -> None:
    graphs = rows.groupby("instance", sort=False)
    figure, grid = plots.panels(3, len(graphs), width=12, height=2.9, sharex=True, sharey="row")
    for column, (graph, runs) in zip(grid.T, graphs, strict=True):
        for axes, y in zip(column, ("seconds", "matvecs", "gap_over_eps"), strict=True):
            for solver, own in runs.groupby("solver", sort=False):
                accuracy = y == "gap_over_eps"
                plots.curve(axes, own, _X, y, page.looks[solver], "" if accuracy else solver, not accuracy)
            if y == "gap_over_eps":
                axes.axhline(1, color=plots.GREY, linestyle="--", label="gap = ε")
                plots.identity_level(axes, runs, _X, over_eps=True)
            else:
                plots.guide(axes, select(runs, "eps", PAPER), _X, y, EPS_EXPONENTS[PAPER])
            plots.finish(axes, _X, y, graph if y == "seconds" else "")
            axes.label_outer()
    page.figure("runtime-vs-eps", figure, "Seconds, matvecs and certified gap against 1/ε, for each graph")


def _where_it_comes_from(runs: pd.DataFrame) -> str:
    runs = runs.assign(per_step=runs["matvecs"] / runs["iterations"])
    steps, per_step = (fits.exponent(runs, y, _X) for y in ("iterations", "per_step"))
    if math.isnan(steps.value):
        return ""
    cause = (
        " A step's cost grows more slowly than ε^−½ at coarse ε, because part of a polynomial's degree is set by "
        "its tolerance and not by the width of the spectrum, and because projections come in whole blocks of 16."
    )
    return (
        f"The exponent of `{PAPER}` is the sum of {steps} for its steps (the paper has 3) and {per_step} for the "
        f"matvecs in a step (the paper has 0.5).{cause * (per_step.high < 0.5)}"
    )


def _crossings(page: Page, rows: pd.DataFrame) -> None:
    found = []
    for rival in (TAYLOR, CHEBYSHEV):
        for cost in ("matvecs", "seconds"):
            for graph, pairs in cost_ratios(rows, rival, cost).groupby("instance", sort=False):
                ratios = pairs.groupby("eps")["ratio"].agg(geometric_mean)
                ahead = ratios[(ratios > 1).cummin()]
                place = {"rival": rival, "cost": cost, "instance": graph, "ahead from ε": ahead.index.max()}
                found.append(place | {"finest shared ε": ratios.index[0], "rival's cost over ours": ratios.iloc[0]})
    if found:
        page.text(f"Where `{PAPER}` overtakes Arora–Kale: the coarsest measured ε from which it stays cheaper.")
        page.table("overtaking", pd.DataFrame(found))
