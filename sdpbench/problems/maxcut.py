"""Max-Cut is the case C = L/4 with X_ii = 1, for the graph's Laplacian L.

The graph objects of networkx, rustworkx and igraph are each known by their methods, so none of them is imported.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from sdpbench.kernels.structure import quarter_laplacian
from sdpbench.problems.attributes import Convention, Edge, weights_of
from sdpbench.problems.labels import aligned
from sdpbench.problems.matrices import hermitian, square_matrix
from sdpbench.problems.problem import Problem
from sdpbench.problems.weights import AUTO, Weight, checked_weight
from sdpbench.support.errors import InputError, notify

_CONVENTION = Convention(("weight",), one_is_implied=True, option="weight={}")


def maxcut(adjacency: Any, *, weight: str | None = AUTO) -> Problem:
    """Return the Max-Cut relaxation of a graph.

    Args:
        adjacency: A networkx, rustworkx or igraph graph, or a symmetric SciPy, NumPy or pandas matrix of edge
            weights. They may have either sign. Parallel edges add up, and self-loops are dropped with a `Notice`.
        weight: The edge attribute that holds the weights. Edges that lack it get weight 1. None gives every edge
            weight 1. By default it is "weight", or a rustworkx payload that is a number.

    Returns:
        The problem with C = L/4 for the graph's Laplacian L, and X_ii = 1. Its `labels` are the nodes of a
        networkx graph, the node indices of a rustworkx graph, the vertex names or indices of an igraph graph, or
        the index of a DataFrame.
    """
    weight = checked_weight(weight)
    notes: list[str] = []
    adjacency, labels = aligned(adjacency, "adjacency matrix")
    if graph := _as_graph(adjacency):
        labels = graph.labels
        matrix = square_matrix(_adjacency_matrix(graph, weight, notes), "adjacency matrix")
    elif weight in (AUTO, None):
        matrix = square_matrix(adjacency, "adjacency matrix")
        if weight is None:
            matrix.data[:] = 1
    else:
        raise InputError(f"A matrix has no attribute {weight!r} to choose. Leave out weight, or pass None.")
    weights = hermitian(matrix, "adjacency matrix")
    if loops := np.count_nonzero(weights.diagonal()):
        notes.append(f"Dropped {loops} self-loops, which never change a cut.")
    for note in notes:
        notify(note)
    problem = maxcut_from_upper(sp.triu(weights, 1, format="csr"))
    if labels:
        problem.labels = labels
    return problem


def maxcut_from_upper(upper: sp.csr_array) -> Problem:
    """Return the Max-Cut relaxation for a strict upper triangle of weights, trusted to be finite and canonical."""
    entries = 2 * upper.nnz + upper.shape[0]  # both triangles and the diagonal
    if entries > np.iinfo(np.int32).max:
        raise InputError(f"{upper.nnz:,} edges are too many for 32-bit indices.")
    upper.sort_indices()
    indptr, indices = (array.astype(np.int32, copy=False) for array in (upper.indptr, upper.indices))
    columns, data = np.empty(entries, np.int32), np.empty(entries)
    starts = quarter_laplacian(indptr, indices, upper.data.astype(float, copy=False), columns, data)
    cost = sp.csr_array((data, columns, starts), shape=upper.shape)
    cost.eliminate_zeros()
    problem = Problem._of_checked(cost, "one")
    problem.is_graph = True
    return problem


def edge_weights(problem: Problem) -> sp.coo_array:
    """Return the strict upper triangle of a graph's weights."""
    return sp.coo_array(sp.triu(problem.cost, 1) * -4)  # Off the diagonal, C_ij = −w_ij/4.


class Graph(NamedTuple):
    vertices: list[Any]  # as the edges name them
    labels: list[Any]
    edges: list[Edge]


def _as_graph(graph: Any) -> Graph | None:
    """Return the vertices and edges of a graph object, or None for anything else."""
    if hasattr(graph, "weighted_edge_list"):  # rustworkx comes first, since it has `nodes` and `edges` too.
        indices, directed = list(graph.node_indices()), hasattr(graph, "in_degree")
        edges = [
            Edge(source, target, _payload_as_attributes(payload), directed)
            for source, target, payload in graph.weighted_edge_list()
        ]
        return Graph(indices, indices, edges)
    if hasattr(graph, "get_edgelist") and hasattr(graph, "vs"):  # igraph
        indices, directed = list(range(graph.vcount())), graph.is_directed()
        names = graph.vs["name"] if "name" in graph.vs.attributes() else [None]
        edges = []
        for edge in graph.es:
            # igraph gives every attribute to every edge, with None where it was never set.
            attributes = {name: value for name, value in edge.attributes().items() if value is not None}
            edges.append(Edge(edge.source, edge.target, attributes, directed))
        return Graph(indices, indices if None in names else names, edges)
    if hasattr(graph, "nodes") and hasattr(graph, "edges") and hasattr(graph, "is_directed"):  # networkx
        nodes, directed = list(graph.nodes), graph.is_directed()
        edges = [Edge(source, target, data, directed) for source, target, data in graph.edges(data=True)]
        return Graph(nodes, nodes, edges)
    return None


def _adjacency_matrix(graph: Graph, weight: Weight, notes: list[str]) -> sp.coo_array:
    """Return the matrix of the chosen weights, in which parallel edges add up."""
    if not graph.vertices:
        raise InputError("The graph has no vertices.")
    values = weights_of(graph.edges, weight, _CONVENTION, notes)
    row_of = {vertex: row for row, vertex in enumerate(graph.vertices)}
    rows = np.array([row_of[edge.source] for edge in graph.edges], int)
    columns = np.array([row_of[edge.target] for edge in graph.edges], int)
    mirrored = np.array([not edge.directed for edge in graph.edges], bool)
    positions = np.append(rows, columns[mirrored]), np.append(columns, rows[mirrored])
    return sp.coo_array((np.append(values, values[mirrored]), positions), shape=(len(row_of),) * 2)


def _payload_as_attributes(payload: Any) -> Mapping[Any, Any]:
    if payload is None:
        return {}
    return payload if isinstance(payload, Mapping) else {"weight": payload}
