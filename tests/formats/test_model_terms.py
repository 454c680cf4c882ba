"""No part of a user's model or folder is dropped in silence."""

import itertools
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp
from graph_files import load, mat, weights, written

import sdpbench
from sdpbench.formats import cuts

J, H = np.array([[0, 2, 3.0], [0, 0, -1], [0, 0, 0]]), np.array([1.5, -3.5, 2])


def minimum(problem):
    signs = np.array(list(itertools.product((-1, 1), repeat=problem.n)))
    return (signs @ problem.cost * signs).sum(axis=1).min()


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
    ("text", "n", "total", "notice"),
    [
        ("source,target/Anna,Bo/Bo,anna", 3, 2, "differ only in case"),
        ("source,target/Inc.,Bo/Bo,Inc", 3, 2, "differ only in case"),
        ("source,target/A1,Bo/Bo,\uff21\uff11", 3, 2, "differ only in case"),
        ("(0, 1)/(1, 2)/(2, 0)/(2, 3)", 4, 4, ""),
        ("(0, 1, 2.5),/(1, 2, 1)", 3, 3.5, ""),
        ("[('a', 'b c'), ('b c', 'd')]", 3, 2, ""),
        ("(0, 1, {'weight': 2})/(1, 2, {'weight': 3})", 3, 5, ""),
        ("(0, 1): 2/(1, 2): 3", 3, 5, ""),
        ('source,target,weight/"a/b",c,1/c,d,2', 3, 3, ""),
        ("source,target,weight/,,km/a,b,1/b,c,2", 3, 3, "row of units"),
        ("source,target,weight/id,id,km/1,2,1/2,3,2", 3, 3, "row of units"),
        ("source target weight/[-] [-] [kg]/a b 1/b c 2", 3, 3, "row of units"),
        ("source,target/(name),(name)/a,b/b,c", 3, 2, "row of units"),
        ("source,target,weight/a,b,1/b,c,2/Total,,3", 3, 3, "row of totals"),
        ("source,target,weight/a,b,1/b,c,2/,,3", 3, 3, "row of totals"),
        ("source,target,weight/1,2,1/2,3,2/TOTAL,all,3/Mean,,1.5", 3, 3, "row of totals"),
        ("a b 1/b c 2/Sum 3", 3, 3, "row of totals"),
        ("source,target/a,b/b,c/Total,2", 3, 2, "row of totals"),
        ("source,target,weight/BP,Shell,1/Shell,Eni,2/Total,Shell,5", 4, 8, "If it is a row of totals"),
        ("name,A,B,C,note/A,0,2,1,ok/B,2,0,4,/C,1,4,0,new", 3, 7, "Left out the column 'note'"),
        ("name,team,A,B,C/A,red,0,2,1/B,red,2,0,4/C,blue,1,4,0", 3, 7, "Left out the column 'team'"),
        (",A,B,C,Total/A,0,2,1,3/B,2,0,4,6/C,1,4,0,5/Total,3,6,5,14", 3, 7, "the column 'Total'"),
        ("My edges/(0, 1)/(1, 2)", 3, 2, "as a title"),
        (",A,B,Total/A,0,2,1/B,2,0,4/Total,1,4,0", 3, 7, ""),
        ("source,target,value/Wages,Budget,15/Other,Budget,2/Budget,Total,17", 4, 34, "If it is a row of totals"),
        ("source,target,weight/a,b,1/b,c,2/TOTAL,all,3/# Total: 2 edges", 3, 3, "row of totals"),
        ("weight,source,target/km,,/1,a,b/2,b,c", 3, 3, "row of units"),
        ("3 4 100/2 2 3/1 1 3/1 2", 3, 4, "multigraph"),
        ("3 4 100/1 2 3/1 3/1 2", 3, 3, "multigraph"),
        ("3 3 100/9 2 3/9 1 3/9 1 2", 3, 3, "vertex weights"),
    ],
)
def test_graphs(tmp_path, text, n, total, notice):
    problem, notices = load(tmp_path, text.replace("/", "\n") + "\n")
    assert (problem.n, weights(problem).sum() / 2) == (n, total)
    assert notice in notices if notice else not notices


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Id,Label/Mira,Mira/Tom,Tom", "table of vertices"),
        ("Id;Label;timeset;modularity_class/0;Mira;;1/1;Tom;;2", "table of vertices"),
        ("node x y/1 0.5 2/2 1 3/3 1 4", "table of vertices"),
        ("name,A,B,C/A,0,?,1/B,2,0,4/C,1,4,0", "line 2: The entry '\\?' is not"),
        ("('a', 'b')/('b', 'c (d)')", "line 2: This tuple"),
        ("1 1.5/2 -3.5/1 2 2/1 3 4/2 3 1", "--as ising"),
        ('source,target,weight/"a/b",c,1/c,d,x', "line 4: The weight 'x'"),
    ],
)
def test_a_refusal_names_the_cause(tmp_path, text, cause):
    with pytest.raises(sdpbench.InputError, match=cause):
        load(tmp_path, text.replace("/", "\n") + "\n")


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


