"""A rooted spanning forest, in which each vertex has an interval and the tags low and high."""

from abc import ABC, abstractmethod

import numpy as np

from ..._devices import Array, Run


class Forest(ABC):
    """See kernels/bcc/forest.cuh. Each device roots it in its own way."""

    positions_per_vertex = 1  # In the intervals.
    roots: Array = None  # That of each vertex's tree, if it was asked for.

    def __init__(self, run: Run, n: int) -> None:
        self.run, self.n = run, n
        self.nodes, self.last = run.empty(4 * n, np.uint32), run.empty(n, np.uint32)

    @abstractmethod
    def root(self, leader: Array, edges: Array) -> None:
        """Roots each tree at its leader. A vertex's tags start as its own position."""

    @abstractmethod
    def propagate_low_high(self) -> None:
        """Widens each vertex's tags to its subtree's. More edges may be tagged afterwards."""
