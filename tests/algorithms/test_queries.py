import networkx as nx
import numpy as np
import pytest
from hypothesis import given, strategies
from support import host, networkx_graph, shape_edges, size_for, small_graphs

import gpuconn

DECOMPOSITIONS = {
    "weak": gpuconn.connected_components,
    "strong": gpuconn.strongly_connected_components,
    "two-edge": gpuconn.two_edge_connected_components,
}


def check_queries(graph, connection, vertices):
    labels = host(DECOMPOSITIONS[connection](graph).labels)
    assert gpuconn.is_connected(graph, connection) is (not labels.any())
    largest = np.flatnonzero(labels == np.bincount(labels).argmax())
    np.testing.assert_array_equal(host(gpuconn.largest_component(graph, connection)), largest)
    for vertex in vertices:
        found = gpuconn.component_of(graph, vertex, connection)
        np.testing.assert_array_equal(host(found), np.flatnonzero(labels == labels[vertex]))


@pytest.mark.parametrize("connection", DECOMPOSITIONS)
@given(edges=small_graphs(8), directed=strategies.booleans(), multigraph=strategies.booleans())
def test_queries_agree_with_decompositions(edges, directed, multigraph, connection, device):
    n, sources, targets = edges
    graph = gpuconn.Graph.from_edges(sources, targets, n, directed, multigraph, device=device)
    check_queries(graph, connection, {0, n - 1})


@pytest.mark.parametrize("connection", DECOMPOSITIONS)
@pytest.mark.parametrize("shape", ["kron", "cliques", "road", "ring", "long_loops", "pairs"])
def test_queries_on_shapes(shape, connection, device):
    check_queries(shape_edges(shape, size_for(device)).graph().to(device), connection, [5, 600])


@given(edges=small_graphs(8))
def test_block_queries_equal_networkx(edges, device):
    graph, oracle = (
        gpuconn.Graph.from_edges(*edges[1:], edges[0], device=device),
        networkx_graph(*edges),
    )
    assert gpuconn.is_connected(graph, "biconnected") is nx.is_biconnected(oracle)
    oracle.remove_edges_from(list(nx.selfloop_edges(oracle)))
    blocks = sorted(
        nx.biconnected_component_edges(oracle), key=lambda block: min(map(sorted, block))
    )
    largest = max((np.unique(block).tolist() for block in blocks), key=len, default=[])
    assert host(gpuconn.largest_component(graph, "biconnected")).tolist() == largest


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda g: gpuconn.component_of(g, 2), "vertex 2 is out of range: there are 2"),
        (lambda g: gpuconn.component_of(g, -1), "vertex must be 0 or more"),
        (lambda g: gpuconn.component_of(g, 0, "biconnected"), "many blocks"),
        (lambda g: gpuconn.is_connected(g, "firm"), "unknown connection 'firm'"),
        (lambda g: gpuconn.largest_component(g, "firm"), "unknown connection 'firm'"),
        (lambda g: g.subgraph([0, 2]), r"vertices\[1\] = 2 is out of range"),
        (lambda g: gpuconn.connected_components(g).members(1), "label 1 is out of range"),
    ],
)
def test_bad_queries(call, message, device):
    with pytest.raises(ValueError, match=message):
        call(gpuconn.Graph.from_edges([0], [1], device=device))
