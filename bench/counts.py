"""The CUDA device's work, counted by the simulator. A count is never a time."""

import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np

import gpuconn
from gpuconn._algorithms import KERNEL_FILES
from gpuconn._devices import Run
from gpuconn._devices.choice import gpu
from gpuconn._devices.compiler import Compiler
from gpuconn._devices.signatures import KERNEL_DIR
from gpuconn._devices.threads import thread_count
from gpuconn._io.shapes import SHAPES, WIDE

from .hard_shapes import HARD
from .report import Row, Settings, target
from .scale import allowed_bytes_a_vertex
from .timing import as_matrix, in_turn, once, read_matrix, shape_graph, undirected

_SIMULATOR = Path(__file__).resolve().parents[1] / "tests" / "simulator"
BUDGETS = {
    "wide strong": {"launches": 200, "host reads": 60, "span": 10_000},
    "strong": {"launches": 800, "host reads": 250, "span": 40_000},
    "weak": {"launches": 24, "host reads": 4, "span": 5_000},
    "blocks": {"launches": 200, "host reads": 40, "span": 20_000},
}
_SORTED = ", sorted by degree"
_MAX_SPAN = {"strong": 10_000, "weak": 2_000, "blocks": 6_000}  # On kron and on real graphs.
_MAX_TRAFFIC: dict[str, dict[str, float]] = {
    "strong": {
        "kron": 21,
        "kron" + _SORTED: 21,
        "cit-HepPh": 170,
        "soc-Epinions1": 45,
        "cnr-2000": 240,
        "circuit-6s286": 600,
    },
    "weak, symmetric": {"random": 9.2, "kron": 7.0, "cit-HepPh": 7.9},
}
_MAX_COMPILE_SECONDS = {"weak": 1.3, "strong": 2.05, "biconnected": 2.6}


def budget_name(problem: str, shape: str) -> str:
    return "wide strong" if problem == "strong" and shape in WIDE else problem


def sorted_by_degree(matrix: Any) -> Any:
    """With the hubs first, as in many real files."""
    order = np.argsort(-(matrix.sum(axis=0) + matrix.sum(axis=1)), kind="stable")
    return matrix[order][:, order].sorted_indices()


def count_work(problem: str, matrix: Any) -> Row:
    """For a cold call on device arrays, whose answer must be the CPU device's.

    A symmetric graph is built beforehand, as it is for ECL-CC.
    """
    import cupy

    solve: Any = {
        "strong": gpuconn.strongly_connected_components,
        "blocks": gpuconn.biconnected_components,
    }.get(problem, gpuconn.connected_components)
    n, arrays = matrix.shape[0], (cupy.asarray(matrix.indptr), cupy.asarray(matrix.indices))
    built = gpuconn.Graph.from_csr(*arrays) if problem == "weak, symmetric" else None
    with cupy.simulator.count() as counts:
        result = solve(built or gpuconn.Graph.from_csr(*arrays))
    if not np.array_equal(result.labels.get(), solve(matrix).labels):
        raise AssertionError(f"the two devices disagree on {problem}")
    return {
        "traffic": 32 * counts.sectors / (4 * matrix.nnz + 8 * n),
        "launches": counts.launches,
        "host reads": counts.host_reads,
        "span": counts.span,
        "active lanes": counts.active_lanes,
        "bytes a vertex": counts.peak_bytes / n,
        "on host": result.stats.settled.get("host", 0),
    }


def _limits(name: str, problem: str, is_shape: bool) -> dict[str, float]:
    limits: dict[str, float] = {**BUDGETS.get(budget_name(problem, name), {})} if is_shape else {}
    if problem in _MAX_SPAN and (not is_shape or name.startswith("kron")):
        limits["span"] = _MAX_SPAN[problem]
    if name not in HARD:
        limits["on host"] = 0
    if (traffic := _MAX_TRAFFIC.get(problem, {}).get(name)) is not None:
        limits["traffic"] = traffic
    return limits


