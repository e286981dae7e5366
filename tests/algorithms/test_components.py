import numpy as np
import pytest
from hypothesis import given
from support import host, scipy_labels, shape_edges, shape_names, size_for, small_graphs

import gpuconn
from gpuconn._shapes import Edges, uniform

METHODS = [
    ("strong", "auto"),
    ("strong", "partition"),
    ("strong", "ispan"),
    ("weak", "auto"),
    ("weak", "fastsv"),
    ("weak", "hybrid"),
]
each_method = pytest.mark.parametrize(("connection", "method"), METHODS)


def solve(graph, connection, method, **options):
    if connection == "strong":
        return gpuconn.strongly_connected_components(graph, method, **options)
    return gpuconn.connected_components(graph, method)


def check(edges, connection, method, device, **options):
    n, sources, targets = edges
    graph = gpuconn.Graph.from_edges(sources, targets, n, device=device)
    result, expected = solve(graph, connection, method, **options), scipy_labels(*edges, connection)
    assert result.labels.dtype == np.int32
    np.testing.assert_array_equal(host(result.labels), expected)
    np.testing.assert_array_equal(host(result.sizes), np.bincount(expected))
    assert result.count == expected.max() + 1
    assert sum(result.stats.settled.values()) == n
    assert min(result.stats.settled.values()) > 0
    return result


@each_method
@given(edges=small_graphs())
def test_small_graphs_equal_scipy(edges, connection, method, device):
    check(edges, connection, method, device)


@each_method
@pytest.mark.parametrize("shape", shape_names())
def test_shapes_equal_scipy(shape, connection, method, device):
    is_slow = method in ("partition", "ispan")
    check(shape_edges(shape, size_for(device) // (4 if is_slow else 1)), connection, method, device)


@each_method
@pytest.mark.parametrize("threads", [1, 3, 8])
def test_any_thread_count(threads, connection, method, monkeypatch):
    monkeypatch.setenv("GPUCONN_THREADS", str(threads))
    for degree in (1.5, 6):
        check(uniform(70_000, degree, np.random.default_rng(threads)), connection, method, "cpu")


@each_method
@pytest.mark.parametrize("schedule", range(3))
def test_any_cuda_schedule(schedule, connection, method, simulator):
    simulator.seed(schedule)
    check(uniform(700, 1.2 + 3 * schedule, np.random.default_rng(7)), connection, method, "cuda")


@pytest.mark.parametrize("sources", [0, 1, 50, 10**12])
def test_sources_and_seed_leave_the_labels_alone(sources, device):
    edges = uniform(150, 2, np.random.default_rng(3))
    check(edges, "strong", "partition", device, sources=sources, seed=sources + 1)


def test_racing_unions_give_the_same_labels(device):
    rng = np.random.default_rng(0)
    for _ in range(50):
        graph = gpuconn.Graph.from_edges(rng.permutation(1999), np.full(1999, 1999), device=device)
        assert not host(gpuconn.connected_components(graph).labels).any()


def test_many_components(device):
    vertices = np.arange(200_000)
    graph = gpuconn.Graph.from_edges(vertices, vertices ^ 1, device=device)
    np.testing.assert_array_equal(
        host(gpuconn.strongly_connected_components(graph).labels), vertices // 2
    )


def test_cuda_hands_a_crawling_search_to_the_host(monkeypatch):
    monkeypatch.setattr("gpuconn._scc.remainder.MOST_SWEEPS", 4)
    assert (
        check(shape_edges("hung_ring", 3000), "strong", "auto", "cuda").stats.settled["host"]
        >= 1500
    )


def test_ispan_trims_pairs_and_triples(device):
    wheel = [(0, 1), (1, 2), (2, 3), (3, 0), (0, 2), (2, 0)]
    small = [(4, 5), (5, 4), (1, 4), (6, 7), (7, 8), (8, 6), (8, 1), (3, 9)]
    result = check((10, *np.array(wheel + small).T), "strong", "ispan", device)
    assert result.stats.settled == {"trim-1": 1, "giant": 4, "trim-2-3": 5}


@pytest.mark.parametrize("shape", ["random", "cliques", "sparse", "road", "ring"])
def test_hybrid_does_not_search_other_graphs(shape):
    assert "bfs" not in check(shape_edges(shape, 60_000), "weak", "hybrid", "cpu").stats.settled


def test_hybrid_searches_a_power_law_graph(device):
    rng = np.random.default_rng(0)
    sources = np.repeat(np.arange(3000), np.minimum(3 * rng.pareto(1.3, 3000) + 3, 500).astype(int))
    result = check((3010, sources, rng.permutation(sources)), "weak", "hybrid", device)
    assert result.stats.settled["bfs"] == 3000


@pytest.mark.parametrize("links", [0, 300, 3000])
def test_dense_clusters_with_few_edges_between_them(links, device):
    """A sample of each row's first edges sees only the clusters."""
    rng = np.random.default_rng(links)
    n, sources, targets = uniform(3003, 9, rng)
    clusters = Edges(n, sources, sources // 7 * 7 + targets % 7)
    check(clusters.plus(*rng.integers(0, n, (2, links))).shuffled(rng), "weak", "auto", device)


@pytest.mark.parametrize("seed", range(3))
def test_every_edge_is_read_with_its_own_row(seed, device):
    """Stars whose sizes straddle the widths of copies and batches, among runs of empty rows."""
    rng = np.random.default_rng(seed)
    degrees = rng.permutation([0, 1, 3, 4, 5, 15, 16, 17, 33, 63, 64, 65] * 6 + [1023, 1024, 1025])
    ids = rng.permutation(size_for(device) + degrees.sum())
    centres, leaves = np.repeat(ids[: degrees.size], degrees), ids[-degrees.sum() :]
    check((ids.size, centres, leaves), "weak", "auto", device)
    graph = gpuconn.Graph.from_edges(centres, leaves, ids.size, device=device)
    expected = sorted(np.sort(np.c_[centres, leaves]).tolist())
    assert gpuconn.bridges(graph).tolist() == expected
