import pickle

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, strategies
from support import host, scipy_labels, size_for, small_graphs

import gpuconn
from gpuconn import Graph


class OnlyDlpack:
    def __init__(self, values):
        self._array = np.array(values)

    def __dlpack__(self, **options):
        return self._array.__dlpack__(**options)

    def __dlpack_device__(self):
        return self._array.__dlpack_device__()


def ends_of(graph):
    assert {end.dtype for end in graph.edges} == {np.dtype(np.int32)}
    return [host(end).tolist() for end in graph.edges]


def graph_as(layout, n, sources, targets, device):
    """The graph, and its edges by number."""
    if layout == "list":
        return Graph.from_edges(sources, targets, n, device=device), sources, targets
    rows, columns = (sources, targets) if layout == "csr" else (targets, sources)
    order = np.argsort(rows, kind="stable")
    parts = (np.ones(order.size), columns[order], np.searchsorted(rows[order], np.arange(n + 1)))
    matrix = getattr(sp, f"{layout}_array")(parts, shape=(n, n))
    return Graph.from_matrix(matrix, device=device), sources[order], targets[order]


@pytest.mark.parametrize("layout", ["list", "csr", "csc"])
@given(edges=small_graphs(), seed=strategies.integers(0, 9))
def test_order_lasts(edges, seed, layout, device):
    graph, sources, targets = graph_as(layout, *edges, device)
    gpuconn.strongly_connected_components(graph)
    for same in (graph, graph.to("cpu").to(device), pickle.loads(pickle.dumps(graph))):
        assert ends_of(same) == [sources.tolist(), targets.tolist()]
    kept = np.random.default_rng(seed).random(edges[0]) < 0.7
    rank, inner = np.cumsum(kept) - 1, kept[sources] & kept[targets]
    assert ends_of(graph.subgraph(kept)) == [
        rank[end[inner]].tolist() for end in (sources, targets)
    ]


