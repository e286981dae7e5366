"""Reads tables a batch at a time, numbers their ids, and unites their records."""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from .._algorithms.wcc.clusters import RecordSets
from .._devices import CPU, MAX_VERTICES, Array, Progress, Run
from .._devices.arrays import move
from .._devices.choice import on_device
from .._io.arrow_types import family_of
from .._io.columns import ID_NAMES
from .._io.model import FileError, ReadOptions
from .._io.tables.table import Table
from .._primitives import labels
from .._primitives.growing import GrowingArray
from .frames import as_table
from .ids import Ids, NotIntegersError
from .keys import KeyColumn
from .scores import passing, thresholds_of

Note = Callable[[str], None]


class Clustering(NamedTuple):
    table: Any
    rows_read: int
    id_count: int
    device: str
    sizes: dict[str, Array]  # For each threshold's suffix, the size of each cluster,
    rows: dict[str, Array]  # and one of its rows in the table. Both only if they were asked for.


class IdColumns(NamedTuple):
    table: Table
    columns: list[int]


class _Reading:
    """One attempt at a clustering. The first of `sources` gives the ids their type."""

    def __init__(
        self, run: Run, sources: list[IdColumns], as_text: bool, progress: Progress | None
    ) -> None:
        import pyarrow as pa

        self.run, self.rows_read, self._progress = run, 0, progress
        self.sources = sources
        first = sources[0].table.type_of(sources[0].columns[0]) if sources else pa.int64()
        self.ids = Ids(run, as_text, first)
        self.row_ids: GrowingArray | None = None  # If the result is to follow a table's rows.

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

    def finish(self, home: Table, sets: dict[str, RecordSets], with_summary: bool) -> Clustering:
        """`home` is the table in whose library the result is."""
        run, ids, device = self.run, self.ids, self.run.device
        ids.close()
        stays = home.home.is_gpu and device.is_gpu and ids.are_integers
        rows = None if self.row_ids is None else self.row_ids.values
        columns, sizes, examples = {"id": ids.values(rows, stays)}, {}, {}
        for suffix, records in sets.items():
            records.grow_to(ids.count)
            root = records.roots()
            least, counts = ids.least_members(root), labels.sizes(run, root, ids.count)
            if rows is not None:
                least, root = labels.gather(run, rows, least), labels.gather(run, rows, root)
            columns[f"cluster{suffix}"] = ids.values(least, stays)
            size = labels.gather(run, root, counts)
            columns[f"size{suffix}"] = size if stays else move(size, CPU)
            if with_summary:
                first = move(labels.first_positions(run, root, ids.count), CPU)
                examples[suffix] = first[first != MAX_VERTICES]
                sizes[suffix] = move(size, CPU)[examples[suffix]]
        origin = self.sources[0] if self.sources else IdColumns(home, [])
        dtypes = [origin.table.dtype_of(column) for column in origin.columns] or [None]
        index = origin.table.index if rows is not None or not self.sources else None
        table = home.result(columns, dtypes if type(origin.table) is type(home) else [None], index)
        return Clustering(table, self.rows_read, ids.count, device.name, sizes, examples)


def _attempt(
    home: Table,
    sources: list[IdColumns],
    device: str | None,
    progress: Progress | None,
    note: Note,
    read: Callable[[_Reading], Clustering],
) -> Clustering:
    """A text file's ids are integers unless one is not, or another table's are text."""
    if progress is not None and not callable(progress):
        raise TypeError(f"progress must be callable, not {type(progress).__name__}")
    typed = [
        table.type_of(c) for table, columns in sources if not table.is_untyped for c in columns
    ]
    as_text = any(family_of(kind) not in ("numbers", None) for kind in typed)

    def job(target: Any) -> Clustering:
        with Run(target) as run:
            try:
                return read(_Reading(run, sources, as_text, progress))
            except NotIntegersError as surprise:
                if surprise.note:
                    note(surprise.note)
            return read(_Reading(run, sources, True, progress))

    return on_device(device, home.home, 0, job)


