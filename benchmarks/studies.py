"""The classes of `sdpbench.paper.studies`. Select with `asv run -b`, by class or by any part of a case."""

import os
import statistics
from collections.abc import Callable

from sdpbench.experiments import benchmark
from sdpbench.experiments.instances import Listed
from sdpbench.measuring.case import Row
from sdpbench.paper.studies import STUDIES
from sdpbench.paper.study import Study, Work

_PROFILE = os.environ.get("SDPBENCH_PROFILE", "default")
_FULL = {"default": False, "full": True}[_PROFILE]


def _tracking(figure: Callable[[Row], float], name: str) -> Callable[..., float]:
    def track(self: benchmark.Tracked, *_: object) -> float:
        return statistics.median(map(figure, self.rows))

    track.__name__ = name  # asv finds the method by it.
    return track


def _benchmark(name: str, study: Study, cases: list[Work]) -> type:
    names = [name for case in cases for name in getattr(case, "instances", [case.instance])]
    graphs = {name: study.problems.get(name) for name in names}
    instances = {graph: Listed(graph, build() if build else graph) for graph, build in graphs.items()}
    # The full profile is long, and so resumes where it was stopped.
    plan = benchmark.Plan(
        cases, instances, _PROFILE, rerun="failed" if _FULL else "all", only_ours=True, may_miss=study.may_miss
    )
    tracks = {f"track_{label}": _tracking(figure, f"track_{label}") for label, figure in study.tracked.items()}
    return type(name, (benchmark.Tracked,), {"__module__": __name__, "__doc__": study.question} | tracks, plan=plan)


for _study in STUDIES:
    for _name, _cases in _study.asv_classes(_FULL).items():
        globals()[_name] = _benchmark(_name, _study, _cases)
