"""The commands `solve`, `verify`, `list` and `export`: their output, their files and their exit status."""

import csv
import json
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pytest
from helpers import ROOT

import sdpbench
from sdpbench.cli.summary import proved_ratio


def test_json_is_one_object_and_the_exit_status_tells_the_outcome(command, ticking_clock):
    status, out, _ = command("solve", "G14", "--json")
    fields = json.loads(out)
    assert (status, fields["solver"], fields["eps"], fields["n"], fields["m"]) == (0, "mixing", 1e-4, 800, 10188)
    assert fields["cut"] <= fields["value"] <= 3191.567 <= fields["upper_bound"]
    status, out, _ = command(
        "solve", "G14", "--solver", "lee-padmanabhan", "--eps", 1e-3, "--time-limit", 0.01, "--json"
    )
    assert (status, json.loads(out)["status"]) == (1, "time-limit")


def test_the_written_cut_has_the_users_labels_and_the_printed_value(command):
    edges = [("Zoë", "=1+1", 2.5), ("=1+1", "a, b", 1), ("a, b", "Zoë", 0.25)]
    with open("graph.csv", "w", newline="") as file:
        csv.writer(file).writerows([("Source", "Target", "Weight"), *edges])
    status, out, _ = command("solve", "graph.csv", "--cut", "cut.csv")
    with open("cut.csv", newline="") as file:
        sides = {row["vertex"]: row["side"] for row in csv.DictReader(file)}
    assert status == 0
    assert sides["Zoë"] == sides["a, b"] != sides["'=1+1"]
    assert "3.5 (proved ratio" in out


def test_a_saved_solution_verifies_until_it_is_changed(command):
    command("solve", "G11", "--out", "solution.npz")
    assert command("verify", "G11", "solution.npz")[0] == 0
    assert command("verify", "G12", "solution.npz")[0] == 1
    assert command("verify", "G22", "solution.npz")[0] == 2
    stored = dict(np.load("solution.npz"))
    for change, expected in [
        ({"dual": stored["dual"] - 1e-3}, 1),
        ({"factor": stored["factor"][::-1]}, 1),
        ({"format_version": 99}, 2),
        ({"dual": np.array([print], object)}, 2),
    ]:
        np.savez("changed.npz", **stored | change)
        assert command("verify", "G11", "changed.npz")[0] == expected


def test_a_version_1_solution_opens(command):
    Path("edge.txt").write_text("2 1\n1 2 1\n")
    np.savez("old.npz", format_version=1, factor=[[1.0], [-1.0]], dual=[0.5, 0.5], eps=1e-4)
    assert command("verify", "edge.txt", "old.npz")[0] == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve G14 --eps 0", "eps must be positive"),
        ("solve G14 --solver mixng", "Did you mean 'mixing'"),
        ("solve nowhere.txt", "nowhere.txt"),
        ("solve G14 --solver lee-padmanabhan --eps 1e-5 --out no/such/folder.npz", "Cannot write"),
        ("solve G14 --out same --cut same", "different files"),
        ("export G14 graph.csv", "Cannot write .csv"),
        ("report", "Run `asv run`"),
        ("compare G1..G2 G999 --out folder", "G999"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(command, arguments, message):
    status, out, error = command(*arguments.split())
    assert (status, out, error.count("\n")) == (2, "", 1)
    assert message in error


def test_list_and_export(command):
    listing = command("list")[1]
    assert all(word in listing for word in ("lee-padmanabhan", "invsqrt_terms=2", "G81", "power-law"))
    assert command("export", "G11", "G11.txt")[0] == 0
    assert Path("G11.txt").read_text().startswith("800 1600\n1 2 -1\n")
    assert (sdpbench.load("G11.txt").cost != sdpbench.load("G11").cost).nnz == 0


def test_help_does_not_import_numba(start):
    out, imports = start("-X", "importtime", "-m", "sdpbench", "--help").communicate()
    assert "solve" in out
    assert "typer" in imports
    assert "numba" not in imports


def test_version_and_short_help(command):
    assert command("--version")[:2] == (0, f"sdpbench {sdpbench.__version__}\n")
    assert command("--version", "no-such-command") == command("--version")
    assert sdpbench.__version__ == version("sdpbench")
    assert f"\nversion: {sdpbench.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
    assert command("-h") == command("--help")
    assert "--eps" in command("solve", "-h")[1]


def test_a_negative_cut_has_no_proved_ratio():
    assert proved_ratio(3, 4) == 0.75
    assert proved_ratio(-1, 1e-4) is proved_ratio(-3, -2) is proved_ratio(0, 0) is None


def test_a_cost_file_can_have_equality_constraints(command):
    Path("cost.mtx").write_text("%%MatrixMarket matrix coordinate real symmetric\n2 2 3\n1 1 -3\n2 2 -3\n2 1 1\n")
    for flags, optimum in [("--as cost", 0), ("--as cost --diagonal one", -4), ("--diagonal one", -4)]:
        fields = json.loads(command("solve", "cost.mtx", *flags.split(), "--json", "--out", "x.npz")[1])
        assert fields["value"] == pytest.approx(optimum, abs=1e-3)
        assert command("verify", "cost.mtx", "x.npz", *flags.split())[0] == 0
    assert command("solve", "cost.mtx", "--as", "graph", "--diagonal", "one")[0] == 2


def test_rtol_and_start_on_the_command_line(command):
    status, out, _ = command("solve", "G11", "--rtol", 1e-5, "--out", "first.npz")
    assert (status, "relative gap" in out, "rtol = 1e-05" in out) == (0, True, True)
    assert command("verify", "G11", "first.npz")[0] == 0
    again = json.loads(command("solve", "G11", "--rtol", 1e-5, "--start", "first.npz", "--json")[1])
    assert (again["status"], again["matvecs"]) == ("solved", 0)
    assert command("solve", "G22", "--start", "first.npz")[0] == 2
