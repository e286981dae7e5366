"""A shortest cycle through the smallest vertex of each SCC. See kernels/scc/cycles.cuh."""

import numpy as np

from ..._devices import CPU, Array, Csr, Run
from ..._devices.arrays import move
from ..._primitives import bitmaps, csr, frontiers, labels

UNREACHED = np.iinfo(np.int64).max
_MAX_LEVELS = 500  # On a GPU, as for a topological order.


def _listed(run: Run, leader: Array, arrival: Array) -> tuple[Array, Array]:
    n = leader.size
    starts = bitmaps.members(run, bitmaps.mark(run, "mark_cycle_starts", n, leader, arrival, n))
    count, offsets = starts.size, run.full(starts.size + 1, 0, np.int64)
    run.launch("measure_cycles", count, starts, count, arrival, offsets[1:])
    run.accumulate(offsets)
    vertices = run.empty(run.read_one(offsets[-1:]))
    run.launch("trace_cycles", count, starts, count, arrival, offsets, vertices)
    return offsets, vertices


def shortest_cycles(run: Run, graph: Csr, leader: Array) -> tuple[Array, Array]:
    """As offsets and vertices. `leader` gives each vertex the smallest of its SCC."""
    arrival = run.full(graph.n, UNREACHED, np.int64)
    if not run.device.is_gpu:
        run.launch("search_cycles_by_queue", graph.work, graph, leader, arrival)
        return _listed(run, leader, arrival)
    search = (
        graph,
        frontiers.for_graph(run, graph),
        _MAX_LEVELS,
        leader,
        arrival,
        run.full(graph.n, 0),
    )
    is_complete, *_ = run.loop("search_cycles", "cycles", graph.work, *search)
    if is_complete or graph.n == 0:
        return _listed(run, leader, arrival)
    run.hand_to_host()
    with Run(CPU) as host:
        offsets, vertices = shortest_cycles(host, csr.fetched(run, graph), run.fetch(leader))
    return move(offsets, run.device), move(vertices, run.device)


def component_sizes(run: Run, offsets: Array, vertices: Array, leader: Array) -> Array:
    """Of the SCC that each cycle stands for."""
    count, by_leader = offsets.size - 1, labels.sizes(run, leader, leader.size)
    sizes = run.empty(count, np.int64)
    run.launch("size_knots", count, vertices, offsets, count, by_leader, sizes)
    return sizes
