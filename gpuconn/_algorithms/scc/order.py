"""The DAG of the SCCs, and its topological order, by Kahn's algorithm (1962).

A vertex's depth is the length of the longest path to it.
"""

from ..._devices import CPU, Array, Csr, Run
from ..._devices.arrays import move
from ..._primitives import csr, frontiers, labels, pairs

_MAX_LEVELS = 500  # A level costs a GPU at least 1/500 of what the host's whole pass costs.


def contract(run: Run, graph: Csr, label: Array, count: int) -> Csr:
    """One vertex for each label, and one edge for each pair of labels that an edge joins."""
    edges = pairs.gather(run, "collect_edges", graph.work, 0, graph, None, None, label)
    return csr.from_edges(run, count, pairs.split(run, pairs.sorted_distinct(run, edges)))


def depths_by_queue(run: Run, dag: Csr) -> Array:
    waiting, depth = labels.sizes(run, dag.targets, dag.n), run.full(dag.n, 0)
    run.launch_serial("kahn_depths", dag, waiting, run.empty(dag.n), depth)
    return depth


def depths_by_levels(run: Run, dag: Csr) -> Array:
    """A DAG that turns out to be too deep for a step to each level goes to the host."""
    waiting, depth = labels.sizes(run, dag.targets, dag.n), run.full(dag.n, 0)
    search = (dag, frontiers.for_graph(run, dag), _MAX_LEVELS, waiting, depth)
    is_complete, *_ = run.loop("release_levels", "order", dag.work, *search)
    if is_complete or dag.n == 0:
        return depth
    with Run(CPU) as host:
        depth = depths_by_queue(host, Csr(run.fetch(dag.offsets), run.fetch(dag.targets), dag.n))
    return move(depth, run.device)


def order_by_depth(run: Run, depths: Array) -> Array:
    """By depth and then by id, so that it is the same on every device."""
    keys = pairs.pack(run, depths, labels.identity(run, depths.size))
    run.sort(keys)
    return pairs.split(run, keys)[1]
