"""Three methods with the same output and the same search, compared on graphs that the search has not seen."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import pandas as pd

from sdpbench.analysis.frames import Analysis
from sdpbench.analysis.ratios import LEAST_GRAPHS, Ratio, within_budgets
from sdpbench.analysis.rows import chosen_error
from sdpbench.measuring.case import Case, Figure, Tuning
from sdpbench.measuring.errors import PROOF, THEOREM, TRUE
from sdpbench.paper.checks import Claim, each_above_one, needs
from sdpbench.paper.study import AsvClass, Study, Work, has_budget
from sdpbench.paper.subjects import ARORA_KALE, BASELINES, CHALLENGER, ENDLESS, PAPER, search_space
from sdpbench.support.options import split_spec

NAME = "like-for-like"

_NO_UPDATES = f"{PAPER}:updates=false"
_OUTPUTS = ("mean", "last")
_CLAIMS = {
    f"beats-{name}-{output}": (rival, output)
    for name, rival in (("arora-kale", ARORA_KALE), ("challenger", CHALLENGER))
    for output in _OUTPUTS
}

BUDGETS = (80_000, 400_000, 2_000_000, 10_000_000)
_SEARCHED_ON = tuple(f"{kind},seed=7" for kind in ("regular:n=200", "power-law:n=200", "torus:n=225,weights=pm1"))
_TESTED_ON = ("G11", "G14", "G20", "G32", "G43", "G48", "regular:n=1000,seed=1", "delaunay:n=1000,seed=1")
_QUICKLY_TESTED_ON = ("G11", "G13", *(f"{kind}:n=200,seed=1" for kind in ("regular", "delaunay", "erdos-renyi")))
_RUNS, _SEEDS = 30, 2  # of one search, and of its test

# The default profile has no time for a search. It takes what the published one found for this budget.
PUBLISHED_BUDGET = 2_000_000
PUBLISHED_SETTINGS = {
    f"{PAPER}:projections=501,inner_steps=11,stride=0.972,iterate=mean": ENDLESS,
    f"{PAPER}:projections=164,inner_steps=2,stride=0.161,iterate=last": ENDLESS,
    f"{ARORA_KALE}:projections=117,stride=0.157,iterate=mean": ENDLESS,
    f"{ARORA_KALE}:projections=274,stride=0.0961,iterate=last": ENDLESS,
    f"{CHALLENGER}:hold_constant=1000,settling=56.7,iterate=mean": 0.00801,
    f"{CHALLENGER}:hold_constant=1000,settling=0.981,iterate=last": 0.00752,
}


def searches(full: bool) -> Iterator[Tuning]:
    """Yield the searches that every method gets, a user's too. Each budget has a seed of its own."""
    search = Tuning(study=NAME, instances=_SEARCHED_ON, runs=_RUNS, fresh_seeds=_SEEDS, error=PROOF.name)
    for seed, budget in enumerate(BUDGETS if full else BUDGETS[:2]):
        yield replace(search, tested_on=_TESTED_ON if full else _QUICKLY_TESTED_ON, budget=budget, seed=seed)


def cases(full: bool, solver: str) -> Iterator[Work]:
    """Yield a search for each method, output and budget, and the paper's default schedule on the same graphs."""
    if not full:
        for graph, (setting, eps) in product(_QUICKLY_TESTED_ON, PUBLISHED_SETTINGS.items()):
            yield Case(NAME, setting, graph, eps, budget=PUBLISHED_BUDGET, error=PROOF.name)
        return
    methods = [f"{name}:iterate={output}" for name, output in product(BASELINES, _OUTPUTS)]
    for search, method in product(searches(full), [*methods, _NO_UPDATES]):  # One output shows what the updates do.
        yield replace(search, solver=search_space(method))
    for graph, eps in product(_TESTED_ON, (0.05, 0.03, 0.02)):
        yield Case(NAME, PAPER, graph, eps, error=PROOF.name)


def method_and_output(solver: str) -> tuple[str, str]:
    name, options = split_spec(solver)
    output = options.get("iterate", "mean" if name == CHALLENGER else "last")
    return _NO_UPDATES if options.get("updates") == "false" else name, output


def by_output(analysis: Analysis) -> dict[str, Analysis]:
    """Return the runs within a budget for each output, under the names of their methods, the paper's first."""
    runs = analysis.rows[analysis.rows["budget"].notna()]
    named = pd.DataFrame(map(method_and_output, runs["solver"]), runs.index, ["solver", "output"])
    runs = runs.assign(**named).sort_values("solver", key=lambda names: names != PAPER, kind="stable")
    return {output: Analysis(runs[runs["output"] == output], chosen_error(runs, PROOF)) for output in _OUTPUTS}


def _ratios(methods: Analysis, rival: str) -> dict[float, Ratio]:
    """Return a rival's error divided by the paper's, within each budget."""
    return within_budgets(methods.points(solver=rival), methods.points(solver=PAPER))


def judge(analysis: Analysis, solver: str) -> list[Claim]:
    """Judge each rival by each output, within the largest budget."""
    outputs, largest = by_output(analysis), analysis.rows["budget"].astype(float).max()
    ratios = {name: _ratios(outputs[output], rival) for name, (rival, output) in _CLAIMS.items()}
    final = {name: by_budget.get(largest, Ratio({})) for name, by_budget in ratios.items()}
    count = max(map(len, final.values()))
    graphs = needs("graphs", count, LEAST_GRAPHS)
    leads = each_above_one({name: one.over_graphs for name, one in final.items()}, can_fail=count >= LEAST_GRAPHS)
    return [
        Claim(name, solver, (leads[name], graphs), outputs[output].runs_of(PAPER, rival), outputs[output].error)
        for name, (rival, output) in _CLAIMS.items()
    ]


def _by_budget(analysis: Analysis) -> pd.DataFrame:
    lines = [
        {"output": output, "rival": rival}
        | {f"{budget:,.0f}": ratio.over_graphs() for budget, ratio in _ratios(methods, rival).items()}
        for output, methods in by_output(analysis).items()
        for rival in methods.rows["solver"].unique()
        if rival != PAPER
    ]
    return pd.DataFrame(lines)


def _settings(analysis: Analysis) -> pd.DataFrame:
    return analysis.tuned.drop_duplicates(["space", "budget"])[["budget", "solver", "eps"]]


def _parameters(case: Work) -> dict[str, object]:
    return dict(zip(("method", "output"), method_and_output(case.solver), strict=True))


_GRID = ("method", "output", "budget")
STUDY = Study(
    NAME,
    cases,
    dict.fromkeys(_CLAIMS, 1),
    judge,
    tables={NAME: _by_budget, f"{NAME}-settings": _settings, f"{NAME}-ranges": lambda analysis: analysis.ranges},
    figures=(NAME,),
    fixed=("eps",),
    searches=searches,
    other_errors=(THEOREM, TRUE),
    asv=(
        AsvClass("LikeForLike", "methods tuned alike, as a median over the graphs", _GRID, has_budget, _parameters),
        AsvClass("Untuned", "Lee–Padmanabhan beside the tuned methods", ("instance", "eps")),
    ),
    tracked={PROOF.column: Figure.of_error(PROOF)},
)
