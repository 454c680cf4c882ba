"""Stored rows that a spreadsheet or an editor saved give the same table, or a message that names the cause."""

import json
import re

import pandas as pd
import pytest

import sdpbench
from sdpbench.measuring import journal, measurements
from sdpbench.measuring.store import Store

HEADER = "study,solver,instance,n,m,eps,seed,status,value,upper_bound,gap,seconds,matvecs,on_trial,sense,host\n"
FIRST = "compare,quick,G1,100,1000,0.1,0,solved,500.5,505.5,0.05,1.042,1042,True,max,laptop\n"
SECOND = "compare,slow,G1,100,1000,0.1,0,time-limit,400.5,505.5,0.15,3.125,3125,False,max,laptop\n"
CLEAN = HEADER + FIRST + SECOND
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
RUN = {"study": "compare", "solver": "mixing", "instance": "G1", "eps": 0.1, "seed": 0, "status": "solved"}
RUN |= {"n": 4, "m": 8, "value": 1.0, "upper_bound": 1.1, "gap": 0.01, "seconds": 0.5, "matvecs": 9}
RUN |= {"origin": "built-in"}


@pytest.fixture
def read(tmp_path):
    def read(content):
        (tmp_path / "rows.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        return measurements.read(tmp_path / "rows.csv")

    return read


def each_line(change):
    return "".join(change(number, line) + "\n" for number, line in enumerate(CLEAN.splitlines()))


SAME = {
    "empty rows": f"\n,,,\n{HEADER},,,\n{FIRST}\n \n{SECOND}{',' * 15}\n",
    "semicolons and decimal commas": EUROPEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "sep=": "sep=;\r\n" + EUROPEAN.replace("\n", "\r\n"),
    "commas in thousands": CLEAN.replace("1042", '"1,042"').replace("1000", '"1,000.00"'),
    "points in thousands": EUROPEAN.replace("1042", "1.042").replace("1000", "1\xa0000"),
    "BOM": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "title": 'Runs of "3 March, by solver\n\n' + CLEAN,
    "capitals": HEADER.replace("_", " ").title() + FIRST + SECOND,
    "padding": CLEAN.replace(",", " , "),
    "copied column": each_line(lambda _, line: f"{line},{line.split(',')[11]}"),
    "index": each_line(lambda number, line: f"{number or ''},{line}"),
    "empty columns": CLEAN.replace("\n", ",,\n"),
    "choices": CLEAN.replace("True", "TRUE").replace("False", "FALSCH").replace("max", "Max"),
    "statuses": CLEAN.replace("solved", "Solved ").replace("time-limit", "Time Limit"),
    "no last line break": CLEAN.rstrip(),
}


@pytest.mark.parametrize("change", SAME)
def test_a_saved_table_is_the_same(read, change):
    frame = read(SAME[change])
    pd.testing.assert_frame_equal(frame, read(CLEAN))
    assert (list(frame["seconds"]), list(frame["matvecs"])) == ([1.042, 3.125], [1042, 3125])


@pytest.mark.parametrize(
    "line",
    [
        "Total,,,,,,,,,,,4.167,4167,,,\n",
        "compare,quick,Average,100,1000,0.1,0,#DIV/0!,450,505,0.1,2.08,2083,,,\n",
        ",,,,,,,,,,,4.167,4167,,,\n",
        "Measured on Monday, with the lid shut, twice\n",
        "#" + FIRST,
        HEADER,
    ],
)
def test_totals_and_notes_are_skipped(read, line):
    for number, text in ((3, HEADER + FIRST + line + SECOND), (4, CLEAN + line)):
        with pytest.warns(sdpbench.Notice, match=f"Skipped line {number}"):
            pd.testing.assert_frame_equal(read(text), read(CLEAN))


def test_a_last_line_that_is_cut_anywhere_is_skipped(read):
    for length in range(1, len(FIRST) - 1):
        with pytest.warns(sdpbench.Notice, match="line 4.*cut off"):
            assert len(read(CLEAN + FIRST[:length])) == 2


def test_a_last_number_that_may_be_cut_gets_a_notice(read):
    with pytest.warns(sdpbench.Notice, match="may be cut off in its last cell, '31'"):
        read(each_line(lambda _, line: line.rsplit(",", 3)[0])[:-3])


REFUSED = {
    "line 4: A quoted cell is not closed": CLEAN + 'compare,"mixing:rank=4,',
    "line 2: The status 'done' is unknown. It can be solved": CLEAN.replace("solved", "done"),
    "line 2: The sense 'up' is unknown": CLEAN.replace("max", "up"),
    "line 2: The judged_by 'laptop' is unknown": CLEAN.replace("host", "judged_by"),
    "line 2: The details 'laptop' must be a JSON object": CLEAN.replace("host", "details"),
    "line 2: The format_version '1042' is newer": CLEAN.replace("host", "matvecs").replace(
        "matvecs", "format_version", 1
    ),
    "line 2: The run has no status": CLEAN.replace("solved", ""),
    "line 2: The run has no gap": CLEAN.replace("0.05", "#N/A"),
    "line 3: The run has no solver": CLEAN.replace("slow", ""),
    "line 3: The seconds '-3.125' cannot be negative": CLEAN.replace("3.125", "-3.125"),
    "line 3: The seconds 'inf' must be finite": CLEAN.replace("3.125", "inf"),
    "line 3: The seconds '3 s' is not a number": CLEAN.replace("3.125", "3 s"),
    "line 2: The eps '0' must be positive": CLEAN.replace(",0.1,", ",0,"),
    "line 2: The n '99.5' is not a whole number": CLEAN.replace(",100,", ",99.5,"),
    "line 2: The value 5005 is above": CLEAN.replace("500.5", "5005"),
    "line 2: The seconds '1,042' may have a decimal mark": EUROPEAN.replace("0,15", "0.15"),
    "line 2: It has more cells": CLEAN.replace("1042", "1,042"),
    "line 4: This second header differs": CLEAN + HEADER.replace("n,m", "m,n") + FIRST,
    "Two columns are called seconds": CLEAN.replace("host", "seconds"),
    "no column gap": CLEAN.replace("gap", "width"),
    "not a CSV file with a header": FIRST + SECOND,
    "no measurements": HEADER,
}


@pytest.mark.parametrize("message", REFUSED)
def test_a_fault_is_refused_with_its_cause(read, message):
    with pytest.raises(sdpbench.InputError, match=re.escape(message)):
        read(REFUSED[message])


def test_a_retyped_name_gets_a_notice(read):
    with pytest.warns(sdpbench.Notice, match="'Compare' and 'compare' for different study names"):
        read(CLEAN.replace("compare", "Compare", 1))


def test_added_columns_keep_their_names(read):
    frame = read(each_line(lambda number, line: line + (",a,b" if number else ",My Note,Seconds")))
    assert frame.iloc[0, -2:].to_dict() == {"My Note": "a", "Seconds": "b"}


def test_long_and_odd_text_is_kept_to_the_letter(tmp_path):
    frame = measurements.to_frame([RUN | {"instance": "a\xa0−b", "log": " \x08\r\n" + "x" * 200_000}])
    measurements.write(frame, tmp_path / "rows.csv")
    pd.testing.assert_frame_equal(measurements.read(tmp_path / "rows.csv"), frame)


def test_a_dataframe_is_checked_like_a_file(read):
    clean = read(CLEAN)
    edited = clean.assign(status=clean["status"].str.upper(), on_trial=[1.0, 0.0]).reindex([0, 5, 1])
    pd.testing.assert_frame_equal(measurements.typed(edited), clean)
    with pytest.raises(sdpbench.InputError, match=r"row 1: The seconds .* negative"):
        sdpbench.pairs(clean.assign(seconds=[1, -1]))


def without(name):
    return {key: cell for key, cell in RUN.items() if key != name}


@pytest.mark.parametrize("reader", [measurements.read, lambda folder: Store(folder, iter)])
@pytest.mark.parametrize(
    ("row", "cause"),
    [
        *[(without(name), name) for name in ("study", "solver", "status", "eps", "gap", "matvecs")],
        (RUN | {"seconds": "0.5"}, "seconds '0.5' is text"),
        (RUN | {"seconds": None}, "no seconds"),
        (RUN | {"n": [4]}, "n .* is not a number"),
        (RUN | {"solver": 3}, "solver .* is not text"),
        (RUN | {"batch": None}, "batch .* is not text"),
        (RUN | {"details": [1]}, "details"),
        (RUN | {"status": "done"}, "status 'done' is unknown"),
        (RUN | {"study": "tuning"}, "no budget"),
        (RUN | {"study": "optimum"}, "no lower_bound"),
        (3, "form"),
    ],
)
def test_an_edited_journal_is_refused_with_its_line(tmp_path, reader, row, cause):
    journal.append(tmp_path, "a", RUN)
    journal.append(tmp_path, "b", row)
    with pytest.raises(sdpbench.InputError, match=f"rows.jsonl, line 3: .*{cause}"):
        reader(tmp_path)


def test_a_journal_outlives_an_editor_and_a_kill(tmp_path):
    line = json.dumps({"key": "a", "row": RUN | {"status": "Solved"}})
    content = f"\r\n{line}\r\n{line[:50]}".encode("utf-8-sig")
    (path := tmp_path / journal.FILE_NAME).write_bytes(content)
    with pytest.warns(sdpbench.Notice, match="line 3, which is cut off"):
        pd.testing.assert_frame_equal(measurements.read(path), measurements.to_frame([RUN]))
    assert path.read_bytes() == content
    path.write_text(line, encoding="utf-16")
    with pytest.raises(sdpbench.InputError, match="Save it as UTF-8"):
        measurements.read(path)
