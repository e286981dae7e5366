"""Rows that give several edges or none: a list in a cell, or an end that is missing."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._devices import CPU, Array
from .._devices.arrays import move
from .._ids.arrow import Values, as_arrow, as_numpy, decoded, family_of, is_arrow, is_list
from .._ids.cells import Cells
from .._lazy import pa, pc
from .._messages import Words
from .ends import Ends
from .options import Reading
from .table import Batch, count_rows

_PRINTED_LIST = r"^\[(.*)\]$"  # As pandas writes a list in a cell of CSV.


def split_lists(values: Values, separator: str) -> Values:
    """Text as lists of its items, without blanks or empty ones. Other values stay as they are."""
    if not isinstance(separator, str) or not separator:
        raise ValueError(f"list_separator must be some text, such as ';', not {separator!r}")
    if not is_arrow(values) or family_of(values.type) != "text":
        return values
    values, trimmed = values.cast(pa.large_string()), " \t"
    if pc.match_substring_regex(values, _PRINTED_LIST).false_count == 0:
        values, trimmed = pc.replace_substring_regex(values, _PRINTED_LIST, r"\1"), " \t'\""
    lists = pc.split_pattern(values, separator)
    items = pc.utf8_trim(lists.flatten(), trimmed)
    is_kept = as_numpy(pc.binary_length(items)) > 0
    lengths = np.bincount(as_numpy(lists.value_parent_indices())[is_kept], minlength=len(values))
    offsets = as_arrow(np.append(0, lengths.cumsum()))
    return pa.LargeListArray.from_arrays(offsets, items.filter(as_arrow(is_kept)))


def _at_rows(cells: Cells, rows: Array, values: Values = None) -> Cells:
    """Those rows, or other values that stand for them. An error still names the row it was in."""

    def error(row: int, cause: Words) -> ValueError:
        return cells.error(int(rows[row]), cause)

    if values is None:
        values = _on_host(cells.values).take(as_arrow(rows))
    return replace(cells, values=values, error=error)


def _on_host(values: Values) -> pa.Array:
    """In a form that Arrow can take from."""
    values = decoded(values) if is_arrow(values) else as_arrow(move(values, CPU))
    wide = {"text": pa.large_string(), "bytes": pa.large_binary()}.get(family_of(values.type) or "")
    return values if wide is None else values.cast(wide)


def _rows_of(batch: Batch, rows: Array) -> Batch:
    return {column: _at_rows(cells, rows) for column, cells in batch.items()}


def _is_missing(cells: Cells) -> Array:
    values = _on_host(cells.values)
    is_missing = as_numpy(values.is_null(nan_is_null=True))
    if family_of(values.type) in ("text", "bytes"):
        lengths = pc.binary_length(values).fill_null(0)
        is_missing = is_missing | (as_numpy(lengths) == 0)
    return is_missing


class Spreader:
    def __init__(self, ends: Ends, reading: Reading) -> None:
        self._ends, self._options = ends, reading.options

    def _with_row_for_each_item(
        self, batch: Batch, column: int, is_target: bool
    ) -> tuple[Batch, Array, Array]:
        """With the row that each came from. An empty list leaves one row, which is flagged."""
        values, separator = decoded(batch[column].values), self._options.list_separator
        if separator is not None and is_target:
            values = split_lists(values, separator)
        if not is_arrow(values) or not is_list(values.type):
            return batch, np.arange(len(values)), np.zeros(len(values), bool)
        lengths = as_numpy(values.value_lengths().fill_null(0))
        rows = np.repeat(np.arange(len(values)), np.maximum(lengths, 1))
        is_empty = lengths[rows] == 0
        items = _on_host(values.flatten()).take(pa.array((~is_empty).cumsum() - 1, mask=is_empty))
        others = _rows_of({c: cells for c, cells in batch.items() if c != column}, rows)
        return others | {column: _at_rows(batch[column], rows, items)}, rows, is_empty

    def spread(self, batch: Batch) -> tuple[Batch, list[list[Cells]]]:
        """The rows that are edges; and the parts of the lone sources, and of the lone targets."""
        lacks = [np.zeros(count_rows(batch), bool)] * 2
        for side, end in enumerate(self._ends):
            if len(end.columns) == 1:
                batch, rows, is_empty = self._with_row_for_each_item(
                    batch, end.columns[0], side == 1
                )
                lacks = [flags[rows] for flags in lacks]
                lacks[side] |= is_empty
        if self._options.allow_missing:
            for side, end in enumerate(self._ends):
                lacks[side] = lacks[side] | np.all(
                    [_is_missing(batch[c]) for c in end.columns], axis=0
                )
        lone = [
            end.parts(_rows_of(batch, np.flatnonzero(lacks[1 - side] & ~lacks[side])))
            for side, end in enumerate(self._ends)
        ]
        return _rows_of(batch, np.flatnonzero(~lacks[0] & ~lacks[1])), lone


def spreader_for(ends: Ends, reading: Reading) -> Spreader | None:
    """None if each row is just one edge."""
    options, table = reading.options, ends.source.table
    has_lists = any(is_list(table.type_of(column)) for column in ends.columns)
    if (
        options.allow_missing
        or options.list_separator is not None
        or any(reading.gather(has_lists))
    ):
        return Spreader(ends, reading)
    return None
