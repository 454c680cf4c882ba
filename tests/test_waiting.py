"""What somebody who waits for a solve is told, and how they can end it."""

import json
import re
import signal
import warnings

import numpy as np
import pytest
from sdpbench.support.durations import in_words

import sdpbench
from sdpbench.certificate import history
from sdpbench.support import progress

BRACKET = r"([-\d.e]+) ≤ optimum ≤ ([-\d.e]+), gap"


@pytest.mark.parametrize("solver", ["mixing", "annealed-scaling", "sketchy-cgal", "lee-padmanabhan"])
def test_progress_never_goes_back(solver):
    fractions = []
    eps = {"mixing": 1e-7, "lee-padmanabhan": 0.1}.get(solver, 0.005)
    sdpbench.solve(sdpbench.load("torus:n=100,weights=pm1"), solver, eps, progress=fractions.append)
    assert len(fractions) > 3
    assert fractions == sorted(fractions)


def test_progress_stays_when_a_solver_starts_over():
    def starts_over(problem, task):
        for fraction in (0.5, 0.2, 0.7):
            task.progress(fraction)
        return np.eye(problem.n)

    sdpbench.register_solver("mine", starts_over)
    fractions = []
    sdpbench.solve(sdpbench.load("torus:n=16"), "mine", progress=fractions.append)
    assert fractions == [0.5, 0.5, 0.7]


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


@pytest.mark.parametrize(
    "solver", ["lee-padmanabhan", "arora-kale", "arora-kale-chebyshev", "exact-mirror-descent"]
)
def test_a_hopeless_schedule_says_so_at_the_start(solver, ticking_clock):
    problem = sdpbench.load("torus:n=100")
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "At ε")  # so the solve ends at the notice
        with pytest.raises(sdpbench.Notice, match=r"roughly .* (days|years)"):
            sdpbench.solve(problem, solver, 1e-6)
        assert sdpbench.solve(problem, solver, 0.1).status == "solved"


def test_durations():
    assert list(map(in_words, (90, 600, 1e4, 1e6, 1e20))) == [
        "90 s",
        "10 minutes",
        "3 hours",
        "12 days",
        "3e+12 years",
    ]


def test_ctrl_c_is_reported_and_can_stop_a_loop():
    def presses_ctrl_c(problem, task):
        signal.raise_signal(signal.SIGINT)
        return np.eye(problem.n)

    sdpbench.register_solver("mine", presses_ctrl_c)
    problem = sdpbench.load("torus:n=16")
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.warns(sdpbench.Notice, match="Ctrl-C ended"):
            assert sdpbench.solve(problem, "mine").interrupted
        with pytest.raises(KeyboardInterrupt) as stopped:
            sdpbench.solve(problem, "mine", on_interrupt="raise")
    finally:
        signal.signal(signal.SIGINT, before)
    assert stopped.value.result.value == 16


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
