"""Numbers for clusters that last from one run to the next, by the ids that they share."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .._algorithms.forest.linkage import link_one_to_one
from .._devices import CPU, NONE, Array
from .._devices.arrays import move
from .._ids.arrow import Values, arrow_table, as_arrow, as_numpy, is_struct, type_of
from .._ids.cells import Origin, is_instance
from .._messages import InputError, Option, OptionError, Phrase, ignore_note, list_for_message
from .._primitives.adjacency import edge_list
from .._primitives.validate import whole_number
from .._tables.ends import IdColumns
from .._tables.inputs import open_table
from .._tables.options import Reading
from .._tables.results import in_library_of
from .._tables.streams import PreloadedTable
from .._tables.table import Table
from .._tables.whole import typed, whole_columns
from .builder import build, for_json
from .local import LocalBuilder
from .previous import Previous, open_saved_result

_MAX_ENTITY = 2**63 - 1


class Entities(NamedTuple):
    table: Any
    rows: int
    id_count: int
    kept: int
    new: int
    retired: int
    device: str


class _Numbered(NamedTuple):
    columns: list[Array]  # The number of each row's value, for each column, on the host.
    values: Values  # By their numbers, which follow their first appearance.
    device: str


def _numbered(columns: list[IdColumns], reading: Reading) -> _Numbered:
    def read(builder: LocalBuilder) -> _Numbered:
        found = []
        for ids in columns:
            batches = builder.batches(ids.table.name, ids.table, ids.columns, ids.columns)
            pieces = [move(builder.ids.number(ids.parts(batch)), CPU) for batch in batches]
            found.append(np.concatenate([np.zeros(0, np.int32), *pieces]))
        return _Numbered(found, builder.ids.values(None), builder.run.device.name)

    return build(columns[0].table, columns, None, reading, None, LocalBuilder, read)


def _column(table: Table, *choices: str) -> IdColumns:
    for name in choices:
        if any(own == name or own.startswith(f"{name}.") for own in table.names or []):
            return IdColumns(table, table.find_parts(name))
    wanted = " or ".join(map(repr, choices))
    raise InputError(
        table.name, f"it needs the column {wanted}, and has {list_for_message(table.names or [])}"
    )


def _one_for_each_id(table: Table, ids: _Numbered, side: int, labels: Array, what: str) -> Array:
    rows, label_of = ids.columns[side], np.full(len(ids.values), NONE, np.int32)
    label_of[rows[::-1]] = labels[::-1]  # The last write wins.
    if (differs := label_of[rows] != labels).any():
        row = int(differs.argmax())
        (id,) = for_json(ids.values[rows[row] : rows[row] + 1])
        raise InputError(table.name, f"row {row + 1:,} gives the id {id!r} a second {what}")
    return label_of


def _earlier_entities(column: IdColumns, reading: Reading) -> tuple[Array, Array]:
    """The entities in ascending order, and each row's place among them."""
    (rows,), values, _ = _numbered([column], replace(reading, note=ignore_note))
    kind = type_of(values)
    if len(values) and not (isinstance(kind, np.dtype) and kind.kind in "iuf"):
        cause = "it needs a column 'entity' of integers, or else integers in 'cluster'"
        raise InputError(column.table.name, cause)
    numbers = as_numpy(values) if len(values) else np.zeros(0, np.int64)
    if int(numbers.max(initial=0)) > _MAX_ENTITY:
        raise InputError(column.table.name, f"the entity {numbers.max()} does not fit an int64")
    ascending, place = np.unique(numbers.astype(np.int64), return_inverse=True)
    return ascending, place[rows]


def _inherited(cluster_of: Array, entity_of: Array, clusters: int, entities: int) -> Array:
    """For each cluster, the place of the earlier entity that it keeps, or NONE."""
    is_shared = (cluster_of != NONE) & (entity_of != NONE)
    overlaps = entity_of[is_shared].astype(np.int64) << 32 | cluster_of[is_shared]
    overlaps, counts = np.unique(overlaps, return_counts=True)
    overlaps = overlaps[np.argsort(-counts, kind="stable")]
    cluster, entity = overlaps.astype(np.int32), (overlaps >> 32).astype(np.int32)
    sides = np.repeat(np.arange(2, dtype=np.int32), [clusters, entities])
    is_taken = link_one_to_one(edge_list(cluster, entity + np.int32(clusters)), sides)
    kept = np.full(clusters, NONE, np.int32)
    kept[cluster[is_taken]] = entity[is_taken]
    return kept


