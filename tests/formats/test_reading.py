"""A file is read rightly, or refused with its name, line and cause."""

# In these texts, `/` separates lines.

import bz2
import contextlib
import gzip
import lzma
import tracemalloc
import warnings

import numpy as np
import pytest
import scipy.sparse as sp
from helpers import AWKWARD, same_problem

import sdpbench
from sdpbench.formats import writing
from sdpbench.formats.parsing.table import Table
from sdpbench.formats.parsing.text import Text

WEIGHTS = np.array([[0, 1.5, 0, 4], [1.5, 0, -2, 0], [0, -2, 0, 3], [4, 0, 3, 0]])
GSET = "4 4/1 2 1.5/2 3 -2/3 4 3/1 4 4"
CSV = "source,target,weight/a,b,1.5/b,c,-2/c,d,3/a,d,4"
SDPA = "2/1/2/1 1/0 1 1 2 1/"
MTX = "%%MatrixMarket matrix coordinate real general/"

SAME_GRAPH = {
    "gset": GSET,
    "gset, comments and gaps": "# made by hand/4 4 //1 2 1.5 # first/% note/2 3 -2//3 4 3/1 4 4//",
    "gset, title": f"My test graph/{GSET}",
    "gset, exponents": "4 4/1 2 15e-1/2 3 -2.0E+00/3 4 +3/1.0 4.0 0.4D1",
    "gset, from 0": "4 4/0 1 1.5/1 2 -2/2 3 3/0 3 4",
    "gset, tabs": GSET.replace(" ", "\t"),
    "gset, decimal comma": GSET.replace(".", ","),
    "gset, spreadsheet": "4;4;/1;2;1,5/;;/2;3;-2/3;4;3/1;4;4",
    "gset, both ways": f"{GSET}/2 1 1.5/3 2 -2/4 3 3/4 1 4",
    "plain": GSET[4:],
    "plain, ids with gaps": "10 20 1.5/20 35 -2/35 9000000000 3/10 9000000000 4",
    "plain, repeats": "1 2 1/1 2 0.5/2 3 -2/3 4 3/1 4 4/4 4 9",
    "networkx": "0 1 {'weight': 1.5}/1 2 {'weight': -2}/2 3 {'weight': 3}/0 3 {'weight': 4}",
    "snap": "# Nodes: 4 Edges: 4/# FromNodeId\tToNodeId\tWeight/0\t1\t1.5/1\t2\t-2/2\t3\t3/0\t3\t4",
    "commented header": "# weight,source,target/1.5,1,2/-2,2,3/3,3,4/4,1,4",
    "csv": CSV,
    "csv, no header": CSV.partition("/")[2],
    "csv, title": f"Trade, by country/,,/{CSV}",
    "csv, extra columns": "ID,Weight,TARGET,Note,Source/1,1.5,b,x y,a/2,-2,c,,b/3,3,d,7,c/4,4,d,,a",
    "csv, other names": "city,town,km/a,b,1.5/b,c,-2/c,d,3/a,d,4",
    "csv, quotes": 'from,to,w/"New York, NY",NA,"1,5"/NA,null,-2/null,007,3/"New York, NY",007,4',
    "csv, padded ids": "u,v,w/7,07,1.5/07,007,-2/007,0,3/7,0,4",
    "tsv": CSV.replace(",", "\t").replace("\tb", "\tb b").replace("/b", "/b b"),
    "tsv, spaces in names": "Source Node\tTarget Node\tedge weight\tyear/"
    "1\t2\t1.5\t2020/2\t3\t-2\t2021/3\t4\t3\t2022/1\t4\t4\t2023",
    "tsv, index and empty cells": "\tsource\ttarget\tnote\tweight\tyear/"
    "0\t1\t2\t\t1.5\t7/1\t2\t3\t\t-2\t7/2\t3\t4\t\t3\t7/3\t1\t4\t\t4\t7",
    "labels, spaces and decimal commas": "a b 1,5/b c -2,0/c d 3/a d 4,0",
    "semicolons": CSV.replace(",", ";").replace(".", ","),
    "dimacs": "c a graph/p edge 4 4/e 1 2 1.5/c more/e 2 3 -2/e 3 4 3/e 1 4 4",
    "metis": "% a graph/4 4 001/2 1.5 4 4/1 1.5 3 -2/2 -2 4 3/3 3 1 4",
    "metis, vertex weights": "4 4 11 2/9 9 2 1.5 4 4/9 9 1 1.5 3 -2/9 9 2 -2 4 3/9 9 3 3 1 4",
    "mtx": "%%MatrixMarket matrix coordinate real symmetric/% note/4 4 4/2 1 1.5/3 2 -2/4 3 3/4 1 4",
    "mtx, array": "%%MatrixMarket matrix array real symmetric/4 4/0/1.5/0/4/0/-2/0/0/3/0",
    "sdpa": '"note/4 = mDIM/1 = nBLOCK/{4}/{1, 1,/1, 1}/0 1 1 1 1.375/0 1 2 2 -0.125/0 1 3 3 0.25/0 1 4 4 1.75/'
    "0 1 1 2 -0.375/0 1 2 3 0.5/0 1 3 4 -0.75/0 1 1 4 -1/1 1 1 1 1/2 1 2 2 1/3 1 3 3 1/4 1 4 4 1",
}
DISGUISES = {
    "plain": str.encode,
    "final line break": lambda text: f"{text}\n".encode(),
    "utf-8 mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16, no mark": lambda text: text.encode("utf-16-be"),
    "code fence": lambda text: f"```text\n{text}\n```\n",
    "code page": lambda text: f"% café\n{text}".encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
}


