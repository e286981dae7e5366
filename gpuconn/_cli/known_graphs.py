"""Graphs whose answers follow from how they are built, for `gpuconn devices --check`."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .verify import canonical

Ids = NDArray[Any]
_LINKS_IN_A_CHAIN = 4
_ISOLATED = 5


class Known(NamedTuple):
    n: int
    edges: Ids
    strong: Ids
    weak: Ids
    bridges: Ids
    blocks: int


def _chained(pieces: list[Ids]) -> Known:
    """Each piece has ids from 0, and is both an SCC and a block. Bridges join them in chains.

    The ids are shuffled.
    """
    sizes = np.array([piece.max() + 1 for piece in pieces])
    starts, n = sizes.cumsum() - sizes, int(sizes.sum()) + _ISOLATED
    linked = np.flatnonzero(np.arange(sizes.size) % _LINKS_IN_A_CHAIN)
    links = np.c_[starts[linked - 1], starts[linked]]
    new_id = np.random.default_rng(0).permutation(n)
    edges = [links, *(piece + start for piece, start in zip(pieces, starts, strict=True))]
    strong = np.append(np.repeat(np.arange(sizes.size), sizes), -1 - np.arange(_ISOLATED))
    weak = np.where(strong < 0, strong, strong // _LINKS_IN_A_CHAIN)
    strong, weak = (canonical(values[new_id.argsort()]) for values in (strong, weak))
    bridges = np.unique(np.sort(new_id[links]), axis=0)
    return Known(n, new_id[np.concatenate(edges)], strong, weak, bridges, len(pieces) + len(links))


def _ring(size: int, steps: tuple[int, ...] = (1,)) -> Ids:
    vertices = np.arange(size)
    return np.concatenate([np.c_[vertices, (vertices + step) % size] for step in steps])


def _wheel(size: int) -> Ids:
    """Vertex 0 leads to the whole rim, and the rim back to it at one place."""
    spokes = np.c_[np.zeros(size, np.int64), np.arange(1, size + 1)]
    return np.concatenate([spokes, _ring(size) + 1, [[1, 0]]])


def _expander(size: int, degree: int) -> Ids:
    ends = np.random.default_rng(size).integers(size, size=(size * (degree - 1), 2))
    return np.concatenate([_ring(size), ends])


def wheels() -> Known:
    """Hubs whose rows take many warps, long rims, and knots that no reduction undoes."""
    rims = [700, 3, 70, 4, 5, 300, 3, 40, 9, 6, 3, 12]
    return _chained([*map(_wheel, rims), _ring(200), _ring(60, (1, 2)), _ring(9, (2, 3))])


def power_law() -> Known:
    rng = np.random.default_rng(0)
    sources = np.repeat(np.arange(3000), np.minimum(3 * rng.pareto(1.3, 3000) + 1, 500).astype(int))
    hubs = np.concatenate([_ring(3000), np.c_[sources, rng.permutation(sources)]])
    return _chained([hubs, _ring(5)])


def layered() -> Known:
    """Shallow enough to search forward, and too deep to pull back along."""
    layers, width = 60, 40
    rng, vertices = np.random.default_rng(0), np.arange(layers * width)
    onward = (vertices // width + 1) % layers * width + rng.integers(width, size=(6, vertices.size))
    rings = np.c_[vertices, (vertices + width) % vertices.size]
    turn = np.c_[vertices[-width:], np.roll(vertices[:width], 1)]
    return _chained(
        [np.concatenate([rings, turn, *(np.c_[vertices, to] for to in onward)]), _ring(3)]
    )


def wide(n: int) -> Known:
    """About n vertices, so that as many threads race to unite and to claim them."""
    return _chained([_expander(n - n // 8, 6), *(_expander(n // 64 + 3, 3) for _ in range(8))])
