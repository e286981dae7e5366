"""Packs the parts of a composite id, or of a compound key, into one string of bytes.

The strings are equal only where all the parts are, and they sort as the tuples of parts do. So
whatever numbers text also numbers these. See kernels/ids/composite.cpp.
"""

from collections.abc import Sequence

import numpy as np

from .._devices import CPU, Run, Text
from .._devices.arrays import move
from .._primitives import validate
from .rules import Encoded


def length_of(encoded: Encoded) -> int:
    return int(encoded.offsets.size - 1 if isinstance(encoded, Text) else encoded.size)


def pack_parts(parts: Sequence[Encoded], are_unsigned: Sequence[bool]) -> Text:
    count = length_of(parts[0])
    with Run(CPU) as run:
        calls = [
            ("append_text", count, part, count)
            if isinstance(part, Text)
            else (
                "append_integers",
                count,
                validate.as_dtype(run, move(part, CPU), np.int64),
                is_unsigned,
                count,
            )
            for part, is_unsigned in zip(parts, are_unsigned, strict=True)
        ]
        offsets = np.zeros(count + 1, np.int64)
        for call in calls:
            run.launch(*call, offsets[1:], None)
        run.accumulate(offsets)
        packed, cursors = run.empty(int(offsets[-1]), np.uint8), offsets[:-1].copy()
        for call in calls:
            run.launch(*call, cursors, packed)
    return Text(offsets, packed)


def unpack_parts(packed: Text, are_text: Sequence[bool]) -> list[Encoded]:
    count, cursors, parts = length_of(packed), packed.offsets[:-1].copy(), []
    with Run(CPU) as run:
        for is_text in are_text:
            if not is_text:
                parts.append(run.empty(count, np.int64))
                run.launch("take_integers", count, packed.bytes, cursors, count, parts[-1])
                continue
            offsets = np.zeros(count + 1, np.int64)
            run.launch("take_text", count, packed.bytes, cursors, count, offsets, None)
            run.accumulate(offsets)
            parts.append(Text(offsets, run.empty(int(offsets[-1]), np.uint8)))
            run.launch("take_text", count, packed.bytes, cursors, count, *parts[-1])
    return parts