def _id_column(records: Table, wanted: Any, note: Note) -> int:
    if wanted is not None or records.width <= 1:
        return records.find(1 if wanted is None else wanted)
    names = [name.casefold() for name in records.names or []]
    if known := [i for i, name in enumerate(names) if name in ID_NAMES]:
        return known[0]
    note(f"{records.name}: the ids are taken from {records.label(0)}; --id chooses another column")
    return 0


def of_pairs(
    pairs: Any,
    options: ReadOptions,
    score: Any,
    threshold: Any,
    records: Any,
    id: Any,
    progress: Progress | None,
    with_summary: bool = False,
) -> Clustering:
    """`options` has the two ends, the device and how to read a file."""
    if threshold is not None and score is None:
        raise ValueError("a threshold needs a score: name the column to compare it with")
    if id is not None and records is None:
        raise ValueError("id names a column of records, and no records were given")
    thresholds = thresholds_of(-math.inf if threshold is None else threshold)
    table = as_table(pairs, "pairs", options, [options.source, options.target, score])
    scored = [] if score is None else [table.find(score)]
    ends = list(table.find_ends(options, scored[0] if scored else None))
    if scored and threshold is None:
        options.note(f"{table.name}: without a threshold, every pair that has a score joins")
    sources = [IdColumns(table, ends)]
    if records is not None:
        listed = as_table(
            records, "records", ReadOptions(options.note, encoding=options.encoding), [id]
        )
        sources.insert(0, IdColumns(listed, [_id_column(listed, id, options.note)]))

    def read(reading: _Reading) -> Clustering:
        run, ids = reading.run, reading.ids
        if records is not None:
            listed, (column,) = sources[0]
            reading.row_ids = GrowingArray(run, np.int32)
            for (values,) in reading.batches("records", listed, [column]):
                reading.number_rows(listed, column, values)
            ids.is_closed = True
        sets = {suffix: RecordSets(run) for suffix in thresholds}
        for batch in reading.batches("pairs", table, ends + scored):
            numbers = ids.number(table, ends, batch[:2])
            passes = passing(table, scored[0], batch[2], thresholds.values()) if scored else [None]
            for one, flags in zip(sets.values(), passes, strict=True):
                one.grow_to(ids.count)
                one.unite_pairs(
                    numbers, None if flags is None else move(flags.view(np.uint8), run.device)
                )
        return reading.finish(table, sets, with_summary)

    return _attempt(table, sources, options.device, progress, options.note, read)


def of_keys(
    records: Any,
    options: ReadOptions,
    keys: Any,
    id: Any,
    progress: Progress | None,
    with_summary: bool = False,
) -> Clustering:
    wanted = [keys] if isinstance(keys, (str, int)) else list(keys)
    table = as_table(records, "records", options, [*wanted, id])
    if not wanted:
        raise FileError(table.name, "no key column was named")
    columns = list(dict.fromkeys(map(table.find, wanted)))
    named = [] if id is None else [table.find(id)]

    def read(reading: _Reading) -> Clustering:
        run, sets = reading.run, RecordSets(reading.run)
        key_columns = [KeyColumn(run, table, column, options.note) for column in columns]
        reading.row_ids = GrowingArray(run, np.int32) if named else None
        for batch in reading.batches("records", table, columns + named):
            if named:
                numbers = reading.number_rows(table, named[0], batch.pop())
            else:
                numbers = reading.ids.number_in_order(len(batch[0]))
            sets.grow_to(reading.ids.count)
            for key_column, values in zip(key_columns, batch, strict=True):
                key_column.unite(sets, values, numbers)
        del key_columns
        return reading.finish(table, {"": sets}, with_summary)

    sources = [IdColumns(table, named)] if named else []
    return _attempt(table, sources, options.device, progress, options.note, read)
