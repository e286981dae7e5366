"""Python's side of kernels/tables/tokenizer.cpp: the cells of a text table, a batch at a time."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from enum import IntEnum
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..._devices import CPU, NONE, Array, Run, Text
from ..._devices.threads import thread_count
from ..._ids.arrow import as_arrow
from ..._lazy import pa
from ..._messages import InputError, Phrase, Words
from ..._primitives import text
from ..._sources.source import Source
from .scanner import wrong_width

BLANKS = 0  # As a delimiter, any run of spaces and tabs.
_PIECE_BYTES = 1 << 20
_MAX_SEPARATE_COLUMNS = 64  # Each has room for all of the text. More share that room.
_MIN_BATCH_PIECES = 16
_QUOTE_WINDOW_BYTES = 1 << 22


class Comments(IntEnum):
    """Which lines that begin with # or % are comments."""

    NONE = 0
    IF_RAGGED = 1  # Or if a blank or another mark follows the mark.
    ALWAYS = 2
    AMONG_NUMBERS = 3  # Always, but as IF_RAGGED where a letter follows, as in #N/A.


class Dialect(NamedTuple):
    delimiter: int  # The code of a character, or BLANKS.
    comments: int = Comments.ALWAYS
    has_quotes: int = True
    has_brackets: int = False  # A cell that opens with ( runs to its ).
    has_escapes: int = False  # Inside quotes, a backslash escapes a quote, as Spark has it.
    keeps_quoted_blanks: int = False

    def plain(self) -> Dialect:
        """As a kernel takes it."""
        return Dialect(*map(int, self))


class RowRange(NamedTuple):
    """Rows of one width, between two offsets of a text."""

    dialect: Dialect
    width: int
    start: int
    stop: int
    header: bytes = b""  # A line to pass over.
    min_width: int | None = None  # If a row may lack its last cells.
    keeps_empty_rows: bool = False  # Those that have delimiters, and so are no blank lines.


class Ambiguity(IntEnum):
    """What a row may show, in the kernel's order."""

    BROKEN_CELL = 0  # A line end inside quotes, which may be two stray ones.
    STRAY_QUOTE = 1  # Text after a closing quote.
    MARKED_ROW = 2  # It begins like a comment, and fits the table.
    REPEATED_HEADER = 3
    SHORT_ROW = 4
    FITTING_COMMENT = 5  # As MARKED_ROW, but it is left out.


class SplitRows(NamedTuple):
    columns: list[pa.Array]  # Text, trimmed and without quotes.
    starts: Array  # Where each row starts in the text.
    ambiguities: dict[Ambiguity, int]  # Where the first row that shows each starts.


class OpenQuoteError(InputError):
    """The text ends inside a quoted cell of the row at `offset`."""

    def __init__(self, source: Source, offset: int) -> None:
        cause = Phrase("a quote opens here and is never closed; {quotes=False} makes it plain text")
        super().__init__(source.name, cause, source.line_at(offset))
        self.offset = offset


class _Pieces(NamedTuple):
    """For each piece. A place is an offset in the text, or NONE."""

    rows: Array
    end: Array  # Where it stopped.
    wrong_width: Array  # The row that stopped it,
    width: Array  # and how many cells that has.
    ambiguities: Array


def _joined(pieces: list[Text]) -> pa.Array:
    return pa.concat_arrays(list(map(text.to_arrow, pieces)))


