"""What a user had before sdpbench grew stays theirs: names of solvers, files in a folder, and extreme weights."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import RELEASED

import sdpbench

SMALL = "torus:n=16"
STORED = RELEASED / "68f204e" / "measurements.csv"


@pytest.mark.parametrize("name", ["trust-region", "klein-lu", "lee-padmanabhan-adaptive"])
def test_a_users_solver_keeps_a_name_that_we_took_later(name):
    with pytest.warns(sdpbench.Notice, match=f"sdpbench/{name}"):
        sdpbench.register_solver(name, lambda problem, task: np.eye(problem.n))
    problem = sdpbench.load(SMALL)
    assert sdpbench.solve(problem, name).value == 16
    assert sdpbench.solve(problem, f"sdpbench/{name}", 0.05).value > 28


def test_an_entry_point_keeps_its_name_and_its_rows_stay_apart(tmp_path, monkeypatch):
    (tmp_path / "theirs.py").write_text("def solve(problem, task):\n    return [[1.0]] * problem.n\n")
    (metadata := tmp_path / "theirs-1.0.dist-info").mkdir()
    (metadata / "METADATA").write_text("Metadata-Version: 2.1\nName: theirs\nVersion: 1.0\n")
    (metadata / "entry_points.txt").write_text("[sdpbench.solvers]\ntrust-region = theirs:solve\n")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.warns(sdpbench.Notice, match="now means your solver"):
        frame = sdpbench.compare(SMALL, ["trust-region", "sdpbench/trust-region"], 0.01, out=tmp_path / "out")
    assert list(frame["solver"]) == ["trust-region"] * 2
    assert (list(frame["origin"]), list(frame["status"])) == (["user", "built-in"], ["inaccurate", "solved"])
    assert list(pd.read_csv(tmp_path / "out/tables/ranking.csv")["solver"]) == [
        "trust-region",
        "trust-region (yours)",
    ]


def test_a_name_of_the_first_release_is_still_refused():
    with pytest.raises(sdpbench.InputError, match="belongs to one of sdpbench's"):
        sdpbench.register_solver("mixing", lambda problem, task: None)


@pytest.mark.parametrize("weight", [1e-45, 1e-100, 5e-324])
@pytest.mark.parametrize("solver", ["mixing", "trust-region", "lee-padmanabhan-adaptive", "sketchy-cgal"])
def test_a_tiny_weight_beside_ordinary_ones(solver, weight):
    upper = np.zeros((5, 5))
    upper[[0, 1, 0, 3], [1, 2, 2, 4]] = 1, 1, 1, weight
    problem = sdpbench.maxcut(upper + upper.T)
    result = sdpbench.solve(problem, solver)
    assert sdpbench.verify(problem, result)
    assert sdpbench.round_cut(problem, result.factor).value == 2


def test_options_keep_their_types_under_postponed_annotations(command):
    Path("mine.py").write_text(
        "from __future__ import annotations\n"
        "import sdpbench\n"
        "from sdpbench.toolkit import Count\n"
        "def mine(problem: Unknown, task, *, step: float = 1, rank: int | None = None, n: Count = 1):\n"
        "    task.iterations = step * rank\n"
        "    return [[1.0]] * problem.n\n"
        "sdpbench.register_solver('mine', mine)\n"
    )
    solve = "solve", SMALL, "--load", "mine.py", "--json", "--solver"
    assert json.loads(command(*solve, "mine:step=1.5,rank=4")[1])["iterations"] == 6
    assert "n must be positive" in command(*solve, "mine:n=0")[2]


@pytest.mark.parametrize("name", ["claims.csv", "tables/ranking.csv", "figures/performance-profile.png"])
@pytest.mark.parametrize("after_a_report", [False, True])
def test_a_report_does_not_replace_a_users_file(command, name, after_a_report):
    if after_a_report:  # That report has no ranking.
        assert command("report", "--from", STORED.with_name("tuned"), "--out", "out")[0] == 0
    (mine := Path("out", name)).parent.mkdir(parents=True, exist_ok=True)
    mine.write_text("mine")
    status, _, error = command("report", "--from", STORED, "--out", "out")
    assert (status, name in error, mine.read_text()) == (2, True, "mine")


def test_two_commands_do_not_write_to_one_folder_at_once(tmp_path):
    def meanwhile(_):
        with pytest.raises(sdpbench.InputError, match="Another command is writing"):
            sdpbench.compare(SMALL, "mixing", 0.2, out=tmp_path)
        refused.append(True)

    refused = []
    sdpbench.compare(SMALL, "mixing", 0.1, out=tmp_path, progress=meanwhile)
    assert refused == [True]
    assert list(pd.read_csv(tmp_path / "measurements.csv")["eps"]) == [0.1]


def test_escapes_in_labels_and_reasons_do_not_reach_the_terminal(command):
    Path("a\x1b[2J.txt").write_text("a\x1b[31m b 1\nb a\x1b[31m 2\nb c 1\nc d 1\n")
    Path("mine.py").write_text(
        "import sdpbench\n"
        "def picky(problem, task):\n"
        "    raise sdpbench.toolkit.Declined('no \\x1b]0;title\\x07')\n"
        "sdpbench.register_solver('picky', picky)\n"
    )
    for words in (
        ["solve", "a\x1b[2J.txt"],
        ["solve", "a\x1b[2J.txt", "--directions", "sum"],
        ["solve", SMALL, "--load", "mine.py", "--solver", "picky"],
    ):
        _, out, error = command(*words)
        assert "\x1b" not in out + error
        assert "\\x1b" in out + error
