"""The manual's example of a researcher's own project, under asv."""

import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig

import pandas as pd
import pytest
from helpers import ROOT, commit_all, journal, new_repository

EXAMPLE = ROOT / "docs" / "example"
SMALL = "torus:n=16"
BROKEN = """
def {name}(problem, task, right={name}):
    return task.multiply(task.rng.standard_normal((problem.n, 1))) if task.seed == 1 else right(problem, task)
"""


@pytest.fixture
def project(tmp_path):
    """A copy of the example, which asv can build without a network."""
    shutil.copytree(EXAMPLE, tmp_path, dirs_exist_ok=True, ignore=shutil.ignore_patterns("__pycache__"))
    settings = json.loads((tmp_path / "asv.conf.json").read_text())
    settings["build_command"][0] += " --no-build-isolation"
    del settings["install_command"][0]
    (tmp_path / "asv.conf.json").write_text(json.dumps(settings))
    (borrowed := tmp_path / ".asv" / "borrowed").mkdir(parents=True)
    (borrowed / "sitecustomize.py").write_text(
        f"import loopback_only, site\nloopback_only.install()\nsite.addsitedir({sysconfig.get_path('purelib')!r})\n"
    )
    return tmp_path


def asv(project, *words):
    """Run asv. The environment that it builds borrows this one's libraries and kernels, which saves minutes."""
    path = os.pathsep.join([f"{project}/.asv/borrowed", os.environ["PYTHONPATH"]])
    offline = {"PIP_NO_INDEX": "1", "VIRTUALENV_NO_PERIODIC_UPDATE": "1"}
    environment = os.environ | offline | {"ASV_PYTHONPATH": path, "HOME": str(project / ".asv")}
    command = [sys.executable, "-m", "asv", *words]
    done = subprocess.run(command, cwd=project, env=environment, capture_output=True, text=True)
    return done.returncode, done.stdout + done.stderr


@pytest.mark.slow
def test_asv_flags_a_commit_that_makes_the_solver_dearer(project, command):
    new_repository(project)
    asv(project, "machine", "--yes")
    status, printed = asv(project, "run", "--show-stderr", "--bench", r"track_matvecs.*0\.1\)")
    assert (status, "does not take" in printed) == (0, False), printed
    tracked = json.loads((project / ".asv/results/benchmarks.json").read_text())["mine.Mine.track_matvecs"]
    assert tracked["param_names"] == ["solver", "instance", "eps"]
    assert command("report")[0] == 0
    rows = pd.read_csv("out/report/measurements.csv")
    assert (len(rows), set(rows["status"]), set(rows["instance"])) == (12, {"solved"}, {"G14", "graphs/mine.txt"})

    solver = project / "mysolver" / "__init__.py"
    solver.write_text(solver.read_text().replace("CHECKS = 10", "CHECKS = 100"))
    head = commit_all(project)
    status, printed = asv(project, "continuous", "--bench", r"track_matvecs\('mine', 'G14', 0.1", "HEAD~1", "HEAD")
    assert (status, "PERFORMANCE DECREASED" in printed) == (1, True), printed
    status, _, error = command("report")
    assert (status, "this code's rows" in error) == (0, True)
    rows = pd.read_csv("out/report/measurements.csv")
    assert (set(rows["commit"]), set(rows["matvecs"])) == ({head}, {1600})

    # With one seed of three, it now returns noise at once.
    solver.write_text(
        solver.read_text() + "\n" + BROKEN.format(name=re.search(r"def (\w+)", solver.read_text())[1])
    )
    commit_all(project)
    status, printed = asv(project, "continuous", "--bench", r"track_matvecs\('mine', 'G14', 0.1", "HEAD~1", "HEAD")
    assert (status, "PERFORMANCE DECREASED" in printed) == (1, True), printed
    assert asv(project, "publish")[0] == 0


@pytest.mark.slow
def test_asv_tells_commits_apart_in_parallel_and_fails_one_that_hangs(project):
    (benchmark := project / "benchmarks" / "mine.py").write_text(
        f"import sdpbench\nclass Mine(sdpbench.Benchmark):\n    instances, solvers = {SMALL!r}, 'mine'\n"
    )
    solver = project / "mysolver" / "__init__.py"
    source = "def {name}(problem, task):\n    task.matvecs += {count}\n    {more}\n    return [[1.0]] * problem.n\n"
    name = re.search(r"mysolver:(\w+)", (project / "pyproject.toml").read_text())[1]
    # A parallel kernel with a signature starts OpenMP's threads when it is imported.
    eager = "import numba\n@numba.njit('f8(i8)', parallel=True)\ndef total(n):\n"
    eager += "    s = 0.0\n    for i in numba.prange(n):\n        s += i\n    return s\n"
    new_repository(project)
    commits = {}
    for count, text in ((1, source), (2, eager + source)):
        solver.write_text(text.format(name=name, count=count, more="total(99)" if count == 2 else "pass"))
        commits[commit_all(project)] = count
    asv(project, "machine", "--yes")
    status, printed = asv(project, "run", "--parallel", "2", "-e", "--bench", "track_matvecs", "HEAD~2..HEAD")
    assert status == 0, printed
    assert {
        entry["row"]["commit"]: entry["row"]["matvecs"] for entry in journal(project / ".asv/results")
    } == commits

    solver.write_text(source.format(name=name, count=1, more="while problem.n == 16: pass"))
    benchmark.write_text(benchmark.read_text() + "    time_limit = 1\n")
    commit_all(project)
    status, printed = asv(project, "continuous", "-e", "--bench", "track_matvecs", "HEAD~2", "HEAD")
    assert (status != 0, "did not stop by itself" in printed) == (True, True), printed


@pytest.mark.slow
def test_a_solver_in_the_benchmarks_folder_claims_no_commit(project, command):
    (project / "benchmarks" / "mine.py").write_text(
        "from sdpbench import Benchmark, register_solver\n"
        "register_solver('mine', lambda problem, task: [[1.0]] * problem.n)\n"
        "class Mine(Benchmark):\n"
        f"    instances, solvers = {SMALL!r}, ['mine', 'mixing']\n"
    )
    head = new_repository(project)
    asv(project, "machine", "--yes")
    status, printed = asv(project, "run", "--python=same", "--set-commit-hash=HEAD", "-e", "-b", "track_seconds")
    assert (status, "does not take the solver mine from the commit" in printed) == (0, True), printed
    assert command("report")[0] == 0
    assert list(pd.read_csv("out/report/measurements.csv")["commit"].fillna("")) == ["", head]


THREADED = """
import numba
import numpy as np
import sdpbench
from sdpbench.measuring import store

@numba.njit(parallel=True)
def total(values):
    return values.sum()

total(np.ones(9))
store.run_isolated = None  # A fork of this process would have no threads.

class Threaded(sdpbench.Benchmark):
    instances, threads = ["torus:n=16"], 2
"""


@pytest.mark.slow
def test_another_configuration_a_dry_run_and_a_users_threads(project):
    settings = json.loads((project / "asv.conf.json").read_text())
    (project / "other.json").write_text(json.dumps(settings | {"results_dir": "kept"}))
    (project / "benchmarks" / "mine.py").write_text(THREADED)
    new_repository(project)
    asv(project, "machine", "--yes")
    run = ("run", "--config", "other.json", "--python=same", "--show-stderr", "--bench", "track_matvecs")
    assert asv(project, *run, "--dry-run")[0] == 0 and not list(project.rglob("rows.jsonl"))
    assert asv(project, *run)[0] == 0
    assert [path.parent.name for path in project.rglob("rows.jsonl")] == ["kept"]
