"""Tables that another library produces as they are read: Arrow streams, data sets and the like."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from .._ids.arrow import ValueType, value_type
from .._ids.cells import Origin, numbered_cells
from .._lazy import pa
from .._messages import InputError
from . import table as protocol
from .table import Batch, Scan, Table


class ArrowStreamTable(Table):
    """Anything with `__arrow_c_stream__`."""

    origin, is_read_once = Origin.MEMORY, True

    def __init__(self, name: str, stream: object) -> None:
        self._reader: pa.RecordBatchReader | None = pa.RecordBatchReader.from_stream(stream)
        self._schema = self._reader.schema
        self.name, self.names, self.width = name, self._schema.names, len(self._schema)

    def type_of(self, column: int) -> ValueType:
        return value_type(self._schema.types[column])

    def _batches(self, scan: Scan) -> Iterator[Batch]:
        reader, self._reader = self._reader, None
        if reader is None:
            raise read_once_error(self)
        return of_record_batches(self, scan, ([batch[c] for c in scan.columns] for batch in reader))


def read_once_error(table: Table) -> ValueError:
    return InputError(
        table.name, "it can be read only once, and its ids change their type on the way"
    )


def of_record_batches(
    table: Table, scan: Scan, batches: Iterable[Sequence[pa.Array]], first_row: int = 0
) -> Iterator[Batch]:
    """Each has the scan's columns. Large ones are cut."""
    for arrays in batches:
        for start in range(0, len(arrays[0]), step := protocol.ROWS_PER_BATCH):
            yield {
                c: numbered_cells(
                    array[start : start + step],
                    table.name,
                    table.label(c),
                    table.origin,
                    first_row + start,
                )
                for c, array in zip(scan.columns, arrays, strict=True)
            }
        first_row += len(arrays[0])


class PreloadedTable(Table):
    """Some columns of ids from a table that can be read only once, held in memory.

    A DuckDB connection has one open result, so one table must be read to its end before the next
    is opened, even for its schema.
    """

    origin = Origin.MEMORY

    def __init__(self, table: Table, columns: Sequence[int]) -> None:
        self.name, self.names, self.width = (
            table.name,
            list(map(table.label, columns)),
            len(columns),
        )
        self.library, self.input_device = table.library, table.input_device
        self._types = list(map(table.type_of, columns))
        self._held = [
            [batch[c] for c in columns] for batch in table.batches(Scan(columns, columns))
        ]
        self.rows = sum(len(batch[0]) for batch in self._held)

    def type_of(self, column: int) -> ValueType:
        return self._types[column]

    def _batches(self, scan: Scan) -> Iterator[Batch]:
        return ({column: batch[column] for column in scan.columns} for batch in self._held)
