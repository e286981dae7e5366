"""Tables as text: CSV, TSV, SNAP and the like."""

import re
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from ..model import WHOLE, ReadOptions, shown
from ..source import Source, as_utf8, is_plain_utf8
from ..text.layout import find_layout
from ..text.sample import is_number
from ..text.scanner import Fault, RowError, RowLayout, lines_of, scan_rows
from ..text.tokenizer import BLANKS, Comments, Doubt, Grid, read_cells, row_start_after
from .table import Table

_SNAP_COUNT = re.compile(rb"^# Nodes: \d+ Edges: (\d{1,18})\b", re.MULTILINE)
_ARROWS = {"->", "-->", "=>", "--", "<->", "\u2192"}
_TRIPLES_SUFFIXES = (".sif", ".nt")
_DOUBTS = {
    Doubt.BROKEN_CELL: "a quoted id runs over several lines; --no-quotes makes quotes plain text",
    Doubt.STRAY_QUOTE: "text follows a closing quote in {}; --no-quotes keeps quotes in the names",
    Doubt.REPEATED_HEADER: "the header comes again, and is left out; --no-header keeps it as a row",
    Doubt.MISSING_ID: "in {}, a word like NA or null is taken as a name, and so joins its rows; "
    "drop those rows if it means no value",
}
_TAKEN_AS_COMMENT = "{} is taken as a comment, though it fits the table; --no-comments keeps it"
_TAKEN_AS_ROW = "{} is taken as a row, though it begins like a comment; --comments leaves it out"


class TextTable(Table):
    """Its bytes are checked for UTF-8 only once names are needed from them."""

    is_untyped = True

    def __init__(
        self,
        source: Source,
        options: ReadOptions,
        min_width: int = 2,
        usual_names: list[str] | None = None,
    ) -> None:
        if "\ufffd" in source.head.decode("utf-8", "replace")[:-1]:
            source = as_utf8(source, options)
        self._source, self._options = source, options
        self._grid, self.names, self._sample, self.comments = find_layout(
            source, options, min_width, usual_names
        )
        self.name, self.width = source.name, self._grid.width
        self.has_decimal_commas = self._grid.dialect.delimiter == ord(";")

    def type_of(self, column: int) -> Any:
        import pyarrow as pa

        return pa.large_string()

    def first_rows(self) -> list[list[Any]]:
        return [row for row in self._sample if len(row) == self.width]

    def filled(self) -> list[int]:
        rows = [*self.first_rows(), *([self.names] if self.names else [])]
        filled = [i for i in range(self.width) if not rows or any(row[i] for row in rows)]
        if len(filled) > 2 and (
            self._source.suffix in _TRIPLES_SUFFIXES
            or (bool(rows) and all(row[filled[1]] in _ARROWS for row in rows))
        ):
            filled[1:3] = filled[2], filled[1]
        return filled if len(filled) > 1 else list(range(self.width))

    def _other_reading(self) -> str:
        rows, readings = self.first_rows(), []
        if self.names is None:
            are_numbers = all(is_number(cell) for row in rows for cell in row)
            if are_numbers and len(rows) == self.width:
                readings.append("--format matrix reads an adjacency matrix")
            if len(rows) == 2 and (are_numbers or set(rows[0]) & set(rows[1])):
                readings.append("--format two-rows reads a row of sources and a row of targets")
            if len({row[0] for row in rows}) == len(rows):
                readings.append("--format adjlist reads rows of neighbours")
            if self._grid.dialect.delimiter == BLANKS and not are_numbers:
                readings.append("names that hold blanks need quotes or another --delimiter")
        return "".join(f"; {reading}" for reading in readings)

    def _own_grid(self) -> Grid:
        def cut(part: Fraction) -> int:
            at = grid.start + int(part * (grid.stop - grid.start))
            return row_start_after(self._source, grid, at)

        grid = self._grid
        start, stop = map(cut, self.span)
        if start > stop:
            raise self._source.error("its quotes hide where rows start; convert it first", stop)
        return grid._replace(start=start, stop=stop)

    def _as_utf8(self) -> Grid:
        """The rows to read, in a source that is now sure to be UTF-8 there."""
        grid, old = self._own_grid(), self._source
        if is_plain_utf8(old, grid.start, grid.stop):
            return grid
        self._source = as_utf8(old, self._options)
        if self.span != WHOLE and not str(old.data, "utf-8", "ignore").isascii():
            raise old.error("only some of it is UTF-8, so name its --encoding")

        def moved(grid: Grid) -> Grid:
            start, stop = (len(str(old.data[:at], "cp1252").encode()) for at in grid[2:4])
            return grid._replace(start=start, stop=stop)

        self._grid = moved(self._grid)
        return moved(grid)

    def _note(self, doubt: Doubt, offset: int) -> None:
        options, text = self._options, _DOUBTS.get(doubt)
        if text is None:
            is_dropped = self._grid.dialect.comments == Comments.ALWAYS
            text = _TAKEN_AS_COMMENT if is_dropped else _TAKEN_AS_ROW
        chosen = {Doubt.MARKED_ROW: options.comments, Doubt.STRAY_QUOTE: options.quotes}
        if chosen.get(doubt) is None:
            line = shown(next(lines_of(self._source, offset)).text)
            options.note(f"{self.name}, line {self._source.line_at(offset)}: {text.format(line)}")

    def _batches(self, columns: list[int]) -> Iterator[list[Any]]:
        grid, noted = self._as_utf8(), set[Doubt]()
        for cells in read_cells(self._source, grid, columns, self.ends):
            for doubt in sorted(cells.doubts.keys() - noted):
                self._note(doubt, cells.doubts[doubt])
            noted |= cells.doubts.keys()
            self._starts = cells.starts
            yield cells.columns

    def integer_batches(self, columns: list[int], limit: int | None) -> Iterator[list[Any]]:
        rows, grid = self.first_rows(), self._own_grid()
        are_numbers = all(is_number(row[column]) for row in rows for column in columns)
        if len(columns) != 2 or not (rows and are_numbers) or self._options.comments is False:
            return self.batches(columns)
        width, delimiter = self.width, grid.dialect.delimiter
        layout = RowLayout(columns[0], columns[1], width, width, delimiter, are_names=True)
        if limit is not None:
            layout = layout._replace(lowest=0, highest_source=limit - 1, highest_target=limit - 1)
        try:
            return iter([list(scan_rows(self._source, layout, grid.start, grid.stop)[:2])])
        except RowError as error:
            if error.fault == Fault.OUT_OF_RANGE:
                raise
        return self.batches(columns)

    def check_row_count(self, found: int) -> None:
        """SNAP's comment may count each edge of an undirected file twice."""
        promised = _SNAP_COUNT.search(self._source.head)
        if promised and found < int(promised[1]) != 2 * found:
            cause = f"the header promises {int(promised[1])} edges, but the file has {found}"
            cause += "; if it is not truncated, remove that line"
            raise self._source.error(cause, promised.start())

    def error(self, column: int, row: int, cause: str) -> ValueError:
        return self._source.error(f"{self.label(column)} {cause}", int(self._starts[row]))
