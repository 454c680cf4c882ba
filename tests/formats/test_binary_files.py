"""MATLAB and NumPy files, archives and standard input."""

import gzip
import io
import struct
import zipfile

import numpy as np
import pytest
import scipy.sparse as sp
from graph_files import load, mat, npy, tarred, weights, written, zipped

import sdpbench

PATH = np.array([[0.0, 2, 0], [2, 0, 1], [0, 1, 0]])
CONSTRAINTS = sp.csc_array(np.eye(9)[::4])
GSET = b"3 2\n1 2 2\n2 3 1\n"
MTX = b"%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 2\n3 2 1\n"
NPZ = written(lambda file: sp.save_npz(file, sp.csr_array(PATH)))
SUITESPARSE = {"name": "a/b", "A": sp.csc_array(PATH), "Zeros": sp.eye_array(3), "aux": {"names": ["a", "b"]}}

# The content, a part of its `file_format`, and a part of its notice.
SAME_PATH = {
    "npy": (npy(PATH.astype(">i2")), "NumPy array", ""),
    "dense": (mat({"x": PATH, "n": 3, "title": "a path"}), "MATLAB", ""),
    "SuiteSparse": (mat({"Problem": SUITESPARSE}, do_compression=True), "MATLAB", ""),
    "the only square": (mat({"x": PATH, "xy": np.ones((3, 2))}), "MATLAB", "Took x"),
    "the usual name": (mat({"D": np.eye(3), "adj": PATH}), "MATLAB", "Took adj"),
    "tar": (tarred({"g.txt": GSET, "._g.txt": b"\0"}), "Gset (g.txt in", ""),
    "SuiteSparse tar": (tarred({"g/g_coord.mtx": b"x", "g/g.mtx": MTX}, "gz"), "g/g.mtx", "not g/g_coord.mtx"),
    "KONECT": (tarred({"g/README.g": b"x", "g/meta.g": b"x", "g/out.g": GSET}, "bz2"), "g/out.g", "meta.g"),
    "description": (tarred({"g.txt": b"About g", "g.mtx.gz": gzip.compress(MTX)}, "xz"), "g.mtx.gz", "not g.txt"),
    "zip": (zipped({"readme.html": "x", "d/": "", "d/g.mtx": MTX, "__MACOSX/d/g.mtx": "x"}), "d/g.mtx", ""),
    "npz in zip": (zipped({"g.npz": NPZ}), "NumPy archive (g.npz", ""),
}


@pytest.mark.parametrize("name", SAME_PATH)
def test_the_graph_is_found(tmp_path, name):
    content, title, notice = SAME_PATH[name]
    problem, notices = load(tmp_path, content)
    assert np.array_equal(weights(problem), PATH)
    assert title in problem.file_format
    assert notice in notices if notice else not notices
    assert [file.name for file in tmp_path.iterdir()] == ["input.dat"]


def changed(data, old, new):
    return data.replace(struct.pack(f"{len(old)}i", *old), struct.pack(f"{len(new)}i", *new))


FAULTY = {
    r"x \(3 × 3\), y \(3 × 3\)": lambda: mat({"x": PATH, "y": PATH}),
    "no square matrix": lambda: mat({"title": "nothing"}),
    "Problem.A must be square": lambda: mat({"Problem": {"A": np.ones((4, 5)), "B": PATH}}),
    "complex": lambda: mat({"A": PATH * 1j}),
    "ends early": lambda: mat({"A": PATH})[:-8],
    "unknown type of number": lambda: changed(mat({"A": PATH}), (9, 72), (99, 72)),
    "above the limit": lambda: changed(mat({"A": PATH}), (3, 3), (10**9, 10**9)),
    r"damaged.*ind(ices|ex)": lambda: changed(mat({"A": sp.csc_array(PATH)}), (1, 0, 2, 1), (1, 0, 7, 1)),
    "pickled": lambda: npy(np.array([{}])),
    "If it lists edges": lambda: npy(np.ones((5, 3))),
    "promises more": lambda: npy(PATH)[:-8],
    "g1.mtx, g10.mtx": lambda: zipped({"g1.mtx": MTX, "g10.mtx": MTX}),
    "no graph.*README": lambda: tarred({"README": b"About g"}),
    "no graph.*none": lambda: zipped({}),
    "g.txt, line 2": lambda: zipped({"g.txt": GSET[:-6]}),
    "inside an archive": lambda: zipped({"g.tgz": tarred({"g": GSET}, "gz")}),
    "zip archive is damaged": lambda: zipped({"g": GSET})[:-30],
    "archive is damaged": lambda: tarred({"g": GSET})[:520],
    "other than Deflate": lambda: zipped({"g": GSET}, zipfile.ZIP_BZIP2),
}


