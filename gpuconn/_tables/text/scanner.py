"""Python's side of kernels/tables/scanner.cpp: lines of integers, with the place of any fault."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._devices import CPU, Array, Run
from ..._messages import InputError, quote_for_message
from ..._sources.lines import Line, lines_of
from ..._sources.source import Source

NOT_INTEGER = int(np.iinfo(np.int64).min)
UNLIMITED = int(np.iinfo(np.int64).max)
_PIECE_BYTES = 1 << 20


class RowLayout(NamedTuple):
    """Columns count from 0, and characters are given by their codes."""

    source: int = 0
    target: int = 1
    min_width: int = 2
    max_width: int = UNLIMITED
    delimiter: int = 0  # 0 for runs of blanks.
    comment: int = ord("#")  # Besides %.
    tag: int = 0  # The letter that must fill the first column, if any.
    values: int = 0  # How many columns of numbers follow the first two.
    are_names: int = False  # Then 007 and +7 are no integers.
    marks_may_be_names: int = False  # Then a line like #7,8 is a fault, and no comment.
    lowest: int = -UNLIMITED
    highest_source: int = UNLIMITED
    highest_target: int = UNLIMITED


class Fault(IntEnum):
    WRONG_WIDTH = 1
    BAD_ID = 2
    OUT_OF_RANGE = 3
    BAD_VALUE = 4
    BAD_TAG = 5
    QUOTED = 6


class RowError(InputError):
    def __init__(self, source: Source, layout: RowLayout, fault: Fault, offset: int) -> None:
        self.fault = fault
        text = next(lines_of(source, offset)).text
        delimiter = chr(layout.delimiter) if layout.delimiter else None
        cells = [cell.strip() for cell in text.split(delimiter)]
        ends = [cells[i] for i in (layout.source, layout.target) if i < len(cells)]
        if fault == Fault.WRONG_WIDTH:
            cause = wrong_width(layout.min_width, len(cells))
        elif fault == Fault.OUT_OF_RANGE:
            is_first = not layout.lowest <= int(ends[0]) <= layout.highest_source
            last = layout.highest_source if is_first else layout.highest_target
            cause = out_of_range(int(ends[0 if is_first else 1]), layout.lowest, last)
        elif fault == Fault.BAD_VALUE:
            cause = f"the value in {quote_for_message(text)} is not a number"
        elif fault == Fault.BAD_TAG:
            cause = (
                f"expected a line that begins with {chr(layout.tag)!r}, found "
                f"{quote_for_message(text)}"
            )
        else:
            cause = f"expected two integer ids, found {quote_for_message(text)}"
        super().__init__(source.name, cause, source.line_at(offset))


def wrong_width(expected: int, found: int) -> str:
    return f"expected {expected} columns, found {found}"


def out_of_range(value: int, lowest: int, highest: int) -> str:
    allowed = f"ids run from {lowest} to {highest}" if lowest <= highest else "there is no vertex"
    return f"id {value} is out of range: {allowed}"


class Rows(NamedTuple):
    sources: NDArray[np.int64]
    targets: NDArray[np.int64]
    is_zero: NDArray[np.bool_]  # Empty unless the layout has values.


def _pieces(run: Run, source: Source, start: int, stop: int) -> tuple[Array, Array, Array]:
    """The text, the bounds of pieces of whole lines, and the lines before each bound."""
    cuts = [start]
    while cuts[-1] < stop:
        cuts.append(source.data.find(b"\n", cuts[-1] + _PIECE_BYTES, stop) + 1 or stop)
    text, bounds = np.frombuffer(source.data, np.uint8), np.array(cuts, np.int64)
    lines = np.zeros(bounds.size, np.int64)
    run.launch("count_lines", stop - start, text, bounds, bounds.size - 1, lines[1:])
    return text, bounds, lines.cumsum()


def count_lines(source: Source, start: int) -> int:
    with Run(CPU) as run:
        return int(_pieces(run, source, start, len(source.data))[2][-1])


def scan_rows(source: Source, layout: RowLayout, start: int, stop: int | None = None) -> Rows:
    """Two columns of the lines from `start` to `stop`. Blank lines and comments are passed over."""
    stop = len(source.data) if stop is None else stop
    with Run(CPU) as run:
        text, bounds, slots = _pieces(run, source, start, stop)
        room, pieces, fault = int(slots[-1]), bounds.size - 1, run.counters()
        columns = [run.empty(room, np.int64), run.empty(room, np.int64)]
        zeros, counts = run.empty(room, np.uint8) if layout.values else None, slots[1:].copy()
        arguments = (text, bounds, slots, pieces, layout, *columns, zeros, counts, fault)
        run.launch("scan_rows", stop - start, *arguments)
        from_end, kind = divmod(run.read_one(fault), 8)
    if kind:
        raise RowError(source, layout, Fault(kind), stop - from_end)
    columns.append(np.empty(0, bool) if zeros is None else zeros.view(bool))
    kept = 0
    for slot, count in zip(slots.tolist(), counts.tolist(), strict=False):
        if slot != kept:  # Close the gaps that lines without a row have left.
            for column in columns[: 2 if zeros is None else 3]:
                column[kept : kept + count] = column[slot : slot + count]
        kept += count
    return Rows(*(column[:kept] for column in columns))


def check_row_count(source: Source, header: Line, promised: int, found: int, what: str) -> None:
    if found != promised:
        hint = "; is it truncated?" if found < promised else ""
        cause = f"the header promises {promised} {what}, but the file has {found}{hint}"
        raise source.error(cause, header.start)


class Fields(NamedTuple):
    """Every field from some line on. Comments, which begin with %, have no entry in the rest."""

    values: NDArray[np.int64]
    ends: NDArray[np.int64]  # For each line, the number of fields up to its end.
    numbers: NDArray[np.int64]  # For each line, its number in the file.

    def line_of(self, field: int) -> int:
        return int(self.numbers[np.searchsorted(self.ends, field, side="right")])


def scan_fields(source: Source, start: int) -> Fields:
    text = np.frombuffer(source.data, np.uint8)[start:]
    with Run(CPU) as run:
        totals = run.counters(2)
        for _ in ("count", "fill"):
            values, ends = (run.empty(count, np.int64) for count in run.read(totals))
            run.launch_serial(
                "scan_fields", text, text.size, values, values.size, ends, ends.size, totals
            )
    kept = np.flatnonzero(ends >= 0)
    return Fields(values, ends[kept], kept + source.line_at(start))
