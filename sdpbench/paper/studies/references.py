"""Tight solves of the generated graphs in the study `tuned`, for the true errors in its figure."""

from collections.abc import Iterator

from sdpbench.measuring.case import Case
from sdpbench.paper.studies import tuned
from sdpbench.paper.study import Study
from sdpbench.paper.subjects import MIXING

NAME = "reference"


def cases(full: bool, solver: str) -> Iterator[Case]:
    for search in tuned.cases(full, solver):
        for graph in filter(None, (search.instance, search.also_on)):
            yield Case(NAME, solver, graph, 1e-7)


STUDY = Study(NAME, "What are the optima of the generated graphs?", cases, solver=MIXING, asv_class="References")
