"""Clusters of the records that share a key."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Generic

import numpy as np

from .._devices import CPU, Array, Progress
from .._devices.arrays import move
from .._ids.codec import no_ids
from .._ids.placeholders import MIN_PADDED_ROWS, PADDING
from .._messages import InputError, Note, Phrase, list_for_message
from .._primitives.validate import whole_number
from .._tables.ends import IdColumns
from .._tables.inputs import open_table
from .._tables.options import ColumnNames, Reading
from .._tables.table import Batch, Table, count_rows
from .builder import ClusterBuilder, Clusters, KeyIndex, L, StartBuilder, build
from .key_values import KeyReader, KeyValues, describe_key
from .local import LocalBuilder
from .previous import open_previous
from .requests import KeyRequest

_COMMONEST_SHOWN = 3


def _once_a_row(rows: Array, numbers: Array) -> tuple[Array, Array]:
    """A row may hold a value twice, in a list or in pooled columns."""
    if (rows[1:] > rows[:-1]).all():
        return rows, numbers
    order = np.lexsort((numbers, rows))
    rows, numbers = rows[order], numbers[order]
    is_first = np.append(True, (rows[1:] != rows[:-1]) | (numbers[1:] != numbers[:-1]))
    return rows[is_first], numbers[is_first]


class _KeyPool(Generic[L]):
    """The keys whose values may match one another: one of them, or all if they are pooled."""

    def __init__(
        self,
        builder: ClusterBuilder[L],
        table: Table,
        keys: list[tuple[int, ...]],
        limit: int | None,
    ) -> None:
        self._builder, self._table, self._keys, self._limit = builder, table, keys, limit
        self._reading = builder.reading
        self._readers = [KeyReader(self._reading) for _ in keys]
        self._labels = ["+".join(map(table.label, key)) for key in keys]
        self._kinds: tuple[str, ...] = ()
        self._indexes: dict[str, KeyIndex[L]] = {}
        self._waiting: dict[str, list[tuple[Array, Array]]] = {}  # Keys and records, till counted.

    def _agree(self, spaces: list[tuple[int, str]]) -> list[tuple[int, str]]:
        """Checks that the keys can be compared. Gives the spaces that any process has filled."""
        everyones = self._reading.gather((spaces, [reader.kinds for reader in self._readers]))
        facts = [item for _, found in everyones for item in zip(self._labels, found, strict=True)]
        held = {kinds: label for label, kinds in facts if kinds}
        if len(held) > 1:
            found = ", and ".join(
                f"{label} holds {' + '.join(kinds)}" for kinds, label in held.items()
            )
            raise TypeError(f"{self._table.name}: the keys cannot be compared: {found}")
        self._kinds = next(iter(held), ())
        return sorted({space for filled, _ in everyones for space in filled})

    def add(self, links: L, batch: Batch, records: Array) -> None:
        """Unites each row's record with the others that have held one of its values."""
        found = {
            (k, values.space): values
            for k, (key, reader) in enumerate(zip(self._keys, self._readers, strict=True))
            if count_rows(batch)
            for values in reader.read([batch[column] for column in key])
        }
        held: dict[str, list[tuple[Array, Array]]] = {}
        for k, space in self._agree(list(found)):
            _, values, rows = found.get(
                (k, space), KeyValues(space, no_ids(space == "text"), np.zeros(0, np.int32))
            )
            if space not in self._indexes:
                self._indexes[space] = self._builder.new_key_index(space == "text")
            if self._limit is None:
                self._indexes[space].unite(links, values, rows, records)
                continue
            numbers = self._indexes[space].number(values)
            held.setdefault(space, []).append(
                (np.arange(numbers.size) if rows is None else move(rows, CPU), numbers)
            )
        for space, pieces in held.items():
            rows, numbers = _once_a_row(
                *(np.concatenate(part) for part in zip(*pieces, strict=True))
            )
            self._waiting.setdefault(space, []).append((numbers, move(records, CPU)[rows]))

    def finish(self, links: L) -> None:
        common: list[tuple[int, str]] = []
        total = 0
        for space, pieces in self._waiting.items():
            numbers, records = (np.concatenate(part) for part in zip(*pieces, strict=True))
            pieces.clear()
            index = self._indexes[space]
            counts = index.unite_rare(links, numbers, records, self._limit or 0)
            (over,) = np.nonzero(counts > (self._limit or 0))
            total += over.size
            for number in over[np.argsort(-counts[over], kind="stable")[:_COMMONEST_SHOWN]]:
                value = describe_key(index.value(int(number)), space, self._kinds)
                common.append((-int(counts[number]), value))
        everyones = self._reading.gather((total, common))
        if total := sum(count for count, _ in everyones):
            top = sorted(item for _, items in everyones for item in items)[:_COMMONEST_SHOWN]
            labels = " and ".join(self._labels)
            self._reading.note(
                Note(
                    f"{self._table.name}, {labels}",
                    "{:,} of the values are in more than {:,} rows, and join nothing; the "
                    "commonest: {}",
                    total,
                    self._limit,
                    ", ".join(f"{value} in {-count:,} rows" for count, value in top),
                    subject=labels,
                )
            )
        self._note_placeholders()

    def _note_placeholders(self) -> None:
        totals, labels = Counter[str](), dict[str, str]()
        for readers in self._reading.gather([reader.placeholders for reader in self._readers]):
            for label, counts in (
                item for placeholders in readers for item in placeholders.items()
            ):
                totals.update(counts)
                labels |= dict.fromkeys(counts, label)
        most = self._limit if self._limit is not None and len(self._kinds) == 1 else np.inf
        if words := sorted(
            (
                word
                for word in totals
                if (MIN_PADDED_ROWS if word in PADDING else 2) <= totals[word] <= most
            ),
            key=lambda w: (-totals[w], w),
        ):
            others = f", as do {list_for_message(words[1:])}" if words[1:] else ""
            self._reading.note(
                Note(
                    self._table.name,
                    "{!r} in {} is taken as a key, and so joins its rows{}",
                    words[0],
                    labels[words[0]],
                    others,
                    remedy="an empty cell joins nothing",
                    subject=labels[words[0]],
                )
            )


