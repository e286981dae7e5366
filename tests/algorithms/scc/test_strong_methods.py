import numpy as np
import pytest
from support import check_components, host, shape_edges

import gpuconn
from gpuconn._formats.shapes import uniform


@pytest.mark.parametrize("sources", [0, 1, 50, 10**12])
def test_sources_and_seed_leave_the_labels_alone(sources, device):
    edges = uniform(150, 2, np.random.default_rng(3))
    check_components(edges, "strong", "partition", device, sources=sources, seed=sources + 1)


def test_many_components(device):
    vertices = np.arange(200_000)
    graph = gpuconn.Graph.from_edges(vertices, vertices ^ 1, device=device)
    np.testing.assert_array_equal(
        host(gpuconn.strongly_connected_components(graph).labels), vertices // 2
    )


def test_cuda_hands_a_crawling_search_to_the_host(monkeypatch):
    monkeypatch.setattr("gpuconn._algorithms.scc.signatures._MAX_SWEEPS", 4)
    assert (
        check_components(shape_edges("hung_ring", 3000), "strong", "auto", "cuda").stats.settled[
            "host"
        ]
        >= 1500
    )


def test_ispan_trims_pairs_and_triples(device):
    wheel = [(0, 1), (1, 2), (2, 3), (3, 0), (0, 2), (2, 0)]
    small = [(4, 5), (5, 4), (1, 4), (6, 7), (7, 8), (8, 6), (8, 1), (3, 9)]
    result = check_components((10, *np.array(wheel + small).T), "strong", "ispan", device)
    assert result.stats.settled == {"trim-1": 1, "giant": 4, "trim-2-3": 5}
