"""Tables that come as a series of smaller tables: an iterable of them, or a Polars query."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

import numpy as np

from .._ids.arrow import Values, ValueType, as_numpy, decoded, is_arrow, type_of
from .._ids.cells import Origin, numbered_cells
from . import table as protocol
from .frames import ColumnTable
from .options import WHOLE, Reading
from .parts import batches_of_part
from .streams import read_once_error
from .table import Batch, Scan, Table, count_rows


def _own_copy(values: Values) -> Values:
    """Of plain numbers, since a producer may fill the same buffer again for its next batch."""
    if not is_arrow(values):
        return values.copy()
    is_plain = not values.null_count and isinstance(type_of(values), np.dtype)
    return as_numpy(decoded(values)).copy() if is_plain else values


class IterableTable(Table):
    """Its parts follow the rules for the files of a folder, and the first gives the columns."""

    is_read_once = True

    def __init__(self, first: Table, rest: Iterable[Table], reading: Reading) -> None:
        self._first, self._reading = first, reading
        self._rest: Iterable[Table] | None = rest
        self.name, self.names, self.width = first.name, first.names, first.width
        self.library = first.library
        self.input_device = first.input_device
        self.index_columns = first.index_columns

    def type_of(self, column: int) -> ValueType:
        return self._first.type_of(column)

    def holds_tuples(self, column: int) -> bool:
        return self._first.holds_tuples(column)

    def _batches(self, scan: Scan) -> Iterator[Batch]:
        rest, self._rest, rows = self._rest, None, 0
        if rest is None:
            raise read_once_error(self)
        for part in chain([self._first], rest):
            for batch in (
                batches_of_part(part, self._first, scan._replace(span=WHOLE), self._reading)
                if part.rows != 0
                else ()
            ):
                yield {
                    c: numbered_cells(
                        _own_copy(cells.values), self.name, cells.label, self.origin, rows
                    )
                    for c, cells in batch.items()
                }
                rows += count_rows(batch)


class LazyFrameTable(ColumnTable):
    """A Polars query, which is run for just the columns in use, and gives its rows in batches."""

    def __init__(self, name: str, query: Any) -> None:
        import polars as pl

        empty = pl.DataFrame(schema=query.collect_schema())
        super().__init__(name, empty.columns, empty.get_columns(), "polars")
        self._query, self.rows = query, None

    def _batches(self, scan: Scan) -> Iterator[Batch]:
        import polars as pl

        query, rows = self._query.select(pl.nth(list(scan.columns))), 0
        can_stream = hasattr(query, "collect_batches")
        for frame in (
            query.collect_batches(chunk_size=protocol.ROWS_PER_BATCH)
            if can_stream
            else [query.collect()]
        ):
            part = ColumnTable(self.name, frame.columns, frame.get_columns())
            for batch in part.batches(Scan(range(part.width))):
                yield {
                    c: numbered_cells(cells.values, self.name, cells.label, Origin.MEMORY, rows)
                    for c, cells in zip(scan.columns, batch.values(), strict=True)
                }
                rows += count_rows(batch)
