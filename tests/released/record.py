"""Record what a release offers: `python record.py CHECKOUT FOLDER`, with CHECKOUT on PYTHONPATH.

The tests use `interface` too, so that the release and today's code are described in the same way.
"""

import csv
import dataclasses
import gzip
import importlib
import inspect
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from itertools import product
from pathlib import Path

import pandas as pd
import typer

import sdpbench

INSTANCE = "regular:n=20,degree=3,seed=1"
COMPARE = ("compare", INSTANCE, "--solver", "mixing", "--solver", "lee-padmanabhan", "--eps", "0.2")
TUNE = ("tune", INSTANCE, "--solver", "mixing:rank=2..8,eps=1e-6", "--budget", "500", "--runs", "4", "--seeds", "2")
# For each of these studies, the tests repeat the published rows of this graph and this ε.
REPEATED = {"race": ("G1", "0.003"), "eps": ("G11", "0.1"), "guarantee": ("G11", "0.05")}
# The manual describes these files of `tables/`. The last four come from a comparison by an error.
TABLES = ("ranking", "pairs", "pairs-by-instance", "versus", "within-budget", "exponents-in-error", "error-in-m")
# `plot` draws these too, although the published report does not have them.
OTHER_FIGURES = (
    *("gap-vs-time", "cost-vs-error", "rivals", "profile"),
    *("convergence", "convergence-seconds", "convergence-matvecs"),
)
CALLS = {
    "pairs": sdpbench.pairs,
    "pairs by instance": lambda rows, error: sdpbench.pairs(rows, "instance", error=error),
    "exponents": sdpbench.exponents,
}


def interface():
    """Describe the public names, signatures, fields and commands of the sdpbench that is imported."""
    from sdpbench.cli.app import app

    public = {name: getattr(sdpbench, name) for name in sdpbench.__all__}
    functions = {name: value for name, value in public.items() if inspect.isfunction(value)}
    functions["Problem"] = sdpbench.Problem
    tools = {name: getattr(sdpbench.toolkit, name) for name in sdpbench.toolkit.__all__}
    members = {}
    for name, tool in tools.items():
        if inspect.isfunction(tool):
            functions[f"toolkit.{name}"] = tool
        elif inspect.isclass(tool):
            members[name] = [member for member in dir(tool) if not member.startswith("_")]
            for member, method in inspect.getmembers(tool, inspect.isfunction):
                if member in ("__init__", "__call__", *members[name]):
                    functions[f"toolkit.{name}.{member}"] = method
    commands = typer.main.get_command(app).commands
    return {
        "names": list(public),
        "toolkit": [*tools, *(f"{name}.{member}" for name in members for member in members[name])],
        "parameters": {name: _parameters(function) for name, function in functions.items()},
        "fields": {name: [field.name for field in dataclasses.fields(public[name])] for name in ("Result", "Cut")},
        "problem": [name for name in vars(sdpbench.Problem([[1.0]])) if not name.startswith("_")],
        "statuses": {status.name: status.value for status in sdpbench.Status},
        "commands": {name: _flags(command) for name, command in commands.items()},
    }


def asv_classes(checkout):
    """Return the methods that asv tracks in each class of the checkout's benchmarks, in either profile."""
    from sdpbench.experiments.suite import listing

    found = {
        f"studies.{entry['name']}": [f"track_{name}" for name in entry["figures"] if name != "fused_over_mkl"]
        for entry in [*listing("default"), *listing("full")]
    }
    sys.path.insert(0, str(checkout))
    for module in ("kernels", "overhead"):
        for name, value in vars(importlib.import_module(f"benchmarks.{module}")).items():
            methods = [method for method in dir(value) if method.startswith(("track_", "time_", "peakmem_"))]
            if inspect.isclass(value) and methods:
                found[f"{module}.{name}"] = methods
    return found


def studies():
    listed = subprocess.check_output([sys.executable, "-m", "sdpbench", "list", "studies"], text=True)
    return re.findall(r"(?m)^[\w-]+", listed)


