"""One table gives the same ids and components, whichever way it comes in."""

from decimal import Decimal

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq
import pytest
from cluster_support import expected_rows, in_batches, rows_of
from hypothesis import given
from hypothesis import strategies as st
from support import host

import gpuconn
from gpuconn import Graph

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

# Each is (the ids, their type, and the name that a graph gives one).
KINDS = {
    "signed": (st.integers(-(2**63), 2**63 - 1), pa.int64(), int),
    "unsigned": (st.integers(2**63 - 2, 2**64 - 1), pa.uint64(), int),
    "floats": (st.integers(-999, 999).map(float), pa.float64(), int),
    "decimal32": (st.integers(-999, 999).map(Decimal), pa.decimal32(6, 2), int),
    "decimal64": (st.integers(-999, 999).map(Decimal), pa.decimal64(12), int),
    "wide": (st.integers(-999, 999).map(Decimal), pa.decimal128(38), int),
    "huge": (st.integers(10**30, 10**31).map(Decimal), pa.decimal256(50), str),
    "text": (st.text("ab ,é", max_size=3).map("<{}>".format), pa.string(), str),
    "bytes": (st.binary(max_size=3).map(b"\xff".__add__), pa.binary(), bytes.hex),
    "UUIDs": (st.uuids(), pa.uuid(), str),
}


def components(graph):
    labels, names = host(gpuconn.connected_components(graph).labels), host(graph.names)
    return {frozenset(names[labels == label].tolist()) for label in set(labels.tolist())}


def groups(rows, spell):
    return {frozenset(spell(id) for id, c, _ in rows if c == cluster) for _, cluster, _ in rows}


@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data())
def test_one_table_gives_one_result(kind, data, tmp_path):
    values, arrow_type, spell = KINDS[kind]
    ids = st.sampled_from(data.draw(st.lists(values, min_size=1, max_size=6)))
    pairs = data.draw(st.lists(st.tuples(ids, ids), min_size=1, max_size=6))
    ends = [
        pa.array([getattr(pair[k], "bytes", pair[k]) for pair in pairs], arrow_type) for k in (0, 1)
    ]
    table = pa.table({"w": np.ones(len(pairs)), "to": ends[1], "from": ends[0]})
    rows = expected_rows(list(dict.fromkeys(id for pair in pairs for id in pair)), pairs)
    pq.write_table(table, path := tmp_path / "pairs.parquet")
    ways = [lambda: table, lambda: in_batches(table, 2), lambda: path, table.to_pydict]
    if kind in ("signed", "unsigned", "floats", "text"):
        pyarrow.csv.write_csv(table, tmp_path / "pairs.csv")
        ways += [table.to_pandas, lambda: pl.from_arrow(table), lambda: tmp_path / "pairs.csv"]
    graphs = [
        gpuconn.read(path),
        Graph.from_named_edges(*ends),
        *(Graph.from_table(way()) for way in ways),
    ]
    assert [components(graph) for graph in graphs] == [groups(rows, spell)] * len(graphs)
    assert [rows_of(gpuconn.cluster_pairs(way())) for way in ways] == [rows] * len(ways)


@pytest.mark.parametrize(
    ("ids", "message"),
    [
        (["a", ""], "is empty"),
        (["a", None], "is null"),
        ([1.0, 1.5], "whole number"),
        ([Decimal(1), Decimal("1.5")], "whole number"),
    ],
)
def test_one_table_gives_one_refusal(ids, message, tmp_path):
    table = pa.table({"src": ids[:1] * 2, "dst": ids})
    pq.write_table(table, path := tmp_path / "pairs.parquet")
    calls = [
        (call, way) for call in (Graph.from_table, gpuconn.cluster_pairs) for way in (table, path)
    ]
    bare = [] if "" in ids else [(Graph.from_named_edges, *table.columns)]
    for call, *arguments in [*calls, (gpuconn.read, path), *bare]:
        with pytest.raises(ValueError, match=rf"dst\[1\] \(row 2\) .*{message}"):
            call(*arguments)


def test_a_bare_column_may_hold_the_empty_name():
    with pytest.warns(UserWarning, match=r"dst\[1\] \(row 2\) is empty, and is taken as a name"):
        graph = Graph.from_named_edges(["a", "a"], ["b", ""])
    assert graph.names.tolist() == ["", "a", "b"]
    assert graph.positions_of([""]).tolist() == [0]


@pytest.mark.parametrize(
    "vertices", [list("abcd"), pd.DataFrame({"age": range(4), "id": list("abcd")})]
)
def test_a_frame_as_a_graph(vertices, device):
    frame = pd.DataFrame({"w": [0.5, 2], "from": ["b", "c"], "to": ["a", "b"]})
    graph = Graph.from_table(frame, vertices=vertices, device=device)
    assert graph.names.tolist() == list("abcd")
    assert host(gpuconn.connected_components(graph).labels).tolist() == [0, 0, 0, 1]


def test_a_table_on_a_gpu_gives_a_graph_there(cupy):
    graph = Graph.from_table({"src": cupy.asarray([9, 5]), "dst": cupy.asarray([5, 7])})
    assert (graph.device, graph.names.get().tolist()) == ("cuda:0", [5, 7, 9])


def test_two_relations_of_one_connection():
    database = duckdb.connect()
    pairs = database.sql("select * from (values (7, 8), (8, 9)) t(id_l, id_r)")
    records = database.sql("select range as id from range(6, 10)")
    found = gpuconn.cluster_pairs(pairs, records=records)
    assert rows_of(found) == [
        (6, 6, 1),
        (7, 7, 3),
        (8, 7, 3),
        (9, 7, 3),
    ]
    assert Graph.from_table(pairs, vertices=records).names.tolist() == [6, 7, 8, 9]
    earlier = database.from_arrow(found)
    assert gpuconn.cluster_pairs(pairs, records=records, previous=earlier).equals(found)


@pytest.mark.parametrize("features", [["name", "dob"], ["f1", "f2"]])
def test_pairs_in_an_index(features):
    index = pd.MultiIndex.from_tuples([(5, 6), (6, 7), (8, 9)])
    frame = pd.DataFrame([[1, 0], [1, 1], [0, 1]], index, features)
    for pairs in (frame, index, frame[features[0]]):
        assert gpuconn.cluster_pairs(pairs)["cluster"].tolist() == [5, 5, 5, 8, 8]
    assert gpuconn.cluster_pairs(frame, score=features[0], threshold=1)["size"].tolist() == [
        3,
        3,
        3,
        1,
        1,
    ]
    assert gpuconn.cluster_pairs(frame.set_axis(["id_l", "id_r"], axis=1))["id"].tolist() == [1, 0]


@pytest.mark.parametrize("first", [4, 2**127 - 2])
def test_the_widest_integers_of_polars(first):
    found = gpuconn.cluster_pairs(
        pl.DataFrame({"u": [first + 1], "v": [first]}, dict.fromkeys("uv", pl.Int128))
    )
    assert (found["cluster"].dtype, found["cluster"].to_list()) == (pl.Int128, [first] * 2)


def test_a_tuple_in_a_cell_is_several_keys_and_says_so():
    with pytest.warns(UserWarning, match="each tuple in k is read as several keys"):
        found = gpuconn.cluster_keys(pd.DataFrame({"k": [("x", "y"), ("x", "z")]}), "k")
    assert found["size"].tolist() == [2, 2]
