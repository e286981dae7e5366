"""An earlier result, whose clusters stay joined and keep their names."""

from __future__ import annotations

import uuid
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._devices import CPU
from .._devices.arrays import move
from .._ids.arrow import ValueType, family_of, is_arrow
from .._ids.cells import Cells, Origin
from .._lazy import pa
from .._messages import InputError, Note, Notify, list_for_message, quote_for_message
from .._primitives.thresholds import Threshold
from .._tables.ends import IdColumns
from .._tables.formula_guard import unguard
from .._tables.inputs import open_table
from .._tables.options import Reading
from .._tables.streams import PreloadedTable
from .._tables.table import Batch, Scan, Table
from .builder import ClusterBuilder, L


class _AsItWas(Table):
    """A result that was saved as text, with its ids as they were before they were written."""

    def __init__(self, table: Table, binary: Mapping[int, ValueType], note: Notify) -> None:
        """The `binary` columns held bytes or UUIDs, which were written in hexadecimal."""
        self._table, self._binary, self._note = table, binary, note
        self.name = table.name
        self.names = table.names
        self.width = table.width
        self.origin = table.origin

    def type_of(self, column: int) -> ValueType:
        return self._binary.get(column, self._table.type_of(column))

    def _batches(self, scan: Scan) -> Iterator[Batch]:
        for batch in self._table.batches(scan):
            yield {column: self._restored(column, cells) for column, cells in batch.items()}

    def _restored(self, column: int, cells: Cells) -> Cells:
        if not is_arrow(cells.values) or family_of(cells.values.type) != "text":
            return cells
        if column in self._binary:
            return Cells(
                self._unhexed(cells, self._binary[column]),
                cells.table,
                cells.label,
                Origin.FILE,
                cells.error,
            )
        values, changed = (
            unguard(cells.values) if cells.origin == Origin.TEXT else (cells.values, None)
        )
        if changed is not None:
            self._note(
                Note(
                    self.name,
                    "the first apostrophe of ids like {} is taken as the formula guard, and "
                    "left out",
                    quote_for_message(changed),
                )
            )
        return cells.with_values(values)

    @staticmethod
    def _unhexed(cells: Cells, kind: ValueType) -> pa.Array:
        is_uuid, found = family_of(kind) == "UUIDs", []
        for row, cell in enumerate(cells.values.to_pylist()):
            try:
                found.append(uuid.UUID(cell).bytes if is_uuid else bytes.fromhex(cell))
            except (ValueError, TypeError):
                raise cells.error(
                    row, f"is {cell!r}, but the other ids are {family_of(kind)}"
                ) from None
        return pa.array(found, kind if is_uuid else pa.large_binary())


class Previous(NamedTuple):
    ids: IdColumns
    clusters: dict[str, IdColumns]  # By the suffix of the result's columns.
    note: Notify

    @property
    def id_columns(self) -> list[IdColumns]:
        return [self.ids, *self.clusters.values()]

    def suited_to(self, current: IdColumns) -> Previous:
        """Text, and NumPy's files, do not keep the type that today's ids show."""
        table, kinds = self.ids.table, [part.kind for _, part in current.declared_parts()]
        if table.origin == Origin.MEMORY:
            return self
        binary = {
            column: kind
            for ids in self.id_columns
            for column, kind in zip(ids.columns, kinds, strict=False)
            if family_of(kind) in ("bytes", "UUIDs")
            and (table.origin == Origin.TEXT or family_of(table.type_of(column)) == "text")
        }
        restored = _AsItWas(table, binary, self.note)
        clusters = {suffix: ids._replace(table=restored) for suffix, ids in self.clusters.items()}
        return Previous(self.ids._replace(table=restored), clusters, self.note)

    def read(self, builder: ClusterBuilder[L], links: Mapping[str, L]) -> None:
        known, columns = builder.ids.mark(), [c for ids in self.id_columns for c in ids.columns]
        name_of = {suffix: builder.new_key_index(is_text=False) for suffix in links}
        carrier_of = {suffix: builder.new_key_index(is_text=False) for suffix in links}
        rows_read = builder.rows_read
        for batch in builder.batches("previous", self.ids.table, columns, columns):
            for suffix, one in links.items():
                numbers = builder.ids.number(
                    self.ids.parts(batch), self.clusters[suffix].parts(batch)
                )
                ids, names = move(numbers, CPU).reshape(-1, 2).T
                builder.mark_records(ids)
                is_second = name_of[suffix].holders(ids, names) != names
                if is_second.any():
                    raise self._second_cluster(batch, suffix, int(is_second.argmax()))
                carriers = carrier_of[suffix].holders(names, ids)
                one.grow_to(builder.ids.count)
                ends = np.stack([ids, carriers], axis=1).ravel()
                one.unite_pairs(move(ends, builder.run.device), None)
                is_first = ids == carriers
                builder.carriers.setdefault(suffix, []).append((names[is_first], ids[is_first]))
        builder.rows_read = rows_read
        builder.later_rows = builder.ids.numbers_since(known)

    def _second_cluster(self, batch: Batch, suffix: str, row: int) -> ValueError:
        id = tuple(part.value_at(row) for part in self.ids.parts(batch))
        cause = f"gives the id {id if len(id) > 1 else id[0]!r} a second cluster"
        cells = self.clusters[suffix].parts(batch)[-1]
        return cells.error(row, f"{cause}; previous must give each id one")


def _cluster_column(table: Table, suffix: str, threshold: Threshold) -> str:
    """A result of several thresholds has a column for each."""
    names = table.names or []
    id_parts = [name.removeprefix("id") for name in names if name == "id" or name.startswith("id.")]
    for name in (f"cluster{suffix}", "cluster", f"cluster_{threshold!s}"):
        if all(name + part in names for part in id_parts or [""]):
            return name
    raise InputError(
        table.name,
        f"previous needs the columns 'id' and 'cluster{suffix}', and has {list_for_message(names)}",
    )


def open_saved_result(value: object, name: str, reading: Reading) -> Table:
    """This comes before any other stream is opened; see `PreloadedTable`."""
    table = open_table(value, name, replace(reading.for_records("id"), is_own_result=True))
    return PreloadedTable(table, range(table.width)) if table.is_read_once else table


def open_previous(
    value: object, suffixes: Sequence[str], threshold: Threshold, reading: Reading
) -> Previous | None:
    if value is None:
        return None
    table = open_saved_result(value, "previous", reading)
    names = {suffix: _cluster_column(table, suffix, threshold) for suffix in suffixes}
    if list(names.values()).count("cluster") > 1:
        reading.note(Note(table.name, "its one column of clusters joins ids at every threshold"))
    clusters = {suffix: IdColumns(table, table.find_parts(name)) for suffix, name in names.items()}
    return Previous(IdColumns(table, table.find_parts("id")), clusters, reading.note)
