"""The one set of rules for a column of ids, whichever way it comes in.

An id is an integer, a whole float or decimal, text, bytes or a UUID. It is never null, and in a
table never empty. All the ids of a call are of one family. Where those of files are not, all are
spelled as text.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

import numpy as np

from .._devices import CPU, Array, Text
from .._devices.arrays import device_of, move
from .._lazy import pa, pc
from .._messages import Note, Phrase, quote_for_message
from .._primitives import text
from .arrow import (
    Family,
    Values,
    ValueType,
    arrow_type,
    as_arrow,
    as_numpy,
    as_written,
    decoded,
    family_of,
    is_arrow,
    is_decimal,
    type_of,
)
from .cells import Cells, Origin
from .placeholders import StandIns
from .spelling import ROUNDED, ROUNDING_WARNING, parse_integers

# Integers, in which those of 2^63 or more wrap round; or strings of bytes, in the ids' order.
Encoded: TypeAlias = "Array | Text"

_EMPTY_NAME = "is empty, and is taken as a name; drop such rows if it means no value"
_MAX_NARROW_DIGITS = 18  # Of a decimal that is sure to fit an int64.


class NeedsTextError(Exception):
    """Reading must start again, with a part of the ids as text. It holds that part and a note."""


class Declared(NamedTuple):
    """What a table says of a column before it is read."""

    kind: ValueType
    origin: Origin
    place: str


@dataclass(frozen=True)
class IdType:
    """What the ids have been so far."""

    family: Family
    kind: ValueType | None  # Among integers, None leaves the type to their values.
    place: str  # Of the first column, for an error.
    may_respell: bool
    has_negative: bool = False
    has_huge: bool = False


def _promoted(first: ValueType | None, second: ValueType | None) -> ValueType | None:
    """A type that holds the ids of both."""
    if first is None or second is None:
        return None
    if isinstance(first, np.dtype) and isinstance(second, np.dtype):
        both = np.promote_types(first, second)
        return both if first == second or both.kind in "iu" else None
    if type(first) is type(second) and first == second:
        return first
    family = family_of(second)
    return (
        pa.large_string() if family == "text" else pa.large_binary() if family == "bytes" else None
    )


def _mixed_note(place: str, families: Iterable[Family | None]) -> Note:
    held = " and some are ".join(sorted(map(str, families)))
    return Note(place, "some ids are {}, so all are taken as text", held)


def _whole_floats(cells: Cells, values: Array) -> Array:
    """Floats are ids only while they are whole, and small enough to be exact."""
    exact_bits = np.finfo(values.dtype).nmant + 1
    with np.errstate(invalid="ignore"):
        is_bad = ~(abs(values) < 2.0**exact_bits) | (values % 1 != 0)
    if is_bad.any():
        value = float(values[row := int(is_bad.argmax())])
        rule = f"a float id must be a whole number below 2^{exact_bits}; pass integers or strings"
        raise (
            cells.missing(row, "null")
            if np.isnan(value)
            else cells.error(row, f"is {value!r}, but {rule}")
        )
    return values.astype(np.int64)


def _decimal_type(width: int) -> pa.DataType:
    return pa.decimal128(38) if width == 16 else pa.decimal256(76)


def _in_sorting_order(words: Array, width: int, is_undone: bool = False) -> pa.Buffer:
    """Turns little-endian signed integers into bytes that sort as they do, or back."""
    flipped = words.reshape(-1, width)[:, ::-1].copy()
    flipped[:, -1 if is_undone else 0] ^= 0x80
    return pa.py_buffer(flipped)


class ColumnCodec:
    """Turns ids, or one part of composite ids, into what can be numbered, and back."""

    def __init__(
        self,
        declared: Sequence[Declared],
        part: int,
        as_text: bool,
        may_mix: bool = False,
        limit: int | None = None,
    ) -> None:
        """With `may_mix`, even ids in memory may be respelled. A `limit` makes them positions."""
        self._part, self._may_mix, self._limit = part, may_mix, limit
        families = {family_of(one.kind) for one in declared}
        typed = {family_of(one.kind) for one in declared if one.origin != Origin.TEXT} - {None}
        is_mixed = len(typed) > 1 or (len(typed) < len(families - {None}) and typed - {"numbers"})
        self._as_text = limit is None and bool(as_text or is_mixed or families == {"text"})
        self._fixed_numbers = next(
            (
                one.place
                for one in declared
                if family_of(one.kind) == "numbers" and not self._may_respell(one.origin)
            ),
            None,
        )
        wide = [k for k, *_ in declared if is_decimal(k) and k.precision > _MAX_NARROW_DIGITS]
        is_wide = limit is None and not self._as_text
        self._wide_bytes = max((k.bit_width // 8 for k in wide if is_wide), default=0)
        self._declared = declared[0]
        self.met: IdType | None = None
        self.notes: dict[str, Note] = {}  # By their kinds. They hold if this reading is the last.
        self.stand_ins = StandIns()
        if len(typed) > 1:
            self.notes["mixed"] = _mixed_note(declared[0].place, typed)
        self.is_closed = False  # All the ids have been seen, and any more are repeats.

    @property
    def type(self) -> IdType:
        kind = self._declared.kind
        return self.met or IdType(family_of(kind) or "numbers", kind, self._declared.place, True)

    @property
    def is_text(self) -> bool:
        """Whether the ids are encoded as strings of bytes."""
        return self.type.family != "numbers" or self._wide_bytes > 0

    def _may_respell(self, origin: Origin) -> bool:
        return self._may_mix or origin != Origin.MEMORY

    def encode(self, cells: Cells) -> Encoded:
        """Integers stay on their device, and keep their width."""
        values = self._filled(cells)
        if cells.origin == Origin.TEXT and is_arrow(values) and not self._as_text:
            values = self._parsed(cells, values)
        if (family := family_of(kind := type_of(values))) is None or getattr(
            values, "ndim", 1
        ) != 1:
            raise TypeError(f"{cells.place} holds {kind}; ids are numbers, text, bytes or UUIDs")
        may_respell = self._may_respell(cells.origin)
        if self._as_text and family != "text" and may_respell:
            values, family, kind = self._respelled(cells, values, family), "text", pa.large_string()
        if family != "numbers":
            if self._limit is not None:
                raise self._no_position(cells, 0)
            self.meet(IdType(family, kind, cells.place, may_respell), cells)
            encoded = text.from_arrow(getattr(values, "storage", values))
            self.stand_ins.see_text(cells, encoded)
            return encoded
        met = IdType(family, kind, cells.place, may_respell)
        if self._wide_bytes:
            self.meet(met, cells)
            return self._wide(cells, values)
        return self._integers(cells, values, met)

    def meet(self, other: IdType, cells: Cells | None = None) -> None:
        """Takes in what a column, or another rank, has held."""
        first = self.met or other
        if other.family != first.family:
            if all(one.may_respell or one.family == "text" for one in (first, other)):
                raise NeedsTextError(
                    self._part, _mixed_note(first.place, [first.family, other.family])
                )
            numeric = first if first.family == "numbers" else other
            raise TypeError(
                f"the ids cannot be compared: {first.place} holds {first.family}, and "
                f"{other.place} holds {other.family}; they must be all text or all numbers, so "
                f"convert {numeric.place} to text, as with astype(str)"
            )
        met = replace(
            first,
            kind=first.kind if self.is_closed else _promoted(first.kind, other.kind),
            may_respell=first.may_respell and other.may_respell,
            has_negative=first.has_negative or other.has_negative,
            has_huge=first.has_huge or other.has_huge,
        )
        if met.has_negative and met.has_huge:
            if met.may_respell:
                reason = "the ids are taken as text, since no 64-bit type holds them all"
                raise NeedsTextError(self._part, Note(met.place, reason))
            cause = (
                "cannot be compared with the rest: some ids are negative and some 2^63 or more, "
                "and no type holds both negative values and those"
            )
            if cells is None:
                raise ValueError(f"{other.place} {cause}")
            values = as_numpy(decoded(cells.values))
            raise cells.error(int(((values < 0) | (values > 2**63 - 1)).argmax()), cause)
        self.met = met

    def _filled(self, cells: Cells) -> Values:
        values = decoded(cells.values)
        if not is_arrow(values):
            return values
        if values.null_count:
            raise cells.missing(int(as_numpy(values.is_null()).argmax()), "null")
        if family_of(values.type) in ("text", "bytes"):
            offsets = text.from_arrow(values).offsets
            if (is_empty := offsets[1:] == offsets[:-1]).any():
                row = int(is_empty.argmax())
                if not cells.may_be_empty:
                    raise cells.missing(row, "empty")
                self.notes.setdefault("empty", cells.note(row, _EMPTY_NAME, "empty"))
        return values

    def _no_position(self, cells: Cells, row: int) -> ValueError:
        value = quote_for_message(str(cells.value_at(row)))
        return cells.error(row, Phrase("is {}, not a position below {num_vertices=}", value))

    def _parsed(self, cells: Cells, values: pa.Array) -> Array:
        found = parse_integers(values)
        if found.odd_row is not None and self._limit is not None:  # A position may be padded: 007.
            found = parse_integers(pc.replace_substring_regex(values, r"^0+(\d)", r"\1"))
        row = found.float_row if found.odd_row is None else found.odd_row
        if row is None:
            return found.values
        cell = str(cells.value_at(row))
        warning = ROUNDING_WARNING if re.match(ROUNDED, cell) else None
        if found.odd_row is None:
            example = f"{quote_for_message(cell)} is {found.values[row]}"
            note = Note(
                cells.table, "ids are taken as whole numbers, so {}", example, remedy=warning
            )
            self.notes.setdefault("floats", note)
            return found.values
        if self._limit is not None:
            raise self._no_position(cells, row)
        if self._fixed_numbers is not None:
            cause = f"is {quote_for_message(cell)}, but {self._fixed_numbers} holds numbers"
            raise cells.error(row, cause)
        kind = "the ids are taken as text, each as it is spelled, because {} is no plain integer"
        note = Note(cells.table, kind, quote_for_message(cell), remedy=warning)
        raise NeedsTextError(self._part, note)

    def _respelled(self, cells: Cells, values: Values, family: Family) -> pa.Array:
        if family == "numbers":
            if is_decimal(type_of(values)):
                values = self._whole_decimals(cells, values, pa.decimal256(76))
            elif (values := move(as_numpy(values), CPU)).dtype.kind == "f":
                values = _whole_floats(cells, values)
        try:
            return (as_written(values) if family == "UUIDs" else as_arrow(values)).cast(
                pa.large_string()
            )
        except pa.ArrowInvalid:
            raise TypeError(
                f"{cells.place} holds bytes that are not UTF-8, and other ids are text"
            ) from None

    def _whole_decimals(self, cells: Cells, values: pa.Array, kind: pa.DataType) -> pa.Array:
        try:
            return values.cast(kind)
        except pa.ArrowInvalid:
            limit = 10**kind.precision if is_decimal(kind) else 2**63
            numbers = enumerate(values.to_pylist())
            row, value = next((i, x) for i, x in numbers if x != int(x) or abs(int(x)) >= limit)
        if value == int(value) and self._may_respell(cells.origin) and self._limit is None:
            raise NeedsTextError(self._part, None)
        raise cells.error(
            row, f"is {value}, but a decimal id must be a whole number that fits {kind}"
        )

    def _wide(self, cells: Cells, values: Values) -> Text:
        if not is_decimal(type_of(values)):
            values = move(as_numpy(values), CPU)
            values = as_arrow(_whole_floats(cells, values) if values.dtype.kind == "f" else values)
        width, count = self._wide_bytes, len(values)
        whole = self._whole_decimals(cells, values, _decimal_type(width))
        words = np.frombuffer(whole.buffers()[1], np.uint8, width * count, width * whole.offset)
        return Text(
            width * np.arange(count + 1), np.frombuffer(_in_sorting_order(words, width), np.uint8)
        )

    def _integers(self, cells: Cells, values: Values, met: IdType) -> Array:
        if is_decimal(type_of(values)):
            values = self._whole_decimals(cells, values, pa.int64())
        with device_of(values := as_numpy(values)).activate():
            if values.dtype.kind == "f":
                values = _whole_floats(cells, values)
            if self._limit is not None and not 0 <= values.min() <= values.max() < self._limit:
                raise self._no_position(
                    cells, int(((values < 0) | (values >= self._limit)).argmax())
                )
            is_unsigned = values.dtype == np.uint64
            signed = values.view(np.int64) if is_unsigned else values
            is_known = self.type.has_huge if is_unsigned else self.type.has_negative
            if not is_known and signed.min() < 0:
                met = replace(met, has_huge=is_unsigned, has_negative=not is_unsigned)
            self.meet(met, cells)
            if self.type.has_negative:
                self.stand_ins.see_integers(cells, signed)
        return signed

    def plain(self, encoded: Encoded) -> Values:
        """As 64-bit integers on their device, or in the widest of Arrow's types for them."""
        if not isinstance(encoded, Text):
            return encoded.view(np.uint64) if self.type.has_huge else encoded
        count = encoded.offsets.size - 1
        if width := self._wide_bytes * (self.type.family == "numbers"):
            words = encoded.bytes[encoded.offsets[0] : encoded.offsets[-1]]
            buffers = [None, _in_sorting_order(words, width, is_undone=True)]
            return pa.Array.from_buffers(_decimal_type(width), count, buffers)
        strings = text.to_arrow(encoded, self.type.family == "text")
        if self.type.family == "UUIDs":
            return pa.ExtensionArray.from_storage(pa.uuid(), strings.cast(pa.binary(16)))
        return strings

    def decode(self, encoded: Encoded, stay_on_gpu: bool = False) -> Values:
        """In the ids' own type: an Arrow array, or else a CuPy one."""
        values, kind = self.plain(encoded), self.type.kind
        if stay_on_gpu:
            return values.astype(kind if isinstance(kind, np.dtype) else values.dtype, copy=False)
        values = values if is_arrow(values) else as_arrow(move(values, CPU))
        if kind is None or (kind := arrow_type(kind)) == values.type:
            return values
        if len(values) == 0:
            return pa.nulls(0, kind)
        if kind in (pa.string(), pa.binary()) and values.nbytes >= 2**31:
            return values
        if is_decimal(kind) and not is_decimal(values.type):
            values = values.cast(pa.decimal128(38))
        return values.cast(kind, safe=False)
