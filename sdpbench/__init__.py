"""Certified benchmarks for semidefinite programs with diagonal constraints.

The names in `__all__` are the public interface; every other submodule is private. They are imported on first use,
so that `sdpbench --help` and asv's many short processes do not pay for Numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sdpbench import toolkit
    from sdpbench.experiments.analysis import exponents, pairs, plot
    from sdpbench.experiments.benchmark import Benchmark
    from sdpbench.experiments.compare import compare
    from sdpbench.experiments.study import study
    from sdpbench.experiments.tune import tune
    from sdpbench.instances.loading import load
    from sdpbench.paper.proof_cost import proof_cost
    from sdpbench.problems.maxcut import maxcut
    from sdpbench.problems.problem import Problem
    from sdpbench.problems.quadratic import ising, qubo
    from sdpbench.result import Result, Status
    from sdpbench.rounding.cut import Cut, round_cut
    from sdpbench.solvers.registry import register_program, register_solver
    from sdpbench.solving.paper_errors import paper_errors
    from sdpbench.solving.solve import solve
    from sdpbench.solving.verify import Verification, verify
    from sdpbench.support.errors import InputError, Notice

__version__ = "0.5.0"

_HOMES = {
    "Benchmark": "experiments.benchmark",
    "Cut": "rounding.cut",
    "InputError": "support.errors",
    "Notice": "support.errors",
    "Problem": "problems.problem",
    "Result": "result",
    "Status": "result",
    "Verification": "solving.verify",
    "compare": "experiments.compare",
    "exponents": "experiments.analysis",
    "ising": "problems.quadratic",
    "load": "instances.loading",
    "maxcut": "problems.maxcut",
    "pairs": "experiments.analysis",
    "paper_errors": "solving.paper_errors",
    "plot": "experiments.analysis",
    "proof_cost": "paper.proof_cost",
    "qubo": "problems.quadratic",
    "register_program": "solvers.registry",
    "register_solver": "solvers.registry",
    "round_cut": "rounding.cut",
    "solve": "solving.solve",
    "study": "experiments.study",
    "tune": "experiments.tune",
    "verify": "solving.verify",
}
__all__ = [*_HOMES, "toolkit"]


def __getattr__(name: str) -> Any:
    if name == "toolkit":
        return import_module("sdpbench.toolkit")
    if name not in _HOMES:
        raise AttributeError(f"module 'sdpbench' has no attribute {name!r}")
    return getattr(import_module(f"sdpbench.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
