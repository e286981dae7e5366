"""What the CUDA device's calls cost, by the simulator's counts."""

import numpy as np
import pytest
from support import shape_edges

import gpuconn
from bench.counts import BUDGETS, budget_name, count_work, sorted_by_degree
from bench.scale import allowed_bytes_a_vertex
from bench.timing import as_matrix, undirected
from gpuconn._devices.compiler import BLOCK_THREADS, OPTIONS, source_of


def test_expansion_keeps_its_lanes_busy_on_a_kronecker_graph(simulator):
    graph = shape_edges("kron", 30_000).graph().to("cuda")
    with simulator.count() as counts:
        gpuconn.strongly_connected_components(graph, "ispan")
        gpuconn.strongly_connected_components(graph)
    for name in ("bfs_both_ways", "reach_by_levels"):
        assert (
            simulator.lane_use([kernel for kernel in counts.kernels if kernel.name == name]) >= 0.7
        )


@pytest.mark.parametrize("method", ["auto", "partition", "ispan", "weak", "fastsv", "blocks"])
def test_a_hub_is_shared_out_over_the_grid(method, simulator):
    """One block alone would take nearly 4,000 steps for each access to an edge."""
    graph = gpuconn.Graph.from_csr([0, 10**6, 10**6], np.ones(10**6, np.int32), device="cuda")
    solve = {
        "weak": gpuconn.connected_components,
        "fastsv": lambda graph: gpuconn.connected_components(graph, method),
        "blocks": gpuconn.biconnected_components,
    }.get(method, lambda graph: gpuconn.strongly_connected_components(graph, method))
    with simulator.count() as counts:
        assert solve(graph).count == (1 if method in ("weak", "fastsv", "blocks") else 2)
    assert max(kernel.span for kernel in counts.kernels) < 600


def test_sorting_ids_by_degree_does_not_lengthen_the_span(simulator):
    matrix = as_matrix(shape_edges("kron", 16_000).graph())
    for problem in ("strong", "weak", "blocks"):
        shuffled, ordered = (count_work(problem, m) for m in (matrix, sorted_by_degree(matrix)))
        assert ordered["span"] < 1.5 * shuffled["span"], problem


def test_wide_graphs_take_few_passes(simulator):
    matrix = as_matrix(shape_edges("kron", 30_000).graph())
    assert count_work("strong", matrix)["traffic"] <= 20
    assert count_work("weak, symmetric", undirected(matrix))["traffic"] <= 7


@pytest.mark.parametrize("shape", ["kron", "kmers", "ring", "star_both", "ascending"])
def test_work_stays_within_the_budgets(shape, simulator):
    """`make bench` checks every shape, at the size that the budgets are stated for."""
    stored = as_matrix(shape_edges(shape, 20_000).graph())
    for problem in ("strong", "weak", "blocks"):
        work = count_work(problem, stored)
        limits = BUDGETS[budget_name(problem, shape)]
        assert all(work[key] <= limit for key, limit in limits.items()), (problem, work)
        assert work["on host"] == 0


@pytest.mark.parametrize("shape", ["tournament", "ordered_band", "mid_sized"])
def test_a_graph_without_a_giant_stays_within_the_memory_limit(shape, simulator):
    matrix = as_matrix(shape_edges(shape, 10_000).graph())
    used = count_work("strong", matrix)["bytes a vertex"]
    assert used <= allowed_bytes_a_vertex("strong", shape, matrix)


def test_nearly_every_resident_warp_gets_a_tile(simulator, cupy):
    code = (
        source_of(("operators/operators.cuh",))
        + """extern "C" __global__ void count_busy(const i64* offsets, int* busy) {
            const Tiling tiling(Csr{offsets, nullptr, 1}, MIN_STAGED_TILE_ITEMS);
            if (lane() == 0) atomicAdd(busy, warp_index() * tiling.tile < tiling.items);
        }"""
    )
    count_busy = cupy.RawKernel(code, "count_busy", OPTIONS)
    offsets = cupy.array([0, 30_000_000])
    for blocks in (20 * 4, 58 * 6, 108 * 6, 114 * 8, 132 * 8, 188 * 6):
        busy = cupy.zeros(1, np.int32)
        count_busy((blocks,), (BLOCK_THREADS,), (offsets, busy))
        assert busy.item() >= 0.98 * blocks * BLOCK_THREADS / 32
