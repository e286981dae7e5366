"""The DAG of the SCCs, and its topological order, by Kahn's algorithm (1962).

A vertex's depth is the length of the longest path to it.
"""

from ..._devices import CPU, Array, Csr, Run
from ..._devices.arrays import move
from ..._primitives import csr, labels, pairs
from ..._primitives.bfs import Frontiers
from ..._primitives.reachability import counted_sweeps

_MAX_LEVELS = 500  # A launch costs a GPU at least 1/500 of what the host's whole pass costs.


def contract(run: Run, graph: Csr, label: Array, count: int) -> Csr:
    """One vertex for each label, and one edge for each pair of labels that an edge joins."""
    edges = pairs.gather_counted(run, "collect_edges", graph.work, graph, None, None, label)
    return csr.from_edges(run, count, pairs.split(run, pairs.sorted_distinct(run, edges)))


def depths_by_queue(run: Run, dag: Csr) -> Array:
    waiting, depth = labels.sizes(run, dag.targets, dag.n), run.full(dag.n, 0)
    run.launch_serial("kahn_depths", dag, waiting, run.empty(dag.n), depth)
    return depth


def depths_by_levels(run: Run, dag: Csr) -> Array:
    """A DAG that turns out to be too deep for a launch to each level goes to the host."""
    waiting, depth = labels.sizes(run, dag.targets, dag.n), run.full(dag.n, 0)
    queues = Frontiers(run, dag)
    run.launch("queue_sources", dag.n, waiting, dag.n, queues.start())

    def level(size: Array) -> None:
        run.launch("release_level", dag.work, dag, *queues.swap(size), waiting, depth)

    sizes = zip(range(_MAX_LEVELS), counted_sweeps(run, "order", level), strict=False)
    if any(size == 0 for _, size in sizes):
        return depth
    with Run(CPU) as host:
        depth = depths_by_queue(host, Csr(run.fetch(dag.offsets), run.fetch(dag.targets), dag.n))
    return move(depth, run.device)


def order_by_depth(run: Run, depths: Array) -> Array:
    """By depth and then by id, so that it is the same on every device."""
    keys = pairs.pack(run, depths, labels.identity(run, depths.size))
    run.sort(keys)
    return pairs.split(run, keys)[1]
