"""Today's cases on a commit from before version 0.5.0, which has no `experiments.suite`.

They are run through `sdpbench.solve`, which every release has. That gives the costs and the certified gap of a
plain solve. Every other figure, and every case with a budget, is skipped.
"""

import json
import statistics
from collections.abc import Callable
from pathlib import Path
from typing import Any

import sdpbench

_OF_A_RESULT = {"seconds": "seconds", "matvecs": "matvecs", "certified_gap": "gap"}


def _solved(case: dict[str, Any]) -> dict[str, float]:
    if case["budget"]:
        raise NotImplementedError("This commit is too old for a case with a budget.")
    settings = {name: case[name] for name in ("seed", "time_limit", "threads")}
    try:
        problem = sdpbench.load(case["instance"])
        sdpbench.solve(problem, case["solver"], 0.1, **settings)  # This loads the kernels.
        result = sdpbench.solve(problem, case["solver"], case["eps"], **settings)
    except sdpbench.InputError as error:  # This commit does not have the solver, an option, or the graph.
        raise NotImplementedError(str(error)) from None
    return {name: float(getattr(result, field)) for name, field in _OF_A_RESULT.items()}


def _tracking(name: str, title: str, unit: str) -> Callable[..., float]:
    def track(self: Any, *_: Any) -> float:
        return statistics.median(row.get(name, float("nan")) for row in self.rows)

    track.__name__ = f"track_{name}"
    vars(track).update(unit=unit, pretty_name=title)
    return track


def _tracked(entry: dict[str, Any], module: str) -> type:
    points = [tuple(values) for values, _ in entry["work"]]

    class Solves:
        version, param_names, timeout = entry["version"], entry["param_names"], 86_400
        params = [list(dict.fromkeys(values)) for values in zip(*points, strict=True)]

        def setup_cache(self) -> None:
            """With this method, asv gives all cases one working folder, in which each is solved only once."""

        def setup(self, *values: Any) -> None:
            if values not in points:
                raise NotImplementedError
            memo = Path(f"{entry['name']}-{points.index(values)}.json")
            if not memo.exists():
                memo.write_text(json.dumps([_solved(case) for own, case in entry["work"] if tuple(own) == values]))
            self.rows = json.loads(memo.read_text())

    tracks = {f"track_{name}": _tracking(name, *words) for name, words in entry["figures"].items()}
    return type(entry["name"], (Solves,), {"__module__": module} | tracks)


def tracked_classes(entries: list[dict[str, Any]], module: str) -> dict[str, type]:
    return {entry["name"]: _tracked(entry, module) for entry in entries}