@pytest.mark.parametrize("layout", ["list", "csr"])
def test_order_in_many_small_subgraphs(layout, device):
    n, rng = size_for(device), np.random.default_rng(0)
    graph, sources, targets = graph_as(layout, n, *rng.integers(0, n, (2, 8 * n)), device)
    for count in (n // 20, n // 30, n // 2):
        inner = (sources < count) & (targets < count)
        expected = [sources[inner].tolist(), targets[inner].tolist()]
        assert ends_of(graph.subgraph(np.arange(count))) == expected


def test_a_list_is_never_borrowed():
    ends = np.array([[0, 1], [1, 2]], np.int32)
    matrix = sp.coo_array(([1, 1], ends), shape=(3, 3))
    graphs = [Graph.from_edges(*ends), Graph.from_matrix(matrix), Graph.from_named_edges(*ends)]
    graphs.append(Graph.from_table({"src": ends[0], "dst": ends[1]}))
    ends[:] = matrix.row[:] = 2
    assert [ends_of(graph) for graph in graphs] == [[[0, 1], [1, 2]]] * 4
    assert not graphs[0].edges[0].flags.writeable


def test_rows_of_a_file_are_its_edges(tmp_path):
    (tmp_path / "g.csv").write_text("from,to\nc,a\nb,c\nc,a\na,a\n")
    graph = gpuconn.read(tmp_path / "g.csv")
    assert ["".join(graph.names_of(end)) for end in graph.edges] == ["cbca", "acaa"]


def test_a_mapped_file_may_change_after_it_is_read(tmp_path):
    np.save(tmp_path / "g.npy", np.asfortranarray(np.array([[0, 1], [1, 2], [2, 3]], np.int32)))
    graph = gpuconn.read(tmp_path / "g.npy", num_vertices=4)
    np.load(tmp_path / "g.npy", mmap_mode="r+")[:] = 99
    assert ends_of(graph) == [[0, 1, 2], [1, 2, 3]]


@pytest.mark.parametrize("density", [1, 25])
def test_weak_components_build_no_rows(device, density):
    n, rng = size_for(device), np.random.default_rng(1)
    ends = rng.integers(0, n - 9, (2, density * n))
    ends[:, :3] = [[0, n - 1, n - 3], [n - 5, n - 2, 0]]
    graph = Graph.from_edges(*ends, n, device=device)
    labels = gpuconn.connected_components(graph).labels
    np.testing.assert_array_equal(host(labels), scipy_labels(n, *ends, "weak"))
    assert graph._edges.known_rows is None


@pytest.mark.parametrize("names", [["a", "b", "c"], [10, 20, 2**40]])
def test_names_of_takes_positions_from_any_device(names, device):
    graph = Graph.from_named_edges(names[:2], names[1:])
    for placed in (graph, graph.to(device)):
        found = placed.names_of(gpuconn.bridges(graph, device=device))
        assert host(found).tolist() == [names[:2], names[1:]]
        assert placed.names_of([]).shape == (0,)
    with pytest.raises(ValueError, match=r"positions\[1\] = -1 is out of range"):
        graph.names_of([0, -1])
    assert Graph.from_edges([0], [1]).names_of([1, 0]).tolist() == [1, 0]


@pytest.mark.parametrize("layout", ["list", "csc"])
@given(edges=small_graphs(), is_weak=strategies.booleans())
def test_pieces_are_the_subgraphs(edges, is_weak, layout, device):
    graph, sources, targets = graph_as(layout, *edges, device)
    drawn = np.random.default_rng(sources.size).integers(-1, min(3, edges[0]), edges[0])
    labels = scipy_labels(*edges, "weak") if is_weak else drawn
    pieces = gpuconn.split(graph, None if is_weak else labels)
    found = pieces.to("cpu")
    assert len(pieces) == labels.max() + 1
    assert (found.local[labels < 0] == -1).all()
    for k, piece in enumerate(pieces):
        vertices = found.vertices[found.vertex_offsets[k] : found.vertex_offsets[k + 1]]
        numbers = found.edges[found.edge_offsets[k] : found.edge_offsets[k + 1]]
        assert vertices.tolist() == host(piece.names).tolist() == np.where(labels == k)[0].tolist()
        assert found.local[vertices].tolist() == list(range(vertices.size))
        inner = (labels[sources] == k) & (labels[targets] == k)
        assert numbers.tolist() == np.flatnonzero(inner).tolist()
        assert ends_of(piece) == [found.local[end[inner]].tolist() for end in (sources, targets)]


def test_many_pieces(device, monkeypatch):
    monkeypatch.setenv("GPUCONN_THREADS", "4")
    n = 2 * size_for(device)
    ends = np.random.default_rng(2).integers(0, n, (2, n // 2))
    graph = Graph.from_edges(*ends, n, device=device)
    components = gpuconn.connected_components(graph)
    pieces, labels = gpuconn.split(graph, components), host(components.labels)
    np.testing.assert_array_equal(host(pieces.vertices), np.argsort(labels, kind="stable"))
    np.testing.assert_array_equal(host(pieces.edges), np.argsort(labels[ends[0]], kind="stable"))


def test_pieces_keep_names_and_kind():
    graph = Graph.from_named_edges(["a", "c"], ["b", "d"], directed=False, multigraph=True)
    pieces = pickle.loads(pickle.dumps(gpuconn.split(graph)))
    last = pieces[-1]
    assert (last.names.tolist(), last.directed, last.multigraph) == (["c", "d"], False, True)
    with pytest.raises(IndexError, match="piece 2 is out of range: there are 2 pieces"):
        pieces[2]


@pytest.mark.parametrize(
    ("labels", "error", "message"),
    [
        ([0, -2, 0], ValueError, r"components\[1\] = -2 is out of range"),
        ([0, 0, 3], ValueError, r"components\[2\] = 3 is out of range"),
        (np.array([0, 2**64 - 1, 0], "u8"), ValueError, r"components\[1\] = 1844"),
        ([0, 0], ValueError, "components has 2 values, and there are 3 vertices"),
        ([0.0, 1, 1], TypeError, "components must hold integers"),
    ],
)
def test_bad_labels(labels, error, message, device):
    with pytest.raises(error, match=message):
        gpuconn.split(Graph.from_edges([0], [2], device=device), labels)


def test_dlpack_alone_is_an_array():
    src, dst, score = OnlyDlpack([5, 7]), OnlyDlpack([7, 9]), OnlyDlpack([0.9, 0.1])
    graph = Graph.from_named_edges(src, dst)
    assert graph.positions_of(dst).tolist() == [1, 2]
    assert graph.names_of(OnlyDlpack([2])).tolist() == [9]
    assert graph.subgraph(OnlyDlpack([True, True, False])).num_edges == 1
    assert gpuconn.reachable(graph, OnlyDlpack([1])).tolist() == [1, 2]
    assert gpuconn.spanning_forest(graph, score).edges.tolist() == [1, 0]
    assert len(gpuconn.split(graph, OnlyDlpack([0, 1, 1]))) == 2
    assert gpuconn.connected_components(OnlyDlpack(np.eye(3))).count == 3
    pairs = {"src": src, "dst": dst, "score": score}
    found = gpuconn.cluster_pairs(pairs, score="score", threshold=0.5)
    assert found["cluster"].tolist() == [5, 5, 9]
    sets = gpuconn.DisjointSets(10)
    sets.add_edges(src, dst)
    assert sets.components().count == 8


def test_a_cupy_device_names_its_gpu(cupy):
    assert Graph.from_edges([0], [1], device=cupy.cuda.Device(0)).device == "cuda:0"


def test_two_rows_point_to_from_edges():
    with pytest.raises(ValueError, match=r"2 by 3; .* Graph.from_edges\(a\[0\], a\[1\]\)"):
        gpuconn.connected_components(np.array([[0, 1, 2], [1, 2, 3]]))
