"""The test of m/ε^3.5. It rests on how the work and the errors grow, and on no single point.

A *share* is an error divided by its bound at the working ε. The *late* error is the sharp one, and its bound is ε.
The paper's own output is judged by the *expected* error, whose bound has a logarithm.
"""

from functools import partial

import numpy as np
import pandas as pd

from sdpbench.analysis import exponents, fits
from sdpbench.analysis.frames import Analysis
from sdpbench.analysis.points import COSTS, on_one_machine
from sdpbench.analysis.ratios import LEAST_GRAPHS
from sdpbench.analysis.rows import chosen_error, geometric_mean
from sdpbench.measuring.errors import EXPECTED, GAP, LATE, PROOF, TRUE, Error
from sdpbench.paper import ladder
from sdpbench.paper.checks import Check, Claim, Verdict, at_most, each_at_most, needs
from sdpbench.paper.subjects import CHEAPER, CLAIMED_IN_EPS, CONTROLS, HALFWAY_IN_EPS, NEGATIVE_DIAGONAL

# Each claim, with the figure that the paper expects of its first check.
CLAIMS = {"cost-vs-eps": CLAIMED_IN_EPS, "cost-vs-m": 1, "accuracy": 0, "expected-accuracy": 0}
CLAIMS |= {"error-vs-m": 1, "expected-error-vs-m": 1}

# Õ hides any power of a logarithm, which no experiment could refute. Our limits allow one at the most.
LIMIT_IN_EPS = CLAIMED_IN_EPS + 0.25  # Between ε = 0.03 and 0.003, a factor of log(1/ε) adds about this much.
_LIMIT_IN_M = 1.1  # A factor of log m adds 0.1 to an exponent between m = 10³ and 10⁶, and more on smaller graphs.
_LIMIT_OF_SECONDS_IN_M = 1.35  # Over that range the memory alone slows a product on a random graph by m^0.25.
_DRIFT_IN_M = 1  # A share may grow as this power of log m, because the proof's bound has the term (log n)/β.
# If the work grows as ε^-3.5 and a share as (1/ε)^p, then an error δ costs δ^-4 at this p.
_DRIFT_IN_EPS = 1 - CLAIMED_IN_EPS / HALFWAY_IN_EPS
_DRIFT_OF_THE_EXPECTED = 0.25  # Its logarithm becomes one of n as ε falls, so it gets a logarithm's allowance.

# On some graphs, such as a small bipartite one, the error falls exponentially. One such p would widen the interval
# over the graphs until it showed nothing. So a graph's p counts as no more than this below the median,
_MOST_BELOW_THE_MEDIAN = 0.2
_STALLED = 1  # and as no more than that of an error that has stopped falling.
# An error at the judge's rounding can fall no further. If it is also far below ε, it counts as falling as ε².
_ROUNDING_OF_AN_ERROR, _FAR_BELOW = 1e-6, 0.01

_LEAST_SPAN_IN_M = 10  # Over less, graphs differ more by their structure than by m.
_LEAST_SPAN_OF_A_FAMILY = 50  # Over less, a logarithm of m and a small power of m look alike.


def deciding_error(runs: pd.DataFrame) -> Error:
    """Return the error that a user has chosen, or else the late one. Without iterates, it is that of the answer."""
    available = (error for error in (LATE, PROOF, TRUE) if runs[error.column].notna().any())
    if runs["solver"].isin(CONTROLS).all():  # Any error of a rescaled answer would hide their fault.
        return LATE
    chosen = chosen_error(runs, next(available, GAP))
    return LATE if chosen is EXPECTED else chosen  # The expected error is always checked beside the late one.


def shares(analysis: Analysis, solver: str, error: Error | None = None) -> pd.DataFrame:
    """Return a solver's points with their `share`, and with the `excess` over the bound at the ε that was asked."""
    error = error or deciding_error(analysis.runs_of(solver))
    points = analysis.points(error, solver)

    def bound(eps: pd.Series) -> pd.Series:
        """The early iterates have errors of about 1/β, whose mean over a run is ln(β)/β."""
        return eps * np.log(1 / eps).clip(lower=1) if error is EXPECTED else eps

    is_negative = points["instance"].astype(str).str.startswith(NEGATIVE_DIAGONAL)
    return points.assign(
        family=points["family"].mask(is_negative, NEGATIVE_DIAGONAL),
        share=points["reached"] / bound(points["working_eps"]),
        excess=points["reached"] / bound(points[["eps", "working_eps"]].max(axis="columns")),
        inverse_eps=1 / points["working_eps"],
        operations=points["matvecs"] * points["m"],
        log_m=np.log(points["m"]),
    )


