"""Breadth-first searches over a label array (kernels/primitives/bfs.cu), one launch to a level."""

import numpy as np

from .._devices import Array, Csr, PairQueue, Run

# iSpan's thresholds: go bottom-up once the frontier is 1/ALPHA of what is unreached, and leave
# the levels behind once it has fallen under 1/BETA of the graph.
ALPHA = 30
BETA = 200
_MIN_ASYNC_LEVELS = 16  # Levels. A search that ends sooner gains nothing by running on.
_EDGES_PER_PIECE = 256  # As in kernels/operators/types.cuh.
_WORK_PER_ROW = 64  # A frontier holds more than its share of hubs.


class Frontiers:
    """Two queues for `advance`, which take turns."""

    def __init__(self, run: Run, graph: Csr) -> None:
        self._run, room = run, graph.n + graph.m // _EDGES_PER_PIECE
        self._items, self._spare = run.empty(room, np.int64), run.empty(room, np.int64)

    def start(self) -> PairQueue:
        """An empty frontier."""
        self._size = self._run.counters()
        return PairQueue(self._items, self._size)

    def swap(self, next_size: Array) -> tuple[PairQueue, PairQueue]:
        """The frontier, and the next one, which takes its place."""
        frontier = PairQueue(self._items, self._size)
        self._items, self._spare, self._size = self._spare, self._items, next_size
        return frontier, PairQueue(self._items, next_size)


class Bfs:
    """Frontiers and a table of which label each mark replaces, reused from search to search."""

    def __init__(self, run: Run, graph: Csr, label: Array) -> None:
        self._run = run
        self._label = label
        self._frontiers = Frontiers(run, graph)
        self.replaces = run.empty(label.size)

    def start(self, id_count: int = 0) -> PairQueue:
        """An empty frontier, for marks below `id_count`."""
        if id_count > self.replaces.size:
            self.replaces = self._run.empty(2 * id_count)
        return self._frontiers.start()

    def advance(self, graph: Csr, size: int, is_async: bool = False) -> None:
        """Carry the frontier's marks as far as they go. `size` is about its length."""
        level = 0
        while size:
            is_thin = level >= _MIN_ASYNC_LEVELS and size * BETA < max(graph.n, BETA * BETA)
            for queued in range(self._run.device.sweeps_per_read):
                work = graph.work if queued else size * _WORK_PER_ROW
                frontier = self._down(graph, work, is_async or is_thin)
                level += 1
            size = self._run.read_one(frontier.size)
            self._run.report("search")

    def advance_from(
        self, graph: Csr, reverse: Csr, source: int, open_label: int, mark: int, unreached: int
    ) -> None:
        """Mark all that `source` reaches within its subgraph, switching direction on the way."""
        frontier, size = self.start(mark + 1), 1
        self._run.launch(
            "bfs_start", 1, source, open_label, mark, self._label, self.replaces, frontier
        )
        for _ in range(_MIN_ASYNC_LEVELS):
            if size == 0 or size * ALPHA > unreached:
                break
            frontier = self._down(graph, size * _WORK_PER_ROW, is_async=False)
            size = self._run.read_one(frontier.size)
            unreached -= size
        if size * ALPHA > unreached:
            while size * BETA >= graph.n:
                frontier = self.start()
                self._run.launch(
                    "bfs_bottom_up", graph.work, reverse, frontier, self._label, open_label, mark
                )
                size = self._run.read_one(frontier.size)
                self._run.report("search")
        self.advance(graph, size, is_async=True)

    def _down(self, graph: Csr, work: int, is_async: bool) -> PairQueue:
        frontier, following = self._frontiers.swap(self._run.counters())
        self._run.launch(
            "bfs_top_down", work, graph, frontier, following, is_async, self._label, self.replaces
        )
        return following
