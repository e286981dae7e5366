"""What 32 cores would gain, as a model on any machine. No figure here is a measured speed-up.

A launch on several threads costs its busiest thread's processor time, and a fixed time to start.
All else is serial. The model knows nothing of memory bandwidth, or of fights for a cache line.
"""

import contextlib
import os
import statistics
import sys
import time
from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple
from unittest import mock

import numpy as np
import scipy.sparse

import gpuconn
from gpuconn._algorithms.bcc import skeleton
from gpuconn._devices import _host
from gpuconn._formats.shapes import SHAPES

from .hard_shapes import HARD
from .ordered_shapes import ORDERED
from .real import shuffled
from .report import Row, Settings, target
from .scale import allowed_bytes_a_vertex
from .speed import OURS
from .threads import peak_and_time
from .timing import Call, as_matrix, real_matrices, require_equal

THREADS = 32
_EDGES_PER_N = 30
_LAUNCH_NANOSECONDS = 10_000
_LEAST_GAIN, _MEAN_GAIN = 3, 7
_MOST_WORK, _MEAN_WORK = 6, 3
_CLIFF_THREADS = (8, 16, 32)
_CLIFF_SCALE = 3  # Times the vertices of the other suites, so that the parallel plan is in reach.
_MOST_OVER_SEARCH = 1.25


class Cost(NamedTuple):
    """In milliseconds."""

    modelled: float
    serial: float
    processor: float


def enlarged(matrix: Any, copies: int) -> Any:
    """A lift of the graph: each vertex keeps its degrees, and a symmetric graph stays so.

    One edge in 256 leads to its target's twin in another copy, which joins the large components.
    """
    n, entries = matrix.shape[0], matrix.tocoo()
    tails, heads = entries.row.astype(np.int64), entries.col.astype(np.int64)
    ends = (np.minimum(tails, heads) * n + np.maximum(tails, heads) + 1).astype(np.uint64)
    hops, residue = np.divmod((ends * np.uint64(0x9E3779B97F4A7C15) >> 32).astype(np.int64), 256)
    hops *= np.sign(heads - tails) * (residue == 0)
    indices = np.empty((copies, heads.size), np.int32)
    for copy, row in enumerate(indices):
        row[:] = (copy + hops) % copies * n + heads
    indptr = np.append(0, np.tile(np.diff(matrix.indptr), copies).cumsum()).astype(np.int32)
    parts = np.ones(indices.size, bool), indices.ravel(), indptr
    return scipy.sparse.csr_array(parts, shape=(copies * n,) * 2).sorted_indices()


def enlarged_for(matrix: Any, settings: Settings) -> Any:
    return enlarged(matrix, max(1, round(_EDGES_PER_N * settings.n / matrix.nnz)))


def _cost_once(call: Call) -> Cost:
    own, whole = time.thread_time_ns(), time.process_time_ns()
    teams = _host.time_teams(call)
    own, whole = time.thread_time_ns() - own, time.process_time_ns() - whole
    serial = own - sum(caller for _, caller, _ in teams)
    parallel = sum(busiest + _LAUNCH_NANOSECONDS for _, _, busiest in teams)
    return Cost((serial + parallel) / 1e6, serial / 1e6, whole / 1e6)


@contextlib.contextmanager
def _on_one_cpu() -> Iterator[None]:
    """Two virtual CPUs may share a core, and would then lengthen each other's processor time."""
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, [min(allowed)])
    try:
        yield
    finally:
        os.sched_setaffinity(0, allowed)


def cost(call: Call, threads: int, repeats: int) -> tuple[Any, Cost]:
    """The warm-up's result, and the medians."""
    with (
        mock.patch.dict(os.environ, GPUCONN_THREADS=str(threads)),
        mock.patch.object(skeleton, "usable_cpus", return_value=threads),  # As modelled.
        _on_one_cpu(),
    ):
        result = call()
        costs = [_cost_once(call) for _ in range(repeats)]
    return result, Cost(*map(statistics.median, zip(*costs, strict=True)))


