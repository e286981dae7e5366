"""As much of one vertex's SCC as a forward-backward search without a transpose can prove."""

import math
from typing import NamedTuple

from ..._devices import Csr, Run
from ..._primitives import bitmaps, degrees, reachability
from ..._primitives.reachability import Closure

_MAX_SWEEPS = 16


class Giant(NamedTuple):
    pivot: int
    reached: Closure
    joined: Closure


def find_giant(run: Run, graph: Csr, pivot: int | None = None) -> Giant:
    """By default from the vertex of highest degree."""
    pivot = degrees.hub(run, graph) if pivot is None else pivot
    reached, _ = reachability.forward(run, graph, bitmaps.only(run, graph.n, pivot))
    run.rounds += 1
    joined = Closure(bitmaps.only(run, graph.n, pivot), 1, False)
    # The way back is about as long as the way out, and a sweep may gain as little as one level. So
    # sweeps over much of the graph pay only if it is about as shallow as a random one.
    random_depth = math.log(graph.n, max(2, graph.m / graph.n))
    if reached.size * 16 <= graph.n or reached.depth <= 2 * random_depth + 2:
        joined = reachability.backward(run, graph, joined, reached, _MAX_SWEEPS)
    return Giant(pivot, reached, joined)
