"""A text is read only as what it gives evidence of being."""

# In these texts, `/` separates lines.

import itertools
import re
import warnings

import numpy as np
import pytest

import sdpbench
from sdpbench.problems.maxcut import edge_weights


def load(folder, content, **options):
    """Return the problem in a text, and its notices."""
    path = folder / "input.dat"
    path.write_text(content.replace("/", "\n").replace("<\n", "</"), encoding="utf-8")
    with warnings.catch_warnings(record=True, action="always", category=sdpbench.Notice) as caught:
        problem = sdpbench.load(path, **options)
    return problem, " ".join(str(warning.message) for warning in caught)


def maximum_cut(problem):
    sides = np.array(list(itertools.product((-1, 1), repeat=problem.n)))
    return np.sum(sides @ problem.cost.toarray() * sides, axis=1).max()


def edges_of(problem):
    edges = edge_weights(problem)
    pairs = (sorted((problem.labels[i], problem.labels[j])) for i, j in zip(edges.row, edges.col, strict=True))
    return {(low, high): weight for (low, high), weight in zip(pairs, edges.data, strict=True)}


SQUARE = "1 2 1/2 3 1/3 4 1/4 1 1"
RING = "1 2/2 3/3 4/4 1"

# The text, its number of vertices, its maximum cut, and a part of its notices.
READABLE = {
    "a third number in the header": (f"4 5 99/{SQUARE}/1 3 1", 4, 4, "third number"),
    "a word before the counts": ("MAX-CUT 5 5/1 2 1/2 3 1/3 4 1/4 5 1/5 1 1", 5, 4, "as the counts"),
    "a word after the counts": (f"4 4 J/{SQUARE}", 4, 4, "as the counts"),
    "named counts": (f"n=6, m=4/{RING}", 6, 4, "as the counts"),
    "a title with a number": ("name: sample 7/1 2 1/2 3 1/3 1 1", 3, 2, "as a title"),
    "n alone": (f"6/{RING}", 6, 4, "number of vertices"),
    "n and m on two lines": (f"6/4/{RING}", 6, 4, ""),
    "a matrix's size above pairs": (f"5 5 4/{RING}", 5, 4, "rows, columns and entries"),
    "a matrix's size above triples": (f"5 5 4/{SQUARE}", 5, 4, "rows, columns and entries"),
    "one edge both ways": ("3 4/1 2 2/2 3 1/1 3 1/2 1 2", 3, 3, "counts 4 edges.*--directions sum"),
    "a triangle that starts with its counts": ("3 2 1/1 2 1/1 3 1", 3, 2, "--format gset"),
    "a triangle that is symmetric": ("1 2 3/2 3 1/3 1 2", 3, 5, "--format dense"),
    "adjacency lists": ("0 1 2 3/1 2/2 3/3", 4, 4, "its neighbours"),
    "networkx's adjacency lists": ("#a.py/# GMT Thu Dec 24 10:00:00 2026/# /0 1/1 2/2/3", 4, 2, ""),
    "some weights": ("a b/b c 2/c a 3/c d", 4, 6, "weight 1 to the 2 edges"),
    "hashtags": ("cats #pets {}/#pets #dogs {}/#dogs walks {}/walks cats {}", 4, 4, "not as comments"),
    "an edge in a comment": ("a b {}/#b c {}/b d {}", 3, 2, "as comments. Quote"),
    "numbered rows": ("id,u1,u2/1,2,3/2,3,4/3,4,2/4,1,2/5,5,1", 5, 4, "number the rows"),
    "an end that counts up": ("id,friend,score/1,2,3/2,3,1/3,4,2/4,1,2", 4, 8, "'id' and 'friend'"),
    "a score before the ends": ("score,pathway,gene/0.5,p1,g1/1.5,p1,g2/2,p2,g3", 5, 4, "'score' as the weight"),
    "networkx, padded": ("a b {} /b c {} ", 3, 2, ""),
    "a hub called e": ("e 1 0.5/e 2 3/e 3 4", 4, 7.5, "hub"),
    "labels with colons": ("a: b:/b: c:/c: a:", 3, 2, "punctuation"),
    "many columns": ("1 2 5 4 5 6 7 8 9/2 3 1 4 5 6 7 8 9/3 1 2 4 5 6 7 8 9", 3, 7, "first three columns"),
    "DIMACS descriptors": ("p edge 3 2/d 2 euclidean/v 1 0.0 1.0/x 1 0/e 1 2/e 2 3", 3, 2, ""),
    "SDPA remarks": ("2 (2 constraints)/1 (1 block)/2 (2 rows)/1 1/0 1 1 2 -1/1 1 1 1 1/2 1 2 2 1", 2, 2, ""),
    "a triangle from 0": ("0 1 1/1 2 1/0 2 1", 3, 2, ""),
    "a star of names": ("hub a/hub b/hub c/hub d", 5, 4, ""),
    "a star that points inwards": ("a hub/b hub/c hub/d hub", 5, 4, ""),
    "a short path that starts with its counts": ("3 1 5/1 2 1", 3, 6, "--format gset"),
    "a triangle that is METIS with self-loops": ("3 3/2 1/1 3/2 3", 3, 2, "as the counts"),
    "dense, below words": ("a b c/0 1 1/1 0 1/1 1 0", 3, 2, "as the labels"),
    "two normal forms, no header": ("Jos\u00e9;Zo\u00eb/Jose\u0301;Ann/Zoe\u0308;Ann", 3, 2, ""),
    "a first edge apart": ("alder beech/cherry damson/damson elder/elder cherry", 5, 3, "line 1 as an edge"),
    "many to one": ("gene,pathway,score/g1,p1,0.5/g2,p1,1.5/g3,p2,2/g4,p2,1", 6, 5, "share no value"),
    "a star of numbers": ("hub 1/hub 2/hub 3/hub 4", 5, 4, "share no value"),
    "a word above numbers": ("root 1/1 2/2 3/3 1", 4, 3, "line 1 as an edge"),
    "numbers above words": ("3 2/ann bob/bob cy", 5, 3, "line 1 as an edge"),
    "a word below numbers": (f"{RING}/sink 4", 5, 5, "'sink' is not"),
    "a word in a square": ("1,0,5,17/2,0,7,17/3,0,2,17/sink,0,1,17", 5, 15, "first three columns"),
    "a title or an edge": ("name: sample 7/a b 1/b c 1/c a 1", 5, 9, "line 1 as an edge"),
    "a path with a fourth column": ("0 1 6 17/1 2 8 17/2 3 5 17", 4, 19, "first three columns"),
    "moments": ("2020-01-01 10:00:00,2020-01-01 11:00:00/2020-01-01 11:00:00,2020-01-01 12:00:00", 3, 2, ""),
    "dates": ("2020-01-01 2020-01-02/2020-01-02 2020-01-03/2020-01-03 2020-01-01", 3, 2, ""),
    "times": ("12:00:00 12:00:01/12:00:01 12:00:02", 3, 2, ""),
    "angle brackets": ("<n0> <n1>/<n1> <n2>/<n2> <n0>", 3, 2, ""),
    "equals signs": ("k=1 k=2/k=2 k=3/k=3 k=1", 3, 2, ""),
    "words between bars": ("beech|alder/cherry|alder", 3, 2, ""),
    "a title above a matching": ("A small test graph/n0 n1/n2 n3", 4, 2, "as a title"),
    "three decimals after a comma": ("a\tb\t1,193/b\tc\t2,250/c\ta\t1,750", 3, 4, "as a decimal mark"),
    "people and numbered things": ("ann 1/ann 2/bob 2/bob 3/cy 1", 6, 5, ""),
    "numpy.savetxt": ("1.0e+00 2.0e+00 5.0e-01/2.0e+00 1.0e+01 1.5e+00", 3, 2, ""),
    "numpy.savetxt with counts": ("4.0e+00 1.0e+00/1.0e+00 2.0e+00 5.0e-01", 4, 0.5, ""),
    "a pair of names": ("gene1,gene2/TP53,MDM2/MDM2,ATM", 3, 2, "gene1"),
    "R's write.table": ('"from" "to" "weight"/"1" "a" "b" 2/"2" "b" "c" 3', 3, 5, ""),
    "R's write.csv": ('"","V1","V2"/"1",7,8/"2",8,9/"3",9,7', 3, 2, ""),
    "pandas without names": (",0,1,2/0,7,8,2/1,8,9,3/2,9,6,1/3,6,7,1", 4, 7, "--weight"),
    "Gephi": ("Source,Target,Type,Id,Label,timeset,Weight/a,b,Undirected,0,,,2/b,c,Undirected,1,,,3", 3, 5, ""),
    "two normal forms": ("source,target/caf\u00e9,b/b,c/c,cafe\u0301", 3, 2, ""),
    "time stamps": ("1 2 1600000000/2 3 1600000460", 3, 3200000460, "dates.*--weight none"),
    "thousands": ('source,target,weight/a,b,"1,200.5"/b,c,"2,000"/c,d,30', 4, 3230.5, ""),
    "thousands beside a fraction": ('source,target,weight/a,b,"1,200"/b,c,0.5', 3, 1200.5, ""),
    "millions": ("1 2 1,200,000/2 3 2,000", 3, 1202000, ""),
    "thousands with points": ("1;2;1.200,5/2;3;2.000", 3, 3200.5, ""),
    "thousands with spaces": ("1;2;1\u202f200,5/2;3;2'000", 3, 3200.5, ""),
    "thousands between tabs": ("1\t2\t1 200/2\t3\t5/3\t4\t5", 4, 1210, ""),
    "points between semicolons": ("1;2;1.250/2;3;2", 3, 3.25, "thousands"),
    "dense": ("0,1,1/1,0,1/1,1,0", 3, 2, ""),
    "dense, labelled": (",a,b,c,d/a,0,2,0,1/b,2,0,3,0/c,0,3,0,4/d,1,0,4,0", 4, 10, ""),
    "dense below n": ("3/0 1 1/1 0 1/1 1 0", 3, 2, ""),
    "dense below n n": ("3 3/0 1 1/1 0 1/1 1 0", 3, 2, ""),
    "dense, one triangle": ("0 1 0 1/0 0 1 0/0 0 0 1/0 0 0 0", 4, 4, "one side of the diagonal"),
    "dense, with gaps": (",a,b,c/a,,2,/b,2,,3/c,,3,", 3, 5, "empty cells"),
    "dense, R's names": ('"","V1","V2","V3"/"1",0,2,0/"2",2,0,3/"3",0,3,0', 3, 5, "same order"),
    "dense, correlations": ("1 0.5 0.25/0.5 1 0/0.25 0 1", 3, 0.75, "self-loops"),
    "KONECT, bipartite": ("% bip unweighted/% 5 3 4/1 2/2 3/3 1/1 4/2 4", 7, 5, "separately"),
    "KONECT, bipartite without counts": ("% bip posweighted/1 1 2/1 2 3", 3, 5, "separately"),
    "KONECT with times": ("% asym positive/% 2 5 5/1 2 2 1600000000/2 3 3 1600000460", 5, 5, ""),
    "networkx, two attributes": (
        "1 2 {'weight': 3, 'colour': 'red'}/2 3 {'colour': 'blue', 'weight': 5}/3 1 {'weight': 2, 'colour': 'red'}",
        3,
        8,
        "",
    ),
    "networkx, NumPy": ("1 2 {'weight': np.float64(0.5)}/2 3 {'weight': np.float64(1.5)}", 3, 2, ""),
    "networkx, decoys": ("""a b {'x': {'weight': 9}, 'y': "'weight': 9, }", 'weight': 2}/b c {}""", 3, 3, ""),
    "networkx, another number": ("1 2 {'cost': 7}/2 3 {'cost': 8}", 3, 2, "--weight.*'cost'"),
    "networkx, a grid": ("(0, 0) (0, 1) {}/(0, 1) (1, 1) {'weight': 2}", 3, 3, ""),
    "networkx, a bare grid": ("(0, 0) (0, 1)/(0, 1) (1, 1)", 3, 2, ""),
    "networkx, commas": ("a a,b,{'weight': 2, 'k': 1}/b,c,{'weight': 3}", 3, 5, ""),
}

