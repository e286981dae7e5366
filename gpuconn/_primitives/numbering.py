"""Numbers ids from 0 in the order of their first appearance, a batch at a time.

Memory follows the distinct ids alone. See kernels/primitives/numbering.cuh.
"""

import os
from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from .._devices import MAX_VERTICES, Array, IdTable, Run, Text
from . import bitmaps, labels
from .growing import GrowingArray

_LEAST = int(np.iinfo(np.int64).min)
_HASH_MASK = 0xFFFFFFFF
_MAX_LOAD = 0.6  # Of the slots, if every id of the batch were new.
_MAX_SLOTS = 2**32 - 1
# Integers index the table directly while that takes at most this many slots for each,
_MAX_DIRECT_SLOTS_PER_ID = 32  # of those that are known and those in the batch.
_MAX_DIRECT_SLOTS = 1 << 24  # Beyond this many, at most an eighth of that.


_Findings = tuple[Array, Array, Array]  # As the kernels' Findings.


def too_many_ids() -> ValueError:
    return ValueError(f"there are too many distinct ids; the limit is {MAX_VERTICES:,}")


class Numbering(ABC):
    def __init__(self, run: Run) -> None:
        self.run, self.count = run, 0
        self._table = IdTable(run.empty(0, np.int64), 0)
        # So that none can force collisions.
        self._salt = int.from_bytes(os.urandom(8), signed=True)

    def add(self, *columns: Any) -> Array:
        """The numbers of one column's ids, or of two columns' side by side."""
        rows, width = self.length(columns[0]), len(columns)
        numbers, step = self.run.empty(rows * width), self.run.device.batch_items // width
        for start in range(0, rows, step):
            parts = [self.part(column, start, start + step) for column in columns]
            batch = (parts[0], parts[-1], width - 1)
            self._add_batch(batch, numbers[start * width : (start + step) * width])
        return numbers

    def _add_batch(self, batch: tuple[Any, ...], numbers: Array) -> None:
        run, size = self.run, numbers.size
        slot_of, overtaken = run.empty(size, np.uint32), bitmaps.empty_bitmap(run, size)
        self._probe(batch, (slot_of, numbers, overtaken))
        firsts = bitmaps.mark(run, "mark_first_appearances", size, numbers, overtaken, size)
        positions = bitmaps.members(run, firsts)
        if self.count + positions.size > MAX_VERTICES:
            raise too_many_ids()
        if new := positions.size:
            slots = (self._table.slots.view(np.uint32), self._table.slots.itemsize // 4, slot_of)
            run.launch("number_new_ids", new, *slots, positions, new, self.count, numbers)
            run.launch("number_repeats", size, *slots, size, numbers)
            self._store(batch, positions)
            self.count += new

    def _new_table(self, size: int) -> IdTable:
        return IdTable(self.run.full(size, -1, np.int64), size)

    def _probe_by_hash(
        self, kind: str, batch: tuple[Any, ...], known: Any, found: _Findings
    ) -> None:
        run, (slot_of, numbers, _) = self.run, found
        size, old = numbers.size, self._table
        if self.count + size > old.size * _MAX_LOAD and old.size < _MAX_SLOTS:
            wanted = max(2 * old.size, int((self.count + size) / _MAX_LOAD) + 1)
            self._table = self._new_table(min(wanted, _MAX_SLOTS))
            run.launch("rehash_ids", old.size, old, self._table)
        run.launch(f"hash_{kind}", size, *batch, size, self._salt, _HASH_MASK, slot_of)
        run.launch(f"probe_{kind}", size, *batch, size, known, self._table, *found)

    @abstractmethod
    def length(self, column: Any) -> int: ...

    @abstractmethod
    def part(self, column: Any, start: int, stop: int) -> Any: ...

    @abstractmethod
    def _probe(self, batch: tuple[Any, ...], found: _Findings) -> None: ...

    @abstractmethod
    def _store(self, batch: tuple[Any, ...], positions: Array) -> None: ...

    def close(self) -> None:
        """Lets the table go. No more ids may be added."""
        del self._table


def id_range(run: Run, *columns: Array) -> tuple[int, int]:
    """The least and the greatest of some int64 ids."""
    extremes = run.full(2, _LEAST, np.int64)
    for column in columns:
        run.launch("find_id_range", column.size, column, column.size, extremes)
    inverted, highest = run.read(extremes)
    return ~inverted, highest


def least_members(run: Run, ids: Any, root: Array, is_unsigned: bool = False) -> Array:
    """At each root, the position of the least id in its set. `ids` is int64 or Text."""
    least, n = labels.identity(run, root.size), root.size
    if isinstance(ids, Text):
        run.launch("find_least_text", n, ids, root, n, least)
    else:
        run.launch("find_least_integers", n, ids, _LEAST * is_unsigned, root, n, least)
    return least


def least_in_groups(run: Run, ids: Any, group: Array, count: int, is_unsigned: bool) -> Array:
    """For each id, the position of the least one in its group. Groups are numbers below `count`."""
    root = labels.gather(run, group, labels.first_positions(run, group, count))
    return labels.gather(run, root, least_members(run, ids, root, is_unsigned))


def take(run: Run, ids: Any, positions: Array) -> Any:
    """Of int64 ids or of Text, at int32 positions."""
    if not isinstance(ids, Text):
        return labels.gather(run, positions, ids)
    taken = TextNumbering(run)
    taken._store((ids, ids, 0), positions)
    return taken.ids


class IntegerNumbering(Numbering):
    """Of int64 columns, on the run's device."""

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self._ids = GrowingArray(run, np.int64)
        self._direct: range | None = range(0)  # The ids that the slots stand for, while they do.

    @property
    def ids(self) -> Array:
        return self._ids.values

    def length(self, column: Array) -> int:
        return int(column.size)

    def part(self, column: Array, start: int, stop: int) -> Array:
        return column[start:stop]

    def _probe(self, batch: tuple[Any, ...], found: _Findings) -> None:
        if self._direct is not None:
            self._cover(*id_range(self.run, *batch[: 1 + batch[2]]), found[0].size)
        if self._direct is None:
            self._probe_by_hash("integers", batch, self._ids.room, found)
        else:
            size, state = found[0].size, (self._direct.start, self._table.slots, *found)
            self.run.launch("probe_close_integers", size, *batch, size, *state)

    def _cover(self, lowest: int, highest: int, batch_size: int) -> None:
        """Widen the direct table to these ids, with room to spare; or leave it for hashing."""
        old, slots = self._direct or range(lowest, lowest), self._table.slots
        if old.start <= lowest and highest < old.stop:
            return
        spare = len(old) // 2
        start = old.start if lowest >= old.start else max(lowest - spare, _LEAST)
        stop = old.stop if highest < old.stop else highest + 1 + spare
        allowed = _MAX_DIRECT_SLOTS_PER_ID * (self.count + batch_size)
        if stop - start <= min(max(allowed // 8, min(allowed, _MAX_DIRECT_SLOTS)), _MAX_SLOTS):
            self._direct = range(start, stop)
            self._table = IdTable(self.run.full(stop - start, 2**32 - 1, np.uint32), stop - start)
            if old:
                self._table.slots[old.start - start : old.stop - start] = slots
            return
        known, self._direct, self.count = self.ids, None, 0
        self._ids, self._table = GrowingArray(self.run, np.int64), self._new_table(0)
        self.add(known)

    def _store(self, batch: tuple[Any, ...], positions: Array) -> None:
        count = positions.size
        self.run.launch("store_integers", count, *batch, positions, count, self._ids.extend(count))


class TextNumbering(Numbering):
    """Of strings of bytes, on the CPU."""

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self._offsets, self._bytes = GrowingArray(run, np.int64), GrowingArray(run, np.uint8)
        self._offsets.extend(1)[0] = 0

    @property
    def ids(self) -> Text:
        return Text(self._offsets.values, self._bytes.values)

    def ascending_order(self) -> Array:
        order = self.run.empty(self.count)
        self.run.launch_serial("sort_text", self.ids, self.count, order)
        return order

    def length(self, column: Text) -> int:
        return int(column.offsets.size) - 1

    def part(self, column: Text, start: int, stop: int) -> Text:
        return column._replace(offsets=column.offsets[start : stop + 1])

    def _probe(self, batch: tuple[Any, ...], found: _Findings) -> None:
        self._probe_by_hash("text", batch, self.ids, found)

    def _store(self, batch: tuple[Any, ...], positions: Array) -> None:
        count, held = positions.size, self._bytes.values.size
        ends = self._offsets.extend(count)
        self.run.launch("store_text", count, *batch, positions, count, ends, None)
        self.run.accumulate(self._offsets.values[-count - 1 :])
        self._bytes.extend(int(self._offsets.values[-1]) - held)
        self.run.launch("store_text", count, *batch, positions, count, ends, self._bytes.values)
