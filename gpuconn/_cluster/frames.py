"""Tables in memory: pandas and Polars frames, Arrow streams and dicts of arrays."""

import os
import sys
import uuid
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from .._devices.arrays import as_array, common_device, is_on_gpu
from .._io.inputs import open_table
from .._io.model import FileError, ReadOptions
from .._io.tables.table import ROWS_PER_BATCH, Table


def _is_instance(value: Any, module: str, name: str) -> bool:
    return module in sys.modules and isinstance(value, getattr(sys.modules[module], name))


def _holds_ids(name: str) -> bool:
    return not name.startswith("size")


def _first_value(values: Any) -> Any:
    return next((one for one in values if not isinstance(one, (float, type(None)))), None)


def _to_arrow(values: Any) -> Any:
    import pyarrow as pa

    if isinstance(values, (pa.Array, pa.ChunkedArray)):
        return values
    if _is_instance(values, "polars", "Series"):
        if not values.dtype.is_object():
            return values.to_arrow()
        values = values.to_list()
    dtype = getattr(values, "dtype", np.dtype(object))
    if isinstance(values, np.ndarray) and values.ndim == 2:
        return pa.FixedSizeListArray.from_arrays(_to_arrow(values.ravel()), values.shape[1])
    if isinstance(dtype, np.dtype) and dtype.kind in "UST":
        values = values.astype(object)  # Arrow would cut a NumPy string at its first NUL.
    elif isinstance(dtype, np.dtype) and not dtype.isnative:
        values = values.astype(dtype.newbyteorder("="))
    elif hasattr(values, "__dlpack__") and not isinstance(dtype, np.dtype):
        values = as_array(values)
    elif dtype == np.dtype(object) and isinstance(_first_value(values), uuid.UUID):
        stored = pa.array([getattr(one, "bytes", one) for one in values], from_pandas=True)
        return pa.ExtensionArray.from_storage(pa.uuid(), stored.cast(pa.binary(16)))
    try:
        return pa.array(values, from_pandas=True)
    except OverflowError:
        return pa.array(values, pa.uint64(), from_pandas=True)


def _to_numpy(values: Any) -> Any:
    import pyarrow as pa

    if isinstance(values, np.ndarray):
        return values
    if values.type == pa.uuid():
        return np.array(values.to_pylist(), object)
    return values.to_numpy(zero_copy_only=False)


def _whole(column: Any) -> Any:
    """A batch's column as one array."""
    if not hasattr(column, "chunks"):
        return column
    return column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()


class DictTable(Table):
    """Columns of any kind. Each is converted when it is first needed."""

    def __init__(self, name: str, columns: list[tuple[Any, Any]]) -> None:
        self.name, self.width = name, len(columns)
        self.names = [str(key) for key, _ in columns]
        self._given = [values for _, values in columns]
        self._converted: dict[int, Any] = {}
        for key, values in columns:
            if (
                isinstance(values, (str, bytes))
                or getattr(values, "ndim", 1) == 0
                or np.isscalar(values)
            ):
                raise TypeError(f"{name}: {key!r} must be a column, not {type(values).__name__}")
        if on_gpu := {str(k): as_array(v) for k, v in columns if is_on_gpu(v)}:
            self.home = common_device(**on_gpu)
        self.rows = len(self._column(0) if on_gpu else self._given[0]) if columns else 0

    def _column(self, column: int) -> Any:
        import pyarrow as pa

        if column not in self._converted:
            values = self._given[column]
            try:
                self._converted[column] = (
                    as_array(values) if is_on_gpu(values) else _to_arrow(values)
                )
            except (pa.ArrowException, OverflowError, TypeError, UnicodeError) as error:
                cause = f"{self.label(column)} must hold values of one type: {error}"
                raise TypeError(f"{self.name}: {cause}") from error
        return self._converted[column]

    def type_of(self, column: int) -> Any:
        import pyarrow as pa

        values = self._column(column)
        return pa.from_numpy_dtype(values.dtype) if is_on_gpu(values) else values.type

    def dtype_of(self, column: int) -> Any:
        return getattr(self._given[column], "dtype", None)

    def _batches(self, columns: list[int]) -> Iterator[list[Any]]:
        arrays = [self._column(column) for column in columns]
        if len({len(array) for array in arrays}) > 1:
            sizes = (
                f"{self.label(c)} has {len(a):,}" for c, a in zip(columns, arrays, strict=True)
            )
            raise FileError(self.name, f"its columns differ in length: {', '.join(sizes)}")
        step = self.home.batch_items if self.home.is_gpu else ROWS_PER_BATCH
        for start in range(0, len(arrays[0]), step):
            yield [_whole(array[start : start + step]) for array in arrays]

    def result(self, columns: dict[str, Any], id_dtypes: list[Any], index: Any) -> Any:
        arrays = {name: v if is_on_gpu(v) else _to_numpy(v) for name, v in columns.items()}
        if all(isinstance(dtype, np.dtype) and dtype.kind in "UST" for dtype in id_dtypes):
            dtype = np.result_type(*id_dtypes)
            arrays |= {name: v.astype(dtype) for name, v in arrays.items() if _holds_ids(name)}
        return arrays


