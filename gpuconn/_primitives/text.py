"""Converts between Arrow's strings of bytes and the kernels' `Text`, without copying the bytes."""

from typing import Any

import numpy as np

from .._devices import Text


def from_arrow(array: Any) -> Text:
    """Of an array of any string or binary type, without nulls."""
    import pyarrow as pa

    if array.type not in (pa.large_string(), pa.large_binary()):
        array = array.cast(pa.large_binary())
    _, offsets, data = array.buffers()
    if len(array) == 0:
        return Text(np.zeros(1, np.int64), np.empty(0, np.uint8))
    ends = np.frombuffer(offsets, np.int64, len(array) + 1, 8 * array.offset)
    return Text(np.require(ends, requirements="A"), np.frombuffer(data or b"", np.uint8))


def to_arrow(text: Text, is_utf8: bool = True) -> Any:
    import pyarrow as pa

    kind = pa.large_string() if is_utf8 else pa.large_binary()
    buffers = [None, pa.py_buffer(text.offsets), pa.py_buffer(text.bytes)]
    return pa.Array.from_buffers(kind, text.offsets.size - 1, buffers)
