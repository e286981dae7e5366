"""Turns columns of ids of any type into numbers, and numbers back into ids of that type."""

from typing import Any

import numpy as np

from .._devices import CPU, Array, Run
from .._devices.arrays import device_of, is_on_gpu, move
from .._io.arrow_types import decoded, family_of, value_type
from .._io.model import shown
from .._io.tables.ids import check_filled, text_ids_note, whole_floats
from .._io.tables.table import Table
from .._io.text.tokenizer import parse_integers
from .._primitives import labels, text, validate
from .._primitives.numbering import IntegerNumbering, TextNumbering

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


class Ids:
    """One numbering for all the id columns of a call. Their first values decide its family.

    A text file's cells are read as integers unless `as_text`, as `read` would take them.
    """

    def __init__(self, run: Run, as_text: bool, kind: Any) -> None:
        self._run, self._as_text, self._type = run, as_text, value_type(kind)
        self._numbering: Any = IntegerNumbering(run)
        self._family: str | None = None
        self._first = ""  # What the first column was, for an error.
        self._has_typed_numbers = self._has_negative = self._has_huge = False
        self._is_wide = self.is_closed = False

    @property
    def count(self) -> int:
        return int(self._numbering.count)

    @property
    def are_integers(self) -> bool:
        return isinstance(self._numbering, IntegerNumbering)

    def number_in_order(self, count: int) -> Array:
        """For that many more rows, whose ids are their positions."""
        rows = self._run.convert(labels.identity(self._run, count, self.count), np.int64)
        return self._numbering.add(rows)

    def number(self, table: Table, columns: list[int], batch: list[Any]) -> Array:
        """On the run's device, and side by side if there are two columns."""
        known = self.count
        encoded = [self._encode(table, *item) for item in zip(columns, batch, strict=True)]
        numbers = self._numbering.add(*encoded)
        if self.is_closed and self.count > known:
            row, side = divmod(int((numbers == known).argmax()), len(columns))
            (value,) = batch[side][row : row + 1].tolist()
            raise table.error(columns[side], row, f"is {value!r}, which is not in records")
        return move(numbers, self._run.device)

    def least_members(self, root: Array) -> Array:
        """For each id, the number of the least id that has the same root."""
        if self.are_integers:
            least = self._numbering.least_members(root, self._has_huge)
        else:
            least = move(self._numbering.least_members(move(root, CPU)), self._run.device)
        return labels.gather(self._run, root, least)

    def close(self) -> None:
        self._numbering.close()

    def values(self, numbers: Array | None, stay_on_gpu: bool) -> Any:
        """The ids with these numbers, or all of them: an Arrow array, or else a CuPy one."""
        import pyarrow as pa

        if not self.are_integers:
            found = (
                self._numbering.ids if numbers is None else self._numbering.take(move(numbers, CPU))
            )
            if self._is_wide:
                return _from_sortable(found.bytes).cast(self._type or pa.decimal128(38))
            strings = text.to_arrow(found, self._family == "text")
            if self._family == "UUIDs":
                return pa.ExtensionArray.from_storage(pa.uuid(), strings.cast(pa.binary(16)))
            is_too_long = self._type in (pa.string(), pa.binary()) and found.bytes.size >= 2**31
            return strings if is_too_long else strings.cast(self._type)
        ids = self._numbering.ids
        integers = ids if numbers is None else labels.gather(self._run, numbers, ids)
        integers = integers.view(np.uint64) if self._has_huge else integers
        if stay_on_gpu:
            return integers.astype(
                self._type.to_pandas_dtype() if self._type else integers.dtype, copy=False
            )
        if self.count == 0 and self._type is not None:
            return pa.array([], self._type)
        plain = pa.array(move(integers, CPU))
        if self._type is not None and pa.types.is_decimal(self._type):
            plain = plain.cast(pa.decimal128(38))
        return plain if self._type is None else plain.cast(self._type, safe=False)

    def _encode(self, table: Table, column: int, values: Any) -> Any:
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
        if self._family != "numbers":
            return text.from_arrow(getattr(values, "storage", values))
        if self._is_wide or pa.types.is_decimal(values.type):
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
        if self._has_typed_numbers:
            raise table.error(column, found.odd_row, f"is {shown(cell)}, but {self._first}")
        is_surprise = self.count or found.odd_row or cell[0] in "-+"
        raise NotIntegersError(text_ids_note(table.name, cell) if is_surprise else None)

    def _meet(self, table: Table, column: int, kind: Any) -> None:
        import pyarrow as pa

        family, place = family_of(kind), f"{table.label(column)} of {table.name}"
        if family is None:
            raise TypeError(f"{place} holds {kind}; ids are numbers, text, bytes or UUIDs")
        if self._family is None:
            self._family, self._type, self._first = family, kind, f"{place} holds {family}"
            self._is_wide = pa.types.is_decimal(kind) and kind.precision > _MAX_NARROW_DIGITS
            if family != "numbers" or self._is_wide:
                self._numbering = TextNumbering(Run(CPU))
        elif family != self._family:
            raise TypeError(
                f"the ids cannot be compared: {self._first}, and {place} holds {family}; "
                "convert one of them"
            )
        elif not self.is_closed:
            self._type = _promoted(self._type, kind)
        self._has_typed_numbers |= family == "numbers" and not table.is_untyped

    def _decimals(self, table: Table, column: int, values: Any) -> Any:
        import pyarrow as pa

        kind = pa.decimal128(38) if self._is_wide else pa.int64()
        if pa.types.is_floating(values.type):
            values = pa.array(whole_floats(table, column, values.to_numpy()))
        try:
            whole = values.cast(kind)
        except pa.ArrowInvalid:
            limit = 10**38 if self._is_wide else 2**63
            numbers = enumerate(values.to_pylist())
            row, value = next((i, x) for i, x in numbers if x != int(x) or abs(int(x)) >= limit)
            cause = f"is {value}, but a decimal id must be a whole number that fits {kind}"
            raise table.error(column, row, cause) from None
        if self._is_wide:
            return text.from_arrow(_sortable(whole))
        return self._integers(table, column, whole.to_numpy())

    def _integers(self, table: Table, column: int, values: Array) -> Array:
        """As int64, in which those of 2^63 or more wrap round."""
        with device_of(values).activate():
            if values.dtype.kind == "f":
                values = whole_floats(table, column, values)
            is_unsigned = values.dtype == np.uint64
            signed = values.view(np.int64) if is_unsigned else values
            if not (self._has_huge if is_unsigned else self._has_negative) and signed.min() < 0:
                self._has_huge |= is_unsigned
                self._has_negative |= not is_unsigned
            if self._has_huge and self._has_negative:
                if table.is_untyped and not self._has_typed_numbers:
                    raise NotIntegersError(None)
                cause = "cannot be compared with the rest: some ids are negative, some 2^63 or more"
                raise table.error(column, int((signed < 0).argmax()), cause)
        return validate.as_dtype(self._run, move(signed, self._run.device), np.int64)
