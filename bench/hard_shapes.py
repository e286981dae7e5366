"""Shapes that are meant to hurt: each is the worst case of some phase."""

import numpy as np
from numpy.random import Generator

from gpuconn._formats.shapes import Edges, Shape, cycle, path, uniform


def star_out(n: int, rng: Generator) -> Edges:
    """One row holds every edge."""
    return Edges(n, np.full(n - 1, n - 1), np.arange(n - 1))


def star_both(n: int, rng: Generator) -> Edges:
    star = star_out(n, rng)
    return star.plus(star.targets, star.sources)


def dense_dag(n: int, rng: Generator) -> Edges:
    """Wide, so that the giant's search runs, and yet without a giant."""
    _, sources, targets = uniform(n, 12, rng)
    return Edges(n, np.minimum(sources, targets), np.maximum(sources, targets)).shuffled(rng)


def tournament(n: int, rng: Generator) -> Edges:
    """A complete DAG with about 10 n edges."""
    side = int((20 * n) ** 0.5)
    return Edges(side, *np.triu_indices(side, 1)).shuffled(rng)


def mid_sized(n: int, rng: Generator) -> Edges:
    """Random clusters of 500 vertices, each leading to the next."""
    _, sources, targets = uniform(n, 4, rng)
    clusters = Edges(n, sources, np.minimum(sources // 500 * 500 + targets % 500, n - 1))
    return clusters.plus(np.arange(0, n - 500, 500), np.arange(500, n, 500)).shuffled(rng)


def long_loops(n: int, rng: Generator) -> Edges:
    """A wide core with half of the vertices, and five loops that leave it and come back."""
    core = uniform(n // 2, 8, rng)
    graph = Edges(n, core.sources, core.targets)
    for loop in np.array_split(np.arange(core.n, n), 5):
        stops = np.r_[rng.integers(core.n), loop, rng.integers(core.n)]
        graph = graph.plus(stops[:-1], stops[1:])
    return graph.shuffled(rng)


def ascending(n: int, rng: Generator) -> Edges:
    return path(n)


def descending(n: int, rng: Generator) -> Edges:
    line = path(n)
    return Edges(n, line.targets, line.sources)


def pairs(n: int, rng: Generator) -> Edges:
    """As many SCCs as can be that no trim of single vertices settles."""
    vertices = np.arange(n - n % 2)
    return Edges(n, vertices, vertices ^ 1)


def hung_ring(n: int, rng: Generator) -> Edges:
    """A braided ring with triangles hung upstream and downstream, where signatures crawl."""
    ring, triangles = np.arange(n // 2), np.arange(n // 2, n - (n - n // 2) % 3).reshape(-1, 3)
    graph = Edges(n, np.tile(ring, 2), np.r_[np.roll(ring, -1), np.roll(ring, -2)])
    graph = graph.plus(triangles.ravel(), np.roll(triangles, 1, axis=1).ravel())
    upstream, downstream = np.array_split(triangles[:, 0], 2)
    graph = graph.plus(upstream, rng.choice(ring, upstream.size))
    return graph.plus(rng.choice(ring, downstream.size), downstream).shuffled(rng)


def wide_band(n: int, rng: Generator) -> Edges:
    """A ring of 50 wide layers: too deep to pull back along, and too wide to give up on early."""
    _, sources, targets = uniform(n, 6, rng)
    width = max(n // 50, 1)
    return Edges(n, sources, ((sources // width + 1) * width + targets % width) % n).shuffled(rng)


def ordered_tree(n: int, rng: Generator) -> Edges:
    """A binary tree in level order, with one edge back: a plain search never waits on it."""
    children = np.arange(1, n)
    return Edges(n, (children - 1) // 2, children).plus(np.array([n // 2]), np.array([0]))


def ordered_band(n: int, rng: Generator) -> Edges:
    """A ring in id order with edges to the next eight, of which a search need read only one."""
    sources = np.repeat(np.arange(n), 8)
    return Edges(n, sources, (sources + np.tile(np.arange(1, 9), n)) % n)


def small_world(n: int, rng: Generator) -> Edges:
    """That ring with 1% of its edges rewired: wide going out, but slow to pull back along."""
    _, sources, targets = ordered_band(n, rng)
    is_rewired = rng.random(targets.size) < 0.01
    return Edges(n, sources, np.where(is_rewired, rng.integers(0, n, targets.size), targets))


def chorded_ring(n: int, rng: Generator) -> Edges:
    """A ring in id order with a few random chords, along which a search runs very deep."""
    return cycle(n).plus(*rng.integers(n, size=(2, n // 30)))


def thin_giant(n: int, rng: Generator) -> Edges:
    """Uniform with two edges a vertex, so that the giant's searches grow slowly."""
    return uniform(n, 2, rng)


def bordered_band(n: int, rng: Generator) -> Edges:
    """Half of it leads straight back to the hub, and the rest only along a band."""
    band = np.arange(n * 45 // 100)
    sources, border = np.repeat(band, 16), np.arange(band.size, n)
    graph = Edges(n, sources, np.minimum(sources + np.tile(np.arange(1, 17), band.size), n - 1))
    return graph.plus(border, np.full(border.size, n - 1)).plus(np.full(n, n - 1), np.arange(n))


def gapped_tridiagonal(n: int, rng: Generator) -> Edges:
    """A two-way path, with loops that keep its rows from repeating a pattern."""
    line, looped = path(n), np.flatnonzero(rng.random(n) < 0.8)
    return line.plus(line.targets, line.sources).plus(looped, looped)


def two_roots(n: int, rng: Generator) -> Edges:
    """Each vertex leads to the first or to the last."""
    return Edges(n, np.arange(n), rng.integers(2, size=n) * (n - 1))


def two_way_ring(n: int, rng: Generator) -> Edges:
    ring = cycle(n)
    return ring.plus(ring.targets, ring.sources).shuffled(rng)


_ALL = (
    star_out,
    star_both,
    dense_dag,
    tournament,
    mid_sized,
    long_loops,
    ascending,
    descending,
    pairs,
    hung_ring,
    wide_band,
    ordered_tree,
    ordered_band,
    small_world,
    chorded_ring,
    thin_giant,
    bordered_band,
    gapped_tridiagonal,
    two_roots,
    two_way_ring,
)
HARD: dict[str, Shape] = {shape.__name__: shape for shape in _ALL}
