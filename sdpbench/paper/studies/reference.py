"""Tight solves of the graphs of `tuned`, which give that study its true errors."""

from collections.abc import Iterator

from sdpbench.measuring.case import Case
from sdpbench.paper.studies import tuned
from sdpbench.paper.study import CHOICES, AsvClass, Study
from sdpbench.paper.subjects import MIXING

NAME = "reference"


def cases(full: bool, solver: str) -> Iterator[Case]:
    for search in tuned.cases(full, solver):
        for graph in filter(None, (search.instance, search.also_on)):
            yield Case(NAME, solver, graph, 1e-7)


STUDY = Study(
    NAME,
    cases,
    solver=MIXING,
    fixed=CHOICES[1:],
    is_published=False,
    asv=(AsvClass("References", "tight solves of generated graphs"),),
)
