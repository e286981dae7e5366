"""A Parquet file as a table."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np

from .._ids.arrow import Values, ValueType, value_type
from .._lazy import pa
from .._messages import InputError
from .._sources.prefetch import Prefetcher
from .._sources.source import RangeReader, SeekableFile, Source
from . import table as protocol
from .column_names import is_index_name
from .streams import of_record_batches
from .table import SAMPLE_ROWS, Batch, Scan, Table

if TYPE_CHECKING:
    from pyarrow.parquet import ParquetFile

# How Arrow reports a failed allocation, or a thread that had no room for its stack.
_OUT_OF_MEMORY = re.compile(
    r"alloc|memory|launch worker thread|temporarily unavailable", re.IGNORECASE
)
_READ_AHEAD_BYTES = 1 << 20


def _pandas_index(schema: pa.Schema) -> list[Any]:
    """The names of its columns; or, for a range, which has no column, a description."""
    try:
        return list((schema.pandas_metadata or {}).get("index_columns", []))
    except (ValueError, TypeError, AttributeError):
        return []


class ParquetTable(Table):
    def __init__(self, source: Source | SeekableFile) -> None:
        self.name, self._source = source.name, source
        self._metadata: Any = None
        with self._open() as file:
            self._schema, self._metadata = file.schema_arrow, file.metadata
        self.rows = self._metadata.num_rows
        names = self._schema.names
        index = _pandas_index(self._schema)
        self._range: range | None = None  # A named RangeIndex, as one more column.
        match index:
            case [{"name": str(name), "start": int(start), "stop": int(stop), "step": int(step)}]:
                if step and name not in names and len(range(start, stop, step)) == self.rows:
                    self._range, names, index = range(start, stop, step), [*names, name], [name]
        self.names, self.width = names, len(names)
        self.index_columns = [
            i for i, name in enumerate(names) if name in index or is_index_name(name, i)
        ]

    @contextmanager
    def _open(self, expected: Sequence[range] = ()) -> Iterator[ParquetFile]:
        """A plain file is read, since the pages of its map would pile up in the process."""
        import pyarrow.parquet as pq

        source = self._source
        try:
            if isinstance(source, SeekableFile):
                stream = pa.PythonFile(
                    RangeReader(source.size, Prefetcher(source.read_range, expected).read_range),
                    "r",
                )
            else:
                stream = (
                    pa.OSFile(source.name) if source.is_mapped else pa.BufferReader(source.data)
                )
            with stream:
                yield pq.ParquetFile(
                    stream, metadata=self._metadata, buffer_size=_READ_AHEAD_BYTES, pre_buffer=False
                )
        except (pa.ArrowException, OSError, UnicodeError) as error:
            if isinstance(error, MemoryError) or getattr(error, "filename", None):
                raise
            if _OUT_OF_MEMORY.search(str(error)):
                raise MemoryError(f"{self.name}: out of memory: {error}") from error
            raise InputError(
                self.name, f"the Parquet file is truncated or corrupt: {error}"
            ) from error

    def type_of(self, column: int) -> ValueType:
        is_stored = column < len(self._schema)
        return value_type(self._schema.types[column]) if is_stored else np.dtype(np.int64)

    def first_rows(self) -> list[list[object]]:
        def plain(values: pa.Array) -> list[object]:
            is_plain = not (pa.types.is_temporal(values.type) or pa.types.is_nested(values.type))
            return values.to_pylist() if is_plain else [None] * len(values)

        with self._open() as file:
            columns = list(
                map(plain, next(file.iter_batches(SAMPLE_ROWS, use_threads=False), None) or [])
            )
        columns += [] if self._range is None else [list(self._range[:SAMPLE_ROWS])]
        return [list(row) for row in zip(*columns, strict=False)]

    def _batches(self, scan: Scan) -> Iterator[Batch]:
        own = scan.own(self.rows or 0)
        return of_record_batches(self, scan, self._arrays(scan, own), own.start)

    def _byte_ranges(self, groups: list[int], columns: list[str]) -> list[range]:
        """Of these columns in these row groups, if the file is remote."""
        if not isinstance(self._source, SeekableFile):
            return []
        schema, prefixes = self._metadata.schema, tuple(f"{name}." for name in columns)
        leaves = [k for k in range(len(schema)) if f"{schema.column(k).path}.".startswith(prefixes)]
        ranges = []
        for chunk in (
            self._metadata.row_group(group).column(k) for group in groups for k in leaves
        ):
            start = min(
                chunk.dictionary_page_offset or chunk.data_page_offset, chunk.data_page_offset
            )
            ranges.append(range(self._source.size)[start : start + chunk.total_compressed_size])
        return ranges

    def _arrays(self, scan: Scan, own: range) -> Iterator[list[Values]]:
        stored = self._schema.names
        wanted = [stored[column] for column in scan.columns if column < len(stored)]
        if repeated := [name for name in wanted if stored.count(name) > 1]:
            raise InputError(self.name, f"more than one column is named {repeated[0]!r}")
        groups, at, end = [], 0, 0
        for group in range(self._metadata.num_row_groups):
            start, end = end, end + self._metadata.row_group(group).num_rows
            if end <= own.start:
                at = end
            elif start < own.stop:
                groups.append(group)
        with self._open(self._byte_ranges(groups, wanted or stored[:1])) as file:
            is_local = isinstance(self._source, Source)  # Arrow's threads must not call Python.
            for batch in file.iter_batches(
                protocol.ROWS_PER_BATCH, groups, wanted or stored[:1], is_local
            ):
                rows = slice(max(0, own.start - at), own.stop - at)
                index = (self._range or range(0))[at : at + len(batch)][rows]
                yield [
                    batch[stored[c]][rows]
                    if c < len(stored)
                    else np.arange(index.start, index.stop, index.step)
                    for c in scan.columns
                ]
                if (at := at + len(batch)) >= own.stop:
                    return
            if at < own.stop:
                raise OSError(f"it promises {self.rows:,} rows, and has {at:,}")
