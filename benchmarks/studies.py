"""The classes of `sdpbench.paper.studies`. Select with `asv run -b`, by class or by any part of a case."""

import os
import statistics
from collections.abc import Callable

from sdpbench import Benchmark
from sdpbench.measuring.case import Row
from sdpbench.paper.studies import STUDIES
from sdpbench.paper.study import Study, Work
from sdpbench.solvers.registry import OURS

_PROFILE = os.environ.get("SDPBENCH_PROFILE", "default")
_FULL = {"default": False, "full": True}[_PROFILE]


def _tracking(figure: Callable[[Row], float], name: str) -> Callable[..., float]:
    def track(self: Benchmark, *_: object) -> float:
        return statistics.median(map(figure, self.rows))

    track.__name__ = name  # asv finds the method by it.
    return track


def _benchmark(name: str, study: Study, cases: list[Work]) -> type:
    graphs = sorted({case.instance for case in cases})
    members = {
        "__module__": __name__,
        "__doc__": study.question,
        "instances": {name: study.problems[name]() if name in study.problems else name for name in graphs},
        "_cases": staticmethod(lambda: cases),  # Few of our studies are full grids.
        "_prefix": OURS,
        "_profile": _PROFILE,
        "_rerun": "failed" if _FULL else "all",  # The full profile is long, and so resumes where it was stopped.
    }
    tracks = {f"track_{label}": _tracking(figure, f"track_{label}") for label, figure in study.tracked.items()}
    return type(name, (Benchmark,), members | tracks)


for _study in STUDIES:
    for _name, _cases in _study.asv_classes(_FULL).items():
        globals()[_name] = _benchmark(_name, _study, _cases)
