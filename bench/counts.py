"""The CUDA device's work, counted by the simulator. A count is never a time."""

import functools
import json
import os
import statistics
import subprocess
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np

import gpuconn
from gpuconn._algorithms import PROBLEMS
from gpuconn._devices import Run
from gpuconn._devices.choice import gpu
from gpuconn._devices.compiler import Compiler
from gpuconn._devices.signatures import Kernel
from gpuconn._devices.threads import thread_count
from gpuconn._formats.shapes import SHAPES, WIDE

from .estimate import ranked_kernels
from .hard_shapes import HARD
from .report import Row, Settings, target
from .scale import allowed_bytes_a_vertex
from .timing import (
    Call,
    as_matrix,
    in_turn,
    once,
    read_matrix,
    shape_graph,
    undirected,
    weighted_triangle,
)

_SIMULATOR = Path(__file__).resolve().parents[1] / "tests" / "simulator"
BUDGETS = {
    "wide strong": {"launches": 70, "host reads": 20, "span": 10_000},
    "strong": {"launches": 150, "host reads": 50, "span": 40_000},
    "weak": {"launches": 24, "host reads": 4, "span": 5_000},
    "blocks": {"launches": 200, "host reads": 40, "span": 20_000},
    "forest": {"launches": 40, "host reads": 10},
}
_MAX_LAUNCHES_BEYOND_BRIDGES = 30
_SORTED = ", sorted by degree"
_MAX_SPAN = {"strong": 10_000, "weak": 2_000, "blocks": 6_000}  # On kron and on real graphs.
_MAX_TRAFFIC: dict[str, dict[str, float]] = {
    "strong": {"kron": 20, "kron" + _SORTED: 20},
    "weak, symmetric": {"random": 9.2, "kron": 7.0, "cit-HepPh": 7.9},
}
# Of release 56ed028, for SCC: traffic, and millions of instructions. Then contention, by problem.
_RELEASED = {
    "circuit-6s286": (93, 91, {"strong": 335_306, "weak": 611, "blocks": 10_427}),
    "cit-HepPh": (71, 27, {"strong": 25_120, "weak": 4_099, "blocks": 4_640}),
    "cnr-2000": (75, 163, {"strong": 265_384, "weak": 1_305, "blocks": 16_398}),
    "mesh-igea": (48, 17, {"strong": 2_658, "weak": 2_044, "blocks": 2_004}),
    "road-FLA": (43, 56, {"strong": 4_761, "weak": 3_954, "blocks": 10_147}),
    "soc-Epinions1": (23, 16, {"strong": 17_271, "weak": 460, "blocks": 4_343}),
    "soc-Slashdot0902": (18, 19, {"strong": 25_441, "weak": 562, "blocks": 4_178}),
}
_MAX_TRAFFIC["strong"] |= {name: 1.25 * counts[0] for name, counts in _RELEASED.items()}
_MAX_COMPILE_SECONDS = {"weak": 0.75, "strong": 1.125, "biconnected": 1.25}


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
        "forest": gpuconn.spanning_forest,
        "outages": gpuconn.outages,
    }.get(problem, gpuconn.connected_components)
    answer = {"forest": "edges", "outages": "vertex_loss"}.get(problem, "labels")
    weights = [cupy.asarray(matrix.data)] if problem == "forest" else []
    n, arrays = matrix.shape[0], (cupy.asarray(matrix.indptr), cupy.asarray(matrix.indices))
    built = gpuconn.Graph.from_csr(*arrays) if problem == "weak, symmetric" else None
    with cupy.simulator.count() as counts:
        result = solve(built or gpuconn.Graph.from_csr(*arrays), *weights)
    if not np.array_equal(getattr(result, answer).get(), getattr(solve(matrix), answer)):
        raise AssertionError(f"the two devices disagree on {problem}")
    return {
        "traffic": 32 * counts.sectors / (4 * matrix.nnz + 8 * n),
        "launches": counts.launches,
        "host reads": counts.host_reads,
        "span": counts.span,
        "million instructions": counts.instructions / 1e6,
        "contention": counts.contention,
        "barriers": counts.barriers,
        "active lanes": counts.active_lanes,
        "bytes a vertex": counts.peak_bytes / n,
        "on host": result.stats.settled.get("host", 0),
        "ranking": ranked_kernels(counts),
    }


def _launches_beyond_bridges(matrix: Any) -> int:
    """Of outages with their cut classes."""
    import cupy

    arrays = cupy.asarray(matrix.indptr), cupy.asarray(matrix.indices)
    with cupy.simulator.count() as for_bridges:
        gpuconn.bridges(gpuconn.Graph.from_csr(*arrays))
    with cupy.simulator.count() as for_outages:
        _ = gpuconn.outages(gpuconn.Graph.from_csr(*arrays)).cut_class
    return int(for_outages.launches - for_bridges.launches)


