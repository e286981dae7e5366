"""Clusters of the records that a table of matched pairs joins."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._devices import Progress
from .._devices.arrays import move
from .._ids.arrow import Values
from .._ids.cells import Origin
from .._primitives.thresholds import Threshold
from .._tables.column_names import score_flag
from .._tables.ends import Ends, IdColumns, choose_ends
from .._tables.inputs import open_records, open_table
from .._tables.options import ColumnName, ColumnNames, ReadOptions
from .._tables.table import Table, count_rows
from .builder import ClusterBuilder, Clusters, Links, StartBuilder, build
from .previous import Previous, open_previous
from .scores import Criterion, scores_of, thresholds_of


class PairRequest(NamedTuple):
    """The arguments of `cluster_pairs` that `ReadOptions` does not hold."""

    pairs: object
    score: ColumnName | None = None
    distance: ColumnName | None = None
    threshold: Threshold = None
    records: object = None
    id: ColumnNames | None = None
    previous: object = None


class PairTables(NamedTuple):
    ends: Ends
    suffixes: list[str]  # Of the result's columns, for each threshold.
    criterion: Criterion | None
    records: IdColumns | None
    previous: Previous | None

    @property
    def pairs(self) -> Table:
        return self.ends.source.table

    @property
    def other_id_columns(self) -> list[IdColumns]:
        return [*filter(None, [self.records]), *(self.previous.id_columns if self.previous else [])]


def _check_request(request: PairRequest, options: ReadOptions) -> None:
    if request.score is not None and request.distance is not None:
        raise ValueError(
            f"score {request.score!r} and distance {request.distance!r} cannot both be given; a "
            "threshold applies to one column"
        )
    if request.threshold is not None and request.score is None and request.distance is None:
        raise ValueError(
            "a threshold needs a score or a distance: name the column to compare it with"
        )
    if request.id is not None and request.records is None:
        raise ValueError("id names a column of records, and no records were given")
    if options.bipartite and request.records is not None:
        raise ValueError(
            "bipartite does not go with records, which has no sides; give composite ids instead, "
            "with a column that names each id's table"
        )


def _seems_to_score(table: Table, column: int) -> bool:
    if table.origin == Origin.TEXT:
        return any(str(row[column]).startswith(("0.", "0,")) for row in table.first_rows())
    dtype = table.dtype_of(column)
    return (
        "float"
        in str(
            table.type_of(column) if dtype is None and table.library == "arrow" else dtype
        ).lower()
    )


def _note_unused_scores(ends: Ends, options: ReadOptions) -> None:
    table = ends.source.table
    unused = [c for c in table.filled_columns() if c not in (*ends.columns, *table.index_columns)]
    named = [column for column in unused if score_flag(table.label(column))]
    for column in named[:1] or [column for column in unused if _seems_to_score(table, column)][:1]:
        options.note(
            f"{table.name}: {table.label(column)} is not used, so every pair joins; "
            f"{score_flag(table.label(column)) or '--score'} and --threshold keep only the good "
            "ones"
        )


def open_pair_tables(request: PairRequest, options: ReadOptions) -> PairTables:
    _check_request(request, options)
    is_distance = request.distance is not None
    measure, passes_all = (
        (request.distance, math.inf) if is_distance else (request.score, -math.inf)
    )
    thresholds = thresholds_of(passes_all if request.threshold is None else request.threshold)
    earlier = open_previous(request.previous, list(thresholds), request.threshold, options)
    records = (
        None
        if request.records is None
        else open_records(request.records, "records", request.id, options)
    )
    options = replace(options, other_columns=[measure])
    table = open_table(request.pairs, "pairs", options)
    criterion = None if measure is None else Criterion(table.find(measure), thresholds, is_distance)
    ends = choose_ends(table, options, [criterion.column] if criterion else [])
    if criterion is None:
        _note_unused_scores(ends, options)
    elif request.threshold is None:
        what = "distance" if is_distance else "score"
        options.note(f"{table.name}: without a threshold, every pair that has a {what} joins")
    previous = earlier and earlier.suited_to(ends.source)
    return PairTables(ends, list(thresholds), criterion, records and records(ends), previous)


def read_pairs(
    builder: ClusterBuilder, tables: PairTables, keep_scores: Callable[[Values], None] | None = None
) -> Mapping[str, Links]:
    ends, suffixes, criterion, records, previous = tables
    ids, links = builder.ids, {suffix: builder.new_links() for suffix in suffixes}
    if records is not None:
        builder.follow_rows(records.table)
        builder.id_columns = tables.other_id_columns
        for batch in builder.batches("records", records.table, records.columns, records.columns):
            builder.number_rows(records.parts(batch))
    if previous is not None:
        previous.read(builder, links)
    if records is not None:
        ids.codec.close()
    columns = [*ends.columns, *([criterion.column] if criterion else [])]
    for batch in builder.batches("pairs", tables.pairs, columns, ends.columns):
        numbers, passes = (
            ids.number(ends.source.parts(batch), ends.target.parts(batch)),
            [None] * len(links),
        )
        if criterion is not None and count_rows(batch):
            scores = scores_of(batch[criterion.column], builder.options.note)
            found = criterion.passes(batch[criterion.column], scores)
            passes = [move(flags.view(np.uint8), builder.run.device) for flags in found]
            if keep_scores is not None:
                keep_scores(scores)
        for one, flags in zip(links.values(), passes, strict=True):
            one.grow_to(ids.count)
            one.unite_pairs(numbers, flags)
    return links


def cluster_by_pairs(
    request: PairRequest,
    options: ReadOptions,
    progress: Progress | None,
    start: StartBuilder = ClusterBuilder,
    with_summary: bool = False,
) -> Clusters:
    tables = open_pair_tables(request, options)

    def read(builder: ClusterBuilder) -> Clusters:
        return builder.finish(tables.pairs, read_pairs(builder, tables), with_summary)

    return build(tables.pairs, tables.other_id_columns, tables.ends, options, progress, start, read)
