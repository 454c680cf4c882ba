"""`trace` against dense algebra, and the mean errors of any loop that records its iterates."""

import numpy as np
import pandas as pd
import pytest
from helpers import AWKWARD, measured

import sdpbench
from sdpbench import toolkit
from sdpbench.certificate import paper_errors
from sdpbench.task import Task

GRAPH = "power-law:n=40"


def own_loop(problem, task, *, plain: bool = False):
    rand_proj, y = toolkit.RandProj(toolkit.ChebyExp(task)), toolkit.Iterate.zero(task.scaled.n)
    for step in range(1, 61):
        x = rand_proj.diagonal(y.exponent(), 64)
        task.record(y, x, step=step, trace=x.sum())
        y = toolkit.Iterate(y.beta + 0.3, y.d + 0.3 * (x >= task.scaled.rho), np.log(x.sum()) + 0.3)
    answer = y.candidate(task.scaled, y.sketch(rand_proj))
    return answer.factor if plain else answer


def paper(task, **options):
    rand_proj = toolkit.RandProj(toolkit.ChebyExp(task))
    return toolkit.algorithm_1(task, rand_proj, toolkit.UpdateEstimator(rand_proj), **options)


@pytest.fixture
def dense_errors(monkeypatch):
    """For each record: the value that is judged, and the errors of the diagonal and of the estimate."""
    found, record = [], Task.record

    def densely(task, iterate, estimate=None, **figures):
        scaled = task.scaled
        values, vectors = np.linalg.eigh(iterate.sparse(scaled).toarray())
        x = (vectors * np.exp(values)) @ vectors.T
        value = (scaled.off_diagonal().toarray() * x).sum() - np.maximum(x.diagonal() - scaled.rho, 0).sum()
        missed = np.nan if estimate is None else np.abs(estimate - x.diagonal()).mean()
        posed = scaled.offset.sum() + value * scaled.weight / scaled.n
        found.append([posed, np.abs(x.diagonal() - scaled.rho).mean(), missed])
        record(task, iterate, estimate, **figures)

    monkeypatch.setattr(Task, "record", densely)
    return found


@pytest.mark.parametrize("solver", ["lee-padmanabhan", "arora-kale-adaptive", "averaged-scaling", own_loop])
def test_a_trace_agrees_with_dense_algebra_and_changes_nothing(solver, dense_errors):
    problem = AWKWARD["signed"](0)
    lines = sdpbench.trace(problem, solver, 0.07, steps=range(30, 40))
    exact, steps = np.array(dense_errors)[lines["step"] - 1], len(dense_errors)
    exact[:, 0] = (sdpbench.solve(problem, eps=1e-8).value - exact[:, 0]) / problem.scale
    errors = lines[["proof_error", "diagonal_error", "estimate_error"]].to_numpy()
    assert errors == pytest.approx(exact, abs=1e-4, nan_ok=True)
    assert set(range(30, 40)) & set(range(steps)) <= set(lines["step"]) and lines["step"].iloc[-1] == steps
    assert lines["matvecs"].is_monotonic_increasing and not lines["error_uncertainty"].any()


@pytest.mark.parametrize("solver", ["lee-padmanabhan", "lee-padmanabhan-adaptive", "averaged-scaling"])
def test_recording_changes_no_answer_and_no_count(solver):
    watched, alone = measured(solver, "G11", 0.1, error="expected"), measured(solver, "G11", 0.1)
    assert 0 < watched["late_proof_error"] < watched["expected_proof_error"]
    assert [watched[name] for name in ("value", "matvecs")] == [alone[name] for name in ("value", "matvecs")]


def test_a_solvers_own_figures_are_columns_and_traces_are_drawn_together():
    lines = pd.concat([sdpbench.trace(GRAPH, solver, 0.1) for solver in (own_loop, "lee-padmanabhan")])
    own = lines[lines["solver"] == "own_loop"]
    assert list(own["own_step"]) == list(own["step"]) and (own["trace"] > 0).all()
    figure = sdpbench.plot(lines, "trace", labels={"own_loop": "Mine"})
    assert [len(axes.lines) for axes in figure.axes] == [2, 2, 2]
    assert [text.get_text() for text in figure.legends[0].get_texts()] == ["Mine", "lee-padmanabhan"]


