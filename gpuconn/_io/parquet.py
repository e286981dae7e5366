"""Edge lists in Parquet: one file, or a folder of them."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from .._api.graph import Graph
from .._api.names import as_column
from .columns import choose_ends
from .model import FileError, ReadOptions, check_memory, from_columns
from .source import Source

MARK = b"PAR1"


@contextmanager
def reporting(name: str) -> Iterator[None]:
    import pyarrow as pa

    try:
        yield
    except (pa.ArrowException, OSError) as error:
        if isinstance(error, MemoryError):
            raise
        raise FileError(name, f"the Parquet file is truncated or corrupt: {error}") from error


def files_in(path: str) -> list[str]:
    """The file itself, or a dataset's files. Those whose names begin with . or _ hold no data."""
    if not os.path.isdir(path):
        return [path]
    found = []
    for folder, folders, files in os.walk(path):
        folders[:] = [name for name in folders if not name.startswith((".", "_"))]
        found += [os.path.join(folder, name) for name in files if not name.startswith((".", "_"))]
    if not found:
        raise FileError(path, "it is a directory, with no Parquet files in it")
    return sorted(found)


def end_names(name: str, file: Any, options: ReadOptions) -> list[str]:
    names = file.schema_arrow.names
    filled = [i for i, column in enumerate(names) if not column.startswith("__index_level_")]
    return [names[i] for i in choose_ends(name, options, names, filled)]


def check_columns(name: str, file: Any, wanted: list[str]) -> None:
    if missing := set(wanted) - set(file.schema_arrow.names):
        raise FileError(name, f"it has no column {missing.pop()!r}, as the other files do")


def read_ends(name: str, file: Any, ends: list[str], groups: list[int]) -> list[Any]:
    """Two chunked Arrow columns."""
    check_columns(name, file, ends)
    rows = sum(file.metadata.row_group(group).num_rows for group in groups)
    check_memory(name, f"the {rows:,} rows that are claimed", 16 * rows)
    table = file.read_row_groups(groups, ends)
    return [table[column] for column in ends]


def joined(name: str, ends: list[str], parts: list[list[Any]]) -> list[Any]:
    """The parts' columns, end to end, as integer arrays or Arrow text."""
    import pyarrow as pa

    tables = [pa.table(part, names=ends) for part in parts]
    try:
        whole = pa.concat_tables(tables, promote_options="permissive")
    except pa.ArrowException as error:
        raise FileError(name, f"its files differ in their types of id: {error}") from error
    return [as_column(whole[column], column) for column in ends]


def read(name: str, sources: list[Source], options: ReadOptions) -> Graph:
    import pyarrow as pa
    import pyarrow.parquet as pq

    ends: list[str] = []
    parts = []
    for source in sources:
        with reporting(source.name):
            file = pq.ParquetFile(pa.BufferReader(pa.py_buffer(source.data)))
            ends = ends or end_names(name, file, options)
            parts.append(read_ends(source.name, file, ends, list(range(file.num_row_groups))))
    return from_columns(name, options, *joined(name, ends, parts))
