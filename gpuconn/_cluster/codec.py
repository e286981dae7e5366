"""Turns columns of ids of any type into what can be numbered, and back."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._devices import CPU, Array, Run
from .._devices.arrays import device_of, is_on_gpu, move
from .._io.arrow_types import as_arrow, decoded, family_of, value_type
from .._io.model import shown
from .._io.tables.ids import check_filled, text_ids_note, whole_floats
from .._io.tables.table import Table
from .._io.text.tokenizer import parse_integers
from .._primitives import text, validate

_MAX_NARROW_DIGITS = 18  # Of a decimal that is sure to fit an int64.


class NotIntegersError(Exception):
    """The cells of a text file were being read as integers, and one of them is not."""

    def __init__(self, note: str | None) -> None:
        self.note = note


def _promoted(first: Any, second: Any) -> Any:
    """A type that holds the ids of both. Among integers, None leaves that to their values."""
    import pyarrow as pa

    if first == second:
        return first
    if family := {"text": pa.large_string(), "bytes": pa.large_binary()}.get(
        family_of(second) or ""
    ):
        return family
    if first is None or not (pa.types.is_integer(first) and pa.types.is_integer(second)):
        return None
    both = np.promote_types(first.to_pandas_dtype(), second.to_pandas_dtype())
    return pa.from_numpy_dtype(both) if both.kind in "iu" else None


def _sortable(decimals: Any) -> Any:
    """Decimals as 16 bytes that are in the order of their values."""
    import pyarrow as pa

    words = np.frombuffer(decimals.buffers()[1], np.uint8, 16 * len(decimals), 16 * decimals.offset)
    flipped = words.reshape(-1, 16)[:, ::-1].copy()
    flipped[:, 0] ^= 0x80
    return pa.Array.from_buffers(pa.binary(16), len(decimals), [None, pa.py_buffer(flipped)])


def _from_sortable(stored: Any) -> Any:
    import pyarrow as pa

    flipped = stored.reshape(-1, 16)[:, ::-1].copy()
    flipped[:, -1] ^= 0x80
    return pa.Array.from_buffers(pa.decimal128(38), len(flipped), [None, pa.py_buffer(flipped)])


@dataclass
class IdType:
    """What the ids have been so far. Their first values decide their family."""

    kind: Any  # In Arrow.
    family: str | None = None
    first: str = ""  # What the first column was, for an error.
    is_wide: bool = False  # Decimals that are kept as bytes.
    has_typed_numbers: bool = False
    has_negative: bool = False
    has_huge: bool = False

    @property
    def is_text(self) -> bool:
        return self.family not in (None, "numbers") or self.is_wide

    def meet(self, other: "IdType", may_widen: bool) -> None:
        if self.family is None:
            vars(self).update(vars(other))
        elif other.family != self.family:
            raise TypeError(
                f"the ids cannot be compared: {self.first}, and {other.first}; convert one of them"
            )
        elif may_widen:
            self.kind = other.kind and _promoted(self.kind, other.kind)
        self.has_typed_numbers |= other.has_typed_numbers
        self.has_negative |= other.has_negative
        self.has_huge |= other.has_huge


class IdCodec:
    """Turns ids into int64 or Text, which compare as they do, and back.

    A text file's cells are read as integers unless `as_text`, as `read` would take them.
    """

    def __init__(self, run: Run, as_text: bool, kind: Any) -> None:
        self._run, self._as_text, self.type = run, as_text, IdType(value_type(kind))
        self.is_closed = False  # All the ids have been seen, and any more are repeats.

    def decode(self, encoded: Any, stay_on_gpu: bool = False) -> Any:
        """As an Arrow array, or else a CuPy one."""
        import pyarrow as pa

        kind, family = self.type.kind, self.type.family
        if self.type.is_wide:
            return _from_sortable(encoded.bytes).cast(kind or pa.decimal128(38))
        if self.type.is_text:
            strings = text.to_arrow(encoded, family == "text")
            if family == "UUIDs":
                return pa.ExtensionArray.from_storage(pa.uuid(), strings.cast(pa.binary(16)))
            is_too_long = kind in (pa.string(), pa.binary()) and encoded.bytes.size >= 2**31
            return strings if is_too_long else strings.cast(kind)
        integers = encoded.view(np.uint64) if self.type.has_huge else encoded
        if stay_on_gpu:
            return integers.astype(kind.to_pandas_dtype() if kind else integers.dtype, copy=False)
        if integers.size == 0 and kind is not None:
            return pa.array([], kind)
        plain = as_arrow(move(integers, CPU))
        if kind is not None and pa.types.is_decimal(kind):
            plain = plain.cast(pa.decimal128(38))
        return plain if kind is None else plain.cast(kind, safe=False)

    def encode(self, table: Table, column: int, values: Any) -> Any:
        import pyarrow as pa

        if is_on_gpu(values):
            if values.ndim != 1:
                raise TypeError(f"{table.name}: {table.label(column)} must be one-dimensional")
            self._meet(table, column, pa.from_numpy_dtype(values.dtype))
            return self._integers(table, column, values)
        values = decoded(values)
        check_filled(table, column, values)
        if table.is_untyped:
            values = self._typed(table, column, values)
        self._meet(table, column, values.type)
        if self.type.family != "numbers":
            return text.from_arrow(getattr(values, "storage", values))
        if self.type.is_wide or pa.types.is_decimal(values.type):
            return self._decimals(table, column, values)
        return self._integers(table, column, values.to_numpy())

    def _typed(self, table: Table, column: int, cells: Any) -> Any:
        import pyarrow as pa

        if self._as_text:
            return cells
        found = parse_integers(cells)
        if found.odd_row is None:
            return pa.array(found.values)
        cell = cells[found.odd_row].as_py()
        if self.type.has_typed_numbers:
            raise table.error(column, found.odd_row, f"is {shown(cell)}, but {self.type.first}")
        is_surprise = self.type.family or found.odd_row or cell[0] in "-+"
        raise NotIntegersError(text_ids_note(table.name, cell) if is_surprise else None)

    def _meet(self, table: Table, column: int, kind: Any) -> None:
        import pyarrow as pa

        family, place = family_of(kind), f"{table.label(column)} of {table.name}"
        if family is None:
            raise TypeError(f"{place} holds {kind}; ids are numbers, text, bytes or UUIDs")
        is_wide = pa.types.is_decimal(kind) and kind.precision > _MAX_NARROW_DIGITS
        is_typed = family == "numbers" and not table.is_untyped
        met = IdType(kind, family, f"{place} holds {family}", is_wide, is_typed)
        self.type.meet(met, not self.is_closed)

    def _decimals(self, table: Table, column: int, values: Any) -> Any:
        import pyarrow as pa

        kind = pa.decimal128(38) if self.type.is_wide else pa.int64()
        if pa.types.is_floating(values.type):
            values = pa.array(whole_floats(table, column, values.to_numpy()))
        try:
            whole = values.cast(kind)
        except pa.ArrowInvalid:
            limit = 10**38 if self.type.is_wide else 2**63
            numbers = enumerate(values.to_pylist())
            row, value = next((i, x) for i, x in numbers if x != int(x) or abs(int(x)) >= limit)
            cause = f"is {value}, but a decimal id must be a whole number that fits {kind}"
            raise table.error(column, row, cause) from None
        if self.type.is_wide:
            return text.from_arrow(_sortable(whole))
        return self._integers(table, column, whole.to_numpy())

    def _integers(self, table: Table, column: int, values: Array) -> Array:
        """As int64, in which those of 2^63 or more wrap round."""
        with device_of(values).activate():
            if values.dtype.kind == "f":
                values = whole_floats(table, column, values)
            is_unsigned = values.dtype == np.uint64
            signed = values.view(np.int64) if is_unsigned else values
            if (
                not (self.type.has_huge if is_unsigned else self.type.has_negative)
                and signed.min() < 0
            ):
                self.type.has_huge |= is_unsigned
                self.type.has_negative |= not is_unsigned
            if self.type.has_huge and self.type.has_negative:
                if table.is_untyped and not self.type.has_typed_numbers:
                    raise NotIntegersError(None)
                cause = "cannot be compared with the rest: some ids are negative, some 2^63 or more"
                raise table.error(column, int((signed < 0).argmax()), cause)
        return validate.as_dtype(self._run, move(signed, self._run.device), np.int64)
