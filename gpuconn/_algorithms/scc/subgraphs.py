"""The phases of forward-backward SCC, over subgraphs that no SCC crosses.

The labels, pivots and numbering are those of Li, Zhu, Cong and Yang (2013).
"""

import math
import random

from ..._devices import MAX_VERTICES, NONE, Array, Queue, RankedSet, Run
from ..._primitives import bitmaps, labels
from ..._primitives.adjacency import Adjacency
from ..._primitives.bfs import Bfs

_GOLDEN_SECTION = 0.618  # Multiples of it spread most evenly round a circle.


class Decomposition:
    """`label` holds a subgraph id below `id_count`, or ~pivot once a vertex is settled."""

    def __init__(self, run: Run, edges: Adjacency, seed: int) -> None:
        self.run = run
        self.graph = edges.stored
        self.reverse = edges.reverse(run)
        self.label = run.full(self.graph.n, 0)
        self.id_count = 1
        self.remaining = labels.identity(run, self.graph.n)
        self.bfs = Bfs(run, self.graph, self.label)
        self.random = random.Random(seed)

    def new_ids(self, count: int) -> int:
        """Reserve that many subgraph ids, and return the first."""
        if self.id_count + count > MAX_VERTICES:
            raise ValueError("this graph splits into more than 2^31 subgraphs; use method='auto'")
        self.id_count += count
        return self.id_count - count

    def drop_settled(self, phase: str) -> int:
        """Take the newly settled vertices off `remaining`, and return how many they were."""
        before = self.remaining.size
        kept = Queue(self.run.empty(before), self.run.counters(), before)
        self.run.launch("keep_unsettled", before, self.remaining, before, self.label, kept)
        self.remaining = kept.items[: self.run.read_one(kept.size)]
        self.run.settle(phase, before - self.remaining.size)
        return before - self.remaining.size

    def finish(self) -> labels.Grouping:
        self.run.launch("decode_pivots", self.graph.n, self.label, self.graph.n)
        return labels.Grouping(self.label)


def _subgraphs_with_winner(state: Decomposition, elected: Array) -> tuple[RankedSet, int]:
    split = bitmaps.mark(state.run, "mark_elected", elected.size, elected, elected.size)
    return split, bitmaps.size(state.run, split)


def split_by_sources(state: Decomposition, sources: Array) -> None:
    """The paper's Partition: cut each subgraph into what its sources reach, and the rest."""
    run, n, count = state.run, state.graph.n, sources.size
    elected = run.full(state.id_count, NONE)
    run.launch("draw_sources", count, sources, count, n, state.label, elected)
    split, split_count = _subgraphs_with_winner(state, elected)
    first_id = state.new_ids(split_count)
    frontier = state.bfs.start(state.id_count)
    marks = (first_id, state.label, state.bfs.replaces, frontier)
    run.launch("start_sources", count, sources, count, n, split, *marks)
    state.bfs.advance(state.graph)


def _elect_pivots(state: Decomposition) -> Array:
    """One vertex of each subgraph. Renumbers the subgraphs when most ids are dead."""
    run, remaining, count = state.run, state.remaining, state.remaining.size
    stride = int(count * _GOLDEN_SECTION)
    while math.gcd(stride, count) != 1:
        stride += 1
    elected = run.full(state.id_count, NONE)
    start = state.random.randrange(count)
    run.launch("elect_pivots", count, remaining, count, start, stride, state.label, elected)
    live, live_count = _subgraphs_with_winner(state, elected)
    pivots = run.empty(live_count)
    run.launch("list_pivots", elected.size, elected, elected.size, live, pivots)
    if state.id_count > 2 * live_count:
        run.launch("renumber_subgraphs", count, remaining, count, live, state.label)
        state.id_count = live_count
    return pivots


def forward_backward(state: Decomposition) -> None:
    """Settle one SCC in every subgraph."""
    pivots = _elect_pivots(state)
    first_id = state.new_ids(pivots.size)
    for graph, backward in ((state.graph, False), (state.reverse, True)):
        frontier = state.bfs.start(state.id_count)
        marks = (first_id, state.label, state.bfs.replaces, frontier)
        state.run.launch("start_pivots", pivots.size, pivots, pivots.size, backward, *marks)
        state.bfs.advance(graph)
    state.run.rounds += 1
    state.drop_settled("forward-backward")
