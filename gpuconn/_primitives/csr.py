"""Builds CSR arrays from edges, and the forms that are derived from them."""

import numpy as np

from .._devices import Array, Csr, RankedSet, Run
from . import bitmaps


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
    """The subgraph on `count` kept vertices, numbered by their ranks. Entries keep their order."""
    bits = bitmaps.empty_bitmap(run, graph.m + 1)  # The end of the last row needs a rank too.
    run.launch("mark_induced_entries", graph.work, graph, kept, bits)
    entries = bitmaps.ranked(run, bits)
    offsets, targets = run.empty(count + 1, np.int64), run.empty(bitmaps.size(run, entries))
    work = bits.size + kept.bits.size + count + targets.size
    run.launch("copy_induced_entries", work, graph, kept, entries, count, offsets, targets)
    return Csr(offsets, targets, count)
