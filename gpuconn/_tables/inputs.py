"""Picks the adapter for whatever a user gives as a table."""

import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice, starmap
from typing import Any, TypeGuard

import numpy as np

from .._ids.cells import is_instance
from .._ids.processes import from_this_process
from .column_names import id_columns
from .ends import Ends, IdColumns, choose_id
from .files import GraphFile
from .frames import ColumnTable, open_frame
from .iterables import IterableTable, LazyFrameTable
from .options import ColumnNames, ReadOptions
from .paths import open_paths, require_table
from .streams import ArrowStreamTable, DatasetTable, PreloadedTable
from .table import Table


def _is_arrow_stream(value: object) -> bool:
    is_column = getattr(value, "ndim", 2) != 2 or hasattr(value, "null_count")
    return hasattr(value, "__arrow_c_stream__") and not is_column


def _is_path(value: object) -> TypeGuard[str | os.PathLike[str]]:
    return isinstance(value, str | os.PathLike)


def _open_object(value: Any, name: str, options: ReadOptions) -> Table | None:
    if is_instance(value, "polars", "LazyFrame"):
        return LazyFrameTable(name, value)
    if is_instance(value, "pyarrow.dataset", "Dataset"):
        return DatasetTable(name, value, options)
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
        _is_path(value) or is_lazy or _is_arrow_stream(value) or open_frame(value, "") is not None
    )


def _no_table(name: str, value: object) -> TypeError:
    return TypeError(
        f"{name} must be a pandas or Polars frame, an Arrow table, stream or data set, a dict of "
        f"arrays, a path, or an iterable of those, not {type(value).__name__}"
    )


def _open_iterable(items: Iterator[Any], name: str, options: ReadOptions) -> Table:
    def opened(number: int, item: object) -> Table:
        if (table := _open_object(item, name, replace(options, gather=from_this_process))) is None:
            raise _no_table(f"item {number} of {name}", item)
        return table

    if not (head := list(islice(items, 1))):
        options.note(f"{name}: it has no batches; a generator can be read only once")
        wanted = dict.fromkeys(options.asked_names)
        names = ["source", "target"] * (options.source is None and not options.holds_records) + [
            *wanted
        ]
        return ColumnTable(name, names or ["id"], [np.zeros(0, np.int64)] * max(len(names), 1))
    if _is_path(head[0]):
        paths = [*head, *items]
        for odd in (path for path in paths if not _is_path(path)):
            raise TypeError(f"{name} lists paths, so it cannot also hold a {type(odd).__name__}")
        return _open_files(list(map(os.fsdecode, paths)), options)
    tables = starmap(opened, enumerate(chain([head.pop()], items), 1))
    first = next(tables)
    while (
        first.rows == 0 and (later := next(tables, None)) is not None
    ):  # It may not know its types.
        first = later
    return IterableTable(first, tables, options)


def _open_files(paths: list[str], options: ReadOptions) -> Table:
    opened = open_paths(paths, options)
    if isinstance(opened, GraphFile) and opened.kind == "graphalytics":  # Its edges are a table.
        opened = open_paths([opened.name], replace(options, must_be_table=True))
    return require_table(opened)


def open_table(value: object, name: str, options: ReadOptions) -> Table:
    """`name` is that of the argument, for the errors of a table that has no name of its own."""
    if _is_path(value):
        return _open_files([os.fsdecode(value)], options)
    if (table := _open_object(value, name, options)) is not None:
        return table
    if isinstance(value, Iterable) and not isinstance(value, bytes) and not hasattr(value, "dtype"):
        return _open_iterable(iter(value), name, options)
    raise _no_table(name, value)


def open_records(
    value: object,
    name: str,
    wanted: ColumnNames | None,
    options: ReadOptions,
    lists_vertices: bool = False,
) -> Callable[[Ends], IdColumns]:
    """Opens a table of records or vertices, which must come before that of the pairs is opened.

    The function that it returns chooses the column of ids, to suit the ends of the pairs.
    """
    table = open_table(value, name, options.for_records(wanted))
    if table.is_read_once and wanted is not None:
        held = PreloadedTable(table, table.find_parts(wanted))
        return lambda _: IdColumns(held, tuple(range(held.width)))
    if table.is_read_once:
        is_composite = isinstance(options.source, list | tuple) or "+" in str(options.source)
        known = [] if is_composite else id_columns(table.names or [])[:1]
        table = PreloadedTable(table, known or range(table.width))
    return lambda ends: choose_id(table, wanted, ends, options.note, lists_vertices)
