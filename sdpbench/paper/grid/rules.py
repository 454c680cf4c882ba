"""The rules by which the grid decides the claim. It has two halves, the cost and the error, and needs both.

A *point* is one solver on one graph at one ε, with its seeds averaged. A *share* is an error divided by its bound.
"""

import numpy as np
import pandas as pd

from sdpbench.measuring.errors import EXPECTED, GAP, PROOF, Error
from sdpbench.paper import claims
from sdpbench.paper.claims import CLAIMED_IN_EPS, LEAST_POINTS, LIMIT_IN_EPS
from sdpbench.paper.subjects import CONTROLS, NEGATIVE_DIAGONAL
from sdpbench.report import curves, fits
from sdpbench.report.fits import Estimate
from sdpbench.report.rows import chosen_error

# Õ hides any power of a logarithm, which no experiment could refute. Each of our limits allows about one.
LIMIT_IN_M = 1.1  # Between m = 10³ and 10⁶, a factor of log m adds 0.1 to a fitted exponent.
LIMIT_OF_SECONDS_IN_M = 1.35  # Over that range the memory alone slows a product on a random graph by m^0.25.
DRIFT_IN_EPS = LIMIT_IN_EPS - CLAIMED_IN_EPS  # A share may grow as this power of 1/ε. A stalled error has 1.
DRIFT_IN_M = 1  # A share may grow as this power of log m, because the proof's bound has the term (log n)/β.

COARSEST_FITTED = 0.06  # At a coarser ε the step size is at its cap, which would flatten every slope.
LEAST_SPAN_IN_EPS = 1.4  # Over less, the rounding of the counts of steps makes much of a slope.
LEAST_SPAN_IN_M = 10  # Over less, graphs differ more by their structure than by m.
LEAST_SPAN_OF_A_FAMILY = 50  # Over less, a logarithm of m and a small power of m look alike.
_LEAST_VARIATION = 1.05  # Working ε that differ by less than this factor count as one.
_STANDARD_ERRORS = 2  # A share is clearly above 1 if it is so by this many standard errors of its seeds.
MOST_EXCUSED = 0.25  # The noise of the seeds excuses no more than this, or an erratic solver would always pass.


def judged_errors(runs: pd.DataFrame) -> list[Error]:
    """Return the errors that decide: those of the last iterate and of the paper's output, or a user's choice."""
    if (chosen := chosen_error(runs, EXPECTED)) is not EXPECTED:
        return [chosen]
    # A user's solver that is not built on our loops has no iterates that we could judge.
    return [PROOF] if len(runs) and runs[EXPECTED.column].isna().all() else [PROOF, EXPECTED]


def bound(eps: pd.Series, error: Error) -> pd.Series:
    """The early iterates count in the expected error. Theirs is about 1/β, whose mean over a run is ln(β)/β."""
    return eps * np.log(1 / eps).clip(lower=1) if error is EXPECTED else eps


def bound_in_words(error: Error) -> str:
    return "ε·ln(1/ε)" if error is EXPECTED else "ε"


def points(runs: pd.DataFrame, error: Error = GAP) -> pd.DataFrame:
    """Return the points of `curves.points`, each with its `share`, its `family` and its `working` ε."""
    judged = curves.judged(runs, error)
    is_negative = judged["instance"].astype(str).str.startswith(NEGATIVE_DIAGONAL)
    facts = judged.assign(
        family=judged["family"].mask(is_negative, NEGATIVE_DIAGONAL),
        working=[run.details.get("working_eps", run.eps) for run in judged[["details", "eps"]].itertuples()],
        log_error=np.log(judged[error.column].astype(float)),
    ).groupby(["solver", "instance", "eps"], as_index=False)
    found = curves.points(runs, error).merge(
        facts.agg(
            n=("n", "max"),
            family=("family", "first"),
            working=("working", "max"),
            trivial=("trivial", "any"),
            variance=("log_error", "var"),
        )
    )
    # A few seeds show little of their noise, so graphs whose n has as many digits share one estimate.
    alike = found.groupby(["solver", np.floor(np.log10(found["n"].astype(float)))], dropna=False)
    noise = np.sqrt(alike["variance"].transform("mean") / found["seeds"])  # This is NaN if all had one seed.
    return found.assign(
        share=found["reached"] / bound(found["eps"], error),
        allowance=_STANDARD_ERRORS * noise,
        operations=found["matvecs"] * found["m"],
    )


def misses(found: pd.DataFrame) -> pd.Series:
    """Tell for each point whether its error is above its bound by more than the noise of its seeds."""
    return found["share"] > 1 + found["allowance"].fillna(MOST_EXCUSED)


def is_within(found: pd.DataFrame) -> pd.Series:
    """Tell for each point whether its error is within its bound, or so little above it that noise explains it."""
    return found["share"] <= 1 + found["allowance"].fillna(0).clip(upper=MOST_EXCUSED)


