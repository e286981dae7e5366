import itertools

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import scipy.sparse as sp
from hypothesis import given, strategies
from support import host

import gpuconn
from gpuconn import Graph
from gpuconn._devices.choice import named


def strong(graph, **options):
    return host(gpuconn.strongly_connected_components(graph, **options).labels).tolist()


def weak(graph, **options):
    return host(gpuconn.connected_components(graph, **options).labels).tolist()


def groups(graph):
    result = gpuconn.connected_components(graph)
    return [host(graph.names)[host(result.members(i))].tolist() for i in range(result.count)]


def test_every_pairing_of_index_types(device):
    for offsets, targets in itertools.product(["i4", "i8", "u4", "u8", "i2", ">i4"], repeat=2):
        arrays = np.array([0, 1, 2, 2], offsets), np.array([1, 0], targets)
        assert strong(Graph.from_csr(*arrays, device=device)) == [0, 0, 1]


def test_numbering_follows_the_smallest_vertex(device):
    assert weak(Graph.from_edges([0, 1, 3], [4, 2, 5], device=device)) == [0, 1, 1, 2, 0, 2]
    assert weak(Graph.from_edges([2], [3], 6, device=device)) == [0, 1, 2, 2, 3, 4]


def test_self_loops_and_repeats(device):
    assert strong(
        Graph.from_edges([0, 1, 2, 3, 2, 3, 2, 1], [0, 1, 2, 3, 3, 2, 0, 0], device=device)
    ) == [0, 1, 2, 2]
    assert strong(Graph.from_csr([0, 2, 2], [1, 1], device=device)) == [0, 1]


def test_one_way_storage_of_an_undirected_graph(device):
    graph = Graph.from_edges([3, 3, 4], [0, 1, 2], directed=False, device=device)
    assert weak(graph) == strong(graph) == strong(graph, method="partition") == [0, 0, 1, 0, 1]


def test_stored_zeros_are_edges_but_padding_is_not(device):
    stored = sp.csr_array(([0.0, 5.0], ([0, 1], [1, 2])), shape=(3, 3))
    assert weak(stored, device=device) == [0, 0, 0]
    assert weak(stored.toarray(), device=device) == [0, 1, 1]
    assert weak(sp.bsr_array(np.eye(4), blocksize=(2, 2)), device=device) == [0, 1, 2, 3]


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "lil", "dok", "dia", "bsr"])
def test_every_sparse_format_keeps_its_direction(layout):
    graph = Graph.from_matrix(sp.csr_array([[0, 1, 1], [0, 0, 0], [0, 0, 0]]).asformat(layout))
    assert (graph.indptr.tolist(), sorted(graph.indices.tolist())) == ([0, 2, 2, 2], [1, 2])


@pytest.mark.parametrize("n", [0, 1, 4])
def test_no_edges(n, device):
    graph = Graph.from_matrix(sp.csr_array((n, n)), device=device)
    for method in ("auto", "partition", "ispan"):
        assert strong(graph, method=method) == list(range(n))
    for method in ("auto", "fastsv", "hybrid"):
        assert weak(graph, method=method) == list(range(n))
    assert host(gpuconn.two_edge_connected_components(graph).sizes).tolist() == [1] * n
    blocks = gpuconn.biconnected_components(graph)
    assert (blocks.count, blocks.edges.shape, blocks.sizes.size) == (0, (0, 2), 0)
    assert gpuconn.bridges(graph).shape == (0, 2)
    assert gpuconn.articulation_points(graph).size == 0
    assert host(gpuconn.largest_component(graph)).tolist() == [0][:n]
    assert gpuconn.is_connected(graph) is (n == 1)
    assert host(gpuconn.condensation(graph).order).tolist() == list(range(n))


