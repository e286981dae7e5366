"""The spanning forest by Borůvka's method, on the lightest edges first.

Those leave few clusters, so most of the other edges fall within one, and are never ranked.
"""

import numpy as np

from ..._devices import Array, EdgeList, PairQueue, Run, Segments
from ..._primitives import labels
from .order import EdgeOrder, SortedForest, edge_order, sort_edges

_NO_WORD = 2**63 - 1
_LIGHT_EDGES = 1.25  # For each vertex.
_MIN_SPLIT_EDGES = 2  # For each vertex. With fewer, the second pass costs more than it saves.
_SAMPLES = 128


class _Clusters:
    """The forest so far, and the room for the list of edges that may join it."""

    def __init__(self, run: Run, edges: EdgeList, n: int, order: EdgeOrder) -> None:
        self._run, self._edges, self._order = run, edges, order
        self.parent = labels.identity(run, n)
        self._best = run.full(n, _NO_WORD, np.int64)
        room = min(n, edges.m)
        self._forest = PairQueue(run.empty(room, np.int64), run.counters(), room)
        self._words, self._ends = run.empty(edges.m, np.int64), run.empty(edges.m, np.int64)
        count = edges.m // run.device.segment_items + 1
        self._segments = Segments(run.empty(count), count, run.device.segment_items)

    def join(self, kernel: str, *arguments: object) -> Array:
        """Take the edges that this kernel lists. Gives the words of the forest, in no order."""
        run, m = self._run, self._edges.m
        words = PairQueue(self._words, run.counters(), m)
        listed = (words, self._ends, self._segments)
        run.launch(kernel, m, *self._order, *arguments, words)
        run.launch("attach_ends", m, *self._order, self._edges, *listed)
        state = (self.parent, self._best, self._forest)
        rounds, size, *_ = run.loop("join_clusters", "forest", 4 * m, *self._order, *listed, *state)
        run.rounds += rounds
        return self._forest.items[:size]


def _pivot(run: Run, order: EdgeOrder, m: int, n: int) -> Array:
    pivot, rank = run.counters(), int(_SAMPLES * _LIGHT_EDGES * n / m) + 1
    run.launch("sample_pivot_word", _SAMPLES, *order, _SAMPLES, m // _SAMPLES, rank, pivot)
    return pivot


def _unsorted_words(run: Run, edges: EdgeList, n: int, order: EdgeOrder) -> Array:
    clusters = _Clusters(run, edges, n, order)
    if edges.m < max(_MIN_SPLIT_EDGES * n, 4 * _SAMPLES):
        return clusters.join("list_light_edges", edges.m, None)
    clusters.join("list_light_edges", edges.m, _pivot(run, order, edges.m, n))
    run.launch("flatten_trees", n, clusters.parent, n)
    return clusters.join("list_heavy_edges", edges, clusters.parent)


def boruvka(run: Run, edges: EdgeList, n: int, weights: Array, is_maximum: bool) -> SortedForest:
    order = edge_order(run, weights, edges.m, is_maximum)
    words = _unsorted_words(run, edges, n, order)
    sort_edges(run, order, words)
    count = int(words.size)
    ends = EdgeList(run.empty(count), run.empty(count), count)
    copied = run.empty(0, np.uint8) if weights is None else run.empty(count, weights.dtype)
    outputs = (ends.sources, ends.targets, copied.view(np.uint8))
    run.launch("describe_edges", count, *order, edges, words, count, *outputs)
    return SortedForest(words, ends, None if weights is None else copied)
