"""Tables that could give a wrong answer in silence: each gets the right one, or a word."""

import datetime
import warnings

import dask.dataframe as dd
import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from cluster_support import rows_of

import gpuconn
from gpuconn import InputError, InputWarning, cluster_keys, cluster_pairs

pytestmark = pytest.mark.filterwarnings("error::gpuconn.InputWarning")


def test_an_earlier_name_is_no_record(device):
    previous = {"id": [2, 3, 5], "cluster": [1, 1, 2]}
    found = cluster_pairs({"src": [2, 5], "dst": [3, 6]}, previous=previous, device=device)
    assert rows_of(found) == [(2, 1, 2), (3, 1, 2), (5, 2, 2), (6, 2, 2)]
    with pytest.raises(InputError, match="cluster 1 cannot keep that name"):
        cluster_pairs({"src": [1], "dst": [7]}, previous=previous, device=device)


def test_a_deleted_record_costs_the_index_and_says_so():
    records = pd.DataFrame({"id": [3, 2]}, index=[1, 0])
    previous = {"id": [1, 2, 3], "cluster": [1, 2, 3]}
    with pytest.warns(InputWarning, match="1 more rows, from previous, and so has lost.* index"):
        cluster_pairs(pd.DataFrame({"src": [2], "dst": [2]}), records=records, previous=previous)


def test_one_earlier_column_for_two_thresholds():
    pairs, previous = {"src": [1], "dst": [2], "p": [0.5]}, {"id": [1], "cluster": [1]}
    with pytest.warns(InputWarning, match="at every threshold"):
        cluster_pairs(pairs, score="p", threshold=[0.1, 0.9], previous=previous)


@pytest.mark.parametrize("name", ["ann ", " ann", "ann\u00a0", "\ufeffann"])
def test_our_own_csv_keeps_its_blanks(name, command):
    pq.write_table(pa.table({"src": [name], "dst": ["bob"]}), "pairs.parquet")
    command("cluster", "pairs.parquet", "-o", "clusters.csv")
    found = cluster_pairs({"src": ["ann"], "dst": ["cy"]}, previous="clusters.csv")
    assert dict(zip(found["id"], found["size"], strict=True)) == dict.fromkeys(
        [name, "bob", "ann", "cy"], 2
    )


def test_composite_ids_through_pandas_and_parquet(tmp_path):
    first = cluster_pairs(pd.DataFrame({"src": [1], "dst": [1]}), bipartite=True)
    first.map(lambda v: {"side": v[0], "id": v[1]} if isinstance(v, tuple) else v).to_parquet(
        tmp_path / "c"
    )
    found = cluster_pairs(
        pd.DataFrame({"src": [1], "dst": [2]}), bipartite=True, previous=tmp_path / "c"
    )
    assert found["size"].tolist() == [3, 3, 3]


def clusters_of(*arguments, **options):
    return np.asarray(cluster_keys(*arguments, **options)["cluster"]).tolist()


def test_a_tuple_of_keys_is_noted():
    with pytest.warns(InputWarning, match=r"a compound key goes in a list: \[\('name', 'town'\)\]"):
        assert clusters_of({"name": ["a", "a"], "town": ["x", "y"]}, ("name", "town")) == [0, 0]


def test_keys_of_two_kinds_never_meet():
    table = {"a": np.array([2**64 - 1, 5], np.uint64), "b": [7.0, -1.0]}
    assert clusters_of(table, ["a", "b"], pooled=True) == [0, 1]
    assert clusters_of({"k": [" ", " ", "\u00a0\t", "\u00a0\t"]}, "k") == [0, 1, 2, 3]


def test_keys_in_text_follow_the_rule_for_ids(tmp_path):
    (tmp_path / "t.csv").write_text("k,j\n1e+05,a\n100000,a\n1e5,a\n0100000,a\n")
    warnings.filterwarnings("ignore", ".*has keys like")
    assert [clusters_of(tmp_path / "t.csv", keys) for keys in ("k", [("k", "j")])] == [
        [0, 0, 2, 3]
    ] * 2


