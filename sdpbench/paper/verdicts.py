"""Which rows belong to a study, and the verdicts of all the studies together."""

import pandas as pd

from sdpbench.paper.claims import Claim
from sdpbench.paper.studies import STUDIES, controls, stored_adaptive, stored_schedule
from sdpbench.report.rows import untuned

# Their rules do not rest on which graphs were run, and so can also judge a comparison that is wide enough.
_FOR_COMPARISONS = (stored_adaptive.STUDY, stored_schedule.STUDY, controls.STUDY)


def outside_studies(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the rows that belong to none of our studies, such as those of `compare`."""
    return rows[~rows["study"].isin([name for study in STUDIES for name in (study.name, *study.stored_as)])]


def judge(rows: pd.DataFrame) -> list[Claim]:
    """Return the rows of claims.csv: each claim about our solvers, and those about users' solvers on trial.

    A claim is decided by the first study that makes it and has rows. Without such a study it is inconclusive. The
    rows of a comparison are judged only where there is no study at all, so they never change a study's verdict.
    """
    found = [claim for study in STUDIES if len(study.own(rows)) for claim in study.judge(rows)]
    if len(outside_studies(rows)) == len(rows):
        found = of_comparison(rows)
    untested = [claim for study in STUDIES for claim in study.judge(rows.iloc[:0])]
    first: dict[tuple[str, str], Claim] = {}
    for claim in [*found, *untested]:
        first.setdefault((claim.claim, claim.solver), claim)
    return list(first.values())


def of_comparison(rows: pd.DataFrame) -> list[Claim]:
    """Return the verdicts on the paper's solvers from rows that belong to no study."""
    return [
        claim._replace(solver=study.solver)
        for study in _FOR_COMPARISONS
        for claim in study.verdicts(untuned(rows), study.solver)
    ]
