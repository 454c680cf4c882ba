"""Every figure by its name, and the rows that it is drawn from."""

from collections.abc import Callable, Iterator
from functools import partial

from sdpbench.analysis.frames import Analysis
from sdpbench.analysis.rows import chosen_error, unlimited
from sdpbench.measuring.errors import PROOF
from sdpbench.paper.findings import Findings
from sdpbench.report.figures import comparisons, studies
from sdpbench.report.figures.panels import Panel

Drawing = Callable[[Analysis], Iterator[Panel]]

OF_OUR_STUDIES = "-studies"  # This ends the name of a study's table or figure, if a user's comparison has taken it.


def _cost_against_error(analysis: Analysis) -> Iterator[Panel]:
    return comparisons.cost_against_error(Analysis(analysis.rows, chosen_error(analysis.rows, PROOF)))


_OF_ANY_ROWS: dict[str, Drawing] = {
    "performance-profile": comparisons.profiles,
    "gap-vs-time": comparisons.gap_against_time,
    "runtime-vs-eps": lambda analysis: comparisons.cost_against_eps(analysis.at_several_eps, "seconds"),
    "matvecs-vs-eps": lambda analysis: comparisons.cost_against_eps(analysis.at_several_eps, "matvecs"),
    "accuracy-vs-m": comparisons.against_m,
    "cost-vs-error": comparisons.cost_against_error,
    "convergence-seconds": partial(comparisons.convergence, cost="seconds"),
    "convergence-matvecs": partial(comparisons.convergence, cost="matvecs"),
    "tuned": comparisons.tuned,
    "within-budget": lambda analysis: comparisons.within_budgets(
        analysis.tuned_methods if len(analysis.tuned) else analysis
    ),
    "searches": comparisons.searches,
}
# A study's report shows only those that its `figures` name. `plot` draws them all.
_OF_A_STUDY: dict[str, dict[str, Drawing]] = {
    "guarantee": {
        "claim": studies.claim,
        "error-vs-eps": studies.error_against_eps,
        "guarantee": studies.seconds_against_eps,
        "errors-vs-m": studies.errors_against_m,
        "three-errors": studies.three_errors,
        "cost-vs-error": _cost_against_error,
        "rivals": _cost_against_error,
    },
    "laws": {"laws": studies.four_laws},
    "like-for-like": {"like-for-like": studies.tuned_alike},
    "race": {"race": studies.standings, "performance-profile": comparisons.profiles},
    "accuracy-vs-m": {"accuracy-vs-m": studies.error_of_fixed_work},
    "controls": {"controls": lambda analysis: comparisons.cost_against_eps(analysis.rows, "matvecs")},
    "kernels": {"kernels": studies.kernel_times},
}
NAMES = list(dict.fromkeys([*_OF_ANY_ROWS, *(name for own in _OF_A_STUDY.values() for name in own)]))


def panels(name: str, analysis: Analysis, study: str = "") -> list[Panel]:
    """Return the panels of a figure, or none if these rows cannot support it."""
    drawing = (_OF_ANY_ROWS | _OF_A_STUDY.get(study, {})).get(name)
    return list(drawing(analysis)) if drawing and len(analysis) else []


def find(name: str, findings: Findings) -> list[Panel]:
    """Return a figure of a user's own runs, or else of the first study that has it, or else of all rows."""
    if name == "searches":
        return panels(name, findings.trials)
    own = dict.fromkeys(("performance-profile", "gap-vs-time"), findings.compared)
    own |= dict.fromkeys(("tuned", "within-budget"), findings.outside)
    sources = [] if name.endswith(OF_OUR_STUDIES) else [(own.get(name, findings.users), "")]
    name = name.removesuffix(OF_OUR_STUDIES)
    for study, outcome in findings.outcomes.items():
        if name in outcome.study.figures or name in _OF_A_STUDY.get(study, {}):
            sources.append((outcome.analysis, study))
    sources += [(Analysis(unlimited(findings.everything.rows)), ""), (findings.everything, "")]
    return next(filter(None, (panels(name, *source) for source in sources)), [])