def _split(
    source: Source, extent: RowRange, wanted: list[int], ids: Sequence[int], cuts: list[int]
) -> tuple[list[pa.Array], Array, _Pieces]:
    data, bounds, pieces = np.frombuffer(source.data, np.uint8), np.array(cuts), len(cuts) - 1
    size, slots = cuts[-1] - cuts[0], np.zeros(pieces + 1, np.int64)
    place_of, holds_ids = np.full(extent.width, NONE, np.int32), np.zeros(extent.width, np.uint8)
    place_of[wanted], holds_ids[list(ids)] = range(len(wanted)), 1
    header = np.frombuffer(extent.header, np.uint8)
    with Run(CPU) as run:
        run.launch("count_line_ends", size, data, bounds, pieces, slots[1:])
        run.accumulate(slots)
        room, found = int(slots[-1]), np.empty((pieces, 4 + len(Ambiguity)), np.int64)
        is_by_rows = len(wanted) > _MAX_SEPARATE_COLUMNS
        cells = run.empty(size if is_by_rows else len(wanted) * size, np.uint8)
        starts = run.empty(room, np.int64)
        offsets = run.empty(len(wanted) * room, np.int64).reshape(len(wanted), room)
        layout = (
            extent.dialect.plain(),
            extent.width,
            extent.min_width or extent.width,
            extent.keeps_empty_rows,
            place_of,
            len(wanted),
            is_by_rows,
            holds_ids,
            header,
            header.size,
        )
        run.launch(
            "split_cells", size, data, bounds, slots, pieces, *layout, cells, offsets, starts, found
        )
    rows, end, ragged, width = found.T[:4]
    spans = list(zip(slots.tolist(), (slots[:-1] + rows).tolist(), strict=False))
    if is_by_rows:
        flat, count = offsets.ravel(), len(wanted)
        every = _joined([Text(flat[a * count : b * count + 1], cells) for a, b in spans])
        columns = [every.take(as_arrow(np.arange(k, len(every), count))) for k in range(count)]
    else:
        columns = [_joined([Text(ends[a : b + 1], cells) for a, b in spans]) for ends in offsets]
    row_starts = np.concatenate([starts[a:b] for a, b in spans])
    return columns, row_starts, _Pieces(rows, end, ragged, width, found[:, 4:])


def _cuts(source: Source, start: int, stop: int, pieces: int, piece_bytes: int) -> list[int]:
    cuts = [start]
    while cuts[-1] < stop and len(cuts) <= pieces:
        cuts.append(source.data.find(b"\n", cuts[-1] + piece_bytes, stop) + 1 or stop)
    return cuts


def row_start_after(source: Source, extent: RowRange, at: int) -> int:
    """Where a row starts, at or soon after `at`, found without reading what comes before.

    The next quote that plainly opens or closes a cell tells whether a line end lies inside one.
    If that misleads, whoever reads up to here finds a quote that is never closed.
    """
    data, (delimiter, _, has_quotes, *_) = source.data, extent.dialect
    if at <= extent.start:
        return extent.start
    may_quote = has_quotes and delimiter != BLANKS
    if may_quote and extent.stop <= _QUOTE_WINDOW_BYTES and data.find(b'"', extent.start) >= 0:
        return extent.stop
    start = data.find(b"\n", at - 1, extent.stop) + 1 or extent.stop
    if not may_quote or data.find(b'"', start, start + _QUOTE_WINDOW_BYTES) < 0:
        return start
    window, stops = bytes(data[start : start + _QUOTE_WINDOW_BYTES]), b'" \r\n%c' % delimiter
    inner = b"[^%s]" % re.escape(stops)
    plain = re.search(b'("++)%s|%s(?=")' % (inner, inner), window)
    if plain is None or window.count(b'"', 0, plain.end()) % 2:
        return start
    closing = re.match(rb'[^"]*+"(?:[^"\n]|"[^"]*+")*+\n', window)
    return start + closing.end() if closing else start


def ragged_row(dialect: Dialect, expected: int, found: int) -> Words:
    cause = wrong_width(expected, found)
    if dialect.delimiter != BLANKS:
        return cause
    hint = Phrase("names that hold blanks need quotes or another {delimiter=}")
    return Phrase("{}; {}, and an adjacency list needs {format='adjlist'}", cause, hint)


