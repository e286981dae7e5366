"""Picks the adapter for whatever a user gives as a table."""

import os
from collections.abc import Callable
from dataclasses import replace

from .._ids.cells import is_instance
from .column_names import id_columns
from .ends import Ends, IdColumns, choose_id
from .files import GraphFile
from .frames import open_frame
from .options import ColumnNames, ReadOptions
from .paths import open_paths, require_table
from .streams import ArrowStreamTable, PreloadedTable
from .table import Table


def _is_arrow_stream(value: object) -> bool:
    is_column = getattr(value, "ndim", 2) != 2 or hasattr(value, "null_count")
    return hasattr(value, "__arrow_c_stream__") and not is_column


def is_table(value: object) -> bool:
    """As opposed to a bare column."""
    if isinstance(value, str | os.PathLike) or is_instance(value, "polars", "LazyFrame"):
        return True
    return _is_arrow_stream(value) or open_frame(value, "") is not None


def _open_files(paths: list[str], options: ReadOptions) -> Table:
    opened = open_paths(paths, options)
    if isinstance(opened, GraphFile) and opened.kind == "graphalytics":  # Its edges are a table.
        opened = open_paths([opened.name], replace(options, must_be_table=True))
    return require_table(opened)


def open_table(value: object, name: str, options: ReadOptions) -> Table:
    """`name` is that of the argument, for the errors of a table that has no name of its own."""
    if isinstance(value, str | os.PathLike):
        return _open_files([os.fsdecode(value)], options)
    if (
        isinstance(value, list | tuple)
        and value
        and all(isinstance(one, str | os.PathLike) for one in value)
    ):
        return _open_files(list(map(os.fsdecode, value)), options)
    if is_instance(value, "polars", "LazyFrame"):
        value = value.collect()  # type: ignore[attr-defined]
    if (frame := open_frame(value, name)) is not None:
        return frame
    if _is_arrow_stream(value):
        return ArrowStreamTable(name, value)
    raise TypeError(
        f"{name} must be a pandas or Polars frame, an Arrow table or stream, a dict of arrays or "
        f"a path, not {type(value).__name__}"
    )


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
