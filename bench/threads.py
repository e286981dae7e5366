"""What 64 threads cost in memory and processor time, beside two. It needs no more cores."""

import json
import os
import statistics
import subprocess
import sys
import time
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np

import gpuconn

from .report import Row, Settings, target
from .scale import peak_growth
from .speed import OURS
from .timing import shape_graph

_FEW, _MANY = 2, 64
_LIMITS = {"MiB": 1.15, "processor ms": 1.5}


def peak_and_time(threads: int, problem: str, path: Path, repeats: int) -> list[float]:
    """In MiB and ms. Each call has a new process, whose heap holds no freed memory to hide in."""
    environment = os.environ | {"GPUCONN_THREADS": str(threads), "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-m", __name__, problem, str(path)]
    runs = [json.loads(subprocess.check_output(command, env=environment)) for _ in range(repeats)]
    return [statistics.median(values) for values in zip(*runs, strict=True)]


def _graph(arrays: dict[str, Any]) -> gpuconn.Graph:
    return (gpuconn.Graph.from_named_edges if "src" in arrays else gpuconn.Graph.from_csr)(**arrays)


def _is_parallel(path: Path) -> bool:
    with mock.patch.dict(os.environ, GPUCONN_THREADS=str(_MANY)):
        return (
            gpuconn.strongly_connected_components(_graph(dict(np.load(path)))).stats.plan
            == "parallel"
        )


def run(settings: Settings) -> list[Row]:
    rng, graph = np.random.default_rng(1), shape_graph("random", settings.n)
    names = rng.integers(1 << 62, size=settings.n)
    src, dst = rng.choice(names, (2, 8 * settings.n))
    np.savez(settings.scratch / "named edges", src=src, dst=dst)
    np.savez(settings.scratch / "random", indptr=graph.indptr.astype("i4"), indices=graph.indices)
    rows = []
    for name in ("named edges", "random"):
        for problem in ("strong", "weak", "points"):
            path = settings.scratch / f"{name}.npz"
            figures = [
                peak_and_time(count, problem, path, settings.repeats) for count in (_FEW, _MANY)
            ]
            for (measure, most), few, many in zip(_LIMITS.items(), *figures, strict=True):
                row = {"graph": name, "problem": problem, "measure": measure}
                row |= {f"{_FEW} threads": few, f"{_MANY} threads": many, "ratio": many / few}
                # The parallel plan for SCC has limits of its own, in `cores`.
                is_excused = problem == "strong" and _is_parallel(path)
                rows.append(row | target(many / few, most=None if is_excused else most))
    return rows


if __name__ == "__main__":
    solve, arrays = OURS[sys.argv[1]], dict(np.load(sys.argv[2]))
    solve(gpuconn.Graph.from_named_edges([0], [1]))
    started = time.process_time()
    peak = peak_growth(lambda: solve(_graph(arrays)))
    print(json.dumps([peak / 2**20, 1e3 * (time.process_time() - started)]))
