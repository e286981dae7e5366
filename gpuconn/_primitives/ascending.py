"""Numbers names from 0 in ascending order, as the vertices of a graph are."""

from collections.abc import Iterable

import numpy as np

from .._devices import MAX_VERTICES, Array, Run, Text
from . import bitmaps, labels
from .numbering import IntegerNumbering, TextNumbering, id_range, take, too_many_ids

_MAX_BITS_PER_NAME = 64  # Of those given. Names that close need no sort: a bitmap ranks them.


def _by_bitmap(
    run: Run, columns: tuple[Array, ...], lowest: int, span: int
) -> tuple[list[Array], Array]:
    bits = bitmaps.empty_bitmap(run, span)
    for column in columns:
        run.launch("mark_names", column.size, column, column.size, lowest, bits)
    present = bitmaps.ranked(run, bits)
    count = bitmaps.size(run, present)
    if count > MAX_VERTICES:
        raise too_many_ids()
    names, ids = run.empty(count, np.int64), [run.empty(column.size) for column in columns]
    run.launch("list_names", bits.size, present, span, lowest, names)
    for column, numbers in zip(columns, ids, strict=True):
        run.launch("rank_names", column.size, column, column.size, lowest, present, numbers)
    return ids, names


def _renumbered(run: Run, columns: list[Array], order: Array) -> list[Array]:
    rank = labels.inverse(run, order)
    return [labels.gather(run, numbers, rank, out=numbers) for numbers in columns]


def number_names(run: Run, *columns: Array) -> tuple[list[Array], Array]:
    """Each int64 column as int32 ids, and the distinct names. Memory follows their count alone."""
    total = sum(column.size for column in columns)
    if total == 0:
        return [run.empty(0) for _ in columns], run.empty(0, np.int64)
    lowest, highest = id_range(run, *columns)
    if highest - lowest < _MAX_BITS_PER_NAME * total:
        return _by_bitmap(run, columns, lowest, highest - lowest + 1)
    numbering = IntegerNumbering(run)
    numbers = [numbering.add(column) for column in columns]
    names = run.convert(numbering.ids, np.int64)
    run.sort(names)
    return _renumbered(run, numbers, numbering.add(names)), names


def number_text(run: Run, *columns: Iterable[Text]) -> tuple[list[Array], Text]:
    """The same on the CPU, for columns of text that come in chunks."""
    numbering = TextNumbering(run)
    numbers = [np.concatenate([run.empty(0), *map(numbering.add, chunks)]) for chunks in columns]
    numbering.close()
    order = numbering.ascending_order()
    return _renumbered(run, numbers, order), take(run, numbering.ids, order)
