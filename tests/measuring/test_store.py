"""A stored row is reused exactly when nothing that it depends on has changed."""

import os
import shutil
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from helpers import journal

import sdpbench
from sdpbench.instances.gset import catalogue
from sdpbench.measuring.case import Case
from sdpbench.measuring.jobs import Instance, Version, make_job
from sdpbench.solvers.registry import load_files, resolve

PACKAGE = Path(sdpbench.__file__).parent
SMALL = "torus:n=16"
SOLVER = """
import sdpbench
{source}

def mine(problem, task):
    task.matvecs = RANK
    return [[1.0]] * problem.n

sdpbench.register_solver("{name}", mine)
"""


@pytest.fixture(autouse=True)
def no_report(monkeypatch):
    """These tests read the journal, and writing the report would be most of their time."""
    monkeypatch.setattr("sdpbench.report.folder.update", lambda *_: None)


def runs(out, solver="mixing", **options):
    """Compare, and return how many runs that took."""
    before = len(journal(out))
    sdpbench.compare([SMALL], [solver], 0.1, out=out, **options)
    return len(journal(out)) - before


@pytest.mark.slow
def test_a_row_depends_on_the_code_that_its_run_used_and_on_no_other(start, tmp_path):
    copy = shutil.copytree(PACKAGE, tmp_path / "sdpbench")  # The compiled kernels come along.
    shutil.copytree(PACKAGE.parent / "datasets", tmp_path / "datasets")
    (tmp_path / "graph.net").write_text("*Vertices 3\n*Edges\n1 2\n2 3\n")
    program = (
        "import sdpbench, sdpbench.report.folder as report; report.write = lambda *_: None;"
        "sdpbench.compare(['graph.net'], ['mixing', 'frank-wolfe'], 0.1, out='out')"
    )

    def solvers_run_after_editing(*files):
        for file in files:
            (copy / file).write_text((copy / file).read_text() + "# an edit\n")
        before = len(journal(tmp_path / "out"))
        process = start("-c", program)
        assert process.wait() == 0, process.stderr.read()
        return [entry["row"]["solver"] for entry in journal(tmp_path / "out")[before:]]

    assert solvers_run_after_editing() == ["mixing", "frank-wolfe"]
    unused = "formats/network/pajek.py", "instances/families.py", "mirror/descent.py", "paper/checks.py"
    assert solvers_run_after_editing(*unused, "solvers/low_rank/sweeps.py") == ["mixing"]
    assert solvers_run_after_editing("toolkit/krylov.py") == ["frank-wolfe"]
    assert solvers_run_after_editing("certificate/lift.py") == ["mixing", "frank-wolfe"]


@pytest.mark.parametrize("change", ["host", "host behind one name", "libraries"])
def test_a_row_of_another_machine_is_not_reused(tmp_path, monkeypatch, change):
    monkeypatch.setenv("SDPBENCH_HOST", "one")
    assert (runs(tmp_path), runs(tmp_path)) == (1, 0)
    if change == "host":
        monkeypatch.setenv("SDPBENCH_HOST", "another")
    elif change == "libraries":
        monkeypatch.setattr("sdpbench.measuring.provenance.versions", lambda: "numba 99")
    else:
        monkeypatch.setattr("platform.node", lambda: "elsewhere")
    assert runs(tmp_path) == 1


def test_a_row_depends_on_the_values_that_a_solver_captures(tmp_path):
    def with_columns(columns):
        sdpbench.register_solver("mine", lambda problem, task: np.ones((problem.n, columns)))
        return runs(tmp_path, "mine")

    assert [with_columns(1), with_columns(1), with_columns(2)] == [1, 0, 1]


