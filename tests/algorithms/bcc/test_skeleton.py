import itertools

import igraph
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from support import (
    canonical,
    host,
    networkx_graph,
    scipy_labels,
    shape_edges,
    shape_names,
    size_for,
    small_graphs,
)

import gpuconn


def graph_of(text, device, **options):
    ends = np.array([edge.split("-") for edge in text.split()], np.int64)
    return gpuconn.Graph.from_edges(*ends.T, device=device, **options)


def check_against_networkx(edges, multigraph, device):
    n, sources, targets = edges
    graph = gpuconn.Graph.from_edges(sources, targets, n, multigraph=multigraph, device=device)
    oracle = networkx_graph(*edges, nx.MultiGraph if multigraph else nx.Graph)
    oracle.remove_edges_from(list(nx.selfloop_edges(oracle)))
    bridges = sorted(sorted(edge) for edge in nx.bridges(oracle))
    assert host(gpuconn.bridges(graph)).tolist() == bridges
    assert host(gpuconn.articulation_points(graph)).tolist() == sorted(
        nx.articulation_points(oracle)
    )

    block_of = {
        frozenset(edge): i
        for i, block in enumerate(nx.biconnected_component_edges(oracle))
        for edge in block
    }
    rows = sorted(sorted(edge) for edge in oracle.edges())
    labels = canonical([block_of[frozenset(row)] for row in rows])
    blocks = gpuconn.biconnected_components(graph)
    assert (blocks.count, host(blocks.edges).tolist()) == (len(set(labels)), rows)
    np.testing.assert_array_equal(host(blocks.labels), labels)
    np.testing.assert_array_equal(host(blocks.sizes), np.bincount(labels))

    kept = np.array([row for row in rows if row not in bridges]).reshape(-1, 2)
    two_edge = gpuconn.two_edge_connected_components(graph)
    np.testing.assert_array_equal(host(two_edge.labels), scipy_labels(n, *kept.T, "weak"))


@pytest.mark.parametrize("multigraph", [False, True])
@given(edges=small_graphs(20))
def test_small_graphs_equal_networkx(edges, multigraph, device):
    check_against_networkx(edges, multigraph, device)


@pytest.mark.parametrize("giant_votes", [1, 65], ids=["giant", "no giant"])
@pytest.mark.parametrize("multigraph", [False, True])
@given(edges=small_graphs(20))
def test_small_graphs_sampled_as_dense_ones_are(
    edges, multigraph, giant_votes, device, monkeypatch
):
    monkeypatch.setattr("gpuconn._primitives.union_find._MIN_SAMPLED_DEGREE", 0)
    monkeypatch.setattr("gpuconn._primitives.union_find._MIN_GIANT_EDGES", 0)
    monkeypatch.setattr("gpuconn._primitives.union_find._MIN_GIANT_SAMPLES", giant_votes)
    check_against_networkx(edges, multigraph, device)


@pytest.mark.parametrize("both_ways", [False, True])
@pytest.mark.parametrize("shape", shape_names())
def test_shapes_equal_igraph(shape, both_ways, device):
    edges = shape_edges(shape, size_for(device))
    stored = edges.plus(edges.targets, edges.sources) if both_ways else edges
    graph = gpuconn.Graph.from_edges(stored.sources, stored.targets, edges.n, device=device)
    low, high = np.sort(np.c_[edges.sources, edges.targets].astype(np.int64)).T
    rows = np.c_[np.divmod(np.unique((low * edges.n + high)[low != high]), edges.n)]
    oracle = igraph.Graph(edges.n, rows)
    assert host(gpuconn.articulation_points(graph)).tolist() == sorted(oracle.articulation_points())
    np.testing.assert_array_equal(host(gpuconn.bridges(graph)), rows[sorted(oracle.bridges())])
    blocks = gpuconn.biconnected_components(graph)
    np.testing.assert_array_equal(host(blocks.edges), rows)
    trees = igraph.GraphBase.biconnected_components(oracle, False)
    assert blocks.count == len(trees) == len(blocks.sizes)
    # igraph gives a spanning tree of each block. An edge lies in the one block with both its ends.
    labels, spanning = host(blocks.labels).astype(np.int64), np.concatenate(trees)
    np.testing.assert_array_equal(labels, canonical(labels))
    block = np.repeat(np.arange(len(trees)), list(map(len, trees)))
    np.testing.assert_array_equal(canonical(labels[spanning]), block)
    ends = labels[:, None] * edges.n + rows
    assert np.isin(ends, ends[spanning]).all()


def test_keys_do_not_wrap_at_32_bits(device):
    graph = graph_of("0-1 61356-47297", device, num_vertices=70_000)
    assert gpuconn.connected_components(graph).count == 69_998
    assert host(gpuconn.bridges(graph)).tolist() == [[0, 1], [47297, 61356]]


def test_isolated_vertices_are_in_no_block(device):
    graph = graph_of("1-2 2-4 4-1", device)
    assert gpuconn.biconnected_components(graph).count == 1
    assert not gpuconn.is_connected(graph, "biconnected")


def test_self_loops_are_ignored(device):
    graph = graph_of("0-1 1-2 2-3 3-0 2-2 3-4 4-4", device)
    assert host(gpuconn.bridges(graph)).tolist() == [[3, 4]]
    assert host(gpuconn.articulation_points(graph)).tolist() == [3]


def test_a_doubled_edge_is_a_bridge_only_in_a_simple_graph(device):
    assert len(gpuconn.bridges(graph_of("0-1 1-2 1-2 2-3", device))) == 3
    doubled = graph_of("0-1 1-2 1-2 2-3", device, multigraph=True)
    assert host(gpuconn.bridges(doubled)).tolist() == [[0, 1], [2, 3]]


def test_long_path_and_ring(device):
    n = 10**6 if device == "cpu" else 30_000
    ids = np.arange(n)
    assert len(gpuconn.bridges(gpuconn.Graph.from_edges(ids[:-1], ids[1:], device=device))) == n - 1
    assert gpuconn.bridges(gpuconn.Graph.from_edges(ids, np.roll(ids, 1), device=device)).shape == (
        0,
        2,
    )


def test_bridge_at_the_root_under_every_renumbering(device):
    for a, b, c, d in itertools.permutations(range(4)):
        graph = graph_of(f"{a}-{d} {d}-{b} {b}-{c} {c}-{d}", device)
        assert host(gpuconn.bridges(graph)).tolist() == [sorted([a, d])]
        assert host(gpuconn.articulation_points(graph)).tolist() == [d]


def test_a_stars_centre_is_listed_once(device):
    graph = graph_of("0-1 0-2 0-3 0-4", device)
    assert host(gpuconn.articulation_points(graph)).tolist() == [0]
    assert gpuconn.biconnected_components(graph).to("cpu").labels.tolist() == [0, 1, 2, 3]


@pytest.mark.parametrize("threads", [1, 3, 8])
def test_threads_that_share_a_hubs_row_count_its_edges_once(threads, monkeypatch):
    monkeypatch.setenv("GPUCONN_THREADS", str(threads))
    leaves = np.arange(1, 60_001)
    targets = np.r_[leaves, np.tile(leaves[::3], 20)]
    graph = gpuconn.Graph.from_edges(np.zeros_like(targets), targets, multigraph=True)
    np.testing.assert_array_equal(gpuconn.bridges(graph)[:, 1], leaves[leaves % 3 != 1])
