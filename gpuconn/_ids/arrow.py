"""What kind of values a column holds, and how they pass between Arrow, NumPy and text."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from typing import Literal, TypeAlias, TypeGuard

import numpy as np

from .._devices import Array, Text
from .._lazy import pa, pc
from .._primitives import text

Values: TypeAlias = "pa.Array | Array"  # Plain numbers may be in an array of NumPy or CuPy.
ValueType: TypeAlias = "pa.DataType | np.dtype[np.generic]"  # NumPy's for plain numbers.
Family: TypeAlias = Literal["numbers", "text", "bytes", "UUIDs"]

_HEX_PAIRS = np.array([b"%02x" % byte for byte in range(256)]).view(np.uint16)
_MIN_TEXT_FOR_PANDAS = 1 << 20  # Strings, whose quicker conversion repays its import.
_UUID_HYPHENS = [8, 12, 16, 20]  # The digits before each.


def is_arrow(values: object) -> bool:
    return hasattr(values, "null_count") and hasattr(values, "type")


def text_array(strings: Sequence[str]) -> pa.Array:
    encoded = [one.encode() for one in strings]
    offsets = np.append(0, np.fromiter(map(len, encoded), np.int64, len(encoded)).cumsum())
    return text.to_arrow(Text(offsets, np.frombuffer(b"".join(encoded), np.uint8)))


def struct_of_tuples(rows: Sequence[tuple[object, ...]]) -> pa.Array:
    parts = [pa.array(part) for part in zip(*rows, strict=True)]
    return pa.StructArray.from_arrays(parts, [str(k + 1) for k in range(len(parts))])


def as_arrow(values: Values) -> pa.Array:
    """As `pyarrow.array`, which would import pandas. So would a Python value given to `pc`."""
    if not isinstance(values, np.ndarray):
        return values
    if values.dtype == object:
        if values.size and isinstance(values[0], tuple):
            return struct_of_tuples(values.tolist())
        strings = text_array(values.tolist())
        return strings.cast(pa.string()) if strings.nbytes < 2**31 else strings
    if values.dtype.kind not in "biuf" or not values.dtype.isnative:
        return pa.array(values)
    data = np.packbits(values, bitorder="little") if values.dtype == bool else values
    buffers = [None, pa.py_buffer(np.ascontiguousarray(data))]
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), values.size, buffers)


def as_numpy(values: Values) -> Array:
    """UUIDs become Python's, and a struct becomes tuples."""
    if not is_arrow(values):
        return values
    if pa.types.is_struct(values.type):
        rows = zip(*(part.to_pylist() for part in values.flatten()), strict=True)
        tuples = np.fromiter(rows, object, len(values))
        tuples[as_numpy(values.is_null())] = None
        return tuples
    if values.type == pa.uuid():
        return np.fromiter(values.to_pylist(), object, len(values))
    kind, start, count = type_of(values), values.offset, len(values)
    if not values.null_count and count:  # Arrow's own conversion would import pandas.
        if isinstance(kind, np.dtype) and not pa.types.is_dictionary(values.type):
            return np.frombuffer(values.buffers()[1], kind, count, start * kind.itemsize)
        if values.type == pa.bool_():
            bits = np.frombuffer(values.buffers()[1], np.uint8)[
                start // 8 : (start + count + 7) // 8
            ]
            return np.unpackbits(bits, bitorder="little")[start % 8 :][:count].view(bool)
    if family_of(kind) == "text" and count < _MIN_TEXT_FOR_PANDAS:
        return np.fromiter(values.to_pylist(), object, count)
    return values.to_numpy(zero_copy_only=False)


def arrow_table(columns: Mapping[str, Values]) -> pa.Table:
    return pa.table({name: as_arrow(values) for name, values in columns.items()})


def value_type(kind: ValueType) -> ValueType:
    """That of a categorical's values, and NumPy's for plain numbers."""
    if isinstance(kind, np.dtype):
        return kind
    kind = kind.value_type if pa.types.is_dictionary(kind) else kind
    is_plain = pa.types.is_integer(kind) or pa.types.is_floating(kind)
    return np.dtype(kind.to_pandas_dtype()) if is_plain else kind


