"""The CPU's serial search for SCCs. See kernels/scc/tarjan.h for the search and its papers."""

from enum import Enum, auto

import numpy as np

from ..._devices import MAX_VERTICES, Array, Csr, Run
from ..._primitives import bitmaps, csr, pairs
from . import layout
from .giant import Giant
from .shrink import EdgeList

_MIN_CORE_FRACTION = 1 / 256  # Of the vertices. Closing a core takes a pass over them all.
MIN_CORE_VERTICES = 256
_MAX_PACKED_DEGREE = 3  # Edges a vertex, on average.

# The fields of `Progress` in the kernel.
_ROOTS_DONE, _UNSEEN, _CLOSED, _MIN_CORE, _HAS_CORE, _QUEUED, _IN_CORES, _CORE_HEIGHT = range(8)


class Result(Enum):
    """What `names` gives a closed vertex."""

    SMALLEST = auto()  # The smallest vertex of its SCC.
    CLOSING_ORDER = auto()  # Its SCC's place in a reverse topological order.
    WITH_HEIGHTS = auto()  # The smallest, and `state` gives the SCC's height.


class Tarjan:
    """`state` is negative for the vertices that are not closed."""

    def __init__(
        self, run: Run, graph: Csr, ids: layout.Layout, result: Result = Result.SMALLEST
    ) -> None:
        self._run, self._graph, self._ids, self._result = run, graph, ids, result
        n = graph.n
        self.names = self.state = run.empty(n)
        self._rows: Array = None
        if ids.is_scattered and graph.m <= min(_MAX_PACKED_DEGREE * n, MAX_VERTICES):
            self._rows = run.empty(n, np.int64)
            run.launch("pack_rows", n, graph, self._rows)
        self._heights: tuple[Array, Array] = None, None
        if result is Result.WITH_HEIGHTS:
            self.names = run.empty(n)
            self._heights = self.names, run.empty(n)
        self._stacks = run.empty(n), run.empty(2 * n, np.int64)
        self._queue, self._progress = run.empty(n), run.counters(_CORE_HEIGHT + 1)
        self._progress[_MIN_CORE] = max(MIN_CORE_VERTICES, int(n * _MIN_CORE_FRACTION))
        unseen = self._progress[_UNSEEN:]
        run.launch("start_tarjan", n, graph, result is not Result.SMALLEST, self.state, unseen)

    @property
    def count(self) -> int:
        """How many SCCs have been given a place in the closing order."""
        return int(self._progress[_CLOSED])

    def adopt(self, giant: Giant) -> None:
        """Before any search, take what the parallel plan's first phase has found as the core."""
        run, n, progress = self._run, self._graph.n, self._progress
        if giant.reached is None or giant.size < progress[_MIN_CORE]:
            return
        progress[_UNSEEN] = 0
        found = (giant.joined.bits, giant.reached)
        queued = bitmaps.mark(run, "import_core", n, *found, n, self.state, progress[_UNSEEN:])
        run.launch("list_members", queued.bits.size, queued, n, self._queue)
        progress[_QUEUED], progress[_HAS_CORE] = bitmaps.size(run, queued), True

    def close_from(self, first: int, step: int = 1, root_count: int = 1) -> None:
        """Close the SCC of every vertex that these roots reach."""
        self._progress[_ROOTS_DONE] = 0
        self._run.report("depth-first")
        roots = (self._result is Result.CLOSING_ORDER, first, step, root_count)
        arrays = (self._rows, self.state, *self._stacks, self._queue, *self._heights)
        self._run.launch_serial("tarjan", self._graph, *roots, *arrays, self._progress)

    def close_all(self) -> Array:
        # Roots are taken against the lean of the edges, so that in a graph which is nearly in
        # topological order a vertex finds its successors closed.
        n = self._graph.n
        self.close_from(*((n - 1, -1) if self._ids.leans_upward else (0, 1)), n)
        self._run.rounds += 1
        return self.names

    def settle(self) -> None:
        """Record that this search has placed every vertex."""
        self._run.settle("giant", int(self._progress[_IN_CORES]))
        self._run.settle_rest("depth-first")


def search_edges(run: Run, rest: EdgeList) -> Array:
    """The smallest vertex of each vertex's SCC. The list is used up."""
    ends, rest.edges = pairs.split(run, rest.edges), run.empty(0, np.int64)
    graph = csr.from_edges(run, rest.n, ends)
    del ends
    return Tarjan(run, graph, layout.sample(graph)).close_all()
