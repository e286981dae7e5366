import lzma
import pickle

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, strategies
from scipy.cluster import hierarchy
from scipy.spatial.distance import pdist
from support import ROOT, canonical, host, scipy_labels, shape_edges, size_for, small_graphs

import gpuconn
from gpuconn._algorithms.forest import auto
from gpuconn._formats.shapes import SHAPES

ZIPCODES = ROOT.parent / "shared" / "weighted" / "zipcodes_knn5.csv.xz"


@pytest.fixture(params=["kruskal", "boruvka", "cuda"])
def device(request, monkeypatch):
    """Each method, on each device that has it."""
    if request.param == "cuda":
        request.getfixturevalue("cupy")
        return "cuda"
    monkeypatch.setenv("GPUCONN_THREADS", "4")
    if request.param == "boruvka":
        monkeypatch.setattr(auto, "_MIN_BORUVKA_THREADS", 1)
        monkeypatch.setattr(auto, "_MIN_BORUVKA_EDGES", 0)
    return "cpu"


def kruskal(n, sources, targets, weights, maximum=False):
    """The edges, and the sizes of the clusters at their ends."""
    parent, size, edges, sizes = list(range(n)), [1] * n, [], []
    values = list(weights) if weights.itemsize > 8 else weights.tolist()

    def root(v):
        while parent[v] != v:
            parent[v] = parent[parent[v]]
            v = parent[v]
        return v

    numbers = [i for i, value in enumerate(values) if value == value]
    for i in sorted(numbers, key=values.__getitem__, reverse=maximum):
        a, b = root(int(sources[i])), root(int(targets[i]))
        if a != b:
            edges.append(i)
            sizes.append([size[a], size[b]])
            parent[a], size[b] = b, size[a] + size[b]
    return edges, sizes


def check(edges, weights, device, maximum=False):
    n, sources, targets = edges
    graph = gpuconn.Graph.from_edges(sources, targets, n, device=device)
    forest = gpuconn.spanning_forest(graph, weights, maximum=maximum)
    numbers, sizes = kruskal(n, sources, targets, weights, maximum)
    assert (forest.edges.dtype, host(forest.edges).tolist()) == (np.int64, numbers)
    assert forest.weights.dtype == weights.dtype
    np.testing.assert_array_equal(host(forest.weights), weights[numbers])
    assert host(forest.sizes).tolist() == sizes
    return forest


