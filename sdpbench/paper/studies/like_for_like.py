"""Three methods with the same output and the same search, compared on graphs that the search has not seen."""

import math
from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd
from matplotlib.artist import Artist

from sdpbench.measuring.case import Case, Tuning
from sdpbench.measuring.errors import PROOF, THEOREM, TRUE
from sdpbench.measuring.figure import Figure
from sdpbench.paper import claims
from sdpbench.paper.claims import INCONCLUSIVE, LEAST_POINTS, Claim
from sdpbench.paper.study import CHOICES, AsvClass, Study, Work
from sdpbench.paper.subjects import ARORA_KALE, CHALLENGER, PAPER
from sdpbench.report import coverage, curves, fits, frontiers, leads, plots
from sdpbench.report.charts import Canvas, Chart
from sdpbench.report.fits import CHANCE, Estimate
from sdpbench.report.page import Page
from sdpbench.report.rows import chosen_error, geometric_mean
from sdpbench.report.sections import by_error
from sdpbench.report.text import interval
from sdpbench.support.options import split_spec

NAME = "like-for-like"

_NO_UPDATES, _SCHEDULE = f"{PAPER}:updates=false", f"{PAPER}, on its schedule"
_OUTPUTS = {"mean": "the mean", "last": "the last iterate"}
_RIVALS = {ARORA_KALE: "arora-kale", CHALLENGER: "challenger"}  # as the names of the claims call them

BUDGETS = (80_000, 400_000, 2_000_000)
_SEARCHED_ON = tuple(f"{kind},seed=7" for kind in ("regular:n=200", "power-law:n=200", "torus:n=225,weights=pm1"))
_TESTED_ON = ("G11", "G14", "G20", "G32", "G43", "G48", "regular:n=1000,seed=1", "delaunay:n=1000,seed=1")
_QUICKLY_TESTED_ON = ("G11", "G13", *(f"{kind}:n=200,seed=1" for kind in ("regular", "delaunay", "erdos-renyi")))
_RUNS, _SEEDS = 30, 2  # of one search, and of its test

# The budget ends every run, so no power of ε ties one count to another. The first three methods would go on until
# β = 1/ε, and the challenger would hold its β for far more steps than any budget has.
_ENDLESS = 0.000001
_ESTIMATES = f"eps={_ENDLESS:f},stride=0.05..10,projections=16..4096"
_SPACES = (
    f"{PAPER}:{_ESTIMATES},inner_steps=1..64",
    f"{ARORA_KALE}:{_ESTIMATES}",
    f"{CHALLENGER}:eps=0.001..0.1,hold_constant=1000,settling=0.5..2000",
    f"{_NO_UPDATES},{_ESTIMATES},inner_steps=1..64",
)
# The default profile has no time for a search. It takes what the published one found for the largest budget.
PUBLISHED_SETTINGS = {
    f"{PAPER}:projections=501,inner_steps=11,stride=0.972,iterate=mean": _ENDLESS,
    f"{PAPER}:projections=164,inner_steps=2,stride=0.161,iterate=last": _ENDLESS,
    f"{ARORA_KALE}:projections=117,stride=0.157,iterate=mean": _ENDLESS,
    f"{ARORA_KALE}:projections=274,stride=0.0961,iterate=last": _ENDLESS,
    f"{CHALLENGER}:hold_constant=1000,settling=56.7,iterate=mean": 0.00801,
    f"{CHALLENGER}:hold_constant=1000,settling=0.981,iterate=last": 0.00752,
}


