"""Tables that another library produces as they are read: Arrow streams, data sets and the like."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from .._ids.arrow import ValueType, value_type
from .._ids.cells import Origin, numbered_cells
from .._lazy import pa
from .._messages import InputError
from . import table as protocol
from .options import Reading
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


class DatasetTable(Table):
    """An Arrow data set, of which only the columns in use are read, a fragment at a time."""

    def __init__(self, name: str, dataset: Any, reading: Reading) -> None:
        self._dataset = dataset
        self.name, self.names, self.width = name, dataset.schema.names, len(dataset.schema)
        # Ranks that are all given the same files share them out, as they do those of a path.
        files = reading.gather(getattr(dataset, "files", None))
        self._is_shared = files[0] is not None and all(own == files[0] for own in files)

    def type_of(self, column: int) -> ValueType:
        return value_type(self._dataset.schema.types[column])

    def _record_batches(self, scan: Scan) -> Iterator[pa.RecordBatch]:
        import pyarrow.dataset as ds

        dataset = self._dataset
        settings: dict[str, object] = {
            "columns": [dataset.schema.names[column] for column in scan.columns]
        }
        settings |= {
            "batch_size": protocol.ROWS_PER_BATCH,
            "batch_readahead": 1,
            "fragment_readahead": 1,
        }
        if isinstance(getattr(dataset, "format", None), ds.ParquetFileFormat):
            settings["fragment_scan_options"] = ds.ParquetFragmentScanOptions(pre_buffer=False)
        try:
            fragments = list(dataset.get_fragments())
        except ValueError:  # It has a filter, so the first rank reads it as a whole.
            yield from (
                dataset.to_batches(**settings) if not self._is_shared or scan.span[0] == 0 else ()
            )
            return
        own = scan.own(len(fragments)) if self._is_shared else range(len(fragments))
        for k in own:
            yield from fragments[k].to_batches(schema=dataset.schema, **settings)

    def _batches(self, scan: Scan) -> Iterator[Batch]:
        return of_record_batches(
            self, scan, (batch.columns for batch in self._record_batches(scan))
        )


def read_once_error(table: Table) -> ValueError:
    return InputError(
        table.name,
        "its ids change their type from batch to batch, and it cannot be read again; give them "
        "one type",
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

    def __init__(self, table: Table, columns: Sequence[int]) -> None:
        self.name = table.name
        self.names = list(map(table.label, columns))
        self.width = len(columns)
        self.library = table.library
        self.input_device = table.input_device
        self.origin = table.origin
        self._types = list(map(table.type_of, columns))
        self._held = [
            [batch[c] for c in columns] for batch in table.batches(Scan(columns, columns))
        ]
        self.rows = sum(len(batch[0]) for batch in self._held)

    def type_of(self, column: int) -> ValueType:
        return self._types[column]

    def _batches(self, scan: Scan) -> Iterator[Batch]:
        return ({column: batch[column] for column in scan.columns} for batch in self._held)
