"""The two queues of a search, which take turns. See Frontiers in kernels/operators/types.cuh."""

import numpy as np

from .._devices import Csr, Frontiers, Run

_EDGES_PER_PIECE = 128  # As in kernels/operators/types.cuh.
_COUNTS = 4


def for_graph(run: Run, graph: Csr) -> Frontiers:
    room = graph.n + graph.m // _EDGES_PER_PIECE
    return Frontiers(run.empty(2 * room, np.int64), run.counters(_COUNTS), room)


def emptied(run: Run, frontiers: Frontiers) -> Frontiers:
    """The same memory, for another search."""
    return frontiers._replace(counts=run.counters(_COUNTS))
