"""Reads a file's columns of ids: as integers if all of them are, and otherwise as text."""

from collections.abc import Callable, Sequence
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._api.names import inexact_float
from ..arrow_types import as_written, decoded, family_of
from ..model import ReadOptions, check_memory, shown
from ..text.tokenizer import parse_integers
from .table import Table

NULL_ID = "is null; drop or fill the rows without an id"
EMPTY_ID = "is empty; drop or fill the rows without an id"

# Gives a row of such integers from each of the processes that share a file.
Gather = Callable[[Sequence[int]], NDArray[Any]]
IdColumns = tuple[Table, list[int]]


def alone(values: Sequence[int]) -> NDArray[Any]:
    return np.array([values], np.int64)


class _Form(IntEnum):
    """Each holds whatever the ones before it do."""

    INTEGERS = 0
    TEXT = 1
    HEXADECIMAL = 2  # For bytes.


class _UnfitError(Exception):
    """An id needs the next form."""


def text_ids_note(name: str, example: str) -> str:
    reason = f"{shown(example)} is no plain integer"
    return f"{name}: the ids are taken as text, each as it is spelled, because {reason}"


def check_filled(table: Table, column: int, values: Any) -> None:
    import pyarrow.compute as pc

    if values.null_count:
        raise table.error(column, pc.index(values.is_null(), True).as_py(), NULL_ID)
    if table.is_untyped and (row := pc.index(pc.binary_length(values), 0).as_py()) >= 0:
        raise table.error(column, row, EMPTY_ID)


def whole_floats(table: Table, column: int, values: Any) -> Any:
    if (fault := inexact_float(values)) is not None:
        raise table.error(column, fault[0], fault[1] or NULL_ID)
    return values.astype(np.int64)


def _whole_decimals(table: Table, column: int, values: Any) -> Any:
    import pyarrow as pa

    try:
        return values.cast(pa.decimal256(76))
    except pa.ArrowInvalid:
        row, value = next((i, x) for i, x in enumerate(values.to_pylist()) if x != int(x))
        raise table.error(column, row, f"is {value}, but an id must be a whole number") from None


