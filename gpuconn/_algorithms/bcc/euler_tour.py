"""A forest rooted in parallel, by the Euler tour technique.

The tour is ranked in sublists, and low and high are range minimum queries over it.
"""

import numpy as np

from ..._devices import Array
from .forest import Forest

_END = 0xFFFFFFFF
_ARCS_PER_SUBLIST = 16  # On average.
_RMQ_FANOUT = 16


class EulerTourForest(Forest):
    positions_per_vertex = 2

    def root(self, leader: Array, edges: Array) -> None:
        run, n, forest = self.run, self.n, (self.n, leader, edges)
        head, link = run.full(n + 1, _END, np.uint32), run.empty(2 * n, np.uint32)
        run.launch("list_arcs", n, *forest, head, link)
        run.launch("link_tour", n, *forest, head, link)
        count, sublist_of = -(-2 * n // _ARCS_PER_SUBLIST) + 1, run.empty(2 * n)
        jump, doubled = run.empty(count, np.int64), run.empty(count, np.int64)
        tour = (head, link, sublist_of)
        run.launch("rank_sublists", count, n, count, _ARCS_PER_SUBLIST, *tour, jump)
        for _ in range(count.bit_length()):
            run.launch("jump_pointers", count, jump, count, doubled)
            jump, doubled = doubled, jump
        run.launch("orient_edges", n, *forest, link, sublist_of, jump, self.nodes, self.last)

    def propagate_low_high(self) -> None:
        run, n, sizes = self.run, self.n, [2 * self.n]
        while sizes[-1] > 1:
            sizes.append(-(-sizes[-1] // _RMQ_FANOUT))
        rmq = level = run.empty(sum(sizes), np.int64)
        run.launch("fill_rmq_leaves", n, n, self.nodes, self.last, rmq)
        for size in sizes[:-1]:
            above = level[size:]
            run.launch("build_rmq_level", size // _RMQ_FANOUT, level, size, _RMQ_FANOUT, above)
            level = above
        run.launch("query_low_high", n, n, rmq, _RMQ_FANOUT, self.last, self.nodes)
