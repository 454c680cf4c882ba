"""Timings of single parts, which only asv keeps."""

from pathlib import Path

from sdpbench import load
from sdpbench.formats.writing import write
from sdpbench.paper.probes.speed import Recurrence

from . import PROFILE, titled


class ChebyshevSeries:
    """One Chebyshev series on a block of 16 columns, fused and in SciPy."""

    version = "1"
    timeout = 300
    params = ["G1", "G11", "G14", "G55", "regular:n=32000,degree=8,seed=1"] if PROFILE == "full" else ["G14"]
    param_names = ["instance"]
    rounds, repeat, sample_time, warmup_time = 1, 3, 0.02, 0.0

    def setup_cache(self) -> None:
        """Compile in a process of its own, so that the compiler's memory is in nobody's peak."""
        Recurrence(load("G11")).fused()

    def setup(self, instance: str) -> None:
        self.recurrence = Recurrence(load(instance))
        self.recurrence.fused()

    @titled("Seconds: one series in our kernel")
    def time_fused(self, _: str) -> None:
        self.recurrence.fused()

    @titled("Seconds: one series in SciPy")
    def time_scipy(self, _: str) -> None:
        self.recurrence.scipy()

    @titled("Peak memory: one series in our kernel")
    def peakmem_fused(self, _: str) -> None:
        self.recurrence.fused()

    @titled("Peak memory: one series in SciPy")
    def peakmem_scipy(self, _: str) -> None:
        self.recurrence.scipy()


class FileReading:
    """Reading a graph with 100,000 edges."""

    version = "2"
    params = ["graph.txt", "graph.mtx"]
    param_names = ["file"]
    rounds, repeat, sample_time, warmup_time = 1, 5, 0.01, 0.0

    def setup_cache(self) -> None:
        for name in self.params:
            write(load("regular:n=25000"), Path(name))

    @titled("Seconds: reading a graph with 100,000 edges")
    def time_load(self, name: str) -> None:
        load(name)