class _Attempt:
    def __init__(self, options: ReadOptions, form: _Form) -> None:
        self._limit, self._form = options.num_vertices, form
        self.notes: list[str] = []  # Those that hold if this form is the one.
        self.reason: str | None = None  # Why it is not, if that may be a surprise.
        self.has_negative = self.has_huge = self.has_numbers = self.has_text = False

    def read(self, table: Table, columns: list[int]) -> list[list[Any]]:
        is_integers = self._form == _Form.INTEGERS
        batches = table.integer_batches(columns, self._limit) if is_integers else None
        pieces: list[list[Any]] = [[] for _ in columns]
        for batch in batches or table.batches(columns):
            for column, values, kept in zip(columns, batch, pieces, strict=True):
                if not isinstance(values, np.ndarray):
                    values = self._plain(table, column, decoded(values))
                    values = (self._integers if is_integers else self._text)(table, column, values)
                if is_integers and values.size:
                    self.has_negative |= values.dtype.kind == "i" and values.min() < 0
                    self.has_huge |= values.dtype == np.uint64 and values.max() >= 2**63
                kept.append(values)
        return pieces

    def _plain(self, table: Table, column: int, values: Any) -> Any:
        """Integers, whole decimals, text, bytes or UUIDs."""
        import pyarrow as pa

        check_filled(table, column, values)
        if (family := family_of(values.type)) is None:
            raise TypeError(f"{table.label(column)} must hold integers or text, not {values.type}")
        self.has_numbers |= family == "numbers"
        self.has_text |= family != "numbers" and not table.is_untyped
        if pa.types.is_floating(values.type):
            return pa.array(whole_floats(table, column, values.to_numpy()))
        return (
            _whole_decimals(table, column, values) if pa.types.is_decimal(values.type) else values
        )

    def _integers(self, table: Table, column: int, values: Any) -> NDArray[Any]:
        import pyarrow as pa
        import pyarrow.compute as pc

        odd_row = None
        if pa.types.is_integer(values.type):
            found = values.to_numpy()
        elif pa.types.is_decimal(values.type) or table.is_untyped:
            found, odd_row, float_row = parse_integers(cells := values.cast(pa.large_string()))
            if odd_row is not None and self._limit is not None:  # A position may be padded: 007.
                unpadded = pc.replace_substring_regex(cells, r"^0+(\d)", r"\1")
                found, odd_row, float_row = parse_integers(unpadded)
            if float_row is not None and (odd_row is None or float_row < odd_row):
                example = f"{shown(values[float_row].as_py())} is {found[float_row]}"
                self.notes.append(f"{table.name}: ids are taken as whole numbers, so {example}")
        else:
            found, odd_row = np.zeros(0, np.int64), 0
        if self._limit is not None:
            (outside,) = np.nonzero((found[:odd_row] < 0) | (found[:odd_row] >= self._limit))
            if (row := outside[0] if outside.size else odd_row) is not None:
                cause = f"is {shown(str(values[row]))}, not a position below --num-vertices"
                raise table.error(column, int(row), cause)
        if odd_row is None:
            return found
        first = [str(row[i]) for row in table.first_rows() for i in table.ends or [column]]
        first = first or list(map(str, values[:100]))
        if found.size and 2 * sum(cell[:1] in "-+0123456789" for cell in first) >= len(first):
            hint = "; --num-vertices insists on integers"
            self.reason = text_ids_note(table.name, str(values[odd_row])) + hint
        raise _UnfitError

    def _text(self, table: Table, column: int, values: Any) -> Any:
        import pyarrow as pa

        if family_of(values.type) == "bytes" and self._form == _Form.HEXADECIMAL:
            self.notes.append(f"{table.name}: its ids are bytes, and are named in hexadecimal")
            return as_written(values)
        try:
            plain = as_written(values) if values.type == pa.uuid() else values
            return plain.cast(pa.large_string())
        except pa.ArrowInvalid:
            raise _UnfitError from None


def _joined(pieces: list[Any], form: _Form, has_huge: bool) -> Any:
    if form != _Form.INTEGERS:
        import pyarrow as pa

        return pa.chunked_array(pieces, pa.large_string())
    kind = np.dtype(np.uint64 if has_huge else np.int64)
    if len(pieces) == 1:
        return pieces.pop().astype(kind, copy=False)
    whole = np.empty(end := sum(map(len, pieces)), kind)
    while pieces:  # Each is let go as it is copied.
        start = end - len(pieces[-1])
        whole[start:end], end = pieces.pop(), start
    return whole


def read_ids(sources: list[IdColumns], options: ReadOptions, gather: Gather = alone) -> list[Any]:
    """Each column as NumPy integers of one type, or each as chunked Arrow text."""
    name, reasons = sources[0][0].name, []
    for table, columns in sources:
        rows = int((table.rows or 0) * (table.span[1] - table.span[0]))
        check_memory(table.name, f"the {rows:,} rows that are claimed", 8 * len(columns) * rows)
    for form in _Form:
        attempt, pieces = _Attempt(options, form), []
        try:
            pieces = [kept for source in sources for kept in attempt.read(*source)]
        except _UnfitError:
            reasons.append(attempt.reason)
        facts = (attempt.has_negative, attempt.has_huge, attempt.has_numbers, attempt.has_text)
        is_unfit, negative, huge, numbers, text = gather([not pieces, *facts]).max(axis=0)
        if not is_unfit and not (negative and huge):
            break
        if not is_unfit:
            reasons.append(
                f"{name}: the ids are taken as text, since no 64-bit type holds them all"
            )
    if numbers and text:
        options.note(f"{name}: some ids are numbers and some are text, so all are taken as text")
    for note in (*filter(None, reasons), *attempt.notes):
        options.note(note)
    return [_joined(kept, form, huge) for kept in pieces]