def cases(full: bool, solver: str) -> Iterator[Work]:
    """Yield a search for each method, output and budget, and the paper's default schedule on the same graphs."""
    if not full:
        for graph, (setting, eps) in product(_QUICKLY_TESTED_ON, PUBLISHED_SETTINGS.items()):
            yield Case(NAME, setting, graph, eps, budget=BUDGETS[-1], error=PROOF.name)
        return
    for (seed, budget), space, output in product(enumerate(BUDGETS), _SPACES, _OUTPUTS):
        if not (space.startswith(_NO_UPDATES) and output == "last"):  # One output shows what the updates do.
            yield Tuning(
                study=NAME,
                solver=f"{space},iterate={output}",
                instances=_SEARCHED_ON,
                tested_on=_TESTED_ON,
                budget=budget,
                runs=_RUNS,
                fresh_seeds=_SEEDS,
                seed=seed,
                error=PROOF.name,
            )
    for graph, eps in product(_TESTED_ON, (0.05, 0.03, 0.02)):
        yield Case(NAME, PAPER, graph, eps, error=PROOF.name)


def method_and_output(solver: str) -> tuple[str, str]:
    name, options = split_spec(solver)
    output = options.get("iterate", "mean" if name == CHALLENGER else "last")
    return _NO_UPDATES if options.get("updates") == "false" else name, output


