"""Which rows belong to a study, and the verdicts of all the studies together."""

import pandas as pd

from sdpbench.paper import gap_rules, last_iterate_rules
from sdpbench.paper.claims import Claim
from sdpbench.paper.studies import MAIN, STUDIES

# These can have verdicts, and a section of the report.
REPORTED = [*MAIN, last_iterate_rules.STORED, *STUDIES[len(MAIN) :], *gap_rules.STORED]


def outside_studies(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the rows that belong to none of our studies, such as those of `compare`."""
    return rows[~rows["study"].isin([name for study in REPORTED for name in (study.name, *study.stored_as)])]


def judge(rows: pd.DataFrame) -> list[Claim]:
    """Return the rows of claims.csv: each claim about our solvers, and those about users' solvers on trial.

    A claim is decided by the first study that makes it and has rows. Without such a study it is inconclusive. The
    rows of a comparison are judged only where there is no study at all, so they never change a study's verdict.
    """
    found = [claim for study in REPORTED if len(study.own(rows)) for claim in study.judge(rows)]
    if len(outside_studies(rows)) == len(rows):
        found = gap_rules.of_comparison(rows)
    untested = [claim for study in STUDIES for claim in study.judge(rows.iloc[:0])]
    first: dict[tuple[str, str], Claim] = {}
    for claim in [*found, *untested]:
        first.setdefault((claim.claim, claim.solver), claim)
    return list(first.values())
