"""The one list of studies, in the order of the report. asv's classes and `sdpbench study` come from it too."""

from sdpbench.paper.studies import (
    accuracy_vs_m,
    controls,
    gset,
    guarantee,
    guarantee_rivals,
    kernels,
    large_graphs,
    peers,
    race,
    realistic_graphs,
    references,
    runtime_vs_eps,
    stored_adaptive,
    stored_schedule,
    tuned,
)
from sdpbench.paper.study import Study

MAIN = [guarantee.STUDY, accuracy_vs_m.STUDY, guarantee_rivals.STUDY, race.STUDY]  # the report's first page
STUDIES = [
    *MAIN,
    runtime_vs_eps.STUDY,
    stored_adaptive.STUDY,
    stored_schedule.STUDY,
    controls.STUDY,
    tuned.STUDY,
    gset.STUDY,
    peers.STUDY,
    realistic_graphs.STUDY,
    large_graphs.STUDY,
    kernels.STUDY,
    references.STUDY,
]


def runnable() -> dict[str, Study]:
    """Return the studies that can be run, by their names. The others have no cases of their own."""
    return {study.name: study for study in STUDIES if study.cases}
