"""Builds CSR arrays from edges, and the forms that are derived from them."""

import numpy as np

from .._devices import Array, Csr, RankedSet, Run
from . import pairs


def count_vertices(run: Run, *id_lists: Array) -> int:
    count = run.counters()
    for ids in id_lists:
        run.launch("count_vertices", ids.size, ids, ids.size, count)
    return run.read_one(count)


def from_edges(run: Run, n: int, *edge_lists: tuple[Array, Array]) -> Csr:
    """One graph of all the (sources, targets) pairs."""
    # Counted two places up, the running sum leaves each row's start one place up. Placing the
    # values moves that to the row's end, which is where the offset of the next row belongs.
    offsets = run.full(n + 2, 0, np.int64)
    targets = run.empty(sum(keys.size for keys, _ in edge_lists))
    for keys, _ in edge_lists:
        run.launch("count_keys", keys.size, keys, keys.size, offsets[2:])
    run.accumulate(offsets)
    for keys, values in edge_lists:
        run.launch("place_values", keys.size, keys, values, keys.size, offsets[1:], targets)
    return Csr(offsets[: n + 1], targets, n)


def fetched(run: Run, graph: Csr) -> Csr:
    """A copy on the host."""
    return Csr(run.fetch(graph.offsets), run.fetch(graph.targets), graph.n)


def sources_of(run: Run, graph: Csr) -> Array:
    sources = run.empty(graph.m)
    run.launch("list_sources", graph.work, graph, sources)
    return sources


def transpose(run: Run, graph: Csr) -> Csr:
    return from_edges(run, graph.n, (graph.targets, sources_of(run, graph)))


def symmetrise(run: Run, graph: Csr) -> Csr:
    sources = sources_of(run, graph)
    return from_edges(run, graph.n, (sources, graph.targets), (graph.targets, sources))


def induced(run: Run, graph: Csr, kept: RankedSet, count: int) -> Csr:
    """The subgraph on `count` kept vertices, which are numbered by their ranks."""
    edges = pairs.gather(run, "collect_induced", graph.work, 0, graph, kept)
    return from_edges(run, count, pairs.split(run, edges))


class Adjacency:
    """A validated graph's edges, with the forms derived from them so far.

    `stored` may be the transpose, as it is for a CSC matrix: components do not depend on which.
    Two threads may both derive a form. Each gets a whole one, and the later is kept.
    """

    def __init__(self, stored: Csr, is_transposed: bool = False) -> None:
        self.stored = stored
        self.is_transposed = is_transposed
        self.known_reverse: Csr | None = None
        self._symmetric: Csr | None = None

    def reverse(self, run: Run) -> Csr:
        """The transpose of `stored`."""
        if self.known_reverse is None:
            self.known_reverse = _finished(run, transpose(run, self.stored))
        return self.known_reverse

    def symmetric(self, run: Run) -> Csr:
        if self._symmetric is None:
            self._symmetric = _finished(run, symmetrise(run, self.stored))
        return self._symmetric

    def out_edges(self, run: Run) -> Csr:
        return self.reverse(run) if self.is_transposed else self.stored


def _finished(run: Run, graph: Csr) -> Csr:
    """Wait for the graph to be built, so that a thread on another stream may use it."""
    run.read(graph.offsets[-1:])
    return graph
