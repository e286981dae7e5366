import runpy

import numpy as np
import pytest
import torch
from support import ROOT

import gpuconn

DENSE = torch.tensor([[0, 8.0, 3, 0], [0, 0, 2, 0], [0, 0, 0, 0], [0, 0, 0, 0]])


def test_the_example(capsys):
    runpy.run_path(str(ROOT / "examples" / "split_edge_index.py"), run_name="__main__")
    assert capsys.readouterr().out.splitlines() == [
        "x: [3, 2] edge_index: [[0, 1, 0], [1, 2, 2]]",
        "x: [3, 2] edge_index: [[1, 0], [2, 1]]",
    ]


def test_devices(device):
    graph = gpuconn.Graph.from_edges([0], [1], device=torch.device(device))
    assert graph.device.startswith(device)
    assert graph.to(torch.device("cpu", 0)).device == "cpu"
    assert gpuconn.connected_components(graph, device=torch.device("cpu")).stats.device == "cpu"
    found = gpuconn.cluster_pairs({"a": [1], "b": [2]}, device=torch.device(device))
    assert found["cluster"].tolist() == [1, 1]
    with pytest.raises(ValueError, match="unknown device 'meta'"):
        graph.to(torch.device("meta"))


@pytest.mark.filterwarnings("ignore:Sparse")
@pytest.mark.parametrize("layout", ["strided", "sparse_coo", "sparse_csr", "sparse_csc"])
@pytest.mark.parametrize("dtype", [torch.float32, torch.bfloat16])
def test_matrices(layout, dtype):
    dense = DENSE.to(dtype)
    matrix = dense if layout == "strided" else dense.to_sparse(layout=getattr(torch, layout))
    matrix = matrix.detach().requires_grad_()
    assert gpuconn.connected_components(matrix).labels.tolist() == [0, 0, 0, 1]
    assert gpuconn.spanning_forest(matrix).weights.tolist() == [2, 3]
    assert gpuconn.reachable(matrix, [1]).tolist() == [1, 2]


@pytest.mark.filterwarnings("ignore:Sparse")
def test_entries_of_an_uncoalesced_tensor_keep_their_order():
    matrix = torch.sparse_coo_tensor([[2, 0, 2], [1, 1, 1]], [5.0, 6.0, 4.0], (3, 3))
    assert gpuconn.spanning_forest(matrix).edges.tolist() == [2, 1]


@pytest.mark.parametrize("dtype", [torch.bfloat16, torch.float16, torch.float64])
def test_scores_with_gradients(dtype):
    score = torch.tensor([0.25, 0.75], dtype=dtype, requires_grad=True) * 1
    pairs = {"a": torch.tensor([0, 1]), "b": torch.tensor([1, 2]), "score": score}
    found = gpuconn.cluster_pairs(pairs, score="score", threshold=score[1])
    assert found["cluster"].tolist() == [0, 1, 1]
    forest = gpuconn.spanning_forest(gpuconn.Graph.from_edges(pairs["a"], pairs["b"]), score)
    assert forest.cut(score[0]).labels.tolist() == [0, 0, 1]


def test_results_are_taken_without_a_copy():
    labels = gpuconn.connected_components(DENSE).labels
    assert np.shares_memory(torch.from_dlpack(labels).numpy(), labels)
