"""The parts of the CPU's search that only large graphs reach by themselves."""

import numpy as np
import pytest
import scipy.sparse
from hypothesis import given, strategies
from support import (
    TIMED_GRAPHS,
    canonical,
    matrix,
    scipy_labels,
    shape_edges,
    shape_names,
    small_graphs,
)

import gpuconn
from gpuconn._algorithms.scc import cpu, giant, layout, tarjan
from gpuconn._formats.shapes import Edges, uniform
from gpuconn._primitives.closure import Pulling


def graph_of(edges):
    """With its rows unsorted, and its repeats and self-loops."""
    return gpuconn.Graph.from_edges(edges[1], edges[2], edges[0])


def check_strong(edges):
    graph, expected = graph_of(edges), scipy_labels(*edges, "strong")
    result = gpuconn.strongly_connected_components(graph)
    np.testing.assert_array_equal(result.labels, expected)
    assert sum(result.stats.settled.values()) == edges.n
    return result


def check_ordered(edges):
    count, labels = gpuconn.csgraph.connected_components(matrix(*edges), connection="strong")
    np.testing.assert_array_equal(canonical(labels), scipy_labels(*edges, "strong"))
    assert np.unique(labels).tolist() == list(range(count))
    assert (labels[edges.sources] >= labels[edges.targets]).all()


def check_queries(edges, labels, vertices):
    graph = graph_of(edges)
    assert gpuconn.is_connected(graph, "strong") == (labels.max() == 0)
    largest = np.flatnonzero(labels == np.bincount(labels).argmax())
    np.testing.assert_array_equal(gpuconn.largest_component(graph, "strong"), largest)
    for vertex in vertices:
        members = gpuconn.component_of(graph, vertex, "strong")
        np.testing.assert_array_equal(members, np.flatnonzero(labels == labels[vertex]))


def force_layout(monkeypatch, upward, scattered):
    monkeypatch.setattr(
        layout, "sample", lambda graph: layout.Layout(upward, scattered and graph.m > 0)
    )


@given(
    edges=small_graphs(30),
    upward=strategies.booleans(),
    scattered=strategies.booleans(),
    min_core=strategies.integers(1, 5),
    by_heights=strategies.booleans(),
)
def test_cores_sweeps_and_packed_rows(edges, upward, scattered, min_core, by_heights, monkeypatch):
    force_layout(monkeypatch, upward, scattered)
    monkeypatch.setattr(tarjan, "MIN_CORE_VERTICES", min_core)
    monkeypatch.setattr(cpu, "_MIN_RANKED_WORK", 0 if by_heights else 1000)
    edges = Edges(*edges)
    check_queries(edges, check_strong(edges).labels, range(edges.n))
    check_ordered(edges)


@pytest.mark.parametrize("seed", range(120))
def test_chains_of_large_sccs(seed, monkeypatch):
    """The stack holds several pieces when a core is looked for, and the sweeps may be cut short."""
    rng = np.random.default_rng(seed)
    force_layout(monkeypatch, seed % 2, seed % 3)
    effort = giant.FEW_THREADS._replace(pulling=Pulling(int(rng.integers(1, 9)), 9))
    monkeypatch.setattr(giant, "FEW_THREADS", effort)
    monkeypatch.setattr(cpu, "_MIN_RANKED_WORK", 0 if seed % 4 else 10**9)
    n, sources, _ = uniform(9000, rng.uniform(1.2, 5), rng)
    bounds = np.r_[0, np.sort(rng.integers(1, n, 6)), n]
    part = np.searchsorted(bounds, sources, "right")
    ends = np.where(rng.random(sources.size) < 0.01, n, bounds[part])
    edges = Edges(n, sources, rng.integers(bounds[part - 1], ends))
    edges = edges.shuffled(rng) if seed % 5 else edges
    check_queries(edges, check_strong(edges).labels, rng.integers(n, size=3))
    check_ordered(edges)


@pytest.mark.parametrize("shape", shape_names())
def test_shapes_as_if_their_ids_were_scattered(shape, monkeypatch):
    force_layout(monkeypatch, False, True)
    check_strong(shape_edges(shape, 40_000))
    check_ordered(shape_edges(shape, 40_000))


@pytest.mark.parametrize("threads", [1, 3, 64])
def test_sweeps_take_a_wide_giant_with_any_thread_count(threads, monkeypatch):
    monkeypatch.setenv("GPUCONN_THREADS", str(threads))
    edges, phases = uniform(600_000, 4, np.random.default_rng(0)), []
    result = gpuconn.strongly_connected_components(
        graph_of(edges), progress=lambda phase, *_: phases.append(phase)
    )
    np.testing.assert_array_equal(result.labels, scipy_labels(*edges, "strong"))
    assert phases.count("giant") > 1
    assert result.stats.settled["giant"] == result.sizes.max()


def test_a_root_upstream_of_the_giant_does_not_hide_it():
    _, sources, targets = uniform(40_000, 8, np.random.default_rng(0))
    ends = np.array([0, 40_001])
    edges = Edges(40_002, sources + 1, targets + 1).plus(ends, np.array([5, 5]))
    result = check_strong(edges)
    assert result.stats.settled["giant"] == result.sizes.max() > 39_000


@pytest.mark.parametrize(
    ("shape", "upward", "scattered"),
    [
        ("ascending", True, False),
        ("descending", False, False),
        ("two_roots", None, False),
        ("road", None, False),
        ("ring", None, True),
    ],
)
def test_the_sample_tells_how_ids_are_laid_out(shape, upward, scattered):
    ids = layout.sample(graph_of(shape_edges(shape, 900_000))._edges.stored)
    assert ids.is_scattered == scattered
    assert upward is None or ids.leans_upward == upward


@pytest.mark.skipif(not TIMED_GRAPHS.is_dir(), reason="no folder of real graphs")
def test_the_timed_real_graphs_have_their_published_counts():
    rows = [line.split("\t") for line in (TIMED_GRAPHS / "credits.tsv").read_text().splitlines()]
    for name, _, _, _, strong, largest, weak, *_ in rows[1:]:
        graph = scipy.sparse.load_npz(TIMED_GRAPHS / f"{name}.npz")
        result = gpuconn.strongly_connected_components(graph)
        found = result.count, result.sizes.max(), gpuconn.connected_components(graph).count
        assert found == (int(strong), int(largest), int(weak)), name