def _count_graph(source: str, n: int) -> list[Row]:
    shape = source.removesuffix(_SORTED)
    if is_shape := shape in SHAPES | HARD:
        name, matrix = source, as_matrix(shape_graph(shape, n))
        matrix = matrix if shape == source else sorted_by_degree(matrix)
    else:
        name, matrix = read_matrix(Path(source))
    rows = []
    for problem in ("strong", "weak", "blocks", "weak, symmetric"):
        if problem.endswith("symmetric") and name not in _MAX_TRAFFIC[problem]:
            continue
        work = count_work(problem, undirected(matrix) if "symmetric" in problem else matrix)
        limits = _limits(name, problem, is_shape)
        limits["bytes a vertex"] = allowed_bytes_a_vertex(problem.partition(",")[0], name, matrix)
        goal = {
            "target": ", ".join(f"{key} ≤ {limit:,}" for key, limit in limits.items()),
            "met": all(work[key] <= limit for key, limit in limits.items()),
        }
        rows.append({"graph": name, "problem": problem} | work | goal)
    return rows


def _host_overheads() -> list[Row]:
    """Times, but of the host alone: our Python around a launch, and NVRTC."""
    import cupy

    rows, device, launch = [], gpu(), Run.launch
    graph, launches = shape_graph("cliques", 5000).to("cuda"), {}

    def record(run: Run, name: str, *arguments: Any) -> None:
        launches[name] = arguments
        launch(run, name, *arguments)

    with mock.patch.object(Run, "launch", record):
        gpuconn.strongly_connected_components(graph)
        gpuconn.biconnected_components(graph)
    stubs = {k: f._replace(call=lambda *_: None) for k, f in device._functions.items()}
    with mock.patch.object(device, "_functions", stubs), Run(device) as run:
        calls = [partial(run.launch, name, *arguments) for name, arguments in launches.items()]
        slowest = 1e3 * max(in_turn(list(calls), 200)[1])
    rows.append(
        {"step": "our Python for the slowest launch, µs", "time": slowest}
        | target(slowest, most=15)
    )
    with mock.patch.dict(os.environ, CUPY_COMPILE_WITH_PTX="0", CUPY_CACHE_DIR=os.devnull):
        image = Compiler(cupy, device.architecture).image
        for connection, most in _MAX_COMPILE_SECONDS.items():
            paths = [KERNEL_DIR / file for file in KERNEL_FILES[connection]]
            with ThreadPoolExecutor(thread_count()) as pool:
                seconds = once(partial(image, KERNEL_DIR / "primitives/validate.cu"))[1] / 1e3
                seconds += once(lambda: list(pool.map(image, paths)))[1] / 1e3  # noqa: B023
            rows.append(
                {"step": f"compiling for {connection}, s", "time": seconds}
                | target(seconds, most=most)
            )
    return rows


def _on_simulator(*arguments: object) -> list[Row]:
    environment = os.environ | {"PYTHONPATH": str(_SIMULATOR), "CUDA_CACHE_DISABLE": "1"}
    command = [sys.executable, "-m", __name__, *map(str, arguments)]
    return json.loads(subprocess.check_output(command, env=environment))


def _lacks_simulator() -> bool:
    if not _SIMULATOR.is_dir():
        print("skipped, since tests/simulator is not here")
    return not _SIMULATOR.is_dir()


def run(settings: Settings) -> list[Row]:
    if _lacks_simulator():
        return []
    ordered = ["kron" + _SORTED] if "kron" in settings.shapes else []
    sources = [*settings.real_graphs, *settings.shapes, *ordered, *HARD]
    with ThreadPoolExecutor(thread_count()) as pool:
        parts = pool.map(lambda source: _on_simulator(source, settings.n // 10), sources)
        return sorted((row for part in parts for row in part), key=lambda row: row["problem"])


def run_host(settings: Settings) -> list[Row]:
    return [] if _lacks_simulator() else _on_simulator()


if __name__ == "__main__":
    print(
        json.dumps(
            _count_graph(sys.argv[1], int(sys.argv[2])) if sys.argv[1:] else _host_overheads()
        )
    )
