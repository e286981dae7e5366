"""Times each usable device on a few generated graphs, for `gpuconn devices --bench`."""

import statistics
import time
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from typing import Any, TypeVar

import numpy as np

from .. import _api as api
from .._devices import CPU
from .._devices.arrays import move
from .._devices.choice import named
from .._formats import shapes

T = TypeVar("T")

_VERTICES = 1_000_000
_SHAPES = ("random", "road", "sparse", "kmers")
_REPEATS = 3


@lru_cache(maxsize=1)
def _weights(count: int, device: str) -> Any:
    """The first call of a timing makes them, and the others find them on the device."""
    return move(np.random.default_rng(0).random(count, np.float32), named(device))


_PROBLEMS: dict[str, Callable[[api.Graph], Any]] = {
    "scc": lambda graph: api.strongly_connected_components(graph).labels,
    "cc": lambda graph: api.connected_components(graph).labels,
    "articulation-points": api.articulation_points,
    "forest": lambda graph: (
        api.spanning_forest(graph, _weights(graph.num_edges, graph.device)).edges
    ),
}


def _once(call: Callable[[], T]) -> tuple[T, float]:
    """The result, and the milliseconds. Every call waits for its device before it returns."""
    started = time.perf_counter()
    result = call()
    return result, round(1e3 * (time.perf_counter() - started), 3)


def _median(call: Callable[[], Any]) -> float:
    return statistics.median(_once(call)[1] for _ in range(_REPEATS))


def _measure(graph: api.Graph, problem: str, device: str, expected: Any) -> dict[str, Any]:
    placed = graph.to(device)
    solve = partial(_PROBLEMS[problem], placed)
    result, first = _once(solve)
    return {
        "agrees": bool(np.array_equal(move(result, CPU), expected)),
        "first_ms": first,
        "solve_ms": _median(solve),
        "upload_ms": _median(partial(graph.to, device)) if placed is not graph else 0.0,
        "download_ms": _median(partial(move, result, CPU)) if placed is not graph else 0.0,
    }


def time_devices(devices: list[str]) -> Iterator[dict[str, Any]]:
    """A row for each graph, problem and device. `agrees` is against the CPU's answer."""
    for shape in _SHAPES:
        graph = shapes.generate(shape, _VERTICES)
        size = {"graph": shape, "vertices": graph.num_vertices, "edges": graph.num_edges}
        for problem, solve in _PROBLEMS.items():
            expected = solve(graph)
            for device in devices:
                row = size | {"problem": problem, "device": device}
                try:
                    yield row | _measure(graph, problem, device, expected)
                except Exception as error:  # Whatever a driver raises is this command's finding.
                    yield row | {"agrees": False, "error": f"{type(error).__name__}: {error}"}


def describe(row: dict[str, Any]) -> str:
    head = f"{row['device']:7} {row['problem']:19} {row['graph']:6} {row['edges']:>10,} edges"
    if "error" in row:
        return f"{head}  FAILED {row['error']}"
    transfer = row["upload_ms"] + row["download_ms"]
    line = f"{head} {row['solve_ms']:8.2f} ms" + f", transfer {transfer:.2f} ms" * (transfer > 0)
    return line + "  DIFFERS from the CPU's answer" * (not row["agrees"])