def type_of(values: Values) -> ValueType:
    return value_type(values.type if is_arrow(values) else values.dtype)


def arrow_type(kind: ValueType) -> pa.DataType:
    return pa.from_numpy_dtype(kind) if isinstance(kind, np.dtype) else kind


def is_decimal(kind: ValueType) -> TypeGuard[pa.DataType]:
    return not isinstance(kind, np.dtype) and pa.types.is_decimal(kind)


def is_list(kind: ValueType) -> TypeGuard[pa.DataType]:
    return "list" in str(kind).partition("<")[0]


def is_struct(kind: ValueType) -> TypeGuard[pa.DataType]:
    return not isinstance(kind, np.dtype) and pa.types.is_struct(kind)


def family_of(kind: ValueType) -> Family | None:
    """Ids can be compared within a family."""
    kind = value_type(kind)
    if isinstance(kind, np.dtype):
        return "numbers" if kind.kind in "iuf" else None
    if is_decimal(kind):
        return "numbers"
    if kind == pa.uuid():
        return "UUIDs"
    name = str(kind).partition("<")[0]
    return "text" if "string" in name else "bytes" if "binary" in name else None


def decoded(values: Values) -> Values:
    """Without the dictionary of a categorical, and with decimals that Arrow can compute on."""
    if not is_arrow(values):
        return values
    if isinstance(values, pa.DictionaryArray):
        categories = values.dictionary
        if "view" in str(categories.type):  # Arrow cannot take from those.
            is_text = family_of(categories.type) == "text"
            categories = categories.cast(pa.large_string() if is_text else pa.large_binary())
        values = categories.take(values.indices)
    if is_decimal(values.type) and values.type.bit_width < 128:
        return values.cast(pa.decimal128(values.type.precision, values.type.scale))
    return values


def with_nulls(values: pa.Array, is_valid: Array) -> pa.Array:
    """Of an array that has none, and is no slice of another."""
    if isinstance(values, pa.ExtensionArray):
        return pa.ExtensionArray.from_storage(values.type, with_nulls(values.storage, is_valid))
    if is_struct(values.type):
        return pa.StructArray.from_arrays(
            values.flatten(), fields=list(values.type), mask=as_arrow(~is_valid)
        )
    buffers = [as_arrow(is_valid).buffers()[1], *values.buffers()[1:]]
    return pa.Array.from_buffers(values.type, len(values), buffers)


def _hexadecimal(column: pa.Array) -> pa.Array:
    """Of bytes without nulls."""
    offsets, raw = text.from_arrow(getattr(column, "storage", column))
    digits = _HEX_PAIRS[raw[offsets[0] : offsets[-1]]].view(np.uint8)
    if column.type != pa.uuid():
        return text.to_arrow(Text(2 * (offsets - offsets[0]), digits))
    spelled = np.insert(digits.reshape(-1, 32), _UUID_HYPHENS, ord("-"), axis=1)
    return text.to_arrow(Text(36 * np.arange(offsets.size), spelled.ravel()))


def as_written(column: pa.Array | pa.ChunkedArray) -> pa.Array | pa.ChunkedArray:
    """Bytes in hexadecimal, UUIDs in their usual form, and nested values as JSON."""
    if isinstance(column, pa.ChunkedArray):
        return pa.chunked_array(list(map(as_written, column.chunks or [pa.nulls(0, column.type)])))
    column, family = decoded(column), family_of(column.type)
    if pa.types.is_nested(column.type):
        values = (None if v is None else json.dumps(v, default=str) for v in column.to_pylist())
        return pa.array(values, pa.large_string())
    if family not in ("bytes", "UUIDs"):
        return column.cast(pa.large_string()) if family == "text" else column
    if not column.null_count:
        return _hexadecimal(column)
    is_valid = column.is_valid()
    blank = pa.nulls(len(column), pa.large_string())
    return pc.replace_with_mask(blank, is_valid, _hexadecimal(column.filter(is_valid)))