def _fresh_numbers(count: int, start: int | None, earlier: Array) -> Array:
    if start is None:
        start = int(earlier[-1]) + 1 if earlier.size else 0
    if count == 0:
        return np.zeros(0, np.int64)
    if start + count - 1 > _MAX_ENTITY:
        raise OptionError(
            Phrase(
                "{:,} new entities from {} do not fit an int64; give a lower {start=}", count, start
            )
        )
    if (used := earlier[(earlier >= start) & (earlier <= start + count - 1)]).size:
        cause = "{} would give a new cluster the number {}, which an earlier entity has"
        raise OptionError(Phrase(cause, Option("start", start), int(used[0])))
    return np.arange(count) + start


def _with_column(given: Any, table: Table, entity: Array, typed_ids: Mapping[int, Values]) -> Any:
    """A frame keeps its own columns. Any other table is copied."""
    if is_instance(given, "pandas", "DataFrame"):
        return given.assign(entity=entity)
    if is_instance(given, "polars", "DataFrame") or is_instance(given, "polars", "LazyFrame"):
        return given.lazy().collect().with_columns(entity=entity)
    if isinstance(given, Mapping):
        return {**given, "entity": move(entity, table.input_device)}
    columns = {}
    for k, values in enumerate(whole_columns(table, [])):
        own = typed(values) if table.origin == Origin.TEXT else values
        columns[table.label(k)] = typed_ids.get(k, own)
    if table.library == "arrow":
        return arrow_table(columns | {"entity": entity})
    plain = {name: values.combine_chunks() for name, values in columns.items()}
    return in_library_of(table, plain | {"entity": entity}, list(plain), [])


def assign(clusters: Any, previous: object, start: int | None, reading: Reading) -> Entities:
    if start is not None:
        start = whole_number(start, "start", _MAX_ENTITY)
    earlier = None if previous is None else open_saved_result(previous, "previous", reading)
    own = replace(reading, other_columns=["id"], holds_records=True, is_own_result=True)
    table = open_table(clusters, "clusters", own)
    table = PreloadedTable(table, range(table.width)) if table.is_read_once else table
    id_column = _column(table, "id")
    current = Previous(id_column, {"": _column(table, "cluster")}, reading.note).suited_to(
        id_column
    )
    id_columns = [current.ids]
    if earlier is not None:
        id_columns.append(
            Previous(_column(earlier, "id"), {}, reading.note).suited_to(id_column).ids
        )

    ids = _numbered(id_columns, reading)
    (cluster,), names, _ = _numbered([current.clusters[""]], reading)
    if cluster.size != ids.columns[0].size:
        raise InputError(table.name, "its columns 'id' and 'cluster' differ in length")
    cluster_of = _one_for_each_id(table, ids, 0, cluster, "cluster")
    numbers, kept = np.zeros(0, np.int64), np.full(len(names), NONE, np.int32)
    if earlier is not None:
        numbers, places = _earlier_entities(_column(earlier, "entity", "cluster"), reading)
        if places.size != ids.columns[1].size:
            raise InputError(earlier.name, "its columns differ in length")
        entity_of = _one_for_each_id(earlier, ids, 1, places, "entity")
        kept = _inherited(cluster_of, entity_of, len(names), numbers.size)

    entity, is_new = np.empty(len(names), np.int64), kept == NONE
    new = int(is_new.sum())
    entity[~is_new], entity[is_new] = numbers[kept[~is_new]], _fresh_numbers(new, start, numbers)
    typed_ids: dict[int, Values] = {}
    if table.origin == Origin.TEXT:
        for column, values, rows in (
            (current.ids, ids.values, ids.columns[0]),
            (current.clusters[""], names, cluster),
        ):
            taken = values.take(as_arrow(rows))
            parts = taken.flatten() if is_struct(taken.type) else [taken]
            typed_ids |= dict(zip(column.columns, parts, strict=True))
    result = _with_column(clusters, table, entity[cluster], typed_ids)
    id_count, retained = int(np.count_nonzero(cluster_of != NONE)), len(names) - new
    return Entities(
        result, cluster.size, id_count, retained, new, numbers.size - retained, ids.device
    )
