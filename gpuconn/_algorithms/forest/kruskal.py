"""The spanning forest by Kruskal's method, on the lightest edges first, for a few CPU threads."""

import numpy as np

from ..._devices import Array, EdgeList, PairQueue, Run
from ..._primitives import labels
from .order import SortedForest, weights_of

MAX_EDGES = 2**32 - 1
_CANDIDATE_BYTES = 20
_LIGHT_EDGES = 1.25  # For each vertex.
_MIN_SPLIT_EDGES = 2  # For each vertex. With fewer, the second pass costs more than it saves.


def kruskal(run: Run, edges: EdgeList, n: int, weights: Array, is_maximum: bool) -> SortedForest:
    m, most = edges.m, min(n, edges.m)
    numbers = PairQueue(run.empty(most, np.int64), run.counters(), most)
    sources, targets = run.empty(most), run.empty(most)
    copied = run.empty(0, np.uint8) if weights is None else run.empty(most, weights.dtype)
    parent, room = labels.identity(run, n), run.empty(_CANDIDATE_BYTES * m, np.uint8)
    given = (weights_of(run, weights, is_maximum), edges)
    state = (room, parent, numbers, sources, targets, copied.view(np.uint8))
    light = m if m < _MIN_SPLIT_EDGES * n else int(_LIGHT_EDGES * n)
    run.launch("take_in_order", m, *given, light, False, *state)
    run.rounds += 1
    if light < m:
        run.report("forest")
        run.launch("flatten_trees", n, parent, n)
        run.launch("take_in_order", m, *given, m, True, *state)
        run.rounds += 1
    count = run.read_one(numbers.size)
    ends = EdgeList(sources[:count], targets[:count], count)
    return SortedForest(numbers.items[:count], ends, None if weights is None else copied[:count])
