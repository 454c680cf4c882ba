"""asv itself, on a copy of the benchmarks, and the probes that its studies use."""

import json
import os
import shutil
import subprocess

import pytest
from helpers import ROOT, measured, new_repository

import sdpbench
from sdpbench.measuring import batches, journal, measurements
from sdpbench.paper.probes.cuts import rounded_cut
from sdpbench.paper.probes.speed import command_seconds, product_seconds, step_seconds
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
    (row,) = asv_run("AllGset.*padmanabhan G14 |FileReading").itertuples()
    assert (row.instance, row.status, 0 < row.error < row.gap <= row.eps) == ("G14", "solved", True)
    (saved,) = (json.loads(file.read_text()) for file in tmp_path.glob(".asv/results/*/*-existing*.json"))
    assert row.seconds in saved["results"]["studies.AllGset.track_seconds"][0]
    assert row.matvecs in saved["results"]["studies.AllGset.track_matvecs"][0]


@pytest.mark.slow
def test_the_full_profile_keeps_the_trials_of_a_search_and_resumes(asv_run):
    pattern = "Tuned.track_matvecs.*arora-kale.*cliques:n=200,seed=1 budget=80000'"
    first, second = asv_run(pattern, "full"), asv_run(pattern, "full")
    tested = first.loc[first["study"] == "tuned", "instance"]
    assert tested.value_counts().to_dict() == {tuned.CLIQUES[0]: 10, "weighted-cliques:n=2000,seed=1": 1}
    assert (first["study"] == "tuning").sum() > 20
    assert sorted(first["seconds"]) == sorted(second["seconds"])


@pytest.mark.parametrize(
    ("probe", "timings"),
    [
        (step_seconds, {"scipy_step", "fused_step", "threaded_step"}),
        (product_seconds, {"scipy_product"}),
        (command_seconds, {"command_seconds"}),
    ],
)
@pytest.mark.slow
def test_a_probe_adds_its_timings(probe, timings):
    details = measured("mixing", "torus:n=16", 0.1, probe=probe)["details"]
    assert all(details[name] > 0 for name in timings)


def test_the_probe_of_cuts_fills_its_columns():
    row = measured("mixing", "torus:n=16", 1e-4, probe=rounded_cut)
    assert (row["cut"], row["positive_weights"]) == (32, True)
    assert 30 < row["mean_rounded"] <= 32


def test_after_asv_continuous_the_report_takes_this_commits_rows(tmp_path):
    head = new_repository(tmp_path)
    for source in (batches.current("default", ""), "another version"):
        for commit in (head, "parent"):  # The parent is measured last.
            journal.append(tmp_path / source, commit, {"study": "eps", "commit": commit, "batch": source + commit})
        with pytest.warns(sdpbench.Notice, match="this code's rows"):
            assert list(measurements.read(tmp_path / source)["commit"]) == [head]