def test_on_a_large_graph_a_trace_uses_the_sketch_and_gives_its_uncertainty(monkeypatch):
    graph, exact = "regular:n=600,degree=4", sdpbench.trace("regular:n=600,degree=4", "lee-padmanabhan", 0.2)
    monkeypatch.setattr(paper_errors.errors_of, "__defaults__", (paper_errors.FOR_ONE_OF_MANY,))
    sketched = sdpbench.trace(graph, "lee-padmanabhan", 0.2)
    assert (sketched["error_uncertainty"] > 0).all()
    assert ((sketched["proof_error"] - exact["proof_error"]).abs() < 6 * sketched["error_uncertainty"]).all()
    assert ((sketched["diagonal_error"] - exact["diagonal_error"]).abs() < sketched["diagonal_uncertainty"]).all()


def test_an_iterate_that_has_diverged_is_infinitely_wrong():
    def diverges(problem, task):
        task.record(toolkit.Iterate(1.0, np.full(task.scaled.n, -1000.0), 0))
        return np.eye(problem.n)

    assert list(sdpbench.trace(GRAPH, diverges)["proof_error"]) == [np.inf]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sdpbench.trace(GRAPH, "mixing"), "recorded no iterate"),
        (lambda: sdpbench.trace(GRAPH, own_loop, steps=5), "range or a list"),
        (lambda: sdpbench.trace(GRAPH, lambda problem, task: task.record(np.eye(40))), "takes an Iterate"),
        (lambda: sdpbench.plot(pd.DataFrame({"step": [1]}), "trace"), "sdpbench.trace returns"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(sdpbench.InputError, match=message):
        call()


def mean_errors(solver):
    (row,) = sdpbench.compare(GRAPH, solver, 0.05, error="late").itertuples()
    return row.expected_proof_error, row.late_proof_error, row.details


@pytest.mark.parametrize("iterate", ["last", "mean"])
def test_the_mean_errors_belong_to_the_descent_whose_answer_is_returned(iterate):
    def then_a_coarse_one(problem, task):
        answer = paper(task, iterate=iterate)
        paper(task, margin=3.0)
        return answer

    def after_a_coarse_one(problem, task):
        paper(task, margin=3.0)
        return paper(task, iterate=iterate)

    alone = mean_errors(lambda problem, task: paper(task, iterate=iterate))[:2]
    assert mean_errors(then_a_coarse_one)[:2] == pytest.approx(alone, rel=0.05)
    assert mean_errors(after_a_coarse_one)[:2] == pytest.approx(alone, rel=0.3)
    assert mean_errors(lambda problem, task: paper(task, margin=3.0))[0] > 2 * alone[0]


def test_a_loop_that_returns_only_a_factor_has_mean_errors_unless_it_descended_twice():
    assert mean_errors(lambda problem, task: own_loop(problem, task, plain=True))[:2] == mean_errors(own_loop)[:2]

    def twice(problem, task):
        own_loop(problem, task, plain=True)
        return own_loop(problem, task, plain=True)

    expected, _, details = mean_errors(twice)
    assert np.isnan(expected) and "several descents" in details


@pytest.mark.parametrize(
    ("error", "column"), [("proof", "proof_error"), ("theorem", "theorem_error"), ("true", "error")]
)
def test_the_history_and_its_plots_show_the_chosen_error(error, column, tmp_path):
    rows = sdpbench.compare(GRAPH, "lee-padmanabhan", 0.05, out=tmp_path, error=error)
    history = pd.read_csv(tmp_path / "history.csv")[column]
    assert history.iloc[-1] == pytest.approx(rows[column][0]) and history[0] > 3 * history.iloc[-1]
    axes = sdpbench.plot(rows, "convergence-matvecs", error=error).axes[0]
    assert (axes.get_ylabel(), list(axes.lines[0].get_ydata())) == (f"{error} error", pytest.approx(list(history)))
