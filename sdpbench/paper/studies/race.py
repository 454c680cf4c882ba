"""One race of all the solvers that run until they are certified."""

from collections.abc import Iterator
from itertools import product

import pandas as pd

from sdpbench.measuring.case import Case
from sdpbench.paper.study import Study
from sdpbench.paper.subjects import ADAPTIVE, SIX_GRAPHS, UNTIL_CERTIFIED
from sdpbench.report import pairs, ranking
from sdpbench.report.exponents import IN_EPS
from sdpbench.report.page import Page
from sdpbench.report.sections import comparison
from sdpbench.report.text import escape, interval

NAME = "race"

_SECONDS = 20  # for each run. Many would not finish in any time that we can wait.


def cases(full: bool, solver: str) -> Iterator[Case]:
    """Yield the runs. The solvers take turns, so that the machine's noise falls on all alike."""
    graphs, accuracies = (SIX_GRAPHS, (0.01, 0.003, 0.001)) if full else (SIX_GRAPHS[:3], (0.01,))
    for eps, graph, name in product(accuracies, graphs, (solver, *UNTIL_CERTIFIED)):
        yield Case(NAME, name, graph, eps, time_limit=_SECONDS)


def section(page: Page, rows: pd.DataFrame) -> None:
    every_pair = pairs.table(rows)
    finest = rows[rows["eps"] == rows["eps"].min()]
    ratios = every_pair[(every_pair["other"] == ADAPTIVE) & (every_pair["eps"] == finest["eps"].min())]
    if ratios.empty:
        return
    cells = ratios.assign(cell=[interval(*ends) for ends in ratios[["ratio", "low", "high"]].to_numpy()])
    grid = cells.sort_values(["measure", "ratio"], ascending=[False, True])
    grid = grid.pivot_table("cell", "solver", "measure", aggfunc="first", sort=False)
    grid["not certified"] = (~finest["certified"]).groupby(finest["solver"]).sum()
    for solver in dict.fromkeys([grid.index[0], *finest.loc[finest["on_trial"] == "True", "solver"]]):
        if solver in grid.index:
            costs = grid.loc[solver].drop("not certified").dropna()
            shares = " and ".join(f"{ratio} times the {measure}" for measure, ratio in costs.items())
            page.answer(escape(solver), f"At ε = {finest['eps'].min():g} it needs {shares} of `{ADAPTIVE}`.")
    comparison.profiles(page, rows)
    page.table("pairs", every_pair, shown=grid.reset_index())
    page.table("ranking", ranking.table(rows), ranking.FORMATS, folded=True)


STUDY = Study(
    NAME,
    "Which solver should I use?",
    cases,
    section=section,
    solver=ADAPTIVE,
    fitted=(IN_EPS,),
    asv_class="Frontier",
)
