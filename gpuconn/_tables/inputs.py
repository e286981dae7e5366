"""Picks the adapter for whatever a user gives as a table."""

import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice, starmap
from typing import Any, TypeGuard

import numpy as np

from .._devices.arrays import as_array, is_tensor
from .._ids.cells import is_instance
from .._ids.processes import from_this_process
from .._messages import Note
from .column_names import id_columns
from .ends import Ends, IdColumns, choose_id
from .files import GraphFile
from .frames import ColumnTable, of_rows, open_frame
from .iterables import IterableTable, LazyFrameTable
from .options import ColumnName, ColumnNames, Reading
from .paths import open_paths, require_table
from .streams import ArrowStreamTable, DatasetTable, PreloadedTable
from .table import Library, Table


def _is_arrow_stream(value: object) -> bool:
    is_column = getattr(value, "ndim", 2) != 2 or hasattr(value, "null_count")
    return hasattr(value, "__arrow_c_stream__") and not is_column


def _is_path(value: object) -> TypeGuard[str | os.PathLike[str]]:
    return isinstance(value, str | os.PathLike)


def _is_dask_frame(value: object) -> bool:
    return is_instance(value, "dask.dataframe", "DataFrame")


def _partitions(frame: Any) -> Iterator[Any]:
    return (frame.partitions[k].compute() for k in range(frame.npartitions))


def _open_object(value: Any, name: str, reading: Reading) -> Table | None:
    if is_instance(value, "polars", "LazyFrame"):
        return LazyFrameTable(name, value)
    if is_instance(value, "pyarrow.dataset", "Dataset"):
        return DatasetTable(name, value, reading)
    if is_instance(value, "pyarrow.dataset", "Scanner"):
        value = value.to_reader()
    return open_frame(value, name) or (
        ArrowStreamTable(name, value) if _is_arrow_stream(value) else None
    )


def is_table(value: object) -> bool:
    """As opposed to a bare column, which a list of strings is."""
    if isinstance(value, list | tuple):
        return bool(value) and not isinstance(value[0], str | tuple) and is_table(value[0])
    is_lazy = is_instance(value, "polars", "LazyFrame") or is_instance(
        value, "pyarrow.dataset", "Dataset"
    )
    return (
        _is_path(value)
        or _is_dask_frame(value)
        or is_lazy
        or _is_arrow_stream(value)
        or open_frame(value, "") is not None
    )


def _no_table(name: str, value: object) -> TypeError:
    return TypeError(
        f"{name} must be a pandas or Polars frame, an Arrow table, stream or data set, a dict of "
        f"arrays, a list of pairs, a path, or an iterable of those, not {type(value).__name__}"
    )


def _empty_table(name: str, reading: Reading, library: Library = "arrow") -> Table:
    """With whatever columns will be asked for."""
    has_ends = reading.options.source is None and not reading.holds_records
    names = [*(["source", "target"] if has_ends else []), *dict.fromkeys(reading.asked_names)]
    names = names or ["id"]
    return ColumnTable(name, names, [np.zeros(0, np.int64)] * len(names), library)


def _open_iterable(items: Iterator[Any], name: str, reading: Reading) -> Table:
    def opened(number: int, item: object) -> Table:
        if (table := _open_object(item, name, replace(reading, gather=from_this_process))) is None:
            raise _no_table(f"item {number} of {name}", item)
        return table

    if not (head := list(islice(items, 1))):
        reading.note(Note(name, "it has no batches", remedy="a generator can be read only once"))
        return _empty_table(name, reading)
    if isinstance(head[0], tuple | list) and not is_table(head[0]):
        return of_rows(name, [*head, *items])
    if _is_path(head[0]):
        paths = [*head, *items]
        for odd in (path for path in paths if not _is_path(path)):
            raise TypeError(f"{name} lists paths, so it cannot also hold a {type(odd).__name__}")
        return _open_files(list(map(os.fsdecode, paths)), reading)
    tables = starmap(opened, enumerate(chain([head.pop()], items), 1))
    first = next(tables)
    # An empty table may not know its types.
    while first.rows == 0 and (later := next(tables, None)) is not None:
        first = later
    return IterableTable(first, tables, reading)


def _open_files(paths: list[str], reading: Reading) -> Table:
    opened = open_paths(paths, reading)
    if isinstance(opened, GraphFile) and opened.kind == "graphalytics":  # Its edges are a table.
        opened = open_paths([opened.name], replace(reading, must_be_table=True))
    return require_table(opened)


def open_table(value: object, name: str, reading: Reading) -> Table:
    """`name` is that of the argument, for the errors of a table that has no name of its own."""
    if _is_path(value):
        return _open_files([os.fsdecode(value)], reading)
    if _is_dask_frame(value):
        return _open_iterable(_partitions(value), name, reading)
    if (table := _open_object(value, name, reading)) is not None:
        is_empty_share = table.width == 0 and reading.gather is not from_this_process
        return _empty_table(name, reading, table.library) if is_empty_share else table
    if isinstance(value, np.ndarray) or is_tensor(value):
        rows = value if isinstance(value, np.ndarray) else as_array(value)
        if rows.ndim == 2 or rows.dtype.names:
            return of_rows(name, rows)
    if isinstance(value, Iterable) and not isinstance(value, bytes) and not hasattr(value, "dtype"):
        return _open_iterable(iter(value), name, reading)
    raise _no_table(name, value)


def open_records(
    value: object,
    name: str,
    wanted: ColumnNames | None,
    reading: Reading,
    lists_vertices: bool = False,
    also: ColumnName | None = None,
) -> Callable[[Ends], IdColumns]:
    """Opens a table of records or vertices, which must come before that of the pairs is opened.

    The function that it returns chooses the column of ids, to suit the ends of the pairs. The
    column `also` can then be found in its table too.
    """
    remedy = "a header 'id' leaves no doubt"
    if not lists_vertices:
        remedy += ", and nor does naming the column with {id=}"
    own = replace(reading.for_records(wanted, remedy), other_columns=[wanted, also])
    table = open_table(value, name, own)
    if table.is_read_once and wanted is not None and also is None:
        held = PreloadedTable(table, table.find_parts(wanted))
        return lambda _: IdColumns(held, tuple(range(held.width)))
    if table.is_read_once:
        source = reading.options.source
        is_open = isinstance(source, list | tuple) or "+" in str(source) or also is not None
        known = [] if is_open else id_columns(table.names or [])[:1]
        table = PreloadedTable(table, known or range(table.width))
    return lambda ends: choose_id(table, wanted, ends, reading.note, lists_vertices)
