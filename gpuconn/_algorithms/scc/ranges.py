"""Searches of ranges of ids on the CPU, each without the edges that leave it.

Where ids follow the structure, as in a crawl or a map, most edges of a cycle lie within a range.
See kernels/scc/ranges.cpp.
"""

from typing import NamedTuple

import numpy as np

from ..._devices import Array, Csr, Run
from .layout import Layout
from .tarjan import MIN_CORE_VERTICES

_RANGES_PER_THREAD = 3  # Fewer would find more, but leave threads idle at the end.
_WINDOWS = 8
_PROBED_SHARE = 1 / 160
_MAX_WINDOW_ITEMS = 1 << 16


class Probe(NamedTuple):
    """What the search of a few small windows has shown."""

    nanoseconds_per_item: float
    window_vertices: int
    inner_share: float  # Of their edges, those within a strong component of the window.


def _vertices_at(run: Run, graph: Csr, items: Array) -> Array:
    """For each, the first vertex that has at least so many vertices plus edges before it."""
    vertices = np.empty_like(items)
    run.launch_serial("find_vertices_at", graph, items, items.size, vertices)
    return vertices


def _workspace(run: Run, room: int) -> tuple[Array, Array, int]:
    return run.empty(3 * room), run.empty(2 * room, np.int64), room


def probe(run: Run, graph: Csr, ids: Layout) -> Probe:
    length = min(int(graph.work * _PROBED_SHARE / _WINDOWS) + 1, _MAX_WINDOW_ITEMS)
    starts = graph.work * np.arange(1, 2 * _WINDOWS, 2) // (2 * _WINDOWS)
    begins = _vertices_at(run, graph, starts)
    # A row that would pass the window's end is left out, since it may be a hub's.
    ends = np.maximum(_vertices_at(run, graph, starts + length) - 1, begins)
    nanoseconds, inner_edges = run.counters(_WINDOWS), run.counters(_WINDOWS)
    windows = (begins, ends, _WINDOWS, ids.leans_upward, MIN_CORE_VERTICES)
    workspace = _workspace(run, length + 1)
    run.launch_serial("probe_ranges", graph, *windows, *workspace, nanoseconds, inner_edges)
    # The median passes over a window that met a page fault or an interrupt.
    rate = sorted(nanoseconds.tolist())[_WINDOWS // 2 - 1] / length
    edges = int((graph.offsets[ends] - graph.offsets[begins]).sum())
    return Probe(rate, int((ends - begins).mean()), int(inner_edges.sum()) / max(edges, 1))


def group_within_ranges(run: Run, graph: Csr, ids: Layout) -> Array:
    """The smallest vertex of each vertex's strong component within its range."""
    count = _RANGES_PER_THREAD * run.device.threads
    bounds = _vertices_at(run, graph, graph.work * np.arange(count + 1) // count)
    group, workspace = run.empty(graph.n), _workspace(run, graph.n + count)
    ranges = (bounds, count, ids.leans_upward, MIN_CORE_VERTICES)
    run.launch("search_ranges", graph.work, graph, *ranges, *workspace, group)
    return group
