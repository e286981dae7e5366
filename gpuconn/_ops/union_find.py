"""Sampled lock-free union-find (kernels/core/union_find.cuh), with any rule for joining."""

from typing import Any

from .._devices import Array, Csr, Run
from . import labels, sets

_SAMPLING_DEGREE = 5  # With fewer edges a vertex, the extra passes cost more than they save.
_SMALL = 20_000  # Edges. One pass over so few is quicker than the launches that would shorten it.
_VOTERS = 64
_GIANT_VOTES = 16


def flatten(run: Run, parent: Array) -> labels.Grouping:
    run.launch("flatten", parent.size, parent, parent.size)
    return labels.Grouping(parent, is_smallest=not run.device.is_gpu)  # See HOOK_BY_HASH.


def _giant(run: Run, parent: Array) -> Array:
    """A bitmap of the set that holds much of the graph, or None."""
    winner = run.counters()
    run.launch("vote_for_giant", _VOTERS, parent, parent.size, _VOTERS, winner)
    votes, root = divmod(run.read_one(winner), 1 << 32)
    return sets.where_equal(run, parent, root).bits if votes >= _GIANT_VOTES else None


def connect(run: Run, graph: Csr, parent: Array, rule: str, *arguments: Any) -> labels.Grouping:
    """Unite along the edges by the kernels `rule`_sample and `rule`_rest."""
    giant = None
    if graph.m > _SAMPLING_DEGREE * graph.n and graph.m > _SMALL:
        run.launch(f"{rule}_sample", graph.n, graph, parent, *arguments)
        flatten(run, parent)
        giant = _giant(run, parent)
        run.report("union-find")
    run.launch(f"{rule}_rest", graph.work, graph, giant, parent, *arguments)
    return flatten(run, parent)


def join_edges(run: Run, parent: Array, sources: Array, targets: Array) -> None:
    run.launch("join_edges", sources.size, sources, targets, sources.size, parent)


def components(run: Run, graph: Csr, forest: Array = None) -> labels.Grouping:
    """The weak components. `forest` receives an edge at each vertex that is not a leader."""
    parent = run.empty(graph.n)
    run.launch("seed_parents", graph.n, graph, parent, forest)
    # Flattening spares a CPU more misses and branches than it costs.
    if not run.device.is_gpu and graph.m > _SMALL:
        flatten(run, parent)
    return connect(run, graph, parent, "join", forest)