def weights_like(kind, m, rng):
    if kind == "ties":
        return rng.integers(-2, 3, m).astype(np.int8)
    if kind == "extreme ties":
        return rng.choice([-(2**63), 1 - 2**63, 2**63 - 2, 2**63 - 1], m, p=[0.1, 0.1, 0.4, 0.4])
    if kind == "last bits":
        close = 1 + rng.integers(0, m // 2 + 1, m) * np.finfo(float).eps
        return np.where(rng.random(m) < 0.01, -1e300, close)
    if kind == "past 2^53":
        return rng.choice([-(2**63), 2**53, 2**63 - 64], m) + rng.integers(0, 64, m)
    if kind == "unsigned":
        return rng.choice(np.array([0, 2**63, 2**64 - 9], np.uint64), m) + rng.integers(
            0, 9, m, "u8"
        )
    if kind == "special":
        return rng.choice([np.nan, np.inf, -np.inf, 0.0, -0.0, 5e-324, -1.5], m)
    if kind == "sorted":
        return np.arange(m, dtype=np.uint32)
    return np.ones(m, bool) if kind == "equal" else rng.normal(size=m).astype(kind)


KINDS = [
    "ties",
    "extreme ties",
    "last bits",
    "past 2^53",
    "unsigned",
    "special",
    "sorted",
    "equal",
    "f4",
    "f8",
]


@given(small_graphs(), strategies.sampled_from(KINDS), strategies.booleans())
def test_small_graphs(device, edges, kind, maximum):
    check(edges, weights_like(kind, edges[1].size, np.random.default_rng(0)), device, maximum)


@pytest.mark.parametrize("maximum", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_weight(device, kind, maximum):
    n, rng = size_for(device) // 3, np.random.default_rng(1)
    check((n, *rng.integers(0, n, (2, 5 * n))), weights_like(kind, 5 * n, rng), device, maximum)


@pytest.mark.parametrize("shape", SHAPES)
def test_shapes(device, shape):
    edges = shape_edges(shape, size_for(device) // 4)
    forest = check(edges, np.random.default_rng(2).random(edges[1].size), device)
    assert forest.stats.launches <= 40
    assert forest.stats.host_reads <= 10


@pytest.mark.parametrize("maximum", [False, True])
@pytest.mark.parametrize("is_star", [False, True])
def test_sorted_paths_and_stars_take_one_round(device, is_star, maximum):
    steps = np.arange(size_for(device))
    edges = (steps.size + 1, steps * (not is_star), steps + 1)
    assert check(edges, steps * 0.1, device, maximum).stats.rounds == 1


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", ["ties", "last bits", "past 2^53"])
def test_shuffled_schedules_and_stale_loads(simulator, kind, seed):
    rng = np.random.default_rng(seed)
    simulator.seed(seed + 1)
    with simulator.stale_loads():
        check((300, *rng.integers(0, 300, (2, 3000))), weights_like(kind, 3000, rng), "cuda")


@pytest.mark.parametrize("dtype", ["f2", "longdouble"])
def test_other_floats(dtype):
    rng = np.random.default_rng(3)
    weights = 1 + rng.integers(0, 30, 200).astype(dtype) * np.finfo(dtype).eps
    weights[5] = np.nan
    check((50, *rng.integers(0, 50, (2, 200))), weights, "cpu")


def test_without_weights_all_weigh_one(device):
    forest = gpuconn.spanning_forest(gpuconn.Graph.from_edges([1, 0, 0], [2, 2, 1], device=device))
    assert (host(forest.edges).tolist(), host(forest.weights).tolist()) == ([0, 1], [1.0, 1.0])
    assert [forest.cut(limit).count for limit in (0.5, 1)] == [3, 1]


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "dok", "lil", "dia", "bsr", "dense"])
def test_a_matrix_gives_its_own_weights(layout):
    dense = np.array([[0, 8.0, 3, 0], [0, 0, 2, 0], [9, 0, 0, 0], [1, 0, 7, 0]])
    matrix = dense if layout == "dense" else sp.csc_array(dense).asformat(layout)
    forest = gpuconn.spanning_forest(matrix)
    assert forest.weights.tolist() == [1, 2, 3]
    sources, targets = gpuconn.Graph.from_matrix(matrix).edges
    np.testing.assert_array_equal(dense[sources, targets][forest.edges], forest.weights)
    in_order = matrix.data if layout in ("csr", "csc", "coo") else dense[dense != 0]
    np.testing.assert_array_equal(dense[sources, targets], in_order)


def capped(n, sources, targets, scores, threshold, most):
    """Each vertex's last cluster that fits, as the threshold falls."""
    names = np.arange(n)
    for step, level in enumerate(np.unique(scores[scores >= threshold])[::-1], 1):
        labels = scipy_labels(n, sources[scores >= level], targets[scores >= level], "weak")
        names = np.where(np.bincount(labels)[labels] <= most, step * n + labels, names)
    return canonical(names)


@given(small_graphs(), strategies.integers(-3, 3), strategies.integers(1, 15))
def test_cuts(device, edges, threshold, most):
    n, sources, targets = edges
    scores = weights_like("ties", sources.size, np.random.default_rng(n))
    graph = gpuconn.Graph.from_edges(sources, targets, n, device=device)
    for sign in (1, -1):
        forest = gpuconn.spanning_forest(graph, sign * scores, maximum=sign == 1)
        for cap in (None, most):
            found = forest.cut(sign * threshold, max_size=cap)
            np.testing.assert_array_equal(
                host(found.labels), capped(*edges, scores, threshold, cap or n)
            )


def test_thresholds_are_exact():
    graph = gpuconn.Graph.from_edges([0, 1], [1, 2])
    wide = gpuconn.spanning_forest(graph, np.array([2**53, 2**53 + 1]))
    assert [wide.cut(t).count for t in (-np.inf, 2.0**53, 2**53 + 1, 1e30)] == [3, 2, 1, 1]
    assert gpuconn.spanning_forest(graph, np.float32([0.1, 0.2])).cut(0.1).count == 2


def test_linkage_is_scipys(device):
    distances = pdist(np.random.default_rng(4).random((30, 2)))
    graph = gpuconn.Graph.from_edges(*np.triu_indices(30, 1), device=device)
    found = gpuconn.spanning_forest(graph, distances).linkage()
    np.testing.assert_array_equal(found, hierarchy.linkage(distances, "single"))


def test_separate_trees_join_at_infinity():
    matrix = gpuconn.spanning_forest(gpuconn.Graph.from_edges([4, 1], [0, 3], 6), [2, 1]).linkage()
    assert hierarchy.is_valid_linkage(matrix)
    assert matrix[:, 2].tolist() == [1, 2, np.inf, np.inf, np.inf]
    assert canonical(hierarchy.fcluster(matrix, 5, "distance")).tolist() == [0, 1, 2, 1, 0, 3]


@pytest.mark.parametrize("n", [0, 1])
def test_graphs_without_edges(device, n):
    forest = gpuconn.spanning_forest(gpuconn.Graph.from_edges([], [], n, device=device), [])
    assert (forest.edges.size, forest.sizes.shape, forest.linkage().shape) == (0, (0, 2), (0, 4))
    assert forest.cut(1, max_size=2).count == n


def test_moving_and_pickling(device):
    forest = gpuconn.spanning_forest(
        gpuconn.Graph.from_edges([0, 1], [1, 2], device=device), [4, 3]
    )
    for copy in (forest.to("cpu").to(device), pickle.loads(pickle.dumps(forest))):
        assert type(copy.edges) is type(forest.edges)
        assert host(copy.cut(3).labels).tolist() == [0, 1, 1]


@pytest.mark.parametrize(
    ("weights", "error", "message"),
    [
        ([1, 2, 3], ValueError, "weights has 3 values, and there are 2 edges"),
        ([[1], [2]], ValueError, r"weights must be one-dimensional, but its shape is \(2, 1\)"),
        (["a", "b"], TypeError, "weights must hold real numbers"),
        ([1j, 2], TypeError, "weights must hold real numbers, not complex128"),
        (np.ma.array([1, 2], mask=[0, 1]), ValueError, r"weights\[1\] is masked"),
    ],
)
def test_bad_weights(weights, error, message):
    with pytest.raises(error, match=message):
        gpuconn.spanning_forest(gpuconn.Graph.from_edges([0, 1], [1, 2]), weights)


def test_bad_questions():
    forest = gpuconn.spanning_forest(gpuconn.Graph.from_edges([0], [1]), maximum=True)
    with pytest.raises(ValueError, match="max_size must be 1 or more, not 0"):
        forest.cut(max_size=0)
    with pytest.raises(ValueError, match="threshold must be a number, not NaN"):
        forest.cut(np.nan)
    with pytest.raises(ValueError, match="maximum=True"):
        forest.linkage()


@pytest.mark.skipif(not ZIPCODES.exists(), reason="no folder of weighted graphs")
def test_zip_codes(device):
    import pandas as pd

    with lzma.open(ZIPCODES) as file:
        table = pd.read_csv(file, dtype={"source": str, "target": str})
    forest = gpuconn.spanning_forest(gpuconn.Graph.from_table(table, device=device), table["km"])
    assert (forest.edges.size, round(host(forest.weights).sum(), 3)) == (41_989, 290_417.475)
    assert forest.cut(10).count == 9_705
