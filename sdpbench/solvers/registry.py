"""The one list of solvers, which the command line, the studies and the contract tests all read."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from sdpbench.errors import unknown
from sdpbench.options import check_options, split_spec
from sdpbench.solvers.annealed_scaling import annealed_scaling
from sdpbench.solvers.mixing import mixing
from sdpbench.solvers.arora_kale import arora_kale, arora_kale_chebyshev
from sdpbench.solvers.exact_mirror_descent import exact_mirror_descent
from sdpbench.solvers.lee_padmanabhan import lee_padmanabhan


@dataclass(frozen=True)
class Solver:
    function: Callable[..., Any]
    default_eps: float
    warm_up: bool = True  # whether a measurement first runs it on a tiny graph

    @property
    def summary(self) -> str:
        return (self.function.__doc__ or "").strip().partition("\n")[0]


@dataclass(frozen=True)
class Variant:
    """A solver with checked options. `name` spells them in one canonical way."""

    name: str
    solver: Solver
    options: dict[str, Any]


DEFAULT_SOLVER = "mixing"

SOLVERS = {
    "mixing": Solver(mixing, 1e-4),
    "annealed-scaling": Solver(annealed_scaling, 1e-2),
    "lee-padmanabhan": Solver(lee_padmanabhan, 0.05),
    "arora-kale": Solver(arora_kale, 0.05),
    "arora-kale-chebyshev": Solver(arora_kale_chebyshev, 0.05),
    "exact-mirror-descent": Solver(exact_mirror_descent, 0.2),
}


def resolve(spec: str, options: Mapping[str, Any] | None = None) -> Variant:
    """The variant that `name:key=value,...` and `options` describe."""
    name, inline = split_spec(str(spec))
    if name not in SOLVERS:
        raise unknown("solver", name, SOLVERS)
    checked = check_options(name, SOLVERS[name].function, {**inline, **(options or {})})
    spelled = ",".join(
        f"{key}={str(value).lower() if isinstance(value, bool) else value}"
        for key, value in sorted(checked.items())
    )
    return Variant(f"{name}:{spelled}" if spelled else name, SOLVERS[name], checked)