@pytest.fixture
def read(tmp_path):
    """Loads a text or bytes. The notices are then in `read.notices`."""

    def load(content, **options):
        path = tmp_path / "input.dat"
        path.write_bytes(content if isinstance(content, bytes) else content.replace("/", "\n").encode())
        with warnings.catch_warnings(record=True, action="always", category=sdpbench.Notice) as caught:
            problem = sdpbench.load(path, **options)
        load.notices = " ".join(str(warning.message) for warning in caught)
        return problem

    return load


@pytest.mark.parametrize("name", SAME_GRAPH)
def test_every_spelling_gives_the_same_graph(read, name):
    for disguise, encode in DISGUISES.items():
        problem = read(encode(SAME_GRAPH[name].replace("/", "\n")))
        assert problem.is_graph
        if name == "csv, extra columns":
            assert problem.labels == list("abcd")
        assert same_problem(problem, sdpbench.maxcut(WEIGHTS)), disguise


@pytest.mark.parametrize(
    ("text", "n", "optimum", "notice"),
    [
        ("3 2/1 2 5/2 3 -7", 3, 5, ""),
        ("2 2/1 2 1/2 2 1", 2, 1, "1 self-loops"),
        ("5 2/4 2 3/1 4 1", 5, 4, ""),
        ("3 0", 3, 0, ""),
        ("2 2/1 2 1/1 2 1", 2, 2, "repeated"),
        ("2 2/1 2 3/2 1 3", 2, 3, ""),
        ("4 2/1 2/3 4", 4, 2, "--format edges"),
        ("1 2/2 3/3 4", 4, 3, "--format gset"),
        ("3 1/1 2/2 3", 3, 2.25, "--format gset"),
        ("a b/b c", 3, 2, ""),
        ("u v/v w", 3, 2, "as an edge"),
        ("node1 node2/node2 node3/node3 node1", 3, 2.25, "as an edge"),
        ("NodeA,NodeB/NodeB,NodeC/NodeC,NodeA", 3, 2.25, "as an edge"),
        ("v2 v3/v3 v1/v1 v2", 3, 2.25, ""),
        ("from,to/#REF!,2/2,3/3,4", 3, 2, "as comments"),
        (b"from,to\nZo\xeb,a\nZo\xeb,b", 3, 2, "Windows-1252"),
        (b"from,to\nZo\xeb,a\nZo\xc3\xab,b", 4, 2, "Windows-1252"),
        ("node1,node2/a,b", 2, 1, ""),
        ("source,target/source,a/a,target", 3, 2, ""),
        ("source,target/3,2/1,2/1,3", 3, 2.25, ""),
        ("source,target/3,4/1,2/2,3", 4, 3, ""),
        ("# Nodes: 3 Edges: 3/3 2/1 2/1 3", 3, 2.25, ""),
        ("u v/1 2", 2, 1, ""),
        ("4 2/2/1 3/2//", 4, 2, ""),
        ("3 3/2 3/1 3/1 2", 3, 2.25, "METIS"),
        ("4 6/2 3 4/1 3 4/1 2 4/1 2 3", 4, 4, "METIS"),
        ("# Nodes: 5 Edges: 1/0 3", 5, 1, ""),
        ("p edge 3 0", 3, 0, ""),
        ("source,target,year/a,b,1999", 2, 1, "weight 1"),
        ("%%MatrixMarket matrix coordinate pattern general/3 3 2/1 2/2 1", 3, 1, ""),
        ("2/1/2/4 9/0 1 1 2 1/1 1 1 1 1/2 1 2 2 1", 2, 12, "Rescaled"),
    ],
)
def test_small_files_have_the_right_optimum(read, text, n, optimum, notice):
    problem = read(text)
    assert notice in read.notices if notice else not read.notices
    assert problem.n == n
    assert sdpbench.solve(problem, eps=1e-7).upper_bound == pytest.approx(optimum, abs=1e-5)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("3 3/1 2 1/2 3 1", "line 3: .*promises 3 edges.*ends early"),
        ("3 1/1 2 1//2 3 1", "line 4: .*promises 1 edges"),
        ("3 2/1 2 1/2 3", "line 3: The weight is missing"),
        ("3 2/1 2 1/2 3 1 7", "line 3: Expected 3 fields"),
        ("3 2/1 2 1/# note/2 4 1", "line 4: .*out of the range 1 to 3"),
        ("3 2/0 1 1/2 3 1", "line 2: .*out of the range"),
        ("3 1/1 2.5 1", "line 2: .*whole"),
        ("3 1/1 2 nan", "line 2: .*finite"),
        ("3 1/1 2 1e999", "line 2: .*finite"),
        ("1 2 heavy/2 3 1/3 4 1", "line 1: .*'heavy' is not a number"),
        ("2 2/1 2 1/2 1 3", r"line 3: The edge \(1, 2\).*--directions"),
        ("a,b,0/b,a,1/b,c,1", r"line 2: The edge \(a, b\)"),
        ("1;2;1,234/2;3;1.5", "line 1: .*both decimal points and commas"),
        ("4 9/1 2/3 4", "line 1: .*truncated.*--format edges"),
        ("# Nodes: 3 Edges: 3/0 1/1 2", "line 3: .*ends early"),
        ("source target edge weight year/1 2 5 2020/2 3 7 2021", "line 1: .*5 names"),
        ("1 2/%%MatrixMarket matrix coordinate real general", "line 2: .*ends before"),
        ("target,weight/a,1/b,2", "line 1: .*only one end"),
        ("source,target", "line 1: .*no edges"),
        ("source,target,weight/a,,1", "line 2: A vertex is missing"),
        ('source,target/a,"b/c,d', "line 2: .*quotation"),
        ("source,target,x,y/a,b,1,2", "line 1: .*'weight'"),
        ("p edge 3 2/e 1 2", "line 2: .*ends early"),
        ("p cnf 3 1/1 -2 0", "line 1: .*p edge"),
        ("5 4 1/2 1 3 1 4 1 5 1/1 1/1 1", "line 4: .*ends early"),
        ("1000000000000 1/1 2 1", "line 1: .*limit"),
        ("p edge 1000000000000 0", "line 1: .*limit"),
        (f"{MTX}1000000000000 1000000000000 0", "line 2: .*limit"),
        (f"{MTX}2 3 1/1 2 1", "line 2: .*square"),
        (f"{MTX}2 2 2/1 2 1", "line 3: .*ends early"),
        (f"{MTX.replace('real', 'complex')}2 2 1/1 2 1 1", "complex.*--as cost"),
        (f"{SDPA}1 1 1 1 1/2 1 1 2 1", "line 7: .*not diagonal"),
        (f"{SDPA}1 1 1 1 1/1 1 2 2 1", "line 6: .*not diagonal"),
        (f"{SDPA}1 1 1 1 1", "line 6: .*ends early"),
        ("", "empty"),
        ("# nothing//", "empty"),
        (bytes(range(256)), "binary"),
        (gzip.compress(GSET.encode(), mtime=0)[:-9], "truncated"),
        (b"PK\x03\x04 and nothing", "damaged"),
    ],
)
def test_faulty_files_are_refused(read, content, message):
    with pytest.raises(sdpbench.InputError, match=f"input.dat.*{message}"):
        read(content)


