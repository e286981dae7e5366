"""As much of one vertex's SCC as can be proved cheaply, by forward-backward search (Fleischer,
Hendrickson and Pinar, 2000).

The way back is first pulled along the out-edges, which is enough on a shallow graph. Only the edges
that are then still in doubt are transposed. Either search gives up on a deep graph, and what it has
found by then is still true.
"""

from typing import NamedTuple

import numpy as np

from ..._devices import Array, Csr, RankedSet, Run
from ..._primitives import bitmaps, closure, frontiers, reachability

_SAMPLED_EDGES = 1024
_MAX_LEVELS = 128
# A search ends sooner if, at its rate, it would not cover this share of the vertices by then.
_MIN_REACHED_FRACTION = 1 / 8
_MIN_LEVELS = 24


class Effort(NamedTuple):
    """How the searches go, on one kind of device."""

    pulling: closure.Pulling
    transposes: bool = True  # If pulling gives up while it is still making headway.
    takes_wide_levels_in_bitmaps: bool = False  # Which pays while each thread has its own.


# The sweeps stop at about the cost of a transpose, which is far greater on a CPU. What a CPU's
# dying sweeps would find costs the later phases less.
GPU = Effort(closure.Pulling(max_sweeps=12, max_full_sweeps=3))
MANY_THREADS = Effort(closure.Pulling(max_sweeps=64, max_full_sweeps=32, max_tail_share=256))
FEW_THREADS = Effort(
    closure.Pulling(32, 16, 256), transposes=False, takes_wide_levels_in_bitmaps=True
)


class Giant(NamedTuple):
    pivot: int
    reached: Array  # A bitmap, or None if the forward search gave up.
    joined: RankedSet  # Strongly connected with the pivot.
    size: int
    is_whole: bool


def no_giant(run: Run, graph: Csr) -> Giant:
    """For a plan that skips this phase."""
    return Giant(0, None, bitmaps.ranked(run, bitmaps.empty_bitmap(run, graph.n)), 0, False)


def _sample_pivot(run: Run, graph: Csr) -> int:
    best, samples = run.counters(), min(graph.m, _SAMPLED_EDGES)
    run.launch("sample_pivot", samples, graph, samples, graph.m // max(samples, 1), best)
    return run.read_one(best) & 0xFFFFFFFF


def _transpose_unjoined(run: Run, graph: Csr, reached: Array, joined: Array) -> Csr:
    offsets = run.full(graph.n + 2, 0, np.int64)  # Laid out as in csr.from_edges.
    run.launch("collect_unjoined_edges", graph.work, graph, reached, joined, offsets[2:], None)
    run.accumulate(offsets)
    sources = run.empty(run.read_one(offsets[-1:]))
    run.launch("collect_unjoined_edges", graph.work, graph, reached, joined, offsets[1:], sources)
    return Csr(offsets[: graph.n + 1], sources, graph.n)


def find_giant(run: Run, graph: Csr, effort: Effort, pivot: int | None = None) -> Giant:
    pivot = _sample_pivot(run, graph) if pivot is None else pivot
    reached, joined = bitmaps.empty_bitmap(run, graph.n), bitmaps.empty_bitmap(run, graph.n)
    queues, rate = frontiers.for_graph(run, graph), graph.n * _MIN_REACHED_FRACTION / _MAX_LEVELS
    patience = closure.Patience(_MAX_LEVELS, min_levels=_MIN_LEVELS, min_rate=int(rate))
    run.launch("start_closure", 1, pivot, queues, reached, joined)
    if effort.takes_wide_levels_in_bitmaps:
        forward = reachability.forward(run, "giant", graph, queues, patience, reached)
    else:
        forward = closure.by_levels(run, "giant", graph, queues, patience, reached, pivot, joined)
    run.rounds += 1
    back = forward
    if forward.is_complete:
        back = closure.by_pulling(run, graph, reached, forward.size, joined, effort.pulling)
    if forward.is_complete and effort.transposes and not (back.is_complete or back.is_dying):
        reverse = _transpose_unjoined(run, graph, reached, joined)
        queues = frontiers.emptied(run, queues)
        run.launch("queue_joined", graph.n, reverse, joined, queues)
        back = closure.by_levels(run, "giant", reverse, queues, patience, joined)
    members = bitmaps.ranked(run, joined)
    size = bitmaps.size(run, members)
    return Giant(pivot, reached if forward.is_complete else None, members, size, back.is_complete)
