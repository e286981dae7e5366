"""Several files as one table. Only one of them is open at a time."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any, NamedTuple

from ..columns import known_ends, paired_ends
from ..model import WHOLE, FileError, ReadOptions
from ..text.tokenizer import parse_integers
from .table import Table


class Part(NamedTuple):
    open: Callable[[list[str] | None], Table]  # Given the first part's names.
    size: int  # In bytes, for sharing the parts out.
    values: dict[str, str | None]  # What the names of its folders say of all its rows.


def _holds_nothing(table: Table) -> bool:
    return table.is_untyped and table.names is None and not table.first_rows()


class PartsTable(Table):
    """The first part gives the columns, and the values in folder names come after those."""

    def __init__(self, name: str, parts: list[Part], options: ReadOptions) -> None:
        self.name, self._parts, self._options = name, parts, options
        self._first_at, first = 0, parts[0].open(None)
        while _holds_nothing(first) and self._first_at + 1 < len(parts):
            self._first_at += 1
            first = parts[self._first_at].open(None)
        self._first = self._current = first
        self._keys = [key for key in parts[0].values if key not in (first.names or ())]
        self.names = first.names
        if self._keys:
            self.names = (first.names or [first.label(i) for i in range(first.width)]) + self._keys
        self.width, self.comments = first.width + len(self._keys), first.comments
        self.is_untyped = first.is_untyped

    def _folder_values(self, key: str) -> Any:
        """One for each part."""
        import pyarrow as pa

        cells = pa.array([part.values.get(key) for part in self._parts], pa.large_string())
        found = parse_integers(cells.fill_null("0"))
        if self._first.is_untyped or found.odd_row is not None or found.float_row is not None:
            return cells
        return pa.array(found.values, mask=cells.is_null().to_numpy(zero_copy_only=False))

    def type_of(self, column: int) -> Any:
        if column < self._first.width:
            return self._first.type_of(column)
        return self._folder_values(self.label(column)).type

    def filled(self) -> list[int]:
        return [*self._first.filled(), *range(self._first.width, self.width)]

    def first_rows(self) -> list[list[Any]]:
        values = [self._parts[self._first_at].values.get(key) for key in self._keys]
        return [[*row, *values] for row in self._first.first_rows()]

    def _place_in(self, part: Table, column: int) -> int:
        """By its name or else, if one of the two has no header, by its position."""
        first = self._first
        if part.names and first.names and part.names != first.names:
            if first.names[column] in part.names:
                return part.names.index(first.names[column])
        elif part.width == first.width:
            return column
        if column not in self.ends or self._keys:
            raise FileError(part.name, f"it lacks {first.label(column)!r}, which {first.name} has")
        headers = [names for names in (first.names, part.names) if names]
        are_edges = all(known_ends(names) or paired_ends(names) for names in headers)
        if len(headers) == 2 and not are_edges and self._options.source is None:
            raise FileError(
                part.name,
                f"its columns are not those of {first.name}; name only the files of edges, and "
                "give a list of vertices as --vertices",
            )
        return part.find_ends(self._options)[self.ends.index(column)]

    def _opened(self) -> Iterator[tuple[int, Table]]:
        """The parts that the span meets, each cut to what lies within it."""
        total, end = sum(part.size + 1 for part in self._parts), 0
        for at, part in enumerate(self._parts):
            start, end = end, end + part.size + 1
            low, high = (
                min(max((edge * total - start) / (end - start), Fraction(0)), Fraction(1))
                for edge in self.span
            )
            if low < high and at >= self._first_at:
                table = self._first if at == self._first_at else part.open(self._first.names)
                table.span = (low, high)
                if not _holds_nothing(table):
                    yield at, table

    def _read(
        self, columns: list[int], batches: Callable[[Table, list[int]], Iterator[list[Any]]]
    ) -> Iterator[list[Any]]:
        import pyarrow as pa

        stored = [column for column in columns if column < self._first.width]
        values = {c: self._folder_values(self.label(c)) for c in columns if c not in stored}
        for at, part in self._opened():
            self._current, self.is_untyped, rows = part, part.is_untyped, 0
            self.has_decimal_commas = part.has_decimal_commas
            self._places = {column: self._place_in(part, column) for column in stored}
            ends = tuple(self._places[column] for column in self.ends if column in stored)
            if len(set(ends)) < len(ends):
                raise FileError(part.name, f"its columns do not match those of {self._first.name}")
            part.ends = ends
            for batch in batches(part, [self._places[column] for column in stored] or [0]):
                count, cells = len(batch[0]), iter(batch)
                yield [
                    pa.repeat(values[c][at], count) if c in values else next(cells) for c in columns
                ]
                rows += count
            if part.span == WHOLE:
                part.check_row_count(rows)
        self.is_untyped = self._first.is_untyped

    def _batches(self, columns: list[int]) -> Iterator[list[Any]]:
        return self._read(columns, lambda part, places: part.batches(places))

    def integer_batches(self, columns: list[int], limit: int | None) -> Iterator[list[Any]]:
        return self._read(columns, lambda part, places: part.integer_batches(places, limit))

    def error(self, column: int, row: int, cause: str) -> ValueError:
        if column in self._places:
            return self._current.error(self._places[column], row, cause)
        return FileError(self._current.name, f"its folder's {self.label(column)} {cause}")
