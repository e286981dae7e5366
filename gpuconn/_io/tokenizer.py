"""Python's side of kernels/io/tokenizer.cpp: the cells of a text table, a batch at a time."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._devices import CPU, NONE, Run, Text
from .._devices.threads import thread_count
from .._primitives import text
from .scanner import wrong_width
from .source import Source
from .table_layout import BLANKS, TableLayout

_PIECE_BYTES = 1 << 20
_MIN_BATCH_PIECES = 16


class _Findings(NamedTuple):
    """For each piece. A place is an offset in the text, or NONE."""

    rows: NDArray[Any]
    end: NDArray[Any]  # Where it stopped.
    wrong_width: NDArray[Any]  # The row that stopped it,
    width: NDArray[Any]  # and how many cells that has.
    broken_cell: NDArray[Any]  # The first row in which a wanted cell holds a line end.


class Cells(NamedTuple):
    columns: list[Any]  # Arrow text, trimmed and without quotes.
    starts: NDArray[Any]  # Where each row starts in the text.


def _split(
    source: Source, table: TableLayout, wanted: list[int], cuts: list[int]
) -> tuple[Cells, _Findings]:
    import pyarrow as pa

    data, bounds, pieces = np.frombuffer(source.data, np.uint8), np.array(cuts), len(cuts) - 1
    size, slots = cuts[-1] - cuts[0], np.zeros(pieces + 1, np.int64)
    place_of = np.full(table.width, NONE, np.int32)
    place_of[wanted] = range(len(wanted))
    delimiter = 0 if table.delimiter == BLANKS else ord(table.delimiter)
    with Run(CPU) as run:
        run.launch("count_line_ends", size, data, bounds, pieces, slots[1:])
        run.accumulate(slots)
        room, found = int(slots[-1]), np.empty((pieces, len(_Findings._fields)), np.int64)
        cells, starts = run.empty(len(wanted) * size, np.uint8), run.empty(room, np.int64)
        offsets = run.empty(len(wanted) * room, np.int64).reshape(len(wanted), room)
        layout = (delimiter, table.width, place_of, len(wanted))
        run.launch(
            "split_cells", size, data, bounds, slots, pieces, *layout, cells, offsets, starts, found
        )
    findings = _Findings(*found.T)
    spans = list(zip(slots.tolist(), (slots[:-1] + findings.rows).tolist(), strict=False))
    columns = [
        pa.concat_arrays([text.to_arrow(Text(ends[a : b + 1], cells)) for a, b in spans])
        for ends in offsets
    ]
    return Cells(columns, np.concatenate([starts[a:b] for a, b in spans])), findings


def _cuts(source: Source, start: int, stop: int, pieces: int, piece_bytes: int) -> list[int]:
    cuts = [start]
    while cuts[-1] < stop and len(cuts) <= pieces:
        cuts.append(source.data.find(b"\n", cuts[-1] + piece_bytes, stop) + 1 or stop)
    return cuts


def read_cells(
    source: Source, table: TableLayout, columns: Sequence[int], note: Callable[[str], None]
) -> Iterator[Cells]:
    """Of UTF-8 text. Empty rows and comments are passed over, and a ragged row is an error."""
    wanted, start, stop = sorted(set(columns)), table.start, len(source.data)
    pieces, piece_bytes, has_noted = max(_MIN_BATCH_PIECES, 2 * thread_count()), _PIECE_BYTES, False
    while start < stop:
        cuts = _cuts(source, start, stop, pieces, piece_bytes)
        cells, found = _split(source, table, wanted, cuts)
        last = int(np.argmax(np.append(found.end[:-1] != cuts[1:-1], True)))
        if found.wrong_width[last] == NONE and found.end[last] != cuts[last + 1]:
            # A cut fell inside quotes, so what follows it was misread. One piece has no such cuts.
            pieces, piece_bytes = 1, piece_bytes * (2 if found.end[last] == start else 1)
            if cuts[last + 1] == stop:
                raise source.error("a quote opens here and is never closed", int(found.end[last]))
        broken = found.broken_cell[: last + 1]
        if not has_noted and (has_noted := bool((broken != NONE).any())):
            line = source.line_at(int(broken[broken != NONE][0]))  # Two stray quotes swallow rows.
            note(f"{source.name}, line {line}: a quoted id runs over several lines")
        if rows := int(found.rows[: last + 1].sum()):
            chosen = [cells.columns[wanted.index(column)][:rows] for column in columns]
            yield Cells(chosen, cells.starts[:rows])
        if found.wrong_width[last] != NONE:
            cause = wrong_width(table.width, int(found.width[last]))
            raise source.error(cause, int(found.wrong_width[last]))
        source.release(start, int(found.end[last]))
        start = int(found.end[last])


class Integers(NamedTuple):
    """`values` is uint64 if one needs that. It means nothing if there is an `odd_row`."""

    values: NDArray[Any]
    odd_row: int | None  # The first that holds no integer, or one that no type holds with the rest.
    has_points: bool  # Some are written like 7.0.


def parse_integers(cells: Any) -> Integers:
    count = len(cells)
    with Run(CPU) as run:
        values, findings = run.empty(count, np.int64), run.counters(4)
        run.launch("parse_integers", count, text.from_arrow(cells), count, values, findings)
        from_end, has_negative, has_huge, has_points = run.read(findings)
    if has_negative and has_huge and not from_end:
        from_end = count - int(np.argmax(values < 0))
    typed = values.view(np.uint64) if has_huge else values
    return Integers(typed, count - from_end if from_end else None, bool(has_points))
