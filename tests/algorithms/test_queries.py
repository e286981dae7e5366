import networkx as nx
import numpy as np
import pytest
from hypothesis import given, strategies
from support import host, matrix, networkx_graph, scipy_labels, shape_edges, size_for, small_graphs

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


def check_condensation(edges, device):
    n, sources, targets = edges
    dag = gpuconn.condensation(matrix(*edges).tocsc(), device=device)
    labels = scipy_labels(n, sources, targets, "strong")
    np.testing.assert_array_equal(host(dag.components.labels), labels)
    between = labels[sources] != labels[targets]
    oracle = networkx_graph(
        labels.max() + 1, labels[sources][between], labels[targets][between], nx.DiGraph
    )
    tails = np.repeat(np.arange(len(oracle)), np.diff(host(dag.graph.indptr))).tolist()
    assert sorted(zip(tails, host(dag.graph.indices).tolist(), strict=True)) == sorted(
        oracle.edges()
    )
    assert host(dag.order).tolist() == [
        v for level in nx.topological_generations(oracle) for v in sorted(level)
    ]


@given(edges=small_graphs())
def test_condensation_equals_networkx(edges, device):
    check_condensation(edges, device)


@pytest.mark.parametrize("shape", ["mesh", "descending"])
def test_condensation_of_a_deep_graph(shape, device):
    check_condensation(shape_edges(shape, size_for(device)), device)


@given(edges=small_graphs(), data=strategies.data())
def test_subgraph_is_induced(edges, data, device):
    n, sources, targets = edges
    chosen = data.draw(strategies.lists(strategies.integers(0, n - 1)))
    part = gpuconn.Graph.from_edges(sources, targets, n, device=device).subgraph(chosen)
    names = host(part.names)
    assert names.tolist() == sorted(set(chosen))
    found = np.c_[np.repeat(names, np.diff(host(part.indptr))), names[host(part.indices)]]
    inside = np.isin(sources, chosen) & np.isin(targets, chosen)
    assert sorted(found.tolist()) == sorted(np.c_[sources, targets][inside].tolist())


def test_subgraph_takes_a_mask_and_keeps_names(device):
    graph = gpuconn.Graph.from_named_edges(["a", "b"], ["b", "c"], device=device)
    assert graph.subgraph(np.array([False, True, True])).names.tolist() == ["b", "c"]
    with pytest.raises(ValueError, match="one value for each of 3"):
        graph.subgraph([True])


@pytest.mark.parametrize("chunk", [1, 2, 3, 4])
def test_disjoint_sets_however_chunked(chunk, device, tmp_path, monkeypatch):
    monkeypatch.setattr("gpuconn._disjoint_sets._SLICE", 2)
    np.save(tmp_path / "edges.npy", [[0, 1], [2, 3], [4, 5], [1, 2]])
    edges, sets = (
        np.load(tmp_path / "edges.npy", mmap_mode="r"),
        gpuconn.DisjointSets(6, device=device),
    )
    for start in range(0, 4, chunk):
        sets.add_edges(*edges[start : start + chunk].T)
        assert sets.components().count == 6 - min(4, start + chunk)
    assert host(sets.components().labels).tolist() == [0, 0, 0, 0, 1, 1]


def test_a_rejected_chunk_changes_nothing(device, monkeypatch):
    monkeypatch.setattr("gpuconn._disjoint_sets._SLICE", 2)
    sets = gpuconn.DisjointSets(4, device=device)
    sets.add_edges([0], [1])
    with pytest.raises(ValueError, match=r"dst\[2\] = 4 is out of range"):
        sets.add_edges([1, 2, 3], [2, 3, 4])
    with pytest.raises(ValueError, match="same length, not 2 and 1"):
        sets.add_edges([1, 2], [2])
    assert host(sets.components().labels).tolist() == [0, 0, 1, 2]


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
