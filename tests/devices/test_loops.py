"""Loops on the device: bounded launches, the fallback, and stale loads between their steps."""

import numpy as np
import pytest
from support import check_components, host, shape_edges

import gpuconn
from gpuconn._devices import Run, choice, cpu, cuda
from gpuconn._formats.shapes import path
from gpuconn._primitives import closure, frontiers

METHODS = [("strong", "auto"), ("strong", "partition"), ("strong", "ispan"), ("weak", "hybrid")]


def check_every_loop(edges, device):
    results = [check_components(edges, *method, device) for method in METHODS]
    graph = edges.graph()
    np.testing.assert_array_equal(
        host(gpuconn.condensation(graph.to(device)).order), gpuconn.condensation(graph).order
    )
    return results[0].stats


@pytest.mark.parametrize("shape", ["kron", "mesh", "kmers"])
def test_a_loop_goes_on_from_one_bounded_launch_to_the_next(shape, device, monkeypatch):
    edges = shape_edges(shape, 700)
    monkeypatch.setattr(cpu, "_LOOP_BUDGET", 50)
    monkeypatch.setattr(cuda, "_LOOP_BUDGET_PER_MULTIPROCESSOR", 1)
    check_every_loop(edges, device)


def test_progress_can_stop_a_deep_search_part_way(device):
    ring = path(200_000).plus(np.array([199_999]), np.array([0])).graph().to(device)
    with Run(ring._device) as run:
        queues, reached = frontiers.for_graph(run, ring._edges.stored), run.full(6250, 0, "u4")
        run.launch("start_closure", 1, 0, queues, reached, None)
    with pytest.raises(ZeroDivisionError), Run(ring._device, lambda *_: 1 / 0) as run:
        closure.by_levels(run, "", ring._edges.stored, queues, closure.Patience(10**9), reached)
    assert 1000 < np.bitwise_count(host(reached)).sum() < 5000


@pytest.mark.parametrize("how", ["card", "variable"])
@pytest.mark.parametrize("shape", ["kron", "mesh"])
def test_without_cooperative_launch(shape, how, simulator, monkeypatch):
    from cuda_simulator.driver import CARD

    if how == "card":
        monkeypatch.setitem(CARD, "cooperativeLaunch", 0)
        monkeypatch.setattr(choice, "_opened", {})
    else:
        monkeypatch.setenv("GPUCONN_COOPERATIVE", "0")
    with simulator.count() as counts:
        check_every_loop(shape_edges(shape, 1000), "cuda")
    assert counts.barriers == 0


@pytest.mark.parametrize("schedule", range(2))
@pytest.mark.parametrize("shape", ["rmat", "mesh", "sparse", "chain", "wide_band"])
def test_teams_of_many_blocks_with_stale_loads(shape, schedule, simulator, monkeypatch):
    monkeypatch.setattr(cuda, "_LOOP_ITEMS_PER_BLOCK", 40)
    monkeypatch.setattr(cuda, "_LOOP_WORK_PER_BLOCK", 300)
    simulator.seed(schedule)
    with simulator.stale_loads(), simulator.count() as counts:
        check_every_loop(shape_edges(shape, 500, schedule), "cuda")
    assert counts.barriers > 20
