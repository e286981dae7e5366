"""A shortest path. Each vertex follows the smallest of those a level before it that lead to it."""

import numpy as np

from .._devices import CPU, MAX_VERTICES, Array, Csr, Run
from .._devices.arrays import move
from .._primitives import bitmaps, csr, frontiers
from .reach import GPU_PATIENCE
from .scc.cycles import UNREACHED


def _by_queue(run: Run, graph: Csr, source: int, target: int) -> Array:
    seen, level = bitmaps.empty_bitmap(run, graph.n), bitmaps.empty_bitmap(run, graph.n)
    before, queue, length = run.full(graph.n, MAX_VERTICES), run.empty(graph.n + 1), run.counters()
    run.launch_serial(
        "search_path_by_queue", graph, source, target, seen, level, before, queue, length
    )
    return queue[: run.read_one(length)][::-1].copy()


def shortest_path(run: Run, graph: Csr, source: int, target: int) -> Array:
    """Both ends are in it. It is empty if there is none."""
    if not run.device.is_gpu:
        return _by_queue(run, graph, source, target)
    arrival = run.full(graph.n, UNREACHED, np.int64)
    search = (
        graph,
        frontiers.for_graph(run, graph),
        GPU_PATIENCE.min_levels,
        GPU_PATIENCE.min_rate,
        source,
        target,
        arrival,
        run.full(graph.n, 0),
    )
    is_complete, *_ = run.loop("search_path", "search", graph.work, *search)
    if not is_complete:
        run.hand_to_host()
        with Run(CPU) as host:
            return move(_by_queue(host, csr.fetched(run, graph), source, target), run.device)
    if (found := run.read_one(arrival[target : target + 1])) == UNREACHED:
        return run.empty(0)
    path = run.full((found >> 32) + 1, target)
    offsets = move(np.array([0, found >> 32]), run.device)
    run.launch("trace_cycles", 1, path[-1:], 1, arrival, offsets, path)
    return path
