"""Where the 3.5 comes from: the powers of the paper's four laws, and the exponent that they give."""

from collections.abc import Iterator
from itertools import product

import pandas as pd

from sdpbench.analysis import fits
from sdpbench.analysis.frames import Analysis
from sdpbench.measuring.case import Case
from sdpbench.paper.checks import Claim, above, at_most
from sdpbench.paper.probes.laws import measure_laws
from sdpbench.paper.study import AsvClass, Study
from sdpbench.paper.subjects import CLAIMED_IN_EPS, HALFWAY_IN_EPS

NAME = "laws"

# For each power: its law, the column that varies, and the paper's value.
_POWERS = {
    "degree": ("degree", "x", 0.5),
    "projections": ("projections", "x", -0.5),
    "moment": ("moment", "x", 0),
    "steps": ("tracking", "x", 0.5),
    "step-size": ("tracking", "eta", 1),
}
_DECIMALS = 10  # Further digits are the rounding of a fit, which would print an exact 0 as 4e-17.
_FAMILIES, _SIZES = ("regular", "delaunay", "power-law"), (30, 300, 3000)


def cases(full: bool, solver: str) -> Iterator[Case]:
    """Yield a short solve on each graph. Its probe makes the run on which the laws are measured."""
    sizes = product(_FAMILIES, _SIZES) if full else product(_FAMILIES[:2], (30, 100))
    generated = [f"{family}:n={n},seed=3" for family, n in sizes]
    for graph in [*generated, "G12", "G15", "G43", "G50"] if full else generated:
        yield Case(NAME, solver, graph, 0.1, probe=measure_laws)


def points(analysis: Analysis) -> pd.DataFrame:
    """Return the points that the probe has left in the rows' details."""
    lines = [[run.instance, *point] for run in analysis.rows.itertuples() for point in run.details.get("laws", [])]
    found = pd.DataFrame(lines, columns=["instance", "law", "is_control", "x", "eta", "y"])
    return found.astype({"is_control": bool})


def _powers(measured: pd.DataFrame) -> pd.DataFrame:
    """Return each graph's powers. The steps and their sizes form a full grid, and so can be fitted apart."""
    found = {name: fits.slopes(measured[measured["law"] == law], "y", x) for name, (law, x, _) in _POWERS.items()}
    return pd.DataFrame(found)


def _derived(powers: pd.DataFrame) -> pd.Series:
    """Return each graph's exponent of 1/ε, by the proof sketch of the paper's Theorem 1.

    An accurate estimate needs N = ε^(1/projections) projections. An epoch may have as many cheap steps for the
    same cost. Their error stays within ε if η is small enough. A run takes 1/(ε·η) steps, each of some degree.
    """
    noise = powers["steps"] / -powers["projections"] + powers["moment"].clip(lower=0) / 2
    return powers["degree"] + 1 + (1 + noise) / powers["step-size"]


def _exponents(analysis: Analysis) -> tuple[fits.Estimate, fits.Estimate]:
    """Return the exponent that the laws give, and the one that they give with the updates ignored."""
    measured = points(analysis)
    own, of_controls = (_powers(measured[measured["is_control"] == flag]) for flag in (False, True))
    ignored = own.assign(**of_controls[["steps", "step-size"]])
    return fits.mean(_derived(own)), fits.mean(_derived(ignored))


def judge(analysis: Analysis, solver: str) -> list[Claim]:
    derived, ignored = _exponents(analysis)
    checks = at_most("derived", derived, HALFWAY_IN_EPS), above("ignored", ignored, HALFWAY_IN_EPS, can_fail=False)
    return [Claim("derived-exponent", solver, checks, analysis.runs_of(solver))]


def _table(analysis: Analysis) -> pd.DataFrame:
    measured, columns = points(analysis), {}
    for name, exponent in zip(("measured", "control"), _exponents(analysis), strict=True):
        own = measured[measured["is_control"] == (name == "control")]
        bias = own[own["law"] == "mean"].groupby("instance")["y"].mean() - 1
        powers = [fits.mean(on_graphs.round(_DECIMALS)) for _, on_graphs in _powers(own).items()]
        columns[name] = [*powers, fits.mean(bias), exponent]
    expected = [*(power for _, _, power in _POWERS.values()), 0, CLAIMED_IN_EPS]
    return pd.DataFrame({"quantity": [*_POWERS, "bias", "exponent"], "paper": expected, **columns})


STUDY = Study(
    NAME,
    cases,
    {"derived-exponent": CLAIMED_IN_EPS},
    judge,
    tables={NAME: _table},
    figures=(NAME,),
    fixed=("solvers", "eps", "baselines", "error"),
    asv=(AsvClass("Laws", "the short solves beside the laws", ("instance",)),),
)
