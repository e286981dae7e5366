"""Seeded graphs of ten shapes, wide and deep, for `gpuconn generate` and the benchmarks."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from .._api.graph import Graph
from .._devices import CPU, MAX_VERTICES, Run
from .._primitives import csr, pairs
from .._primitives.adjacency import Adjacency

Ids = NDArray[Any]


class Edges(NamedTuple):
    n: int
    sources: Ids
    targets: Ids

    def plus(self, sources: Ids, targets: Ids) -> "Edges":
        return Edges(self.n, np.append(self.sources, sources), np.append(self.targets, targets))

    def shuffled(self, rng: Generator) -> "Edges":
        """The same graph with ids that say nothing of its structure."""
        new_id = rng.permutation(self.n).astype(np.int32)
        return Edges(self.n, new_id[self.sources], new_id[self.targets])

    def graph(self) -> Graph:
        """With sorted rows, and without self-loops or repeated edges."""
        is_proper = self.sources != self.targets
        ends = (ids[is_proper].astype(np.int32, copy=False) for ids in (self.sources, self.targets))
        with Run(CPU) as run:
            distinct = pairs.sorted_distinct(run, pairs.pack(run, *ends))
            stored = csr.from_edges(run, self.n, pairs.split(run, distinct))
        return Graph._wrap(CPU, Adjacency.of_rows(stored), directed=True)


Shape = Callable[[int, Generator], Edges]


def uniform(n: int, degree: float, rng: Generator) -> Edges:
    count = round(n * degree)
    return Edges(
        n, rng.integers(n, size=count, dtype=np.int32), rng.integers(n, size=count, dtype=np.int32)
    )


def _recursive_matrix(
    n: int, degree: int, top_left: float, off_diagonal: float, rng: Generator
) -> Edges:
    """R-MAT (Chakrabarti, Zhan and Faloutsos, 2004): each bit of an edge picks a quadrant."""
    bits = max(1, round(math.log2(n)))
    count, upper = degree * 2**bits, top_left + off_diagonal
    goes_right = np.array([off_diagonal / upper, 1 - off_diagonal / (1 - upper)], np.float32)
    sources, targets = np.zeros(count, np.int32), np.zeros(count, np.int32)
    for bit in range(bits):
        is_lower = rng.random(count, np.float32) >= upper
        is_right = rng.random(count, np.float32) < goes_right[is_lower.view(np.uint8)]
        sources |= is_lower.astype(np.int32) << bit
        targets |= is_right.astype(np.int32) << bit
    return Edges(2**bits, sources, targets).shuffled(rng)


def _cliques(n: int, rng: Generator) -> Edges:
    """Like SSCA#2: cliques of 1 to 40 vertices, with links over distances that double."""
    sizes = rng.integers(1, 41, size=max(n // 20, 1))
    starts, total = (sizes.cumsum() - sizes).astype(np.int32), int(sizes.sum())
    within = [
        starts[sizes == size, None, None] + np.indices((size, size), np.int32).reshape(2, -1)
        for size in range(1, 41)
    ]
    sources, targets = (np.concatenate([part[:, end].ravel() for part in within]) for end in (0, 1))
    linked = rng.integers(total, size=total // 5, dtype=np.int32)
    reach = 32 << np.minimum(rng.geometric(0.3, linked.size), 16)
    others = (linked + np.where(rng.random(linked.size) < 0.5, reach, -reach)) % total
    return Edges(total, sources, targets).plus(linked, others.astype(np.int32)).shuffled(rng)


def _grid(n: int, dimensions: int) -> Edges:
    """Each vertex's edges to its next neighbours along the axes."""
    side = max(round(n ** (1 / dimensions)), 2)
    vertices = np.arange(side**dimensions, dtype=np.int32)
    grid = Edges(vertices.size, vertices[:0], vertices[:0])
    for step in (side**axis for axis in range(dimensions)):
        inner = vertices[vertices // step % side < side - 1]
        grid = grid.plus(inner, inner + step)
    return grid


def _road(n: int, rng: Generator) -> Edges:
    """A square grid in which each direction of each street is open with probability 0.6."""
    grid = _grid(n, 2)
    onward, back = rng.random((2, grid.sources.size)) < 0.6
    one_way = Edges(grid.n, grid.sources[onward], grid.targets[onward])
    return one_way.plus(grid.targets[back], grid.sources[back])


def _mesh(n: int, rng: Generator) -> Edges:
    """A sweep over a cubic mesh, in which 3% of the faces are two-way."""
    grid = _grid(n, 3)
    two_way = rng.random(grid.sources.size) < 0.03
    return grid.plus(grid.targets[two_way], grid.sources[two_way])


def path(n: int) -> Edges:
    return Edges(n, np.arange(n - 1), np.arange(1, n))


def cycle(n: int) -> Edges:
    return path(n).plus(np.array([n - 1]), np.array([0]))


def _kmers(n: int, rng: Generator) -> Edges:
    """Like a de Bruijn graph: paths of about 200 vertices, with a few branches."""
    line, unbroken = path(n), rng.random(n - 1) < 0.995
    branches = uniform(n, 1 / 400, rng)
    return branches.plus(line.sources[unbroken], line.targets[unbroken]).shuffled(rng)


def _chain(n: int, rng: Generator) -> Edges:
    """Cycles of four, each leading to the next: nothing can be trimmed."""
    cycles = np.arange(max(n // 4, 1) * 4).reshape(-1, 4)
    rounds = Edges(cycles.size, cycles.ravel(), np.roll(cycles, -1, axis=1).ravel())
    return rounds.plus(cycles[:-1, 2], cycles[1:, 0]).shuffled(rng)


def _ring(n: int, rng: Generator) -> Edges:
    return cycle(n).shuffled(rng)


WIDE: dict[str, Shape] = {
    "random": lambda n, rng: uniform(n, 12, rng),
    "rmat": lambda n, rng: _recursive_matrix(n, 12, 0.45, 0.15, rng),
    "kron": lambda n, rng: _recursive_matrix(n, 16, 0.57, 0.19, rng),
    "cliques": _cliques,
}
DEEP: dict[str, Shape] = {
    "sparse": lambda n, rng: uniform(n, 1.2, rng),
    "road": _road,
    "mesh": _mesh,
    "kmers": _kmers,
    "chain": _chain,
    "ring": _ring,
}
SHAPES = WIDE | DEEP
LARGEST = MAX_VERTICES // 2  # A shape may round n up.
BYTES_PER_VERTEX = dict.fromkeys(WIDE, 700) | dict.fromkeys(DEEP, 150)  # While it is being made.


def generate(shape: str, n: int, seed: int = 1) -> Graph:
    """A directed graph of about n vertices."""
    return SHAPES[shape](n, np.random.default_rng(seed)).graph()