def _find_keys(
    table: Table, wanted: Sequence[ColumnNames], request: KeyRequest, reading: Reading
) -> list[tuple[int, ...]]:
    if not wanted:
        raise InputError(table.name, "no key column was named")
    keys = list(dict.fromkeys(map(table.find_parts, wanted)))
    if request.pooled and len(set(map(len, keys))) > 1:
        raise InputError(table.name, "pooled keys must all have the same number of parts")
    for column in (key[0] for key in keys if len(key) == 1 and table.holds_tuples(key[0])):
        reading.note(
            Note(
                table.name,
                "each tuple in {} is read as several keys",
                table.label(column),
                remedy=(
                    "for a key that matches only as a whole, give each part a column, and "
                    "name them in a tuple"
                ),
            )
        )
    return keys


def cluster_by_keys(
    records: object,
    keys: ColumnNames | Sequence[ColumnNames],
    request: KeyRequest,
    reading: Reading,
    progress: Progress | None,
    start: StartBuilder[ClusterBuilder[Any]] = LocalBuilder,
    with_summary: bool = False,
) -> Clusters:
    wanted = [keys] if isinstance(keys, str | int) else list(keys)
    if isinstance(keys, tuple) and len(keys) > 1 and all(isinstance(k, str | int) for k in keys):
        kind = "each column of the tuple is a key of its own, so a match in any one joins rows"
        remedy = Phrase("a compound key goes in a list: [{!r}]", keys)
        reading.note(Note("keys", kind, remedy=remedy))
    limit = request.max_key_rows
    if limit is not None and (limit := whole_number(limit, "max_key_rows")) == 0:
        raise ValueError("max_key_rows must be 1 or more, not 0")
    if request.previous is not None and request.id is None:
        raise ValueError(
            "previous needs id, since row numbers do not last from one run to the next"
        )
    earlier = open_previous(request.previous, [""], None, reading)
    reading = replace(reading, other_columns=[*wanted, request.id], holds_records=True)
    table = open_table(records, "records", reading)
    found = _find_keys(table, wanted, request, reading)
    named = [] if request.id is None else [IdColumns(table, table.find_parts(request.id))]
    previous = earlier and earlier.suited_to(named[0])
    id_parts = [column for ids in named for column in ids.columns]

    def read(builder: ClusterBuilder[L]) -> Clusters:
        links, builder.has_previous = builder.new_links(), previous is not None
        pools = [
            _KeyPool(builder, table, group, limit)
            for group in ([found] if request.pooled else [[key] for key in found])
        ]
        if named:
            builder.follow_rows(table)
        for batch in builder.batches(
            "records", table, [*(c for key in found for c in key), *id_parts], id_parts
        ):
            if named:
                numbers = builder.number_rows(named[0].parts(batch))
            else:
                numbers = builder.ids.number_in_order(count_rows(batch))
            links.grow_to(builder.ids.count)
            for pool in pools:
                pool.add(links, batch, numbers)
        while pools:
            pools.pop(0).finish(links)
        if previous:
            previous.read(builder, {"": links})
        return builder.finish(table, {"": links}, with_summary)

    return build(
        table,
        [*named, *(previous.id_columns if previous else [])],
        None,
        reading,
        progress,
        start,
        read,
    )