def _peak_bytes(matrix: Any, settings: Settings) -> float:
    np.savez(
        path := settings.scratch / "enlarged.npz", indptr=matrix.indptr, indices=matrix.indices
    )
    return peak_and_time(THREADS, "strong", path, 1)[0] * 2**20


def _row(problem: str, matrix: Any, settings: Settings) -> Row:
    repeats = min(settings.repeats, 3)
    call = partial(OURS[problem], matrix)
    (expected, one), (found, many) = (cost(call, threads, repeats) for threads in (1, THREADS))
    require_equal(found, expected, f"{problem} on {THREADS} threads")
    gain, row = one.processor / many.modelled, {"problem": problem, "one thread ms": one.processor}
    row |= {"modelled ms": many.modelled, "serial share": many.serial / many.modelled}
    row |= {"modelled gain": gain}
    if problem != "strong":
        return row
    search = partial(gpuconn.strongly_connected_components, matrix, "tarjan")
    work = many.processor / min(one.processor, cost(search, 1, 1)[1].processor)
    peak = _peak_bytes(matrix, settings)
    share = peak / matrix.shape[0] / allowed_bytes_a_vertex(problem, "enlarged", matrix)
    row |= {"processor time": work, "peak MiB": peak / 2**20, "peak over allowed": share}
    goal = f"gain ≥ {_LEAST_GAIN}, processor time ≤ {_MOST_WORK}, peak over allowed ≤ 1"
    return row | {"target": goal, "met": gain >= _LEAST_GAIN and work <= _MOST_WORK and share <= 1}


def _means(rows: list[Row]) -> Iterator[Row]:
    for problem, order in dict.fromkeys((row["problem"], row["order"]) for row in rows):
        chosen = [row for row in rows if (row["problem"], row["order"]) == (problem, order)]
        head = {"graph": "geometric mean", "order": order, "problem": problem}
        gain = statistics.geometric_mean(row["modelled gain"] for row in chosen)
        yield (
            head
            | {"modelled gain": gain}
            | target(gain, None if problem == "ordered" else _MEAN_GAIN)
        )
        if problem == "strong":
            work = statistics.geometric_mean(row["processor time"] for row in chosen)
            yield head | {"processor time": work} | target(work, most=_MEAN_WORK)


def run(settings: Settings) -> list[Row]:
    rows = []
    for name, published in real_matrices(settings):
        print(f"  {name}", file=sys.stderr, flush=True)
        large = enlarged_for(published, settings)
        for order, matrix in (("published", large), ("shuffled", shuffled(large))):
            for problem in ("strong", "ordered", "weak", "points"):
                rows.append({"graph": name, "order": order} | _row(problem, matrix, settings))
    return sorted([*rows, *_means(rows)], key=lambda row: list(OURS).index(row["problem"]))


def _over_search(matrix: Any, repeats: int) -> Row:
    """The modelled time of `auto` over that of `tarjan`, for each count of threads."""
    row: Row = {}
    worst = 0.0
    for threads in _CLIFF_THREADS:
        (found, auto), (expected, search) = (
            cost(partial(gpuconn.strongly_connected_components, matrix, method), threads, repeats)
            for method in ("auto", "tarjan")
        )
        require_equal(found.labels, expected.labels, f"auto on {threads} threads")
        worst = max(worst, ratio := auto.modelled / search.modelled)
        row |= {f"{threads} threads": ratio, f"plan on {threads}": found.stats.plan}
    return row | target(worst, most=_MOST_OVER_SEARCH)


def run_cliffs(settings: Settings) -> list[Row]:
    """More threads must never be slower than the serial search, on any graph."""
    rows, repeats = [], min(settings.repeats, 3)
    shapes = ORDERED | {name: SHAPES[name] for name in settings.shapes} | HARD
    for name, shape in shapes.items():
        print(f"  {name}", file=sys.stderr, flush=True)
        edges = shape(_CLIFF_SCALE * settings.n, np.random.default_rng(1))
        rows.append({"graph": name} | _over_search(as_matrix(edges.graph()), repeats))
    for name, published in real_matrices(settings):
        rows.append({"graph": name} | _over_search(enlarged_for(published, settings), repeats))
    return rows
