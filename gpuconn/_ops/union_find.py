"""Sampled lock-free union-find (kernels/core/union_find.cuh)."""

from .._devices import Array, Csr, Run
from . import labels, sets

_SAMPLING_DEGREE = 5  # With fewer edges a vertex, the extra passes cost more than they save.
_SMALL = 20_000  # Edges. A pass over so few is quicker than the launches that find the giant.
_VOTERS = 64
_GIANT_VOTES = 48  # A bitmap of the giant pays only if it answers for most edges.


def flatten(run: Run, parent: Array) -> labels.Grouping:
    run.launch("flatten", parent.size, parent, parent.size)
    return labels.Grouping(parent, is_smallest=not run.device.is_gpu)  # See HOOK_BY_HASH.


def is_worth_sampling(graph: Csr) -> bool:
    return graph.m > _SAMPLING_DEGREE * graph.n


def giant(run: Run, graph: Csr, parent: Array) -> Array:
    """Flattens the sets, and gives a bitmap of the one that most edges lead to, or None."""
    flatten(run, parent)
    if graph.m < _SMALL:
        return None
    winner = run.counters()
    run.launch("vote_for_giant", _VOTERS, graph, parent, _VOTERS, graph.m // _VOTERS, winner)
    votes, root = divmod(run.read_one(winner), 1 << 32)
    return sets.where_equal(run, parent, root).bits if votes >= _GIANT_VOTES else None


def join_edges(run: Run, parent: Array, sources: Array, targets: Array) -> None:
    run.launch("join_edges", sources.size, sources, targets, sources.size, parent)


def _link_on_cpu(run: Run, graph: Csr, parent: Array, forest: Array) -> None:
    run.launch("seed_flat_trees", graph.n, graph, parent, forest)
    run.launch("link_rows", graph.work, graph, parent, forest)


def _link_on_gpu(run: Run, graph: Csr, parent: Array, forest: Array) -> None:
    run.launch("seed_parents", graph.n, graph, parent, forest)
    joined = None
    if is_worth_sampling(graph):
        run.launch("join_sample", graph.n, graph, parent, forest)
        joined = giant(run, graph, parent)
        run.report("union-find")
    run.launch("join_rest", graph.work, graph, joined, parent, forest)


def components(run: Run, graph: Csr, forest: Array = None) -> labels.Grouping:
    """The weak components. `forest` receives an edge at each vertex that is not a leader."""
    parent = run.empty(graph.n)
    (_link_on_gpu if run.device.is_gpu else _link_on_cpu)(run, graph, parent, forest)
    return flatten(run, parent)
