"""Tables as text: CSV, TSV, SNAP and the like."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cached_property

from ..._devices import Array
from ..._ids.arrow import Values, ValueType
from ..._ids.cells import Cells, Origin
from ..._ids.spelling import is_number, likely_type
from ..._messages import Note, Phrase, Words, joined, quote_for_message
from ..._sources.encoding import PARTLY_UTF8, as_utf8, is_plain_utf8
from ..._sources.lines import lines_of
from ..._sources.source import Source
from ..column_names import is_index_name
from ..options import WHOLE, Reading
from ..table import Batch, Scan, Table
from .blocks import StreamedText, Text, start_of_text
from .scanner import Fault, RowError, RowLayout, scan_rows
from .sniffer import sniff
from .tokenizer import (
    BLANKS,
    Ambiguity,
    Comments,
    OpenQuoteError,
    RowRange,
    row_start_after,
    split_rows,
)

_SNAP_COUNT = re.compile(rb"^# Nodes: \d+ Edges: (\d{1,18})\b", re.MULTILINE)
_ARROWS = {"->", "-->", "=>", "--", "<->", "\u2192"}
_TRIPLES_SUFFIXES = (".sif", ".nt")
_MAX_STREAMED_CELL_BYTES = 1 << 26
# What to say of a line that shows each, and the remedy.
_NOTES = {
    Ambiguity.BROKEN_CELL: (
        "a quoted id runs over several lines",
        "{quotes=False} makes quotes plain text",
    ),
    Ambiguity.STRAY_QUOTE: (
        "text follows a closing quote in {}",
        "{quotes=False} keeps quotes in the names",
    ),
    Ambiguity.REPEATED_HEADER: (
        "the header comes again, and is left out",
        "{header=False} keeps it as a row",
    ),
    Ambiguity.SHORT_ROW: (
        "{} is shorter than the header, and is taken to lack its last cells",
        None,
    ),
    Ambiguity.MARKED_ROW: (
        "{} is taken as a row, though it begins like a comment",
        "{comments=True} leaves it out",
    ),
    Ambiguity.FITTING_COMMENT: (
        "{} is taken as a comment, though it fits the table",
        "{comments=False} keeps it",
    ),
}


class TextTable(Table):
    """A plain file's bytes are checked for UTF-8 only once names are needed from them."""

    origin = Origin.TEXT

    def __init__(self, text: Text, reading: Reading, usual_names: list[str] | None = None) -> None:
        source = start_of_text(text)
        if "\ufffd" in source.head.decode("utf-8", "replace")[:-1]:
            source = as_utf8(source, reading.note)
        self._source, self._reading = source, reading
        self._streamed = text if isinstance(text, StreamedText) else None
        self._extent, self.names, self._sample, self.comments = sniff(source, reading, usual_names)
        self.name, self.width = source.name, self._extent.width
        self.index_columns = [
            i for i, name in enumerate(self.names or []) if is_index_name(name, i)
        ]
        self._noted: set[Ambiguity] = set()

    def type_of(self, column: int) -> ValueType:
        return likely_type(row[column] for row in self._padded_sample)

    @cached_property
    def _padded_sample(self) -> list[list[str]]:
        may_be_short = self.names is not None and self._extent.dialect.delimiter != BLANKS
        rows = (
            [*row, *[""] * (self.width - len(row))] if may_be_short else row for row in self._sample
        )
        return [row for row in rows if len(row) == self.width]

    def first_rows(self) -> list[list[object]]:
        return [list(row) for row in self._padded_sample]

    def filled_columns(self) -> list[int]:
        rows = [*self._padded_sample, *([self.names] if self.names else [])]
        filled = [i for i in range(self.width) if not rows or any(row[i] for row in rows)]
        if len(filled) > 2 and (
            self._source.suffix in _TRIPLES_SUFFIXES
            or (bool(rows) and all(row[filled[1]] in _ARROWS for row in rows))
        ):
            filled[1:3] = filled[2], filled[1]
        return filled if len(filled) > 1 else list(range(self.width))

    def other_readings(self) -> list[Phrase]:
        rows, readings = self._padded_sample, []
        if self.names is None:
            are_numbers = all(is_number(cell) for row in rows for cell in row)
            if are_numbers and len(rows) == self.width:
                readings.append(Phrase("{format='matrix'} reads an adjacency matrix"))
            if len(rows) == 2 and (are_numbers or set(rows[0]) & set(rows[1])):
                readings.append(
                    Phrase("{format='two-rows'} reads a row of sources and a row of targets")
                )
            if len({row[0] for row in rows}) == len(rows):
                readings.append(Phrase("{format='adjlist'} reads rows of neighbours"))
            if self._extent.dialect.delimiter == BLANKS and not are_numbers:
                readings.append(
                    Phrase("names that hold blanks need quotes or another {delimiter=}")
                )
        return readings

    def check_row_count(self, found: int) -> None:
        """SNAP's comment may count each edge of an undirected file twice."""
        promised = _SNAP_COUNT.search(self._source.head)
        if promised and found < int(promised[1]) != 2 * found:
            cause = f"the header promises {int(promised[1])} edges, but the file has {found}"
            cause += "; if it is not truncated, remove that line"
            raise self._source.error(cause, promised.start())

    def _batches(self, scan: Scan) -> Iterator[Batch]:
        if self._streamed is not None and scan.span == WHOLE:
            yield from self._streamed_batches(self._streamed, scan)
            return
        if self._streamed is not None:  # A share of it can only be found in all of it.
            self._source, self._streamed = self._streamed.whole(), None
            self._extent = self._extent._replace(stop=len(self._source.data))
        extent = self._own_extent(scan)
        if (integers := self._scanned_integers(self._source, extent, scan)) is not None:
            yield integers
            return
        extent = self._in_utf8(extent, scan)
        for batch, offset in self._split(self._source, extent, scan):
            self._report(offset, len(self._source.data))
            yield batch

    def _streamed_batches(self, text: StreamedText, scan: Scan) -> Iterator[Batch]:
        """A row that is still open at the end of a block goes in front of the next."""
        start, unfinished = self._extent.start, None
        for block in text.blocks():
            if unfinished is not None:
                rest, _ = unfinished
                block = Source(self.name, bytes(rest.data) + block.data, rest.first_line)
                unfinished = None
            extent, start = self._extent._replace(start=start, stop=len(block.data)), 0
            self._report(text.meter.taken, text.meter.total)
            if (integers := self._scanned_integers(block, extent, scan)) is not None:
                yield integers
                continue
            try:
                yield from (batch for batch, _ in self._split(block, extent, scan))
            except OpenQuoteError as error:
                if len(block.data) - error.offset > _MAX_STREAMED_CELL_BYTES:
                    cause = Phrase(
                        "a quote opens here and is not closed within {} MiB, the limit for a cell "
                        "of a compressed or remote file; unpack or download the file, or give "
                        "{quotes=False} if it is plain text",
                        _MAX_STREAMED_CELL_BYTES >> 20,
                    )
                    raise block.error(cause, error.offset) from error
                unfinished = (
                    Source(self.name, block.data[error.offset :], block.line_at(error.offset)),
                    error,
                )
        if unfinished is not None:
            raise unfinished[1]

    def _report(self, done: int, total: int | None) -> None:
        if self._reading.report is not None and total:
            self._reading.report(done, total, "bytes")

    def _own_extent(self, scan: Scan) -> RowRange:
        def cut(part: Fraction) -> int:
            at = extent.start + int(part * (extent.stop - extent.start))
            return row_start_after(self._source, extent, at)

        extent = self._extent
        start, stop = map(cut, scan.span)
        if start > stop:
            raise self._source.error("its quotes hide where rows start; convert it first", stop)
        return extent._replace(start=start, stop=stop)

    def _in_utf8(self, own: RowRange, scan: Scan) -> RowRange:
        """The same rows, in a source that is now sure to be UTF-8 there."""
        old = self._source
        if is_plain_utf8(old, own.start, own.stop):
            return own
        self._source = as_utf8(old, self._reading.note)
        if scan.span != WHOLE and not str(old.data, "utf-8", "ignore").isascii():
            raise old.error(PARTLY_UTF8)

        def moved(rows: RowRange) -> RowRange:
            start, stop = (
                len(str(old.data[:at], "cp1252").encode()) for at in (rows.start, rows.stop)
            )
            return rows._replace(start=start, stop=stop)

        self._extent = moved(self._extent)
        return moved(own)

    def _scanned_integers(self, source: Source, extent: RowRange, scan: Scan) -> Batch | None:
        """The two ends by the quicker scanner, if they are all plain integers."""
        if not scan.is_kept or len(scan.ids) != 2 or len(scan.columns) != 2:
            return None
        cells = [row[column] for row in self._padded_sample for column in scan.ids]
        if not cells or not all(map(is_number, cells)) or self._reading.options.comments is False:
            return None
        layout = RowLayout(
            scan.ids[0],
            scan.ids[1],
            self.width,
            self.width,
            extent.dialect.delimiter,
            are_names=True,
            marks_may_be_names=extent.dialect.comments != Comments.ALWAYS
            or extent.dialect.delimiter != BLANKS,
        )
        if scan.limit is not None:
            layout = layout._replace(
                lowest=0, highest_source=scan.limit - 1, highest_target=scan.limit - 1
            )
        try:
            rows = scan_rows(source, layout, extent.start, extent.stop)
        except RowError as error:
            if error.fault == Fault.OUT_OF_RANGE:
                raise
            return None
        ends = zip(scan.ids, rows[:2], strict=True)
        return {c: self._cells(source, c, values, lambda _: None) for c, values in ends}

    def _cells(
        self, source: Source, column: int, values: Values, offset_of: Callable[[int], int | None]
    ) -> Cells:
        def error(row: int, cause: Words) -> ValueError:
            return source.error(joined(" ", [self.label(column), cause]), offset_of(row))

        return Cells(values, self.name, self.label(column), Origin.TEXT, error)

    def _split(self, source: Source, extent: RowRange, scan: Scan) -> Iterator[tuple[Batch, int]]:
        """Each batch, with how far it reaches into the text."""
        if self.names is not None and extent.dialect.delimiter != BLANKS:
            needed = scan.ids if scan.is_kept else scan.columns
            extent = extent._replace(min_width=max(needed, default=0) + 1)
        if self._reading.options.allow_missing:
            extent = extent._replace(min_width=1)
        extent = extent._replace(keeps_empty_rows=not scan.ids)  # Their numbers are then their ids.
        for rows in split_rows(source, extent, scan.columns, scan.ids):
            for ambiguity in sorted(rows.ambiguities.keys() - self._noted):
                self._note(source, ambiguity, rows.ambiguities[ambiguity])
            starts: Array = rows.starts
            found = zip(scan.columns, rows.columns, strict=True)
            batch = {c: self._cells(source, c, values, starts.item) for c, values in found}
            yield batch, int(starts[-1]) if starts.size else extent.start

    def _note(self, source: Source, ambiguity: Ambiguity, offset: int) -> None:
        self._noted.add(ambiguity)
        options, (kind, remedy) = self._reading.options, _NOTES[ambiguity]
        chosen = {
            Ambiguity.MARKED_ROW: options.comments,
            Ambiguity.FITTING_COMMENT: options.comments,
            Ambiguity.STRAY_QUOTE: options.quotes,
            Ambiguity.SHORT_ROW: options.allow_missing or None,
        }
        if chosen.get(ambiguity) is None:
            text = quote_for_message(next(lines_of(source, offset)).text)
            line = source.line_at(offset)
            self._reading.note(Note(self.name, kind, text, remedy=remedy, line=line))
