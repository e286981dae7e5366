"""How a graph's ids are laid out, which decides what its edges cost the CPU."""

from typing import NamedTuple

import numpy as np

from ..._devices import Array, Csr

_CACHED_VERTICES = 1 << 17  # Ids this close share a core's cache.
_SAMPLED_EDGES = 64
_MIN_SAMPLED_VERTICES = 10_000  # Sampling would cost a smaller graph more than it gains.


class Layout(NamedTuple):
    leans_upward: bool = False  # Most edges lead to higher ids.
    is_scattered: bool = False  # Most lead to a vertex that will not be in cache.


def sample_edges(graph: Csr, count: int) -> tuple[Array, Array]:
    """The int64 sources and targets of about so many edges, evenly spaced."""
    step = graph.m // count | 1
    edges = np.arange(step // 2, graph.m, step)
    return graph.offsets.searchsorted(edges, "right") - 1, graph.targets[edges].astype(np.int64)


def sample(graph: Csr) -> Layout:
    if graph.n < _MIN_SAMPLED_VERTICES or graph.m == 0:
        return Layout()
    sources, targets = sample_edges(graph, _SAMPLED_EDGES)
    spans = targets - sources
    far = set(targets[abs(spans) > _CACHED_VERTICES].tolist())  # A hub counts once.
    return Layout(bool(np.sign(spans).sum() > 0), 2 * len(far) > spans.size)
