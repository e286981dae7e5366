"""Lock-free union-find (kernels/primitives/union_find.cuh)."""

import numpy as np

from .._devices import Array, Csr, Run, Summary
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


def no_giant(run: Run) -> tuple[None, Summary]:
    return None, Summary(run.empty(0, np.uint32), 0, 0)


def giant_bitmap(run: Run, ends: Array, parent: Array) -> Array:
    """Compresses the sets. If most of the edges' `ends` lie in one, gives it, and else None."""
    compress(run, parent)
    if ends.size < _MIN_GIANT_EDGES:
        return None
    winner, stride = run.counters(), ends.size // _SAMPLED_ROOTS
    run.launch("sample_frequent_root", _SAMPLED_ROOTS, ends, parent, _SAMPLED_ROOTS, stride, winner)
    votes, root = divmod(run.read_one(winner), 1 << 32)
    return bitmaps.where_equal(run, parent, root).bits if votes >= _MIN_GIANT_SAMPLES else None


def giant(run: Run, graph: Csr, parent: Array) -> tuple[Array, Summary]:
    """As `giant_bitmap`, with a summary of the other vertices."""
    if (members := giant_bitmap(run, graph.targets, parent)) is None:
        return no_giant(run)
    outside = bitmaps.summary(run, graph.n)
    run.launch("summarise_complement", members.size, members, graph.n, outside)
    return members, outside


def unite_edges(run: Run, parent: Array, sources: Array, targets: Array) -> None:
    run.launch("unite_edges", sources.size, sources, targets, sources.size, parent)
