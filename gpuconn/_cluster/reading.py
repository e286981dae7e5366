"""One pass over a clustering's tables, and the table of clusters that it ends with."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from .._algorithms.wcc.clusters import RecordSets
from .._devices import CPU, Array, Progress, Run
from .._devices.arrays import move
from .._io.arrow_types import as_written
from .._io.tables.table import Table
from .._primitives import labels
from .._primitives.growing import GrowingArray
from .codec import IdCodec
from .ids import Ids
from .keys import KeyColumn

LARGEST_SHOWN = 5


class Level(NamedTuple):
    """The clusters at one threshold."""

    count_of_clusters: int
    largest: list[tuple[int, Any]]  # Each one's size, and its least id as JSON can hold it.
    sizes: Array  # Of them all; or on a rank, of its own.


class Clustering(NamedTuple):
    table: Any
    rows_read: int
    id_count: int
    device: str
    levels: dict[str, Level]  # By the suffix of their columns, if a summary was asked for.


class IdColumns(NamedTuple):
    table: Table
    columns: list[int]


def largest_positions(sizes: Array) -> Array:
    least = np.partition(sizes, -LARGEST_SHOWN)[-LARGEST_SHOWN] if sizes.size > LARGEST_SHOWN else 0
    (large,) = np.nonzero(sizes >= max(least, 1))
    return large[np.argsort(-sizes[large], kind="stable")[:LARGEST_SHOWN]]


def with_sizes(sizes: Array, ids: Any) -> list[tuple[int, Any]]:
    names = [v if isinstance(v, int | float) else str(v) for v in as_written(ids).to_pylist()]
    return list(zip(sizes.tolist(), names, strict=True))


class Reading:
    """The first of `sources` gives the ids their type."""

    def __init__(
        self, run: Run, sources: list[IdColumns], as_text: bool, progress: Progress | None
    ) -> None:
        import pyarrow as pa

        self.run, self.rows_read, self._progress = run, 0, progress
        self.sources = sources
        first = sources[0].table.type_of(sources[0].columns[0]) if sources else pa.int64()
        self.ids: Any = Ids(run, IdCodec(run, as_text, first))
        self.row_ids: GrowingArray | None = None  # If the result is to follow a table's rows.

    def new_sets(self) -> Any:
        return RecordSets(self.run)

    def key_column(self, table: Table, column: int, note: Callable[[str], None]) -> KeyColumn:
        return KeyColumn(self.run, table, column, note)

    def follow_rows(self) -> None:
        self.row_ids = GrowingArray(self.run, np.int32)

    def batches(self, phase: str, table: Table, columns: list[int]) -> Iterator[list[Any]]:
        self.rows_read = 0
        self._report(phase, table)
        for batch in table.batches(columns):
            yield batch
            self.rows_read += len(batch[0])
            self._report(phase, table)

    def number_rows(self, table: Table, column: int, values: Any) -> Array:
        numbers = self.ids.number(table, [column], [values])
        assert self.row_ids is not None
        self.row_ids.extend(numbers.size)[:] = numbers
        return numbers

    def _report(self, phase: str, table: Table) -> None:
        if self._progress is not None:
            self._progress(phase, self.rows_read, table.rows or 0)

    def finish(self, home: Table, sets: dict[str, Any], with_summary: bool) -> Clustering:
        """`home` is the table in whose library the result is."""
        run, ids, device = self.run, self.ids, self.run.device
        ids.close()
        stays = home.home.is_gpu and device.is_gpu and not ids.codec.type.is_text
        rows = None if self.row_ids is None else self.row_ids.values
        columns, levels = {"id": ids.values(rows, stays)}, {}
        for suffix, records in sets.items():
            records.grow_to(ids.count)
            root = records.roots()
            least, counts = ids.least_members(root), labels.sizes(run, root, ids.count)
            if with_summary:
                sizes = move(counts, CPU)
                top = largest_positions(sizes)
                names = ids.values(move(least, CPU)[top])
                found = sizes[sizes > 0]
                levels[suffix] = Level(found.size, with_sizes(sizes[top], names), found)
            if rows is not None:
                least, root = labels.gather(run, rows, least), labels.gather(run, rows, root)
            columns[f"cluster{suffix}"] = ids.values(least, stays)
            size = labels.gather(run, root, counts)
            columns[f"size{suffix}"] = size if stays else move(size, CPU)
        return Clustering(
            self._result(home, columns), self.rows_read, ids.count, device.name, levels
        )

    def _result(self, home: Table, columns: dict[str, Any]) -> Any:
        origin = self.sources[0] if self.sources else IdColumns(home, [])
        dtypes = [origin.table.dtype_of(column) for column in origin.columns] or [None]
        index = origin.table.index if self.row_ids is not None or not self.sources else None
        return home.result(columns, dtypes if type(origin.table) is type(home) else [None], index)
