"""Sorts and stable orders that gain from every core."""

import numpy as np

from .._devices import Array, Run

_MIN_SHARED_WORDS = 1 << 13  # NumPy sorts fewer sooner.


def sort_words(run: Run, words: Array) -> None:
    """In place. They are int64, and mostly distinct."""
    if run.device.is_gpu or not _MIN_SHARED_WORDS <= words.size < 1 << 32:
        return run.sort(words)
    run.launch("sort_words", 4 * words.size, words, words.size, run.empty(words.size, np.int64))


def stable_order(run: Run, keys: Array) -> Array:
    """The int32 positions that sort int64 keys, with equal keys left in their order."""
    count = keys.size
    by_low, by_high = run.empty(count, np.int64), run.empty(count, np.int64)
    run.launch("pack_low_halves", count, keys, count, by_low)
    sort_words(run, by_low)
    run.launch("pack_high_halves", count, keys, by_low, count, by_high)
    sort_words(run, by_high)
    order = run.empty(count)
    run.launch("unpack_order", count, by_low, by_high, count, order)
    return order


def group_by(run: Run, keys: Array, key_count: int) -> tuple[Array, Array]:
    """Each key's positions, ascending, as int64; and where those of each key begin and end."""
    count = keys.size
    offsets, positions = run.full(key_count + 2, 0, np.int64), run.empty(count, np.int64)
    run.launch("count_keys", count, keys, count, offsets[2:])
    run.accumulate(offsets)
    if not run.device.is_gpu:  # Its scatter is stable. See csr.from_edges for the offsets.
        run.launch("place_positions", count, keys, count, offsets[1:], positions)
        return positions, offsets[:-1]
    bits = count.bit_length()
    if bits + key_count.bit_length() > 63:
        raise MemoryError(f"{count:,} items in {key_count:,} groups are too many to sort")
    run.launch("pack_with_positions", count, keys, count, bits, positions)
    run.sort(positions)
    run.launch("keep_positions", count, positions, count, bits)
    return positions, offsets[1:]
