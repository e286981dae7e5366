"""Cuts a graph in PyTorch Geometric's layout by its edges' scores, and splits it into pieces.

The tensors may be on a GPU, and are then used where they lie.
"""

import torch

import gpuconn

device = torch.device("cuda" if torch.cuda.is_available() else "cpu")
x = torch.arange(12.0, device=device).reshape(6, 2)
edge_index = torch.tensor([[0, 4, 1, 2, 3, 0], [1, 5, 2, 3, 4, 2]], device=device)
score = torch.tensor([0.9, 0.8, 0.7, 0.2, 0.6, 0.1], device=device, requires_grad=True)

graph = gpuconn.Graph.from_edges(*edge_index, num_vertices=len(x), device=device)
forest = gpuconn.spanning_forest(graph, score, maximum=True)
pieces = gpuconn.split(graph, forest.cut(0.5))

vertices, edges = torch.from_dlpack(pieces.vertices), torch.from_dlpack(pieces.edges)
local_index = torch.from_dlpack(pieces.local)[edge_index[:, edges]]
vertex_counts = torch.from_dlpack(pieces.vertex_offsets).diff().tolist()
edge_counts = torch.from_dlpack(pieces.edge_offsets).diff().tolist()
for features, index in zip(
    x[vertices].split(vertex_counts), local_index.split(edge_counts, dim=1), strict=True
):
    print("x:", list(features.shape), "edge_index:", index.tolist())