REFUSED = {
    "counts or an edge": (f"4 5 1/{SQUARE}/1 3 1", "--format gset or --format edges"),
    "counts or an edge of a new weight": ("5 4 9/1 2 3/2 3 12/3 4 3/1 5 3", "--format gset or --format edges"),
    "three counts, truncated": (f"4 50 1/{SQUARE}", "truncated"),
    "named counts, truncated": (f"4 nodes and 9 edges/{RING}", "ends early"),
    "a rectangle's size": ("2 3 4/1 1 5/1 2 5/2 2 5/2 3 5", "not square"),
    "a matrix or three edges": ("0 1 1/0 0 1/0 0 0", "--format dense or --format edges"),
    "a matrix or four edges": ("1 2 5 7/2 3 5 7/3 4 5 7/4 1 5 7", "--format dense or --format edges"),
    "a matrix or one edge": ("0 5/5 0", "--format dense or --format edges"),
    "labels or entries": ("0 1 2 3/1 0 1 1/2 1 0 1/3 1 1 0", "corner"),
    "a truncated matrix": ("0 1 0 1/1 0 1 0/0 1 0 1", "square.*4 columns and 3 rows"),
    "a matrix with a short row": ("0 1 0 1/1 0 1 0/0 1 0 1/1 0 1", "line 4: .*missing"),
    "two sets of labels": (",w,x,y,z/a,0,1,1,0/b,0,0,1,1/c,1,0,0,0/d,1,0,0,1", "same labels"),
    "NA on the diagonal": ("NA 1 0 1/1 NA 1 0/0 1 NA 1/1 0 1 NA", "'NA' is not a number"),
    "a faulty first entry": ("x,2.5,0,9/2.5,0,3,0/0,3,0,4/9,0,4,0", "line 1: The first entry"),
    "a faulty entry beside a label": (",a,b,c/a,0,x,1/b,2,0,3/c,1,3,0", "line 2: .*'x' is not a number"),
    "a faulty first edge": ("gene,pathway,score/a,p,x/b,p,2/c,q,3/a,q,4", "line 2: The weight 'x'"),
    "an empty column": ("gene,pathway,score/a,p,/b,p,/c,q,", "line 2: The weight is missing"),
    "names, cut short": ("a b 2/b c 1/c a", "line 3: The weight is missing"),
    "adjacency lists of one length": ("1 4 5 6/2 4 5 6/3 4 5 6/4 1 2 3/5 1 2 3/6 1 2 3", "neighbours"),
    "arrows": ("1 -> 2/2 -> 3", "Expected a known format"),
    "pairs in brackets": ("(1, 2]/(2, 3]", "Expected a known format"),
    "DIMACS without its p line": ("e 1 2/e 2 3/e 3 1", "DIMACS"),
    "source code": ("a = 1/b = 2/c = 3", "Expected a known format"),
    "a log": ("2024-01-01 12:00:00 5/2024-01-01 12:00:01 7", "Expected a known format"),
    "a log of levels": ("2024-01-01 INFO 5/2024-01-02 WARN 7", "Expected a known format"),
    "a log of measurements": ("epoch=1 loss=0.53/epoch=2 loss=0.41", "Expected a known format"),
    "markup": ("<td>a</td> <td>b</td>/<td>b</td> <td>c</td>", "Expected a known format"),
    "prose": ("It was late./We went home by train./Nobody spoke/The end came soon enough for us", "prose"),
    "settings": ("quiet/log file", "prose"),
    "a line of odd white space": ("1 4 5 6/2 4 5 6/3 4 5 6/\u2028", "line "),
    "KONECT, truncated": ("% sym unweighted/% 5 4 4/1 2/2 3", "ends early"),
    "networkx, labels with spaces": ("a b 1 {}/b c 2 {}", "Expected 3 fields"),
    "networkx, cut short": ("1 2 {'weight': 1}/2 3 {'weight': 2", "line 2: .*dictionary"),
    "networkx, code": ("1 2 {'weight': __import__('os').getpid()}", "not a number"),
}


