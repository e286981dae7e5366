"""Lists of pairs of ids, each packed in an int64 that sorts by the first and then the second."""

from typing import Any

import numpy as np

from .._devices import Array, PairQueue, Run
from . import bitmaps


def pack(run: Run, firsts: Array, seconds: Array) -> Array:
    pairs = run.empty(firsts.size, np.int64)
    run.launch("make_pairs", pairs.size, firsts, seconds, pairs.size, pairs)
    return pairs


def split(run: Run, pairs: Array) -> tuple[Array, Array]:
    firsts, seconds = run.empty(pairs.size), run.empty(pairs.size)
    run.launch("split_pairs", pairs.size, pairs, pairs.size, firsts, seconds)
    return firsts, seconds


def gather(run: Run, kernel: str, work: int, room: int, *arguments: Any) -> Array:
    """The pairs that a kernel pushes to the queue which is its last argument.

    If they do not fit in `room`, the kernel runs again. So with no room, a first pass counts them.
    """
    queue = PairQueue(run.empty(room, np.int64), run.counters(), room)
    run.launch(kernel, work, *arguments, queue)
    if (count := run.read_one(queue.size)) <= room:
        return queue.items[:count]
    del queue
    return gather(run, kernel, work, count, *arguments)


def as_rows(run: Run, pairs: Array) -> Array:
    """An int32 matrix of two columns."""
    rows = run.empty(2 * pairs.size)
    run.launch("unpack_to_rows", pairs.size, pairs, pairs.size, rows)
    return rows.reshape(pairs.size, 2)


def sorted_distinct(run: Run, pairs: Array) -> Array:
    """Sorts `pairs` in place on the way."""
    run.sort(pairs)
    distinct = bitmaps.mark(run, "mark_distinct", pairs.size, pairs, pairs.size)
    kept = run.empty(bitmaps.size(run, distinct), np.int64)
    run.launch("keep_marked", distinct.bits.size, pairs, pairs.size, distinct, kept)
    return kept
