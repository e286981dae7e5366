"""Reads tables a batch at a time, numbers their ids, and unites their records."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from .._devices import Progress, Run
from .._devices.arrays import move
from .._devices.choice import on_device
from .._io.arrow_types import family_of
from .._io.columns import ID_NAMES
from .._io.model import FileError, ReadOptions
from .._io.tables.table import Table
from .codec import NotIntegersError
from .frames import as_table
from .reading import Clustering, IdColumns, Reading
from .scores import passing, thresholds_of

Note = Callable[[str], None]
Start = Callable[[Run, list[IdColumns], bool, Progress | None], Reading]


def _attempt(
    home: Table,
    sources: list[IdColumns],
    device: str | None,
    progress: Progress | None,
    note: Note,
    start: Start,
    read: Callable[[Reading], Clustering],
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
                return read(start(run, sources, as_text, progress))
            except NotIntegersError as surprise:
                if surprise.note:
                    note(surprise.note)
            return read(start(run, sources, True, progress))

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
    start: Start = Reading,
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
        listed = as_table(records, "records", options.for_another_table(options.note), [id])
        sources.insert(0, IdColumns(listed, [_id_column(listed, id, options.note)]))

    def read(reading: Reading) -> Clustering:
        run, ids = reading.run, reading.ids
        if records is not None:
            listed, (column,) = sources[0]
            reading.follow_rows()
            for (values,) in reading.batches("records", listed, [column]):
                reading.number_rows(listed, column, values)
            ids.codec.is_closed = True
        sets = {suffix: reading.new_sets() for suffix in thresholds}
        for batch in reading.batches("pairs", table, ends + scored):
            numbers = ids.number(table, ends, batch[:2])
            passes = passing(table, scored[0], batch[2], thresholds.values()) if scored else [None]
            for one, flags in zip(sets.values(), passes, strict=True):
                one.grow_to(ids.count)
                one.unite_pairs(
                    numbers, None if flags is None else move(flags.view(np.uint8), run.device)
                )
        return reading.finish(table, sets, with_summary)

    return _attempt(table, sources, options.device, progress, options.note, start, read)


def of_keys(
    records: Any,
    options: ReadOptions,
    keys: Any,
    id: Any,
    progress: Progress | None,
    with_summary: bool = False,
    start: Start = Reading,
) -> Clustering:
    wanted = [keys] if isinstance(keys, (str, int)) else list(keys)
    table = as_table(records, "records", options, [*wanted, id])
    if not wanted:
        raise FileError(table.name, "no key column was named")
    columns = list(dict.fromkeys(map(table.find, wanted)))
    named = [] if id is None else [table.find(id)]

    def read(reading: Reading) -> Clustering:
        sets = reading.new_sets()
        key_columns = [reading.key_column(table, column, options.note) for column in columns]
        if named:
            reading.follow_rows()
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
    return _attempt(table, sources, options.device, progress, options.note, start, read)
