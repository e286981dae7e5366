"""Pairs that are taken best first, as a forest: for `max_size`, `one_to_one` and the sweep."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from .._algorithms.forest import auto
from .._algorithms.forest.merges import merges_of
from .._algorithms.forest.order import kernel_dtype
from .._devices import CPU, Array, EdgeList, Run
from .._devices.arrays import move
from .._primitives.adjacency import edge_list
from .local import LocalBuilder
from .pairs import PairTables, pair_batches
from .scores import as_weights

_MIN_FOLDED_PAIRS = 1 << 20


class ScoredPairs(NamedTuple):
    """On the host."""

    sources: Array
    targets: Array
    weights: Array

    @property
    def ends(self) -> EdgeList:
        return edge_list(self.sources, self.targets)

    def at(self, rows: Array) -> ScoredPairs:
        return ScoredPairs(*(column[rows] for column in self))


def all_of(pieces: Iterable[ScoredPairs]) -> ScoredPairs:
    listed = [piece for piece in pieces if piece.sources.size]
    if not listed:
        return ScoredPairs(np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0))
    return ScoredPairs(*(np.concatenate(column) for column in zip(*listed, strict=True)))


def passing_pairs(builder: LocalBuilder, tables: PairTables) -> Iterator[ScoredPairs]:
    """Those that pass the loosest threshold. Without scores, all weigh the same."""
    for ends, passes, scores in pair_batches(builder, tables):
        sources, targets = move(ends, CPU).reshape(-1, 2).T
        if scores is None:
            yield ScoredPairs(sources, targets, np.zeros(sources.size, np.int32))
            continue
        rows = np.flatnonzero(np.any([move(flags, CPU) for flags in passes], axis=0))
        yield ScoredPairs(sources, targets, as_weights(scores)).at(rows)


def forest_rows(run: Run, pairs: ScoredPairs, n: int, is_distance: bool) -> Array:
    """Those of the pairs' forest, best first, with ties going to the earlier row."""
    weights = pairs.weights.astype(kernel_dtype(pairs.weights.dtype), copy=False)
    sources, targets, weights = (move(a, run.device) for a in (*pairs[:2], weights))
    found = auto.spanning_forest(run, edge_list(sources, targets), n, weights, not is_distance)
    return move(found.numbers, CPU)


def folded_forest(builder: LocalBuilder, tables: PairTables) -> ScoredPairs:
    """A forest of forests is the forest of the whole, so memory follows the ids."""
    held, waiting = list[ScoredPairs](), 0

    def fold() -> None:
        pairs = all_of(held)
        held.clear()
        held.append(
            pairs.at(forest_rows(builder.run, pairs, builder.ids.count, tables.is_distance))
        )

    for piece in passing_pairs(builder, tables):
        held.append(piece)
        if (waiting := waiting + piece.sources.size) >= max(builder.ids.count, _MIN_FOLDED_PAIRS):
            fold()
            waiting = 0
    if waiting or not held:
        fold()
    return all_of(held)


class Capped(NamedTuple):
    fits: Array  # For each edge of a forest, whether it stays.
    oversized: Array  # How many clusters would be too large, after each edge.


def capped(forest: ScoredPairs, n: int, max_size: int) -> Capped:
    merges, most = merges_of(forest.ends, n, forest.weights), min(max_size, n)
    ours, theirs = merges.sizes.T
    change = (ours + theirs > most).astype(np.int8) - (ours > most) - (theirs > most)
    return Capped(merges.settled_sizes <= most, change.cumsum())
