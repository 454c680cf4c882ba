"""asv itself, on a copy of the benchmarks."""

import importlib
import json
import os
import shutil
import subprocess

import pytest
from helpers import ROOT, new_repository

import sdpbench
from sdpbench.experiments import suite
from sdpbench.measuring import measurements
from sdpbench.paper.studies import tuned


@pytest.fixture
def asv_run(start, tmp_path):
    """Runs the benchmarks that match a pattern, in a copy of the project, and returns the rows in its results."""
    shutil.copytree(ROOT / "benchmarks", tmp_path / "benchmarks")
    shutil.copy(ROOT / "asv.conf.json", tmp_path)
    (tmp_path / "sdpbench").symlink_to(ROOT / "sdpbench")
    new_repository(tmp_path)

    def run(pattern, profile="default"):
        process = start(
            *("-m", "asv", "run", "--python=same", "--set-commit-hash=HEAD", "--show-stderr", "--bench", pattern),
            stdin=subprocess.DEVNULL,
            env=os.environ | {"HOME": str(tmp_path), "SDPBENCH_PROFILE": profile},
        )
        printed = process.communicate()
        assert process.returncode == 0, printed
        return measurements.read(tmp_path / ".asv" / "results")

    return run


@pytest.mark.slow
def test_asv_asks_nothing_solves_once_and_saves(asv_run, tmp_path):
    (row,) = asv_run("AllGset.*padmanabhan.*G1\\b|FileReading").itertuples()
    assert (row.instance, row.status, 0 < row.error < row.gap <= row.eps) == ("G1", "solved", True)
    (saved,) = (json.loads(file.read_text()) for file in tmp_path.glob(".asv/results/*/*-existing*.json"))
    assert row.seconds in saved["results"]["studies.AllGset.track_seconds"][0]
    assert row.matvecs in saved["results"]["studies.AllGset.track_matvecs"][0]


def test_a_commit_from_before_the_listing_is_given_todays_cases(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # as asv does
    monkeypatch.syspath_prepend(ROOT)
    older_commits = importlib.import_module("benchmarks.older_commits")
    benchmark = older_commits.tracked_classes(suite.listing("default"), __name__)["FixedWork"]()
    benchmark.setup(100, 0.05)
    problem = sdpbench.load("regular:n=100,seed=1")
    solved = [sdpbench.solve(problem, "lee-padmanabhan", 0.05, seed).matvecs for seed in range(2)]
    assert benchmark.track_matvecs() == sum(solved) / 2


@pytest.mark.slow
def test_the_full_profile_keeps_the_trials_of_a_search_and_resumes(asv_run):
    pattern = "Tuned.track_matvecs.*arora-kale.*cliques:n=200,seed=1 budget=80000'"
    first, second = asv_run(pattern, "full"), asv_run(pattern, "full")
    tested = first.loc[first["study"] == "tuned", "instance"]
    assert tested.value_counts().to_dict() == {tuned.CLIQUES[0]: 10, "weighted-cliques:n=2000,seed=1": 1}
    assert (first["study"] == "tuning").sum() > 20
    assert sorted(first["seconds"]) == sorted(second["seconds"])
