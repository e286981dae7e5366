"""The CUDA device's work, counted by the simulator. A count is never a time."""

import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np

import gpuconn
from gpuconn._io.shapes import SHAPES, WIDE

from .hard_shapes import HARD
from .report import Row, Settings

_SIMULATOR = Path(__file__).resolve().parents[1] / "tests" / "simulator"
BUDGETS = {
    "wide strong": {"launches": 200, "host reads": 60, "span": 10_000},
    "strong": {"launches": 800, "host reads": 250, "span": 40_000},
    "weak": {"launches": 20, "host reads": 4, "span": 5_000},
    "blocks": {"launches": 200, "host reads": 40, "span": 20_000},
}


def budget_name(problem: str, shape: str) -> str:
    return "wide strong" if problem == "strong" and shape in WIDE else problem


def count_work(problem: str, graph: gpuconn.Graph) -> Row:
    """For a cold call on device arrays, whose answer must be the CPU device's."""
    import cupy

    solve: Any = {
        "strong": gpuconn.strongly_connected_components,
        "weak": gpuconn.connected_components,
        "blocks": gpuconn.biconnected_components,
    }[problem]
    arrays = cupy.asarray(graph.indptr.astype(np.int32)), cupy.asarray(graph.indices)
    with cupy.simulator.count() as counts:
        result = solve(gpuconn.Graph.from_csr(*arrays))
    if not np.array_equal(result.labels.get(), solve(graph).labels):
        raise AssertionError(f"the two devices disagree on {problem}")
    return {
        "launches": counts.launches,
        "host reads": counts.host_reads,
        "span": counts.span,
        "active lanes": counts.active_lanes,
        "bytes a vertex": counts.peak_bytes / graph.num_vertices,
        "on host": result.stats.settled.get("host", 0),
    }


def _count_shape(shape: str, n: int) -> list[Row]:
    graph, rows = (SHAPES | HARD)[shape](n, np.random.default_rng(1)).graph(), []
    for problem in ("strong", "weak", "blocks"):
        work, limits = count_work(problem, graph), BUDGETS[budget_name(problem, shape)]
        is_met = all(work[key] <= limit for key, limit in limits.items())
        is_met &= shape in HARD or work["on host"] == 0
        goal = {
            "target": "≤ " + " / ".join(f"{limit:,}" for limit in limits.values()),
            "met": is_met,
        }
        rows.append({"graph": shape, "problem": problem} | work | goal)
    return rows


def run(settings: Settings) -> list[Row]:
    if not _SIMULATOR.is_dir():
        print("counts: skipped, since tests/simulator is not here")
        return []
    environment = os.environ | {"PYTHONPATH": str(_SIMULATOR)}
    rows: list[Row] = []
    for shape in (*settings.shapes, *HARD):
        command = [sys.executable, "-m", __name__, shape, str(settings.n // 10)]
        rows += json.loads(subprocess.check_output(command, env=environment))
    return sorted(rows, key=lambda row: row["problem"])


if __name__ == "__main__":
    print(json.dumps(_count_shape(sys.argv[1], int(sys.argv[2]))))