def frames(source):
    """Return what `pairs` and `exponents` give for a file of rows, by each error. None stands for a refusal."""
    rows, found = pd.read_csv(source, low_memory=False), {}
    for (name, call), error in product(CALLS.items(), (None, "proof", "true")):
        try:
            found[f"{name}, error={error}"] = call(rows, error=error).to_csv(index=False)
        except sdpbench.InputError:
            found[f"{name}, error={error}"] = None
    return found


def _write_analyses(checkout, folder):
    """Keep the published rows with their verdicts, their names, and the frames of every release's rows."""
    (folder / "studies").mkdir()
    published = checkout / "reports"
    shutil.copy(published / "claims.csv", folder / "studies")
    _write_packed(folder / "studies" / "measurements.csv.gz", (published / "measurements.csv").read_bytes())
    names = {
        "studies": studies(),
        "claims": [*pd.read_csv(published / "claims.csv")["claim"].unique()],
        "figures": [*sorted(path.stem for path in published.glob("figures/*.png")), *OTHER_FIGURES],
        "tables": TABLES,
        "asv": asv_classes(checkout),
    }
    (folder / "names.json").write_text(json.dumps(names, indent=1) + "\n")
    sources = sorted(folder.parent.glob("*/**/measurements.csv*"))
    found = {source.relative_to(folder.parent).as_posix(): frames(source) for source in sources}
    _write_packed(folder / "frames.json.gz", json.dumps(found).encode())


def _write_packed(path, content):
    path.write_bytes(gzip.compress(content, mtime=0))


def _parameters(function):
    described = {}
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        facts = described[parameter.name] = {}
        if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
            facts["position"] = position
        if parameter.default is not parameter.empty:
            facts["default"] = repr(parameter.default)
        elif parameter.kind is not parameter.VAR_KEYWORD:
            facts["required"] = True
    return described


def _flags(command):
    described = {}
    for position, parameter in enumerate(command.params):
        names = [*parameter.opts, *parameter.secondary_opts]
        if parameter.param_type_name == "argument":
            names = [f"argument {position + 1}"]
        for name in names:
            described[name] = {"required": True} if parameter.required else {"default": str(parameter.default)}
    return described


def _examples(checkout):
    """Return the python and console blocks of the manual, each under the name of its page."""
    parts = []
    for page in [checkout / "README.md", *sorted(checkout.glob("docs/*.md"))]:
        blocks = re.findall(r"```(?:python|console)\n.*?```\n", page.read_text("utf-8"), re.DOTALL)
        if blocks:
            parts += [f"=== {page.name}\n", *blocks]
    return "\n".join(parts)


def _write_stored_files(folder):
    environment = os.environ | {"SDPBENCH_HOST": "test-machine"}
    with tempfile.TemporaryDirectory() as scratch:
        solve = ("solve", INSTANCE, "--out", "solution.npz")
        for arguments in (solve, (*COMPARE, "--out", "."), (*TUNE, "--out", "tuned")):
            subprocess.run([sys.executable, "-m", "sdpbench", *arguments], cwd=scratch, env=environment, check=True)
        (folder / "tuned").mkdir()
        for name in ("solution.npz", "measurements.csv", "rows.jsonl", "history.csv"):
            shutil.copy(Path(scratch, name), folder / name)
        for name in ("measurements.csv", "rows.jsonl", "trials.csv"):
            shutil.copy(Path(scratch, "tuned", name), folder / "tuned" / name)


def _published_rows(checkout):
    with (checkout / "reports" / "measurements.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    numbers = "eps", "seed", "matvecs", "value", "upper_bound"
    return [
        {"solver": row["solver"], "instance": row["instance"], **{name: float(row[name]) for name in numbers}}
        for row in rows
        if REPEATED.get(row["study"]) == (row["instance"], row["eps"])
    ]


if __name__ == "__main__":
    checkout, folder = map(Path, sys.argv[1:])
    (folder / "examples.txt").write_text(_examples(checkout), "utf-8")
    (folder / "interface.json").write_text(json.dumps(interface(), indent=1) + "\n")
    (folder / "published.json").write_text(json.dumps(_published_rows(checkout), indent=1) + "\n")
    _write_stored_files(folder)
    _write_analyses(checkout, folder)
