"""Gset, the random families and the groups give the instances that their names stand for."""

import networkx as nx
import numpy as np
import pytest
from helpers import same_problem

import sdpbench
from sdpbench.instances import gset
from sdpbench.instances.families import FAMILIES
from sdpbench.instances.groups import expand
from sdpbench.problems.maxcut import edge_weights


def test_all_71_gset_graphs_match_their_checksums():
    assert len(gset.catalogue()) == 71
    for name, entry in gset.catalogue().items():
        graph = gset.generate(name)
        assert (graph.n, len(graph.edges), gset.checksum(graph)) == (entry.n, entry.edges, entry.sha256)


@pytest.mark.parametrize("family", sorted(FAMILIES.keys() - {"weighted-cliques"}))
def test_families_are_seeded_and_have_the_asked_weights(family):
    first, again, other = (sdpbench.load(f"{family}:n=900,weights=pm1,seed={seed}") for seed in (1, 1, 2))
    assert same_problem(first, again)
    assert not same_problem(first, other)
    assert set(edge_weights(first).data) == {-1, 1}
    unit = edge_weights(sdpbench.load(f"{family}:n=900"))
    assert set(unit.data) == {1}
    assert 2 * unit.nnz / 900 == pytest.approx({"torus": 4, "delaunay": 6}.get(family, 8), rel=0.1)


@pytest.mark.parametrize(("n", "degree"), [(4, 3), (6, 2), (10, 4), (11, 6), (200, 99), (5000, 7)])
def test_regular_graphs_are_regular(n, degree):
    problem = sdpbench.load(f"regular:n={n},degree={degree}")
    assert set(4 * problem.cost.diagonal()) == {degree}
    assert set(edge_weights(problem).data) == {1}


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("G144", "Did you mean 'G(14|44)'"),
        ("regualr:n=10", "Did you mean 'regular'"),
        ("regular", "needs the option n"),
        ("regular:n=5,degree=3", "even"),
        ("regular:n=10,degre=3", "Did you mean 'degree'"),
        ("torus:n=1e12", "limit"),
        ("erdos-renyi:n=2.5", "whole"),
    ],
)
def test_bad_names_are_explained(name, message):
    with pytest.raises(sdpbench.InputError, match=message):
        sdpbench.load(name)


def test_the_realistic_families_have_the_structure_of_their_models():
    def network(name):
        return nx.from_scipy_sparse_array(edge_weights(sdpbench.load(name)))

    assert nx.is_planar(network("delaunay:n=500"))
    assert nx.transitivity(network("geometric:n=2000")) == pytest.approx(0.59, abs=0.03)  # 1 − 3√3/(4π)
    authors = network("collaboration:n=3000")
    assert nx.average_clustering(authors) > 0.3
    assert max(degree for _, degree in authors.degree) > 15 * 8
    cliques = network("weighted-cliques:n=200")
    assert [len(part) for part in nx.connected_components(cliques)] == [5] * 40
    w = nx.to_numpy_array(cliques)
    assert w[0, 1] * w[2, 3] == pytest.approx(w[0, 2] * w[1, 3])
    assert np.log(w[w > 0]).std() == pytest.approx(0.8 * 2**0.5, rel=0.15)


def test_a_file_that_has_the_name_of_a_family_is_read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "delaunay").write_text("2 1\n1 2 1\n")
    assert sdpbench.load("delaunay").n == 2


def test_groups_expand():
    assert expand("G65..G77") == ["G65", "G66", "G67", "G70", "G72", "G77"]
    assert expand("gset:toroidal") == ["G48", "G49", "G50"]
    assert len(expand("gset")) == 71


def test_ranges_and_groups():
    assert expand("G1..G3") == ["G1", "G2", "G3"]
    assert len(expand("gset")) == 71
    assert {"G11", "G81"} < set(expand("gset:toroidal_pm1")) < set(expand("gset"))
