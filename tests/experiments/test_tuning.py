"""`tune` finds good options, resumes, and survives or refuses what goes wrong."""

import os
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from ascent import ascent
from helpers import journal

import sdpbench

GRAPH = "torus:n=36,weights=pm1"


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*at the edge of the range")
def test_the_search_finds_good_options_and_tests_them_on_fresh_seeds(tmp_path):
    sdpbench.register_solver("ascent", ascent)
    spaces = ["ascent:step=1e-4..1,rank=1..12,careless=true|false,eps=1e-6", "lee-padmanabhan:stride=0.1..3"]
    best = sdpbench.tune(GRAPH, spaces, 3000, runs=25, seeds=3, out=tmp_path).set_index("method")
    trials, tests = (pd.read_csv(tmp_path / name) for name in ("trials.csv", "measurements.csv"))
    assert list(trials["space"].value_counts()) == [25, 25]
    assert set(tests["seed"]) == {0, 1, 2}
    assert trials["seed"].min() > 2
    assert (tests["matvecs"] <= 3000).all()
    assert "careless=false" in best["setting"]["ascent"]
    assert best["gap"]["ascent"] < 1e-3 < trials["gap"][:10].median()
    row = tests.iloc[-1]
    again = sdpbench.solve(sdpbench.load(GRAPH), row["solver"], row["eps"], int(row["seed"]), budget=3000)
    assert (again.gap, again.matvecs) == (pytest.approx(row["gap"]), row["matvecs"])


@pytest.mark.filterwarnings("ignore:.*at the edge of the range")
def test_it_is_seeded_and_resumes(tmp_path):
    def tune(**options):
        return sdpbench.tune(GRAPH, "arora-kale-chebyshev:stride=0.1..3,eps=1e-4", 2000, 12, 2, **options)

    def stop_halfway(fraction):
        if fraction >= 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        tune(out=tmp_path, progress=stop_halfway)
    before = journal(tmp_path)
    pd.testing.assert_frame_equal(tune(out=tmp_path), tune())
    after = journal(tmp_path)
    assert before == after[:7]
    assert len(after) == len({entry["key"] for entry in after}) <= 14
    tune(out=tmp_path / "other", seed=1)
    tried = (list(pd.read_csv(folder / "trials.csv")["solver"]) for folder in (tmp_path, tmp_path / "other"))
    assert next(tried) != next(tried)


def test_the_command_tunes_a_solver_from_a_file(command):
    Path("mine.py").write_text("import sdpbench, ascent\nsdpbench.register_solver('ascent', ascent.ascent)")
    words = "tune", GRAPH, "--load", "mine.py", "--budget", "1e3", "--budget", 4000, "--runs", 3, "--seeds", 2
    status, out, _ = command(*words, "--solver", "ascent:rank=2..8", "--out", "out")
    assert (status, out.count("ascent:rank=")) == (0, 2)
    assert Path("out/figures/tuned.png").exists()
    assert command(*words, "--solver", "ascent:careless=true", "--out", "overspent")[0] == 1


@pytest.mark.parametrize(
    ("space", "message"),
    [
        ("mixing:rank=64..4", "two rising numbers"),
        ("mixing:rank=0..4", "must be positive"),
        ("mixing:rnak=1..4", "Did you mean 'rank'"),
        ("lee-padmanabhan:probes=signs|dice", "Unknown probes"),
        ("uncounted", "counted no matvecs"),
    ],
)
def test_bad_searches_are_refused(space, message):
    sdpbench.register_solver("uncounted", lambda problem, task: np.eye(problem.n))
    with pytest.raises(sdpbench.InputError, match=message):
        sdpbench.tune(GRAPH, space, 1000, runs=2)


def test_an_option_without_a_type_and_a_best_value_at_the_edge():
    def repeats(problem, task, *, times=None):
        factor = task.rng.standard_normal((problem.n, 8))
        for _ in range(times):
            factor += task.multiply(factor)
        return factor

    sdpbench.register_solver("repeats", repeats)
    with pytest.warns(sdpbench.Notice, match="edge of the range of times"):
        assert sdpbench.tune(GRAPH, "repeats:times=0..2,eps=0.01", 1000, 12, 1)["setting"][0] == "repeats:times=2"


def test_tune_and_compare_do_not_share_a_folder(tmp_path):
    sdpbench.tune(GRAPH, "mixing:eps=0.01", 1000, 1, 1, tmp_path)
    before = (tmp_path / "measurements.csv").read_bytes()
    with pytest.raises(sdpbench.InputError, match="did not come from `compare`"):
        sdpbench.compare(GRAPH, "mixing", out=tmp_path)
    assert (tmp_path / "measurements.csv").read_bytes() == before


def test_a_solver_that_crashes_costs_one_trial(tmp_path):
    def fragile(problem, task, *, crash: bool = False):
        if crash:
            os._exit(3)
        return ascent(problem, task)

    sdpbench.register_solver("fragile", fragile)
    best = sdpbench.tune(GRAPH, "fragile:crash=true|false,eps=0.01", 200, runs=6, seeds=1, out=tmp_path)
    assert list(best["setting"]) == ["fragile:crash=false"]
    assert "failed" in set(pd.read_csv(tmp_path / "trials.csv")["status"])


def test_a_search_works_without_fork_proc_and_resource(monkeypatch):
    monkeypatch.delattr("os.fork")
    monkeypatch.setitem(sys.modules, "resource", None)
    monkeypatch.setattr("sdpbench.measuring.memory._status_mb", lambda field: float("nan"))
    (best,) = sdpbench.tune("torus:n=16", "frank-wolfe:eps=0.01", 2000, runs=2, seeds=1).itertuples()
    assert best.gap < 0.5


def test_a_search_in_which_no_run_succeeds_is_an_error():
    def broken(problem, task, *, steps: int = 1):
        raise RuntimeError("Nothing works.")

    sdpbench.register_solver("broken", broken)
    with pytest.raises(sdpbench.InputError, match=r"No run of broken.*Nothing works"):
        sdpbench.tune("torus:n=16", "broken:steps=1..9", 2000, runs=2, seeds=1)
