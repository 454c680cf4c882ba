"""A user's solver may keep a name that sdpbench took later, but not one of the first release."""

import numpy as np
import pandas as pd
import pytest

import sdpbench

SMALL = "torus:n=16"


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
