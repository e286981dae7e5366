"""The DAG of the SCCs, and its topological order, by Kahn's algorithm.

A vertex's depth is the length of the longest path to it, and its height that of the longest out.
"""

import numpy as np

from ..._devices import CPU, Array, Csr, Run
from ..._devices.arrays import move
from ..._primitives import csr, frontiers, labels, pairs

_MAX_LEVELS = 500  # A level costs a GPU at least 1/500 of what the host's whole pass costs.
# The CPU's queue needs no atomics, and so beats its levels on fewer threads or a smaller DAG.
_MIN_LEVEL_THREADS = 8
_MIN_LEVEL_WORK = 500_000


def _edges_between(run: Run, graph: Csr, label: Array) -> Array:
    return pairs.gather(run, "collect_edges", graph.work, 0, graph, None, None, label)


def contract(run: Run, graph: Csr, label: Array, count: int) -> Csr:
    """One vertex for each label, and one edge for each pair of labels that an edge joins."""
    edges = pairs.sorted_distinct(run, _edges_between(run, graph, label))
    return csr.from_edges(run, count, pairs.split(run, edges))


def _depths_by_queue(run: Run, graph: Csr) -> tuple[Array, Array]:
    waiting, depth = labels.sizes(run, graph.targets, graph.n), run.full(graph.n, 0)
    run.launch_serial("kahn_depths", graph, waiting, run.empty(graph.n + 1), depth)
    return depth, waiting


def _release(run: Run, graph: Csr) -> tuple[Array, Array]:
    """The depths, and how many edges each vertex still waits for, which is 0 unless a cycle leads
    to it. A graph that turns out to be too deep for a step to each level goes to the host's queue.
    """
    device = run.device
    if not device.is_gpu and (graph.work < _MIN_LEVEL_WORK or device.threads < _MIN_LEVEL_THREADS):
        return _depths_by_queue(run, graph)
    waiting, depth = labels.sizes(run, graph.targets, graph.n), run.full(graph.n, 0)
    search = (graph, frontiers.for_graph(run, graph), _MAX_LEVELS, waiting, depth)
    is_complete, *_ = run.loop("release_levels", "order", graph.work, *search)
    if is_complete or graph.n == 0:
        return depth, waiting
    if device.is_gpu:
        run.hand_to_host()
    with Run(CPU) as host:
        depth, waiting = _depths_by_queue(host, csr.fetched(run, graph))
    return move(depth, device), waiting


def depths(run: Run, dag: Csr) -> Array:
    return _release(run, dag)[0]


def depths_until_cycle(run: Run, graph: Csr) -> Array:
    """On the host, with -1 for each vertex that a cycle leads to."""
    depth, waiting = _release(run, graph)
    return np.where(move(waiting, CPU) > 0, -1, move(depth, CPU))


def _component_depths(run: Run, graph: Csr, label: Array, count: int, is_reversed: bool) -> Array:
    sources, targets = pairs.split(run, _edges_between(run, graph, label))
    ends = (targets, sources) if is_reversed else (sources, targets)
    return depths(run, csr.from_edges(run, count, ends))


def levels(run: Run, graph: Csr, grouping: labels.Grouping, is_reversed: bool) -> Array:
    """For each vertex, the depth of its SCC, or else its height."""
    count, label = labels.canonical(run, grouping)
    return labels.gather(run, label, _component_depths(run, graph, label, count, is_reversed))


def order_if_acyclic(run: Run, graph: Csr) -> Array | None:
    depth, waiting = _release(run, graph)
    return None if graph.n and waiting.max() > 0 else order_by_depth(run, depth)


def _counting_sort(run: Run, depth: Array, gives_order: bool) -> Array:
    counts, result = run.full(csr.count_vertices(run, depth), 0), run.empty(depth.size)
    run.launch_serial("place_by_key", depth, depth.size, counts, counts.size, gives_order, result)
    return result


def order_by_depth(run: Run, depth: Array) -> Array:
    """By depth and then by id, so that it is the same on every device."""
    if not run.device.is_gpu:
        return _counting_sort(run, depth, gives_order=True)
    keys = pairs.pack(run, depth, labels.identity(run, depth.size))
    run.sort(keys)
    return pairs.split(run, keys)[1]


def _places_by_depth(run: Run, depth: Array) -> Array:
    """Each vertex's place in that order."""
    if run.device.is_gpu:
        return labels.inverse(run, order_by_depth(run, depth))
    return _counting_sort(run, depth, gives_order=False)


def label_by_height(
    run: Run, graph: Csr, grouping: labels.Grouping, vertex_heights: Array = None
) -> tuple[int, Array]:
    """The number of SCCs, and labels in the order of their heights and then smallest vertices."""
    count, label = labels.canonical(run, grouping)
    if vertex_heights is None:
        heights = _component_depths(run, graph, label, count, is_reversed=True)
    else:
        heights = run.empty(count)
        run.launch("scatter", graph.n, label, graph.n, vertex_heights, heights)
    return count, labels.gather(run, label, _places_by_depth(run, heights), out=label)
