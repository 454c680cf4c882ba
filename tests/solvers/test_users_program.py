"""A user's outside program is registered, judged, and run again when its files change."""

from pathlib import Path

import pandas as pd
import pytest
from helpers import AWKWARD, assert_certified

import sdpbench

SMALL = "torus:n=16"
# It reads a graph in Gset's format, and writes a factor and a dual vector that are optimal if it is bipartite.
PROGRAM = """
import sys
(n, _), *edges = (line.split() for line in open(sys.argv[1]))
degrees, sides = [0.0] * int(n), {0: 1}
for _ in range(int(n)):
    for i, j, weight in ((int(i) - 1, int(j) - 1, float(weight)) for i, j, weight in edges):
        sides.update({j: -sides[i]} if i in sides else {i: -sides[j]} if j in sides else {})
for i, j, weight in edges:
    degrees[int(i) - 1] += abs(float(weight))
    degrees[int(j) - 1] += abs(float(weight))
print(*(sides.get(i, 1) for i in range(int(n))), sep="\\n", file=open(sys.argv[2], "w"))
print(*(degree / 2 for degree in degrees), file=open(sys.argv[3].removeprefix("--dual="), "w"))
"""
REGISTER = """
import sys, sdpbench
sdpbench.register_program("theirs", [sys.executable, "theirs.py", "{problem}", "{factor}", "--dual={dual}"])
"""


@pytest.mark.slow
def test_a_programs_rows_depend_on_the_files_that_its_command_names(command):
    Path("theirs").mkdir()
    Path("theirs/load.py").write_text(REGISTER)

    def compare(source, *more):
        Path("theirs/theirs.py").write_text(source)
        _, _, error = command(
            "compare", SMALL, "--load", "theirs/load.py", "--solver", "theirs", "--out", "out", *more
        )
        return pd.read_csv("out/measurements.csv")["status"][0], "Reused 1 of 1" in error

    assert compare(PROGRAM) == ("solved", False)
    assert compare(PROGRAM, "--rerun", "failed") == ("solved", True)
    assert compare(PROGRAM, "--rerun", "all") == ("solved", False)
    assert compare("raise SystemExit(3)") == ("failed", False)
    assert compare("raise SystemExit(3)") == ("failed", True)
    assert compare("raise SystemExit(3)", "--rerun", "failed") == ("failed", False)


@pytest.mark.parametrize("kind", ["isolated vertices", "negative diagonal, equalities", "eight orders"])
def test_a_programs_answer_is_judged_for_the_problem_as_posed(kind, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("theirs.py").write_text(PROGRAM)
    exec(REGISTER, {})
    problem = AWKWARD[kind](0)
    assert_certified(problem, sdpbench.solve(problem, "theirs"))


@pytest.mark.parametrize("command_line", ["./theirs {problem} {factor}", ["./theirs", "{problem}"]])
def test_a_command_that_cannot_work_is_refused(command_line):
    with pytest.raises(sdpbench.InputError, match="as a list with a"):
        sdpbench.register_program("theirs", command_line)