@pytest.mark.parametrize("message", FAULTY)
def test_faulty_files_are_refused(tmp_path, message):
    with pytest.raises(sdpbench.InputError, match=f"input.dat.*{message}"):
        load(tmp_path, FAULTY[message]())


@pytest.mark.parametrize(
    "variables",
    [
        {"A": CONSTRAINTS, "b": np.ones(3), "c": PATH.ravel(), "K": {"s": 3}},
        {"At": CONSTRAINTS.T, "b": np.ones(3), "C": PATH, "K": {"l": 0, "s": 3}},
        {"A": np.eye(9), "b": np.ones(9), "c": PATH.ravel(), "K": {"s": 3}},
        {"program": {"AT": CONSTRAINTS.T, "b": np.ones(3), "c": PATH.ravel(), "k": {"s": 3}}},
        {"A": CONSTRAINTS, "b": np.ones(3), "c": PATH.ravel()},
    ],
)
def test_sedumis_form_is_refused_by_name(tmp_path, variables):
    with pytest.raises(sdpbench.InputError, match=r"SeDuMi's form.*--as cost"):
        load(tmp_path, mat(variables))


def test_a_graph_beside_variables_with_sedumis_names_is_read(tmp_path):
    assert load(tmp_path, mat({"A": PATH, "b": 1, "c": 2, "K": 3}))[0].n == 3


def test_an_old_matlab_file_is_refused_by_name(tmp_path):
    with pytest.raises(sdpbench.InputError, match="-v7"):
        load(tmp_path, mat({"A": PATH}, format="4"), "old.mat")


def test_an_array_that_may_list_edges_gets_a_notice(tmp_path):
    assert "If its rows are edges" in load(tmp_path, npy([[0, 1], [0, 2]]))[1]


def test_expansion_is_limited_through_every_layer(tmp_path, monkeypatch):
    monkeypatch.setattr("sdpbench.formats.packing.unpack._FREE_BYTES", 0)
    text = b"1 2 1\n" * 300_000
    zeros = mat({"A": np.zeros((1000, 1000))}, do_compression=True)
    for content in (zipped({"g": text}), zipped({"g.gz": gzip.compress(text, 1)}), gzip.compress(zeros)):
        with pytest.raises(sdpbench.InputError, match="expands"):
            load(tmp_path, content)


@pytest.mark.parametrize("pack", [zipped, tarred])
def test_the_number_of_members_is_limited(tmp_path, monkeypatch, pack):
    monkeypatch.setattr("sdpbench.formats.packing.archives.MAX_MEMBERS", 2)
    with pytest.raises(sdpbench.InputError, match="limit of 2 members"):
        load(tmp_path, pack(dict.fromkeys("abc", GSET)))


@pytest.mark.parametrize("content", [GSET, gzip.compress(MTX), npy(PATH), zipped({"g": GSET})])
def test_standard_input_is_read(monkeypatch, content):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(content)))
    assert np.array_equal(weights(sdpbench.load("-")), PATH)


def test_a_terminal_is_not_waited_for(monkeypatch):
    monkeypatch.setattr("sys.stdin", terminal := io.StringIO())
    terminal.isatty = lambda: True
    with pytest.raises(sdpbench.InputError, match="standard input: Nothing is piped in"):
        sdpbench.load("-")
