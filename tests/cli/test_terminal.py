"""What the terminal shows of a solve: progress, the closing bracket, an answer after Ctrl-C, and no escapes."""

import json
import re
import signal
from pathlib import Path

import numpy as np
import pytest

import sdpbench
from sdpbench.certificate import history
from sdpbench.support import progress

BRACKET = r"([-\d.e]+) ≤ optimum ≤ ([-\d.e]+), gap"

SMALL = "torus:n=16"


@pytest.mark.parametrize(("solver", "eps"), [("mixing", 1e-6), ("lee-padmanabhan", 0.05)])
def test_the_bracket_is_shown_as_it_closes_and_changes_nothing(command, monkeypatch, ticking_clock, solver, eps):
    plain = sdpbench.solve(sdpbench.load("G14"), solver, eps)
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(progress, "_LOG_SECONDS", 0)
    monkeypatch.setattr(history.Glances, "_next_seconds", 0)
    monkeypatch.setattr(history, "_GLANCE_SHARE", 1e3)
    _, out, error = command("solve", "G14", "--solver", solver, "--eps", eps, "--json")
    lower, upper = np.array(re.findall(BRACKET, error), float).T
    assert lower.max() <= 3191.567 <= upper.min() + 1e-3
    assert (np.diff(upper - lower) <= 0).all()
    assert upper[-1] - lower[-1] < upper[0] - lower[0]
    assert (json.loads(out)["value"], json.loads(out)["matvecs"]) == (plain.value, plain.matvecs)


def test_a_long_run_shows_progress_and_ctrl_c_ends_with_a_certified_answer(start):
    process = start(
        *("-m", "sdpbench", "solve", "G14", "--solver", "lee-padmanabhan", "--eps", 0.002, "--json"),
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # A background job ignores it otherwise.
    )
    assert any(" left" in line for line in process.stderr)
    process.send_signal(signal.SIGINT)
    fields = json.loads(process.communicate()[0])
    assert (process.returncode, fields["status"], fields["interrupted"]) == (1, "time-limit", True)
    assert fields["value"] <= 3191.567 <= fields["upper_bound"]


def test_escapes_in_labels_and_reasons_do_not_reach_the_terminal(command):
    Path("a\x1b[2J.txt").write_text("a\x1b[31m b 1\nb a\x1b[31m 2\nb c 1\nc d 1\n")
    Path("mine.py").write_text(
        "import sdpbench\n"
        "def picky(problem, task):\n"
        "    raise sdpbench.toolkit.Declined('no \\x1b]0;title\\x07')\n"
        "sdpbench.register_solver('picky', picky)\n"
    )
    for words in (
        ["solve", "a\x1b[2J.txt"],
        ["solve", "a\x1b[2J.txt", "--directions", "sum"],
        ["solve", SMALL, "--load", "mine.py", "--solver", "picky"],
    ):
        _, out, error = command(*words)
        assert "\x1b" not in out + error
        assert "\\x1b" in out + error


def test_the_time_left_may_be_millions_of_years(command, monkeypatch, ticking_clock):
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    status, out, error = command(
        "solve", "torus:n=25", "--solver", "lee-padmanabhan", "--eps", 1e-5, "--time-limit", 0.05
    )
    assert (status, "time-limit" in out, "years left" in error) == (1, True, True)
