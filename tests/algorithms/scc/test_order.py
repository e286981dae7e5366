import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from support import host, matrix, networkx_graph, scipy_labels, shape_edges, size_for, small_graphs

import gpuconn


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
