"""The CPU's choice of plan, and its parallel plan with the thresholds lowered."""

import json

import numpy as np
import pytest
from hypothesis import given, strategies
from support import (
    canonical,
    check_components,
    matrix,
    scipy_labels,
    shape_edges,
    shape_names,
    small_graphs,
)

import gpuconn
from bench.ordered_shapes import ORDERED
from gpuconn._algorithms.bcc import skeleton
from gpuconn._algorithms.scc import cpu, giant, layout, order, ranges, stakes
from gpuconn._devices import CPU, Run, _host
from gpuconn._formats.shapes import Edges
from gpuconn._primitives.closure import Pulling


@pytest.fixture(params=["giant", "no giant", "ranges"])
def any_size_is_parallel(request, monkeypatch):
    def giant_effort(_):
        return giant.MANY_THREADS if request.param == "giant" else None

    monkeypatch.setattr(stakes, "MIN_WORK", 0)
    monkeypatch.setattr(stakes.Stakes, "_affords", lambda *_: True)
    monkeypatch.setattr(stakes, "_LAUNCHES", -(10**12))
    monkeypatch.setattr(stakes.Stakes, "giant_effort", giant_effort)
    monkeypatch.setattr(stakes, "_MIN_INNER_SHARE", 0 if request.param == "ranges" else 2)
    monkeypatch.setattr(cpu, "_MIN_RANKED_WORK", 0)
    monkeypatch.setattr(order, "_MIN_LEVEL_WORK", 0)
    monkeypatch.setattr("gpuconn._devices.cpu._MIN_WORK_PER_THREAD", 512)


