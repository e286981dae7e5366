"""A table of clusters comes back in the library, and the types, that the pairs came in."""

import uuid

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from cluster_support import AT_90, PAIRS, as_text, rows_of

from gpuconn import cluster_pairs


@pytest.mark.parametrize(
    ("make", "library"),
    [
        (dict, dict),
        (pd.DataFrame, pd.DataFrame),
        (pl.DataFrame, pl.DataFrame),
        (pl.LazyFrame, pl.DataFrame),
        (pa.table, pa.Table),
        (pa.record_batch, pa.Table),
        (lambda pairs: duckdb.connect().from_arrow(pa.table(pairs)), pa.Table),
    ],
)
def test_the_result_is_in_the_library_of_the_table(make, library):
    found = cluster_pairs(make(PAIRS), score="p", threshold=0.9)
    assert (type(found), rows_of(found)) == (library, AT_90)


@pytest.mark.parametrize(
    ("convert", "dtype"),
    [
        (int, "Int32"),
        (int, "uint16[pyarrow]"),
        (as_text, "string"),
        (as_text, "category"),
        (as_text, object),
        (lambda n: uuid.UUID(int=n), object),
    ],
)
def test_pandas_keeps_its_dtypes(convert, dtype):
    ends = {side: pd.Series(map(convert, PAIRS[side]), dtype=dtype) for side in ("left", "right")}
    found = cluster_pairs(pd.DataFrame(PAIRS | ends), score="p", threshold=0.9)
    assert rows_of(found) == [(convert(a), convert(b), size) for a, b, size in AT_90]
    assert found["cluster"].dtype.name == ends["left"].dtype.name


def test_polars_categoricals():
    frame = pl.DataFrame({"a": ["z", "y"], "b": ["y", "x"]}).cast(pl.Categorical)
    found = cluster_pairs(frame)
    assert (found["cluster"].dtype, list(found["cluster"])) == (pl.Categorical, ["x"] * 3)


@pytest.mark.parametrize("make", [pa.table, pd.DataFrame, pl.DataFrame, dict])
def test_no_rows_give_an_empty_table(make):
    empty = {name: np.array(values)[:0] for name, values in PAIRS.items()}
    found = cluster_pairs(make(empty), score="p", threshold=[0.5])
    assert pa.table(found).to_pydict() == {"id": [], "cluster_0.5": [], "size_0.5": []}
