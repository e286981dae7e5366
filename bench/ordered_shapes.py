"""Shapes with ids in order, on which the serial search is at its fastest, as for dependencies."""

import numpy as np
from numpy.random import Generator

from gpuconn._formats.shapes import Edges, Shape, uniform


def sorted_dag(n: int, rng: Generator) -> Edges:
    _, sources, targets = uniform(n, 5, rng)
    return Edges(n, np.minimum(sources, targets), np.maximum(sources, targets))


def dense_sorted_dag(n: int, rng: Generator) -> Edges:
    """Few vertices, with 100 edges each."""
    few, sources, targets = uniform(n // 10, 100, rng)
    return Edges(few, np.minimum(sources, targets), np.maximum(sources, targets))


def ladder(n: int, rng: Generator) -> Edges:
    """Two rails that lead the same way, with a rung at each step."""
    rails, rungs = np.arange(n - 2), np.arange(0, n - 1, 2)
    return Edges(n, rails, rails + 2).plus(rungs, rungs + 1)


def layers(n: int, rng: Generator) -> Edges:
    """Layers of 1,000 vertices, each with eight edges to the next."""
    sources = np.repeat(np.arange(max(n - 1000, 0)), 8)
    targets = (sources // 1000 + 1) * 1000 + rng.integers(1000, size=sources.size)
    return Edges(n, sources, np.minimum(targets, n - 1))


def small_rings(n: int, rng: Generator) -> Edges:
    """Rings of five, each leading to the next."""
    vertices = np.arange(n - n % 5)
    rings = Edges(n, vertices, vertices // 5 * 5 + (vertices + 1) % 5)
    return rings.plus(vertices[:-5:5], vertices[5::5])


ORDERED: dict[str, Shape] = {
    shape.__name__: shape for shape in (sorted_dag, dense_sorted_dag, ladder, layers, small_rings)
}