def claims(analysis: Analysis, solver: str) -> list[Claim]:
    """A schedule costs the same whether it works or not. So a low cost counts only if the errors keep up."""
    runs = analysis.runs_of(solver)
    error = deciding_error(runs)
    points = shares(analysis, solver, error)
    rungs, families = ladder.finest_rungs(points), _growing_families(points)
    controls = _controls_fail(analysis, set(rungs["instance"]))
    is_deep = needs("ladder", rungs["instance"].nunique(), LEAST_GRAPHS)
    widest = max(families.groupby("family")["m"].agg(fits.span), default=1)
    is_wide = needs("family", widest, _LEAST_SPAN_OF_A_FAMILY)

    def claim(name: str, *checks: Check, by: Error = error) -> Claim:
        return Claim(name, solver, (*checks, controls), runs, by)

    in_eps, in_m = [_follows_eps("late", rungs, _DRIFT_IN_EPS)], [*_holds_in_m("late", families)]
    found = [claim("accuracy", *in_eps, is_deep), claim("error-vs-m", *in_m, is_wide)]
    if error is LATE or (error is PROOF and runs[EXPECTED.column].notna().any()):
        expected = shares(analysis, solver, EXPECTED)
        follows = _follows_eps("expected", ladder.finest_rungs(expected), _DRIFT_OF_THE_EXPECTED)
        holds = _holds_in_m("expected", _growing_families(expected))
        found.append(claim("expected-accuracy", follows, is_deep, by=EXPECTED))
        found.append(claim("expected-error-vs-m", *holds, is_wide, by=EXPECTED))
        in_eps, in_m = [*in_eps, follows], [*in_m, *holds]
    return [
        claim("cost-vs-eps", *_cost_in_eps(points, rungs), *in_eps, is_deep),
        claim("cost-vs-m", *_cost_in_m(points), *in_m, is_wide),
        *found,
    ]


def _cost_in_eps(points: pd.DataFrame, rungs: pd.DataFrame) -> tuple[Check, ...]:
    """The counts decide. The seconds depend on the machine's load, so they can only refute."""
    fitted = rungs if len(rungs) else points[points["working_eps"] <= ladder.COARSEST]
    counted, timed = (fits.mean(fits.slopes(on_one_machine(fitted), cost, "inverse_eps")) for cost in COSTS)
    is_deep = fitted is rungs
    return (
        at_most("count-in-eps", counted, LIMIT_IN_EPS, can_fail=is_deep),
        at_most("seconds-in-eps", timed, LIMIT_IN_EPS, can_fail=is_deep, passes_by="low"),
    )


def _cost_in_m(points: pd.DataFrame) -> tuple[Check, ...]:
    """The fit has a power of the working ε too, so that signed weights do not enter the exponent of m."""
    fitted = points[points["working_eps"] <= ladder.COARSEST]
    fitted = fitted if fits.span(fitted["m"]) >= _LEAST_SPAN_IN_M else fitted[:0]
    counted = fits.slope(fitted, "operations", "m", beside=["inverse_eps"])
    timed = fits.slope(fitted.dropna(subset="machine"), "seconds", "m", ["machine"], beside=["inverse_eps"])
    return (
        at_most("count-in-m", counted, _LIMIT_IN_M),
        at_most("seconds-in-m", timed, _LIMIT_OF_SECONDS_IN_M, passes_by="low"),
    )


def _drifts(rungs: pd.DataFrame) -> pd.Series:
    """Return, for each graph, the p for which the share grows as (1/ε)^p."""
    finest = rungs.drop_duplicates("instance").set_index("instance")
    is_exact = (finest["reached"] <= _ROUNDING_OF_AN_ERROR) & (finest["share"] <= _FAR_BELOW)
    slopes = fits.slopes(rungs, "share", "inverse_eps").mask(is_exact, -1).clip(upper=_STALLED)
    return slopes.clip(lower=slopes.median() - _MOST_BELOW_THE_MEDIAN) if len(slopes) else slopes