def test_inputs_are_borrowed_and_never_written():
    indptr, indices = np.array([0, 2, 3, 3]), np.array([2, 1, 0], np.int32)
    indptr.flags.writeable = indices.flags.writeable = False
    graph = Graph.from_csr(indptr, indices)
    assert np.shares_memory(graph.indices, indices)
    for method in ("auto", "partition", "ispan"):
        assert strong(graph, method=method) == [0, 0, 1]
    assert (indptr.tolist(), indices.tolist()) == ([0, 2, 3, 3], [2, 1, 0])


@pytest.mark.parametrize(
    ("build", "arguments", "message"),
    [
        ("csr", ([1, 1], [0]), "must start at 0, not 1"),
        ("csr", ([0, 2, 1, 2], [0, 1]), r"indptr\[2\] = 1 follows 2"),
        ("csr", ([0, 1, 3], [0, 1]), r"end at the length of indices, 2, but indptr\[2\] = 3"),
        ("csr", ([0, 1, 1], [0, 1]), "end at the length of indices"),
        ("csr", ([], []), "indptr is empty"),
        ("csr", ([0, 1, 2], [0, 2]), r"indices\[1\] = 2 is out of range: there are 2 vertices"),
        ("csr", ([0, 1], [2**32]), r"indices\[0\] = 4294967296 is out of range"),
        ("csr", ([0, 1], np.array([2**31], np.uint32)), r"indices\[0\] = 2147483648"),
        ("csr", ([[0, 1]], [0]), "one-dimensional"),
        ("edges", ([-1, 7], [7, 0]), r"src\[0\] = -1 is out of range"),
        ("edges", ([0], [2**63 - 1]), "from_named_edges"),
        ("edges", ([0], [3], 3), r"dst\[0\] = 3"),
        ("edges", ([0, 1], [1]), "same length"),
        ("edges", ([0], [1], 2**31), "num_vertices must be from 0"),
        ("edges", (np.ma.array([0, 1], mask=[0, 1]), [1, 1]), r"src\[1\] is masked"),
        ("matrix", (sp.csr_array((2, 3)),), "square, but it is 2 by 3"),
        ("matrix", (np.zeros(3),), "two-dimensional"),
        ("named_edges", ([1, 3, 4], [2, None, None]), r"dst\[1\] \(row 2\) is null"),
        ("named_edges", (pd.Series(["a", None]), ["b", "c"]), r"src\[1\] \(row 2\) is null"),
        (
            "named_edges",
            (pd.Series([1, None], dtype="Int64"), [1, 2]),
            r"src\[1\] \(row 2\) is null",
        ),
        ("named_edges", (np.array([1.0, np.nan]), [1, 2]), "row 2\\) is null"),
        ("named_edges", (np.array([1.5]), [1]), "1.5, but a float id must be a whole number"),
        ("named_edges", (np.array([2.0**53]), [1]), "below 2\\^53"),
        (
            "named_edges",
            (["a"], ["z"], ["a", "b"]),
            r"dst\[0\] \(row 1\) is 'z', which is not in vertices",
        ),
        ("named_edges", (np.array([2**63], np.uint64), [-1]), "both negative"),
    ],
)
def test_bad_values_are_named(build, arguments, message, device):
    with pytest.raises(ValueError, match=message):
        getattr(Graph, f"from_{build}")(*arguments, device=device)


@pytest.mark.parametrize(
    ("call", "kind", "message"),
    [
        (lambda: Graph.from_edges([0.5], [1]), TypeError, "src must hold integers"),
        (lambda: Graph.from_named_edges(["a"], [1]), TypeError, "all text or all numbers"),
        (lambda: Graph.from_named_edges(["a", 1], ["b", "c"]), TypeError, "only text"),
        (lambda: weak("edges.csv"), TypeError, "expected a Graph or a matrix"),
        (lambda: weak(np.eye(2), method="ispan"), ValueError, "unknown method 'ispan'"),
        (lambda: strong(np.eye(2), method="kosaraju"), ValueError, "'auto', 'partition', 'ispan'"),
        (lambda: strong(np.eye(2), sources=-1), ValueError, "sources must be 0 or more"),
        (lambda: weak(np.eye(2), device="tpu"), ValueError, "unknown device 'tpu'"),
    ],
)
def test_bad_arguments_are_named(call, kind, message):
    with pytest.raises(kind, match=message):
        call()