def test_a_row_depends_on_the_build_of_an_outside_program(tmp_path, monkeypatch):
    program = tmp_path / "sdplr"
    program.touch(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")

    def with_script(script):
        program.write_text(f"#!/bin/sh\n{script}\n")
        return runs(tmp_path / "out", "sdplr")

    assert [with_script("exit 1"), with_script("exit 1"), with_script("exit 2")] == [1, 0, 1]


@pytest.mark.parametrize(
    ("source", "edited"),
    [
        ("from params import RANK", "params.py"),
        ("from helper import RANK", "params.py"),
        ("RANK = int(open(__file__.replace('mine.py', 'rank.txt')).read())", "rank.txt"),
    ],
)
def test_a_row_depends_on_what_a_users_file_imports_or_reads(command, monkeypatch, source, edited):
    monkeypatch.setattr(sys, "path", list(sys.path))
    Path("helper.py").write_text("from params import RANK\n")
    Path("mine.py").write_text(SOLVER.format(source=source, name="mine"))

    def matvecs(rank):
        Path(edited).write_text(f"RANK = {rank}" if edited == "params.py" else str(rank))
        command("compare", SMALL, "--load", "mine.py", "--solver", "mine", "--out", "out")
        for name in ("params", "helper"):
            sys.modules.pop(name, None)
        return journal(Path("out"))[-1]["row"]["matvecs"]

    assert [matvecs(4), matvecs(4), matvecs(16)] == [4, 4, 16]
    assert len(journal(Path("out"))) == 2


def test_two_loaded_files_each_get_the_modules_beside_them(command, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    for name, rank in (("a", 4), ("b", 16)):
        Path(name).mkdir()
        Path(name, "settings.py").write_text(f"RANK = {rank}")
        Path(name, "mine.py").write_text(SOLVER.format(source="from settings import RANK", name=name))
    command(
        "compare",
        SMALL,
        *["--load", "a/mine.py", "--load", "b/mine.py", "--solver", "a", "--solver", "b", "--out", "out"],
    )
    assert [entry["row"]["matvecs"] for entry in journal(Path("out"))] == [4, 16]


def test_a_run_after_an_edit_is_not_kept_under_the_old_key(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    (helper := tmp_path / "edited_helper.py").write_text("STEPS = 1\n")
    (file := tmp_path / "edited.py").write_text(
        "import sdpbench, edited_helper\n"
        "def mine(problem, task):\n"
        "    task.matvecs += edited_helper.STEPS\n"
        "    return [[1.0]] * problem.n\n"
        "sdpbench.register_solver('mine', mine)\n"
    )
    load_files([file])

    def compare(**more):
        return sdpbench.compare("torus:n=16", "mine", seeds=3, out=tmp_path / "out", **more)

    with pytest.warns(sdpbench.Notice, match="edited_helper.py was changed"):
        rows = compare(progress=lambda _: helper.write_text("STEPS = 22\n"))
    assert list(rows["status"]) == ["inaccurate", "failed", "failed"]
    helper.write_text("STEPS = 1\n")
    assert list(compare()["matvecs"]) == [1, 1, 1]


def test_a_row_depends_on_a_class_that_the_solver_is_given(tmp_path):
    def matvecs(steps):
        (file := tmp_path / "given.py").write_text(
            "import functools, sdpbench, test_store\n"
            f"class Part:\n    steps = {steps}\n"
            "sdpbench.register_solver('mine', functools.partial(test_store.with_a_part, Part))\n"
        )
        load_files([file])
        return sdpbench.compare("torus:n=16", "mine", out=tmp_path / "out")["matvecs"][0]

    assert [matvecs(1), matvecs(22)] == [1, 22]


def with_a_part(part, problem, task):
    task.matvecs += part.steps
    return [[1.0]] * problem.n


def test_a_row_depends_on_the_catalogues_optimum(monkeypatch):
    def key():
        return make_job(Case("test", "mixing", "G11", 0.1), resolve("mixing"), Instance("G11"), Version("", {})).key

    before = key()
    monkeypatch.setitem(catalogue(), "G11", replace(catalogue()["G11"], sdp_lower=600.0))
    assert key() != before
