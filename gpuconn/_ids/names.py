"""The ends of all of a graph's edges, and their numbering in ascending order of name."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._devices import CPU, Array, Device, Run
from .._devices.arrays import common_device, move
from .._messages import Notify
from .._primitives import ascending, bitmaps, labels, validate
from .._primitives.names import placed, select
from .arrow import as_numpy, is_struct, struct_of_tuples, type_of
from .cells import Cells, Origin, as_values, numbered_cells
from .codec import IdCodec, IdLayout, as_words, read_with_codec
from .composite import length_of
from .processes import Gather, from_this_process
from .rules import Declared, Encoded

TOP_BIT = np.int64(-(2**63))  # Flipping it puts unsigned ids in the order of signed ones.


class EncodedColumn(NamedTuple):
    pieces: list[Encoded]
    table: str
    label: str

    def count_rows(self) -> int:
        return sum(map(length_of, self.pieces))

    def integers(self) -> Array:
        """As one array, which takes the place of the pieces."""
        if len(self.pieces) != 1:
            is_on_host = all(isinstance(piece, np.ndarray) for piece in self.pieces)
            run = Run(CPU if is_on_host else common_device(ids=self.pieces[0]))
            with run:
                whole = run.empty(end := self.count_rows(), np.int64)
                while self.pieces:  # Each is let go as it is copied.
                    start = end - length_of(self.pieces[-1])
                    whole[start:end], end = move(self.pieces.pop(), run.device), start
            self.pieces.append(whole)
        return self.pieces[0]

    def error(self, row: int, cause: str) -> ValueError:
        return numbered_cells(None, self.table, self.label).error(row, cause)


class NamedEdges(NamedTuple):
    codec: IdCodec
    sources: EncodedColumn
    targets: EncodedColumn
    vertices: EncodedColumn | None = None
    keeps_vertex_order: bool = True  # Then `vertices` lists them all, and otherwise some more.

    @property
    def columns(self) -> list[EncodedColumn]:
        return [self.sources, self.targets, *([] if self.vertices is None else [self.vertices])]

    @property
    def input_device(self) -> Device:
        if self.codec.is_text:
            return CPU
        filled = {column.label: column.integers() for column in self.columns if column.pieces}
        return common_device(**filled) if filled else CPU

    def number(self, run: Run, note: Notify) -> tuple[Array, Array, Array]:
        """The ends of the edges as positions in the names, and the names."""
        if self.codec.is_text:
            with Run(CPU) as host:
                on_host, distinct = ascending.number_text(host, *(c.pieces for c in self.columns))
            ids = [move(column, run.device) for column in on_host]
        else:
            words: list[Array] = [as_words(run, column.integers()) for column in self.columns]
            if self.codec.is_unsigned:
                ids, distinct = ascending.number_names(run, *(one ^ TOP_BIT for one in words))
                distinct = distinct ^ TOP_BIT
            else:
                ids, distinct = ascending.number_names(run, *words)
        names = placed(as_numpy(self.codec.as_names(distinct, note)), run.device)
        if self.vertices is not None and self.keeps_vertex_order:
            return self._in_table_order(run, ids, names)
        return ids[0], ids[1], names

    def _in_table_order(
        self, run: Run, ids: list[Array], names: Array
    ) -> tuple[Array, Array, Array]:
        table = ids[2]
        first_row = labels.first_positions(run, table, names.size)
        first_rows = labels.leaders_of(run, labels.gather(run, table, first_row))
        ends = []
        for column, numbers in zip(self.columns, ids[:2], strict=False):
            rows, fault = labels.gather(run, numbers, first_row), run.counters()
            run.launch("find_bad_id", rows.size, rows, rows.size, table.size, fault)
            if (row := rows.size - run.read_one(fault)) < rows.size:
                (missing,) = select(run, names, numbers[row : row + 1]).tolist()
                raise column.error(row, f"is {missing!r}, which is not in vertices")
            run.launch("replace_by_rank", rows.size, rows, rows.size, first_rows)
            ends.append(rows)
        in_order = labels.gather(run, bitmaps.members(run, first_rows), table)
        return ends[0], ends[1], select(run, names, in_order)


def column_cells(column: object, label: str) -> Iterable[Cells]:
    """A bare column of names, in one piece or in those of a chunked array."""
    if isinstance(column, str | bytes) or getattr(column, "ndim", 1) != 1:
        raise ValueError(f"{label} must be a one-dimensional column of names")
    values, first_row = as_values(column, label), 0
    for chunk in getattr(values, "chunks", None) or [values]:
        yield replace(numbered_cells(chunk, "", label, Origin.MEMORY, first_row), may_be_empty=True)
        first_row += len(chunk)


def encode_columns(
    columns: Sequence[Sequence[Cells]],
    note: Notify,
    gather: Gather = from_this_process,
    limit: int | None = None,
    kinds: Sequence[object] = (),
) -> NamedEdges:
    """Of the sources, the targets and perhaps the vertices, each held whole as a few pieces.

    `kinds` are the columns' likely types, if they are text that may stand for numbers.
    """
    firsts = [next((cells for cells in pieces if len(cells)), None) for pieces in columns]
    own = [
        [
            Declared(kinds[k] if kinds else type_of(p.values), p.origin, p.place)
            for p in cells.parts()
        ]
        for k, cells in enumerate(firsts)
        if cells is not None
    ]
    fields = next(
        ([f.name for f in c.values.type] for c in firsts if c and is_struct(type_of(c.values))),
        None,
    )
    everyones = gather((own, fields))
    declared = [parts for columns_of_rank, _ in everyones for parts in columns_of_rank]
    fields = next(filter(None, (fields for _, fields in everyones)), None)

    def read(codec: IdCodec) -> NamedEdges:
        def encoded(pieces: Sequence[Cells]) -> EncodedColumn:
            found = [codec.encode(cells.parts()) for cells in pieces if len(cells)]
            return EncodedColumn(found, pieces[0].table, pieces[0].label)

        sources, targets, *vertices = codec.together(lambda: list(map(encoded, columns)))
        return NamedEdges(codec, sources, targets, next(iter(vertices), None))

    return read_with_codec(IdLayout(by_part(declared), fields, limit=limit), read, note, gather)


def by_part(columns: Sequence[Sequence[Declared]]) -> list[list[Declared]]:
    """The declarations of each part of the ids, from those of each column of them."""
    for parts in columns:
        if len(parts) != len(columns[0]):
            first, other = (
                " + ".join(dict.fromkeys(p.place for p in one)) for one in (columns[0], parts)
            )
            raise ValueError(
                f"the ids differ in their number of parts: {first} has {len(columns[0])}, and "
                f"{other} has {len(parts)}"
            )
    nothing = [[Declared(np.dtype(np.int64), Origin.MEMORY, "the ids")]]
    return [list(part) for part in zip(*columns, strict=True)] or nothing


def encode_named_edges(
    given: Mapping[str, object], note: Notify, gather: Gather = from_this_process
) -> NamedEdges:
    """Of bare columns: the sources, the targets and perhaps the vertices, by their labels."""
    columns = [list(column_cells(column, label)) for label, column in given.items()]
    validate.same_length(*(range(sum(map(len, pieces))) for pieces in columns[:2]))
    return encode_columns(columns, note, gather)


def encode_adjacency(mapping: Mapping[object, object], note: Notify) -> NamedEdges:
    if not isinstance(mapping, Mapping):
        raise TypeError(
            f"expected a mapping from names to neighbours, not {type(mapping).__name__}"
        )
    sources, targets = list[object](), list[object]()
    for name, neighbours in mapping.items():
        if isinstance(neighbours, str | bytes) or not isinstance(neighbours, Iterable | None):
            kind = type(neighbours).__name__
            raise TypeError(f"the neighbours of {name!r} must be a list or a set, not {kind}")
        targets.extend(() if neighbours is None else neighbours)
        sources.extend([name] * (len(targets) - len(sources)))
    columns: dict[str, object] = {"keys": sources, "neighbours": targets, "all keys": list(mapping)}
    if isinstance(next(iter(mapping), None), tuple):
        columns = {label: struct_of_tuples(v) if v else v for label, v in columns.items()}  # type: ignore[arg-type]
    return encode_named_edges(columns, note)._replace(keeps_vertex_order=False)
