"""Cycles, reach and topological order on the real graphs, beside what each is held to."""

import importlib.util
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy.sparse import csgraph

import gpuconn

from . import peers
from .report import Row, Settings, target
from .timing import Call, as_matrix, in_turn, real_matrices, require_equal

_MIN_REPEATS = 15  # These calls take milliseconds.


def _row(call: str, ours: float, peer: str, theirs: float, most: float) -> Row:
    return {"call": call, "ms": ours, "peer": peer, "peer ms": theirs} | target(
        ours, most=round(most, 3)
    )


def _cycles(matrix: Any, repeats: int) -> Row:
    calls = [
        partial(f, matrix) for f in (gpuconn.find_cycles, gpuconn.strongly_connected_components)
    ]
    (cycles, components), (ours, plain) = in_turn(list(calls), repeats)
    has_loop = np.bincount(components.labels, matrix.diagonal()) > 0
    starts, following = cycles.offsets[:-1], np.arange(cycles.vertices.size) + 1
    following[cycles.offsets[1:] - 1] = starts
    require_equal(
        components.labels[cycles.vertices[starts]],
        np.flatnonzero(has_loop | (components.sizes > 1)),
        "the cyclic SCCs",
    )
    require_equal(
        not len(cycles) or matrix[cycles.vertices, cycles.vertices[following]].all(),
        True,
        "the cycles' edges",
    )
    return _row("find_cycles", ours, "strong components", plain, 3 * plain)


def _reach(matrix: Any, repeats: int) -> Row:
    source = int(gpuconn.largest_component(matrix, "strong")[0])
    calls: list[Call] = [
        partial(gpuconn.reachable, matrix, [source]),
        partial(csgraph.breadth_first_order, matrix, source, return_predecessors=False),
    ]
    (found, expected), (ours, theirs) = in_turn(calls, repeats)
    require_equal(found, np.sort(expected), "what is reached")
    return _row("reachable", ours, "SciPy", theirs, theirs + 1)


def _order(matrix: Any, repeats: int) -> Iterator[Row]:
    dag = gpuconn.condensation(matrix).graph
    stored = as_matrix(dag)
    entries, calls = stored.tocoo(), {"igraph": peers.igraph_directed(stored).topological_sorting}
    if importlib.util.find_spec("rustworkx"):
        import rustworkx

        calls["rustworkx"] = partial(rustworkx.topological_sort, peers.rustworkx_graph(stored))
    for peer, call in calls.items():
        (order, _), (ours, theirs) = in_turn(
            [partial(gpuconn.topological_order, dag), call], repeats
        )
        place = np.argsort(order)
        require_equal(
            (place[entries.row] < place[entries.col]).all(), True, "the topological order"
        )
        yield _row(f"topological_order of {dag.num_vertices:,}", ours, peer, theirs, theirs)


def run(settings: Settings) -> list[Row]:
    repeats = max(settings.repeats, _MIN_REPEATS)
    return [
        {"graph": name} | row
        for name, matrix in real_matrices(settings)
        for row in (_cycles(matrix, repeats), _reach(matrix, repeats), *_order(matrix, repeats))
    ]
