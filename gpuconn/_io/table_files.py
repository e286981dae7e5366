"""The files that `read` takes as edge lists, as tables: Parquet, text and NumPy arrays."""

import io
import os
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from . import parquet
from .formats import recognise
from .model import FileError, ReadOptions
from .source import Source, as_utf8, compression_of, load, map_file
from .table import Table
from .table_layout import find_rows
from .tokenizer import read_cells

ROWS_PER_BATCH = 1 << 18
_READ_AHEAD_BYTES = 1 << 20


class ParquetTable(Table):
    def __init__(self, name: str, paths: list[str], loaded: Source | None = None) -> None:
        self.name, self._paths, self._loaded = name, paths, loaded
        self.rows = 0
        for path in reversed(paths):
            with parquet.reporting(path), self._open(path) as file:
                self._schema = file.schema_arrow
                self.rows += file.metadata.num_rows
        self.names, self.width = self._schema.names, len(self._schema.names)

    def _open(self, path: str) -> Any:
        """A plain file is not mapped, since its pages would pile up in the process's memory."""
        import pyarrow as pa
        import pyarrow.parquet as pq

        if self._loaded is None and compression_of(map_file(path)) is None:
            return pq.ParquetFile(path, buffer_size=_READ_AHEAD_BYTES, pre_buffer=False)
        return pq.ParquetFile(pa.BufferReader(pa.py_buffer((self._loaded or load(path)).data)))

    def type_of(self, column: int) -> Any:
        return self._schema.types[column]

    def _batches(self, columns: list[int]) -> Iterator[list[Any]]:
        wanted = [self._schema.names[column] for column in columns]
        for path in self._paths:
            self.name, self._rows_before = path, 0
            with parquet.reporting(path), self._open(path) as file:
                parquet.check_columns(path, file, wanted)
                for batch in file.iter_batches(ROWS_PER_BATCH, columns=list(dict.fromkeys(wanted))):
                    yield [batch[name] for name in wanted]


class TextTable(Table):
    is_untyped = True

    def __init__(self, source: Source, options: ReadOptions) -> None:
        self._source, self._note = as_utf8(source, options), options.note
        self._layout, self.names, self._filled_columns = find_rows(self._source, options, 1)
        self.name, self.width = source.name, self._layout.width

    def _filled(self) -> list[int]:
        return self._filled_columns

    def type_of(self, column: int) -> Any:
        import pyarrow as pa

        return pa.large_string()

    def _batches(self, columns: list[int]) -> Iterator[list[Any]]:
        for cells in read_cells(self._source, self._layout, columns, self._note):
            self._starts = cells.starts
            yield cells.columns

    def error(self, column: int, row: int, cause: str) -> ValueError:
        return self._source.error(f"{self.label(column)} {cause}", int(self._starts[row]))


class ArrayTable(Table):
    """The columns of a NumPy matrix, or the fields of a structured array."""

    def __init__(self, source: Source) -> None:
        self.name = source.name
        try:
            if isinstance(source.data, bytearray):
                self._array = np.load(io.BytesIO(source.data))
            else:
                self._array = np.load(source.name, mmap_mode="r")
        except (ValueError, EOFError, SyntaxError) as error:
            raise source.error(f"the NumPy file is truncated or corrupt: {error}") from error
        self.names = list(self._array.dtype.names or ()) or None
        if self._array.ndim != (1 if self.names else 2):
            raise source.error(f"an array of shape {self._array.shape} is no table")
        self.rows, self.width = len(self._array), len(self.names or self._array.T)

    def _column(self, column: int, rows: slice) -> Any:
        import pyarrow as pa

        values = self._array[self.names[column]][rows] if self.names else self._array[rows, column]
        return pa.array(values.astype(values.dtype.newbyteorder("=")))

    def type_of(self, column: int) -> Any:
        return self._column(column, slice(0)).type

    def _batches(self, columns: list[int]) -> Iterator[list[Any]]:
        for start in range(0, len(self._array), ROWS_PER_BATCH):
            yield [self._column(column, slice(start, start + ROWS_PER_BATCH)) for column in columns]


def open_table(path: str, options: ReadOptions, named: list[Any]) -> Table:
    """`named` are the columns that will be asked for. A name among them implies a header."""
    if os.path.isdir(path):
        return ParquetTable(path, parquet.files_in(path))
    source = load(path)
    if len(source.data) == 0:
        raise source.error("it is empty, and a table needs at least its header")
    if options.header is None and any(isinstance(c, str) and not c.isdecimal() for c in named):
        options = replace(options, header=True)
    # Taken as described, so that no table is mistaken for a graph format that lacks a mark.
    kind, source = recognise(source, replace(options, source=1))
    if kind == "parquet":
        return ParquetTable(
            source.name, [path], source if isinstance(source.data, bytearray) else None
        )
    if kind == "npy":
        return ArrayTable(source)
    if kind == "edgelist":
        return TextTable(source, options)
    raise FileError(
        source.name, f"its format is {kind}, which is no table; gpuconn convert makes one"
    )
