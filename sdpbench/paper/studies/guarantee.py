"""The paper's own promise: the error that its proof bounds, against the work of its fixed schedule."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd
import scipy.sparse as sp

from sdpbench.instances.families import erdos_renyi
from sdpbench.measuring.case import Case
from sdpbench.paper import claims, error_curves
from sdpbench.paper.claims import CLAIMED_IN_EPS, LEAST_POINTS, LIMIT_IN_EPS, Claim
from sdpbench.paper.error_curves import COARSEST_FITTED, MEASURES
from sdpbench.paper.probes.answers import errors_of_the_paper
from sdpbench.paper.study import Study
from sdpbench.paper.subjects import ARORA_KALE, CHALLENGER, CLIQUES, CONTROLS, PAPER, described
from sdpbench.problems.problem import Problem
from sdpbench.report import plots
from sdpbench.report.charts import Canvas, Chart
from sdpbench.report.fits import Estimate
from sdpbench.report.page import Page

NAME = "guarantee"

_NEGATIVE_DIAGONAL = "negative diagonal, n=100"
_SIGNED_TORUS = "torus:n=144,weights=pm1"
_QUICK = ("regular:n=128,degree=8", "power-law:n=150", CLIQUES, _NEGATIVE_DIAGONAL)
_SMALL = (*_QUICK, "erdos-renyi:n=96,degree=32", _SIGNED_TORUS)
_GSET = ("G1", "G11", "G14")
_LADDER = (0.2, 0.1, 0.05, 0.03, 0.02, 0.014, 0.01, 0.007, 0.005, 0.002)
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
            yield Case(NAME, name, graph, eps, seed, time_limit=600 if full else 30, probe=errors_of_the_paper)


def verdicts(rows: pd.DataFrame, solver: str) -> list[Claim]:
    """Judge the error, and then the cost. Neither is supported unless the controls fail."""
    runs = rows[rows["solver"] == solver]
    curves = error_curves.points(runs)
    shares = curves["proof_error"] / curves["eps"]
    exponent = error_curves.exponent(curves, "matvecs")
    failing, graphs = _where_controls_fail(rows)
    # A run that was cut short might have had the largest error, and so withholds support.
    is_complete = len(error_curves.measured(runs)) == len(runs) and curves["instance"].nunique() >= LEAST_POINTS
    can_support, misses = is_complete and failing > graphs / 2, bool((shares > 1).any())

    accuracy = "None of its runs finished with a matrix exp(Y), so it has no proof error."
    if len(curves):
        accuracy = (
            f"We asked for errors from ε = {curves['eps'].max():g} down to {curves['eps'].min():g}, on "
            f"{curves['instance'].nunique()} graphs. Its mean proof error was at most {shares.max():.2f}ε."
        )
    if missing := len(runs) - len(error_curves.measured(runs)):
        accuracy += f" {missing} of its {len(runs)} runs could not be measured."
    cost = f"Two versions with broken updates both missed ε on {failing} of the {graphs} graphs."
    if not np.isnan(exponent.value):
        cost = (
            f"As the error falls, its matvecs grow as (1/error)^b with b = {exponent}, where the paper promises at "
            f"most {CLAIMED_IN_EPS}. For its seconds, b = {error_curves.exponent(curves, 'seconds')}. {cost}"
        )
    worst = Estimate(shares.max(), shares.min(), shares.max())
    return [
        claims.decide("accuracy", 1, worst, holds=can_support, fails=misses, finding=accuracy),
        claims.decide(
            "cost-vs-eps",
            CLAIMED_IN_EPS,
            exponent,
            holds=can_support and exponent.high <= LIMIT_IN_EPS,
            fails=misses or exponent.low > LIMIT_IN_EPS,
            finding=cost,
        ),
    ]


def _where_controls_fail(rows: pd.DataFrame) -> tuple[int, int]:
    """Return on how many graphs both controls have a mean proof error above their finest ε, and of how many."""
    curves = error_curves.points(rows[rows["solver"].isin(CONTROLS)])
    finest = curves.sort_values("eps").drop_duplicates(["solver", "instance"])
    missing = (finest["proof_error"] > finest["eps"]).groupby(finest["instance"]).sum()
    return int((missing == len(CONTROLS)).sum()), rows["instance"].nunique()


def section(page: Page, rows: pd.DataFrame) -> None:
    if error_curves.measured(rows).empty:
        return
    broken = rows[rows["solver"].isin(CONTROLS)]
    if broken["certified"].any():
        page.text(
            f"Our certificate still accepted {broken['certified'].sum()} of the {len(broken)} broken runs, because",
            "it first repairs the diagonal that they failed to track, and little of the error survives that",
            "repair. This is why we judge by the proof error.",
        )
    page.figure(_CHART, rows)
    page.text(
        "**How it was measured.** Each solver follows a schedule of steps that ε fixes in advance, with the same",
        f"constants on every graph. We compute the proof error of its answer exactly, for {rows['seed'].nunique()}",
        f"random seeds. The exponent b is fitted on each graph, from ε = {COARSEST_FITTED} down, to the error that",
        "was actually reached. Its interval is taken over the graphs. The exponent of the seconds is lower where",
        "the short runs spend much of their time outside the matvecs.",
    )
    page.text(
        "**What would have gone against it.** The answer would be no if the mean error exceeded ε on any graph, or",
        f"if the interval of b lay above {LIMIT_IN_EPS}. That limit is {CLAIMED_IN_EPS} plus about what one",
        "logarithm adds over this range. A yes needs the whole interval below the limit. It also needs both broken",
        "versions to miss ε on most graphs, because a test that they pass shows nothing.",
    )


def _draw(canvas: Canvas, rows: pd.DataFrame) -> None:
    if error_curves.measured(rows).empty:
        return
    panels = canvas.panels(2, kinds=2, height=3.4)
    lines = error_curves.mean_lines(rows)
    for axes, cost in zip(panels, ("matvecs", "seconds"), strict=True):
        drawn = error_curves.draw(canvas, axes, rows, cost, "proof_error")
        ours = lines[lines["solver"] == PAPER]
        guide = plots.guide(axes, ours, "proof_error", cost, -CLAIMED_IN_EPS, offset=1)
    curves, legend = error_curves.points(rows), {}
    for solver, line in drawn.items():
        exponent = error_curves.exponent(curves[curves["solver"] == solver], "matvecs").value
        has_exponent = solver not in CONTROLS and not np.isnan(exponent)
        legend[described(solver) + f", b = {exponent:.2f}" * has_exponent] = line
    canvas.finish(
        legend | guide,
        "Work against the proof error that was reached, with smaller errors to the right. A dot is one run. A line "
        "is the mean over the graphs that were run furthest. The legend gives b for the matvecs. The grey line "
        "shows only a slope, and its height means nothing.",
    )


def details(page: Page, rows: pd.DataFrame) -> None:
    curves = error_curves.points(rows)
    if curves.empty:
        return
    by_solver = dict(iter(curves.groupby("solver", sort=False)))
    real = {solver: own for solver, own in by_solver.items() if solver not in CONTROLS}
    page.text("These are the exponents of the work in 1/error, by each measure of the error.")
    exponents = [
        {"solver": solver, "work": cost}
        | {label: error_curves.exponent(own, cost, measure) for measure, label in MEASURES.items()}
        for (solver, own), cost in product(real.items(), ("matvecs", "seconds"))
    ]
    page.table("guarantee-exponents", pd.DataFrame(exponents))

    page.text("For each graph, this is the exponent of each solver's matvecs, by the proof error.")
    by_graph = pd.DataFrame({solver: error_curves.slopes(own, "matvecs") for solver, own in real.items()})
    page.table("guarantee-graphs", by_graph.reset_index(names="instance"), dict.fromkeys(real, ".2f"))
    page.text("This is the least mean proof error that each solver reached.")
    least = curves.pivot_table("proof_error", "instance", "solver", aggfunc="min", sort=False)
    page.table("guarantee-least-errors", least.reset_index(), dict.fromkeys(least, ".2g"))

    if len(controls := curves[curves["solver"].isin(CONTROLS)]):
        eps = controls["eps"].min()
        page.text(
            f"The next table shows why a broken estimator can be certified. At ε = {eps:g}, it gives each solver's",
            "median over the graphs, with the errors as multiples of ε. The certificate rescales the rows of the",
            "answer, and so repairs the diagonal that the estimator failed to track.",
        )
        at_eps = curves[
            (curves["eps"] == eps) & curves["instance"].isin(controls.loc[controls["eps"] == eps, "instance"])
        ]
        medians = at_eps.groupby("solver", sort=False)[["matvecs", *MEASURES, "gap"]].median()
        medians[[*MEASURES, "gap"]] /= eps
        page.table("guarantee-controls", medians.rename(columns=MEASURES | {"gap": "certified gap"}).reset_index())
    page.table("guarantee-points", curves, folded=True)


_CHART = Chart(NAME, _draw)
STUDY = Study(
    NAME,
    f"Does the algorithm keep its guarantee at a cost of m/ε^{CLAIMED_IN_EPS}?",
    cases,
    verdicts,
    section,
    details,
    (_CHART,),
    problems={_NEGATIVE_DIAGONAL: _negative_diagonal},
    asv_class=lambda case: "Mechanism" if case.solver in CONTROLS else "Guarantee",
    tracked={
        "proof_error": lambda row: row.get("proof_error", np.nan),
        "diagonal_error": lambda row: row["details"].get("diagonal_error", np.nan),
    },
)
