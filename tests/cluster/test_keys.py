import datetime
from itertools import combinations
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
