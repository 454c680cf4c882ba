"""Certified benchmarks for semidefinite programs with diagonal constraints.

The names in `__all__` are the public interface; every submodule is private. They are imported on first use, so
that `sdpbench --help` and asv's many short processes do not pay for Numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sdpbench.errors import InputError, Notice
    from sdpbench.instances.loading import load
    from sdpbench.problem import Problem, maxcut
    from sdpbench.result import Result, Status
    from sdpbench.solving import solve

__all__ = ["InputError", "Notice", "Problem", "Result", "Status", "load", "maxcut", "solve"]

_HOMES = {
    "InputError": "errors",
    "Notice": "errors",
    "Problem": "problem",
    "Result": "result",
    "Status": "result",
    "load": "instances.loading",
    "maxcut": "problem",
    "solve": "solving",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'sdpbench' has no attribute {name!r}")
    return getattr(import_module(f"sdpbench.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
