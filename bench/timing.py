"""The one harness for all timings, and the graphs that it is given."""

import statistics
import time
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse

import gpuconn
from gpuconn._formats.shapes import SHAPES

from .hard_shapes import HARD
from .report import Settings

Call = Callable[[], Any]


def once(call: Call) -> tuple[Any, float]:
    """The result, and the milliseconds."""
    started = time.perf_counter()
    result = call()
    return result, 1e3 * (time.perf_counter() - started)


def in_turn(calls: list[Call], repeats: int) -> tuple[list[Any], list[float]]:
    """Each call's warm-up result and median time. Taking turns lets a noisy spell hit all alike."""
    results = [call() for call in calls]
    rounds = [[once(call)[1] for call in calls] for _ in range(repeats)]
    return results, [statistics.median(times) for times in zip(*rounds, strict=True)]


def require_equal(ours: Any, theirs: Any, what: str) -> None:
    if not np.array_equal(ours, theirs):
        raise AssertionError(f"wrong answer: {what}")


def as_matrix(graph: gpuconn.Graph) -> Any:
    """SciPy's best case: float64 data, and sorted int32 indices."""
    parts = (np.ones(graph.num_edges), graph.indices.copy(), graph.indptr.astype(np.int32))
    matrix = scipy.sparse.csr_array(parts, shape=(graph.num_vertices,) * 2)
    matrix.sum_duplicates()
    return matrix if graph.directed else undirected(matrix)


def undirected(matrix: Any) -> Any:
    return scipy.sparse.csr_array(matrix + matrix.T)


def weighted_triangle(matrix: Any) -> Any:
    """Each undirected edge once, with a random float64 weight."""
    upper = scipy.sparse.triu(undirected(matrix), 1, "csr")
    weights = np.random.default_rng(1).random(upper.nnz)
    return scipy.sparse.csr_array((weights, upper.indices, upper.indptr), shape=upper.shape)


def shape_graph(shape: str, n: int) -> gpuconn.Graph:
    return (SHAPES | HARD)[shape](n, np.random.default_rng(1)).graph()


def matrices(settings: Settings) -> Iterator[tuple[str, Any]]:
    yield from map(read_matrix, map(Path, settings.files))
    for shape in settings.shapes:
        yield shape, as_matrix(shape_graph(shape, settings.n))


def real_matrices(settings: Settings) -> Iterator[tuple[str, Any]]:
    return map(read_matrix, settings.real_graphs)


def read_matrix(path: Path) -> tuple[str, Any]:
    with warnings.catch_warnings(action="ignore"):
        return path.name.removesuffix(".npz"), as_matrix(gpuconn.read(path))
