"""`sdpbench score`, on a cycle of five vertices with the weights 1, 2, 4, 8 and 16."""

import json
from pathlib import Path

import pytest

CYCLE = "5 5\n1 2 1\n2 3 2\n3 4 4\n4 5 8\n1 5 16\n"


def score(command, cut, graph=CYCLE, *flags):
    Path("graph.txt").write_text(graph, "utf-8")
    Path("cut.txt").write_bytes(cut if isinstance(cut, bytes) else cut.encode())
    return command("score", "graph.txt", "cut.txt", *flags)


@pytest.mark.parametrize(
    "cut",
    [
        "vertex,side\n1,1\n2,-1\n3,1\n4,-1\n5,-1\n",
        "Node;Group\r\n5;right\r\n4;right\r\n3;left\r\n;\r\n2;right\r\n1;left\r\n".encode("utf-16"),
        "# my heuristic\n1 0\n2 1\n3 0\n4 1\n5 1\n",
        "1\n-1\n+1\n-1\n-1\n",
        "side\n1.000e+00\n0.000e+00\n1.000e+00\n0.000e+00\n0.000e+00\n",
        "[ 1 -1  1\n -1 -1]",
        "True, False, True, False, False",
        "10100\n",
        "{1, 3}",
        "2\n4\n5\n",
        "1 3\n2 4 5\n",
        "1\n3\n\n2\n4\n5\n",
        "23\n1 3\n",
        "23\n2\n4\n5\n",
        "23.0\n0 1 0 1 1\n",
        "23\n0\n1\n0\n1\n1\n",
        "23\n1 0\n2 1\n3 0\n4 1\n5 1\n",
        "23\n1 3\n2 4 5\n",
    ],
)
def test_every_layout_gives_the_same_cut(command, cut):
    status, out, _ = score(command, cut, CYCLE, "--json")
    fields = json.loads(out)
    assert (status, fields["cut"]) == (0, 1 + 2 + 4 + 16)
    assert fields["upper_bound"] >= 30
    assert fields["cut_ratio"] == 23 / fields["upper_bound"]
    assert fields["shortfall"] == fields["upper_bound"] - 23


@pytest.mark.parametrize(
    ("cut", "message"),
    [
        ("1\n0\n1\n0\n", "4 sides, but there are 5"),
        ("0 1\n1 0\n2 1\n3 0\n4 0\n", "line 1: There is no vertex '0'"),
        ("1 1\n2 0\n3 1\n4 0\n", "no side to 1 vertices, such as 5"),
        ("1 1\n2 0\n3 1\n4 0\n5 2\n", "line 5: A cut has two sides"),
        ("1 1\n2 0\n3 1\n4 0\n4 1\n", "line 5: The vertex '4' is listed twice"),
        ("0.3\n-0.2\n0.9\n0.1\n0.5\n", "There is no vertex '0.3'"),
        ("4\n1 3\n", "line 1: The 4 is unlike the lines below it"),
        ("24\n0 1 0 1 1\n", "line 1: The 24 is unlike the lines below it"),
        ("1 3\n2\n4 5\n", "lists every vertex"),
        ("vertex,side\n", "no vertices"),
        ("", "empty"),
    ],
)
def test_a_faulty_cut_is_refused(command, cut, message):
    status, out, error = score(command, cut)
    assert (status, out) == (2, "")
    assert message in error


def test_our_own_cut_file_scores_what_solve_printed(command):
    graph = 'source,target,weight\nZoë,=1+1,2.5\n=1+1,"a, b",1\n"a, b",#tag,0.25\nside,Zoë,1\n'
    Path("graph.txt").write_text(graph, "utf-8")
    solved = json.loads(command("solve", "graph.txt", "--cut", "ours.csv", "--out", "x.npz", "--json")[1])
    status, out, _ = score(command, Path("ours.csv").read_bytes(), graph, "--start", "x.npz")
    assert (status, solved["cut"]) == (0, 4.75)
    assert "your cut     4.75 (proved ratio" in out
    assert "a vertex and its side in each row" in out


def test_a_solve_says_how_it_read_the_file(command):
    Path("graph.txt").write_text(CYCLE)
    assert "Gset, 5 vertices and 5 edges, weights from 1 to 16" in command("solve", "graph.txt")[1]
    fields = json.loads(command("solve", "graph.txt", "--weight", "none", "--json")[1])
    assert [fields[name] for name in ("format", "edges", "min_weight", "max_weight")] == ["Gset", 5, 1, 1]
    assert "a cost matrix with 5 rows and 10 nonzero" in command("solve", "graph.txt", "--as", "cost")[1]
