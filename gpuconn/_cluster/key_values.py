"""Turns a column of keys, or the columns of a compound key, into values that can be numbered."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from .._devices import CPU, Array, Text
from .._devices.arrays import device_of, move
from .._ids.arrow import (
    Values,
    as_arrow,
    as_numpy,
    decoded,
    family_of,
    is_arrow,
    is_decimal,
    is_list,
    text_array,
)
from .._ids.cells import Cells, Origin
from .._ids.composite import pack_parts, unpack_parts
from .._ids.placeholders import PADDING, PLACEHOLDERS, find_placeholders
from .._ids.rules import Encoded
from .._ids.spelling import ROUNDED, ROUNDING_WARNING, Form, parse_each
from .._lazy import pa, pc
from .._messages import Note, quote_for_message
from .._primitives import text
from .._tables.lists import split_lists
from .._tables.options import Reading

_OF_FILES = "text or numbers"  # In a file, text that spells an integer is that integer.
_NANOSECONDS = {"s": 10**9, "ms": 10**6, "us": 10**3, "ns": 1}


class Sort(IntEnum):
    """What a 64-bit word stands for. Numbers are equal if their sorts and words are."""

    INTEGER = 0
    FRACTION = 1  # The bits of a float, or a time that is no whole microsecond.
    HUGE = 2  # An integer of 2^63 or more.


class Numbers(NamedTuple):
    words: Array
    sorts: Array  # None if all are integers.


class KeyValues(NamedTuple):
    """Values match only within one space."""

    space: str  # The name of a Sort; or "text", which includes compound keys.
    values: Encoded
    rows: Array  # The row of each, or None if there is one for each row.


class _Part(NamedTuple):
    """The keys of one column, with their rows."""

    kind: str
    text: pa.Array | None = None
    text_rows: Array = None
    numbers: Numbers | None = None
    number_rows: Array = None


def _rows_at(rows: Array, kept: Array) -> Array:
    return kept.astype(np.int32) if rows is None else rows[kept]


def _chosen(rows: Array, is_kept: Array) -> Array:
    (kept,) = is_kept.nonzero()
    return _rows_at(rows, kept)


def _is_filled(keys: pa.Array) -> Array:
    """Text of blanks alone is as empty as it would be in a CSV file."""
    offsets, data = text.from_arrow(keys)
    is_filled = np.diff(offsets) > 0
    if family_of(keys.type) == "text" and data.size:
        first = data[np.minimum(offsets[:-1], data.size - 1)]
        if ((first <= ord(" ")) | (first > 127)).any():
            is_filled &= ~as_numpy(pc.utf8_is_space(keys).fill_null(False))
    return is_filled


def _without_lists_or_gaps(keys: Values) -> tuple[Values, Array]:
    """Without nulls, NaN or empty text; and the row of each, if they have moved."""
    keys, rows = decoded(keys), None
    if not is_arrow(keys):
        width, keys = keys.size // len(keys), keys.ravel()
        if width != 1:
            rows = device_of(keys).xp.arange(keys.size, dtype=np.int32) // width
        if keys.dtype.kind != "f" or (is_kept := keys == keys).all():
            return keys, rows
        return keys[is_kept], _chosen(rows, is_kept)
    while is_list(keys.type):
        lengths = as_numpy(keys.value_lengths().fill_null(as_arrow(np.zeros(1, np.int32))[0]))
        rows = np.repeat(np.arange(len(keys), dtype=np.int32) if rows is None else rows, lengths)
        keys = decoded(keys.flatten())
    keys = getattr(keys, "storage", keys)
    is_kept = ~as_numpy(keys.is_null(nan_is_null=True))
    if family_of(keys.type) in ("text", "bytes"):
        keys = keys.cast(pa.large_string() if family_of(keys.type) == "text" else pa.large_binary())
        is_kept &= _is_filled(keys)
    return (
        (keys, rows) if is_kept.all() else (keys.filter(as_arrow(is_kept)), _chosen(rows, is_kept))
    )


def _of_numbers(values: Array) -> Numbers:
    """A whole float is the integer of its value, as it is among ids."""
    if values.dtype.kind == "f":
        values = values.astype(np.float64)
        with np.errstate(invalid="ignore"):
            is_fraction = ~(abs(values) < 2.0**63) | (values % 1 != 0)
            whole = values.astype(np.int64)
        words = device_of(values).xp.where(is_fraction, values.view(np.int64), whole)
        return Numbers(words, is_fraction.astype(np.uint8) if is_fraction.any() else None)
    words = values.view(np.int64) if values.dtype.itemsize == 8 else values
    if values.dtype == np.uint64 and words.min() < 0:
        return Numbers(words, (words < 0).astype(np.uint8) * np.uint8(Sort.HUGE))
    return Numbers(words, None)


def _of_times(keys: pa.Array) -> tuple[str, Numbers]:
    """In microseconds, so that the unit makes no difference."""
    kind = keys.type
    ticks = as_numpy(keys.view(f"int{kind.bit_width}")).astype(np.int64)
    if pa.types.is_date(kind):
        return "dates", Numbers(ticks // 86_400_000 if kind == pa.date64() else ticks, None)
    name = str(kind).partition("[")[0].removesuffix("32").removesuffix("64")
    name += " with a zone" if getattr(kind, "tz", None) else ""
    if kind.unit != "ns":
        return name, Numbers(ticks * (_NANOSECONDS[kind.unit] // 1000), None)
    whole, rest = np.divmod(ticks, 1000)
    return name, Numbers(np.where(rest == 0, whole, ticks), (rest != 0).astype(np.uint8))


def _of_decimals(keys: pa.Array) -> pa.Array:
    """As text, in which the scale leaves no trace."""
    spelled = keys.cast(pa.large_string())
    return pc.replace_substring_regex(spelled, r"\.0+$|(\.\d*[1-9])0+$", r"\1")


class KeyReader:
    """Reads the batches of one key, and remembers what it must say of them."""

    def __init__(self, reading: Reading) -> None:
        self._note, self._separator = reading.note, reading.options.list_separator
        self.kinds: tuple[str, ...] = ()  # What each part has held.
        self.placeholders: dict[str, Counter[str]] = {}  # For each column, how often each has come.

    def read(self, columns: Sequence[Cells]) -> list[KeyValues]:
        parts = [self._part(cells, len(columns) > 1) for cells in columns]
        kinds = tuple(part.kind for part in parts)
        if "" in kinds:
            return []
        if self.kinds not in ((), kinds):
            cause = f"holds {' + '.join(kinds)}, after rows of {' + '.join(self.kinds)}"
            raise columns[0].error(0, cause)
        self.kinds = kinds
        if len(parts) > 1:
            return _compound(parts, len(columns[0]))
        (part,), found = parts, []
        if part.text is not None:
            found.append(KeyValues("text", text.from_arrow(part.text), part.text_rows))
        if part.numbers is not None:
            found += _by_sort(part.numbers, part.number_rows)
        return found

    def _part(self, cells: Cells, is_compound: bool) -> _Part:
        """Its kind is empty if it has no keys."""
        given = decoded(cells.values)
        if is_compound and (is_list(given.type) if is_arrow(given) else given.ndim > 1):
            raise TypeError(
                f"{cells.table}: {cells.label} holds lists, which cannot be part of a compound key"
            )
        if self._separator is not None and not is_compound:
            given = split_lists(given, self._separator)
        with (CPU if is_arrow(given) else device_of(given)).activate():
            keys, rows = _without_lists_or_gaps(given)
        if len(keys) == 0:
            return _Part("")
        if is_arrow(keys):
            if is_decimal(keys.type):
                keys = _of_decimals(keys)
            if family_of(keys.type) in ("text", "bytes"):
                return self._of_text(cells, keys, rows)
            if pa.types.is_temporal(keys.type) and keys.type.bit_width <= 64:
                kind, numbers = _of_times(keys)
                return _Part(kind, numbers=numbers, number_rows=rows)
            if family_of(keys.type) is None and keys.type != pa.bool_():
                raise TypeError(
                    f"{cells.table}: {cells.label} holds {keys.type}, which cannot be a key"
                )
            keys = as_numpy(keys)
        with device_of(keys).activate():
            self._check_numbers(cells, keys)
            kind = "numbers" if cells.origin == Origin.MEMORY else _OF_FILES
            return _Part(kind, numbers=_of_numbers(keys), number_rows=rows)

    def _check_numbers(self, cells: Cells, keys: Array) -> None:
        if keys.dtype.kind in "if" and keys.min() == -1:
            counts = self.placeholders.setdefault(cells.label, Counter())
            counts["-1"] += int((keys == -1).sum())
        if keys.dtype.kind == "f":
            bits = np.finfo(keys.dtype).nmant + 1
            if ((abs(keys) >= 2.0**bits) & (abs(keys) < np.inf)).any():
                kind = (
                    "{} holds floats of 2^{} or more, which have lost their last digits, so "
                    "different keys may have become equal"
                )
                self._note(Note(cells.table, kind, cells.label, bits, subject=cells.label))

    def _of_text(self, cells: Cells, keys: pa.Array, rows: Array) -> _Part:
        found = find_placeholders(text.from_arrow(keys), PLACEHOLDERS + PADDING)
        counts = self.placeholders.setdefault(cells.label, Counter())
        counts.update({word: count for word, (_, count) in found.items()})
        if cells.origin == Origin.MEMORY:
            return _Part("text", keys, rows)
        words, forms = parse_each(keys)
        if cells.origin == Origin.TEXT:
            self._note_floats(cells, keys, words, forms)
        else:
            forms[forms == Form.WHOLE_FLOAT] = Form.OTHER  # Its type says that it is text.
        is_text = forms == Form.OTHER
        if is_text.all():
            return _Part(_OF_FILES, keys, rows)
        sorts = (forms[~is_text] == Form.HUGE_PLAIN) * np.uint8(Sort.HUGE)
        numbers = Numbers(words[~is_text], sorts if sorts.any() else None)
        rest = keys.filter(as_arrow(is_text)) if is_text.any() else None
        return _Part(_OF_FILES, rest, _chosen(rows, is_text), numbers, _chosen(rows, ~is_text))

    def _note_floats(self, cells: Cells, keys: pa.Array, words: Array, forms: Array) -> None:
        offsets, data = text.from_arrow(keys)
        label = cells.label
        # Looking at one byte first spares most columns the regular expression.
        if (data[np.maximum(offsets[1:] - 3, 0)] == ord("+")).any():
            rounded = keys.filter(pc.match_substring_regex(keys, ROUNDED))
            if len(rounded):
                facts = (label, quote_for_message(rounded[0].as_py()))
                kind = "{} has keys like {}"
                self._note(Note(cells.table, kind, *facts, remedy=ROUNDING_WARNING, subject=label))
                return
        if (is_float := forms == Form.WHOLE_FLOAT).any():
            row = int(is_float.argmax())
            example = (label, keys[row].as_py(), int(words[row]))
            self._note(
                Note(cells.table, "in {}, {!r} is taken as the key {}", *example, subject=label)
            )


def _by_sort(numbers: Numbers, rows: Array) -> list[KeyValues]:
    words, sorts = numbers
    if sorts is None:
        return [KeyValues(Sort.INTEGER.name, words, rows)]
    found = []
    with device_of(words).activate():
        for sort in Sort:
            # Positions, since indexing by an unpredictable mask takes several times as long.
            (kept,) = (sorts == sort.value).nonzero()
            if kept.size:
                found.append(KeyValues(sort.name, words[kept], _rows_at(rows, kept)))
    return found


def _compound(parts: list[_Part], count: int) -> list[KeyValues]:
    """Of the rows that have every part. A part is packed as `_fields_of` says."""
    filled, columns = np.zeros(count, np.int64), []
    for part in parts:
        sorts, words, places = np.zeros((3, count), np.int64)
        if part.numbers is not None:
            rows = slice(None) if part.number_rows is None else move(part.number_rows, CPU)
            filled[rows] += 1
            words[rows] = move(part.numbers.words, CPU)
            sorts[rows] = 0 if part.numbers.sorts is None else move(part.numbers.sorts, CPU)
        strings = text_array([""]).cast(pa.large_binary())
        if part.text is not None:
            rows = slice(None) if part.text_rows is None else part.text_rows
            filled[rows] += 1
            places[rows] = np.arange(1, len(part.text) + 1)
            strings = pa.concat_arrays([strings, part.text.cast(pa.large_binary())])
        columns.append((sorts, words, places, strings))
    is_whole = filled == len(parts)
    packed: list[Encoded] = []
    for part, (sorts, words, places, strings) in zip(parts, columns, strict=True):
        has_numbers, has_text = _fields_of(part.kind)
        if has_numbers:
            packed += [sorts[is_whole], words[is_whole]]
        if has_text:
            packed.append(text.from_arrow(strings.take(as_arrow(places[is_whole]))))
    if not is_whole.any():
        return []
    return [KeyValues("text", pack_parts(packed, [False] * len(packed)), _chosen(None, is_whole))]


def _fields_of(kind: str) -> tuple[bool, bool]:
    """Whether a part of a compound key has a sort and a word, and whether it has text."""
    return kind != "text", kind in ("text", _OF_FILES)


def describe_key(value: Encoded, space: str, kinds: Sequence[str]) -> str:
    """One value, for a note."""

    def number(word: Array, sort: int) -> object:
        return move(word, CPU).view((np.int64, np.float64, np.uint64)[sort]).item()

    def string(part: Text) -> str:
        return str(text.to_arrow(part, is_utf8=False)[0].as_py().decode(errors="replace")[:60])

    if len(kinds) == 1:
        return repr(string(value) if space == "text" else number(value, Sort[space]))
    fields = list(map(_fields_of, kinds))
    are_text = [
        flag for numbers, has_text in fields for flag in [False] * 2 * numbers + [True] * has_text
    ]
    parts, found = iter(unpack_parts(value, are_text)), []
    for has_numbers, has_text in fields:
        sort, word = (next(parts), next(parts)) if has_numbers else (None, None)
        spelled = string(next(parts)) if has_text else ""
        found.append(spelled if spelled or sort is None else number(word, int(sort[0])))
    return repr(tuple(found))
