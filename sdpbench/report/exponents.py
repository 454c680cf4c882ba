"""Each solver's exponents in 1/ε and in m: which runs they are fitted to, and the table of the results."""

import math
from dataclasses import astuple
from typing import NamedTuple

import pandas as pd

from sdpbench.measuring.errors import Error
from sdpbench.report import curves, fits
from sdpbench.report.fits import Estimate

BEGINNING = "solver,exponent,low,high,"  # of both CSV files

_FITTED_COLUMNS = ("exponent", "low", "high", "seconds_exponent", "seconds_low", "seconds_high")
_DECIMALS = 10  # Further digits are the rounding error of the fit, which would print an exact 2 as 1.99…9.


class Sweep(NamedTuple):
    """A quantity against which cost is fitted.

    Attributes:
        name: The name of its table.
        x: The column that varies.
        counted: The column of the cost that does not depend on the machine.
        least_span: The factor by which `x` must vary along one curve.
    """

    name: str
    x: str
    counted: str
    least_span: float

    @property
    def file_name(self) -> str:
        """The CSV file, at the top of the folder, with a row for each solver and family."""
        return f"{self.name}.csv"


# Over a shorter span of ε, the rounding of step counts and the noise of the clock make most of the slope.
IN_EPS = Sweep("exponents-in-eps", "inverse_eps", "matvecs", least_span=1.2)
# Graphs of nearly one size, such as G11 to G13, differ more by their structure than by m.
IN_M = Sweep("exponents-in-m", "m", "work", least_span=1.9)


class Fit(NamedTuple):
    """One solver's exponents in one study. `runs` also holds those that were cut short and not fitted."""

    solver: str
    study: str
    family: str  # of the graphs, for a fit in m
    runs: pd.DataFrame
    counted: Estimate
    seconds: Estimate


def fit_all(rows: pd.DataFrame, sweep: Sweep) -> list[Fit]:
    """Fit each solver wherever its finished runs span enough.

    Studies are never pooled. Nor are families of graphs in a fit in m, where any other difference between the
    graphs would enter the slope.
    """
    rows = rows[rows["family"] != ""] if sweep.x == "m" else rows.assign(family="")
    found = []
    for study, in_study in rows.groupby("study", sort=False):
        for (solver, family), runs in in_study.groupby(["solver", "family"], sort=False):
            runs = runs[runs.groupby(fits.curves_of(runs, sweep.x))[sweep.x].transform("nunique") > 1]
            if spans(runs, sweep):
                counted, seconds = (fits.exponent(runs, cost, sweep.x) for cost in (sweep.counted, "seconds"))
                found.append(Fit(solver, study, family, runs, counted, seconds))
    return found


def table(found: list[Fit]) -> pd.DataFrame:
    """Return the content of the CSV file: a row for each solver and family, from the study that comes first."""
    lines = pd.DataFrame(map(_line, found)).drop_duplicates(["solver", "family"])
    return lines.round(dict.fromkeys(_FITTED_COLUMNS, _DECIMALS))


def of_error_in_m(rows: pd.DataFrame, error: Error) -> pd.DataFrame:
    """Return the exponent with which each solver's error grows in m, within each family of graphs."""
    runs = curves.judged(rows, error)
    lines = [
        [
            fit.solver,
            fit.family,
            *astuple(fit.counted),
            fit.study,
            fit.runs["instance"].nunique(),
            *fit.runs["m"].agg(["min", "max"]),
        ]
        for fit in fit_all(runs, IN_M._replace(counted=error.column))
    ]
    columns = ["solver", "family", "exponent", "low", "high", "study", "instances", "m_min", "m_max"]
    return pd.DataFrame(lines, columns=columns).drop_duplicates(["solver", "family"])


def spans(runs: pd.DataFrame, sweep: Sweep) -> bool:
    """Tell whether the finished runs of one curve lie far enough apart for a fit."""
    runs = runs[runs["finished"]]
    curves = runs.groupby(fits.curves_of(runs, sweep.x))[sweep.x]
    return bool((curves.max() / curves.min() >= sweep.least_span).any())


def without_family(rows: pd.DataFrame) -> str:
    """Return a sentence that says why graphs of several sizes have no exponent in m, if that is so."""
    fitted = {name for fit in fit_all(rows, IN_M) for name in fit.runs["instance"]}
    others = rows[~rows["instance"].isin(fitted)]
    if not spans(others, IN_M):
        return ""
    return (
        f"No exponent in m is fitted to {others['instance'].nunique()} of the graphs, because they form no family "
        "of several sizes. A family is, for example, regular:n=1000 and regular:n=4000."
    )


def _line(fit: Fit) -> dict[str, object]:
    fitted = fit.runs[fit.runs["finished"]]
    notes = []
    if math.isnan(fit.counted.value):
        notes.append("matvecs were not counted")
    if any(math.isnan(found.low) and not math.isnan(found.value) for found in (fit.counted, fit.seconds)):
        notes.append("too few points for an interval")
    return {
        "solver": fit.solver,
        "exponent": fit.counted.value,
        "low": fit.counted.low,
        "high": fit.counted.high,
        "seconds_exponent": fit.seconds.value,
        "seconds_low": fit.seconds.low,
        "seconds_high": fit.seconds.high,
        "study": fit.study,
        "runs": len(fit.runs),
        "fitted": len(fitted),
        "certified": fitted["certified"].sum(),
        "instances": fitted["instance"].nunique(),
        "eps_min": fitted["eps"].min(),
        "eps_max": fitted["eps"].max(),
        "m_min": fitted["m"].min(),
        "m_max": fitted["m"].max(),
        "note": "; ".join(notes),
        "family": fit.family,
    }
