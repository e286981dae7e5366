"""Clusters of the records that share a key."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._devices import CPU, Array, Progress
from .._devices.arrays import move
from .._ids.codec import no_ids
from .._messages import InputError, list_for_message
from .._primitives.validate import whole_number
from .._tables.ends import IdColumns
from .._tables.inputs import open_table
from .._tables.options import ColumnNames, ReadOptions
from .._tables.table import Batch, Table, count_rows
from .builder import ClusterBuilder, Clusters, KeyIndex, Links, StartBuilder, build
from .key_values import KeyReader, KeyValues, describe_key
from .previous import open_previous

_COMMONEST_SHOWN = 3


class KeyRequest(NamedTuple):
    """The arguments of `cluster_keys`."""

    records: object
    keys: ColumnNames | Sequence[ColumnNames]
    id: ColumnNames | None = None
    pooled: bool = False
    max_key_rows: int | None = None
    previous: object = None


def _once_a_row(rows: Array, numbers: Array) -> tuple[Array, Array]:
    """A row may hold a value twice, in a list or in pooled columns."""
    if (rows[1:] > rows[:-1]).all():
        return rows, numbers
    order = np.lexsort((numbers, rows))
    rows, numbers = rows[order], numbers[order]
    is_first = np.append(True, (rows[1:] != rows[:-1]) | (numbers[1:] != numbers[:-1]))
    return rows[is_first], numbers[is_first]


class _KeyPool:
    """The keys whose values may match one another: one of them, or all if they are pooled."""

    def __init__(
        self, builder: ClusterBuilder, table: Table, keys: list[tuple[int, ...]], limit: int | None
    ) -> None:
        self._builder, self._table, self._keys, self._limit = builder, table, keys, limit
        self._options = builder.options
        self._readers = [KeyReader(self._options.note) for _ in keys]
        self._labels = ["+".join(map(table.label, key)) for key in keys]
        self._kinds: tuple[str, ...] = ()
        self._is_unsigned = False
        self._indexes: dict[str, KeyIndex] = {}
        self._waiting: dict[str, list[tuple[Array, Array]]] = {}  # Keys and records, till counted.

    def _agree(self, spaces: list[tuple[int, str]]) -> list[tuple[int, str]]:
        """Checks that the keys can be compared. Gives the spaces that any process has filled."""
        own = [(reader.kinds, reader.has_huge, reader.has_negative) for reader in self._readers]
        everyones = self._options.gather((spaces, own))
        facts = [item for _, found in everyones for item in zip(self._labels, found, strict=True)]
        held = {kinds: label for label, (kinds, _, _) in facts if kinds}
        if len(held) > 1:
            found = ", and ".join(
                f"{label} holds {' + '.join(kinds)}" for kinds, label in held.items()
            )
            raise TypeError(f"{self._table.name}: the keys cannot be compared: {found}")
        self._kinds, self._is_unsigned = (
            next(iter(held), ()),
            any(huge for _, (_, huge, _) in facts),
        )
        if (
            len(self._kinds) == 1
            and self._is_unsigned
            and any(negative for _, (*_, negative) in facts)
        ):
            cause = "some of its keys are negative, and some 2^63 or more; convert them to text"
            raise InputError(self._table.name, f"{' and '.join(self._labels)}: {cause}")
        return sorted({space for filled, _ in everyones for space in filled})

    def add(self, links: Links, batch: Batch, records: Array) -> None:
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

    def finish(self, links: Links) -> None:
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
                value = describe_key(
                    index.value(int(number)), space, self._kinds, self._is_unsigned
                )
                common.append((-int(counts[number]), value))
        everyones = self._options.gather((total, common))
        if total := sum(count for count, _ in everyones):
            top = sorted(item for _, items in everyones for item in items)[:_COMMONEST_SHOWN]
            self._options.note(
                f"{self._table.name}, {' and '.join(self._labels)}: {total:,} of the values are in "
                f"more than {self._limit:,} rows, and join nothing; the commonest: "
                + ", ".join(f"{value} in {-count:,} rows" for count, value in top)
            )
        self._note_placeholders()

    def _note_placeholders(self) -> None:
        totals, labels = Counter[str](), dict[str, str]()
        for readers in self._options.gather([reader.placeholders for reader in self._readers]):
            for label, counts in (
                item for placeholders in readers for item in placeholders.items()
            ):
                totals.update(counts)
                labels |= dict.fromkeys(counts, label)
        most = self._limit if self._limit is not None and len(self._kinds) == 1 else np.inf
        if words := sorted(
            (word for word in totals if 1 < totals[word] <= most), key=lambda w: (-totals[w], w)
        ):
            others = f", as do {list_for_message(words[1:])}" if words[1:] else ""
            self._options.note(
                f"{self._table.name}: {words[0]!r} in {labels[words[0]]} is taken as a key, and so "
                "joins "
                f"its rows{others}; an empty cell joins nothing"
            )


def _find_keys(
    table: Table, wanted: Sequence[ColumnNames], request: KeyRequest, options: ReadOptions
) -> list[tuple[int, ...]]:
    if not wanted:
        raise InputError(table.name, "no key column was named")
    keys = list(dict.fromkeys(map(table.find_parts, wanted)))
    if request.pooled and len(set(map(len, keys))) > 1:
        raise InputError(table.name, "pooled keys must all have the same number of parts")
    for column in (key[0] for key in keys if len(key) == 1 and table.holds_tuples(key[0])):
        options.note(
            f"{table.name}: each tuple in {table.label(column)} is read as several keys; for a key "
            "that matches only as a whole, give each part a column, and name them in a tuple"
        )
    return keys


def cluster_by_keys(
    request: KeyRequest,
    options: ReadOptions,
    progress: Progress | None,
    start: StartBuilder = ClusterBuilder,
    with_summary: bool = False,
) -> Clusters:
    wanted = [request.keys] if isinstance(request.keys, str | int) else list(request.keys)
    limit = request.max_key_rows
    if limit is not None and (limit := whole_number(limit, "max_key_rows")) == 0:
        raise ValueError("max_key_rows must be 1 or more, not 0")
    if request.previous is not None and request.id is None:
        raise ValueError(
            "previous needs id, since row numbers do not last from one run to the next"
        )
    earlier = open_previous(request.previous, [""], None, options)
    options = replace(options, other_columns=[*wanted, request.id], holds_records=True)
    table = open_table(request.records, "records", options)
    keys = _find_keys(table, wanted, request, options)
    named = [] if request.id is None else [IdColumns(table, table.find_parts(request.id))]
    previous = earlier and earlier.suited_to(named[0])
    id_parts = [column for ids in named for column in ids.columns]

    def read(builder: ClusterBuilder) -> Clusters:
        links = builder.new_links()
        pools = [
            _KeyPool(builder, table, group, limit)
            for group in ([keys] if request.pooled else [[key] for key in keys])
        ]
        if named:
            builder.follow_rows(table)
        for batch in builder.batches(
            "records", table, [*(c for key in keys for c in key), *id_parts], id_parts
        ):
            if named:
                records = builder.number_rows(named[0].parts(batch))
            else:
                records = builder.ids.number_in_order(count_rows(batch))
            links.grow_to(builder.ids.count)
            for pool in pools:
                pool.add(links, batch, records)
        while pools:
            pools.pop(0).finish(links)
        if previous:
            previous.read(builder, {"": links})
        return builder.finish(table, {"": links}, with_summary)

    return build(
        table,
        [*named, *(previous.id_columns if previous else [])],
        None,
        options,
        progress,
        start,
        read,
    )
