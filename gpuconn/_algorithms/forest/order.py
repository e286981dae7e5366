"""The order of edges by weight, and then by number (kernels/forest/order.cuh)."""

from typing import Any, NamedTuple

import numpy as np

from ..._devices import Array, EdgeList, Ranking, Run, Weights
from ..._primitives import bitmaps, labels, sorting

_TYPES = (None, "float32", "float64", "int32", "int64", "uint64")  # As WeightType.
_WORD_BITS = 62  # So that no word has the prefix of NO_WORD.
_LOWEST = -(2**63)


class EdgeOrder(NamedTuple):
    weights: Weights
    ranking: Ranking


class SortedForest(NamedTuple):
    """In the order in which Kruskal's algorithm would take them."""

    numbers: Array
    ends: EdgeList
    weights: Array  # None if none were given.


def kernel_dtype(dtype: np.dtype[Any]) -> np.dtype[Any]:
    """The type that kernels read, for one of at most eight bytes. It holds every value exactly."""
    if dtype.kind == "f":
        return np.dtype("float32" if dtype.itemsize <= 4 else "float64")
    return np.dtype(next(name for name in _TYPES[3:] if np.can_cast(dtype, np.dtype(name))))


def weights_of(run: Run, values: Array, is_descending: bool) -> Weights:
    """`values` is a contiguous vector of a `kernel_dtype`, or None if all weigh the same."""
    if values is None:
        return Weights(run.empty(0, np.uint8), 0, 0)
    return Weights(values.view(np.uint8), _TYPES.index(values.dtype.name), -is_descending)


def edge_order(run: Run, values: Array, m: int, is_descending: bool) -> EdgeOrder:
    weights, number_bits = weights_of(run, values, is_descending), m.bit_length()
    if values is None or m == 0:
        return EdgeOrder(weights, Ranking(0, 0, number_bits, 1))
    extremes = run.full(3, _LOWEST, np.int64)
    run.launch("measure_keys", m, weights, m, extremes)
    greatest, not_least, not_zeros = run.read(extremes)
    least = min(~not_least, greatest)  # They cross if every weight is NaN.
    shift = max(0, (greatest - least).bit_length() - (_WORD_BITS - number_bits))
    is_exact = shift <= (~not_zeros).bit_length()
    return EdgeOrder(weights, Ranking(least, shift, number_bits, int(is_exact)))


def sort_edges(run: Run, order: EdgeOrder, words: Array) -> None:
    """In place. Only the words whose prefixes leave their order open are sorted by whole keys."""
    sorting.sort_words(run, words)
    count = words.size
    if order.ranking.is_exact or count < 2:
        return
    misplaced = run.counters()
    run.launch("find_misplaced_word", count, *order, words, count, misplaced)
    if not run.read_one(misplaced):
        return
    unsure = bitmaps.mark(run, "mark_unsure_words", count, *order, words, count)
    places = bitmaps.members(run, unsure)
    tied, keys = labels.gather(run, places, words), run.empty(places.size, np.int64)
    run.launch("list_keys", tied.size, *order, tied, tied.size, keys)
    tied = labels.gather(run, sorting.stable_order(run, keys), tied)
    run.launch("put_words", tied.size, places, tied, tied.size, words)
