"""Numbers int64 names from 0, in ascending order, on the device."""

import os

import numpy as np

from .._devices import MAX_VERTICES, Array, Run
from . import bitmaps, labels, pairs

_LEAST = np.iinfo(np.int64).min
_MAX_BITS_PER_NAME = 8  # A bitmap serves while it needs at most this many bits for each name given.
_FIRST_SLOTS = 1 << 21
_MAX_PROBES = 64  # A longer run of taken slots means that the table is about two thirds full.


def _too_many() -> ValueError:
    return ValueError(f"there are too many distinct names; a graph holds {MAX_VERTICES:,} vertices")


def _by_bitmap(
    run: Run, columns: tuple[Array, ...], lowest: int, span: int
) -> tuple[list[Array], Array]:
    bits = bitmaps.empty_bitmap(run, span)
    for column in columns:
        run.launch("mark_names", column.size, column, column.size, lowest, bits)
    present = bitmaps.ranked(run, bits)
    count = bitmaps.size(run, present)
    if count > MAX_VERTICES:
        raise _too_many()
    names, ids = run.empty(count, np.int64), [run.empty(column.size) for column in columns]
    run.launch("list_names", bits.size, present, span, lowest, names)
    for column, numbers in zip(columns, ids, strict=True):
        run.launch("rank_names", column.size, column, column.size, lowest, present, numbers)
    return ids, names


def _by_hash(run: Run, columns: tuple[Array, ...], lowest: int) -> tuple[list[Array], Array]:
    # A fresh salt, so that no list of names can be made to collide.
    salt = int.from_bytes(os.urandom(8), signed=True)
    ids = [run.empty(column.size) for column in columns]
    enough = min(2 * sum(column.size for column in columns), MAX_VERTICES - 1)
    slots = min(_FIRST_SLOTS, enough)
    while True:
        table, is_full = run.full(slots, _LEAST, np.int64), run.counters()
        hashing = (table, slots, salt, _MAX_PROBES * (64 if slots == enough else 1))
        for column, slot_of in zip(columns, ids, strict=True):
            run.launch("hash_names", column.size, column, column.size, *hashing, slot_of, is_full)
        if not run.read_one(is_full):
            break
        if slots == enough:
            raise _too_many()
        slots = min(4 * slots, enough)
    names = pairs.gather(run, "collect_names", slots, slots + 1, table, slots, lowest == _LEAST)
    names = run.convert(names, np.int64)  # A copy lets the rest of its room go.
    run.sort(names)
    number = run.empty(slots + 1)
    run.launch("number_slots", names.size, names, names.size, table, slots, salt, number)
    return [labels.gather(run, slot_of, number, out=slot_of) for slot_of in ids], names


def number_names(run: Run, *columns: Array) -> tuple[list[Array], Array]:
    """Each column as int32 ids, and the distinct names. Memory follows their count alone."""
    total = sum(column.size for column in columns)
    if total == 0:
        return [run.empty(0) for _ in columns], run.empty(0, np.int64)
    extremes = run.full(2, _LEAST, np.int64)
    for column in columns:
        run.launch("find_name_range", column.size, column, column.size, extremes)
    inverted, highest = run.read(extremes)
    lowest = ~inverted
    if highest - lowest < _MAX_BITS_PER_NAME * total:
        return _by_bitmap(run, columns, lowest, highest - lowest + 1)
    return _by_hash(run, columns, lowest)
