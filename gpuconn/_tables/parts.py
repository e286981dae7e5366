"""Several files as one table. Only one of them is open at a time."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from .._ids.arrow import ValueType, as_arrow, text_array, type_of
from .._ids.cells import Cells, Origin, numbered_cells
from .._ids.spelling import likely_type, parse_integers
from .._lazy import pa
from .._messages import InputError, Phrase, Words
from .column_names import holds_names, likely_ends
from .ends import choose_ends
from .options import WHOLE, Reading, Span
from .table import Batch, Scan, Table, count_rows


class Part(NamedTuple):
    open: Callable[[list[str] | None], Table]  # Given the first part's names.
    size: int  # In bytes, for sharing the parts out.
    values: dict[str, str | None]  # What the names of its folders say of all its rows.
    is_divisible: bool = True  # A share of it can be read without the rest.


def _holds_nothing(table: Table) -> bool:
    return table.rows is None and not table.first_rows() and (table.is_sparse or not table.names)


def _place_in(
    part: Table, first: Table, column: int, ends: Sequence[int], reading: Reading
) -> int | None:
    """By its name or else, if one of the two has no header, by its position."""
    if part.names and first.names and part.names != first.names:
        if first.names[column] in part.names:
            return part.names.index(first.names[column])
    elif part.width == first.width:
        return column
    if column not in ends:
        if part.is_sparse:
            return None
        raise InputError(part.name, f"it lacks {first.label(column)!r}, which {first.name} has")
    headers = [names for names in (first.names, part.names) if names]
    if len(headers) == 2 and not all(map(likely_ends, headers)) and reading.options.source is None:
        raise InputError(
            part.name,
            Phrase(
                "its columns are not those of {}; name only the files of edges, and give a "
                "list of vertices as {vertices=}",
                first.name,
            ),
        )
    return choose_ends(part, reading).columns[ends.index(column)]


def batches_of_part(part: Table, first: Table, scan: Scan, reading: Reading) -> Iterator[Batch]:
    """By the positions that the columns have in the first part."""
    ends = scan.ids if len(scan.ids) == 2 and not reading.holds_records else ()
    found = {column: _place_in(part, first, column, ends, reading) for column in scan.columns}
    places = {column: place for column, place in found.items() if place is not None}
    if len(set(places.values())) < len(places):
        raise InputError(part.name, f"its columns do not match those of {first.name}")
    ids, rows = [places[column] for column in scan.ids if column in places], 0
    for batch in part.batches(scan._replace(columns=list(places.values()) or [0], ids=ids)):
        count = count_rows(batch)
        yield {
            c: batch[places[c]]
            if c in places
            else numbered_cells(pa.nulls(count), part.name, first.label(c), part.origin, rows)
            for c in scan.columns
        } or batch
        rows += count
    if scan.span == WHOLE:
        part.check_row_count(rows)


class PartsTable(Table):
    """The first part gives the columns, and the values in folder names come after those."""

    def __init__(self, name: str, parts: list[Part], reading: Reading) -> None:
        self.name, self._parts, self._reading = name, parts, reading
        self._first_at, first = self._leading_part()
        self._first = first
        self._keys = [key for key in parts[0].values if key not in (first.names or ())]
        self.names = first.names
        if self._keys:
            self.names = (first.names or [first.label(i) for i in range(first.width)]) + self._keys
        self.width, self.comments = first.width + len(self._keys), first.comments
        self.origin, self.index_columns = first.origin, first.index_columns

    def _leading_part(self) -> tuple[int, Table]:
        """The first that has rows and, if rows name their own columns, all that are asked for."""
        found = None
        for at, part in enumerate(self._parts):
            table = part.open(None)
            if found is None or (_holds_nothing(found[1]) and not _holds_nothing(table)):
                found = at, table
            names = [*(table.names or []), *part.values]
            if not _holds_nothing(table) and (
                not table.is_sparse or holds_names(names, self._reading.asked_names)
            ):
                return at, table
        assert found is not None
        return found

    @functools.cached_property
    def _folder_values(self) -> dict[str, pa.Array]:
        """For each key, a value for each part."""
        found = {}
        for key in self._keys:
            values = [part.values.get(key) for part in self._parts]
            cells = text_array([value or "0" for value in values])
            integers, odd_row, float_row = parse_integers(cells)
            if self.origin != Origin.TEXT and odd_row is None and float_row is None:
                cells = as_arrow(integers)
            absent = pa.nulls(1, cells.type)
            found[key] = pa.concat_arrays(
                [absent if v is None else cells[k : k + 1] for k, v in enumerate(values)]
            )
        return found

    def type_of(self, column: int) -> ValueType:
        if column < self._first.width:
            return self._first.type_of(column)
        values = self._folder_values[self.label(column)]
        return (
            likely_type(values.drop_null().to_pylist())
            if self.origin == Origin.TEXT
            else type_of(values)
        )

    def filled_columns(self) -> list[int]:
        return [*self._first.filled_columns(), *range(self._first.width, self.width)]

    def first_rows(self) -> list[list[object]]:
        values = [self._parts[self._first_at].values.get(key) for key in self._keys]
        return [[*row, *values] for row in self._first.first_rows()]

    def _shares(self, span: Span) -> Iterator[tuple[int, Span]]:
        """The parts that the span meets, each with what of it lies within."""
        total, end = sum(part.size + 1 for part in self._parts), 0
        for at, part in enumerate(self._parts):
            start, end = end, end + part.size + 1
            low, high = (
                min(max((edge * total - start) / (end - start), WHOLE[0]), WHOLE[1])
                for edge in span
            )
            if part.is_divisible and low < high:
                yield at, (low, high)
            elif low <= Fraction(1, 2) < high:
                yield at, WHOLE

    def _of_folder(self, column: int, at: int, part: Table, count: int) -> Cells:
        label = self.label(column)

        def error(_: int, cause: Words) -> ValueError:
            return InputError(part.name, Phrase("its folder's {} {}", label, cause))

        return Cells(
            pa.repeat(self._folder_values[label][at], count), self.name, label, self.origin, error
        )

    def _batches(self, scan: Scan) -> Iterator[Batch]:
        width, shares = self._first.width, list(self._shares(scan.span))
        stored = scan._replace(
            columns=[c for c in scan.columns if c < width], ids=[c for c in scan.ids if c < width]
        )
        for done, (at, span) in enumerate(shares):
            if self._reading.report is not None:
                self._reading.report(done, len(shares), "files")
            part = self._first if at == self._first_at else self._parts[at].open(self._first.names)
            if _holds_nothing(part):
                continue
            for batch in batches_of_part(
                part, self._first, stored._replace(span=span), self._reading
            ):
                count = count_rows(batch)
                yield {
                    c: batch[c] if c < width else self._of_folder(c, at, part, count)
                    for c in scan.columns
                }
        if self._reading.report is not None:
            self._reading.report(len(shares), len(shares), "files")