def test_options_settle_what_a_file_leaves_open(read):
    for directions, weight in {"sum": 4, "mean": 2, "max": 3}.items():
        assert read("2 2/1 2 1/2 1 3", directions=directions).scale == weight
    assert read("4 9/1 2/3 4", format="edges").labels == [1, 2, 3, 4, 9]
    assert np.array_equal(read("2 2/1 2 3/2 2 -1", read_as="cost").cost.toarray(), [[0, 3], [3, -1]])
    lopsided = read(f"{MTX}2 2 1/1 2 3", read_as="cost")
    assert (lopsided.cost[0, 1], lopsided.diagonal, lopsided.is_graph) == (1.5, "at-most-one", False)


def test_scipy_archives_are_read_and_checked(read, tmp_path):
    for form in ("csr", "csc", "coo", "dia"):
        sp.save_npz(tmp_path / "a.npz", sp.csr_array(WEIGHTS).asformat(form))
        assert same_problem(sdpbench.load(tmp_path / "a.npz"), sdpbench.maxcut(WEIGHTS))
    for shape, indices, message in (([2, 2], [7], "sparse matrix"), ([10**12] * 2, [1], "limit")):
        np.savez(tmp_path / "b.npz", format="csr", shape=shape, data=[1.0], indices=indices, indptr=[0, 1, 1])
        with pytest.raises(sdpbench.InputError, match=message):
            sdpbench.load(tmp_path / "b.npz")


