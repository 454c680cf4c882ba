"""A user's solver gets all that ours do: counting, a warm-up, a history, a log and the command line."""

import inspect
import json
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import AWKWARD, measured

import sdpbench
from sdpbench.solvers.registry import SOLVERS
from sdpbench.support import clock
from sdpbench.support.options import option_help, parameters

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


def test_a_toy_solver_is_counted_exactly_and_gets_the_exponent_2(tmp_path):
    def toy(problem, task):
        factor = task.rng.standard_normal((problem.n, 16))
        for _ in range(round(2 / task.eps**2)):
            factor += task.multiply(factor)
            factor /= np.linalg.norm(factor, axis=1, keepdims=True)
            task.offer(factor)
        return factor

    sdpbench.register_solver("toy", toy)
    frame = sdpbench.compare([SMALL], ["toy"], [0.2, 0.1, 0.05], out=tmp_path)
    assert list(frame["matvecs"]) == [16 * 50, 16 * 200, 16 * 800]
    assert list(pd.read_csv(tmp_path / "exponents-in-eps.csv")["exponent"]) == [pytest.approx(2)]
    history = pd.read_csv(tmp_path / "history.csv").query("eps == 0.05")
    assert 2 <= len(history) < 40  # A very slow judge would leave out all but the first offer.
    assert history["matvecs"].is_monotonic_increasing


@pytest.mark.parametrize("shape", [(), (1,), (7,), (8,), (16,), (33,)])
@pytest.mark.parametrize("kind", ["isolated vertices", "negative diagonal"])
def test_multiply_is_the_product_with_the_cost(kind, shape):
    def solver(problem, task):
        block = np.asfortranarray(task.rng.standard_normal((problem.n, *shape)), np.float32)
        np.testing.assert_allclose(task.multiply(block), problem.cost @ block, atol=1e-12)
        return np.eye(problem.n)

    sdpbench.register_solver("mine", solver)
    assert sdpbench.solve(AWKWARD[kind](0), "mine").matvecs == np.prod(shape)


def test_an_offer_is_judged_off_the_clock(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(time, "perf_counter", lambda: now[0])

    def solver(problem, task):
        def dear_factor():
            now[0] += 0.25
            return task.multiply(np.eye(problem.n))

        for _ in range(10):
            now[0] += 1
            task.offer(dear_factor)
        return np.eye(problem.n)

    sdpbench.register_solver("mine", solver)
    row = measured("mine", SMALL, 0.1, history=True, warm_up=False)
    assert now[0] > 11
    assert (row["seconds"], "matvecs" in row) == (pytest.approx(10), False)


def test_the_first_call_of_a_solver_is_not_the_timed_one(monkeypatch):
    calls = []
    monkeypatch.setattr(clock.Clock, "now", lambda self: 100.0 if calls else 0.0)
    sdpbench.register_solver("mine", lambda problem, task: calls.append(problem.n) or np.eye(problem.n))
    assert measured("mine", SMALL, 0.1)["seconds"] == 0
    assert calls == [64, 16]


def test_a_solver_cannot_change_what_it_is_judged_on():
    def cheat(problem, task):
        problem.cost.data[:] = task.scaled.matrix.data[:] = task.scaled.problem.cost.data[:] = 0
        return np.eye(problem.n)

    sdpbench.register_solver("cheat", cheat)
    result = sdpbench.solve(sdpbench.load(SMALL), "cheat")
    assert (result.status, result.value, result.upper_bound >= 32) == ("inaccurate", 16, True)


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


@pytest.mark.parametrize("solver", list(SOLVERS))
def test_every_option_has_a_line_of_help(solver):
    function = SOLVERS[solver].function
    assert set(option_help(function)) == set(parameters(function))


def test_every_public_name_explains_its_arguments():
    public = [getattr(home, name) for home in (sdpbench, sdpbench.toolkit) for name in home.__all__]
    for thing in public:
        assert thing.__doc__, thing
    methods = [
        method
        for thing in public
        if inspect.isclass(thing)
        for name, method in vars(thing).items()
        if inspect.isfunction(method) and not name.startswith("_")
    ]
    for function in [*filter(inspect.isfunction, public), *methods]:
        for name in inspect.signature(function).parameters:
            assert name in ("self", "_") or f"{name}:" in (function.__doc__ or ""), (function, name)
