import numpy as np
import pytest
from hypothesis import given, strategies
from support import host, small_graphs

import gpuconn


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
