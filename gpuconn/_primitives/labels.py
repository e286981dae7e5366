"""Canonical labels: components numbered from 0 in the order of their smallest vertices."""

from typing import NamedTuple

import numpy as np

from .._devices import MAX_VERTICES, Array, RankedSet, Run
from . import bitmaps


class Grouping(NamedTuple):
    """For each vertex, one member of its component, the same for all of them."""

    leader: Array
    is_smallest: bool = False


def identity(run: Run, count: int, first: int = 0) -> Array:
    values = run.empty(count)
    run.launch("fill_range", count, values, count, first)
    return values


def gather(run: Run, keys: Array, table: Array, out: Array = None) -> Array:
    values = run.empty(keys.size, table.dtype) if out is None else out
    run.launch(
        "gather_wide" if table.itemsize == 8 else "gather",
        keys.size,
        keys,
        keys.size,
        table,
        values,
    )
    return values


def inverse(run: Run, permutation: Array) -> Array:
    places = run.empty(permutation.size)
    run.launch("invert_permutation", places.size, permutation, places.size, places)
    return places


def first_positions(run: Run, keys: Array, key_count: int) -> Array:
    """Where each key first occurs, or MAX_VERTICES."""
    first = run.full(key_count, MAX_VERTICES)
    run.launch("find_smallest", keys.size, keys, keys.size, first)
    return first


def leaders_of(run: Run, leader: Array) -> RankedSet:
    return bitmaps.mark(run, "mark_leaders", leader.size, leader, leader.size)


def group_of(run: Run, grouping: Grouping, vertex: int) -> RankedSet:
    leader = grouping.leader
    return bitmaps.where_equal(run, leader, run.read_one(leader[vertex : vertex + 1]))


def smallest_leaders(run: Run, grouping: Grouping) -> Array:
    """Each component's smallest vertex, written over the grouping."""
    leader = grouping.leader
    if not grouping.is_smallest:
        gather(run, leader, first_positions(run, leader, leader.size), out=leader)
    return leader


def canonical(run: Run, grouping: Grouping) -> tuple[int, Array]:
    """The number of components, and their labels, written over the grouping."""
    labels = smallest_leaders(run, grouping)
    if labels.size < run.device.min_parallel_items:
        counter = run.empty(1, np.int64)
        run.launch_serial("number_in_order", labels, labels.size, counter)
        return run.read_one(counter), labels
    leaders = leaders_of(run, labels)
    if 1 < (count := bitmaps.size(run, leaders)) < labels.size:  # Or each is its own rank already.
        run.launch("replace_by_rank", labels.size, labels, labels.size, leaders)
    return count, labels


def sizes(run: Run, labels: Array, count: int) -> Array:
    counts = run.full(count, 0, np.int64)
    run.launch("count_keys", labels.size, labels, labels.size, counts)
    return counts


def largest(run: Run, counts: Array) -> tuple[int, int]:
    """The first of the greatest counts, and its index."""
    best = run.counters()
    run.launch("find_largest", counts.size, counts, counts.size, best)
    count, inverted = divmod(run.read_one(best), 1 << 32)
    return count, inverted ^ 0xFFFFFFFF
