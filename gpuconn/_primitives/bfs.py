"""Breadth-first searches over a label array. See kernels/primitives/bfs.cu."""

from .._devices import Array, Csr, Frontiers, Run
from . import frontiers


class Bfs:
    """Frontiers and a table of which label each mark replaces, reused from search to search."""

    def __init__(self, run: Run, graph: Csr, label: Array) -> None:
        self._run = run
        self._label = label
        self._frontiers = frontiers.for_graph(run, graph)
        self.replaces = run.empty(label.size)

    def start(self, id_count: int = 0) -> Frontiers:
        """An empty frontier, for marks below `id_count`."""
        if id_count > self.replaces.size:
            self.replaces = self._run.empty(2 * id_count)
        self._frontiers = frontiers.emptied(self._run, self._frontiers)
        return self._frontiers

    def advance(self, graph: Csr, is_async: bool = False) -> None:
        """Carry the frontier's marks as far as they go."""
        state = (self._frontiers, is_async, self._label, self.replaces)
        self._run.loop("bfs_top_down", "search", graph.work, graph, *state)

    def advance_from(
        self, graph: Csr, reverse: Csr, source: int, open_label: int, mark: int, open_count: int
    ) -> None:
        """Mark all that `source` reaches within its subgraph, switching direction on the way."""
        search = (self.start(mark + 1), source, open_label, mark, open_count)
        state = (*search, self._label, self.replaces)
        self._run.loop("bfs_both_ways", "search", graph.work, graph, reverse, *state)
        self.advance(graph, is_async=True)
