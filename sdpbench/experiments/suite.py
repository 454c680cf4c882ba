"""Our own classes for asv, which are made from the studies in two steps.

asv sends a case to the commit that it measures as a mere index. So every commit must have the same list of cases.
`listing` makes that list as plain data, and is always run on the working tree. `tracked_classes` makes the classes
from it, and is run on the commit.
"""

import json
import math
import re
import subprocess
import sys
from dataclasses import replace
from pkgutil import resolve_name
from typing import Any

from sdpbench.experiments.instances import Listed
from sdpbench.experiments.tracked import FIGURES, Plan, Tracked, tracking
from sdpbench.instances.gset import catalogue
from sdpbench.measuring import asv_project
from sdpbench.measuring.case import Case, Tuning, plan_columns
from sdpbench.measuring.errors import GAP
from sdpbench.measuring.measure import exercise
from sdpbench.paper.studies import MAIN, STUDIES
from sdpbench.paper.study import AsvClass, Study, Work
from sdpbench.solvers.registry import is_built_in
from sdpbench.support import compilation
from sdpbench.support.errors import unknown

Entry = dict[str, Any]  # one class in the listing

_PROFILES = ("default", "full")


def listing(profile: str) -> list[Entry]:
    """Return an entry for each class of a profile."""
    if profile not in _PROFILES:
        raise unknown("profile", profile, _PROFILES)
    entries = []
    for study in STUDIES.values():
        classes = study.asv_classes(profile == "full")
        if profile == "default" and study.name not in MAIN:  # It keeps its time for the first page's questions.
            classes = {home: cases[:1] for home, cases in classes.items()}
        plan = plan_columns(case for cases in classes.values() for case in cases)
        entries += [_entry(study, home, cases, profile) | {"plan": plan} for home, cases in classes.items()]
    return entries


def _entry(study: Study, home: AsvClass, cases: list[Work], profile: str) -> Entry:
    points = [_values(home, case) for case in cases]
    names = list(home.parameters or ("solver", "instance", "eps"))
    if not home.parameters and not _is_a_grid(points, names):
        names = ["case"]
    title = f"{home.subject} ({study.name})"
    figures = {name: [f"{one.title}: {title}", one.unit] for name, one in (FIGURES | study.tracked).items()}
    if all(case.error == GAP.name and case.instance not in catalogue() for case in cases):
        del figures["true_error"]  # No optimum is known.
    return {
        "name": home.name,
        "study": study.name,
        "is_published": study.is_published,
        "runs": sum(case.all_runs if isinstance(case, Tuning) else 1 for case in cases),
        "profile": profile,
        "version": f"2 {profile}",  # The profiles differ in their seeds and limits, so each is a series of its own.
        "param_names": names,
        "figures": figures,
        "work": [[[one[name] for name in names], _plain(case)] for one, case in zip(points, cases, strict=True)],
    }


def _values(home: AsvClass, case: Work) -> dict[str, Any]:
    """Return all the values of a case that asv may have as parameters. Its seeds share a label."""
    sizes = {name: int(value) for name, value in re.findall(r"\b(n|degree)=(\d+)", case.instance)}
    label = (replace(case, seed=0) if isinstance(case, Case) else case).label
    named = {"instance": case.instance, "family": case.instance.partition(":")[0], "case": label}
    return {"eps": None} | vars(case) | named | sizes | dict(home.own_values(case))


def _is_a_grid(points: list[dict[str, Any]], names: list[str]) -> bool:
    """Tell whether each combination of the values is one case. asv runs them all."""
    combinations = {tuple(point[name] for name in names) for point in points}
    is_full = len(combinations) == math.prod(len(set(values)) for values in zip(*combinations, strict=True))
    is_distinct = len(combinations) == len({point["case"] for point in points})
    return is_full and is_distinct and points[0]["eps"] is not None


def _plain(case: Work) -> dict[str, Any]:
    probe = getattr(case, "probe", None)
    return vars(case) | ({"probe": f"{probe.__module__}:{probe.__name__}"} if probe else {})


def _work(plain: dict[str, Any]) -> Work:
    if "runs" in plain:
        return replace(Tuning(**plain), instances=tuple(plain["instances"]), tested_on=tuple(plain["tested_on"]))
    return Case(**plain | {"probe": plain["probe"] and resolve_name(plain["probe"])})


def tracked_classes(entries: list[Entry], module: str) -> dict[str, type]:
    """Return the classes of a listing, by their names. One of a study that this commit lacks is left out."""
    if not asv_project.is_discovering():
        _compile_and_load({case["solver"].partition(":")[0] for entry in entries for _, case in entry["work"]})
    return {entry["name"]: _tracked(entry, module) for entry in entries if entry["study"] in STUDIES}


def _tracked(entry: Entry, module: str) -> type:
    study = STUDIES[entry["study"]]
    work: dict[tuple[Any, ...], list[Work]] = {}
    for values, plain in entry["work"]:
        work.setdefault(tuple(values), []).append(_work(plain))
    names = {case.instance for cases in work.values() for case in cases}
    instances = {name: Listed(name, study.problems[name]() if name in study.problems else name) for name in names}
    plan = Plan(entry["param_names"], work, instances, entry["profile"], only_ours=True, may_miss=study.may_miss)
    plan = replace(plan, columns=entry.get("plan", {}))  # An older working tree lists none.
    members = {"__module__": module, "version": entry["version"]}
    for name, figure in (FIGURES | study.tracked).items():
        if name in entry["figures"]:
            members[f"track_{name}"] = tracking(name, figure, pretty_name=entry["figures"][name][0])
    return type(entry["name"], (Tracked,), members, plan=plan)


def _compile_and_load(solvers: set[str]) -> None:
    """Load the kernels once for all the cases. Other processes compile them, so that this one stays small."""
    with compilation.forbidden():
        missing = [solver for solver in sorted(filter(is_built_in, solvers)) if not exercise(solver)]
        program = "import sys, sdpbench.measuring.measure as m; list(map(m.exercise, sys.argv[1:]))"
        # The paper's solvers share most of their kernels, and so go to one process.
        papers = [solver for solver in missing if solver.startswith(("lee-padmanabhan", "arora-kale"))]
        shares = papers, [solver for solver in reversed(missing) if solver not in papers]
        for process in [subprocess.Popen([sys.executable, "-c", program, *share]) for share in shares if share]:
            process.wait()
        for solver in missing:
            exercise(solver)


if __name__ == "__main__":
    print(json.dumps(listing(sys.argv[1])))
