"""The CPU's shortcuts for SCC, which only large graphs take by themselves."""

import numpy as np
import pytest
from hypothesis import given, strategies
from support import canonical, matrix, scipy_labels, shape_edges, small_graphs

import gpuconn
from gpuconn._devices import CPU, Run
from gpuconn._scc import path_search
from gpuconn._scc.survey import Survey, survey
from gpuconn._shapes import Edges, path, uniform


def band(n, degree, width, rng):
    """Edges lead to ids at most `width` away, either way."""
    sources = rng.integers(0, n, int(n * degree))
    return Edges(n, sources, (sources + rng.integers(-width, width + 1, sources.size)) % n)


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


@pytest.fixture
def tile_outcomes(monkeypatch):
    """Whether each search of tiles has finished."""
    outcomes, search = [], path_search._search_tiles

    def spy(*arguments):
        names = search(*arguments)
        outcomes.append(names is not None)
        return names

    monkeypatch.setattr(path_search, "_search_tiles", spy)
    return outcomes


@pytest.mark.parametrize("seed", range(60))
def test_tiles_of_any_size(seed, monkeypatch):
    monkeypatch.setattr(path_search, "_EXIT_SHARE", 1)
    rng = np.random.default_rng(seed)
    edges = band(int(rng.integers(70, 3000)), rng.uniform(0.8, 6), int(rng.integers(1, 5)), rng)
    with Run(CPU) as run:
        names = path_search._search_tiles(run, graph_of(edges)._edges.stored, 32 << seed % 4)
    expected = scipy_labels(*edges, "strong")
    np.testing.assert_array_equal(names, np.unique(expected, return_index=True)[1][expected])


@pytest.mark.parametrize("threads", [1, 3, 8])
@pytest.mark.parametrize("degree", [1.6, 3, 7])
def test_tiles_with_any_thread_count(degree, threads, tile_outcomes, monkeypatch):
    monkeypatch.setenv("GPUCONN_THREADS", str(threads))
    check_strong(band(90_001, degree, 40, np.random.default_rng(threads)))
    assert tile_outcomes == [True]


def test_tiles_give_way_when_every_vertex_leaks(tile_outcomes, monkeypatch):
    """One ring, up the even ids and down the odd ones."""
    monkeypatch.setenv("GPUCONN_THREADS", "4")
    stops = np.r_[0:80_000:2, 79_999:0:-2]
    assert check_strong(Edges(stops.size, stops, np.roll(stops, -1))).count == 1
    assert tile_outcomes == [False]


@given(edges=small_graphs(30))
def test_the_head_start_on_small_graphs(edges, monkeypatch):
    monkeypatch.setattr("gpuconn._scc.auto._SMALL", 0)
    monkeypatch.setattr("gpuconn._scc.auto.SPARSE_DEGREE", 0)
    monkeypatch.setattr("gpuconn._scc.giant._WALK_DEGREE", 0)
    monkeypatch.setattr("gpuconn._scc.giant._WALK_SHARE", 1)
    graph = graph_of(edges)
    labels = check_strong(Edges(*edges)).labels
    assert gpuconn.is_connected(graph, "strong") == (labels.max() == 0)
    for vertex in range(edges[0]):
        members = gpuconn.component_of(graph, vertex, "strong")
        np.testing.assert_array_equal(members, np.flatnonzero(labels == labels[vertex]))


def test_a_hub_upstream_of_the_giant_does_not_hide_it():
    core = uniform(40_000, 8, np.random.default_rng(0))
    edges = Edges(core.n + 1, core.sources, core.targets).plus(np.full(99, core.n), np.arange(99))
    result = check_strong(edges)
    assert result.stats.settled["giant"] == result.sizes.max() > 39_000
    assert gpuconn.component_of(graph_of(edges), core.n, "strong").tolist() == [core.n]


def test_an_scc_downstream_does_not_replace_the_giant():
    """The hub's first edge leads to a part that the walk cannot come back from."""
    rng = np.random.default_rng(0)
    trap, core = uniform(4000, 8, rng), uniform(36_000, 8, rng)
    edges = Edges(40_000, trap.sources, trap.targets).plus(np.full(99, 4000), np.arange(99))
    result = check_strong(edges.plus(core.sources + 4000, core.targets + 4000))
    assert result.stats.settled["giant"] == result.sizes.max() > 35_000


@pytest.mark.parametrize("degree", [1.8, 2, 3])
def test_sweeps_take_a_slowly_growing_giant_among_scattered_ids(degree, monkeypatch):
    sizes, search = [], path_search._search_whole

    def spy(run, graph, plan, giant, numbered):
        sizes.append(giant.joined.size)
        return search(run, graph, plan, giant, numbered)

    monkeypatch.setattr(path_search, "_search_whole", spy)
    result = check_strong(uniform(200_000, degree, np.random.default_rng(0)))
    assert sizes[0] > 0.9 * result.sizes.max() > 50_000


@given(edges=small_graphs(30), upward=strategies.booleans())
def test_the_plain_search_on_small_graphs(edges, upward, monkeypatch):
    plan = Survey(leans_upward=upward, is_one_way=True, is_regular=True)
    monkeypatch.setattr("gpuconn._scc.auto.survey", lambda *_: plan)
    check_strong(Edges(*edges))
    check_ordered(Edges(*edges))


@pytest.mark.parametrize("upward", [True, False])
def test_ids_in_topological_order_need_no_search(upward):
    n, *ends = uniform(50_001, 3, np.random.default_rng(0))
    low, high = np.sort(ends, axis=0)
    edges = Edges(n, *((low, high) if upward else (high, low))).plus(np.arange(n), np.arange(n))
    assert check_strong(edges).stats.settled == {"ordered ids": n}
    check_ordered(edges)


@pytest.mark.parametrize("upward", [True, False])
@pytest.mark.parametrize("turn", [0, 31, 20_000, 49_999])
def test_one_edge_against_the_order_is_found(turn, upward):
    n, low, high = path(50_001).plus(np.array([turn + 1]), np.array([turn]))
    edges = Edges(n, *((low, high) if upward else (high, low)))
    assert check_strong(edges).count == n - 1
    check_ordered(edges)


@pytest.mark.parametrize(
    ("shape", "is_regular"),
    [("pairs", True), ("ordered_tree", True), ("road", False), ("ring", False), ("random", False)],
)
def test_the_survey_tells_regular_graphs(shape, is_regular):
    with Run(CPU) as run:
        plan = survey(run, shape_edges(shape, 60_000).graph()._edges.stored)
    assert plan.is_regular == is_regular
