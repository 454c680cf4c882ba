"""The folders depend on each other in one direction, and the built wheel holds all that it needs."""

import ast
import os
import re
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest
from hatchling.builders.wheel import WheelBuilder
from helpers import ROOT

import sdpbench

PACKAGE = ROOT / "sdpbench"
LAYERS = [
    *("__main__", "cli", "experiments", "paper", "report", "measuring", "solving", "solvers", "toolkit"),
    *("instances", "formats", "rounding", "certificate", "result", "problems", "kernels", "support"),
]


def imported_names(path):
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def layer_of(name):
    """A public name belongs to the folder that defines it."""
    part = name.split(".")[1]
    return part if part in LAYERS else getattr(sdpbench, part).__module__.split(".")[1]


def test_no_folder_imports_one_above_it():
    for path in set(PACKAGE.rglob("*.py")) - {PACKAGE / "__init__.py"}:
        own = LAYERS.index(Path(path.relative_to(PACKAGE).parts[0]).stem)
        for name in imported_names(path):
            if name.startswith("sdpbench.") and name != "sdpbench.__version__":
                assert LAYERS.index(layer_of(name)) >= own, (path, name)


def test_every_library_that_is_imported_is_declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    declared = {
        re.match(r"[\w-]+", line)[0] for line in [*project["dependencies"], *extras["dask"], *extras["scs"]]
    }
    imported = {name.partition(".")[0] for path in PACKAGE.rglob("*.py") for name in imported_names(path)}
    assert imported - sys.stdlib_module_names - declared == {"sdpbench", "PIL", "markdown_it"}


@pytest.mark.slow
def test_the_wheel_works_outside_the_checkout(start, tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    zipfile.ZipFile(wheel).extractall(site := tmp_path / "site")
    assert {path.relative_to(site) for path in site.rglob("*.py")} == {
        path.relative_to(ROOT) for path in PACKAGE.rglob("*.py")
    }
    program = "from sdpbench import *; print(load('G11').n, toolkit.__file__)"
    path = os.pathsep.join([str(site), os.environ["PYTHONPATH"]])
    out, error = start("-c", program, env=os.environ | {"PYTHONPATH": path}).communicate()
    assert out.startswith(f"800 {site}"), error