NOON = datetime.datetime(2026, 1, 1, 12)


@pytest.mark.parametrize("keys", ["k", [("k", "j")]])
@pytest.mark.parametrize(
    "parts",
    [
        (pa.array([7, 8]), pa.array(["7", "x"])),
        (pa.array([NOON, None], pa.timestamp("ms")), pa.array([NOON, None], pa.timestamp("ns"))),
    ],
)
def test_parts_may_differ_in_a_keys_type(parts, keys, tmp_path):
    for k, values in enumerate(parts):
        pq.write_table(pa.table({"k": values, "j": [1, 1]}), tmp_path / f"{k}.parquet")
    assert clusters_of(tmp_path, keys) == [0, 1, 0, 3]


def test_each_key_has_its_own_note():
    with pytest.warns(InputWarning, match="join nothing") as caught:
        cluster_keys({"a": [1, 1, 1], "b": [2, 2, 2]}, ["a", "b"], max_key_rows=2)
    assert len(caught) == 2


@pytest.mark.parametrize("wrap", [dict, lambda table: [table]])
def test_columns_of_two_lengths(wrap):
    with pytest.raises(InputError, match="differ in length"):
        cluster_pairs(wrap({"src": [], "dst": [1]}))


@pytest.mark.parametrize(
    "mapping",
    [pd.DataFrame({"src": [5], "dst": [6]}).to_dict(), {1: {2}, 3: {4}}, nx.path_graph(3).edges],
)
def test_a_mapping_of_mappings_is_refused(mapping):
    with pytest.raises(TypeError, match=r"must be a column.* a list of pairs"):
        cluster_pairs(mapping)


@pytest.mark.parametrize(
    "form",
    [list, np.array, iter, lambda rows: dd.from_pandas(pd.DataFrame(rows, columns=["u", "v"]), 2)],
)
def test_plain_pairs(form):
    assert rows_of(cluster_pairs(form([(1, 2), (2, 3)]))) == [(1, 1, 3), (2, 1, 3), (3, 1, 3)]


@pytest.mark.parametrize("call", [cluster_pairs, gpuconn.Graph.from_table])
@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"src": [0, 1, 2], "dst": [-1] * 3}, "is '-1'; padding like this"),
        ({"src": list("abc"), "dst": ["*"] * 3}, r"is '\*'; padding like this"),
        ({"src": ["a", "b"], "dst": ["a", "b"]}, "src and dst are equal in every row"),
        ({"FID1": [1], "ID1": [1], "FID2": [2], "ID2": [1]}, r"source='FID1\+ID1'|edges are taken"),
    ],
)
def test_doubtful_ends_are_noted(call, table, message):
    with pytest.warns(InputWarning, match=message):
        call(table)


def test_negative_ids_are_no_padding():
    assert cluster_pairs({"src": [0, 1, -2], "dst": [-1] * 3})["size"][0] == 4


def test_the_remedy_for_a_title_works(command, tmp_path):
    (tmp_path / "pairs.csv").write_text("x,y\na,b\n")
    (tmp_path / "records.csv").write_text("objects\na\nb\n")
    arguments = ("cluster", "pairs.csv", "--header", "--records", "records.csv", "-o", "-")
    assert "naming the column with --id" in command(*arguments).stderr
    assert command(*arguments, "--id", "objects").stdout == "id,cluster,size\na,a,2\nb,a,2\n"


def test_a_review_writes_both_ends_that_are_named_alike(command, tmp_path):
    (tmp_path / "p.csv").write_text("id,id,p\n1,2,0.5\n")
    done = command("review", "p.csv", "--header", "--source", 1, "--target", 2, "-o", "-")
    assert done.stdout == "id,id_2,cluster,is_bridge,splits_off\n1,2,1,true,1\n"
