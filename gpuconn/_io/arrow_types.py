"""What kind of values an Arrow column holds, and how they are spelled as text."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from .._devices import Text
from .._primitives import text

_HEX_PAIRS = np.array([b"%02x" % byte for byte in range(256)]).view(np.uint16)
_UUID_HYPHENS = [8, 12, 16, 20]  # The digits before each.


def as_arrow(values: Any) -> Any:
    """As `pyarrow.array`, which would import pandas even for NumPy's numbers."""
    import pyarrow as pa

    if not isinstance(values, np.ndarray):
        return values
    if values.dtype.kind not in "iuf" or not values.dtype.isnative:
        return pa.array(values, pa.string() if values.dtype == object else None)
    buffers = [None, pa.py_buffer(np.ascontiguousarray(values))]
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), values.size, buffers)


def arrow_table(columns: Mapping[str, Any]) -> Any:
    import pyarrow as pa

    return pa.table({name: as_arrow(values) for name, values in columns.items()})


def value_type(kind: Any) -> Any:
    import pyarrow as pa

    return kind.value_type if pa.types.is_dictionary(kind) else kind


def decoded(values: Any) -> Any:
    """Without the dictionary of a categorical."""
    import pyarrow as pa

    if not isinstance(values, pa.DictionaryArray):
        return values
    categories = values.dictionary
    if "view" in str(categories.type):  # Arrow cannot take from those.
        categories = categories.cast(
            "large_string" if "string" in str(categories.type) else "large_binary"
        )
    return categories.take(values.indices)


def family_of(kind: Any) -> str | None:
    """Ids can be compared within a family."""
    import pyarrow as pa

    kind = value_type(kind)
    if pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind):
        return "numbers"
    if kind == pa.uuid():
        return "UUIDs"
    name = str(kind).partition("<")[0]
    return "text" if "string" in name else "bytes" if "binary" in name else None


def _hexadecimal(column: Any) -> Any:
    """Of bytes without nulls."""
    import pyarrow as pa

    offsets, raw = text.from_arrow(getattr(column, "storage", column))
    digits = _HEX_PAIRS[raw[offsets[0] : offsets[-1]]].view(np.uint8)
    if column.type != pa.uuid():
        return text.to_arrow(Text(2 * (offsets - offsets[0]), digits))
    spelled = np.insert(digits.reshape(-1, 32), _UUID_HYPHENS, ord("-"), axis=1)
    return text.to_arrow(Text(36 * np.arange(offsets.size), spelled.ravel()))


def as_written(column: Any) -> Any:
    """Bytes in hexadecimal, UUIDs in their usual form, and nested values as JSON."""
    import pyarrow as pa
    import pyarrow.compute as pc

    if isinstance(column, pa.ChunkedArray):
        return pa.chunked_array(list(map(as_written, column.chunks or [column.combine_chunks()])))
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
