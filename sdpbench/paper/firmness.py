"""How firm an answer is: its rule is applied again to parts of the rows, and by other errors."""

from collections.abc import Iterator

import pandas as pd

from sdpbench.paper.claims import INCONCLUSIVE, SUPPORTED, Claim
from sdpbench.paper.study import Study
from sdpbench.paper.subjects import ADAPTIVE, PAPER
from sdpbench.report.page import Page
from sdpbench.report.text import escape, number, wrapped

_ALL = "all the runs"
_SUBJECTS = {
    "cost-vs-eps": "the cost in ε",
    "cost-vs-m": "the cost in m",
    "accuracy": "the returned iterate",
    "expected-accuracy": "a random iterate",
    "error-vs-m": "the returned iterate",
    "expected-error-vs-m": "a random iterate",
    "beats-arora-kale-mean": "beating Arora–Kale by the mean",
    "beats-arora-kale-last": "beating Arora–Kale by the last iterate",
    "beats-challenger-mean": "beating the challenger by the mean",
    "beats-challenger-last": "beating the challenger by the last iterate",
    "mixing-is-quickest": "mixing as the quickest",
}


def _parts(rows: pd.DataFrame, study: Study) -> Iterator[tuple[str, pd.DataFrame]]:
    """Yield the halves of the rows, and the rows by other errors. Both halves of a ladder have its middle step."""
    middle = rows.groupby("instance")["m"].max().median()
    yield f"the graphs with m up to {middle:,.0f}", rows[rows["m"] <= middle]
    yield "the larger graphs", rows[rows["m"] > middle]
    is_gset = rows["family"].str.startswith("gset").astype(bool)
    yield "Gset alone", rows[is_gset]
    yield "the graphs outside Gset", rows[~is_gset]
    for budget in sorted(rows["budget"].dropna().unique())[:-1]:  # The largest budget decides the answer itself.
        yield f"{budget:,.0f} matvecs", rows[(rows["budget"] == budget).fillna(False).astype(bool)]
    if rows["budget"].isna().all():
        step = rows.groupby(["instance", "solver"])["eps"].transform(lambda own: own.drop_duplicates().median())
        yield "the coarser ε", rows[rows["eps"] >= step]
        yield "the finer ε", rows[rows["eps"] <= step]
    for error in study.other_errors:
        yield f"the {error.words}", rows.assign(judged_by=error.name)


def table(rows: pd.DataFrame, study: Study) -> pd.DataFrame:
    """Return a line for each part of a study's rows and each claim, with its verdict and the figure behind it."""
    parts = [(_ALL, rows), *((part, own) for part, own in _parts(rows, study) if len(own) and not own.equals(rows))]
    lines = [[part, *claim] for part, own in parts for claim in study.judge_again(own)]
    return pd.DataFrame(lines, columns=["part", *Claim._fields]).drop(columns="finding")


def write_changes(page: Page, found: pd.DataFrame) -> None:
    """Say where an answer differs from that of all the runs. A part that cannot tell reverses nothing."""
    if found["part"].nunique() < 2:
        return
    overall = found["claim"].map(found[found["part"] == _ALL].set_index("claim")["verdict"])
    changed = found[found["verdict"] != overall]
    is_open = changed["verdict"] == INCONCLUSIVE
    sentences = [
        f"With {part}, the answer is {_word(verdict)} for {' and for '.join(own['claim'].map(_SUBJECTS))}."
        for (part, verdict), own in changed[~is_open].groupby(["part", "verdict"], sort=False)
    ]
    solver = found["solver"].iloc[0]
    undecided = "; ".join(changed.loc[is_open, "part"].unique())
    page.text(
        "**How firm it is.** We judged each claim again on parts of the runs.",
        f"The solver is {escape(solver)}." * (solver not in (PAPER, ADAPTIVE)),
        *(sentences or ["No part gives the opposite answer."]),
        f"These parts leave some of it undecided: {undecided}." * bool(undecided),
    )
    if sentences:
        page.add_to_opening(wrapped(" ".join(sentences), indent="  "), gap="\n")


def write_table(page: Page, name: str, found: pd.DataFrame) -> None:
    if found["part"].nunique() < 2:
        return
    cells = found.assign(
        claim=found["claim"].map(_SUBJECTS),
        cell=[f"{_word(line.verdict)} ({number(line.measured, '.2f')})" for line in found.itertuples()],
    )
    grid = cells.pivot_table("cell", "part", "claim", aggfunc="first", sort=False).fillna("–").reset_index()
    page.text(
        "This table judges each claim again on parts of the runs. It takes each alone, so a cost can get a yes",
        "here where the error gets a no. Beside each answer stands the figure that was measured: an exponent, an",
        "error's largest share of its bound, or a ratio.",
    )
    page.table(f"firmness-{name}", found, shown=grid)


def _word(verdict: str) -> str:
    return {SUPPORTED: "yes", INCONCLUSIVE: "cannot tell"}.get(verdict, "no")
