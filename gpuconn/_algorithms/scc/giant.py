"""As much of one vertex's SCC as a GPU can prove cheaply, by forward-backward search (Fleischer,
Hendrickson and Pinar, 2000).

The way back is first pulled along the out-edges, which is enough on a shallow graph. Only the edges
that are then still in doubt are transposed. Either search gives up on a deep graph, and what it has
found by then is still true.
"""

from typing import NamedTuple

import numpy as np

from ..._devices import Array, Csr, RankedSet, Run
from ..._primitives import bitmaps
from ..._primitives.bfs import Frontiers
from ..._primitives.reachability import counted_sweeps

_SAMPLED_EDGES = 1024
_MAX_LEVELS = 128
# A search ends sooner if, at its rate, it would not cover this share of the vertices by then.
_MIN_REACHED_FRACTION = 1 / 8
_MIN_LEVELS = 24
_MAX_PULL_SWEEPS = 12  # A transpose costs about as much as this many sweeps that end early,
_MAX_FULL_SWEEPS = 4  # or this many over all the edges.


class Giant(NamedTuple):
    pivot: int
    reached: Array  # A bitmap, or None if the forward search gave up.
    joined: RankedSet  # Strongly connected with the pivot.
    size: int
    is_whole: bool


def _sample_pivot(run: Run, graph: Csr) -> int:
    best, samples = run.counters(), min(graph.m, _SAMPLED_EDGES)
    run.launch("sample_pivot", samples, graph, samples, graph.m // max(samples, 1), best)
    return run.read_one(best) & 0xFFFFFFFF


def _close(run: Run, graph: Csr, queues: Frontiers, *marks: object) -> int | None:
    """Advance until the frontier is empty, and say about how many came; or give up, with None."""

    def level(size: Array) -> None:
        run.launch("reach_level", graph.work, graph, *queues.swap(size), *marks)

    found = 0
    for levels, size in enumerate(counted_sweeps(run, "giant", level), 1):
        found += size
        if size == 0:
            return found
        is_slow = found * _MAX_LEVELS < levels * graph.n * _MIN_REACHED_FRACTION
        if levels >= (_MIN_LEVELS if is_slow else _MAX_LEVELS):
            break
    return None


def _pull(run: Run, graph: Csr, reached: Array, joined: Array, count: int) -> bool:
    """Returns whether the closure is complete. `count` is about how many were reached."""
    left, swept, last = count, 0.0, 0
    for _ in range(_MAX_PULL_SWEEPS):
        counter = run.counters()
        run.launch("pull_backward", graph.work, graph, reached, joined, counter)
        run.report("giant")
        if (joins := run.read_one(counter)) == 0:
            return True
        swept, left = swept + left / count, left - joins
        is_slow = last < 4 * joins < 16 * last  # Neither spreading fast nor dying out.
        if swept >= _MAX_FULL_SWEEPS and is_slow:
            break
        last = joins
    return False


def _transpose_unjoined(run: Run, graph: Csr, reached: Array, joined: Array) -> Csr:
    offsets = run.full(graph.n + 2, 0, np.int64)  # Laid out as in csr.from_edges.
    run.launch("collect_unjoined_edges", graph.work, graph, reached, joined, offsets[2:], None)
    run.accumulate(offsets)
    sources = run.empty(run.read_one(offsets[-1:]))
    run.launch("collect_unjoined_edges", graph.work, graph, reached, joined, offsets[1:], sources)
    return Csr(offsets[: graph.n + 1], sources, graph.n)


def find_giant(run: Run, graph: Csr, pivot: int | None = None) -> Giant:
    pivot = _sample_pivot(run, graph) if pivot is None else pivot
    reached, joined = bitmaps.empty_bitmap(run, graph.n), bitmaps.empty_bitmap(run, graph.n)
    queues = Frontiers(run, graph)
    run.launch("start_giant", 1, pivot, reached, joined, queues.start())
    count = _close(run, graph, queues, reached, pivot, joined)
    run.rounds += 1
    is_whole = count is not None and _pull(run, graph, reached, joined, count + 1)
    if count is not None and not is_whole:
        reverse = _transpose_unjoined(run, graph, reached, joined)
        run.launch("queue_joined", graph.n, reverse, joined, queues.start())
        is_whole = _close(run, reverse, queues, joined, pivot, joined) is not None
    members = bitmaps.ranked(run, joined)
    size = bitmaps.size(run, members)
    return Giant(pivot, None if count is None else reached, members, size, is_whole)