def test_an_endless_archive_is_refused_in_little_memory(read):
    endless = gzip.compress(b"1 2 1\n" * 1_000_000) * 1000
    tracemalloc.start()
    with pytest.raises(sdpbench.InputError, match="expands"):
        read(endless)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 200e6


@pytest.mark.parametrize("suffix", [".txt", ".mtx", ".dat-s", ".txt.gz", ".mtx.xz", ".dat-s.bz2"])
def test_what_is_written_reads_back_the_same(tmp_path, suffix):
    problems = [build(seed) for build in AWKWARD.values() for seed in range(2)] + [
        sdpbench.maxcut(np.zeros((3, 3)))
    ]
    for problem in problems:
        path = tmp_path / f"copy{suffix}"
        if ".txt" in suffix and not problem.is_graph:
            with pytest.raises(sdpbench.InputError, match="graphs only"):
                writing.write(problem, path)
            continue
        writing.write(problem, path)
        copy = sdpbench.load(path)
        assert same_problem(copy, problem)
        assert copy.is_graph == problem.is_graph
    assert [file.name for file in tmp_path.iterdir()] == [path.name]


@pytest.mark.parametrize("suffix", [".gz", ".bz2", ".xz"])
def test_a_compressed_export_holds_no_time_and_no_file_name(tmp_path, monkeypatch, suffix):
    for name, now in (("early", 1e9), ("late", 2e9)):
        monkeypatch.setattr("time.time", lambda now=now: now)
        writing.write(sdpbench.maxcut(WEIGHTS), tmp_path / f"{name}{suffix}")
    assert (tmp_path / f"early{suffix}").read_bytes() == (tmp_path / f"late{suffix}").read_bytes()


@pytest.mark.parametrize("name", SAME_GRAPH)
def test_mangled_files_end_in_a_problem_or_our_own_error(read, name):
    rng = np.random.default_rng(list(name.encode()))
    pieces = [
        b"",
        b"\n",
        b" ",
        b",",
        b";",
        b"\t",
        b'"',
        b"-",
        b"0",
        b"9",
        b".",
        b"e",
        b"#",
        b"\xff",
        b"nan",
        b"9" * 25,
    ]
    for _ in range(60):
        data = SAME_GRAPH[name].replace("/", "\n").encode()
        for _ in range(rng.integers(1, 4)):
            at = rng.integers(len(data) + 1)
            data = data[:at] + pieces[rng.integers(len(pieces))] + data[at + rng.choice([0, 1, 3, 50]) :]
        try:
            assert np.isfinite(read(data).scale)
        except sdpbench.InputError as error:
            assert "input.dat" in str(error)


@pytest.mark.parametrize("separator", [None, ",", "\t"])
def test_the_integer_parser_agrees_with_pandas_or_leaves_the_table_to_it(separator):
    rng = np.random.default_rng(0)
    fields = ["1", "0", "-7", "42", "999999999"] * 8 + [
        "007",
        "-",
        "",
        "1.5",
        "12345678901",
        "+3",
        " 4",
        "5 ",
        "1-2",
    ]
    plain = 0
    for _ in range(300):
        rows = [(separator or " ").join(rng.choice(fields, rng.choice([2, 3, 3, 3, 3, 3, 3, 4]))) for _ in range(2)]
        with contextlib.suppress(sdpbench.InputError):
            table = Table(Text(b"x"), "\n".join(rows).encode(), 1, 3, separator)
            if table.is_plain:
                plain += 1
                assert np.array_equal(table._frame, table._parse())
                assert not any(field.startswith("00") for field in table.spellings(0, 1, 2)[1])
    assert 20 < plain < 280
