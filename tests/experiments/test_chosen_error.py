"""`compare`, `study`, `tune` and `Benchmark` with a chosen error, on real runs."""

from pathlib import Path

import pandas as pd
import pytest
from helpers import AWKWARD, journal, random_symmetric

import sdpbench
from sdpbench.paper.subjects import CONTROLS

GRAPHS = ["regular:n=40,degree=4", "torus:n=36,weights=pm1"]


def optima(folder):
    return [entry for entry in journal(folder) if entry["row"]["study"] == "optimum"]


def test_the_errors_are_the_judges_and_each_optimum_is_found_once(tmp_path):
    problems = {
        "max": AWKWARD["negative diagonal"](0),
        "min": sdpbench.Problem(random_symmetric(20, 0.3, 0), "one", sense="min"),
    }
    rows = sdpbench.compare(problems, ["lee-padmanabhan", "mixing"], 0.1, out=tmp_path, error="expected")
    for row in rows[rows["solver"] == "lee-padmanabhan"].itertuples():
        problem = problems[row.instance]
        result, optimum = sdpbench.solve(problem, row.solver, 0.1), sdpbench.solve(problem, eps=1e-8).value
        errors = sdpbench.paper_errors(problem, result)
        assert (row.proof_error, row.theorem_error) == pytest.approx(errors[:2], rel=1e-3)
        assert row.error == pytest.approx(abs(optimum - result.value) / problem.scale, abs=2e-7)
        assert (row.matvecs, row.error_uncertainty < 2e-7) == (result.matvecs, True)
        assert 0 < row.expected_proof_error != row.proof_error
    assert rows.loc[rows["solver"] == "mixing", ["status", "proof_error"]].isna().mean().tolist() == [0, 1]
    assert "mixing has no implicit matrix" in (tmp_path / "README.md").read_text()
    sdpbench.compare(problems, "mixing", 0.05, out=tmp_path, error="true", rerun="all")
    assert len(optima(tmp_path)) == 2
    assert set(pd.read_csv(tmp_path / "measurements.csv")["study"]) == {"compare"}


def test_a_comparison_within_a_budget(command):
    words = "--solver", "mixing", "--solver", "frank-wolfe", "--eps", 1e-6, "--budget", 500, "--error", "true"
    status, out, _ = command("compare", *GRAPHS, *words, "--out", "out")
    assert (status, "Within 500 matvecs, the true error of mixing is" in out) == (0, True)
    assert pd.read_csv("out/measurements.csv")["matvecs"].max() <= 500


def test_a_study_takes_the_users_graphs_and_baselines(command):
    command("export", GRAPHS[0], "mine.txt")
    choices = "--eps", 0.1, "--eps", 0.05, "--seeds", 1, "--baseline", "averaged-scaling", "--error", "theorem"
    mine = "lee-padmanabhan:iterate=mean"
    status, out, _ = command(
        "study", "guarantee", "mine.txt", GRAPHS[1], "--solver", mine, *choices, "--out", "out"
    )
    rows = pd.read_csv("out/measurements.csv")
    assert (status, len(rows), set(rows["instance"])) == (0, 5 * 2 * 2, {"mine.txt", GRAPHS[1]})
    assert {name for name in rows["solver"] if name not in CONTROLS} == {mine, "averaged-scaling"}
    assert set(pd.read_csv("out/claims.csv").query("solver == @mine")["error"]) == {"theorem"}
    assert rows.loc[rows["solver"].isin(CONTROLS), "late_proof_error"].notna().all()
    assert mine in out


@pytest.mark.filterwarnings("ignore:.*at the edge of the range")
def test_a_pooled_search_finds_one_setting_by_the_chosen_error(tmp_path):
    space = "lee-padmanabhan:eps=0.03,update=paper|wrong-sign,probes=signs|gaussian"
    best = sdpbench.tune(GRAPHS, space, 200_000, runs=6, seeds=1, out=tmp_path, error="proof", pooled=True)
    trials = pd.read_csv(tmp_path / "trials.csv").drop_duplicates(["solver", "instance"])
    assert list(best["instance"]) == GRAPHS and best["proof_error"].notna().all()
    assert set(best["setting"]) == {trials.groupby("solver")["proof_error"].prod().idxmin()}
    with pytest.raises(sdpbench.InputError, match=r"cannot be tuned by the proof error.*no implicit"):
        sdpbench.tune(GRAPHS, "mixing", 1000, runs=2, error="proof")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["compare", "G14", "--error", "prof"], "Did you mean 'proof'"),
        (["compare", "G14", "--budget", "0"], "budget must be positive"),
        (["tune", "G14", "--solver", "mixing", "--budget", "99", "--error", "nope"], "Unknown error"),
        (["tune", "G14", "--solver", "mixing", "--budget", "99", "--pooled"], "only one was given"),
        (["study", "gset", "G14"], "takes no instances"),
        (["study", "guarantee", "--error", "nope"], "Unknown error"),
        (["study", "guarantee", "--baseline", "mixin"], "Did you mean 'mixing'"),
    ],
)
def test_bad_input_is_refused_before_anything_runs(command, words, message):
    status, _, errors = command(*words, "--out", "out")
    assert (status, message in errors, Path("out").exists()) == (2, True, False)


def test_a_benchmark_tracks_its_error_and_a_users_own_name_stays(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sdpbench.measuring.asv_project.results_folder", lambda _: tmp_path)
    members = {"__module__": __name__, "instances": GRAPHS[0], "solvers": "lee-padmanabhan", "eps": 0.1}
    benchmark = type("Mine", (sdpbench.Benchmark,), members | {"error": "proof"})()
    benchmark.setup("lee-padmanabhan", GRAPHS[0], 0.1)
    assert 0 < benchmark.track_true_error() < benchmark.track_proof_error() < 0.1
    assert benchmark.track_proof_error.pretty_name == "Proof error"
    assert type("Older", (sdpbench.Benchmark,), members | {"error": 1e-3}).error == 1e-3
