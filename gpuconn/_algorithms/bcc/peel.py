"""A forest rooted by peeling leaves, for few threads: serial, but less work than an Euler tour."""

from ..._devices import Array
from .forest import Forest


class PeeledForest(Forest):
    def root(self, leader: Array, edges: Array) -> None:
        run, n = self.run, self.n
        self._children_first = run.empty(n + 1)
        run.launch("clear_nodes", n, n, self.nodes)
        run.launch_serial("peel_forest", n, leader, edges, self.nodes, self._children_first)
        run.launch_serial("number_preorder", n, self._children_first, self.nodes, self.last)

    def propagate_low_high(self) -> None:
        self.run.launch_serial("propagate_low_high", self.n, self._children_first, self.nodes)
