"""The levels of a forward search in bitmaps, for MPI ranks and for the CPU's wide levels.

Rows are read in the order of their ids, and bits are set without a branch.
"""

import numpy as np

from .._devices import Array, Csr, Frontiers, Run
from . import bitmaps, closure, frontiers

_MAX_LEVELS = 64
_MAX_THIN_FRACTION = 1 / 256  # Of the vertices, in a thin frontier.
_MAX_OPENING_LEVELS = 16  # A search that takes longer to widen will be slow to pull back, too.
_MAX_THIN_LEVELS = 6  # A thin frontier must double within this many levels.


def is_too_deep(sizes: list[int], n: int) -> bool:
    """Whether a search with these frontiers so far should be left to another method."""
    is_stalled = (
        len(sizes) > _MAX_THIN_LEVELS
        and max(sizes[-_MAX_THIN_LEVELS:]) < n * _MAX_THIN_FRACTION
        and sizes[-1 - _MAX_THIN_LEVELS] < 2 * sizes[-1] < 4 * sizes[-1 - _MAX_THIN_LEVELS]
    )
    return is_stalled or len(sizes) >= _MAX_LEVELS


def push(run: Run, graph: Csr, given: Array, expanded: Array, found: Array, size: Array) -> None:
    """Expand the given vertices that are not yet expanded, and count them in `size`."""
    frontier = run.empty(given.size, np.uint32)
    run.launch("take_frontier", given.size, given, given.size, expanded, frontier, size)
    run.launch("push_forward", graph.work, graph, frontier, found)


def forward(
    run: Run,
    phase: str,
    graph: Csr,
    queues: Frontiers,
    patience: closure.Patience,
    reached: Array,
    thin_fraction: float = _MAX_THIN_FRACTION,
) -> closure.Closure:
    """As `closure.by_levels`, but for wide graphs, whose wide levels take no queue."""
    wide = int(graph.n * thin_fraction)
    start = closure.by_levels(
        run, phase, graph, queues, closure.Patience(_MAX_OPENING_LEVELS, wide), reached
    )
    if start.is_complete or start.size <= wide:
        return start
    expanded, sizes = bitmaps.empty_bitmap(run, graph.n), [wide + 1]
    while sizes[-1] > wide:
        counter = run.counters()
        push(run, graph, reached, expanded, reached, counter)
        sizes.append(run.read_one(counter))
        run.report(phase)
    queues = frontiers.emptied(run, queues)
    run.launch("queue_unexpanded", graph.n, reached, expanded, graph.n, queues)
    end = closure.by_levels(run, phase, graph, queues, patience._replace(min_rate=0), reached)
    return closure.Closure(sum(sizes[1:]) + end.size, end.is_complete)
