"""Pass a Numba kernel's output to gpuconn without leaving the GPU. Needs numba-cuda."""

import numpy as np
from numba import cuda

import gpuconn


@cuda.jit
def collatz_steps(sources, targets):
    """An edge from each number to its next, or to itself if that is out of range."""
    i = cuda.grid(1)
    if i < sources.size:
        following = 3 * i + 1 if i % 2 else i // 2
        sources[i] = i
        targets[i] = following if following < sources.size else i


n = 1000
sources, targets = cuda.device_array(n, np.int32), cuda.device_array(n, np.int32)
collatz_steps[(n + 255) // 256, 256](sources, targets)

graph = gpuconn.Graph.from_edges(sources, targets)
print(gpuconn.largest_component(graph, "strong").tolist(), "on", graph.device)