@pytest.mark.parametrize("name", READABLE)
def test_a_text_gives_its_graph(tmp_path, name):
    text, n, cut, notice = READABLE[name]
    problem, notices = load(tmp_path, text)
    assert (problem.n, maximum_cut(problem)) == (n, pytest.approx(cut, rel=1e-12))
    assert re.search(notice, notices) if notice else not notices


@pytest.mark.parametrize("name", REFUSED)
def test_a_doubtful_text_is_refused(tmp_path, name):
    text, message = REFUSED[name]
    with pytest.raises(sdpbench.InputError, match=message):
        load(tmp_path, text)


@pytest.mark.parametrize(
    ("name", "format", "n"),
    [
        ("counts or an edge", "gset", 4),
        ("counts or an edge", "edges", 5),
        ("a matrix or three edges", "dense", 3),
        ("a matrix or three edges", "edges", 2),
        ("a matrix or four edges", "edges", 4),
        ("labels or entries", "dense", 4),
    ],
)
def test_the_option_that_a_refusal_names_decides(tmp_path, name, format, n):
    assert load(tmp_path, REFUSED[name][0], format=format)[0].n == n


def test_the_columns_of_a_matrix_follow_their_labels(tmp_path):
    problem, _ = load(tmp_path, "id,c,a,b/a,0,0,2/b,3,2,0/c,0,0,3")
    assert edges_of(problem) == {("a", "b"): 2, ("b", "c"): 3}


