"""Sets of indices as bitmaps, which give each member's rank without a scan of every item."""

from typing import Any

import numpy as np

from .._devices import Array, RankedSet, Run, Summary

MAX_SUMMARY_BITS = 8 * 16_384  # A block stages them in shared memory.


def word_count(count: int) -> int:
    return (count + 31) // 32


def empty_bitmap(run: Run, count: int) -> Array:
    return run.full(word_count(count), 0, np.uint32)


def summary(run: Run, count: int, copies: int = 1) -> Summary:
    """Of no index below `count`. Its bits have room for that many copies."""
    shift = (max(count - 1, 0) // MAX_SUMMARY_BITS).bit_length()
    words = word_count((count - 1 >> shift) + 1)
    return Summary(run.full(copies * words, 0, np.uint32), words, shift)


def mark(run: Run, kernel: str, count: int, *arguments: Any) -> RankedSet:
    """The set that a `mark_each` kernel fills. The set is the kernel's last argument."""
    words = word_count(count)
    marked = RankedSet(run.empty(words, np.uint32), run.empty(words, np.int64))
    run.launch(kernel, count, *arguments, marked)
    run.accumulate(marked.totals)
    return marked


def ranked(run: Run, bits: Array) -> RankedSet:
    marked = RankedSet(bits, run.empty(bits.size, np.int64))
    run.launch("count_words", bits.size, marked, 32 * bits.size)
    run.accumulate(marked.totals)
    return marked


def size(run: Run, marked: RankedSet) -> int:
    return run.read_one(marked.totals[-1:]) if marked.totals.size else 0


def members(run: Run, marked: RankedSet) -> Array:
    """In ascending order."""
    listed = run.empty(size(run, marked))
    run.launch("list_members", marked.bits.size, marked, 32 * marked.bits.size, listed)
    return listed


def where_equal(run: Run, values: Array, wanted: int) -> RankedSet:
    return mark(run, "mark_equal", values.size, values, values.size, wanted)


def of_ids(run: Run, ids: Array, n: int) -> RankedSet:
    bits = empty_bitmap(run, n)
    run.launch("set_bits", ids.size, ids, ids.size, bits)
    return ranked(run, bits)
