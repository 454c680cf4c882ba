"""How firm the answers are: each claim is judged again on parts of the rows, and by other errors."""

from collections.abc import Iterator

import pandas as pd

from sdpbench.measuring.errors import Error
from sdpbench.paper.study import Outcome


def table(outcomes: list[Outcome]) -> pd.DataFrame:
    """Return a line for each claim and part, with its verdict and its figure. A part has a `kind` and a `value`."""
    lines = []
    for whole in outcomes:
        solvers = [answer.solver for answer in whole.answers]
        parts = [("all", "", whole)]
        for kind, value, rows in _parts(whole.analysis.rows, whole.study.other_errors):
            if len(rows) and not rows.equals(whole.analysis.rows):
                # The rest of the plan is left out on purpose, and is not missing.
                parts.append((kind, value, Outcome(whole.study, rows.assign(planned_runs=pd.NA))))
        lines += [
            [claim.name, claim.solver, kind, value, claim.verdict.value, claim.checks[0].estimate.value]
            for kind, value, part in parts
            for claim in part.claims
            if claim.solver in solvers
        ]
    return pd.DataFrame(lines, columns=["claim", "solver", "kind", "value", "verdict", "measured"])


def _parts(rows: pd.DataFrame, errors: tuple[Error, ...]) -> Iterator[tuple[str, str, pd.DataFrame]]:
    is_small = rows["m"] <= rows.groupby("instance")["m"].max().median()
    is_gset = rows["family"].str.startswith("gset").astype(bool)
    yield from (("smaller", "", rows[is_small]), ("larger", "", rows[~is_small]))
    yield from (("gset", "", rows[is_gset]), ("not-gset", "", rows[~is_gset]))
    for error in errors:
        yield "error", error.name, rows.assign(judged_by=error.name)