def test_a_folder_names_its_subfolders_and_skips_a_table_of_vertices(command):
    Path("graphs/more").mkdir(parents=True)
    Path("graphs/edges.csv").write_text("Source,Target\na,b\nb,c\n")
    Path("graphs/nodes.csv").write_text("Id,Label\na,a\nb,b\nc,c\n")
    status, _, error = command("compare", "graphs", "--solver", "mixing", "--out", "out")
    assert (status, "as in graphs/more" in error, "table of vertices" in error) == (0, True, True)


@pytest.mark.parametrize("make", [sdpbench.maxcut, sdpbench.qubo, sdpbench.ising])
def test_any_cut_that_we_write_is_read_back(tmp_path, make):
    rng = np.random.default_rng(0)
    pieces = [*"|;,\t\n\r\"' #%=-+@1a.\0\x1b\xa0\u2212\ufeffé\udc80", "e\u0301", "//", "side", "1.0", ""]
    problem = make(np.triu(np.ones((6, 6)), 1) + np.tril(np.ones((6, 6)), -1))
    for _ in range(300):
        labels = {"".join(rng.choice(np.array(pieces, object), rng.integers(4))): 0 for _ in range(30)}
        problem.labels = [1, *labels][: problem.n]
        sides = rng.choice([-1, 1], 6)
        cuts.write(problem, (sides + 1) // 2 if problem.model == "qubo" else sides, tmp_path / "cut.csv")
        found = cuts.read(tmp_path / "cut.csv", problem)[0][:6]
        assert list(found if problem.model else found * found[0] * sides[0]) == list(sides), problem.labels


@pytest.mark.parametrize(
    ("make", "expected"),
    [
        (lambda: sdpbench.qubo({("a",): -2, ("b",): 1, ("a", "b"): -3, (): 5}), 1),
        (lambda: sdpbench.qubo(({("a", "a"): -1, ("a", "b"): 2}, 3.0)), 2),
        (lambda: sdpbench.qubo(([[Fraction(-1, 2)]], Decimal("0.25")), offset=1), 0.75),
        (lambda: sdpbench.qubo({(0, 0): Fraction(-1, 2), (0, 1): Decimal(2)}), -0.5),
        (lambda: sdpbench.ising({(1, 2): 2}, [1, 0, -3]), -6),
        (lambda: sdpbench.ising({(1, 2): 2}, [1, Fraction(-3)]), -6),
        (lambda: sdpbench.ising({("a",): 1, (): 2}, {"a": 2, "b": -1}), -2),
    ],
)
def test_models_in_python(make, expected):
    assert minimum(make()) == expected


def test_the_diagonal_of_j_is_a_constant_with_a_notice():
    with pytest.warns(sdpbench.Notice, match="Fields go into h"):
        assert minimum(sdpbench.ising(J + np.diag(H))) == minimum(sdpbench.ising(J)) + H.sum()


@pytest.mark.parametrize("offset", [-1e12, 3e15, 1e30])
@pytest.mark.parametrize("sense", ["min", "max"])
@pytest.mark.parametrize("q", [[[-0.3]], np.random.default_rng(0).standard_normal((12, 12))])
def test_a_large_offset_costs_no_accuracy(q, sense, offset):
    plain, shifted = sdpbench.qubo(q, sense=sense), sdpbench.qubo(q, offset=offset, sense=sense)
    first, second = sdpbench.solve(plain, eps=1e-6), sdpbench.solve(shifted, eps=1e-6)
    assert (shifted.scale, second.status, second.gap) == (plain.scale, "solved", first.gap)
    assert second.lower_bound == first.lower_bound + offset <= second.upper_bound == first.upper_bound + offset
    assert sdpbench.verify(shifted, second)
