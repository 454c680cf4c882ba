"""Stored measurements read back unchanged, and each study's come from one batch and commit."""

import pandas as pd
import pytest
from helpers import made_up, new_repository

import sdpbench
from sdpbench.measuring import journal, measurements

FAILED_RUN = {"solver": "mixing", "instance": "G1", "eps": 0.1, "seed": 0, "status": "failed"}


def test_measurements_survive_a_round_trip(tmp_path):
    frame = made_up(instance="=SUM(A1)\n'x',y", reason="-1+2", details={"rank": 32})
    measurements.write(frame, tmp_path / "rows.csv")
    pd.testing.assert_frame_equal(measurements.read(tmp_path / "rows.csv"), frame)


def test_a_study_comes_from_one_batch(tmp_path):
    for key, (study, batch) in enumerate([("eps", "old"), ("gset", "old"), ("gset", "old"), ("gset", "new")]):
        journal.append(
            tmp_path, str(key), FAILED_RUN | {"study": study, "seed": key, "code": "same", "batch": batch}
        )
    assert list(measurements.read(tmp_path)["seed"]) == [0, 3]


def test_after_asv_continuous_the_report_takes_this_commits_rows(tmp_path):
    head = new_repository(tmp_path)
    for source in (journal.current_batch("default", ""), "another version"):
        for commit in (head, "parent"):  # The parent is measured last.
            row = FAILED_RUN | {"study": "eps", "commit": commit, "batch": source + commit}
            journal.append(tmp_path / source, commit, row)
        with pytest.warns(sdpbench.Notice, match="this code's rows"):
            assert list(measurements.read(tmp_path / source)["commit"]) == [head]
