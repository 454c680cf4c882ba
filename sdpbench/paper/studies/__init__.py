"""The one list of studies, in the order of the report. asv's classes and `sdpbench study` come from it too."""

from sdpbench.paper.studies import (
    accuracy_vs_m,
    controls,
    default_solver,
    gset,
    guarantee,
    kernels,
    like_for_like,
    peers,
    race,
    runtime_vs_eps,
    tuned,
)
from sdpbench.paper.study import Study

MAIN = [guarantee.STUDY, guarantee.AGAINST_M, like_for_like.STUDY, race.STUDY]  # the report's first page
STUDIES = [
    *MAIN,
    accuracy_vs_m.STUDY,
    runtime_vs_eps.STUDY,
    controls.STUDY,
    tuned.STUDY,
    gset.STUDY,
    peers.STUDY,
    default_solver.ON_REALISTIC_GRAPHS,
    default_solver.ON_LARGE_GRAPHS,
    kernels.STUDY,
    tuned.REFERENCES,
]


def runnable() -> dict[str, Study]:
    """Return the studies that can be run, by their names. The others have no cases of their own."""
    return {study.name: study for study in STUDIES if study.cases}