def _follows_eps(error: str, rungs: pd.DataFrame, limit: float) -> Check:
    """However an error grows, it refutes nothing unless it ends above its bound on most of the graphs."""
    has_passed = (rungs.drop_duplicates("instance")["excess"] > 1).mean() > 0.5
    return at_most(f"{error}-in-eps", fits.mean(_drifts(rungs)), limit, can_fail=has_passed)


def _growing_families(points: pd.DataFrame) -> pd.DataFrame:
    """Return the points of families that were run at several sizes. Any other difference would enter a slope."""
    points = points[(points["family"] != "") & (points["working_eps"] <= ladder.COARSEST) & (points["m"] > 1)]
    sizes = points.groupby(["family", "eps"])["m"]
    return points[(sizes.transform("size") >= LEAST_GRAPHS) & (sizes.transform(fits.span) >= _LEAST_SPAN_IN_M)]


def _holds_in_m(error: str, families: pd.DataFrame) -> tuple[Check, ...]:
    """Check the k for which the share grows as (log m)^k. Families that hold must not hide one that does not."""

    def has_passed(own: pd.DataFrame) -> bool:
        return geometric_mean(own.loc[own["m"] == own.groupby("family")["m"].transform("max"), "excess"]) > 1

    k = partial(fits.slope, y="share", x="log_m", curves=["family", "eps"])
    overall = at_most(f"{error}-in-m", k(families), _DRIFT_IN_M, can_fail=has_passed(families))
    if families["family"].nunique() < 2:
        return (overall,)
    each = {name: lambda chance, own=own: k(own, chance=chance) for name, own in families.groupby("family")}
    steepest = each_at_most(f"{error}-in-one-family", each, _DRIFT_IN_M, passes_by="low")
    if steepest.outcome == Verdict.NO and not has_passed(families[families["family"] == steepest.where]):
        steepest = steepest._replace(outcome=Verdict.OPEN)
    return overall, steepest


def _rungs_of_a_rival(analysis: Analysis, solver: str, graphs: set[str]) -> pd.DataFrame:
    """Return another solver's finest rungs on these graphs. It need not have gone as deep as the one on trial."""
    points = shares(analysis, solver)
    return ladder.finest_rungs(points[points["instance"].isin(graphs)] if graphs else points, least_span=1)


def _controls_fail(analysis: Analysis, graphs: set[str]) -> Check:
    """The test must be able to fail, on the very graphs that the solver has climbed."""
    found = [_follows_eps("late", _rungs_of_a_rival(analysis, name, graphs), _DRIFT_IN_EPS) for name in CONTROLS]
    return needs("controls", sum(check.outcome == Verdict.NO for check in found), len(CONTROLS))


def ladder_graphs(analysis: Analysis, subject: str) -> set[str]:
    return set(ladder.finest_rungs(shares(analysis, subject))["instance"])


def schedules(analysis: Analysis, subject: str) -> pd.DataFrame:
    """Return a line for each solver on the subject's ladder, with the exponents of its cost in the error."""
    graphs, lines = ladder_graphs(analysis, subject), []
    for solver in dict.fromkeys([subject, *analysis.rows["solver"]]):
        if len(rungs := _rungs_of_a_rival(analysis, solver, graphs)):
            check = _follows_eps("late", rungs, _DRIFT_IN_EPS)
            costs = [exponents.in_error(rungs, cost) for cost in COSTS]
            depth = rungs["instance"].nunique(), rungs["eps"].min()
            lines.append([solver, *depth, check.estimate, check.outcome.value, *costs])
    return pd.DataFrame(lines, columns=["solver", "graphs", "finest ε", "p", "keeps up", *COSTS])


def cheaper_ones_keep_up(table: pd.DataFrame) -> bool:
    """Tell from the table of `schedules` whether one of them keeps up with less work than its theorem asks for."""
    return bool((table.loc[table["solver"].isin(CHEAPER), "keeps up"] == Verdict.YES).any())
