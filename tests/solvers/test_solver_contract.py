"""What every built-in solver promises. A new registry line is picked up here."""

import math

import networkx as nx
import numpy as np
import pytest
from helpers import AWKWARD, assert_certified, graph, measured, random_symmetric

import sdpbench
from sdpbench.solvers.registry import SOLVERS
from sdpbench.toolkit import Declined, ScaledProblem, Task

pytestmark = pytest.mark.parametrize("solver", [name for name, s in SOLVERS.items() if s.origin == "built-in"])

CLOSED_FORMS = [
    (nx.path_graph(2), 1),
    (nx.cycle_graph(3), 2.25),
    (nx.cycle_graph(5), 2.5 * (1 + math.cos(math.pi / 5))),
    (nx.complete_graph(10), 25),
    (nx.empty_graph(4), 0),
    (nx.empty_graph(1), 0),
]


def solved(problem, solver, eps, **options):
    if solver == "klein-lu" and ScaledProblem(problem).has_slack:
        with pytest.raises(Declined, match="defined for a cost like a Laplacian"):
            sdpbench.solve(problem, solver, eps)
        return None
    result = sdpbench.solve(problem, solver, eps, **options)
    assert_certified(problem, result)
    assert result.status == "solved"
    return result


def test_brackets_hold_closed_form_optima(solver):
    for network, optimum in CLOSED_FORMS:
        result = solved(graph(network), solver, 0.05)
        assert result.value - 1e-12 <= optimum <= result.upper_bound + 1e-12


@pytest.mark.parametrize("kind", AWKWARD)
def test_awkward_problems_are_solved(solver, kind):
    finer = 0.08 if SOLVERS[solver].scheduled else 0.05  # A schedule's cost would rise tenfold and more.
    for seed, eps in enumerate((0.1, finer)):
        solved(AWKWARD[kind](seed), solver, eps, seed=seed)


def test_seeded_random_problems_are_bracketed(solver):
    for seed in range(12):
        rng = np.random.default_rng(seed)
        n = int(rng.integers(2, 40))
        cost = random_symmetric(n, rng.random(), seed) + np.diag(rng.normal(0, 3, n))
        solved(sdpbench.Problem(cost, ("one", "at-most-one")[seed % 2]), solver, 0.1, seed=seed)


@pytest.mark.parametrize("factor", [1e-30, 1e30])
def test_the_unit_of_weight_does_not_matter(solver, factor):
    solved(sdpbench.maxcut(random_symmetric(40, 0.2, 0) * factor), solver, 0.1)


def test_a_diagonal_cost_is_solved_exactly(solver):
    cost = np.diag([2.0, -3.0, 0.0])
    assert solved(sdpbench.Problem(cost, "at-most-one"), solver, 0.1).value == 2
    assert solved(sdpbench.Problem(cost, "one"), solver, 0.1).value == -1


@pytest.mark.slow
def test_a_seed_gives_one_result_at_any_thread_count(solver):
    # Large enough for threads, unless the solver is the dense one.
    problem = sdpbench.load(f"regular:n={60 if solver == 'exact-mirror-descent' else 2600},degree=40")
    one, two, other = (
        sdpbench.solve(problem, solver, 0.15, seed, threads=threads) for seed, threads in ((1, 1), (1, 2), (2, 2))
    )
    assert np.array_equal(one.factor, two.factor)
    assert np.array_equal(one.dual, two.dual)
    assert one.matvecs == two.matvecs
    assert solver == "exact-mirror-descent" or not np.array_equal(one.factor, other.factor)


def test_a_time_limit_ends_with_a_certified_answer(solver, ticking_clock):
    problem = sdpbench.load("torus:n=400,weights=pm1")
    result = sdpbench.solve(problem, solver, 1e-9, time_limit=0.005)
    assert result.status == "time-limit"
    assert_certified(problem, result)


def test_unknown_options_are_refused(solver):
    with pytest.raises(ValueError, match="colour"):
        sdpbench.solve(graph(nx.cycle_graph(3)), solver, colour=3)


def test_it_gives_the_same_answer_when_registered_as_a_users_solver(solver):
    """It is then handed the copies that a user's solver gets, and may touch only the documented parts of `task`."""
    documented = Task.__doc__ + " ".join(name + ":" for name in vars(Task) if not name.startswith("_"))

    class PublicOnly:
        def __init__(self, task):
            vars(self)["task"] = task

        def __getattr__(self, name):
            assert f"{name}:" in documented, name
            return getattr(self.task, name)

        def __setattr__(self, name, value):
            assert f"{name}:" in documented, name
            setattr(self.task, name, value)

    sdpbench.register_solver("theirs", lambda problem, task: SOLVERS[solver].function(problem, PublicOnly(task)))
    problem = AWKWARD["signed"](0)
    ours, theirs = (sdpbench.solve(problem, name, 0.1) for name in (solver, "theirs"))
    assert (ours.value, ours.upper_bound, ours.matvecs) == (theirs.value, theirs.upper_bound, theirs.matvecs)


def test_its_history_is_certified_and_changes_nothing(solver, monkeypatch):
    monkeypatch.setattr("sdpbench.certificate.history._FREE_SECONDS", math.inf)
    eps = 0.1 if SOLVERS[solver].scheduled else 0.05
    plain, watched = (
        measured(solver, "torus:n=100,weights=pm1", eps, history=history, warm_up=False)
        for history in (False, True)
    )
    assert all(plain[name] == watched[name] for name in ("value", "upper_bound", "matvecs", "iterations"))
    _, _, values, bounds = zip(*watched["history"], strict=True)
    assert len(values) >= 2
    assert max(values) <= min(bounds)
