"""Which columns of a table hold ids: the two ends of its pairs, or the id of each record."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from .._ids.arrow import ValueType, is_list, is_struct, text_array, value_type
from .._ids.cells import Cells, Origin, numbered_cells
from .._ids.codec import SIDES, IdLayout
from .._ids.names import by_part
from .._ids.processes import from_this_process
from .._ids.rules import Declared
from .._lazy import pa
from .._messages import InputError, Note, Notify, Phrase, joined
from . import column_names as naming
from . import doubts
from .column_names import Likelihood, Pair
from .options import ColumnNames, Reading
from .table import Batch, Table
from .text.header import are_row_numbers


class IdColumns(NamedTuple):
    """Where one id of each row is."""

    table: Table
    columns: tuple[int, ...]  # Several, or one struct, if the id is composite.
    side: str | None = None  # Of a bipartite table. It is the first part of the id.
    is_end: bool = False  # Of edges, so a cell may hold a list of ids.

    def parts(self, batch: Batch) -> list[Cells]:
        parts = [part for column in self.columns for part in batch[column].parts()]
        parts = [replace(part, is_end=self.is_end) for part in parts]
        if self.side is None:
            return parts
        sides = pa.repeat(text_array([self.side])[0], len(parts[0]))
        return [numbered_cells(sides, self.table.name, "side"), *parts]

    def type_of(self, column: int) -> ValueType:
        kind = self.table.type_of(column)
        return value_type(kind.value_type) if self.is_end and is_list(kind) else kind

    def declared_parts(self) -> list[tuple[str, Declared]]:
        """Each with its name."""

        def flattened(name: str, kind: ValueType, place: str) -> list[tuple[str, Declared]]:
            if not is_struct(kind):
                return [(name, Declared(kind, table.origin, place))]
            return [part for f in kind for part in flattened(f.name, value_type(f.type), place)]

        table, found = self.table, []
        if self.side is not None:
            found.append(("side", Declared(pa.string(), Origin.MEMORY, "the side")))
        for column in self.columns:
            label = table.label(column)
            found += flattened(label, self.type_of(column), f"{label} of {table.name}")
        return found


class Ends(NamedTuple):
    source: IdColumns
    target: IdColumns

    @property
    def columns(self) -> list[int]:
        return [*self.source.columns, *self.target.columns]

    @property
    def fields(self) -> list[str] | None:
        """The names of the parts of its ids, if they are composite."""
        ours, theirs = ([name for name, _ in end.declared_parts()] for end in self)
        if self.source.side is not None and len(ours) == 2:
            return ["side", "id"]
        stems = [naming.common_stem(*pair) for pair in zip(ours, theirs, strict=False)]
        return _fields(self.source, stems if len(set(stems)) == len(ours) else ours)


def _fields(ids: IdColumns, names: list[str]) -> list[str] | None:
    if len(names) == 1 and not is_struct(ids.type_of(ids.columns[0])):
        return None
    return names if len(set(names)) == len(names) else [str(k + 1) for k in range(len(names))]


def id_layout(columns: Sequence[IdColumns], ends: Ends | None, reading: Reading) -> IdLayout:
    """Of all the ids of a call. The first columns give them their type."""
    own = [[part for _, part in ids.declared_parts()] for ids in columns]
    fields = (
        ends.fields
        if ends
        else _fields(columns[0], [name for name, _ in columns[0].declared_parts()])
    )
    # What has no rows may not know its types, so it counts only if nothing has.
    filled = [parts for parts, ids in zip(own, columns, strict=True) if ids.table.rows != 0]
    everyones = reading.gather((filled, fields))
    declared = [parts for filled, _ in everyones for parts in filled] or own
    fields = next(filter(None, (fields for _, fields in everyones)), None)
    parts = by_part(declared)
    if len(parts) > 1 and len(fields or ()) != len(parts):
        fields = [str(k + 1) for k in range(len(parts))]
    is_read_once = reading.gather is from_this_process and any(
        ids.table.is_read_once for ids in columns
    )
    return IdLayout(
        parts, fields, reading.options.bipartite, reading.options.num_vertices, is_read_once
    )


def _candidates(table: Table, filled: list[int], reading: Reading) -> list[int]:
    """In the order in which they are taken, if their names say nothing.

    The index of pandas or R mostly numbers the rows, but it may hold the sources.
    """
    index = [column for column in filled if column in table.index_columns]
    others = [column for column in filled if column not in index]
    if len(index) != 1 or not others:
        return others + index * (len(others) < 2)
    if None not in (reading.options.source, reading.options.target) or naming.likely_ends(
        table.names or []
    ):
        return others
    is_unnamed = naming.is_index_name((table.names or [""])[index[0]], index[0])
    if len(others) == 1:
        reading.note(
            Note(
                table.name,
                "its {}index is taken as one end of the edges",
                "unnamed " * is_unnamed,
                remedy="{source=} and {target=} choose other columns",
            )
        )
        return index + others
    rows = table.first_rows() if is_unnamed else []
    if are_row_numbers([str(row[index[0]]) for row in rows]):
        return others
    labels, first, second = ({str(row[i]) for row in rows} for i in (*index, *others[:2]))
    return index + others if len(labels & first) > 2 * len(first & second) else others + index


def _ranked_pairs(table: Table, filled: list[int], given: Sequence[int | None]) -> dict[Pair, int]:
    """The likeliest first. An index of two levels outranks names that are merely alike."""
    ranks: dict[Pair, int] = dict(naming.likely_ends(table.names or []))
    if len(levels := list(table.index_columns)) == 2:
        ranks[levels[0], levels[1]] = min(
            ranks.get((levels[0], levels[1]), 9), Likelihood.OTHER_KNOWN_NAMES
        )
    is_filled = set(filled).issuperset
    pairs = list(filter(is_filled, ranks))
    pairs.sort(key=lambda pair: (not set(pair) & set(given), ranks[pair], min(pair)))
    whole = {pair for pair in pairs if ranks[pair] != Likelihood.HALVES_OF_TWO_PAIRS}
    return {pair: ranks[pair] for pair in pairs if pair in whole or pair == pairs[0]}


def _is_doubtful(table: Table, candidates: list[int], pairs: dict[Pair, int]) -> bool:
    names = list(map(naming.plain_name, table.names or []))
    if len(pairs) != 1:
        return True
    ((pair, rank),) = pairs.items()
    follows_two = sum(column < min(pair) for column in candidates) >= 2
    is_plain = rank > Likelihood.FROM_AND_TO_OR_IDS or names[pair[0]] == "from"
    return names.count(names[pair[0]]) > 1 or (follows_two and is_plain)


def _guess_ends(
    table: Table, reading: Reading, given: list[int | None], filled: list[int]
) -> list[int]:
    candidates, pairs = _candidates(table, filled, reading), _ranked_pairs(table, filled, given)
    ends: list[int] = []
    for side, column in enumerate(given):
        if column is None:
            best = next(iter(pairs), ())
            choices = (*best[side : side + 1], *best, *candidates)
            column = next((i for i in choices if i not in (*given, *ends)), None)
        if column is None:
            raise InputError(table.name, "an edge list needs two columns, and this has fewer")
        ends.append(column)
    if len({*candidates, *ends}) > 2 and _is_doubtful(table, candidates, pairs):
        first, second = (
            repr(table.label(i)) if table.names and table.names[i] else table.label(i) for i in ends
        )
        hints = joined(
            "; ", [Phrase("{source=} and {target=} choose other columns"), *table.other_readings()]
        )
        reading.note(Note(table.name, "edges are taken from {} to {}", first, second, remedy=hints))
    return ends


def choose_ends(table: Table, reading: Reading, taken: Sequence[int] = ()) -> Ends:
    """Those asked for, or else those with known or paired names, or else the first two.

    The `taken` columns have another use.
    """
    source, target = (
        None if w is None else table.find_parts(w)
        for w in (reading.options.source, reading.options.target)
    )
    if source is None or target is None:
        if len(source or target or ()) > 1:
            raise InputError(
                table.name, Phrase("a composite id needs both {source=} and {target=}")
            )
        given = [None if parts is None else parts[0] for parts in (source, target)]
        filled = [column for column in table.filled_columns() if column not in taken]
        source, target = ((end,) for end in _guess_ends(table, reading, given, filled))
    if source == target:
        raise InputError(table.name, Phrase("{source=} and {target=} name the same column"))
    left, right = SIDES if reading.options.bipartite else (None, None)
    ends = Ends(IdColumns(table, source, left, True), IdColumns(table, target, right, True))
    if len(source) == len(target) == 1 and ends.fields is None:
        doubts.note_separate_numberings(table, reading, source[0], target[0])
        doubts.note_lists_in_text(table, reading, source[0], target[0])
    return ends


def _count_among(table: Table, column: int, ends: Ends) -> int:
    """How many of a column's first cells are among the first ids of the pairs."""
    ids = {str(row[end]) for row in ends.source.table.first_rows() for end in ends.columns}
    return sum(str(row[column]) in ids for row in table.first_rows())


