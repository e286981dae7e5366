"""Sampled lock-free union-find (kernels/core/union_find.cuh)."""

from .._devices import Array, Csr, Run
from . import labels, sets

_SAMPLING_DEGREE = 5  # With fewer edges a vertex, the extra passes cost more than they save.
_SMALL = 20_000  # Edges. A pass over so few is quicker than the launches that find the giant.
_EARLY_SHARE = 4  # Where the sample shows no giant, one row in this many is read for a second look.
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


def components(run: Run, graph: Csr, forest: Array = None) -> labels.Grouping:
    """The weak components. `forest` receives an edge at each vertex that is not a leader."""
    parent = run.empty(graph.n)
    run.launch("seed_parents", graph.n, graph, parent, forest)
    # Flatter trees spare a CPU more misses and branches than the pass costs.
    if not run.device.is_gpu:
        run.launch("skip_to_grandparents", graph.n, parent, graph.n)
    joined, rows_done = None, 0
    if is_worth_sampling(graph):
        run.launch("join_sample", graph.n, graph, parent, forest)
        joined = giant(run, graph, parent)
        if joined is None and graph.m >= _SMALL and not run.device.is_gpu:
            # Dense clusters hide the edges between them from the sample, but not from whole rows.
            rows_done = graph.n // _EARLY_SHARE
            early = graph._replace(n=rows_done)
            run.launch("join_rest", graph.work, early, 0, None, parent, forest)
            joined = giant(run, graph, parent)
        run.report("union-find")
    run.launch("join_rest", graph.work, graph, rows_done, joined, parent, forest)
    return flatten(run, parent)
