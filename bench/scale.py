"""Peak memory, growth at ten times the size, and a graph of more than 2^31 edges."""

import statistics
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import csgraph

import gpuconn
from gpuconn._cli.verify import canonical
from gpuconn._formats.shapes import WIDE

from .report import Row, Settings, target
from .speed import OURS
from .timing import (
    as_matrix,
    matrices,
    once,
    require_equal,
    shape_graph,
    undirected,
    weighted_triangle,
)

# Bytes a vertex and bytes an edge, beyond the input.
_ALLOWED = {
    "weak": (24, 0),
    "strong": (96, 16),
    "points": (96, 12),
    "blocks": (96, 12),
    "forest": (48, 40),
    "outages": (144, 24),
}
_ALLOWED_WITH_GIANT = (64, 1)
_GROWTH_REPEATS = 5


def allowed_bytes_a_vertex(problem: str, name: str, matrix: Any) -> int:
    has_giant = problem == "strong" and name in ("random", "rmat", "kron")
    a_vertex, an_edge = _ALLOWED_WITH_GIANT if has_giant else _ALLOWED[problem]
    return round(a_vertex + an_edge * matrix.nnz / matrix.shape[0])


def resident_bytes(field: str) -> int:
    lines = Path("/proc/self/status").read_text().splitlines()
    return 1024 * next(int(line.split()[1]) for line in lines if line.startswith(field))


def peak_growth(call: Callable[[], Any]) -> int:
    Path("/proc/self/clear_refs").write_text("5")  # Resets the high-water mark.
    before = resident_bytes("VmRSS")
    call()
    return resident_bytes("VmHWM") - before


def run_memory(settings: Settings) -> list[Row]:
    """Each call has a new process, whose heap holds no freed memory to hide in."""
    rows = []
    for name, matrix in matrices(settings):
        for problem in ("weak", "strong", "points", "forest", "outages"):
            prepare = {"points": undirected, "forest": weighted_triangle}.get(problem)
            given = matrix if prepare is None else prepare(matrix)
            for part in ("indptr", "indices", "data"):
                np.save(settings.scratch / part, getattr(given, part))
            peak = int(
                subprocess.check_output([sys.executable, "-m", __name__, problem, settings.scratch])
            )
            used, limit = peak / given.shape[0], allowed_bytes_a_vertex(problem, name, given)
            row = {"graph": name, "problem": problem, "bytes a vertex": used}
            rows.append(row | target(used, most=limit))
    return rows


def _nanoseconds_an_edge(shape: str, n: int, peer_repeats: int) -> dict[str, list[float]]:
    matrix, times = as_matrix(shape_graph(shape, n)), {}
    for problem in ("strong", "weak"):
        call = partial(csgraph.connected_components, matrix, connection=problem)
        answer, ours, peers = OURS[problem](matrix), [], []
        for turn in range(_GROWTH_REPEATS):
            if turn < peer_repeats:
                (_, theirs), peer = once(call)
                peers.append(peer)
            ours.append(once(partial(OURS[problem], matrix))[1])
        require_equal(answer, canonical(theirs), f"{problem} of {shape}")
        times[problem] = [1e6 * statistics.median(taken) / matrix.nnz for taken in (ours, peers)]
    return times


def run_growth(settings: Settings) -> list[Row]:
    """SciPy runs once at the larger size if the shape is wide, since that can take minutes."""
    rows = []
    for shape in settings.shapes:
        small = _nanoseconds_an_edge(shape, settings.n, _GROWTH_REPEATS)
        large = _nanoseconds_an_edge(shape, 10 * settings.n, 1 if shape in WIDE else 3)
        for problem, (ours, peer) in large.items():
            growth, peer_growth = ours / small[problem][0], peer / small[problem][1]
            row = {"graph": shape, "problem": problem, "ns an edge": ours, "ratio": peer / ours}
            row |= {"growth": growth, "SciPy's": peer_growth}
            rows.append(row | target(growth, most=round(1.25 * peer_growth, 2)))
    return rows


def run_huge(settings: Settings) -> list[Row]:
    """Rings of 1,024 vertices, in pairs. Each row's last entry, which lies past 2^31 in the last
    rows, is the one that matters: the others repeat one edge of the ring. It needs 9 GiB.
    """
    ring, n, degree = 1024, 1 << 20, 2100
    vertices = np.arange(n, dtype=np.int32)
    rows = np.empty((n, degree), np.int32)
    rows[:] = (vertices // ring * ring + (vertices + 1) % ring)[:, None]
    gates = vertices[:: 2 * ring]
    rows[gates, -1] = gates + ring
    graph = gpuconn.Graph.from_csr(np.arange(n + 1) * degree, rows.ravel())
    expected = {
        "strong": vertices // ring,
        "weak": vertices // (2 * ring),
        "points": vertices[::ring],
        "bridges": np.c_[gates, gates + ring],
    }
    results = []
    for problem, answer in expected.items():
        found, time = once(partial(OURS[problem], graph))
        require_equal(found, answer, f"{problem} past 2^31 edges")
        results.append(
            {"problem": problem, "edges": graph.num_edges, "cpu ms": time, "answer": "right"}
        )
    return results


if __name__ == "__main__":
    parts = ("indptr", "indices", "data")
    *arrays, weights = (np.load(Path(sys.argv[2], f"{part}.npy")) for part in parts)
    solvers = OURS | {"outages": gpuconn.outages}
    solvers["forest"] = lambda g: gpuconn.spanning_forest(g, weights[: g.num_edges])
    solve = solvers[sys.argv[1]]
    solve(gpuconn.Graph.from_edges([0], [1]))
    print(peak_growth(lambda: solve(gpuconn.Graph.from_csr(*arrays))))
