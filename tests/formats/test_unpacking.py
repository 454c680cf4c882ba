"""Archives and compressed files: which member is read, and what counts as damage."""

import bz2
import errno
import gzip
import lzma
import zlib

import pandas as pd
import pytest
from graph_files import tarred, zipped

import sdpbench

EDGES = b"0 1\n1 2\n2 3\n"
PROSE = b"Please cite our paper.\nIt appeared in a journal in the spring.\n"


def load(folder, content):
    path = folder / "input"
    path.write_bytes(content)
    return sdpbench.load(path)


@pytest.mark.parametrize("pack", [zipped, tarred])
@pytest.mark.parametrize("name", ["citation.txt", "citation_network.csv", "license-graph.edges", "readme"])
@pytest.mark.parametrize("others", [{}, {"README.txt": PROSE}, {"COPYING": b"Public domain"}])
def test_a_graph_may_be_named_like_a_document(tmp_path, pack, name, others):
    assert load(tmp_path, pack({**others, name: EDGES})).n == 4


def test_such_a_graph_is_not_passed_over_for_another_table(tmp_path):
    with pytest.raises(sdpbench.InputError, match=r"Several.*citation\.txt"):
        load(tmp_path, zipped({"citation.txt": EDGES, "years.txt": b"1 1990\n2 1990\n"}))


def test_documents_do_not_compete_with_the_graph(tmp_path):
    assert load(tmp_path, zipped({"CITATION": PROSE, "LICENSE": b"MIT License\nYear 2020", "g.txt": EDGES})).n == 4


@pytest.mark.parametrize("compress", [gzip.compress, bz2.compress, lzma.compress])
def test_a_stream_that_is_cut_off_is_refused(tmp_path, compress):
    first = compress(EDGES)
    both = first + compress(b"3 4\n")
    assert load(tmp_path, both).n == 5
    for size in set(range(len(both))) - {len(first)}:  # The first stream alone is a whole file.
        with pytest.raises(sdpbench.InputError):
            load(tmp_path, both[:size])


@pytest.mark.parametrize("size", [515, 600, 1024, 1100])
def test_a_tar_archive_that_is_cut_off_is_refused(tmp_path, size):
    with pytest.raises(sdpbench.InputError, match="truncated"):
        load(tmp_path, tarred({"part1.txt": EDGES, "part2.txt": EDGES})[:size])


@pytest.mark.parametrize(
    ("content", "step", "failure", "raised"),
    [
        (zipped({"g": EDGES}), "zipfile.ZipExtFile.read", MemoryError(), MemoryError),
        (zipped({"g": EDGES}), "zipfile.ZipExtFile.read", zlib.error("Error -4 while decompressing"), MemoryError),
        (zipped({"g": EDGES}), "zipfile.ZipFile.open", OSError(errno.EMFILE, "Too many open files"), OSError),
        (tarred({"g": EDGES}), "tarfile.TarFile.extractfile", MemoryError(), MemoryError),
        (b"a b\nb c\n", "pandas.read_csv", pd.errors.ParserError("C error: out of memory"), MemoryError),
    ],
    ids=["zip", "zlib", "open files", "tar", "pandas"],
)
def test_a_limit_of_the_machine_is_not_called_damage(tmp_path, monkeypatch, content, step, failure, raised):
    def fail(*_, **__):
        raise failure

    with monkeypatch.context() as patch, pytest.raises(raised):
        patch.setattr(step, fail)
        load(tmp_path, content)
