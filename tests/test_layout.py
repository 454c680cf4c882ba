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
from sdpbench.solvers.registry import SOLVERS

PACKAGE = ROOT / "sdpbench"
LAYERS = [
    *(
        "__main__",
        "cli",
        "experiments",
        "report",
        "paper",
        "analysis",
        "measuring",
        "solving",
        "solvers",
        "toolkit",
    ),
    *("mirror", "task"),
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


def test_the_analysis_and_the_checks_import_no_wording_and_no_figure(start):
    for path in [*PACKAGE.glob("analysis/*.py"), *PACKAGE.glob("paper/**/*.py")]:
        assert not [name for name in imported_names(path) if name.startswith(("jinja2", "matplotlib", "tabulate"))]
    program = "import sys, sdpbench.paper.findings; print(*sys.modules)"
    loaded = start("-c", program).communicate()[0].split()
    assert "sdpbench.analysis.frames" in loaded
    assert not [name for name in loaded if name.startswith(("jinja2", "matplotlib", "sdpbench.report"))]


def test_the_analysis_knows_no_solver_by_its_name():
    for path in PACKAGE.glob("analysis/*.py"):
        texts = {node.value for node in ast.walk(ast.parse(path.read_bytes())) if isinstance(node, ast.Constant)}
        assert not texts & set(SOLVERS), path


def private_uses(source):
    """Each private name that a class takes from anything but itself, and each one that is imported."""
    tree = ast.parse(source)
    used = [alias.name for node in ast.walk(tree) if isinstance(node, ast.ImportFrom) for alias in node.names]
    for part in tree.body:
        # A plain function may open a class of its own file. So it may use the private names that the file sets.
        own = set() if isinstance(part, ast.ClassDef) else set(re.findall(r"self\.(_\w+) =", source))
        for node in ast.walk(part):
            if isinstance(node, ast.Attribute) and ast.unparse(node.value) not in ("self", "cls", "super()"):
                used += {node.attr} - own
    return [name for name in used if re.fullmatch(r"_[^_]\w*", name)]


def test_no_part_of_the_papers_algorithm_uses_a_private_name_of_another():
    for path in [*PACKAGE.glob("mirror/*.py"), *PACKAGE.glob("solvers/relatives/*.py")]:
        assert private_uses(path.read_text("utf-8")) == [], path
    reaching = "from a import _b\nclass A:\n    def f(self):\n        self._own = self._part._fill()\n"
    assert private_uses(reaching) == ["_b", "_fill"]


def test_every_library_that_is_imported_is_declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    declared = {
        re.match(r"[\w-]+", line)[0].replace("-", "_")
        for line in [*project["dependencies"], *extras["dask"], *extras["scs"]]
    }
    imported = {name.partition(".")[0] for path in PACKAGE.rglob("*.py") for name in imported_names(path)}
    assert imported - sys.stdlib_module_names - declared == {"sdpbench", "PIL", "markdown_it"}


@pytest.mark.slow
def test_the_wheel_works_outside_the_checkout(start, tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    zipfile.ZipFile(wheel).extractall(site := tmp_path / "site")
    for kind in ("*.py", "*.pyi", "*.j2"):
        assert {path.relative_to(site) for path in site.rglob(kind)} == {
            path.relative_to(ROOT) for path in PACKAGE.rglob(kind)
        }
    program = "from sdpbench import *; print(load('G11').n, toolkit.__file__)"
    path = os.pathsep.join([str(site), os.environ["PYTHONPATH"]])
    out, error = start("-c", program, env=os.environ | {"PYTHONPATH": path}).communicate()
    assert out.startswith(f"800 {site}"), error
