import datetime
from itertools import combinations, product
from unittest import mock

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from cluster_support import expected_rows, in_batches, rows_of
from hypothesis import given
from hypothesis import strategies as st

from gpuconn import cluster_keys

ROW = st.tuples(
    st.integers(0, 20),
    st.none() | st.sampled_from(["", "1", "2", "a", "b", "c"]),
    st.none() | st.integers(0, 20),
    st.none() | st.lists(st.none() | st.integers(0, 40).map(lambda key: key << 50), max_size=3),
)
SCHEMA = pa.schema(
    {"id": "int64", "email": "string", "phone": "int32", "bands": pa.list_(pa.int64())}
)


def keys_of(row):
    _, email, phone, bands = row
    keys = {("email", email), ("phone", phone), *(("bands", band) for band in bands or [])}
    return {key for key in keys if key[1] not in (None, "")}


@given(rows=st.lists(ROW, max_size=14), batch=st.integers(1, 15), has_id=st.booleans())
def test_any_batching_agrees_with_the_oracle(rows, batch, has_id, device):
    table = pa.table([[row[i] for row in rows] for i in range(4)], schema=SCHEMA)
    named = {"id": "id"} if has_id else {}
    with mock.patch("gpuconn._tables.table.ROWS_PER_BATCH", batch):
        found = cluster_keys(in_batches(table, batch), SCHEMA.names[1:], device=device, **named)
    ids = [row[0] if has_id else i for i, row in enumerate(rows)]
    both = combinations(zip(ids, map(keys_of, rows), strict=True), 2)
    assert rows_of(found) == expected_rows(ids, [(a, b) for (a, x), (b, y) in both if x & y])


@pytest.mark.parametrize(
    "keys",
    [
        [0.0, np.nan, -0.0, np.nan],
        [b"k", b"", b"k", b""],
        [True, False, True, None],
        [datetime.date(2000, 1, day) for day in (1, 2, 1, 3)],
        pd.Categorical(["k", None, "k", None]),
        [np.array([1, 2]), np.array([3]), np.array([2]), None],
    ],
)
def test_kinds_of_key(keys):
    found = cluster_keys(pd.DataFrame({"key": keys}, index=list("wxyz")), "key")
    assert found["cluster"].to_dict() == {"w": 0, "x": 1, "y": 0, "z": 3}


def test_a_matrix_of_bands_on_a_gpu_stays_there(cupy):
    bands = cupy.asarray(np.array([[1, 2], [3, 4], [2, 5], [5, 6]], np.uint64))
    found = cluster_keys({"id": cupy.asarray([40, 30, 20, 10]), "bands": bands}, "bands", id="id")
    assert isinstance(found["cluster"], cupy.ndarray)
    assert rows_of(found) == [(40, 10, 3), (30, 30, 1), (20, 10, 3), (10, 10, 3)]


def test_a_word_for_missing_in_a_file_gets_a_note(tmp_path):
    (tmp_path / "people.csv").write_text("email,phone\nNA,1\nNA,2\n,3\n,4\n")
    with pytest.warns(UserWarning, match="'NA' in email is taken as a key"):
        assert cluster_keys(tmp_path / "people.csv", "email")["size"].to_pylist() == [2, 2, 1, 1]


@pytest.mark.parametrize(
    ("keys", "named", "message"),
    [
        ([], None, "no key column"),
        ("mail", None, "the columns are 'id', 'email', 'more'"),
        ("email", "id", r"id\[1\] \(row 2\) is null"),
        ("more", None, "cannot be a key"),
    ],
)
def test_bad_input(keys, named, message):
    table = {"id": ["a", None], "email": ["x", "y"], "more": [{"a": 1}, {"a": 2}]}
    with pytest.raises((ValueError, TypeError), match=message):
        cluster_keys(table, keys, id=named)


CELL = st.none() | st.sampled_from(["", "a", "ab", "b", "bc", "c"])
NUMBER = st.none() | st.sampled_from([0.0, 0.5, 1.0, 2.0])


@pytest.mark.filterwarnings("ignore::UserWarning")
@given(
    rows=st.lists(st.tuples(CELL, NUMBER, CELL, NUMBER), max_size=12),
    keys=st.sampled_from([[0, 2], [1, 3], [(0, 2)], [(0, 1), (2, 3)]]),
    pooled=st.booleans(),
    limit=st.none() | st.integers(1, 4),
    batch=st.integers(1, 13),
)
def test_compound_pooled_and_limited_keys(rows, keys, pooled, limit, batch, device):
    keys = [key if isinstance(key, tuple) else (key,) for key in keys]
    table = pa.table(
        [pa.array([row[k] for row in rows], ["string", "f8"][k % 2]) for k in range(4)],
        list("abcd"),
    )
    named = [tuple("abcd"[k] for k in key) for key in keys]
    with mock.patch("gpuconn._tables.table.ROWS_PER_BATCH", batch):
        found = cluster_keys(
            in_batches(table, batch), named, pooled=pooled, max_key_rows=limit, device=device
        )
    holders = {}
    for (i, row), key in product(enumerate(rows), keys):
        if all(row[k] not in (None, "") for k in key):
            holders.setdefault((pooled or key, *(row[k] for k in key)), set()).add(i)
    joined = [
        pair
        for held in holders.values()
        if len(held) <= (limit or 99)
        for pair in combinations(held, 2)
    ]
    assert rows_of(found) == expected_rows(range(len(rows)), joined)


def test_the_commonest_values_are_named():
    table = {"phone": [0, 0, 0, 5, 5], "name": list("aaabb"), "age": [7.5, 7.5, 7.5, 1, 2]}
    with pytest.warns(UserWarning, match="more than 2 rows") as said:
        found = cluster_keys(table, ["phone", ("name", "age")], max_key_rows=2)
    assert found["size"].tolist() == [1, 1, 1, 2, 2]
    assert [str(one.message).rpartition("commonest: ")[2] for one in said] == [
        "0 in 3 rows",
        "('a', 7.5) in 3 rows",
    ]


@pytest.mark.parametrize(
    ("keys", "keywords", "message"),
    [
        (["name", "age"], {"pooled": True}, "name holds text, and age holds numbers"),
        (["name", ("name", "age")], {"pooled": True}, "the same number of parts"),
        ([("name", "tags")], {}, "tags holds lists, which cannot be part of a compound key"),
        ("name", {"max_key_rows": 0}, "max_key_rows must be 1 or more"),
        ("name", {"previous": {"id": [0], "cluster": [0]}}, "previous needs id"),
    ],
)
def test_keys_that_cannot_work(keys, keywords, message):
    with pytest.raises((ValueError, TypeError), match=message):
        cluster_keys({"name": ["a"], "age": [1], "tags": [[1]]}, keys, **keywords)