def choose_id(
    table: Table,
    wanted: ColumnNames | None,
    ends: Ends,
    note: Notify,
    lists_vertices: bool = False,
) -> IdColumns:
    """Of a table of records or vertices, to go with these ends of the pairs."""
    names, fields = table.names or [], ends.fields
    count = len(fields or [None])
    if wanted is None and fields and naming.holds_names(names, fields):
        wanted = fields
    if wanted is not None:
        return IdColumns(table, table.find_parts(wanted))
    stored = [column for column in table.filled_columns() if column not in table.index_columns]
    known = stored if len(stored) == 1 else naming.id_columns(names)
    if lists_vertices and not known:
        known = [column for column, name in enumerate(names) if name.casefold() == "name"]
        if (
            known
            and naming.ends_with_id(names[0])
            and _count_among(table, 0, ends) > _count_among(table, known[0], ends)
        ):
            known = [0]
    if known and (not fields or is_struct(table.type_of(known[0]))):
        return IdColumns(table, (known[0],))
    index = [column for column in table.index_columns if naming.ends_with_id(table.label(column))]
    if stored and naming.ends_with_id(table.label(stored[0])):
        index = []
    chosen = (*index, *stored, *table.index_columns)[:count] or (0,)
    if len(stored) + len(index) > count:
        hint = (
            "to use another column, head it 'id'"
            if lists_vertices
            else Phrase("{id=} chooses another column")
        )
        note(
            Note(
                table.name,
                "the ids are taken from {}",
                " and ".join(map(table.label, chosen)),
                remedy=hint,
            )
        )
    return IdColumns(table, chosen)
