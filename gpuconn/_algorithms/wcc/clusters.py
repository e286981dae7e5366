"""Clusters of records that arrive in batches, by lock-free union-find, with no list of edges."""

import numpy as np

from ..._devices import NONE, Array, Run
from ..._primitives import union_find
from ..._primitives.growing import GrowingArray


class RecordSets:
    """Disjoint sets over numbers that are still being given out."""

    def __init__(self, run: Run) -> None:
        self._run, self._parent = run, GrowingArray(run, np.int32)

    def grow_to(self, count: int) -> None:
        start = self._parent.values.size
        added = self._parent.extend(count - start)
        self._run.launch("fill_range", added.size, added, added.size, start)

    def unite_pairs(self, ends: Array, passes: Array) -> None:
        """`ends` has each row's two records side by side. `passes` is a byte a row, or None."""
        rows = ends.size // 2
        self._run.launch("unite_pairs", rows, ends, rows, passes, self._parent.values)

    def unite_by_keys(
        self, keys: Array, key_count: int, records: Array, holders: GrowingArray
    ) -> None:
        """`holders` keeps a record for each key of one column, from batch to batch."""
        self._run.fill(holders.extend(key_count - holders.values.size), NONE)
        state = (holders.values, self._parent.values)
        self._run.launch("unite_by_keys", keys.size, keys, records, keys.size, *state)

    def roots(self) -> Array:
        return union_find.compress(self._run, self._parent.values).leader