def split_rows(
    source: Source, extent: RowRange, columns: Sequence[int], ids: Sequence[int] = ()
) -> Iterator[SplitRows]:
    """Of UTF-8 text. Empty rows and comments are passed over, and a ragged row is an error.

    `ids` are the columns among them that hold ids.
    """
    wanted, start, stop = sorted(set(columns)), extent.start, extent.stop
    place_of = {column: place for place, column in enumerate(wanted)}
    is_by_rows = len(wanted) > _MAX_SEPARATE_COLUMNS
    piece_bytes = _PIECE_BYTES // (4 if is_by_rows else max(1, len(wanted) // 4))
    pieces = max(_MIN_BATCH_PIECES, 2 * thread_count())
    while start < stop:
        cuts = _cuts(source, start, stop, pieces, piece_bytes)
        cells, starts, found = _split(source, extent, wanted, ids, cuts)
        last = int(np.argmax(np.append(found.end[:-1] != cuts[1:-1], True)))
        rows, places = int(found.rows[: last + 1].sum()), found.ambiguities[: last + 1].T
        yield SplitRows(
            [cells[place_of[column]][:rows] for column in columns],
            starts[:rows],
            {
                Ambiguity(k): int(at[at != NONE][0])
                for k, at in enumerate(places)
                if at.max() != NONE
            },
        )
        if found.wrong_width[last] != NONE:
            cause = ragged_row(extent.dialect, extent.width, int(found.width[last]))
            raise source.error(cause, int(found.wrong_width[last]))
        if found.end[last] != cuts[last + 1]:
            # A cut fell inside quotes, so what follows it was misread. One piece has no such cuts.
            pieces, piece_bytes = 1, piece_bytes * (2 if found.end[last] == start else 1)
            if cuts[last + 1] == stop:
                raise OpenQuoteError(source, int(found.end[last]))
        source.release(start, int(found.end[last]))
        start = int(found.end[last])


class Row(NamedTuple):
    cells: list[str]
    start: int
    stop: int  # Before its line end.
    starts_quoted: bool
    has_stray_quote: bool


class RaggedRows(NamedTuple):
    """Rows of any width. Those without any text are left out."""

    cells: Text
    bounds: Array  # Row k has the cells from bounds[k] to bounds[k + 1].
    facts: Array  # For each row, the rest of a `Row`.

    def decoded(self) -> list[Row]:
        data = self.cells.bytes[: self.cells.offsets[-1]].tobytes()
        spans = pairwise(self.cells.offsets.tolist())
        cells = [data[a:b].decode("utf-8", "replace") for a, b in spans]
        rows = zip(pairwise(self.bounds.tolist()), self.facts.tolist(), strict=True)
        return [Row(cells[a:b], *facts) for (a, b), facts in rows]


def ragged_rows(source: Source, dialect: Dialect, start: int, stop: int) -> RaggedRows:
    data = np.frombuffer(source.data, np.uint8)[start:stop]
    room = int(np.count_nonzero(data == ord("\n")) + np.count_nonzero(data == ord("\r"))) + 1
    cells = Text(np.empty(data.size + 2, np.int64), np.empty(data.size, np.uint8))
    rows, count = np.empty((room, 5), np.int64), np.zeros(1, np.int64)
    with Run(CPU) as run:
        outputs = (cells.bytes, cells.offsets, rows, count)
        run.launch_serial("list_cells", data, data.size, dialect.plain(), room, *outputs)
    rows = rows[: count[0]]
    rows[:, :2] += start
    bounds = np.append(0, rows[:, 2])
    used = cells._replace(offsets=cells.offsets[: bounds[-1] + 1])
    return RaggedRows(used, bounds, rows[:, [0, 1, 3, 4]])


def ragged_batches(source: Source, dialect: Dialect, start: int) -> Iterator[RaggedRows]:
    """To the end of a text in which no cell holds a line end."""
    cuts = _cuts(source, start, len(source.data), len(source.data), 4 * _PIECE_BYTES)
    return (ragged_rows(source, dialect, begin, end) for begin, end in pairwise(cuts))
