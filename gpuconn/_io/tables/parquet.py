"""A Parquet file as a table."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..model import FileError
from ..source import Source
from .table import ROWS_PER_BATCH, Table

MARK = b"PAR1\x15"
_READ_AHEAD_BYTES = 1 << 20
_SAMPLE_ROWS = 200


class ParquetTable(Table):
    def __init__(self, source: Source) -> None:
        self.name, self._source = source.name, source
        with self._open() as file:
            self._schema, self.rows = file.schema_arrow, file.metadata.num_rows
        self.names, self.width = self._schema.names, len(self._schema.names)

    @contextmanager
    def _open(self) -> Iterator[Any]:
        """A plain file is read, since the pages of its map would pile up in the process."""
        import pyarrow as pa
        import pyarrow.parquet as pq

        source = self._source
        try:
            with (
                pa.OSFile(source.name) if source.is_mapped else pa.BufferReader(source.data)
            ) as stream:
                yield pq.ParquetFile(stream, buffer_size=_READ_AHEAD_BYTES, pre_buffer=False)
        except (pa.ArrowException, OSError, UnicodeError) as error:
            if isinstance(error, MemoryError):
                raise
            raise source.error(f"the Parquet file is truncated or corrupt: {error}") from error

    def type_of(self, column: int) -> Any:
        return self._schema.types[column]

    def first_rows(self) -> list[list[Any]]:
        import pyarrow as pa

        def plain(values: Any) -> list[Any]:
            is_plain = not (pa.types.is_temporal(values.type) or pa.types.is_nested(values.type))
            return values.to_pylist() if is_plain else [None] * len(values)

        with self._open() as file:
            batch = next(file.iter_batches(_SAMPLE_ROWS), None)
            return [list(row) for row in zip(*map(plain, batch or []), strict=True)]

    def _batches(self, columns: list[int]) -> Iterator[list[Any]]:
        wanted, own = [self._schema.names[i] for i in columns], self._within(range(self.rows or 0))
        if repeated := [name for name in wanted if self._schema.names.count(name) > 1]:
            raise FileError(self.name, f"more than one column is named {repeated[0]!r}")
        with self._open() as file:
            groups, at, end = [], 0, 0
            for group in range(file.num_row_groups):
                start, end = end, end + file.metadata.row_group(group).num_rows
                if end <= own.start:
                    at = end
                elif start < own.stop:
                    groups.append(group)
            for batch in file.iter_batches(ROWS_PER_BATCH, groups, list(dict.fromkeys(wanted))):
                yield [batch[name][max(0, own.start - at) : own.stop - at] for name in wanted]
                if (at := at + len(batch)) >= own.stop:
                    return
            if at < own.stop:
                raise OSError(f"it promises {self.rows:,} rows, and has {at:,}")
