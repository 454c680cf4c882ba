"""A solver's options take their types from its annotations and their help from its docstring."""

import json
from pathlib import Path

import pytest

from sdpbench.solvers.registry import SOLVERS
from sdpbench.support.options import option_help, parameters

SMALL = "torus:n=16"


def test_options_keep_their_types_under_postponed_annotations(command):
    Path("mine.py").write_text(
        "from __future__ import annotations\n"
        "import sdpbench\n"
        "from sdpbench.toolkit import Count\n"
        "def mine(problem: Unknown, task, *, step: float = 1, rank: int | None = None, n: Count = 1):\n"
        "    task.iterations = step * rank\n"
        "    return [[1.0]] * problem.n\n"
        "sdpbench.register_solver('mine', mine)\n"
    )
    solve = "solve", SMALL, "--load", "mine.py", "--json", "--solver"
    assert json.loads(command(*solve, "mine:step=1.5,rank=4")[1])["iterations"] == 6
    assert "n must be positive" in command(*solve, "mine:n=0")[2]


@pytest.mark.parametrize("solver", list(SOLVERS))
def test_every_option_has_a_line_of_help(solver):
    function = SOLVERS[solver].function
    assert set(option_help(function)) == set(parameters(function))