@pytest.mark.parametrize(
    ("text", "weight", "expected"),
    [
        ("from,to,km,Toll Fee/a,b,2,5/b,c,3,7", "km", [2, 3]),
        ("from,to,km,Toll Fee/a,b,2,5/b,c,3,7", "toll_fee", [5, 7]),
        ("from,to,km,Toll Fee/a,b,2,5/b,c,3,7", 4, [5, 7]),
        ("from,to,km,Toll Fee/a,b,2,5/b,c,3,7", None, [1, 1]),
        ("1 2 2 5/2 3 3 7", 4, [5, 7]),
        ("1 2 heavy/2 3 light", None, [1, 1]),
        ("1 2 0/2 3 1600000000", None, [1, 1]),
        ("% sym positive/1 2 2 5/2 3 3 7", 4, [5, 7]),
        ("% sym positive/1 2 2 5/2 3 3 7", None, [1, 1]),
        ("1 2 {'weight': 2, 'km': 5}/2 3 {'km': 7}", "km", [5, 7]),
        ("1 2 {'weight': 'heavy'}/2 3 {'weight': 7}", None, [1, 1]),
    ],
)
def test_the_user_chooses_the_weight(tmp_path, text, weight, expected):
    problem, notices = load(tmp_path, text, weight=weight)
    assert list(edges_of(problem).values()) == expected
    assert not notices


@pytest.mark.parametrize(
    ("text", "weight", "message"),
    [
        ("from,to,km/a,b,2", "miles", "'from', 'to', 'km'"),
        ("from,to,km/a,b,2", "to", "holds an end"),
        ("1 2 2/2 3 3", 4, "numbered 1 to 3"),
        ("1 2 {'km': 5}", "miles", "They have: 'km'"),
    ],
)
def test_a_weight_that_the_file_lacks_is_refused(tmp_path, text, weight, message):
    with pytest.raises(sdpbench.InputError, match=message):
        load(tmp_path, text, weight=weight)


@pytest.mark.parametrize("piece", ["1", "1 ", "1,", '"', '"a" ', "{'a': "])
@pytest.mark.parametrize("above", ["", "3 2/", "source,target/a,b/", "1 2 {}/"])
def test_a_very_long_line_is_refused(tmp_path, above, piece):
    with pytest.raises(sdpbench.InputError, match="line"):
        load(tmp_path, above + piece * (1_100_000 // len(piece)))