class PandasTable(DictTable):
    def __init__(self, name: str, frame: Any) -> None:
        super().__init__(name, list(frame.items()))
        self.index = frame.index

    def result(self, columns: dict[str, Any], id_dtypes: list[Any], index: Any) -> Any:
        import pandas as pd
        import pyarrow as pa

        dtype = id_dtypes[0] if all(one == id_dtypes[0] for one in id_dtypes) else None
        if dtype is None and all(isinstance(one, pd.CategoricalDtype) for one in id_dtypes):
            dtype = "category"

        def series(values: Any) -> Any:
            if isinstance(dtype, pd.ArrowDtype):
                return pd.Series(pd.array(values.cast(dtype.pyarrow_dtype), dtype))
            found = pd.Series(_to_numpy(values)) if values.type == pa.uuid() else values.to_pandas()
            return found if dtype is None else found.astype(dtype)

        parts = {name: series(v) if _holds_ids(name) else v for name, v in columns.items()}
        frame = pd.DataFrame(parts, copy=True)
        return frame if index is None else frame.set_axis(index)


class PolarsTable(DictTable):
    def __init__(self, name: str, frame: Any) -> None:
        super().__init__(name, list(frame.to_dict().items()))

    def result(self, columns: dict[str, Any], id_dtypes: list[Any], index: Any) -> Any:
        import polars as pl

        dtype = id_dtypes[0] if all(one == id_dtypes[0] for one in id_dtypes) else None

        def series(name: str, values: Any) -> Any:
            if not (_holds_ids(name) and isinstance(dtype, pl.DataType)):
                return pl.Series(name, values)
            if dtype.is_object():
                return pl.Series(name, values.to_pylist(), dtype=pl.Object)
            return pl.Series(name, values).cast(dtype)

        return pl.DataFrame([series(name, values) for name, values in columns.items()])


class StreamTable(Table):
    """Anything with `__arrow_c_stream__`. It can be read only once."""

    def __init__(self, name: str, stream: Any) -> None:
        import pyarrow as pa

        self._reader = pa.RecordBatchReader.from_stream(stream)
        self.name, self.names = name, self._reader.schema.names
        self.width = len(self._reader.schema)
        self.rows = stream.num_rows if isinstance(stream, (pa.Table, pa.RecordBatch)) else None

    def type_of(self, column: int) -> Any:
        return self._reader.schema.types[column]

    def _batches(self, columns: list[int]) -> Iterator[list[Any]]:
        """Large batches are cut, and small ones gathered."""
        import pyarrow as pa

        held: list[list[Any]] = []
        rows = 0
        for batch in self._reader:
            for start in range(0, batch.num_rows, ROWS_PER_BATCH):
                held.append([batch[column].slice(start, ROWS_PER_BATCH) for column in columns])
                if (rows := rows + len(held[-1][0])) >= ROWS_PER_BATCH // 2:
                    yield [_whole(pa.chunked_array(parts)) for parts in zip(*held, strict=True)]
                    held, rows = [], 0
        if held:
            yield [_whole(pa.chunked_array(parts)) for parts in zip(*held, strict=True)]


def as_table(value: Any, name: str, options: ReadOptions, named: list[Any]) -> Table:
    """`named` are the columns that will be asked for."""
    if isinstance(value, (str, os.PathLike)):
        return open_table(os.fsdecode(value), options, named)
    if _is_instance(value, "pandas", "DataFrame"):
        return PandasTable(name, value)
    if _is_instance(value, "polars", "LazyFrame"):
        value = value.collect()
    if _is_instance(value, "polars", "DataFrame"):
        return PolarsTable(name, value)
    if isinstance(value, Mapping):
        return DictTable(name, list(value.items()))
    if hasattr(value, "__arrow_c_stream__") and getattr(value, "ndim", 2) == 2:
        return StreamTable(name, value)
    raise TypeError(
        f"{name} must be a pandas or Polars frame, an Arrow table or stream, a dict of arrays or "
        f"a path, not {type(value).__name__}"
    )
