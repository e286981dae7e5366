"""Edges by number: the spanning forest, weak components of a list, and `split`."""

import statistics
import sys
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse
from scipy.sparse import csgraph

import gpuconn
from gpuconn._cli.verify import canonical

from . import cores
from .report import Row, Settings, target
from .timing import in_turn, real_matrices, require_equal, weighted_triangle

# On each graph, and as the geometric mean.
_TARGETS = {"forest": (5, 10), "weak from arrays": (4, 7)}
_LEAST_GAIN = 7
_MOST_OVER_RANDOM = 2  # No cliff: beside the same graph with random weights.
_MOST_SPLIT_COST = 5


def _forest_row(matrix: Any, repeats: int) -> Row:
    calls = [partial(f, matrix) for f in (gpuconn.spanning_forest, csgraph.minimum_spanning_tree)]
    (forest, tree), (ours, peer) = in_turn([*calls], repeats)
    require_equal(forest.weights, np.sort(tree.data), "the forest's weights")
    return {"cpu ms": ours, "peer ms": peer, "ratio": peer / ours}


def _weak_row(matrix: Any, repeats: int) -> Row:
    entries, n = matrix.tocoo(), matrix.shape[0]
    order = np.random.default_rng(1).permutation(entries.nnz)
    src, dst = entries.row[order].astype(np.int64), entries.col[order].astype(np.int64)

    def by_scipy() -> Any:
        listed = scipy.sparse.coo_array((np.ones(src.size), (src, dst)), shape=(n, n))
        return csgraph.connected_components(listed)[1]

    def by_us() -> Any:
        return gpuconn.connected_components(gpuconn.Graph.from_edges(src, dst, n)).labels

    (found, theirs), (ours, peer) = in_turn([by_us, by_scipy], repeats)
    require_equal(found, canonical(theirs), "weak components of a list")
    return {"cpu ms": ours, "peer ms": peer, "ratio": peer / ours}


def _gain_row(matrix: Any, settings: Settings) -> Row:
    large = weighted_triangle(cores.enlarged_for(matrix, settings))
    call = partial(gpuconn.spanning_forest, large)
    (expected, one), (found, many) = (cores.cost(call, t, 1) for t in (1, cores.THREADS))
    require_equal(found.edges, expected.edges, f"the forest on {cores.THREADS} threads")
    gain = one.processor / many.modelled
    return {"modelled gain": gain} | target(gain, _LEAST_GAIN)


def _hard_weights(n: int) -> Iterator[tuple[str, Any]]:
    rng, steps = np.random.default_rng(1), np.arange(n - 1)
    pairs = rng.integers(0, n, (2, 4 * n))
    close = 1 + rng.permutation(4 * n) * np.finfo(float).eps
    close[0] = 1e300
    for name, weights, ends in (
        ("equal weights", np.ones(4 * n), pairs),
        ("weights that differ in their last bits", close, pairs),
        ("rising path", steps + 1.0, (steps, steps + 1)),
        ("falling path", n - steps + 0.0, (steps, steps + 1)),
        ("star", rng.random(n - 1), (0 * steps, steps + 1)),
        ("falling star", n - steps + 0.0, (0 * steps, steps + 1)),
    ):
        yield name, scipy.sparse.csr_array((weights, tuple(ends)), shape=(n, n))


def _split_row(count: int, repeats: int) -> Row:
    """Paths of three vertices, with their vertices and edges in random order."""
    rng = np.random.default_rng(1)
    paths, order = rng.permutation(3 * count).reshape(3, count), rng.permutation(2 * count)
    src, dst = paths[:2].ravel()[order], paths[1:].ravel()[order]
    graph = gpuconn.Graph.from_edges(src, dst)
    components = gpuconn.connected_components(graph)
    (pieces, _), (ours, find) = in_turn(
        [
            partial(gpuconn.split, graph, components),
            lambda: gpuconn.connected_components(gpuconn.Graph.from_edges(src, dst)),
        ],
        repeats,
    )
    require_equal(np.diff(pieces.edge_offsets), np.full(count, 2), "split")
    row = {"graph": f"{count:,} components", "problem": "split", "cpu ms": ours}
    return row | {"over build and find": ours / find} | target(ours / find, most=_MOST_SPLIT_COST)


def run(settings: Settings) -> list[Row]:
    rows: list[Row] = []
    for name, matrix in real_matrices(settings):
        print(f"  {name}", file=sys.stderr, flush=True)
        for problem, row in (
            ("forest", _forest_row(weighted_triangle(matrix), settings.repeats)),
            ("weak from arrays", _weak_row(matrix, 3 * settings.repeats)),
        ):
            head = {"graph": name, "problem": problem}
            rows.append(head | row | target(row["ratio"], _TARGETS[problem][0]))
        if sys.platform == "linux":
            rows.append({"graph": name, "problem": "forest, model"} | _gain_row(matrix, settings))
    for problem, (_, goal) in _TARGETS.items():
        if ratios := [row["ratio"] for row in rows if row["problem"] == problem]:
            mean = statistics.geometric_mean(ratios)
            head = {"graph": "geometric mean", "problem": problem}
            rows.append(head | {"ratio": mean} | target(mean, goal))
    rows.sort(key=lambda row: row["problem"])
    for name, matrix in _hard_weights(settings.n):
        row = _forest_row(matrix, min(settings.repeats, 3))
        matrix.data = np.random.default_rng(1).random(matrix.nnz)
        cost = row["cpu ms"] / in_turn([partial(gpuconn.spanning_forest, matrix)], 3)[1][0]
        row |= {"over random weights": cost} | target(cost, most=_MOST_OVER_RANDOM)
        rows.append({"graph": name, "problem": "forest"} | row)
    return [*rows, _split_row(settings.n, settings.repeats)]