def _by_output(rows: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Return the runs within a budget for each output, under the names of their methods, the paper's first."""
    runs = rows[rows["budget"].notna()]
    named = pd.DataFrame(map(method_and_output, runs["solver"]), runs.index, ["solver", "output"])
    runs = runs.assign(**named, eps=_ENDLESS).sort_values("solver", key=lambda names: names != PAPER, kind="stable")
    return {output: runs[runs["output"] == output] for output in _OUTPUTS}


def _ratios(theirs: pd.DataFrame, ours: pd.DataFrame) -> pd.Series:
    """Return, for each graph, one method's error divided by another's, within the largest budget."""
    both = [
        curves.points(runs[runs["budget"] == runs["budget"].max()], chosen_error(ours, PROOF))
        for runs in (theirs, ours)
    ]
    pairs = both[0].merge(both[1], on=["instance", "budget"])
    return pairs["reached_x"] / pairs["reached_y"]


def _over_graphs(ratios: pd.Series, chance: float = CHANCE) -> Estimate:
    """Return the geometric mean of the graphs' ratios, with its interval."""
    return Estimate(*fits.mean(np.log(ratios), chance).exp())


def _of(runs: pd.DataFrame, method: str) -> pd.DataFrame:
    return runs[runs["solver"] == method]


def verdicts(rows: pd.DataFrame, solver: str) -> list[Claim]:
    """Judge each rival by each output. The four verdicts share the 5% chance of a false one."""
    found, error = [], chosen_error(rows, PROOF)
    for (rival, name), (output, runs) in product(_RIVALS.items(), _by_output(rows).items()):
        pair = _of(runs, rival), _of(runs, PAPER)
        ratios, both = _ratios(*pair), pd.concat(pair)
        strict = _over_graphs(ratios, CHANCE / (len(_RIVALS) * len(_OUTPUTS)))
        enough = both["instance"].nunique() >= LEAST_POINTS and len(curves.judged(both, error)) == len(both)
        holds, fails = enough and strict.low > 1, enough and strict.high < 1
        found.append(
            claims.decide(f"beats-{name}-{output}", 1, _over_graphs(ratios), holds=holds, fails=fails, error=error)
        )
    return found


def section(page: Page, rows: pd.DataFrame) -> None:
    outputs, found = _by_output(rows), {claim.claim: claim for claim in STUDY.judge(rows)}
    if curves.points(_of(outputs["mean"], PAPER), PROOF).empty:
        return
    for rival, words in ((ARORA_KALE, "Arora–Kale"), (CHALLENGER, "our challenger")):
        own = {output: found[f"beats-{_RIVALS[rival]}-{output}"] for output in _OUTPUTS}
        page.answer(
            f"Against {words}: "
            + ", and ".join(f"by {_OUTPUTS[output]}, {claims.answer([claim])}" for output, claim in own.items()),
            f"Within {rows['budget'].max():,.0f} matvecs, the proof error of `{rival}` is",
            f"{_text(own['mean'])} times that of Lee–Padmanabhan when both return the mean, and",
            f"{_text(own['last'])} times when both return the last iterate.",
            "An interval that only just excludes 1 decides nothing, because we make four comparisons."
            * any(claim.verdict == INCONCLUSIVE and (claim.low > 1 or claim.high < 1) for claim in own.values()),
        )
    page.text(coverage.sentences(rows))
    page.figure(_CHART, rows)
    table = _table(outputs)
    page.text(
        "In the table, each figure of a rival is divided by that of Lee–Padmanabhan with the same output. Above 1,",
        "Lee–Padmanabhan is ahead. The errors are those within the largest budget.",
        "The costs are those of reaching the proof error beside them. They are read off between two budgets, after "
        "merging any two at which the error rose." * ("matvecs" in table),
        f"`{_NO_UPDATES}` ignores the cheap updates." * bool(table["rival"].eq(_NO_UPDATES).any()),
    )
    page.table(NAME, table)
    page.text(_averaging(outputs))
    page.text(_at_its_best(rows, outputs["mean"]))
    page.text(
        "**How it was measured.** The *mean* is that of the late iterates, and costs nothing. It takes the last",
        f"quarter of the steps, or the last three quarters for our challenger, `{CHALLENGER}`. That method makes",
        "many noisy corrections of the diagonal at one temperature, and has no cheap updates and no proof.",
        f"For each method, output and budget, one search tried {_RUNS} settings on",
        f"{len(_SEARCHED_ON)} small graphs, with all proportions free. The best setting was then run on other",
        "graphs. The intervals are over those graphs, and do not include the luck of a search.",
        _at_a_floor(rows),
        "This short profile takes the settings that the published searches found." * all(rows["space"] == ""),
    )
    page.text(
        "**What would have gone against it.** An answer is yes if the interval of the ratio lies above 1, and no",
        "if it lies below, after Bonferroni's rule has widened it for the four comparisons. That rule is cautious,",
        "and a weaker one may decide a near tie.",
    )


def _at_a_floor(rows: pd.DataFrame) -> str:
    """Name the budgets at which a search could not go on, because a count was at its least possible value."""
    searched = rows[rows["space"] != ""]
    budgets = searched.loc[searched["solver"].str.contains(r"inner_steps=1,|projections=16,"), "budget"].unique()
    listed = " and ".join(f"{budget:,}" for budget in budgets)
    return f"Within {listed} matvecs, a best setting has the fewest possible steps or projections." * bool(listed)


def _text(claim: Claim) -> str:
    return interval(claim.measured, claim.low, claim.high)


def _main_lines(runs: pd.DataFrame, solver: str, other: str) -> dict[str, pd.Series]:
    """Return the ratios of one solver's costs to another's, at the level of error that most graphs reach."""
    ratios = leads.table(runs[runs["solver"].isin([solver, other])], PROOF)
    lines = ratios[(ratios["solver"] == solver) & ratios["main"] & ratios["level"].notna()]
    return {line["measure"]: line for _, line in lines.iterrows()}


def _table(outputs: dict[str, pd.DataFrame]) -> pd.DataFrame:
    lines = []
    for output, runs in outputs.items():
        for rival in runs.loc[runs["solver"] != PAPER, "solver"].unique():
            line = {
                "output": output,
                "rival": rival,
                "error": _over_graphs(_ratios(_of(runs, rival), _of(runs, PAPER))),
            }
            for cost, main in _main_lines(runs, rival, PAPER).items():
                if main["graphs"] >= LEAST_POINTS:
                    ends = Estimate(*main[["ratio", "low", "high"]])
                    line |= {"to reach": main["level"], "graphs": main["graphs"], cost: ends}
            lines.append(line)
    return pd.DataFrame(lines)


def _averaging(outputs: dict[str, pd.DataFrame]) -> str:
    """Say how much of the challenger's lead goes once the paper's method averages too."""
    challenger = _of(outputs["mean"], CHALLENGER)
    unlike, alike = (
        _over_graphs(_ratios(_of(outputs[output], PAPER), challenger)).value for output in ("last", "mean")
    )
    if not unlike > 1 or math.isnan(alike):
        return ""
    share = min(max(1 - math.log(alike) / math.log(unlike), 0), 1)
    return (
        f"If only the challenger averages, Lee–Padmanabhan's error is {unlike:.1f} times the challenger's. "
        f"If both do, it is {alike:.1f} times. So on a logarithmic scale, {share:.0%} of that lead is the "
        "averaging."
    )


def _at_its_best(rows: pd.DataFrame, means: pd.DataFrame) -> str:
    scheduled = rows[rows["budget"].isna()].assign(solver=_SCHEDULE)
    lines = _main_lines(pd.concat([_of(means, PAPER), scheduled]), PAPER, _SCHEDULE)
    if "matvecs" not in lines:
        return ""
    line = lines["matvecs"]
    return (
        f"At its best, which is tuned and averaged, Lee–Padmanabhan reaches a proof error of {line['level']:g} "
        f"with {interval(*line[['ratio', 'low', 'high']])} times the matvecs of its default schedule, on "
        f"{line['graphs']} graphs."
    )


def _draw(canvas: Canvas, rows: pd.DataFrame) -> None:
    by_output = {output: curves.points(runs, PROOF) for output, runs in _by_output(rows).items()}
    if any(found.empty for found in by_output.values()):
        return
    legend: dict[str, Artist] = {}
    panels, errors = canvas.panels(2, kinds=2, height=3), pd.concat(by_output.values())["reached"]
    for axes, (output, found) in zip(panels, by_output.items(), strict=True):
        for method, own in found.groupby("solver", sort=False):
            look = canvas.looks[method]
            axes.plot(own["budget"], own["reached"], ".", color=look["color"], alpha=0.35, markeredgewidth=0)
            (legend[method],) = axes.plot(own.groupby("budget")["reached"].agg(geometric_mean), **look)
        axes.set_ylim(errors.min() / 1.2, errors.max() * 1.2)
        plots.finish(axes, "budget of matvecs", PROOF.column, f"All return {_OUTPUTS[output]}")
    canvas.finish(legend, "The proof error within each budget. A dot is one graph, and a line is their mean.")


def details(page: Page, rows: pd.DataFrame) -> None:
    for output, runs in _by_output(rows).items():
        if len(runs):
            page.text(f"Here all the methods return {_OUTPUTS[output]}.")
            by_error.versus(page, runs, PROOF, suffix=f"-{output}")
    if len(searched := frontiers.runs(rows)):
        page.text("These are the settings that the searches chose, and the ranges in which they looked.")
        chosen = searched.drop_duplicates(["space", "budget"])[["budget", "solver", "eps"]]
        page.table(f"{NAME}-settings", chosen.astype({"budget": int}))
        page.table(f"{NAME}-ranges", frontiers.choices(searched), folded=True)


def _parameters(case: Work) -> dict[str, object]:
    return dict(zip(("method", "output"), method_and_output(case.solver), strict=True))


_CHART = Chart(NAME, _draw)
_GRID = ("method", "output", "budget")
STUDY = Study(
    NAME,
    "Is it better than Arora and Kale's method, and than our simpler challenger?",
    cases,
    verdicts,
    section,
    details,
    (_CHART,),
    fixed=CHOICES,
    other_errors=(THEOREM, TRUE),
    asv=(
        AsvClass(
            "LikeForLike",
            "methods tuned alike, as a median over the graphs",
            _GRID,
            lambda case: bool(case.budget),
            _parameters,
        ),
        AsvClass("Untuned", "Lee–Padmanabhan beside the tuned methods", ("instance", "eps")),
    ),
    tracked={PROOF.column: Figure.of_error(PROOF)},
)
