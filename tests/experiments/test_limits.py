"""What the commands refuse before any run, and the work that they do not lose."""

import sys
from pathlib import Path

import pandas as pd
import pytest

import sdpbench
from sdpbench.measuring import store
from sdpbench.measuring.case import OPTIMUM
from sdpbench.measuring.jobs import lost
from sdpbench.measuring.workers import Workers

GRAPH = "torus:n=16"
HUGE = "9" * 23


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (f"compare {GRAPH} --budget {HUGE}", "budget must be at most"),
        (f"compare {GRAPH} --threads {HUGE}", "threads must be at most"),
        (f"tune {GRAPH} --solver mixing:rank=2..4 --budget {HUGE}", "budget must be at most"),
        (f"tune {GRAPH} --solver mixing:rank=2..4 --budget 99 --runs {HUGE}", "the limit is 1,000,000"),
        (f"compare {GRAPH} --seeds 1000000000", "the limit is 1,000,000"),
        ("compare G1..G10 --seeds 100000", "the limit is 1,000,000"),
        ("study race --seeds 1000000", "the limit is 1,000,000"),
        ("compare regular:n=100000000000", "above the limit"),
        ("study race regular:n=11,degree=3", "needs an even"),
    ],
)
def test_it_is_refused_before_any_run(command, words, message):
    status, _, said = command(*words.split(), "--out", "out")
    assert (status, message in said, Path("out").exists()) == (2, True, False)


def test_an_endless_schedule_is_announced_before_it_runs(monkeypatch):
    monkeypatch.setattr(store.Store, "rows", lambda *_: sys.exit())
    with pytest.warns(sdpbench.Notice, match="fixed schedule"), pytest.raises(SystemExit):
        sdpbench.study("guarantee", instances=GRAPH, eps=1e-9)


def test_a_case_whose_optimum_was_lost_is_measured_again(tmp_path, monkeypatch):
    def losing_optima(workers, jobs, run=Workers.run):
        for job, row in run(workers, jobs):
            yield job, lost(job, "It was killed.") if job.case.study == OPTIMUM else row

    def error():
        return sdpbench.compare(GRAPH, "lee-padmanabhan", 0.1, error="proof", out=tmp_path)["proof_error"][0]

    with monkeypatch.context() as patch:
        patch.setattr(Workers, "run", losing_optima)
        assert pd.isna(error())
    assert error() > 0


def test_a_folder_with_only_its_measurements_gets_their_report(command):
    Path("s").mkdir()
    sdpbench.compare(GRAPH, "mixing").to_csv("s/measurements.csv", index=False)
    sdpbench.compare(GRAPH, "trust-region").to_csv("other.csv", index=False)
    assert "other measurements" in command("report", "--from", "other.csv", "--out", "s")[2]
    assert command("report", "--from", "s", "--out", "s")[0] == 0


@pytest.mark.parametrize("ending", [KeyboardInterrupt, OSError])
def test_a_command_that_is_cut_short_keeps_its_rows_in_the_table(tmp_path, monkeypatch, ending):
    def end(*_):
        raise ending

    def solvers_in_the_table():
        return list(pd.read_csv(tmp_path / "measurements.csv")["solver"])

    declines = "exact-mirror-descent:max_n=1"
    with pytest.raises(ending):
        sdpbench.compare(GRAPH, [declines, "mixing"], 0.1, out=tmp_path, progress=end)
    assert solvers_in_the_table() == [declines]

    sdpbench.compare(GRAPH, ["mixing", "mixing:rank=4"], 0.1, out=tmp_path)
    monkeypatch.setattr(Workers, "run", end)
    with pytest.raises(ending):  # Nothing new has been measured, so the complete table stays.
        sdpbench.compare(GRAPH, ["mixing", "mixing:rank=8"], 0.1, out=tmp_path)
    assert solvers_in_the_table() == ["mixing", "mixing:rank=4"]
