"""One round of signature propagation among the ranks. kernels/scc/signatures.cu has the rule."""

import numpy as np

from .routes import Lookup, Ranges
from .team import Vector

_BITS = 62
_MASK = (1 << _BITS) - 1
_MULTIPLIER = 0x1E3779B97F4A7C15
_INVERSE = pow(_MULTIPLIER, -1, 1 << _BITS)
_FIRST_SWEEP_BUDGET = 64
_FIRST_LATE_SWEEP = 4  # A sweep. Changes in it or later show that a signature came from afar.


def _mixed(values: Vector, multiplier: int) -> Vector:
    """A bijection of 62-bit numbers, which the inverse multiplier undoes."""
    for _ in range(2):
        values = (values ^ values >> _BITS // 2) * multiplier & _MASK
    return values ^ values >> _BITS // 2


class _Signatures:
    def __init__(self, vertices: Ranges, edges: Vector, salt: int) -> None:
        self.vertices, self.salt = vertices, salt
        self.ends = Lookup(vertices, edges.ravel())
        self.live = np.unique(self.ends.asked)
        self.above, self.below = np.zeros((2, vertices.count), np.int64)

    def vertex_with(self, priority: Vector) -> Vector:
        return _mixed(priority & _MASK, _INVERSE) ^ self.salt

    def reset(self, is_favoured: Vector) -> None:
        priority = _mixed((self.vertices.start + self.live) ^ self.salt, _MULTIPLIER)
        self.above[self.live] = self.below[self.live] = (
            priority | is_favoured.astype(np.int64) << _BITS
        )

    def sweep(self) -> Vector:
        """For `above` and `below`, which of the live vertices changed."""
        live, both = self.live, (self.above, self.below)
        before = np.stack([values[live] for values in both])
        ancestors, descendants = (Lookup(self.vertices, self.vertex_with(row)) for row in before)
        for end, values, upstream, downstream in (
            (0, self.above, ancestors, descendants),
            (1, self.below, descendants, ancestors),
        ):
            values[live] = upstream.get(values)
            self.ends.put(values, np.tile(self.ends.get(values).reshape(2, -1)[end], 2), np.maximum)
            downstream.put(values, values[live], np.maximum)
        return before != np.stack([values[live] for values in both])

    def converge(self) -> None:
        """Signatures crawl through a deep SCC while higher priorities lie outside it. Its vertices
        are those where both signatures keep moving, so a long crawl starts again with them on top.
        """
        team, sweep_budget = self.vertices.team, _FIRST_SWEEP_BUDGET
        moved = np.zeros((2, self.live.size), bool)
        while True:
            self.reset(moved[0] & moved[1])
            moved[:] = False
            for sweep in range(sweep_budget):
                team.rounds += 1
                changed = self.sweep()
                if team.total(np.count_nonzero(changed)) == 0:
                    return
                if sweep >= _FIRST_LATE_SWEEP:
                    moved |= changed
            sweep_budget *= 2


def cut(vertices: Ranges, edges: Vector, leader: Vector, salt: int) -> Vector:
    """Write to `leader` for the SCCs that the round finds, and return the edges that are left."""
    state = _Signatures(vertices, edges, salt)
    state.converge()
    found = state.live[state.above[state.live] == state.below[state.live]]
    leader[found] = state.vertex_with(state.above[found])
    above, below = (state.ends.get(values).reshape(2, -1) for values in (state.above, state.below))
    return edges[:, (above[0] == above[1]) & (below[0] == below[1]) & (above[0] != below[0])]
