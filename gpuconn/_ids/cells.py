"""A run of one column's values, which knows where each came from."""

from __future__ import annotations

import sys
import uuid
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from enum import Enum
from typing import Any, TypeAlias

import numpy as np

from .._devices import CPU
from .._devices.arrays import as_array, is_on_gpu, is_tensor, move
from .._lazy import pa
from .._messages import InputError, Note, OptionError, Phrase, Words, words_of_error
from .arrow import Values, decoded, is_arrow, is_struct, type_of

Locator: TypeAlias = Callable[[int, Words], ValueError]  # The error for a row, given its cause.


class Origin(Enum):
    MEMORY = "memory"  # The caller chose its type, and can convert it.
    FILE = "file"  # A file that has types, such as Parquet.
    TEXT = "text"  # Cells of text, which may stand for numbers.


@dataclass(frozen=True)
class Cells:
    values: Values
    table: str
    label: str
    origin: Origin
    error: Locator
    may_be_empty: bool = False  # An empty string is then a name, and not a cell left blank.
    is_end: bool = False  # Of a table's edges, which `allow_missing` lets a row lack.

    def __len__(self) -> int:
        return len(self.values)

    @property
    def place(self) -> str:
        return f"{self.label} of {self.table}" if self.table else self.label

    def missing(self, row: int, how: str) -> ValueError:
        cause: Words = f"is {how}; drop or fill the rows without an id"
        if self.is_end:
            cause = Phrase("{}, or give {allow_missing=True} to keep their other ends", cause)
        return self.error(row, cause)

    def note(self, row: int, cause: str, subject: str) -> Note:
        """Worded as the error for that row would be."""
        return Note("", "{}", words_of_error(self.error(row, cause)), subject=subject)

    def with_values(self, values: Values) -> Cells:
        return replace(self, values=values)

    def value_at(self, row: int) -> object:
        one = self.values[row : row + 1]
        return (one if is_arrow(one) else move(one, CPU)).tolist()[0]

    def parts(self) -> list[Cells]:
        """The fields of a struct, or else itself."""
        if not is_struct(type_of(self.values)):
            return [self]
        return [
            part
            for field in decoded(self.values).flatten()
            for part in self.with_values(field).parts()
        ]


def numbered_cells(
    values: Values, table: str, label: str, origin: Origin = Origin.MEMORY, first_row: int = 0
) -> Cells:
    """Of a table without lines, whose errors name a row by its number."""

    def error(row: int, cause: Words) -> ValueError:
        message = Phrase("{}[{}] (row {}) {}", label, first_row + row, first_row + row + 1, cause)
        return InputError(table, message) if table else OptionError(message)

    return Cells(values, table, label, origin, error)


def is_instance(value: object, module: str, name: str) -> bool:
    """Without importing the module."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def first_value(values: Iterable[object]) -> object:
    return next((one for one in values if not isinstance(one, float | None)), None)


def _from_polars(series: Any) -> Values:
    import polars as pl

    if series.dtype.is_object():
        return _converted(series.to_list())
    if str(series.dtype) not in ("Int128", "UInt128"):  # Arrow has no such integers.
        return series.to_arrow()
    if max(abs(series.min() or 0), abs(series.max() or 0)) < 10**38:
        return series.cast(pl.Decimal(38, 0)).to_arrow()
    return series.cast(pl.String).to_arrow().cast(pa.decimal256(39))


def _converted(values: Any) -> Values:
    if is_arrow(values):
        return values
    if is_instance(values, "polars", "Series"):
        return _from_polars(values)
    dtype = getattr(values, "dtype", np.dtype(object))
    if is_on_gpu(values):
        return as_array(values)
    if is_tensor(values) or (isinstance(values, np.ndarray) and dtype.name == "bfloat16"):
        return _converted(as_array(values))
    if not isinstance(dtype, np.dtype):
        if hasattr(values, "__dlpack__"):
            return _converted(as_array(values))
    elif isinstance(values, np.ndarray) and values.ndim == 2:
        flat = _converted(values.ravel())
        return pa.FixedSizeListArray.from_arrays(pa.array(flat), values.shape[1])
    elif not dtype.isnative:
        return _converted(values.astype(dtype.newbyteorder("=")))
    elif dtype.kind in "iuf" and dtype.itemsize <= 8 and not isinstance(values, np.ma.MaskedArray):
        return as_array(values)
    elif dtype.kind in "UST":
        values = values.astype(object)  # Arrow would cut a NumPy string at its first NUL.
    elif hasattr(values, "__len__") and isinstance(first_value(values), uuid.UUID):
        stored = pa.array([getattr(one, "bytes", one) for one in values], from_pandas=True)
        return pa.ExtensionArray.from_storage(pa.uuid(), stored.cast(pa.binary(16)))
    try:
        return pa.array(values, from_pandas=True)
    except OverflowError:
        return pa.array(values, pa.uint64(), from_pandas=True)


def as_values(column: object, place: str) -> Values | pa.ChunkedArray:
    """A column of any library, without a copy where that can be."""
    try:
        return _converted(column)
    except (pa.ArrowException, OverflowError, TypeError, UnicodeError) as error:
        rule = "values of one type, such as only 64-bit integers or only text"
        raise TypeError(f"{place} must hold {rule}: {error}") from error
