"""Outages beside bridges, paths beside reach, and a grid's pairs beside a loop over igraph."""

import csv
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import gpuconn

from .report import Row, Settings, target
from .timing import in_turn, once, real_matrices, require_equal

_GRID = Path("weighted", "case8387_pegase_branches.csv")  # Beside the folder of real graphs.


def _row(name: str, call: str, ours: float, peer: str, theirs: float, most: float | None) -> Row:
    row = {"graph": name, "call": call, "ms": ours, "beside": peer, "its ms": theirs}
    return row | {"times as long": ours / theirs} | target(ours / theirs, most=most)


def _outages(name: str, matrix: Any, repeats: int) -> Iterator[Row]:
    calls: list[Any] = [
        partial(gpuconn.outages, matrix),
        lambda: gpuconn.outages(matrix).cut_class,
        partial(gpuconn.bridges, matrix),
    ]
    (found, _, bridges), (plain, with_classes, base) = in_turn(calls, repeats)
    ends = np.sort(np.stack(matrix.tocoo().coords, axis=1)[found.is_bridge])
    require_equal(np.unique(ends, axis=0), bridges, f"the bridges of {name}")
    yield _row(name, "outages", plain, "bridges", base, 3)
    yield _row(name, "with cut_class", with_classes, "bridges", base, 6)


def _path(name: str, matrix: Any, repeats: int) -> Row:
    """To the farthest vertex, so that the search cannot stop early."""
    from scipy.sparse.csgraph import breadth_first_order, shortest_path

    source = int(gpuconn.largest_component(matrix, "strong")[0])
    farthest = int(breadth_first_order(matrix, source, return_predecessors=False)[-1])
    calls: list[Any] = [
        partial(gpuconn.find_path, matrix, source, farthest),
        partial(gpuconn.reachable, matrix, [source]),
    ]
    (path, _), (ours, base) = in_turn(calls, repeats)
    length = shortest_path(matrix, indices=source, unweighted=True)[farthest]
    require_equal(path.size - 1, length, f"the path in {name}")
    return _row(name, "find_path", ours, "reachable", base, round(1.25 + 1 / base, 2))


def _pairs_by_igraph(ends: Any) -> int:
    import igraph

    graph = igraph.Graph(ends.tolist())
    bridges, found = len(graph.bridges()), 0
    for k in sorted(set(range(len(ends))) - set(graph.bridges())):
        broken = graph.copy()
        broken.delete_edges(k)
        found += len(broken.bridges()) - bridges
    return found // 2


def _grid(path: Path, repeats: int) -> Row:
    with path.open() as file:
        ends = np.array(list(csv.reader(file))[1:], int)

    def pairs() -> int:
        classes = gpuconn.outages(
            gpuconn.Graph.from_edges(ends[:, 0], ends[:, 1], multigraph=True)
        ).cut_class
        sizes = np.bincount(classes[classes >= 0])
        return int((sizes * (sizes - 1) // 2).sum())

    (ours,), (time,) = in_turn([pairs], repeats)
    theirs, loop = once(partial(_pairs_by_igraph, ends))
    require_equal(ours, theirs, "the grid's pairs")
    return _row(path.stem, "the pairs", time, "a loop over igraph's bridges", loop, None)


def run(settings: Settings) -> list[Row]:
    rows = []
    for name, matrix in real_matrices(settings):
        rows += [*_outages(name, matrix, settings.repeats), _path(name, matrix, settings.repeats)]
    grids = {path.parent.parent / _GRID for path in settings.real_graphs}
    return rows + [_grid(path, settings.repeats) for path in grids if path.exists()]
