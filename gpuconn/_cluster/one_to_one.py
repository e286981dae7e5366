"""Clusters that hold at most one record of each table."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from .._algorithms.forest import linkage
from .._devices import CPU, NONE, Array, Run
from .._devices.arrays import move
from .._ids.numbering import IdNumbering
from .._messages import OptionError, Phrase, list_for_message
from .._primitives import sorting
from .builder import for_json
from .local import LocalBuilder
from .pairs import PairTables
from .ranked import ScoredPairs, all_of, passing_pairs
from .requests import PairRequest


def _limited_tables(ids: IdNumbering, wanted: object) -> Array:
    """For each id the number of its table, or NONE if that has no limit."""
    table, values = ids.first_parts()
    if wanted is True or ids.count == 0:
        return table
    listed = wanted if isinstance(wanted, Iterable) and not isinstance(wanted, str) else [wanted]
    number_of = {str(name): k for k, name in enumerate(for_json(values))}
    numbers = np.full(len(number_of), NONE, np.int32)
    for k, name in enumerate(dict.fromkeys(map(str, listed))):
        if name not in number_of:
            cause = "{one_to_one=} names the table {!r}, which no id has; the tables are {}"
            raise OptionError(Phrase(cause, name, list_for_message(sorted(number_of))))
        numbers[number_of[name]] = k
    return numbers[table]


def _sort_keys(weights: Array, is_distance: bool) -> Array:
    """As int64, with the best least."""
    if weights.dtype.kind == "f":
        bits = (weights.astype(np.float64) + 0.0).view(np.int64)  # The sum has no minus zero.
        keys = bits ^ (bits >> 63 & np.iinfo(np.int64).max)
    elif weights.dtype == np.uint64:
        keys = weights.view(np.int64) ^ np.iinfo(np.int64).min
    else:
        keys = weights.astype(np.int64)
    return keys if is_distance else ~keys


def _order_by(run: Run, keys: Array) -> Array:
    return move(sorting.stable_order(run, move(keys, run.device)), CPU)


def _best_first(run: Run, pairs: ScoredPairs, ids: IdNumbering, is_distance: bool) -> ScoredPairs:
    """Ties go by the smaller id, and then by the larger."""
    order = _order_by(run, keys := _sort_keys(pairs.weights, is_distance))
    keys = keys[order]
    is_repeat = keys[1:] == keys[:-1]
    if is_repeat.any():
        places = np.flatnonzero(np.append(is_repeat, False) | np.append(False, is_repeat))
        tied = order[places]
        ours, theirs = ids.ranks_of(pairs.sources[tied], pairs.targets[tied])
        by_ids = _order_by(
            run, np.minimum(ours, theirs).astype(np.int64) << 32 | np.maximum(ours, theirs)
        )
        if keys[places[0]] != keys[places[-1]]:
            by_ids = by_ids[_order_by(run, keys[places][by_ids])]
        order[places] = tied[by_ids]
    return pairs.at(order)


def linked_forest(builder: LocalBuilder, tables: PairTables, request: PairRequest) -> ScoredPairs:
    """The pairs that are taken, best first."""
    pairs = all_of(p.at(p.sources != p.targets) for p in passing_pairs(builder, tables))
    table = _limited_tables(builder.ids, request.one_to_one)
    pairs = _best_first(builder.run, pairs, builder.ids, tables.is_distance)
    if request.drop_ties:
        pairs = pairs.at(np.flatnonzero(~linkage.mark_ties(pairs.ends, pairs.weights, table)))
    return pairs.at(np.flatnonzero(linkage.link_one_to_one(pairs.ends, table)))
