"""The studies behind the report. Select with `asv run -b`, by class or by any part of a case."""

import os
from collections.abc import Callable, Iterable

from sdpbench import Benchmark
from sdpbench.measuring.case import Case, Tuning
from sdpbench.measuring.measure import load_kernels
from sdpbench.paper import studies, tuned
from sdpbench.solvers.registry import OURS

_PROFILE = os.environ.get("SDPBENCH_PROFILE", "default")
_FULL = {"default": False, "full": True}[_PROFILE]

# Most cases need these kernels, and asv forks every case from the process that imports this file.
load_kernels(studies.ADAPTIVE)


class _Study(Benchmark):
    """A benchmark whose cases come from a function of the profile, since few of our studies are full grids."""

    _prefix = OURS
    _profile = _PROFILE
    _rerun = "failed" if _FULL else "all"  # The full profile takes hours, and so resumes where it was stopped.
    _grid: list[Case | Tuning]

    def __init_subclass__(cls, grid: Callable[[bool], Iterable[Case | Tuning]]) -> None:
        cls._grid = list(grid(_FULL))
        cls.instances = sorted({case.instance for case in cls._grid})  # type: ignore[assignment, method-assign]
        super().__init_subclass__()

    @classmethod
    def _cases(cls) -> list[Case | Tuning]:
        return cls._grid


class AgainstEps(_Study, grid=studies.against_eps):
    """Cost against ε, for the two adaptive solvers and for the paper's fixed schedule."""


class AgainstM(_Study, grid=studies.against_m):
    """Accuracy and cost against m, on random graphs and on meshes."""


class RealisticAccuracy(_Study, grid=studies.realistic_accuracy):
    """The paper's fixed schedule on the families that behave like real graphs."""


class Tuned(_Study, grid=tuned.searches):
    """The certified gap within a budget of matvecs, after the same search for each mirror-descent method."""


class FixedWork(_Study, grid=studies.fixed_work):
    """Accuracy against m at a constant m/ε^3.5."""


class Mechanism(_Study, grid=studies.mechanism):
    """How far the diagonal is from its target when the paper's algorithm is certified."""

    def track_diagonal_error(self, *_: object) -> float:
        return self.rows[0]["details"]["diagonal_error"]


class Ablations(_Study, grid=studies.controls):
    """The paper's algorithm beside two controls, whose estimators are broken."""


class AllGset(_Study, grid=studies.all_gset):
    """Bounds, errors and cuts across Gset."""


class References(_Study, grid=studies.references):
    """The optima of the generated graphs."""


class Frontier(_Study, grid=studies.race):
    """The race of all solvers that stop on the certificate."""


class Peers(_Study, grid=studies.peers):
    """`mixing` beside outside programs. Those that are not installed are skipped."""


class RealisticGraphs(_Study, grid=studies.realistic_graphs):
    """`mixing` on meshes and clustered graphs."""

    def track_search_and_certificate_in_scipy_products(self, *_: object) -> float:
        row = self.rows[0]
        return (row["seconds"] + row["certify_seconds"]) / row["details"]["scipy_product"]


class LargeGraphs(_Study, grid=studies.large_graphs):
    """`mixing` on up to a million vertices."""

    def track_peak_megabytes(self, *_: object) -> float:
        return self.rows[0]["process_mb"]


class KernelSpeed(_Study, grid=studies.kernel_speed):
    """Times over SciPy's for the same recurrence, taken in one run. Lower is better."""

    def track_fused_over_scipy(self, *_: object) -> float:
        return self.rows[0]["details"]["fused_step"] / self.rows[0]["details"]["scipy_step"]

    def track_whole_solve_over_scipy(self, *_: object) -> float:
        return 16 * self.rows[0]["seconds"] / self.rows[0]["matvecs"] / self.rows[0]["details"]["scipy_step"]

    def track_two_threads_over_one(self, *_: object) -> float:
        return self.rows[0]["details"].get("threaded_step", float("nan")) / self.rows[0]["details"]["fused_step"]