def every_answer(edges, threads, monkeypatch):
    monkeypatch.setenv("GPUCONN_THREADS", str(threads))
    graph = gpuconn.Graph.from_edges(edges.sources, edges.targets, edges.n)
    plan = check_components(edges, "strong", "auto", "cpu").stats.plan
    return plan, [
        gpuconn.csgraph.connected_components(matrix(*edges), connection="strong")[1].tolist(),
        gpuconn.largest_component(graph, "strong").tolist(),
        gpuconn.is_connected(graph, "strong"),
        gpuconn.component_of(graph, edges.n // 2, "strong").tolist(),
        gpuconn.condensation(graph).order.tolist(),
    ]


@pytest.mark.parametrize("shape", shape_names())
def test_no_answer_depends_on_the_thread_count(shape, any_size_is_parallel, monkeypatch):
    edges = shape_edges(shape, 12_000)
    (few, expected), (many, found) = (every_answer(edges, k, monkeypatch) for k in (2, 12))
    assert (few, many, found) == ("tarjan", "parallel", expected)


@given(edges=small_graphs(30), pulls=strategies.integers(0, 3), scattered=strategies.booleans())
def test_small_graphs_by_many_threads(edges, pulls, scattered, any_size_is_parallel, monkeypatch):
    monkeypatch.setattr(giant, "MANY_THREADS", giant.Effort(Pulling(pulls, 3, 1), pulls % 2))
    monkeypatch.setattr(
        layout, "sample", lambda graph: layout.Layout(False, scattered and graph.m > 0)
    )
    edges = Edges(*edges)
    assert every_answer(edges, 32, monkeypatch)[1] == every_answer(edges, 1, monkeypatch)[1]


@pytest.fixture
def steady_clock(monkeypatch):
    """The search takes 3 ns for each item of a window, and the phases take no time."""
    probe = ranges.probe
    monkeypatch.setattr(ranges, "probe", lambda *a: probe(*a)._replace(nanoseconds_per_item=3))
    monkeypatch.setattr(stakes, "process_time_ns", lambda: 0)


@pytest.mark.parametrize("threads", [8, 16])
@pytest.mark.parametrize("shape", ["sorted_dag", "dense_sorted_dag", "ladder", "layers"])
def test_an_ordered_dag_is_left_to_the_search(shape, threads, steady_clock, monkeypatch):
    monkeypatch.setenv("GPUCONN_THREADS", str(threads))
    edges = ORDERED[shape](1_000_000, np.random.default_rng(0))
    result = gpuconn.strongly_connected_components(edges.graph())
    assert (result.count, result.stats.plan.endswith("tarjan")) == (edges.n, True)


@pytest.mark.parametrize("shape", ["road", "mesh", "random", "ordered_band", "star_both"])
def test_ranges_give_the_components_of_their_own_edges(shape, monkeypatch):
    monkeypatch.setenv("GPUCONN_THREADS", "2")
    n, sources, targets = edges = shape_edges(shape, 30_000)
    graph = edges.graph()._edges.stored
    with Run(CPU) as run:
        group = ranges.group_within_ranges(run, graph, layout.sample(graph))
    bounds = np.searchsorted(np.arange(n + 1) + graph.offsets, graph.work * np.arange(7) // 6)
    inner = bounds.searchsorted(sources, "right") == bounds.searchsorted(targets, "right")
    expected = scipy_labels(n, sources[inner], targets[inner], "strong")
    np.testing.assert_array_equal(canonical(group), expected)


@pytest.mark.parametrize(
    ("shape", "n", "threads", "plan"),
    [
        ("road", 2_000_000, 32, "parallel"),
        ("road", 1_000_000, 4, "tarjan"),
        ("road", 50_000, 32, "tarjan"),
        ("random", 600_000, 32, "giant, then tarjan"),
    ],
)
def test_the_plan_follows_the_threads_the_size_and_the_giant(
    shape, n, threads, plan, steady_clock, monkeypatch
):
    monkeypatch.setenv("GPUCONN_THREADS", str(threads))
    graph = shape_edges(shape, n).graph()
    result = gpuconn.strongly_connected_components(graph)
    forced = gpuconn.strongly_connected_components(graph, algorithm="tarjan")
    assert (result.stats.plan, forced.stats.plan, forced.stats.method) == (plan, "tarjan", "tarjan")
    np.testing.assert_array_equal(result.labels, forced.labels)


def test_the_serial_search_is_refused_on_a_gpu(cupy, command):
    graph = gpuconn.Graph.from_edges([0], [1], device="cuda")
    with pytest.raises(ValueError, match=r"'tarjan' is a serial search for the CPU.* cuda:0"):
        gpuconn.strongly_connected_components(graph, "tarjan")
    assert (
        gpuconn.strongly_connected_components(graph, "tarjan", device="auto").stats.device == "cpu"
    )
    with pytest.raises(ValueError, match="give only one"):
        gpuconn.strongly_connected_components(graph, "ispan", algorithm="tarjan")
    command("generate", "ring", 50, "-o", "ring.npz")
    summary = json.loads(command("scc", "ring.npz", "--algorithm", "tarjan", "--json").stdout)
    assert (summary["method"], summary["plan"], summary["count"]) == ("tarjan", "tarjan", 1)


@pytest.mark.parametrize("shape", ["road", "kron", "kmers"])
def test_many_threads_root_a_forest_by_its_tour(shape, monkeypatch):
    graph = shape_edges(shape, 40_000).graph()
    expected = gpuconn.biconnected_components(graph).labels, gpuconn.bridges(graph)
    monkeypatch.setenv("GPUCONN_THREADS", "16")
    monkeypatch.setattr(skeleton, "_MIN_TOUR_VERTICES", 0)
    monkeypatch.setattr(skeleton, "usable_cpus", lambda: 2)
    assert not skeleton._takes_tour(CPU, 10**8)
    monkeypatch.setattr(skeleton, "usable_cpus", lambda: 16)
    assert skeleton._takes_tour(CPU, graph.num_vertices)
    np.testing.assert_array_equal(gpuconn.biconnected_components(graph).labels, expected[0])
    np.testing.assert_array_equal(gpuconn.bridges(graph), expected[1])


def test_the_pool_reports_each_launch_on_a_team(monkeypatch):
    graph = shape_edges("road", 250_000).graph()
    monkeypatch.setenv("GPUCONN_THREADS", "1")
    assert _host.time_teams(lambda: gpuconn.connected_components(graph)) == []
    monkeypatch.setenv("GPUCONN_THREADS", "8")
    teams = _host.time_teams(lambda: gpuconn.connected_components(graph))
    assert len(teams) >= 4
    assert all(total // 8 <= busiest <= total for total, _, busiest in teams)
