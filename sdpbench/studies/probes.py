"""Extra measurements that a case can ask for. Each adds to its row's `details`."""

from collections.abc import Callable
from typing import Any

from sdpbench.problem import Problem
from sdpbench.result import Result
from sdpbench.studies import mechanism, speed

PROBES: dict[str, Callable[[Problem, Result], dict[str, Any]]] = {
    "mechanism": mechanism.trace,
    "kernels": speed.step_seconds,
}