def test_sparse_and_extreme_names(device):
    big = 10**12
    assert groups(Graph.from_named_edges([5, big, 77], [big, big + 3, 78], device=device)) == [
        [5, big, big + 3],
        [77, 78],
    ]
    extreme = Graph.from_named_edges([-1, 7, 2**63 - 1], [7, -(2**63), 0], device=device)
    assert groups(extreme) == [[-(2**63), -1, 7], [0, 2**63 - 1]]
    assert groups(Graph.from_named_edges([2**64 - 1], [3], device=device)) == [[3, 2**64 - 1]]
    assert groups(Graph.from_named_edges([1.0, 2.0], np.array([2.0, 3.0]), device=device)) == [
        [1, 2, 3]
    ]


@pytest.mark.parametrize(
    "column",
    [
        list,
        np.array,
        pd.Series,
        pd.Categorical,
        pa.array,
        lambda v: pa.chunked_array([v[:1], [], v[1:]], pa.string()),
    ],
)
def test_text_is_never_guessed_at(column):
    graph = Graph.from_named_edges(column(["007", "7", "NA"]), column(["NA", "żuk", "x y"]))
    assert groups(graph) == [["007", "NA", "x y"], ["7", "żuk"]]


def test_a_vertex_table_gives_the_order_and_the_isolated(device):
    assert groups(Graph.from_named_edges(["a"], ["b"], ["a", "b", "b", "c"], device=device)) == [
        ["a", "b"],
        ["c"],
    ]
    assert groups(Graph.from_named_edges([5], [1], [9, 5, 1], device=device)) == [[9], [5, 1]]


@given(
    strategies.lists(
        strategies.integers(-(2**63), 2**63 - 1) | strategies.integers(-9, 9), max_size=30
    )
)
def test_names_give_back_the_edges(device, names):
    sources = np.array(names, np.int64)
    graph = Graph.from_named_edges(sources, sources[::-1], device=device).to("cpu")
    assert graph.names.tolist() == sorted(set(names))
    found = np.c_[np.repeat(graph.names, np.diff(graph.indptr)), graph.names[graph.indices]]
    assert sorted(found.tolist()) == sorted(np.c_[sources, sources[::-1]].tolist())


def test_the_table_of_names_grows(device, monkeypatch):
    monkeypatch.setattr(type(named(device)), "batch_items", 256)
    names = np.random.default_rng(0).integers(-(2**62), 2**62, 40_000 if device == "cpu" else 900)
    graph = Graph.from_named_edges(names, np.roll(names, 1), device=device)
    np.testing.assert_array_equal(host(graph.names), np.sort(names))
    assert gpuconn.is_connected(graph, "strong")


def test_a_labelled_matrix_is_matched_by_its_labels(device):
    frame = pd.DataFrame(np.eye(3), index=list("abc"), columns=list("bac"))
    graph = Graph.from_matrix(frame, device=device)
    assert graph.names.tolist() == ["a", "b", "c"]
    assert host(gpuconn.connected_components(graph).labels).tolist() == [0, 0, 1]
    as_read = pd.DataFrame(np.eye(2), index=[7, 9], columns=["9", "7"])
    assert host(Graph.from_matrix(as_read, device=device).indices).tolist() == [1, 0]
    assert Graph.from_matrix(pd.DataFrame(np.eye(2))).names is None
    with pytest.raises(ValueError, match="a column 'z', but no row"):
        Graph.from_matrix(frame.rename(columns={"c": "z"}))


def test_numbers_beside_text_say_what_to_convert():
    with pytest.raises(TypeError, match="convert src to text"):
        Graph.from_named_edges([1, 2], ["2", "x"])
