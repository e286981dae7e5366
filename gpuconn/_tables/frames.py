"""Tables whose columns are in memory: dicts of arrays, frames and Arrow tables."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence, Set
from typing import Any

import numpy as np

from .._devices.arrays import as_array, common_device, is_on_gpu, is_tensor
from .._ids.arrow import Values, ValueType, struct_of_tuples, type_of
from .._ids.cells import Origin, as_values, first_value, is_instance, numbered_cells
from .._lazy import pa
from .._messages import InputError
from . import table as protocol
from .table import Batch, Library, Scan, Table


class ColumnTable(Table):
    """Columns of any library. Each is converted when it is first needed."""

    def __init__(
        self,
        name: str,
        names: Sequence[object] | None,
        columns: Sequence[Any],
        library: Library = "arrow",
        origin: Origin = Origin.MEMORY,
    ) -> None:
        self.name, self.width, self.library, self.origin = name, len(columns), library, origin
        self.names = None if names is None else list(map(str, names))
        self._given = [as_array(one) if is_tensor(one) else one for one in columns]
        self._converted: dict[tuple[int, bool], Values] = {}
        for k, values in enumerate(self._given):
            if (
                isinstance(values, str | bytes)
                or getattr(values, "ndim", 1) == 0
                or np.isscalar(values)
            ):
                raise TypeError(
                    f"{name}: {self.label(k)!r} must be a column, not {type(values).__name__}"
                )
            if isinstance(values, Mapping | Set):
                raise TypeError(
                    f"{name}: {self.label(k)!r} must be a column, not "
                    f"{type(values).__name__}; pass "
                    "a frame itself, a dict of lists or a list of pairs, or give a mapping of "
                    "neighbours to Graph.from_adjacency"
                )
        if on_gpu := {self.label(k): v for k, v in enumerate(self._given) if is_on_gpu(v)}:
            self.input_device = common_device(**on_gpu)
        self.rows = max(map(len, self._given), default=0)

    def holds_tuples(self, column: int) -> bool:
        values = self._given[column]
        is_plain = isinstance(values, list | tuple) or str(getattr(values, "dtype", "")) == "object"
        return is_plain and isinstance(first_value(values), tuple)

    def _convert(self, column: int) -> Values:
        return as_values(self._given[column], f"{self.name}: {self.label(column)}")

    def _tuples_as_struct(self, column: int) -> pa.Array:
        rows = list(self._given[column])
        width = len(first_value(rows))  # type: ignore[arg-type]
        for row, value in enumerate(rows):
            if not isinstance(value, tuple) or len(value) != width:
                cause = f"is {value!r}, and the other ids have {width} parts"
                raise numbered_cells(None, self.name, self.label(column)).error(row, cause)
        try:
            return struct_of_tuples(rows)
        except (pa.ArrowException, OverflowError) as error:
            cause = f"each part of {self.label(column)} must be of one type: {error}"
            raise TypeError(f"{self.name}: {cause}") from error

    def _column(self, column: int, holds_ids: bool = False) -> Values:
        """Among ids, a tuple is one composite id."""
        key = (column, holds_ids and self.holds_tuples(column))
        if key not in self._converted:
            self._converted[key] = (self._tuples_as_struct if key[1] else self._convert)(column)
        return self._converted[key]

    def type_of(self, column: int) -> ValueType:
        return type_of(self._column(column, holds_ids=True))

    def dtype_of(self, column: int) -> object:
        return getattr(self._given[column], "dtype", None)

    def _batches(self, scan: Scan) -> Iterator[Batch]:
        arrays = {column: self._column(column, column in scan.ids) for column in scan.columns}
        if len(lengths := {len(array) for array in arrays.values()}) > 1:
            sizes = (f"{self.label(column)} has {len(a):,}" for column, a in arrays.items())
            raise InputError(self.name, f"its columns differ in length: {', '.join(sizes)}")
        count, step = lengths.pop(), protocol.ROWS_PER_BATCH
        if self.input_device.is_gpu:
            step = self.input_device.batch_items
        if scan.is_kept and not any(hasattr(array, "chunks") for array in arrays.values()):
            step = max(count, 1)
        own = range(count) if self.origin == Origin.MEMORY else scan.own(count)
        for start in own[::step]:
            stop = min(start + step, own.stop)
            yield {
                column: numbered_cells(
                    _unchunked(array[start:stop]), self.name, self.label(column), self.origin, start
                )
                for column, array in arrays.items()
            }


def _unchunked(column: Values) -> Values:
    if not hasattr(column, "chunks"):
        return column
    return column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()


def _of_pandas(name: str, value: Any) -> ColumnTable:
    """The levels of an index come after the columns, if they have names or are several."""
    is_index = is_instance(value, "pandas", "MultiIndex")
    index = value if is_index else value.index
    items = [] if is_index else list((value if value.ndim == 2 else value.to_frame()).items())
    stored = len(items)
    if index.nlevels > 1 or index.name is not None:
        names = [f"__index_level_{k}__" if n is None else n for k, n in enumerate(index.names)]
        items += [(level, index.get_level_values(k)) for k, level in enumerate(names)]
    table = ColumnTable(name, [key for key, _ in items], [column for _, column in items], "pandas")
    table.index, table.index_columns = index, range(stored, len(items))
    return table


def of_rows(name: str, rows: Any) -> ColumnTable:
    """Of an array with a row for each pair, or of a list of such rows."""
    if getattr(getattr(rows, "dtype", None), "names", None):
        return ColumnTable(name, rows.dtype.names, [rows[n] for n in rows.dtype.names], "numpy")
    if isinstance(rows, list):
        for number, row in enumerate(rows, 1):
            if not isinstance(row, tuple | list) or len(row) != len(rows[0]):
                raise InputError(name, f"row {number} is not of {len(rows[0])} values, as row 1 is")
        columns = [list(column) for column in zip(*rows, strict=True)]
    elif rows.shape[0] == 2 < rows.shape[1]:
        raise InputError(
            name, f"its shape is {rows.shape}; for a pair in each column, transpose it"
        )
    else:
        columns = [rows[:, k] for k in range(rows.shape[1])]
    return ColumnTable(name, ["source", "target"] if len(columns) == 2 else None, columns, "numpy")


def open_frame(value: Any, name: str) -> ColumnTable | None:
    """None if it is no table in memory."""
    if is_instance(value, "pandas", "DataFrame") or is_instance(value, "pandas", "MultiIndex"):
        return _of_pandas(name, value)
    if is_instance(value, "pandas", "Series") and value.index.nlevels > 1:
        return _of_pandas(name, value)
    if is_instance(value, "polars", "DataFrame"):
        return ColumnTable(name, value.columns, value.get_columns(), "polars")
    if is_instance(value, "pyarrow", "Table") or is_instance(value, "pyarrow", "RecordBatch"):
        return ColumnTable(name, value.schema.names, value.columns)
    if isinstance(value, Mapping):
        return ColumnTable(name, list(value), list(value.values()), "numpy")
    return None
