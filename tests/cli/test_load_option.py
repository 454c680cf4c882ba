"""`--load` brings a user's solvers to the command line, or says why it cannot."""

import json
from pathlib import Path

import pytest

SMALL = "torus:n=16"
FILE = """
import numpy as np
import sdpbench

def ones(problem, task, *, columns: int = 1):
    '''All vectors alike.

    Args:
        columns: How wide they are.
    '''
    print("chatter")
    return np.ones((problem.n, columns))

def broken(problem, task):
    print("last words")
    return 1 / 0

sdpbench.register_solver("ones", ones)
sdpbench.register_solver("broken", broken)
"""


def test_load_on_solve_and_list(command):
    Path("random.py").write_text(FILE)
    status, out, error = command("solve", SMALL, "--load", "random.py", "--solver", "ones:columns=2", "--json")
    assert (status, round(json.loads(out)["value"]), "chatter" in error) == (1, 0, True)
    assert "How wide they are." in command("list", "solvers", "--load", "random.py")[1]


@pytest.mark.parametrize(
    ("source", "message"), [(None, "Cannot load"), ("x = 1", "registers no solver"), ("\n1 / 0", "line 2")]
)
def test_a_file_that_cannot_be_loaded(command, source, message):
    if source:
        Path("mine.py").write_text(source)
    status, _, error = command("list", "--load", "mine.py")
    assert (status, message in error) == (2, True)


def test_a_crash_leaves_its_log_and_a_missing_program_is_not_ranked(command, monkeypatch):
    Path("mine.py").write_text(FILE)
    monkeypatch.setenv("PATH", "")
    solvers = "--solver", "broken", "--solver", "sdplr"
    status, out, _ = command("compare", SMALL, "--load", "mine.py", *solvers, "--out", "out")
    (log,) = Path("out/logs").iterdir()
    assert status == 1
    assert all(words in log.read_text() for words in ("last words", "return 1 / 0", "ZeroDivisionError"))
    assert log.read_text().count("last words") == 1  # The warm-up's output is left out.
    ranked, _, unranked = out.partition("Not installed")
    assert ("broken" in ranked, "sdplr" in ranked, "sdplr" in unranked) == (True, False, True)


def test_an_unknown_solver_mentions_load(command):
    assert "--load" in command("solve", SMALL, "--solver", "mine")[2]
