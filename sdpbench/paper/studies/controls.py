"""A solver that runs until it is certified, beside the paper's algorithm with two broken estimators."""

from collections.abc import Iterator
from itertools import product

import pandas as pd

from sdpbench.analysis.frames import Analysis
from sdpbench.measuring.case import Case
from sdpbench.paper.checks import Claim, needs
from sdpbench.paper.study import AsvClass, Study
from sdpbench.paper.subjects import ADAPTIVE, CLIQUES, SIX_GRAPHS

NAME = "controls"
CONTROLS = (f"{ADAPTIVE}:update=zero", f"{ADAPTIVE}:update=wrong-sign")

_SEEDS = 3
_MORE_WORK = 10  # A control has failed only if it had this many times the matvecs that the solver needed.


def cases(full: bool, solver: str) -> Iterator[Case]:
    """Yield runs on both sides of the ε at which the controls begin to fail."""
    graphs, accuracies = (SIX_GRAPHS, (0.02, 0.006, 0.002)) if full else ((CLIQUES,), (0.02, 0.002))
    budget = 4_000_000 if full else 1_000_000  # over ten times what the real estimator needs on any of the graphs
    for graph, eps, seed, name in product(graphs, accuracies, range(_SEEDS), (solver, *CONTROLS)):
        yield Case(NAME, name, graph, eps, seed, budget=budget)


def judge(analysis: Analysis, solver: str) -> list[Claim]:
    """One graph and ε must tell the solver from both controls with every seed, although they had far more work."""
    outcomes = _outcomes(analysis.rows, solver)
    enough = outcomes[outcomes["seeds"] >= _SEEDS]
    checks = (
        needs("work-of-controls", enough.loc[enough["apart"] == enough["seeds"], "least"].max(), _MORE_WORK),
        needs("told-apart", outcomes["apart"].sum(), 1, can_fail=len(enough) > 0),
    )
    return [Claim("updates-matter", solver, checks, analysis.runs_of(solver))]


def _outcomes(rows: pd.DataFrame, solver: str) -> pd.DataFrame:
    """Return a line for each graph and ε at which the solver and both controls were run.

    It counts the `seeds`, those with which each of the three is certified, and those that tell them `apart`. It has
    the `least` and the `greatest` ratio of the cheaper control's matvecs to the solver's.
    """
    three, lines = [solver, *CONTROLS], []
    for (instance, eps), runs in rows[rows["solver"].isin(three)].groupby(["instance", "eps"]):
        if runs["solver"].nunique() < len(three):
            continue
        by_seed = runs.groupby(["seed", "solver"])
        certified = by_seed["certified"].all().unstack(fill_value=False)[three]
        apart = certified[solver] & ~certified[list(CONTROLS)].any(axis=1)
        matvecs = by_seed["matvecs"].min().unstack()
        ratio = matvecs[list(CONTROLS)].min(axis=1, skipna=False) / matvecs[solver]
        counts = len(apart), *certified.sum(), apart.sum()
        lines.append([instance, eps, *counts, ratio.min(skipna=False), ratio.max()])
    counted = ["seeds", "real", "zero", "wrong sign", "apart"]
    return pd.DataFrame(lines, columns=["instance", "eps", *counted, "least", "greatest"])


STUDY = Study(
    NAME,
    cases,
    {"updates-matter": _MORE_WORK},
    judge,
    tables={NAME: lambda analysis: _outcomes(analysis.rows, next(iter(analysis.on_trial), ADAPTIVE))},
    figures=(NAME,),
    solver=ADAPTIVE,
    controls=CONTROLS,
    asv=(AsvClass("Ablations", "the adaptive solver and its broken versions"),),
)