def passing_controls(rows: pd.DataFrame) -> list[str]:
    """Return the graphs on which the broken estimators were run, and did not both miss a bound."""
    broken = rows[rows["solver"].isin(CONTROLS)]
    found = pd.concat([points(broken, error) for error in judged_errors(broken)], ignore_index=True)
    failing = found[misses(found)].groupby("instance")["solver"].nunique()
    return [graph for graph in broken["instance"].unique() if failing.get(graph, 0) < len(CONTROLS)]


def failing_controls(rows: pd.DataFrame) -> tuple[int, int]:
    """Return on how many graphs both broken estimators miss a bound, and on how many they were run."""
    tried = rows.loc[rows["solver"].isin(CONTROLS), "instance"].nunique()
    return tried - len(passing_controls(rows)), tried


def fitted(found: pd.DataFrame) -> pd.DataFrame:
    """Return the points that enter the fits, with the logarithms of 1/ε and of m."""
    kept = found[(found["working"] <= COARSEST_FITTED) & (found["m"] > 1)].astype({"working": float})
    return kept.assign(log_inverse_eps=-np.log(kept["working"]), log_m=np.log(kept["m"]))


def cost(found: pd.DataFrame, column: str) -> tuple[Estimate, Estimate]:
    """Return a and b in one fit of c·m^a·ε^−b. Its ε is the working one, so that signed weights do not enter a."""
    kept = fitted(found).dropna(subset=column)
    kept = kept.assign(log_cost=np.log(kept[column].astype(float)))
    a, b = Estimate(), Estimate()
    spans_m = _span(kept["m"]) >= LEAST_SPAN_IN_M
    if spans_m:
        varies = _span(kept["working"]) >= _LEAST_VARIATION
        a = fits.slope(kept, "log_cost", "log_m", beside=["log_inverse_eps"] if varies else [])
    if _curves_in_eps(kept) and spans_m:
        b = fits.slope(kept, "log_cost", "log_inverse_eps", beside=["log_m"])
    elif _curves_in_eps(kept):  # With no exponent to account for its size, each graph has a constant of its own.
        b = fits.slope(kept, "log_cost", "log_inverse_eps", curves=["instance"])
    return a, b


def drift_in_eps(found: pd.DataFrame) -> Estimate:
    """Return the p for which the share grows as (1/ε)^p, as a mean over the graphs."""
    lines = (np.polyfit(own["log_inverse_eps"], np.log(own["share"]), 1) for own in _curves_in_eps(fitted(found)))
    return fits.mean(np.array([line[0] for line in lines]))


def drift_in_m(found: pd.DataFrame) -> tuple[Estimate, dict[str, Estimate]]:
    """Return the k for which the share grows as (log m)^k: over all the families that grow, and for each.

    Only graphs of one family at one ε are set against each other. Any other difference would enter the slope.
    """
    kept = fitted(found[found["family"] != ""])
    kept = kept.assign(log_share=np.log(kept["share"]), log_log_m=np.log(kept["log_m"]))
    growing = kept.groupby(["family", "eps"]).filter(
        lambda own: len(own) >= LEAST_POINTS and _span(own["m"]) >= LEAST_SPAN_IN_M
    )

    def k(own: pd.DataFrame) -> Estimate:
        return fits.slope(own, "log_share", "log_log_m", curves=["family", "eps"])

    return k(growing), {str(family): k(own) for family, own in growing.groupby("family")}


def is_slow(drift: Estimate, limit: float) -> bool:
    """Tell whether a drift is within its limit. A noisy estimate counts only if it rules out twice the limit."""
    return drift.value <= limit and drift.high <= 2 * limit


def grows_too_fast(found: pd.DataFrame) -> bool:
    """Tell whether the share clearly grows faster in m than we allow, over all families or in one of them."""
    overall, by_family = drift_in_m(found)
    return any(k.low > DRIFT_IN_M for k in (overall, *by_family.values()))


def has_wide_family(found: pd.DataFrame) -> bool:
    families = fitted(found[found["family"] != ""]).groupby("family")["m"]
    return any(_span(sizes) >= LEAST_SPAN_OF_A_FAMILY for _, sizes in families)


def has_enough_graphs(found: pd.DataFrame) -> bool:
    """Tell whether there are enough graphs on which X = I, which costs nothing, does not already meet ε."""
    return found.loc[~found["trivial"].astype(bool), "instance"].nunique() >= claims.LEAST_POINTS


def _curves_in_eps(kept: pd.DataFrame) -> list[pd.DataFrame]:
    return [own for _, own in kept.groupby("instance") if _span(own["eps"]) >= LEAST_SPAN_IN_EPS]


def _span(values: pd.Series) -> float:
    return values.max() / values.min() if len(values) else 1
