"""The CPU's SCCs: Tarjan's search, which lends a wide core to parallel forward-backward sweeps.

See kernels/scc/tarjan.cpp for the search and its papers.
"""

from typing import NamedTuple

import numpy as np

from ..._devices import MAX_VERTICES, Array, Csr, RankedSet, Run
from ..._primitives import bitmaps, closure, reachability
from ..._primitives.reachability import Closure

_MIN_CORE_FRACTION = 1 / 256  # Of the vertices. Closing a core takes a pass over them all.
_MIN_CORE_VERTICES = 256
_WIDE_QUEUE_FRACTION = 1 / 64  # Of the vertices: enough for a sweep to gain more than it scans.
_CACHED_VERTICES = 1 << 17  # Ids this close share a core's cache.
_SAMPLED_EDGES = 64
_MIN_SAMPLED_VERTICES = 10_000  # Sampling would cost a smaller graph more than it gains.
_MAX_PACKED_DEGREE = 3  # Edges a vertex, on average.
# Among scattered ids, the search costs about a hundred sweeps.
_MAX_SWEEPS = 24

# The fields of `Progress` in the kernel.
_ROOTS_DONE, _UNSEEN, _CLOSED, _MIN_CORE, _HAS_CORE, _QUEUED, _IN_CORES = range(7)


class _Layout(NamedTuple):
    leans_upward: bool = False  # Most edges lead to higher ids.
    is_scattered: bool = False  # Most lead to a vertex that will not be in cache.


def _sample_layout(graph: Csr) -> _Layout:
    if graph.n < _MIN_SAMPLED_VERTICES or graph.m == 0:
        return _Layout()
    step = graph.m // _SAMPLED_EDGES | 1
    edges = np.arange(step // 2, graph.m, step)
    targets = graph.targets[edges]
    spans = targets + 1 - graph.offsets.searchsorted(edges, "right")
    far = set(targets[abs(spans) > _CACHED_VERTICES].tolist())  # A hub counts once.
    return _Layout(np.sign(spans).sum() > 0, 2 * len(far) > edges.size)


class Tarjan:
    """`names` gives each closed vertex the smallest of its SCC, and is negative for the others.

    If `topological`, it gives instead the SCC's place in a reverse topological order.
    """

    def __init__(self, run: Run, graph: Csr, topological: bool = False) -> None:
        self._run, self._graph, self._topological = run, graph, topological
        n = graph.n
        self._leans_upward, self._may_sweep = _sample_layout(graph)
        self.names, self._rows = run.empty(n), None
        if self._may_sweep and graph.m <= min(_MAX_PACKED_DEGREE * n, MAX_VERTICES):
            self._rows = run.empty(n, np.int64)
            run.launch("pack_rows", n, graph, self._rows)
        self._stacks = run.empty(n), run.empty(2 * n, np.int64)
        self._queue, self._progress = run.empty(n), run.counters(7)
        self._progress[_MIN_CORE] = max(_MIN_CORE_VERTICES, int(n * _MIN_CORE_FRACTION))
        unseen = self._progress[_UNSEEN:]
        run.launch("start_tarjan", n, graph, topological, self.names, unseen)

    @property
    def count(self) -> int:
        """How many SCCs a topological search has closed."""
        return int(self._progress[_CLOSED])

    def close_from(self, first: int, step: int = 1, root_count: int = 1) -> None:
        """Close the SCC of every vertex that these roots reach."""
        run, progress = self._run, self._progress
        progress[_ROOTS_DONE] = 0
        while progress[_ROOTS_DONE] < root_count:
            run.report("depth-first")
            n = self._graph.n
            wide = int(n * _WIDE_QUEUE_FRACTION) + 1 if self._may_sweep else n
            roots = (first, step, root_count, wide)
            arrays = (self._rows, self.names, *self._stacks, self._queue, progress)
            run.launch_serial("tarjan", self._graph, self._topological, *roots, *arrays)
            if progress[_HAS_CORE]:
                self._sweep()

    def close_all(self) -> Array:
        # Roots are taken against the lean of the edges, so that in a graph which is nearly in
        # topological order a vertex finds its successors closed.
        n = self._graph.n
        self.close_from(*((n - 1, -1) if self._leans_upward else (0, 1)), n)
        self._run.rounds += 1
        self._run.settle("giant", int(self._progress[_IN_CORES]))
        self._run.settle_rest("depth-first")
        return self.names

    def _sweep(self) -> None:
        """Grow the open core on all threads. Only one core gets this bet."""
        run, graph, n, progress = self._run, self._graph, self._graph.n, self._progress
        self._may_sweep = False
        core = RankedSet(
            run.empty(bitmaps.word_count(n), np.uint32), run.empty(bitmaps.word_count(n), np.int64)
        )
        queued = bitmaps.mark(run, "export_core", n, self.names, n, core)
        seed = Closure(core.bits, int(core.totals.sum()), False)
        reached, found = reachability.forward(run, graph, queued.bits, seed)
        closure.by_pulling(run, graph, reached.bits, reached.size, core.bits, _MAX_SWEEPS)
        progress[_UNSEEN] = 0
        swept = (core.bits, reached.bits, found)
        queued = bitmaps.mark(run, "import_core", n, *swept, n, self.names, progress[_UNSEEN:])
        run.launch("list_members", queued.bits.size, queued, n, self._queue)
        progress[_QUEUED] = bitmaps.size(run, queued)
