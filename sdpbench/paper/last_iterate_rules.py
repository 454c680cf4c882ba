"""The verdicts on the rows that version 0.4.0 stored for the study `guarantee`.

Those rows have only the error of the last iterate, on small graphs. They keep the rule that they were run for.
"""

import pandas as pd

from sdpbench.measuring.errors import EXPECTED, PROOF
from sdpbench.paper import claims
from sdpbench.paper.claims import CLAIMED_IN_EPS, LEAST_POINTS, LIMIT_IN_EPS, Claim
from sdpbench.paper.grid import figures
from sdpbench.paper.study import Study
from sdpbench.paper.subjects import CONTROLS
from sdpbench.report import curves, fits
from sdpbench.report.fits import Estimate
from sdpbench.report.page import Page
from sdpbench.report.sections import by_error

_COARSEST_FITTED = 0.05
COST_AGAINST_ERROR = by_error.CHART.of(
    lambda rows: rows.assign(judged_by=rows["judged_by"].replace("", PROOF.name))
)


def are_stored(rows: pd.DataFrame) -> pd.Series:
    """Tell which rows of `guarantee` come from version 0.4.0. Later ones record the uncertainty of their errors."""
    is_later = rows[[EXPECTED.column, "error_uncertainty"]].notna().any(axis="columns")
    is_stored = rows[PROOF.column].notna() & ~is_later
    # A run that failed has no sign of its version, and goes with the rest.
    return is_stored if is_later.any() else is_stored | is_stored.any()


def _verdicts(rows: pd.DataFrame, solver: str) -> list[Claim]:
    """Judge the error, and then the cost. Neither is supported unless the controls fail."""
    error, runs = PROOF, rows[rows["solver"] == solver]
    points = curves.points(runs, error)
    shares = points["reached"] / points["eps"]
    rates = curves.rates(points[points["eps"] <= _COARSEST_FITTED], "matvecs")
    exponent = fits.mean(1 / rates) if (rates > 0).all() else Estimate()
    finest = (
        curves.points(rows[rows["solver"].isin(CONTROLS)], error)
        .sort_values("eps")
        .drop_duplicates(["solver", "instance"])
    )
    failing = ((finest["reached"] > finest["eps"]).groupby(finest["instance"]).sum() == len(CONTROLS)).sum()
    is_complete = len(curves.judged(runs, error)) == len(runs) and points["instance"].nunique() >= LEAST_POINTS
    can_support, misses = is_complete and failing > rows["instance"].nunique() / 2, bool((shares > 1).any())
    worst = Estimate(shares.max(), shares.min(), shares.max())
    return [
        claims.decide(
            "accuracy",
            1,
            worst,
            holds=can_support,
            fails=misses,
            error=error,
            finding=f"Its mean {error.words} was at most {worst.value:.2f}ε.",
        ),
        claims.decide(
            "cost-vs-eps",
            CLAIMED_IN_EPS,
            exponent,
            holds=can_support and exponent.high <= LIMIT_IN_EPS,
            fails=misses or exponent.low > LIMIT_IN_EPS,
            finding=f"Its matvecs grow as (1/error)^b with b = {exponent}.",
            error=error,
        ),
    ]


def _section(page: Page, rows: pd.DataFrame) -> None:
    page.text("These runs judge only the last iterate, and the exponent is fitted to the error that it reached.")
    by_error.write(page, rows, PROOF, CONTROLS)


STORED = Study(
    "guarantee",
    f"Does the last iterate keep the guarantee at a cost of 1/ε^{CLAIMED_IN_EPS}?",
    None,
    _verdicts,
    _section,
    charts=(
        *(COST_AGAINST_ERROR._replace(name=name) for name in (COST_AGAINST_ERROR.name, "guarantee", "rivals")),
        figures.THREE_ERRORS,
    ),
    controls=CONTROLS,
    reads=are_stored,
)
