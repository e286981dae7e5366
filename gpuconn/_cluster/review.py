"""Finds the pairs that hold their clusters together, which are those worth a second look."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np

from .._algorithms.bcc.links import LinkList
from .._algorithms.forest.merges import merges_of
from .._algorithms.wcc.clusters import RecordSets
from .._devices import CPU, Array, Progress, Run
from .._devices.arrays import move
from .._ids.arrow import Values, as_arrow, with_nulls
from .._lazy import pa
from .._messages import InputError, Option, OptionError, Phrase
from .._primitives import labels
from .._tables.ends import IdColumns
from .._tables.options import Reading
from .._tables.results import in_library_of
from .builder import build
from .local import LocalBuilder
from .pairs import PairTables, open_pair_tables, read_pairs, with_one_threshold
from .ranked import ScoredPairs, forest_rows
from .requests import PairRequest
from .scores import as_weights

VERDICT = ("cluster", "is_bridge", "splits_off")


class Review(NamedTuple):
    table: Any
    id_count: int
    device: str
    ends: tuple[pa.Array, ...] = ()  # Each pair's two ids, if the pairs were asked for.


class _RecordedSets(RecordSets):
    """It also keeps each batch of pairs."""

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self.batches: list[tuple[Array, Array]] = []

    def unite_pairs(self, ends: Array, passes: Array) -> None:
        super().unite_pairs(ends, passes)
        self.batches.append((ends, passes))


class _Reviewer(LocalBuilder):
    def new_links(self) -> _RecordedSets:
        return _RecordedSets(self.run)


def _own_columns(ids: IdColumns, values: pa.Array, default: str) -> dict[str, Values]:
    """One end of the pairs, in the columns that its table has for it."""
    labels = [ids.table.label(c) if ids.table.names else default for c in ids.columns]
    parts = (
        values.flatten()[ids.side is not None :] if pa.types.is_struct(values.type) else [values]
    )
    if len(parts) == len(set(labels)):
        return dict(zip(labels, parts, strict=True))
    return {labels[0]: values}


def _pair_columns(
    tables: PairTables, ends: tuple[pa.Array, ...], scores: list[Values], verdict: Collection[str]
) -> dict[str, Values]:
    found: list[tuple[str, Values]] = []
    for ids, values, default in zip(tables.ends, ends, ("source", "target"), strict=True):
        found += _own_columns(ids, values, default).items()
    if (criterion := tables.criterion) is not None:
        pieces = [pa.table([as_arrow(piece)], ["score"]) for piece in scores]
        empty = pa.table([pa.nulls(0, pa.float64())], ["score"])
        joined = pa.concat_tables(pieces or [empty], promote_options="permissive")[0]
        found.append(
            (tables.pairs.label(criterion.column) if tables.pairs.names else "score", joined)
        )
    columns: dict[str, Values] = {}
    for given, values in found:
        name = f"pair_{given}" if given in verdict else given
        while name in columns:
            name += "_2"
        columns[name] = values
    return columns


def _joins(builder: LocalBuilder, tables: PairTables, pairs: ScoredPairs, passes: Array) -> Array:
    """For each pair of the forest, the size of the smaller of the two clusters that it joins."""
    (rows,), n = np.nonzero(passes), builder.ids.count
    rows = rows[forest_rows(builder.run, pairs.at(rows), n, tables.is_distance)]
    forest, joins = pairs.at(rows), np.zeros(passes.size, np.int64)
    joins[rows] = np.minimum(*merges_of(forest.ends, n, forest.weights).sizes.T)
    return joins


def _check(request: PairRequest, merges: bool) -> None:
    if ranking := request.options_that_rank_pairs():
        cause = "a review judges the plain clusters, so it does not go with {}"
        raise OptionError(Phrase(cause, Option(ranking[0])))
    if merges and request.previous is not None:
        raise OptionError(
            Phrase("{merges=True} does not go with {previous=}, whose links have no scores")
        )


def _verdict(
    builder: _Reviewer, tables: PairTables, sets: _RecordedSets, passes: Array
) -> dict[str, Values]:
    run, ids, stays = builder.run, builder.ids, builder.stays_on_gpu(tables.pairs)
    sets.grow_to(ids.count)
    root = sets.roots()
    links = LinkList(run)
    for ends, flags in sets.batches:
        links.add(ends, flags)
    # The links of `previous` come before the pairs.
    first = links.sources.values.size - passes.size
    is_bridge, splits_off = links.weigh(root, first)
    names = labels.gather(run, links.sources.values[first:], builder.cluster_names("", root))
    cluster = ids.values(names, stays) if passes.all() else with_nulls(ids.values(names), passes)
    verdict = (cluster, *(v if stays else move(v, CPU) for v in (is_bridge, splits_off)))
    return dict(zip(VERDICT, verdict, strict=True))


def review(
    pairs: object,
    request: PairRequest,
    reading: Reading,
    progress: Progress | None,
    merges: bool = False,
    with_pairs: bool = False,
) -> Review:
    """`with_pairs` puts the pairs' own ids and scores in front of the verdict."""
    _check(request, merges)
    request = with_one_threshold(
        request, "a review takes one threshold, since it gives one verdict on each pair"
    )
    tables = open_pair_tables(pairs, request, reading)
    if tables.spreader is not None:
        cause = (
            "a review takes one pair from each row, so it does not go with lists or "
            "{allow_missing=True}"
        )
        raise InputError(tables.pairs.name, Phrase(cause))

    def read(builder: _Reviewer) -> Review:
        ids, scores = builder.ids, list[Values]()
        sets = read_pairs(builder, tables, scores.append if with_pairs or merges else None)[""]
        assert isinstance(sets, _RecordedSets)
        ids.close()
        flags = [move(passes, CPU).view(bool) for _, passes in sets.batches if passes is not None]
        passes = np.concatenate(flags) if flags else np.ones(builder.rows_read, bool)
        columns, both = _verdict(builder, tables, sets, passes), tuple[pa.Array, ...]()
        if merges or with_pairs:
            numbers = np.concatenate(
                [np.zeros(0, np.int32), *(move(e, CPU) for e, _ in sets.batches)]
            )
            sources, targets = (
                numbers[numbers.size - 2 * passes.size + k :: 2].copy() for k in (0, 1)
            )
        if merges:
            weights = np.concatenate(list(map(as_weights, scores)) or [np.zeros(passes.size)])
            joins = _joins(builder, tables, ScoredPairs(sources, targets, weights), passes)
            columns["joins"] = (
                move(joins, builder.run.device) if builder.stays_on_gpu(tables.pairs) else joins
            )
        if with_pairs:
            both = ids.values(sources), ids.values(targets)
            columns = _pair_columns(tables, both, scores, columns) | columns
        table = in_library_of(
            tables.pairs, columns, ["cluster"], builder.id_columns, tables.pairs.index
        )
        return Review(table, builder.record_count, builder.run.device.name, both)

    return build(
        tables.pairs, tables.other_id_columns, tables.ends, reading, progress, _Reviewer, read
    )
