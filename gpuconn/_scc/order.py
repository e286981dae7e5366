"""The DAG of the SCCs, and its topological order."""

from .._devices import CPU, Array, Csr, Queue, Run
from .._devices.arrays import move
from .._ops import csr, labels, pairs
from .._ops.closure import counted_sweeps
from .auto import auto
from .remainder import MOST_SWEEPS
from .tarjan import Search


def contract(run: Run, graph: Csr, label: Array, count: int) -> Csr:
    """One vertex for each label, and one edge for each pair of labels that an edge joins."""
    edges = pairs.gather_counted(run, "collect_edges", graph.work, graph, None, None, label)
    return csr.from_edges(run, count, pairs.split(run, pairs.sorted_distinct(run, edges)))


def _depths_by_levels(run: Run, dag: Csr, waiting: Array, depth: Array) -> bool:
    """Returns False if the DAG turns out to be too deep for a launch to each level."""
    frontier, spare = Queue(run.empty(dag.n), run.counters()), run.empty(dag.n)
    run.launch("queue_sources", dag.n, waiting, dag.n, frontier)

    def level(size: Array) -> None:
        nonlocal frontier, spare
        following = Queue(spare, size)
        run.launch("release_level", dag.work, dag, frontier, following, waiting, depth)
        frontier, spare = following, frontier.items

    sizes = zip(range(MOST_SWEEPS), counted_sweeps(run, "order", level), strict=False)
    return any(size == 0 for _, size in sizes)


def _depths(run: Run, dag: Csr) -> Array:
    """The length of the longest path to each vertex."""
    waiting, depth = labels.sizes(run, dag.targets, dag.n), run.full(dag.n, 0)
    if not run.device.is_gpu:
        run.launch_serial("peel_dag", dag, waiting, run.empty(dag.n), depth)
    elif not _depths_by_levels(run, dag, waiting, depth):
        with Run(CPU) as host:
            depth = _depths(host, Csr(run.fetch(dag.offsets), run.fetch(dag.targets), dag.n))
        return move(depth, run.device)
    return depth


def topological_order(run: Run, dag: Csr) -> Array:
    """By depth and then by id, so that it is the same on every device."""
    keys = pairs.pack(run, _depths(run, dag), labels.identity(run, dag.n))
    run.sort(keys)
    return pairs.split(run, keys)[1]


def sinks_first(run: Run, edges: csr.Adjacency) -> tuple[int, Array]:
    """The number of SCCs of a graph that has vertices, and labels in reverse topological order."""
    graph = edges.stored
    if run.device.is_gpu:
        count, canonical = labels.canonical(run, auto(run, graph))
        number = run.empty(count)
        order = topological_order(run, contract(run, graph, canonical, count))
        run.launch("number_backwards", count, order, count, number)
        numbers = labels.look_up(run, canonical, number, out=canonical)
    else:
        search = Search(run, graph, topological=True)
        numbers, count = search.close_all(), search.count
    return count, (count - 1) - numbers if edges.is_transposed else numbers
