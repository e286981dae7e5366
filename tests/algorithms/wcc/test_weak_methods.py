import numpy as np
import pytest
from support import check_components, host, shape_edges, size_for

import gpuconn
from gpuconn._formats.shapes import Edges, uniform


def test_racing_unions_give_the_same_labels(device):
    rng = np.random.default_rng(0)
    for _ in range(50):
        graph = gpuconn.Graph.from_edges(rng.permutation(1999), np.full(1999, 1999), device=device)
        assert not host(gpuconn.connected_components(graph).labels).any()


@pytest.mark.parametrize("shape", ["random", "cliques", "sparse", "road", "ring"])
def test_hybrid_does_not_search_other_graphs(shape):
    assert (
        "bfs"
        not in check_components(shape_edges(shape, 60_000), "weak", "hybrid", "cpu").stats.settled
    )


def test_hybrid_searches_a_power_law_graph(device):
    rng = np.random.default_rng(0)
    sources = np.repeat(np.arange(3000), np.minimum(3 * rng.pareto(1.3, 3000) + 3, 500).astype(int))
    result = check_components((3010, sources, rng.permutation(sources)), "weak", "hybrid", device)
    assert result.stats.settled["bfs"] == 3000


@pytest.mark.parametrize("links", [0, 300, 3000])
def test_dense_clusters_with_few_edges_between_them(links, device):
    """A sample of each row's first edges sees only the clusters."""
    rng = np.random.default_rng(links)
    n, sources, targets = uniform(3003, 9, rng)
    clusters = Edges(n, sources, sources // 7 * 7 + targets % 7)
    check_components(
        clusters.plus(*rng.integers(0, n, (2, links))).shuffled(rng), "weak", "auto", device
    )


@pytest.mark.parametrize("seed", range(3))
def test_every_edge_is_read_with_its_own_row(seed, device):
    """Stars whose sizes straddle the widths of copies and batches, among runs of empty rows."""
    rng = np.random.default_rng(seed)
    degrees = rng.permutation([0, 1, 3, 4, 5, 15, 16, 17, 33, 63, 64, 65] * 6 + [1023, 1024, 1025])
    ids = rng.permutation(size_for(device) + degrees.sum())
    centres, leaves = np.repeat(ids[: degrees.size], degrees), ids[-degrees.sum() :]
    check_components((ids.size, centres, leaves), "weak", "auto", device)
    graph = gpuconn.Graph.from_edges(centres, leaves, ids.size, device=device)
    expected = sorted(np.sort(np.c_[centres, leaves]).tolist())
    assert gpuconn.bridges(graph).tolist() == expected
