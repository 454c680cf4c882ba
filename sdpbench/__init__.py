"""Certified benchmarks for semidefinite programs with diagonal constraints.

The names in `__all__` are the public interface; every submodule is private. They are imported on first use, so
that `sdpbench --help` and asv's many short processes do not pay for Numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sdpbench.comparison.sweep import compare
    from sdpbench.errors import InputError, Notice
    from sdpbench.instances.loading import load
    from sdpbench.problem import Problem, maxcut
    from sdpbench.result import Result, Status
    from sdpbench.rounding import Cut, round_cut
    from sdpbench.solvers.proof_cost import proof_cost
    from sdpbench.solvers.registry import register_solver
    from sdpbench.solving import solve

__all__ = [
    "Cut",
    "InputError",
    "Notice",
    "Problem",
    "Result",
    "Status",
    "compare",
    "load",
    "maxcut",
    "proof_cost",
    "register_solver",
    "round_cut",
    "solve",
]

_HOMES = {
    "Cut": "rounding",
    "InputError": "errors",
    "Notice": "errors",
    "Problem": "problem",
    "Result": "result",
    "Status": "result",
    "compare": "comparison.sweep",
    "load": "instances.loading",
    "maxcut": "problem",
    "proof_cost": "solvers.proof_cost",
    "register_solver": "solvers.registry",
    "round_cut": "rounding",
    "solve": "solving",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'sdpbench' has no attribute {name!r}")
    return getattr(import_module(f"sdpbench.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
