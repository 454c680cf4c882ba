"""No constant, field or named array in the file of a QUBO or an Ising model is dropped in silence."""

import numpy as np
import pytest
import scipy.sparse as sp
from graph_files import load, mat, written
from helpers import H, J, minimum

import sdpbench


def npz(arrays):
    return written(lambda file: np.savez(file, **arrays))


@pytest.mark.parametrize("container", [mat, npz])
def test_the_named_arrays_of_a_model(tmp_path, container):
    content = container({"J": J, "h": H, "offset": 7, "spins": np.ones(3)})
    problem, notice = load(tmp_path, content, read_as="ising")
    assert (minimum(problem), "Left out spins" in notice) == (minimum(sdpbench.ising(J, H, offset=7)), True)
    assert "--as ising reads J, h" in load(tmp_path, content)[1]

    problem, notice = load(tmp_path, container({"J": J + np.eye(3), "h": H}), read_as="ising")
    assert (minimum(problem), "as a constant" in notice) == (minimum(sdpbench.ising(J, H)) + 3, True)
    problem, notice = load(tmp_path, container({"Q": J, "offset": -2.5}), read_as="qubo")
    assert (minimum(problem), notice) == (minimum(sdpbench.qubo(J)) - 2.5, "")
    with pytest.raises(sdpbench.InputError, match="must hold 3 real"):
        load(tmp_path, container({"J": J, "h": H[:2]}), read_as="ising")


def test_sparse_fields_and_a_cell_array(tmp_path):
    variables = {"model": {"J": sp.csc_array(J), "h": sp.csc_array(H[:, None])}, "more": np.array([H, 1], object)}
    problem, notice = load(tmp_path, mat(variables), read_as="ising")
    assert (minimum(problem), "Left out more" in notice) == (minimum(sdpbench.ising(J, H)), True)


@pytest.mark.parametrize(
    ("comment", "offset"),
    [
        ("constant = 10", 10),
        ("Constant term: -2.5", -2.5),
        ("energy offset 3", 3),
        ("penalty constant is 8 here", 0),
    ],
)
def test_a_constant_in_a_comment(tmp_path, comment, offset):
    problem, notice = load(tmp_path, f"c {comment}\np qubo 0 2 1 1\n0 0 -1\n0 1 2\n")
    assert (minimum(problem), "Ignored the comment" in notice) == (offset - 1, not offset)


@pytest.mark.parametrize(
    "text",
    [
        "1 1.5/2 -3.5/3 2/1 2 2/1 3 3/2 3 -1",
        "1,2,2/1,3,3/2,3,-1/1,1.5/2,-3.5/3,2",
        "3 2/1 2 2/1 1.5/1 3 3/2 -3.5/2 3 -1",
        "3 6/1 1.5/2 -3.5/3 2/1 2 2/1 3 3/2 3 -1",
        "a 1.5/b -3.5/c 2/a b 2/a c 3/b c -1",
    ],
)
def test_rows_of_two_fields_are_linear_terms(tmp_path, text):
    problem, notice = load(tmp_path, text.replace("/", "\n") + "\n", read_as="ising")
    assert (problem.cost != sdpbench.ising(J, H).cost).nnz == 0
    assert "linear term" in notice


@pytest.mark.parametrize(
    ("text", "fields"),
    [
        ("My model/3 3/1 2 2/1 3 3/2 3 -1", [0, 0, 0]),
        ("source,target,weight,kind/1,2,2,ferro/1,3,3,ferro/2,3,-1,anti", [0, 0, 0]),
        (",a,b,c/a,1,,/b,2,4,/c,3,-1,5", [1, 4, 5]),
        ("a 1.5/a b 2/a c 3/b c -1", [1.5, 0, 0]),
    ],
)
def test_other_models_keep_their_reading(tmp_path, text, fields):
    problem, _ = load(tmp_path, text.replace("/", "\n") + "\n", read_as="ising")
    assert (problem.cost != sdpbench.ising(J, fields).cost).nnz == 0


def test_a_constant_counts_once_and_many_names_do_no_harm(tmp_path):
    assert load(tmp_path, "c offset : 2\nc constant 2\nc Constant ---\np qubo 0 1 1 0\n0 0 -1\n")[0].offset == 2
    assert load(tmp_path, mat({"A": J + J.T, "names": np.full(10_001, "a", object)}))[0].n == 3


def test_qplib_takes_any_remark_and_a_diagonal_term(tmp_path):
    lines = (
        "P",
        "QBN",
        "Minimize",
        "2 2nd line",
        "2",
        "2 1 -4.0 1 line follows",
        "1 1 -2",
        "0.5",
        "0",
        "0.0",
        "1E+20",
    )
    problem, notice = load(tmp_path, "\n".join(lines))
    assert (minimum(problem), notice) == (-2, "")
