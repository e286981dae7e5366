"""Canonical labels: components numbered from 0 in the order of their smallest vertices."""

from typing import NamedTuple

import numpy as np

from .._devices import MAX_VERTICES, Array, Run
from . import sets


class Grouping(NamedTuple):
    """For each vertex, one member of its component, the same for all of them."""

    leader: Array
    is_smallest: bool = False


def identity(run: Run, count: int) -> Array:
    values = run.empty(count)
    run.launch("fill_identity", count, values, count)
    return values


def look_up(run: Run, keys: Array, table: Array, out: Array = None) -> Array:
    values = run.empty(keys.size) if out is None else out
    run.launch("look_up", keys.size, keys, keys.size, table, values)
    return values


def smallest_leaders(run: Run, grouping: Grouping) -> Array:
    """Each component's smallest vertex, written over the grouping."""
    leader = grouping.leader
    if not grouping.is_smallest:
        smallest = run.full(leader.size, MAX_VERTICES)
        run.launch("find_smallest", leader.size, leader, leader.size, smallest)
        look_up(run, leader, smallest, out=leader)
    return leader


def canonical(run: Run, grouping: Grouping) -> tuple[int, Array]:
    """The number of components, and their labels, written over the grouping."""
    labels = smallest_leaders(run, grouping)
    leaders = sets.mark(run, "mark_leaders", labels.size, labels, labels.size)
    run.launch("replace_by_rank", labels.size, labels, labels.size, leaders)
    return sets.size(run, leaders), labels


def sizes(run: Run, labels: Array, count: int) -> Array:
    counts = run.full(count, 0, np.int64)
    run.launch("count_keys", labels.size, labels, labels.size, count, counts)
    return counts
