"""`maxcut` on the graphs of networkx, rustworkx and igraph, and its choice of weights."""

import igraph
import networkx as nx
import numpy as np
import pytest
import rustworkx
from graph_files import weights

import sdpbench

pytestmark = pytest.mark.filterwarnings("error::sdpbench.Notice")


def with_networkx(edges, directed=False):
    graph = nx.empty_graph(3, nx.MultiDiGraph if directed else nx.MultiGraph)
    graph.add_edges_from(edges)
    return graph


def with_rustworkx(edges, directed=False):
    graph = rustworkx.PyDiGraph() if directed else rustworkx.PyGraph()
    graph.add_nodes_from(range(3))
    graph.add_edges_from(edges)
    return graph


def with_igraph(edges, directed=False):
    graph = igraph.Graph(3, directed=directed)
    for source, target, attributes in edges:
        graph.add_edge(source, target, **attributes)
    return graph


@pytest.fixture(params=[with_networkx, with_rustworkx, with_igraph])
def build(request):
    return request.param


def path_weights(graph, **options):
    return weights(sdpbench.maxcut(graph, **options)).diagonal(1).tolist()


def test_parallel_edges_add_up_and_a_missing_weight_is_one(build):
    graph = build([(0, 1, {"weight": 2}), (1, 0, {"weight": 0.5}), (1, 2, {})])
    assert path_weights(graph) == [2.5, 1]
    assert path_weights(graph, weight=None) == [2, 1]
    assert path_weights(build([])) == [0, 0]


def test_directed_graphs_must_be_symmetric(build):
    assert path_weights(build([(0, 1, {"weight": 2}), (1, 0, {"weight": 2})], directed=True)) == [2, 0]
    with pytest.raises(sdpbench.InputError, match="not symmetric"):
        sdpbench.maxcut(build([(0, 1, {})], directed=True))


def test_another_attribute_is_pointed_out_and_can_be_chosen(build):
    graph = build([(0, 1, {"km": 5, "road": "A1"}), (1, 2, {"road": "B2"})])
    with pytest.warns(sdpbench.Notice, match="weight='km'"):
        assert path_weights(graph) == [1, 1]
    with pytest.warns(sdpbench.Notice, match="weight 1 to 1 edges"):
        assert path_weights(graph, weight="km") == [5, 1]
    with pytest.raises(sdpbench.InputError, match=r"'miles'.*'km', 'road'"):
        sdpbench.maxcut(graph, weight="miles")
    with pytest.raises(sdpbench.InputError, match=r"\(0, 1\) is 'A1', which is not a finite number"):
        sdpbench.maxcut(graph, weight="road")


def test_self_loops_are_dropped(build):
    with pytest.warns(sdpbench.Notice, match="1 self-loops"):
        assert path_weights(build([(0, 0, {}), (0, 1, {})])) == [1, 0]


def test_rustworkx_payloads_and_removed_nodes():
    graph = with_rustworkx([(0, 1, 7), (1, 2, 2.5), (1, 2, None)])
    graph.remove_node(0)
    assert path_weights(graph) == [3.5]
    assert sdpbench.maxcut(graph).labels == [1, 2]


def test_igraph_names_become_labels():
    assert sdpbench.maxcut(igraph.Graph.TupleList([("b", "a")])).labels == ["b", "a"]


def test_a_matrix_has_its_own_weights_or_none():
    matrix = np.array([[0, -3], [-3, 0]])
    assert path_weights(matrix, weight=None) == [1]
    with pytest.raises(sdpbench.InputError, match="no attribute 'km'"):
        sdpbench.maxcut(matrix, weight="km")
