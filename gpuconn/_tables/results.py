"""Gives a result as a table of the library that the input came in."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .._devices import Array
from .._ids.arrow import Values, arrow_table, as_arrow, as_numpy, is_arrow, is_struct, type_of
from .._lazy import pa
from .ends import IdColumns
from .table import Table


def _as_array(values: Values, dtype: object) -> Array:
    """Numbers with nulls are masked, since floats would lose their digits."""
    if is_arrow(values) and values.null_count and isinstance(kind := type_of(values), np.dtype):
        filled = values.fill_null(as_arrow(np.zeros(1, kind))[0])
        return np.ma.MaskedArray(as_numpy(filled), as_numpy(values.is_null()))
    is_text = isinstance(dtype, np.dtype) and dtype.kind in "UST" and not values.null_count
    return as_numpy(values).astype(dtype) if is_text else as_numpy(values)


def _as_pandas_series(values: pa.Array, dtype: Any) -> object:
    import pandas as pd

    if isinstance(dtype, pd.ArrowDtype):
        return pd.Series(pd.array(values.cast(dtype.pyarrow_dtype), dtype))
    if values.null_count and pa.types.is_integer(values.type):
        masked = _as_array(values, None)
        found = pd.Series(pd.arrays.IntegerArray(np.array(masked.data), masked.mask))
        return found if dtype is None or isinstance(dtype, np.dtype) else found.astype(dtype)
    is_object = values.type == pa.uuid() or is_struct(values.type)
    found = pd.Series(as_numpy(values)) if is_object else values.to_pandas()
    return found if dtype is None else found.astype(dtype)


def _as_polars_series(name: str, values: pa.Array, dtype: Any) -> object:
    import polars as pl

    if dtype is not None and dtype.is_object():
        return pl.Series(name, values.to_pylist(), dtype=pl.Object)
    if pa.types.is_decimal256(values.type):  # Polars takes its own widest integers only as text.
        values = values.cast(pa.large_string())
    return pl.Series(name, values) if dtype is None else pl.Series(name, values).cast(dtype)


def _common_dtype(home: Table, ids: Sequence[IdColumns]) -> object:
    """That of the columns that the ids came from, if it says more than Arrow's type."""
    if not ids or any(
        one.table.library != home.library or one.side or len(one.columns) > 1 for one in ids
    ):
        return None
    dtypes = [one.table.dtype_of(one.columns[0]) for one in ids]
    if all(isinstance(dtype, np.dtype) and dtype.kind in "UST" for dtype in dtypes):
        return np.result_type(*dtypes)  # type: ignore[arg-type]
    if all(type(dtype) is type(dtypes[0]) and dtype == dtypes[0] for dtype in dtypes):
        return dtypes[0]
    return "category" if all(str(dtype) == "category" for dtype in dtypes) else None


def in_library_of(
    home: Table,
    columns: Mapping[str, Values],
    id_names: Sequence[str],
    id_columns: Sequence[IdColumns],
    index: object = None,
) -> Any:
    """The columns in `id_names` hold ids from `id_columns`. A pandas frame gets the `index`."""
    dtype = _common_dtype(home, id_columns)
    is_foreign = home.library == "polars" and isinstance(dtype, np.dtype)
    if home.rows == 0 and (is_foreign or any(map(len, columns.values()))):
        dtype = None  # An empty share may not know its types.
    if home.library == "arrow":
        return arrow_table(columns)
    if home.library == "numpy":
        return {
            n: _as_array(v, dtype if n in id_names and is_arrow(v) else None)
            for n, v in columns.items()
        }
    if home.library == "polars":
        import polars as pl

        series = (
            _as_polars_series(n, as_arrow(v), dtype if n in id_names else None)
            for n, v in columns.items()
        )
        return pl.DataFrame(list(series))
    import pandas as pd

    parts = {n: _as_pandas_series(v, dtype) if n in id_names else v for n, v in columns.items()}
    frame = pd.DataFrame(parts, copy=True)
    return frame if index is None else frame.set_axis(index)
