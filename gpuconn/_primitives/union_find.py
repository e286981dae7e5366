"""Lock-free union-find (kernels/primitives/union_find.cuh)."""

from .._devices import Array, Csr, Run
from . import bitmaps, labels

_MIN_SAMPLED_DEGREE = 5  # With fewer edges a vertex, the extra passes cost more than they save.
_MIN_GIANT_EDGES = 20_000  # A pass over fewer is quicker than the launches that find the giant.
_SAMPLED_ROOTS = 64
_MIN_GIANT_SAMPLES = 48  # A bitmap of the giant pays only if it answers for most edges.


def compress(run: Run, parent: Array) -> labels.Grouping:
    run.launch("compress", parent.size, parent, parent.size)
    return labels.Grouping(parent, is_smallest=run.device.hooks_by_id)


def is_worth_sampling(graph: Csr) -> bool:
    return graph.m > _MIN_SAMPLED_DEGREE * graph.n


def giant(run: Run, graph: Csr, parent: Array) -> Array:
    """Compresses the sets, and gives a bitmap of the one that most edges lead to, or None."""
    compress(run, parent)
    if graph.m < _MIN_GIANT_EDGES:
        return None
    winner = run.counters()
    run.launch(
        "sample_frequent_root",
        _SAMPLED_ROOTS,
        graph,
        parent,
        _SAMPLED_ROOTS,
        graph.m // _SAMPLED_ROOTS,
        winner,
    )
    votes, root = divmod(run.read_one(winner), 1 << 32)
    return bitmaps.where_equal(run, parent, root).bits if votes >= _MIN_GIANT_SAMPLES else None


def unite_edges(run: Run, parent: Array, sources: Array, targets: Array) -> None:
    run.launch("unite_edges", sources.size, sources, targets, sources.size, parent)
