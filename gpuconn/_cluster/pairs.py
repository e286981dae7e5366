"""Opens and reads a table of matched pairs, with its records and any earlier result."""

import math
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from .._devices import Array
from .._devices.arrays import move
from .._ids.arrow import Values
from .._ids.cells import Cells, Origin
from .._messages import InputError, Note, Option, OptionError, Phrase
from .._primitives.validate import whole_number
from .._tables.column_names import score_option
from .._tables.doubts import EqualEnds
from .._tables.ends import Ends, IdColumns, choose_ends
from .._tables.inputs import open_records, open_table
from .._tables.lists import Spreader, spreader_for
from .._tables.options import ColumnName, Reading
from .._tables.table import Table, count_rows
from .builder import ClusterBuilder, L
from .previous import Previous, open_previous
from .requests import PairRequest
from .scores import Criterion, scores_of, thresholds_of
from .truth import Truth

_MAX_SEARCHED_COLUMNS = 100  # For one whose values are like scores.


class PairTables(NamedTuple):
    ends: Ends
    suffixes: list[str]  # Of the result's columns, for each threshold.
    criterion: Criterion | None
    records: IdColumns | None
    previous: Previous | None
    spreader: Spreader | None

    @property
    def pairs(self) -> Table:
        return self.ends.source.table

    @property
    def is_distance(self) -> bool:
        return self.criterion is not None and self.criterion.is_distance

    @property
    def other_id_columns(self) -> list[IdColumns]:
        return [*filter(None, [self.records]), *(self.previous.id_columns if self.previous else [])]


def _check_request(request: PairRequest, reading: Reading) -> None:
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
    if reading.options.bipartite and request.records is not None:
        raise ValueError(
            "bipartite does not go with records, which has no sides; give composite ids instead, "
            "with a column that names each id's table"
        )


def _check_ranking(request: PairRequest) -> None:
    if request.max_size is not None:
        whole_number(request.max_size, "max_size", least=1)
        if request.score is None and request.distance is None:
            cause = "{max_size=} needs {score=} or {distance=}, to tell where to split a cluster"
            raise OptionError(Phrase(cause))
    if request.drop_ties and request.one_to_one is False:
        raise OptionError(Phrase("{drop_ties=True} needs {one_to_one=True}"))
    if isinstance(request.one_to_one, Collection) and not len(request.one_to_one):
        raise OptionError(Phrase("{one_to_one=} names no table"))
    if request.previous is not None and (ranking := request.options_that_rank_pairs()):
        cause = (
            "{} does not go with {previous=}, whose clusters never split; assign entities instead"
        )
        raise OptionError(Phrase(cause, Option(ranking[0])))


def with_one_threshold(request: PairRequest, refusal: str) -> PairRequest:
    """A list of one is that one."""
    if request.threshold is None:
        return request
    first, *others = thresholds_of(request.threshold).values()
    if others:
        raise ValueError(refusal)
    return replace(request, threshold=first)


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


def _note_unused_scores(ends: Ends, reading: Reading) -> None:
    table = ends.source.table
    unused = [c for c in table.filled_columns() if c not in (*ends.columns, *table.index_columns)]
    named = (column for column in unused if score_option(table.label(column)))
    likely = (column for column in unused[:_MAX_SEARCHED_COLUMNS] if _seems_to_score(table, column))
    if (column := next(chain(named, likely), None)) is not None:
        label = table.label(column)
        option = Option(score_option(label) or "score")
        remedy = Phrase("{} and {threshold=} keep only the good ones", option)
        reading.note(Note(table.name, "{} is not used, so every pair joins", label, remedy=remedy))


def _note_misnamed_measure(table: Table, criterion: Criterion, reading: Reading) -> None:
    label = table.label(criterion.column)
    if not criterion.is_distance and score_option(label) == "distance":
        kind = "{} is taken as a score, so the pairs with its greatest values join"
        reading.note(Note(table.name, kind, label, remedy="{distance=} joins those with the least"))