def _limits(name: str, problem: str, is_shape: bool) -> dict[str, float]:
    limits: dict[str, float] = {**BUDGETS.get(budget_name(problem, name), {})} if is_shape else {}
    if problem == "strong" and not is_shape:
        limits |= BUDGETS["wide strong"]
    if problem == "forest":
        limits |= BUDGETS["forest"]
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
    for problem in ("strong", "weak", "blocks", "weak, symmetric", "forest", "outages"):
        if problem.endswith("symmetric") and name not in _MAX_TRAFFIC[problem]:
            continue
        prepare = {"weak, symmetric": undirected, "forest": weighted_triangle}.get(problem)
        given = matrix if prepare is None else prepare(matrix)
        work = count_work(problem, given)
        limits = _limits(name, problem, is_shape)
        if problem == "outages":
            work["launches beyond bridges"] = _launches_beyond_bridges(given)
            limits["launches beyond bridges"] = _MAX_LAUNCHES_BEYOND_BRIDGES
        limits["bytes a vertex"] = allowed_bytes_a_vertex(problem.partition(",")[0], name, given)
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

    def record_loop(kernel: Kernel, *arguments: Any) -> int:
        loops[kernel.name] = (kernel, *arguments)
        return launch_loop(kernel, *arguments)

    launch_loop, loops = device.launch_loop, dict[str, Any]()
    with (
        mock.patch.object(Run, "launch", record),
        mock.patch.object(device, "launch_loop", record_loop),
    ):
        gpuconn.strongly_connected_components(graph)
        gpuconn.biconnected_components(graph)
    stubs = {k: f._replace(call=lambda *_, **__: None) for k, f in device._functions.items()}
    with mock.patch.object(device, "_functions", stubs), Run(device) as run:
        calls: list[Call] = [
            functools.partial(run.launch, name, *arguments) for name, arguments in launches.items()
        ]
        calls += [functools.partial(device.launch_loop, *arguments) for arguments in loops.values()]
        slowest = 1e3 * max(in_turn(list(calls), 200)[1])
    rows.append(
        {"step": "our Python for the slowest launch, µs", "time": slowest}
        | target(slowest, most=15)
    )
    with mock.patch.dict(os.environ, CUPY_COMPILE_WITH_PTX="0", CUPY_CACHE_DIR=os.devnull):
        image = Compiler(cupy, device.architecture).image
        for connection, most in _MAX_COMPILE_SECONDS.items():
            units = PROBLEMS[connection].units
            with ThreadPoolExecutor(thread_count()) as pool:
                seconds = once(functools.partial(image, ("primitives/validate.cu",)))[1] / 1e3
                seconds += once(lambda: list(pool.map(image, units)))[1] / 1e3  # noqa: B023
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


def _against_release(rows: list[Row]) -> Iterator[Row]:
    """Geometric means over the real graphs, as fractions of the release's counts."""
    for problem in ("strong", "weak", "blocks"):
        pairs = [
            (row, _RELEASED[row["graph"]])
            for row in rows
            if row["problem"] == problem and row["graph"] in _RELEASED
        ]
        ratios = {"contention": ([row["contention"] / old[2][problem] for row, old in pairs], 0.25)}
        if problem == "strong":
            ratios["million instructions"] = (
                [row["million instructions"] / old[1] for row, old in pairs],
                0.667,
            )
        for measure, (values, most) in ratios.items() if pairs else ():
            mean = statistics.geometric_mean(values)
            yield {"graph": "mean, over 56ed028's", "problem": problem, measure: mean} | target(
                mean, most=most
            )


@functools.cache
def _count_all(sources: tuple[object, ...], n: int) -> list[Row]:
    if _lacks_simulator():
        return []
    with ThreadPoolExecutor(thread_count()) as pool:
        return [
            row for part in pool.map(lambda one: _on_simulator(one, n), sources) for row in part
        ]


def run(settings: Settings) -> list[Row]:
    ordered = ["kron" + _SORTED] if "kron" in settings.shapes else []
    rows = _count_all(settings.real_graphs, 0) + _count_all(
        (*settings.shapes, *ordered, *HARD), settings.n // 10
    )
    rows = [{key: row[key] for key in row if key != "ranking"} for row in rows]
    return sorted([*rows, *_against_release(rows)], key=lambda row: row["problem"])


def run_ranking(settings: Settings) -> list[Row]:
    return [
        {"graph": row["graph"], "problem": row["problem"]} | kernel
        for row in _count_all(settings.real_graphs, 0)
        for kernel in row["ranking"]
    ]


def run_host(settings: Settings) -> list[Row]:
    return [] if _lacks_simulator() else _on_simulator()


if __name__ == "__main__":
    print(
        json.dumps(
            _count_graph(sys.argv[1], int(sys.argv[2])) if sys.argv[1:] else _host_overheads()
        )
    )
