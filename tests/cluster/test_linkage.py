"""Composite ids, two tables, distances and earlier results."""

import json
import uuid
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import scipy.io
import scipy.sparse as sp
from cluster_support import expected_rows, in_batches, rows_of
from file_support import edges_of
from hypothesis import given
from hypothesis import strategies as st

import gpuconn
from gpuconn import Graph, cluster_keys, cluster_pairs

ENDS = {"source": ("set_l", "key_l"), "target": ("set_r", "key_r")}
COLUMNS = [*ENDS["source"], *ENDS["target"]]
# Joined as text, with or without a separator, some of these would be equal.
TEXT = st.sampled_from(["a", "ab", "b", "a\0", "\0b", "\1", "a:", ":b", "é"])
SIGNED = st.sampled_from([-(2**63), -257, -256, -1, 0, 1, 11, 255, 256, 2**63 - 1])
UNSIGNED = st.sampled_from([0, 1, 11, 2**63, 2**64 - 1])
PARTS = {"string": TEXT, "int64": SIGNED, "uint64": UNSIGNED}


@given(
    data=st.data(), kinds=st.tuples(*[st.sampled_from(list(PARTS))] * 2), batch=st.integers(1, 9)
)
def test_composite_ids_agree_with_the_oracle(data, kinds, batch, device):
    id = st.tuples(*map(PARTS.get, kinds))
    pairs = data.draw(st.lists(st.tuples(id, id), max_size=12))
    columns = [pa.array([pair[k // 2][k % 2] for pair in pairs], kinds[k % 2]) for k in range(4)]
    table = pa.table(columns, COLUMNS)
    found = cluster_pairs(in_batches(table, batch), **ENDS, device=device)
    ids = list(dict.fromkeys(id for pair in pairs for id in pair))
    assert rows_of(found) == expected_rows(ids, pairs)
    assert found["id"].type == pa.struct(zip(("set", "key"), kinds, strict=True))
    assert edges_of(Graph.from_table(table, **ENDS, device=device).to("cpu")) == sorted(pairs)


LINKS = dict(zip(COLUMNS, [["y", "x"], [1, 2], ["x", "x"], [1, 3]], strict=True))
LINKED = [
    (("y", 1), ("x", 1), 2),
    (("x", 1), ("x", 1), 2),
    (("x", 2), ("x", 2), 2),
    (("x", 3), ("x", 2), 2),
]


@pytest.mark.parametrize("make", [dict, pd.DataFrame, pl.DataFrame, pa.table])
def test_a_result_is_itself_a_table_of_pairs(make):
    found = cluster_pairs(make(LINKS), **ENDS)
    assert (type(found), rows_of(found)) == (type(make(LINKS)), LINKED)
    assert rows_of(cluster_pairs(found, "id", "cluster")) == LINKED
    assert rows_of(cluster_pairs(make(LINKS), **ENDS, previous=found)) == LINKED


@pytest.mark.parametrize("id", [None, ("set", "key")])
def test_composite_records(id):
    records = {"key": [9, 3, 2, 1, 1], "set": list("xxxxy")}
    assert cluster_pairs(LINKS, **ENDS, records=records, id=id)["size"].tolist() == [1, 2, 2, 2, 2]
    assert cluster_keys(records, "key", id=("set", "key"))["cluster"][-1] == ("x", 1)


def test_composite_ids_on_a_gpu(cupy):
    columns = dict(zip(COLUMNS, map(cupy.asarray, [[1], [2], [0], [7]]), strict=True))
    assert rows_of(cluster_pairs(columns, **ENDS)) == [((1, 2), (0, 7), 2), ((0, 7), (0, 7), 2)]


@pytest.mark.parametrize("suffix", ["csv", "parquet", "npy"])
def test_composite_ids_through_files(suffix, command):
    pd.DataFrame(LINKS).to_csv("links.csv", index=False)
    flags = ["--source", "set_l+key_l", "--target", "set_r+key_r"]
    command("cluster", "links.csv", *flags, "-o", f"first.{suffix}")
    done = command("cluster", "links.csv", *flags, "--previous", f"first.{suffix}", "-o", "-")
    assert done.stdout.splitlines()[:2] == [
        "id.set,id.key,cluster.set,cluster.key,size",
        "y,1,x,1,2",
    ]
    assert command("cc", "links.csv", *flags, "-o", "-").stdout.splitlines()[1] == "x,1,0"


def test_a_column_whose_name_has_a_plus_wins(command):
    Path("g.csv").write_text("a,b,a+b,c\n1,2,3,4\n")
    assert (
        "3,3,2" in command("cluster", "g.csv", "--source", "a+b", "--target", "c", "-o", "-").stdout
    )


def test_two_tables_that_are_numbered_apart(device):
    found = cluster_pairs({"u": [1, 2], "v": [2, 1]}, bipartite=True, device=device)
    left, right = [("left", 1), ("left", 2)], [("right", 2), ("right", 1)]
    assert rows_of(found) == [(id, left[k], 2) for k in (0, 1) for id in (left[k], right[k])]
    graph = Graph.from_table({"u": [10, 9], "v": ["x", "9"]}, bipartite=True, device=device)
    assert graph.names.tolist() == ["left:10", "left:9", "right:9", "right:x"]


SAVERS = {
    "mtx": lambda path, a: scipy.io.mmwrite(path, sp.coo_array(a)),
    "dense.mtx": scipy.io.mmwrite,
    **{
        f"{k}.npz": lambda path, a, k=k: sp.save_npz(path, sp.coo_array(a).asformat(k))
        for k in ("csr", "csc", "coo", "dia")
    },
    "npy": np.save,
    "txt": lambda path, a: np.savetxt(path, a, "%d"),
    "csv": lambda path, a: (
        pd.DataFrame(a).rename(index="r{}".format, columns="c{}".format).to_csv(path)
    ),
}


@pytest.mark.parametrize("is_tall", [False, True])
@pytest.mark.parametrize("suffix", SAVERS)
def test_a_rectangular_matrix_has_two_sides(suffix, is_tall, command):
    matrix = np.array([[1, 0, 0, 0], [1, 1, 0, 0], [0, 0, 1, 0]])
    SAVERS[suffix](f"a.{suffix}", matrix.T.copy() if is_tall else matrix)
    assert "--bipartite" in command("cc", f"a.{suffix}").stderr
    facts = json.loads(command("cc", f"a.{suffix}", "--bipartite", "--json").stdout)
    assert (facts["vertices"], facts["largest_sizes"]) == (7, [4, 2, 1])


@pytest.mark.parametrize("kind", ["uint8", "float32", pa.decimal128(4, 1)])
def test_a_distance_joins_up_to_its_threshold(kind, device):
    pairs = {"u": [0, 2, 4], "v": [1, 3, 5], "d": pa.array([3, 4, None], "int8").cast(kind)}
    found = cluster_pairs(pairs, distance="d", threshold=[-1, 3, 3.5, 999], device=device)
    assert [found[f"size_{at}"].sum() for at in (-1, 3, 3.5, 999)] == [6, 8, 8, 10]


PAIRS = st.lists(st.tuples(*[st.integers(0, 14)] * 2), min_size=1, max_size=8)


@given(days=st.lists(PAIRS, min_size=2, max_size=3))
def test_names_stay_as_pairs_arrive(days, device):
    result, so_far = None, []
    for pairs in days:
        names = set() if result is None else set(result["cluster"].tolist())
        result = cluster_pairs(
            dict(zip("uv", zip(*pairs, strict=True), strict=True)),
            "u",
            "v",
            previous=result,
            device=device,
        )
        plain = expected_rows(result["id"].tolist(), so_far := so_far + pairs)
        kept = {
            c: min((id for id, d, _ in plain if d == c and id in names), default=c)
            for _, c, _ in plain
        }
        assert rows_of(result) == [(id, kept[cluster], size) for id, cluster, size in plain]
        assert set(result["id"].tolist()) == {id for pair in so_far for id in pair}


def test_earlier_ids_follow_the_records():
    earlier, records = (
        {"id": [8, 9], "cluster": [8, 8]},
        pd.DataFrame({"id": [1, 9], "k": ["a", "a"]}),
    )
    expected = [(1, 8, 3), (9, 8, 3), (8, 8, 3)]
    assert rows_of(cluster_keys(records, "k", id="id", previous=earlier)) == expected
    assert (
        rows_of(cluster_pairs({"u": [1], "v": [8]}, records=records, previous=earlier)) == expected
    )


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    "ids", [["=d", "'=d", "+1"], [b"\x10", b"\x11", b"\x01"], [uuid.UUID(int=k) for k in (5, 6, 1)]]
)
def test_a_result_that_was_saved_as_text(ids, command):
    column = pa.array(
        [getattr(id, "bytes", id) for id in ids], pa.uuid() if hasattr(ids[0], "bytes") else None
    )
    pq.write_table(pa.table({"u": column[:1], "v": column[1:2]}), "old.parquet")
    command("cluster", "old.parquet", "-o", "old.csv")
    found = cluster_pairs(pa.table({"u": column[1:2], "v": column[2:]}), previous="old.csv")
    assert rows_of(found) == [(id, min(ids[:2]), 3) for id in ids]


def test_a_file_of_the_last_release(tmp_path):
    (tmp_path / "old.csv").write_text("id,cluster,size\na,a,2\nb,a,2\nc,'=d,2\n'=d,'=d,2\n")
    with pytest.warns(UserWarning, match="taken as the formula guard"):
        found = cluster_pairs({"u": ["=d"], "v": ["0"]}, previous=tmp_path / "old.csv")
    assert found["cluster"].tolist() == ["a", "a", "=d", "=d", "=d"]


@pytest.mark.parametrize(
    ("changes", "keywords", "message"),
    [
        (
            {},
            {"target": "key_r"},
            r"number of parts: set_l of pairs \+ key_l of pairs has 2, and key_r",
        ),
        ({"key_r": ["1", "3"]}, {}, "key_l of pairs holds numbers, and key_r of pairs holds text"),
        ({"key_r": [1, None]}, {}, r"key_r\[1\] \(row 2\) is null"),
        ({}, {"target": None}, "needs both source= and target="),
        ({"p": [1, 2]}, {"score": "p", "distance": "p"}, "score 'p' and distance 'p' cannot both"),
        (
            {},
            {"bipartite": True, "records": {"id": [1]}},
            "bipartite does not go with records.*composite",
        ),
        ({}, {"previous": {"id": [1], "cluster": [1]}}, "number of parts"),
        (
            {},
            {"previous": {"id": [1], "size": [1]}},
            "previous needs the columns 'id' and 'cluster'",
        ),
        (
            {},
            {"previous": {"id": [("x", 1)] * 2, "cluster": [("x", 1), ("x", 2)]}},
            r"cluster\[1\] \(row 2\) gives the id \('x', 1\) a second",
        ),
    ],
)
def test_what_cannot_work_is_refused_by_name(changes, keywords, message):
    for call in (cluster_pairs, gpuconn.review_pairs):
        with pytest.raises((ValueError, TypeError), match=message):
            call(LINKS | changes, **ENDS | keywords)
