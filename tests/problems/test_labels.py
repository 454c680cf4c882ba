"""pandas' labels, offsets, and dimod's order of arguments."""

import pandas as pd
import pytest
from helpers import same_problem

import sdpbench

NAMES = ["a", "b", "c"]
SHUFFLED = ["c", "a", "b"]
FRAME = pd.DataFrame([[0, 1, -2], [1, 0, 4], [-2, 4, 0]], NAMES, NAMES)
FIELDS = pd.Series([1, -3, 0.5], NAMES)


@pytest.mark.parametrize("make", [sdpbench.Problem, sdpbench.maxcut, sdpbench.qubo, sdpbench.ising])
def test_columns_are_matched_to_rows(make):
    for frame in (FRAME[SHUFFLED], FRAME.reset_index(drop=True)):
        problem = make(frame)
        assert same_problem(problem, make(FRAME.to_numpy()))
        assert problem.labels[:3] == NAMES
    with pytest.raises(sdpbench.InputError, match=r"labels.*'c'"):
        make(FRAME.rename(columns={"c": "d"}))


def test_vectors_are_matched_to_rows():
    expected = sdpbench.ising(FRAME.to_numpy(), FIELDS.to_numpy())
    for couplings in (FRAME, FRAME.stack().to_dict()):
        for fields in (FIELDS[SHUFFLED], FIELDS.reset_index(drop=True), FIELDS.to_dict()):
            assert same_problem(sdpbench.ising(couplings, fields), expected)
    assert list(sdpbench.Problem(FRAME, low_rank=(FIELDS[SHUFFLED], 1)).low_rank.vectors[:, 0]) == list(FIELDS)
    with pytest.raises(sdpbench.InputError, match="labels"):
        sdpbench.ising(FRAME, FIELDS.rename({"c": "d"}))


def test_a_solution_is_matched_to_rows():
    problem = sdpbench.maxcut(FRAME)
    result = sdpbench.solve(problem)
    factor = pd.DataFrame(result.factor, NAMES).loc[SHUFFLED]
    found = sdpbench.verify(problem, factor, pd.Series(result.dual, NAMES)[SHUFFLED])
    assert found.value == pytest.approx(result.value)
    cut = sdpbench.round_cut(problem, factor, local_search=False)
    assert (cut.value, cut.labels) == (5, NAMES)
    with pytest.raises(sdpbench.InputError, match="labels"):
        sdpbench.solve(problem, start=factor.rename({"c": "d"}))


@pytest.mark.parametrize("make", [sdpbench.qubo, sdpbench.ising])
@pytest.mark.parametrize("offset", [-7.5, 1e6])
def test_an_offset_shifts_the_bracket_and_does_not_widen_it(make, offset):
    plain = sdpbench.solve(make(FRAME), eps=1e-6)
    problem = make(FRAME, offset=offset)
    result = sdpbench.solve(problem, eps=1e-6)
    assert sdpbench.verify(problem, result).lower_bound - offset == pytest.approx(plain.lower_bound, abs=1e-4)
    best = sdpbench.round_cut(make(FRAME), plain.factor).value
    assert sdpbench.round_cut(problem, result.factor).value == best + offset


@pytest.mark.parametrize("fields", [{}, {0: 1}, [1, 0], {(0, 0): 1}])
def test_the_order_of_dimod_is_refused(fields):
    with pytest.raises(sdpbench.InputError, match=r"ising\(J, h\)"):
        sdpbench.ising(fields, {(0, 1): -1})


def test_a_spin_needs_no_coupling():
    assert sdpbench.ising({}, {"a": 1}).labels[:-1] == ["a"]
    assert sdpbench.ising({((0, 0), (0, 1)): 1}, {(5, 5): 1}).labels[:-1] == [(0, 0), (0, 1), (5, 5)]
