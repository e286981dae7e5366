"""Cold calls beside the peers: from a bare CSR matrix to the answer, with nothing cached."""

import statistics
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy.sparse import csgraph

import gpuconn
from gpuconn._cli.verify import canonical
from gpuconn._formats.shapes import DEEP, SHAPES, WIDE

from . import peers
from .hard_shapes import HARD
from .report import Row, Settings, gpu_model, target
from .timing import as_matrix, in_turn, matrices, require_equal, shape_graph, undirected

OURS: dict[str, Callable[..., Any]] = {
    "strong": lambda graph: gpuconn.strongly_connected_components(graph).labels,
    "weak": lambda graph: gpuconn.connected_components(graph).labels,
    "ordered": lambda graph: gpuconn.csgraph.connected_components(graph, connection="strong")[1],
    "points": gpuconn.articulation_points,
    "bridges": gpuconn.bridges,
}
# Times faster than the peer: on random, rmat, kron and cliques, and on each deep shape.
_TARGETS = {
    "strong": (12, 7, 8, 2, 1.2),
    "weak": (15, 12, 12, 15, 4),
    "ordered": (5, 5, 5, 0.8, 0.8),
    "points": (8, 8, 8, 5, 2.5),
    "bridges": (8, 8, 8, 5, 2.5),
}


def gpu_times(problem: str, matrix: Any, expected: Any, repeats: int) -> Row:
    """Only on a real GPU. Every call of ours waits for its stream before it returns."""
    if gpu_model() in (None, "simulated") or problem == "ordered":
        return {}
    import cupy

    def transfer() -> list[Any]:
        arrays = [cupy.asarray(matrix.indptr), cupy.asarray(matrix.indices)]
        cupy.cuda.get_current_stream().synchronize()
        return arrays

    arrays = transfer()
    (_, found), times = in_turn(
        [transfer, lambda: OURS[problem](gpuconn.Graph.from_csr(*arrays))], repeats
    )
    require_equal(found.get(), expected, f"{problem} on CUDA")
    return {"transfer ms": times[0], "cuda ms": times[1]} | peers.cugraph_time(
        matrix, problem, repeats
    )


def _row(name: str, problem: str, ours: float, peer: float) -> Row:
    row = {"graph": name, "problem": problem, "cpu ms": ours, "peer ms": peer, "ratio": peer / ours}
    if name in SHAPES:
        return row | target(peer / ours, _TARGETS[problem][[*WIDE, name].index(name)])
    if problem in ("strong", "weak"):
        return row | {"target": "≤ peer + 5 ms", "met": ours <= peer + 5}
    return row


def _against_scipy(name: str, matrix: Any, repeats: int, with_others: bool) -> list[Row]:
    rows, labels = {}, {}
    for problems in (["strong", "ordered"] if with_others else ["strong"], ["weak"]):
        calls = [partial(OURS[problem], matrix) for problem in problems]
        calls.append(partial(csgraph.connected_components, matrix, connection=problems[0]))
        (*found, (_, theirs)), (*times, peer) = in_turn(list(calls), repeats)
        labels[problems[0]] = expected = canonical(theirs)
        for problem, ours, time in zip(problems, found, times, strict=True):
            require_equal(
                canonical(ours) if problem == "ordered" else ours, expected, f"{problem} of {name}"
            )
            rows[problem] = _row(name, problem, time, peer) | gpu_times(
                problem, matrix, ours, repeats
            )
    if with_others:
        for problem, times_of_others in peers.other_component_times(matrix, labels).items():
            rows[problem] |= times_of_others
    return list(rows.values())


def against_igraph(name: str, symmetric: Any, repeats: int) -> list[Row]:
    graph, edges = peers.igraph_undirected(symmetric)
    rows = []
    for problem, peer in (("points", graph.articulation_points), ("bridges", graph.bridges)):
        (ours, theirs), times = in_turn([partial(OURS[problem], symmetric), peer], repeats)
        expected = np.sort(np.array(theirs, np.int64))
        require_equal(
            ours, expected if problem == "points" else edges[expected], f"{problem} of {name}"
        )
        rows.append(_row(name, problem, *times) | gpu_times(problem, symmetric, ours, repeats))
    return rows


def run(settings: Settings) -> list[Row]:
    rows = []
    for name, matrix in matrices(settings):
        print(f"  {name}", file=sys.stderr, flush=True)
        rows += _against_scipy(name, matrix, settings.repeats, with_others=True)
        rows += against_igraph(name, undirected(matrix), settings.repeats)
    deep = [row["ratio"] for row in rows if row["problem"] == "strong" and row["graph"] in DEEP]
    if len(deep) == len(DEEP):
        mean = statistics.geometric_mean(deep)
        rows.append(
            {"graph": "deep shapes", "problem": "strong, geometric mean", "ratio": mean}
            | target(mean, 1.8)
        )
    return sorted(rows, key=lambda row: list(OURS).index(row["problem"].split(",")[0]))


def run_hard(settings: Settings) -> list[Row]:
    made = ((shape, as_matrix(shape_graph(shape, settings.n))) for shape in HARD)
    return [
        row for item in made for row in _against_scipy(*item, settings.repeats, with_others=False)
    ]


def run_queries(settings: Settings) -> list[Row]:
    matrix, rows = as_matrix(shape_graph("kron", settings.n)), []
    decompositions: list[tuple[str, Callable[..., Any], float]] = [
        ("weak", gpuconn.connected_components, 1.2),
        ("strong", gpuconn.strongly_connected_components, 5),
        ("biconnected", gpuconn.biconnected_components, 10),
        ("two-edge", gpuconn.two_edge_connected_components, 10),
    ]
    for connection, decompose, least in decompositions:
        calls = [partial(gpuconn.is_connected, matrix, connection), partial(decompose, matrix)]
        (answer, whole), (query, full) = in_turn(list(calls), 3 * settings.repeats)
        require_equal(answer, whole.count == 1, f"is_connected, {connection}")
        times = {"is_connected ms": query, "decomposition ms": full, "ratio": full / query}
        rows.append({"connection": connection} | times | target(full / query, least))
    return rows


def run_small(settings: Settings) -> list[Row]:
    rows = []
    for shape in ("random", "road"):
        matrix = as_matrix(shape_graph(shape, 1000))
        for problem in ("strong", "weak", "points", "bridges"):
            _, (time,) = in_turn([partial(OURS[problem], matrix)], 300)
            goal = target(time, most=0.3) if problem in ("strong", "weak") else {}
            rows.append({"call": f"{problem}, {shape}, 1,000 vertices", "ms": time} | goal)
    code = "from time import time; t = time(); import gpuconn; gpuconn.Graph; print(time() - t)"
    times = [
        float(subprocess.check_output([sys.executable, "-P", "-c", code]))
        for _ in range(settings.repeats)
    ]
    time = 1e3 * statistics.median(times)
    return [
        *rows,
        {"call": "import, with NumPy and the whole API", "ms": time} | target(time, most=300),
    ]