def open_pair_tables(
    pairs: object,
    request: PairRequest,
    reading: Reading,
    truth: ColumnName | None = None,
    notes_all_join: bool = True,
) -> PairTables:
    """`truth` is one more column of the records that will be read."""
    _check_request(request, reading)
    _check_ranking(request)
    is_distance = request.distance is not None
    measure, passes_all = (
        (request.distance, math.inf) if is_distance else (request.score, -math.inf)
    )
    thresholds = thresholds_of(passes_all if request.threshold is None else request.threshold)
    earlier = open_previous(request.previous, list(thresholds), request.threshold, reading)
    records = (
        None
        if request.records is None
        else open_records(request.records, "records", request.id, reading, also=truth)
    )
    reading = replace(reading, other_columns=[measure])
    table = open_table(pairs, "pairs", reading)
    criterion = None if measure is None else Criterion(table.find(measure), thresholds, is_distance)
    ends = choose_ends(table, reading, [criterion.column] if criterion else [])
    if criterion is None:
        _note_unused_scores(ends, reading)
    elif request.threshold is None and notes_all_join and not request.options_that_rank_pairs():
        what = "distance" if is_distance else "score"
        reading.note(Note(table.name, "without a threshold, every pair that has a {} joins", what))
    if criterion is not None:
        _note_misnamed_measure(table, criterion, reading)
    if request.one_to_one is not False and ends.fields is None:
        raise InputError(
            table.name,
            Phrase(
                "{one_to_one=} needs ids that name their tables; give {bipartite=True}, or "
                "composite ids whose first part is the table"
            ),
        )
    previous = earlier and earlier.suited_to(ends.source)
    return PairTables(
        ends,
        list(thresholds),
        criterion,
        records and records(ends),
        previous,
        spreader_for(ends, reading),
    )


class PairBatch(NamedTuple):
    ends: Array  # The numbers of each pair's two ids, side by side, on the run's device.
    passes: list[Array]  # For each threshold, a byte a pair there; or None if all pass.
    scores: "Values | None"


def read_records(
    builder: ClusterBuilder[L],
    tables: PairTables,
    links: Mapping[str, L],
    truth: Truth | None = None,
) -> None:
    """All that comes before the pairs."""
    records, previous = tables.records, tables.previous
    builder.has_previous = previous is not None
    if records is not None:
        builder.follow_rows(records.table)
        builder.id_columns = tables.other_id_columns
        columns = [*records.columns, *([truth.column] if truth else [])]
        for batch in builder.batches("records", records.table, columns, records.columns):
            numbers = builder.number_rows(records.parts(batch))
            if truth is not None:
                truth.add(batch[truth.column], numbers)
    if previous is not None:
        previous.read(builder, links)
    if records is not None:
        builder.ids.codec.close()


def pair_batches(builder: ClusterBuilder[L], tables: PairTables) -> Iterator[PairBatch]:
    ends, criterion = tables.ends, tables.criterion
    equality = EqualEnds(tables.pairs, ends.source.columns[0], ends.target.columns[0])
    columns = [*ends.columns, *([criterion.column] if criterion else [])]
    for batch in builder.batches("pairs", tables.pairs, columns, ends.columns):
        lone: list[list[Cells]] = []
        if tables.spreader is not None:
            batch, lone = tables.spreader.spread(batch)
        numbers = builder.number_records(ends.source.parts(batch), ends.target.parts(batch))
        equality.see(numbers[0::2], numbers[1::2])
        for parts in lone:
            builder.number_records(parts)
        passes, scores = [None] * len(tables.suffixes), None
        if criterion is not None and count_rows(batch):
            scores = scores_of(batch[criterion.column], builder.reading.note)
            found = criterion.passes(batch[criterion.column], scores)
            passes = [move(flags.view(np.uint8), builder.run.device) for flags in found]
        yield PairBatch(numbers, passes, scores)
    equality.note(builder.reading)


def read_pairs(
    builder: ClusterBuilder[L],
    tables: PairTables,
    keep_scores: Callable[[Values], None] | None = None,
) -> Mapping[str, L]:
    links = {suffix: builder.new_links() for suffix in tables.suffixes}
    read_records(builder, tables, links)
    for numbers, passes, scores in pair_batches(builder, tables):
        if keep_scores is not None and scores is not None:
            keep_scores(scores)
        for one, flags in zip(links.values(), passes, strict=True):
            one.grow_to(builder.ids.count)
            one.unite_pairs(numbers, flags)
    return links
