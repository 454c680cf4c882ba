"""Reasons to doubt what a solver's rows seem to show. No claim is supported while one of them stands."""

import pandas as pd

from sdpbench.report import fits
from sdpbench.report.text import counted

# A product costs about a nanosecond for each nonzero, and some microseconds in Python.
# These allow a hundred times that.
_MOST_SECONDS_FOR_A_NONZERO, _MOST_SECONDS_FOR_A_CALL = 1e-7, 3e-4
_SECONDS_OF_SETUP = 0.1  # A run may also spend this long on other things.
# Overheads make the exponent of the seconds lower than that of the matvecs, and the caches raise it by less than
# this.
_MOST_EXCESS = 0.4
_SAME_WORK = 1.01  # Counts that differ by less than this factor differ only by chance.


def about(runs: pd.DataFrame) -> list[str]:
    """Return a sentence for each doubt about the runs of one solver in one study."""
    return [doubt for doubt in (uncertified(runs), uncounted(runs) or _ignores_eps(runs)) if doubt]


def uncertified(runs: pd.DataFrame) -> str:
    """A run within a budget need not reach its ε. Any other run whose answer is not certified is a wrong answer."""
    aimed = runs[runs["budget"].isna() & runs["finished"]]
    missed = aimed[~aimed["certified"]]
    if missed.empty:
        return ""
    return (
        f"Of its {counted(len(aimed), 'run')}, {len(missed)} ended with an answer that is not certified, on "
        f"{counted(missed['instance'].nunique(), 'graph')}. The largest gap is {missed['gap_over_eps'].max():.3g}ε."
    )


def uncounted(runs: pd.DataFrame) -> str:
    """A user's solver counts its own matvecs, and only its seconds can show that it has left some out."""
    runs = runs[runs["finished"] & (runs["origin"] == "user") & (runs["matvecs"] > 0)]
    advice = "It should multiply through task.multiply, or add its products to task.matvecs."
    unlimited = runs[runs["budget"].isna()]
    excess = fits.exponent(
        unlimited.assign(each=unlimited["seconds"] / unlimited["matvecs"]), "each", "inverse_eps"
    )
    if excess.value > _MOST_EXCESS and excess.low > _MOST_EXCESS / 2:
        return (
            "As ε falls, its seconds grow and its count of matvecs does not keep up: the seconds for one matvec "
            f"grow as (1/ε)^{excess.value:.1f}. {advice}"
        )
    for_one = _MOST_SECONDS_FOR_A_CALL + _MOST_SECONDS_FOR_A_NONZERO * runs["m"]
    too_slow = runs["seconds"] > _SECONDS_OF_SETUP + runs["matvecs"] * for_one
    if (too_slow.groupby(runs["eps"]).mean() > 0.5).any():
        return f"Its seconds are far more than its count of matvecs can explain. {advice}"
    return ""


def _ignores_eps(runs: pd.DataFrame) -> str:
    runs = runs[runs["finished"] & (runs["origin"] == "user") & runs["budget"].isna() & (runs["matvecs"] > 0)]
    curves = runs.groupby(["instance", "seed"]).agg(
        points=("eps", "nunique"), least=("matvecs", "min"), most=("matvecs", "max")
    )
    curves = curves[curves["points"] > 1]
    if curves.empty or (curves["most"] >= _SAME_WORK * curves["least"]).any():
        return ""
    return "It does the same work at every ε, so these runs do not show how its work grows as ε falls."
